"""Finds the subjects whose failure rate is really rising or falling, over the years or in the last 13 weeks."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import ndimage, special, stats
from scipy.sparse import csr_array

from feederlife.core.bounds import TAIL
from feederlife.core.groups import HOURS_PER_YEAR, BoolArray, FloatArray, IntArray
from feederlife.core.results import TOO_FEW, Obstacle, judged, quiet, stacked
from feederlife.core.window import Window, span_of
from feederlife.findings import comparisons
from feederlife.findings.changes import LEFT_OUT
from feederlife.findings.comparisons import EARLIER_WEEKS, RECENT_WEEKS, Comparison
from feederlife.findings.outlook import next_ratios
from feederlife.findings.second_look import Courses, with_second_look
from feederlife.log.counts import WEEK, DailyCounts
from feederlife.log.outage_log import Fleet
from feederlife.statistics.trends import SIGNIFICANCE, q_value

LEVELS = ("system", "substation", "feeder")
# A test needs at least this many failures.
FEWEST_FAILURES = 10
# The number of comparable weeks that each test needs. That is about half a year observed twice for a long-run trend,
# and most of the last 13 weeks for a recent change.
FEWEST_WEEKS = {"long_run": 48, "recent": 10}
# The length of record, in months, that provides those weeks.
MONTHS_NEEDED = {"long_run": 18, "recent": 15}
# The months of record that a recent change needs if the other feeders show the seasonal pattern.
MONTHS_NEEDED_WITH_OTHERS = 6
# A subject's failures on one day are capped at the larger of two limits. The first is this quantile of its own daily
# failures.
ORDINARY_DAYS = 0.97
# The second limit is this quantile of a Poisson distribution with the subject's mean daily failures.
BY_CHANCE = 0.999
# The other feeders are used as a measure of the weather only if they have this many failures for each of the subject's.
OTHERS_NEEDED = 3
# The weight of the season, as a number of failures, in the estimate of a week's weather. If the other feeders expect
# fewer failures than this in a week, the estimate follows the season more than that week.
WEEK_PRIOR = 10.0
# A subject's share of the failures can change because other subjects changed. So its own rate must also move in the
# same direction, by more than this many standard errors.
OWN_MOVE = {"long_run": 1.64, "recent": 0.0}
SUBJECTS_AT_A_TIME = 500
# If a network names no substation and has at most this many feeders, all its feeders count as neighbours.
MOST_IN_ONE_PLACE = 20


def _capped(subject: IntArray, failures: FloatArray, days: FloatArray) -> FloatArray:
    """Caps each subject's daily failures, so that a storm counts as no more than one bad day."""
    ranked = pl.DataFrame({"subject": subject, "failures": failures}).with_columns(
        spare=np.floor((1 - ORDINARY_DAYS) * days)[subject]
    )
    place = pl.col("failures").rank("ordinal", descending=True).over("subject")
    ordinary = (
        ranked.filter(pl.col("failures") > 1)
        .filter(place > pl.col("spare"))
        .group_by("subject")
        .agg(pl.col("failures").max())
    )
    limit = np.ones(len(days))
    limit[ordinary["subject"].to_numpy()] = ordinary["failures"].to_numpy()
    mean = np.bincount(subject, np.minimum(failures, limit[subject]), len(days)) / np.maximum(days, 1)
    return np.minimum(failures, np.maximum(limit, stats.poisson.ppf(BY_CHANCE, mean))[subject])


@dataclass(frozen=True, eq=False)
class _Weeks:
    """Weekly failures, with shape (subject, week).

    `steady` is the failures that each subject would have at a constant rate per energised hour.
    """

    counts: FloatArray
    steady: FloatArray
    years: FloatArray

    def __getitem__(self, subjects: slice) -> "_Weeks":
        return _Weeks(self.counts[subjects], self.steady[subjects], self.years[subjects])


def _feeder_hours(counts: DailyCounts, ends: pl.DataFrame, edges: IntArray) -> FloatArray:
    """Energised hours, without the time before a feeder appeared or after it fell silent."""
    first = ends.select(pl.when(pl.col("lead_chance") < LEFT_OUT).then("first_day").otherwise(0)).to_numpy()
    last = ends.select(
        pl.when(pl.col("tail_chance") < LEFT_OUT).then("last_day").otherwise(int(edges[-1]))
    ).to_numpy()
    return ends["energised"].to_numpy() * ((edges[1:] > first) & (edges[:-1] <= last))


