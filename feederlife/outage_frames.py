"""Availability and forecasts straight from a caller's frame of outages.

`outages` has `feeder` and `started_at`, and may have `restored_at`, `outage_class` (else forced) and
`outage_id`. Days are counted in the time zone of `started_at`, from `start` to the end of `as_of`.
`feeders` adds those that never failed, and may give `length_km`, `line_type` and `in_service_from`.
"""

from datetime import date, timedelta

import polars as pl

from feederlife.core.groups import require_numeric
from feederlife.core.results import only_columns
from feederlife.core.window import Window
from feederlife.forecasting import forecasts
from feederlife.forecasting.pooling import Blocks
from feederlife.log.failures import find_failures
from feederlife.log.outage_log import CLASSES, Fleet, OutageLog, in_service_by
from feederlife.statistics import availability

MOMENTARY = timedelta(minutes=5)
ID_REUSE_DAYS = 21
FEEDER_COLUMNS = {
    **dict.fromkeys(("feeder", "substation", "line_type"), pl.String),
    "length_km": pl.Float64,
    "in_service_from": pl.Date,
}
TEXT_COLUMNS = dict.fromkeys(
    ("feeder", "outage_class", "outage_id", "cause", "component", "asset_id"), pl.String
)


def _failures(
    outages: pl.DataFrame, start: date, as_of: date, feeders: pl.DataFrame | None
) -> tuple[OutageLog, pl.DataFrame]:
    require_numeric(outages, [], ["feeder", "started_at"])
    times = outages.schema["started_at"]
    if not isinstance(times, pl.Datetime) or as_of < start:
        raise ValueError("`started_at` must be a Datetime column, and `as_of` no earlier than `start`.")
    c = pl.col
    rows = only_columns(outages, {**TEXT_COLUMNS, "started_at": times, "restored_at": times}).with_columns(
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
            f"Row {wrong[0]} needs a feeder, a start, no end before it, and a class from {CLASSES}."
        )
    logged = rows.group_by("feeder").agg(first_logged_on=c("started_at").min().dt.date())
    listed = only_columns(pl.DataFrame() if feeders is None else feeders, FEEDER_COLUMNS).unique(
        "feeder", keep="last"
    )
    known = listed.join(logged, on="feeder", how="full", coalesce=True).with_columns(
        in_service_by("first_logged_on")
    )
    fleet = Fleet(Window(start, as_of, times.time_zone or "UTC"), known.sort("feeder"))
    log = OutageLog.build(fleet, rows.with_row_index("ordinal"))
    return log, find_failures(log, ID_REUSE_DAYS)


def feeder_reliability(
    outages: pl.DataFrame, *, start: date, as_of: date, feeders: pl.DataFrame | None = None
) -> pl.DataFrame:
    """Failure rates with bounds, MTBF, MTTR and availability, for each feeder and year.

    Args:
        outages: The log, with the columns that this module's description lists.
        start: The first day observed.
        as_of: The last day observed.
        feeders: The register, which adds feeders that never failed.

    Example:
        >>> log = pl.DataFrame({"feeder": "Ojo", "started_at": [datetime(2023, month, 9) for month in range(1, 13)]})
        >>> year = {"start": date(2023, 1, 1), "as_of": date(2023, 12, 31)}
        >>> feeder_reliability(log, **year).filter(period="all")["mtbf_hours"].item()
        730.0
    """
    log, failures = _failures(outages, start, as_of, feeders)
    return availability.feeder_reliability(log.fleet, failures, availability.state_history(log))


def failure_forecasts(
    outages: pl.DataFrame, *, start: date, as_of: date, feeders: pl.DataFrame | None = None
) -> pl.DataFrame:
    """Each feeder's failures in the 30, 90 and 365 days after `as_of`, with 90% intervals.

    Args:
        outages: The log, with the columns that this module's description lists.
        start: The first day observed.
        as_of: The last day observed.
        feeders: The register, which adds feeders that never failed.

    Example:
        >>> log = pl.DataFrame({"feeder": "Ojo", "started_at": [datetime(2023, month, 9) for month in range(1, 13)]})
        >>> year = {"start": date(2023, 1, 1), "as_of": date(2023, 12, 31)}
        >>> round(failure_forecasts(log, **year).filter(horizon_days=365)["expected_failures"].item())
        12
    """
    log, failures = _failures(outages, start, as_of, feeders)
    return forecasts.failure_forecasts(log.fleet, Blocks.count(log.fleet, failures))


def forecast_backtests(
    outages: pl.DataFrame, *, start: date, as_of: date, feeders: pl.DataFrame | None = None
) -> pl.DataFrame:
    """How the forecasts, and simple baselines, would have fared at earlier origins.

    Args:
        outages: The log, with the columns that this module's description lists.
        start: The first day observed.
        as_of: The last day observed.
        feeders: The register, which adds feeders that never failed.

    Example:
        >>> log = pl.DataFrame({"feeder": "Ojo", "started_at": [datetime(2023, month, 9) for month in range(1, 13)]})
        >>> year = {"start": date(2023, 1, 1), "as_of": date(2023, 12, 31)}
        >>> forecast_backtests(log, **year).filter(model="pooled")["failures"].to_list()
        [3, 3, 3]
    """
    log, failures = _failures(outages, start, as_of, feeders)
    return forecasts.forecast_backtests(log.fleet, Blocks.count(log.fleet, failures))
