"""Is a subject failing more often as time goes on, and are its gaps independent?"""

from collections.abc import Sequence

import numpy as np
import polars as pl
from scipy import special

from feederlife.core.groups import FloatArray, Groups, label_columns, require_numeric, split
from feederlife.core.results import DEGENERATE, TOO_FEW, Obstacle, beside, judged, quiet, stacked

SIGNIFICANCE = 0.05
MIN_FAILURES = 3
MIN_GAPS = 5
# Below this relative spread, values differ by floating-point noise only.
NO_SPREAD = 1e-9


def laplace(times: Groups, end: FloatArray) -> FloatArray:
    """U = (mean(t) - end / 2) / (end / sqrt(12 n)): near standard normal at a constant failure
    rate, and positive when failures crowd toward the end."""
    return (times.mean(times.values) - end / 2) / (end / np.sqrt(12 * times.counts))


def intervals(times: Groups) -> Groups:
    """The time from the start of observation to the first failure, then from each to the next."""
    return Groups(np.where(times.ranks == 1, times.values, np.diff(times.values, prepend=0.0)), times.counts)


def without_last(times: Groups) -> Groups:
    return times.keep_values(times.ranks < times.spread(times.counts))


def log_time_ratios(times: Groups, end: FloatArray) -> tuple[Groups, FloatArray]:
    """The failures after time zero, and their sum of ln(end / t).

    A failure at zero only marks the origin: its logarithm would be infinite.
    """
    later = times.keep_values(times.values > 0)
    return later, later.sum(np.log(later.spread(end) / later.values))


def normal_p_value(statistic: FloatArray) -> FloatArray:
    return 2 * special.ndtr(-np.abs(statistic))


def chi_square_p_value(statistic: FloatArray, freedom: FloatArray) -> FloatArray:
    smaller_tail = np.minimum(special.chdtr(freedom, statistic), special.chdtrc(freedom, statistic))
    return np.minimum(2 * smaller_tail, 1.0)


def _test_rows(
    test: str, times: Groups, statistic: FloatArray, p_value: FloatArray, verdict: pl.Expr, *stops: Obstacle
) -> pl.DataFrame:
    unusable = Obstacle(~np.isfinite(statistic + p_value), DEGENERATE, "the failure times do not vary")
    rows = judged({"n": times.counts}, {"statistic": statistic, "p_value": p_value}, *stops, unusable)
    return rows.select(
        pl.lit(test).alias("test"),
        pl.exclude("status", "reason"),
        pl.when(pl.col("p_value").is_not_null()).then(verdict).alias("verdict"),
        "status",
        "reason",
    )


def _direction(is_worse: pl.Expr) -> pl.Expr:
    return (
        pl.when(pl.col("p_value") >= SIGNIFICANCE)
        .then(pl.lit("no_trend"))
        .when(is_worse)
        .then(pl.lit("deteriorating"))
        .otherwise(pl.lit("improving"))
    )


def _serial_correlation(times: Groups) -> pl.DataFrame:
    gaps = intervals(times).keep_values(times.ranks > 1)
    earlier, later = without_last(gaps), gaps.keep_values(gaps.ranks > 1)
    spreads = earlier.deviation(earlier.values), later.deviation(later.values)
    covariance = earlier.mean(earlier.centre(earlier.values) * later.centre(later.values))
    correlation = np.clip(covariance / (spreads[0] * spreads[1]), -1, 1)
    p_value = special.betainc((earlier.counts - 2) / 2, 0.5, 1 - correlation**2)
    is_significant = pl.col("p_value") < SIGNIFICANCE
    return _test_rows(
        "serial_correlation",
        times,
        correlation,
        p_value,
        pl.when(is_significant).then(pl.lit("correlated")).otherwise(pl.lit("independent")),
        Obstacle(gaps.counts < MIN_GAPS, TOO_FEW, f"needs {MIN_GAPS} gaps between failures"),
        Obstacle(
            np.minimum(*spreads) <= NO_SPREAD * gaps.mean(gaps.values), DEGENERATE, "the gaps are equal"
        ),
    )