def _level_weeks(
    counts: DailyCounts, weekly: FloatArray, hours: FloatArray, edges: IntArray, level: str
) -> tuple[_Weeks, _Weeks]:
    """The weekly failures of each subject at this level, and those of all the feeders outside that subject.

    Each feeder's counts are capped already.
    """
    fleet, (names, of_feeder) = counts.fleet, counts.fleet.subjects(level)
    steady = np.nan_to_num(weekly.sum(axis=1) / hours.sum(axis=1))[:, None] * hours
    listed = np.flatnonzero(of_feeder >= 0)
    members = csr_array((np.ones(len(listed)), (of_feeder[listed], listed)), shape=(len(names), len(fleet)))
    inside, inside_steady, is_seen = members @ weekly, members @ steady, members @ hours > 0
    years = is_seen.sum(axis=1) * WEEK * 24 / HOURS_PER_YEAR
    others = _Weeks(weekly.sum(axis=0) - inside, np.maximum(steady.sum(axis=0) - inside_steady, 0), years)
    if level != "feeder":
        # A storm strikes many feeders at once, so their sum is capped again.
        by_day = csr_array(
            (counts.failures, (counts.code, counts.day)), shape=(len(fleet), fleet.window.days)
        )
        summed = (members @ by_day).tocoo()
        subject, day, daily = summed.row.astype(np.int64), summed.col, summed.data
        week = span_of(day, edges)
        capped = _capped(subject, daily, is_seen.sum(axis=1) * float(WEEK))
        inside = np.bincount(subject * hours.shape[1] + week, capped, inside.size).reshape(inside.shape) * (
            inside_steady > 0
        )
    return _Weeks(inside, inside_steady, years), others


def _weather(others: _Weeks) -> FloatArray:
    """The other feeders' failures in each week, as a multiple of their usual number."""
    nearby = [
        ndimage.uniform_filter1d(each, 9, axis=1, mode="constant") for each in (others.counts, others.steady)
    ]
    season = (np.maximum(nearby[0], 0) + 0.1) / (np.maximum(nearby[1], 0) + 0.1)
    return (others.counts + WEEK_PRIOR * season) / (others.steady + WEEK_PRIOR)


def _chosen(where: np.ndarray, one: Comparison, other: Comparison) -> Comparison:
    return Comparison(*(np.where(where, first, second) for first, second in zip(one, other)))


def _margin(found: Comparison) -> FloatArray:
    return special.stdtrit(found.freedom, 1 - TAIL) * found.error


def _spans_one(found: Comparison) -> np.ndarray:
    return np.abs(found.log_ratio) <= _margin(found)


def _has_others(weeks: _Weeks, others: _Weeks) -> BoolArray:
    return others.counts.sum(axis=1) >= OTHERS_NEEDED * np.maximum(weeks.counts.sum(axis=1), FEWEST_FAILURES)


def _compare(kind: str, weeks: _Weeks, others: _Weeks) -> Comparison:
    """Tests each subject for a change. A change is found only if its own rate and its share of all failures agree."""
    with_weather = weeks.steady * _weather(others)
    if kind == "long_run":
        own, share = (
            comparisons.long_run(weeks.counts, weeks.steady),
            comparisons.long_run(weeks.counts, with_weather, seasons=1),
        )
        # If the subject's own rate shows no clear change but its share does, report the change in its share.
        moved, both = (
            own.z,
            _chosen(
                _spans_one(own) & ~_spans_one(share),
                share._replace(is_relative=np.ones(len(own.z), bool)),
                own,
            ),
        )
        # Whether a subject is tested must not depend on its result, or the false discovery rate does not hold.
        both = both._replace(z=share.z, failures=own.failures, weeks=own.weeks)
    else:
        own, both = (
            comparisons.recent_by_season(weeks.counts, weeks.steady),
            comparisons.recent_by_share(weeks.counts, with_weather),
        )
        moved = np.where(
            own.weeks >= FEWEST_WEEKS[kind], own.z, comparisons.recent_by_share(weeks.counts, weeks.steady).z
        )
    agreement = np.sign(both.z) * moved
    z = np.where(agreement > OWN_MOVE[kind], both.z, np.sign(both.z) * np.clip(agreement, 0, np.abs(both.z)))
    return _chosen(_has_others(weeks, others), both._replace(z=z), own)


