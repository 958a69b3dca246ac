"""Availability, findings and forecasts straight from a caller's frame of outages.

`outages` has `feeder` and `started_at`. It may have `restored_at`, `outage_class` (else forced), `outage_id`,
`cause_category`, `component`, `load_point` and `customers_interrupted`. A silence too long to be luck is left out.
Days are counted in the time zone of `started_at`, from `start` to the end of `as_of`.
`feeders` adds those that never failed, and may give `substation`, `customers_served`, `length_km`, `line_type`,
`in_service_from` and `out_of_service_from`.
"""

from datetime import date, timedelta

import numpy as np
import polars as pl

from feederlife.core.groups import FloatArray, IntArray, require_numeric
from feederlife.core.results import only_columns
from feederlife.core.window import HOUR, Window
from feederlife.findings.changes import quiet_ends
from feederlife.findings.findings import find_trends
from feederlife.findings.wording import with_words
from feederlife.forecasting.forecasts import Forecaster
from feederlife.forecasting.pooling import Blocks
from feederlife.log.counts import WEEK, DailyCounts, daily_failures, feeder_weeks
from feederlife.log.energised import energised_hours, share_of_feeder, whole_feeder_outages
from feederlife.log.events import find_events
from feederlife.log.failures import find_failures
from feederlife.log.observed import silent_days
from feederlife.log.outage_log import CLASSES, Fleet, OutageLog, in_service_by, out_of_service_after
from feederlife.statistics import availability

MOMENTARY = timedelta(minutes=5)
ID_REUSE_DAYS = 21
FEEDER_COLUMNS = {
    **dict.fromkeys(("feeder", "substation", "line_type"), pl.String),
    **dict.fromkeys(("length_km", "customers_served"), pl.Float64),
    **dict.fromkeys(("in_service_from", "out_of_service_from"), pl.Date),
}
TEXT_COLUMNS = dict.fromkeys(
    ("feeder", "outage_class", "outage_id", "cause", "cause_category", "component", "asset_id", "load_point"),
    pl.String,
)


def _failures(
    outages: pl.DataFrame, start: date, as_of: date, feeders: pl.DataFrame | None
) -> tuple[OutageLog, pl.DataFrame]:
    require_numeric(outages, [], ["feeder", "started_at"])
    times = outages.schema["started_at"]
    if not isinstance(times, pl.Datetime) or as_of < start:
        raise ValueError("`started_at` must be a Datetime column, and `as_of` no earlier than `start`.")
    c = pl.col
    rows = only_columns(
        outages,
        {**TEXT_COLUMNS, "started_at": times, "restored_at": times, "customers_interrupted": pl.Float64},
    ).with_columns(
        c("outage_class").fill_null("forced"),
        is_momentary=(c("restored_at") - c("started_at") <= MOMENTARY).fill_null(False),
    )
    is_wrong = (
        c("feeder").is_null()
        | c("started_at").is_null()
        | (c("restored_at") < c("started_at"))
        | ~c("outage_class").is_in(CLASSES)
    )
    if wrong := rows.select(is_wrong.arg_true()).to_series().to_list():
        raise ValueError(
            f"Row {wrong[0]} needs a feeder, a start, and a class from {CLASSES}. Its end must not be before "
            "its start."
        )
    logged = rows.group_by("feeder").agg(
        first_logged_on=c("started_at").min().dt.date(), last_logged_on=c("started_at").max().dt.date()
    )
    listed = only_columns(pl.DataFrame() if feeders is None else feeders, FEEDER_COLUMNS).unique(
        "feeder", keep="last"
    )
    known = listed.join(logged, on="feeder", how="full", coalesce=True).with_columns(
        in_service_by("first_logged_on"),
        out_of_service_after("last_logged_on"),
        is_registered=c("feeder").is_in(listed["feeder"].implode()),
        log=0,
    )
    window = Window(start, as_of, times.time_zone or "UTC")
    is_busy = pl.date_range(start, as_of, eager=True).is_in(rows["started_at"].dt.date().implode()).to_numpy()
    fleet = Fleet(window, known.sort("feeder"), silent_days(is_busy)[None])
    log = OutageLog.build(fleet, rows.with_row_index("ordinal"))
    return log, find_failures(log, ID_REUSE_DAYS)


def _energised(log: OutageLog, edges: IntArray) -> FloatArray:
    served = log.fleet.feeders["customers_served"].gather(log.rows["code"]).to_numpy()
    return energised_hours(log, whole_feeder_outages(log, share_of_feeder(log, served)), edges)


def _counts(log: OutageLog, failures: pl.DataFrame) -> DailyCounts:
    return DailyCounts.of(log.fleet, daily_failures(log.fleet, failures))


def _weeks(log: OutageLog) -> pl.DataFrame:
    return feeder_weeks(log, _energised(log, log.window.spans_to_end(WEEK)))