@quiet
def run_trend_tests(keys: pl.DataFrame, times: Groups, end: FloatArray | None) -> pl.DataFrame:
    """All four tests for each key, without q-values. With no `end`, the last failure is the end."""
    inside, end = (without_last(times), times.last()) if end is None else (times, end)
    too_few = Obstacle(times.counts < MIN_FAILURES, TOO_FEW, f"needs {MIN_FAILURES} failures")
    rising = _direction(pl.col("statistic") > 0)
    plain = laplace(inside, end)

    gaps = intervals(times)
    variation = gaps.deviation(gaps.values, ddof=1) / gaps.mean(gaps.values)
    between = gaps.keep_values(times.ranks > 1)
    robust = plain / variation

    counted, log_sum = log_time_ratios(inside, end)
    chi_square, freedom = 2 * log_sum, 2.0 * counted.counts
    tests = [
        _test_rows("laplace", times, plain, normal_p_value(plain), rising, too_few),
        _test_rows(
            "lewis_robinson",
            times,
            robust,
            normal_p_value(robust),
            rising,
            Obstacle(times.counts < MIN_GAPS, TOO_FEW, f"needs {MIN_GAPS} failures"),
            Obstacle(
                between.deviation(between.values) <= NO_SPREAD * between.mean(between.values),
                DEGENERATE,
                "the gaps are equal",
            ),
        ),
        _test_rows(
            "mil_hdbk_189",
            times,
            np.where(log_sum > 0, chi_square, np.nan),
            chi_square_p_value(chi_square, freedom),
            _direction(pl.lit(pl.Series(chi_square < freedom))),
            too_few,
        ),
        _serial_correlation(times),
    ]
    return stacked([beside(keys, rows) for rows in tests])


def q_value(family: Sequence[str]) -> pl.Expr:
    """Benjamini-Hochberg within each family of tests; rows without a p-value do not count."""
    p_value = pl.col("p_value")
    scaled = p_value * p_value.count() / p_value.rank("max")
    return scaled.cum_min(reverse=True).over(family, order_by="p_value").clip(0, 1).alias("q_value")


def observed_times(
    frame: pl.DataFrame, time: str, by: list[str], end: float | str | None
) -> tuple[pl.DataFrame, Groups, FloatArray | None]:
    """Checks a caller's frame, and splits it into keys, failure times and ends of observation."""
    keys, times = split(frame, time, by)
    if not np.all(np.isfinite(times.values) & (times.values >= 0)):
        raise ValueError(
            f"Column {time!r} has a negative or infinite time. Count from the start of observation."
        )
    if end is None:
        return keys, times, None
    if isinstance(end, str):
        require_numeric(frame, [end])
        ends = split(frame, end, by)[1].last()
    else:
        ends = np.full(len(times), float(end))
    if not np.all(np.isfinite(ends)) or np.any(times.last() > ends):
        raise ValueError("`end` is missing or earlier than a failure. Raise it, or leave later failures out.")
    return keys, times, ends


def trend_tests(
    frame: pl.DataFrame, *, time: str, by: str | Sequence[str], end: float | str | None = None
) -> pl.DataFrame:
    """Laplace, Lewis-Robinson, MIL-HDBK-189 and lag-1 correlation for each group of failure times.

    q-values are taken over the groups in `frame`.

    Args:
        frame: One row for each failure.
        time: The column of failure times, counted from the start of observation.
        by: The column, or columns, that name each group.
        end: When observation stopped: a number, a column, or None for each group's last failure.

    Example:
        >>> log = pl.DataFrame({"feeder": "Ojo", "hours": [900, 1600, 2100, 2400, 2600, 2750, 2850, 2920, 2970]})
        >>> trend_tests(log, time="hours", by="feeder", end=3000).filter(test="laplace")["verdict"].item()
        'deteriorating'
    """
    labels = label_columns(by)
    rows = run_trend_tests(*observed_times(frame, time, labels, end))
    return rows.with_columns(q_value(["test"])).sort(*labels, "test")