def _compare_in_slices(kind: str, weeks: _Weeks, others: _Weeks) -> Comparison:
    """Runs `_compare` on SUBJECTS_AT_A_TIME subjects at a time, which is faster and needs less memory."""
    slices = [
        slice(first, first + SUBJECTS_AT_A_TIME) for first in range(0, len(weeks.counts), SUBJECTS_AT_A_TIME)
    ]
    return Comparison(
        *map(np.concatenate, zip(*(_compare(kind, weeks[each], others[each]) for each in slices)))
    )


def _too_short(kind: str, months: int, window: Window) -> str:
    """The reason for having no verdict.

    If the whole log is too short, it also says when the log will be long enough.
    """
    day = pl.Series([window.first_day]).dt.offset_by(f"{months}mo").item()
    when = f", which the log will have on {day.day} {day:%b %Y}" if day > window.as_of else ""
    change = "trend" if kind == "long_run" else "change"
    return (
        f"the record is too short to tell a {change} from seasonal variation: it needs {months} months{when}"
    )


def _rows(
    level: str, names: pl.Series, kind: str, weeks: _Weeks, others: _Weeks, window: Window
) -> pl.DataFrame:
    found = _compare_in_slices(kind, weeks, others)
    margin = _margin(found)
    # A feeder that has not failed has no expected failures, though its record may be long enough.
    is_short = (found.weeks < FEWEST_WEEKS[kind]) & (weeks.counts.sum(axis=1) > 0)
    if kind == "recent":
        is_short |= weeks.years * HOURS_PER_YEAR < 2 * RECENT_WEEKS * WEEK * 24
    is_absent = (weeks.steady[:, -RECENT_WEEKS:] > 0).sum(axis=1) < FEWEST_WEEKS[kind]
    rows = judged(
        {
            "level": level,
            "subject": names,
            "kind": kind,
            "observed_years": weeks.years,
            "z": found.z,
            "is_relative": found.is_relative,
        },
        {
            "rate_ratio": np.exp(found.log_ratio),
            "rate_ratio_lower": np.exp(found.log_ratio - margin),
            "rate_ratio_upper": np.exp(found.log_ratio + margin),
            "p_value": special.ndtr(-np.abs(found.z)) * 2,
            **next_ratios(found),
        },
        Obstacle(
            (kind == "recent") & is_absent & (weeks.years > 0.5) & (weeks.counts.sum(axis=1) > 0),
            TOO_FEW,
            "for much of the last 13 weeks it logged nothing, or was out of service, in a gap of the log or in "
            "an event",
        ),
        Obstacle(
            is_short & (kind == "recent") & _has_others(weeks, others),
            TOO_FEW,
            _too_short(kind, MONTHS_NEEDED_WITH_OTHERS, window),
        ),
        Obstacle(is_short, TOO_FEW, _too_short(kind, MONTHS_NEEDED[kind], window)),
        Obstacle(
            ~(found.failures >= FEWEST_FAILURES) | np.isnan(found.z),
            TOO_FEW,
            f"there are fewer than {FEWEST_FAILURES} failures to compare",
        ),
    )
    return _with_verdicts(rows.head(len(names)), is_alone=level == "system")


def _with_verdicts(rows: pl.DataFrame, *, is_alone: bool) -> pl.DataFrame:
    """Adds the q-values and the verdicts. The false discovery rate is held to 5% separately for rises and for falls."""
    is_worse, half = pl.col("z") > 0, pl.col("p_value") / 2

    def one_sided(is_that_way: pl.Expr) -> pl.Series:
        return (
            rows.select("kind", p_value=pl.when(is_that_way).then(half).otherwise(1 - half))
            .select(q_value(["kind"]))
            .to_series()
        )

    q = (
        pl.col("p_value")
        if is_alone
        else pl.when(is_worse).then(one_sided(is_worse)).otherwise(one_sided(~is_worse))
    )
    verdict = (
        pl.when(
            (pl.col("q_value") >= SIGNIFICANCE)
            | ((pl.col("rate_ratio_lower") <= 1) & (pl.col("rate_ratio_upper") >= 1))
        )
        .then(pl.lit("no_trend"))
        .when(pl.col("q_value").is_not_null())
        .then(pl.when(is_worse).then(pl.lit("deteriorating")).otherwise(pl.lit("improving")))
    )
    return (
        rows.with_columns(q_value=pl.max_horizontal(q, pl.col("p_value")))
        .with_columns(verdict=verdict)
        .drop("z")
    )