def _event_days(log: OutageLog, failures: pl.DataFrame) -> IntArray:
    """The days on which an outage of an event started. Events are bursts of failures and upstream outages."""
    upstream = log.rows.filter(~pl.col("is_momentary"), pl.col("day") >= 0, outage_class="upstream")
    starts = pl.concat(each.select("start", "day") for each in (failures, upstream.unique(["code", "start"])))
    hour, window = starts["start"].to_numpy() // HOUR, log.window
    hourly = np.bincount(hour, minlength=int(window.hours) + 1)
    daily = np.add.reduceat(hourly, window.midnights[:-1] // HOUR)[~log.fleet.unobserved[0]]
    edges = find_events(hourly, daily.astype(float)).ravel()
    # `edges` alternates between starts and ends of events. So an hour is in an event if an odd number of edges are at
    # or before it.
    return np.unique(starts["day"].to_numpy()[np.searchsorted(edges, hour, side="right") % 2 == 1])


def trend_findings(
    outages: pl.DataFrame, *, start: date, as_of: date, feeders: pl.DataFrame | None = None
) -> pl.DataFrame:
    """Whether the system, each substation and each feeder is failing more often, allowing for seasons and storms.

    Weekly failures are quasi-Poisson, with ln(mean) = ln(exposure) + season + b t. The yearly rate ratio is
    exp(b).

    Args:
        outages: The log, with the columns that this module's description lists.
        start: The first day observed.
        as_of: The last day observed.
        feeders: The register, which adds substations and feeders that never failed.

    Returns:
        The columns of the table `trend_findings`, with a row for each subject and kind.

    Source:
        Ours: see Trend findings in docs/methods.md. The q-values are Benjamini and Hochberg's (1995).

    Example:
        >>> starts = [datetime(2021 + year, 1 + n % 12, 1 + n // 12) for year in range(3) for n in range(24 * 2**year)]
        >>> log = pl.DataFrame({"feeder": "Ojo", "started_at": starts})
        >>> found = trend_findings(log, start=date(2021, 1, 1), as_of=date(2023, 12, 31))
        >>> found.filter(subject="Ojo", kind="long_run")["verdict"].item()
        'deteriorating'
    """
    log, failures = _failures(outages, start, as_of, feeders)
    counts, weeks, event_days = _counts(log, failures), _weeks(log), _event_days(log, failures)
    findings = find_trends(counts, quiet_ends(counts, weeks), event_days)
    return with_words(findings, failures, log.fleet, event_days)


def feeder_reliability(
    outages: pl.DataFrame, *, start: date, as_of: date, feeders: pl.DataFrame | None = None
) -> pl.DataFrame:
    """Failure rates with bounds, MTBF, MTTR and availability, for each feeder and year.

    With failure rate λ and repair rate μ, availability is μ / (λ + μ) and MTBF is 1/λ + 1/μ.

    Args:
        outages: The log, with the columns that this module's description lists.
        start: The first day observed.
        as_of: The last day observed.
        feeders: The register, which adds feeders that never failed.

    Returns:
        The columns of the table `feeder_reliability`, with a row for each feeder and period.

    Source:
        Billinton and Allan, Reliability Evaluation of Engineering Systems (1992).

    Example:
        >>> log = pl.DataFrame({"feeder": "Ojo", "started_at": [datetime(2023, month, 9) for month in range(1, 13)]})
        >>> year = {"start": date(2023, 1, 1), "as_of": date(2023, 12, 31)}
        >>> feeder_reliability(log, **year).filter(period="all")["mtbf_hours"].item()
        730.0
    """
    log, failures = _failures(outages, start, as_of, feeders)
    energised = _energised(log, log.window.years.edges)
    return availability.feeder_reliability(log.fleet, failures, availability.state_history(log), energised)


def failure_forecasts(
    outages: pl.DataFrame, *, start: date, as_of: date, feeders: pl.DataFrame | None = None
) -> pl.DataFrame:
    """Each feeder's failures in the 30, 90 and 365 days after `as_of`, with 90% intervals.

    The count is negative binomial, with mean m = the feeder's share of the fleet times the fleet's seasonal
    level, and variance a m + (b + u) m². a and b are fitted to earlier errors, and u is the relative variance of m.

    Args:
        outages: The log, with the columns that this module's description lists.
        start: The first day observed.
        as_of: The last day observed.
        feeders: The register, which adds feeders that never failed.

    Returns:
        The columns of the table `failure_forecasts`, with a row for each feeder and horizon.

    Source:
        Ours, by gamma-Poisson empirical Bayes: see Forecasts in docs/methods.md.

    Example:
        >>> log = pl.DataFrame({"feeder": "Ojo", "started_at": [datetime(2023, month, 9) for month in range(1, 13)]})
        >>> year = {"start": date(2023, 1, 1), "as_of": date(2023, 12, 31)}
        >>> round(failure_forecasts(log, **year).filter(horizon_days=365)["expected_failures"].item())
        12
    """
    log, failures = _failures(outages, start, as_of, feeders)
    counts, weeks = _counts(log, failures), _weeks(log)
    findings = find_trends(counts, quiet_ends(counts, weeks), _event_days(log, failures))
    return Forecaster(log.fleet, Blocks.count(counts, weeks)).forecasts(findings)


def forecast_backtests(
    outages: pl.DataFrame, *, start: date, as_of: date, feeders: pl.DataFrame | None = None
) -> pl.DataFrame:
    """How the forecasts, and simple baselines, would have fared at earlier origins.

    The log score is the mean of -ln P(the count that followed).

    Args:
        outages: The log, with the columns that this module's description lists.
        start: The first day observed.
        as_of: The last day observed.
        feeders: The register, which adds feeders that never failed.

    Returns:
        The columns of the table `forecast_backtests`, with a row for each origin and model.

    Source:
        Gneiting and Raftery, Journal of the American Statistical Association 102 (2007), for the score.

    Example:
        >>> log = pl.DataFrame({"feeder": "Ojo", "started_at": [datetime(2023, month, 9) for month in range(1, 13)]})
        >>> year = {"start": date(2023, 1, 1), "as_of": date(2023, 12, 31)}
        >>> forecast_backtests(log, **year).filter(model="pooled")["failures"].to_list()
        [3, 3, 3]
    """
    log, failures = _failures(outages, start, as_of, feeders)
    return Forecaster(log.fleet, Blocks.count(_counts(log, failures), _weeks(log))).backtests()