def _courses(fleet: Fleet, level: str, weeks: _Weeks, kept: FloatArray, found: pl.DataFrame) -> Courses:
    is_called = found["verdict"].is_in(["deteriorating", "improving"]).fill_null(False).to_numpy()
    rest = _Weeks(
        *(each[~is_called].sum(axis=0, keepdims=True) for each in (weeks.counts, weeks.steady, weeks.years))
    )
    has_rest = rest.counts.sum() >= OTHERS_NEEDED * max(
        weeks.counts[is_called].sum(axis=1).max(initial=0), FEWEST_FAILURES
    )
    place = fleet.subjects("substation")[1] if level == "feeder" else np.full(found.height, -1)
    # In a small network that names no substation, any feeder may be a neighbour.
    if level == "feeder" and place.max(initial=-1) < 0 and len(place) <= MOST_IN_ONE_PLACE:
        place = np.zeros_like(place)
    return Courses(weeks.counts, (weeks.steady > 0) * kept, place, _weather(rest)[0] if has_rest else None)


def _years(fleet: Fleet, weeks: _Weeks, kind: str) -> pl.DataFrame:
    """The first and the last year of each subject's record that the comparison uses."""
    edges, is_seen = fleet.window.spans_to_end(WEEK), weeks.steady > 0
    first = np.maximum(
        is_seen.argmax(axis=1), is_seen.shape[1] - EARLIER_WEEKS - RECENT_WEEKS if kind == "recent" else 0
    )
    last = is_seen.shape[1] - is_seen[:, ::-1].argmax(axis=1)
    return pl.DataFrame(
        {"first_year": fleet.window.year_of(edges[first]), "last_year": fleet.window.year_of(edges[last] - 1)}
    )


def _share_outside_events(fleet: Fleet, event_days: IntArray, edges: IntArray) -> FloatArray:
    """The share of each week's observed days that are in no event, with shape (log, week)."""
    observed = (~fleet.unobserved).astype(float)
    outside = observed * ~np.isin(np.arange(fleet.window.days), event_days)
    kept, whole = (np.add.reduceat(each, edges[:-1], axis=1) for each in (outside, observed))
    return kept / np.maximum(whole, 1)


@quiet
def find_trends(counts: DailyCounts, ends: pl.DataFrame, event_days: IntArray) -> pl.DataFrame:
    """Tests whether the failure rate of the system, each substation and each feeder is rising or falling.

    Each gets a `long_run` row, and a `recent` row for the last 13 weeks. `ends` is the result of `quiet_ends`, with a
    row for each feeder in the fleet's order. The days of the window in `event_days` are left out, with both their
    failures and their hours.
    """
    fleet, edges = counts.fleet, counts.fleet.window.spans_to_end(WEEK)
    kept = _share_outside_events(fleet, event_days, edges)
    hours, rows = _feeder_hours(counts, ends, edges) * kept[fleet.logs], []
    days = (hours > 0).sum(axis=1) * float(WEEK)
    is_kept = ~np.isin(counts.day, event_days)
    code, day = counts.code[is_kept], counts.day[is_kept]
    capped = DailyCounts(fleet, code, day, _capped(code, counts.failures[is_kept], days))
    weekly = capped.summed(edges) * (hours > 0)
    for level in LEVELS:
        names = fleet.subjects(level)[0]
        if len(names):
            weeks, others = _level_weeks(capped, weekly, hours, edges, level)
            for kind in FEWEST_WEEKS:
                found = _rows(level, names, kind, weeks, others, fleet.window)
                courses = _courses(fleet, level, weeks, kept.max(axis=0), found)
                rows.append(with_second_look(found, courses, kind).hstack(_years(fleet, weeks, kind)))
    return stacked(rows).sort("level", "subject", "kind")
