"""Is a subject failing more often as time goes on, and are its gaps independent?"""

from collections.abc import Sequence

import numpy as np
import polars as pl
from scipy import special

from feederlife.core.groups import FloatArray, label_columns, require_numeric, split
from feederlife.core.results import DEGENERATE, TOO_FEW, Obstacle, beside, judged, quiet, stacked
from feederlife.statistics.time_sums import TimeSums, variance

SIGNIFICANCE = 0.05
# The failures that the Laplace test, the MIL-HDBK-189 test and the power-law fit need.
MIN_FAILURES = 3
# The gaps that the Lewis-Robinson test and the serial correlation need.
MIN_GAPS = 5
# Gaps count as all equal if their standard deviation is at most this share of their mean, which is rounding error.
NO_SPREAD = 1e-9


def normal_p_value(statistic: FloatArray) -> FloatArray:
    return 2 * special.ndtr(-np.abs(statistic))


def chi_square_p_value(statistic: FloatArray, freedom: FloatArray) -> FloatArray:
    smaller_tail = np.minimum(special.chdtr(freedom, statistic), special.chdtrc(freedom, statistic))
    return np.minimum(2 * smaller_tail, 1.0)


def _test_rows(
    test: str, times: TimeSums, statistic: FloatArray, p_value: FloatArray, verdict: pl.Expr, *stops: Obstacle
) -> pl.DataFrame:
    unusable = Obstacle(~np.isfinite(statistic + p_value), DEGENERATE, "the failure times do not vary")
    rows = judged({"n": times.n}, {"statistic": statistic, "p_value": p_value}, *stops, unusable)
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


def _serial_correlation(times: TimeSums) -> pl.DataFrame:
    # Each gap is paired with the next. The earlier gaps are all but the last. The later gaps are all but the first,
    # whose excess is zero, so their sums need no change.
    pairs, earlier = times.n - 2, times.excess - times.last_excess
    spreads = np.sqrt(
        [
            variance(earlier, times.excess_squares - times.last_excess**2, pairs),
            variance(times.excess, times.excess_squares, pairs),
        ]
    )
    covariance = times.excess_products / pairs - earlier * times.excess / pairs**2
    correlation = np.clip(covariance / (spreads[0] * spreads[1]), -1, 1)
    p_value = special.betainc((pairs - 2) / 2, 0.5, 1 - correlation**2)
    is_significant = pl.col("p_value") < SIGNIFICANCE
    return _test_rows(
        "serial_correlation",
        times,
        correlation,
        p_value,
        pl.when(is_significant).then(pl.lit("correlated")).otherwise(pl.lit("independent")),
        Obstacle(times.n - 1 < MIN_GAPS, TOO_FEW, f"needs {MIN_GAPS} gaps between failures"),
        Obstacle(
            spreads.min(axis=0) <= NO_SPREAD * times.mean_gap,
            DEGENERATE,
            "the gaps between failures are all equal",
        ),
    )


@quiet
def run_trend_tests(keys: pl.DataFrame, times: TimeSums, *, ends_at_failure: bool = False) -> pl.DataFrame:
    """Runs all four tests for each key, without q-values.

    With `ends_at_failure`, the last failure only sets the end of the observation, and is not counted as a failure
    within it.
    """
    too_few = Obstacle(times.n < MIN_FAILURES, TOO_FEW, f"needs {MIN_FAILURES} failures")
    rising, end, inside = _direction(pl.col("statistic") > 0), times.end, times.n - ends_at_failure
    # Laplace's U is near standard normal at a constant rate, and positive when failures crowd toward the end.
    plain = ((times.total - ends_at_failure * end) / inside - end / 2) / (end / np.sqrt(12 * inside))

    # The Lewis-Robinson test also counts the time to the first failure as a gap.
    wait = times.first - times.first_gap
    spread = np.sqrt(
        variance(times.excess + wait, times.excess_squares + wait**2, times.n) * times.n / (times.n - 1)
    )
    robust = plain / (spread / (times.last / times.n))

    log_sum = times.log_ratios
    chi_square, freedom = 2 * log_sum, 2.0 * (times.n_after_zero - ends_at_failure)
    tests = [
        _test_rows("laplace", times, plain, normal_p_value(plain), rising, too_few),
        _test_rows(
            "lewis_robinson",
            times,
            robust,
            normal_p_value(robust),
            rising,
            Obstacle(times.n < MIN_GAPS, TOO_FEW, f"needs {MIN_GAPS} failures"),
            Obstacle(
                np.sqrt(variance(times.excess, times.excess_squares, times.n - 1))
                <= NO_SPREAD * times.mean_gap,
                DEGENERATE,
                "the gaps between failures are all equal",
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
) -> tuple[pl.DataFrame, TimeSums]:
    """Checks a caller's frame, and sums each key's failure times. With no `end`, the last failure is the end."""
    keys, times = split(frame, time, by)
    if not np.all(np.isfinite(times.values) & (times.values >= 0)):
        raise ValueError(
            f"Column {time!r} has a negative or infinite time. Count from the start of observation."
        )
    if end is None:
        return keys, TimeSums.of(times, times.last())
    if isinstance(end, str):
        require_numeric(frame, [end])
        ends = split(frame, end, by)[1].last()
    else:
        ends = np.full(len(times), float(end))
    if not np.all(np.isfinite(ends)) or np.any(times.last() > ends):
        raise ValueError("`end` is missing or earlier than a failure. Raise it, or leave later failures out.")
    return keys, TimeSums.of(times, ends)


def trend_tests(
    frame: pl.DataFrame, *, time: str, by: str | Sequence[str], end: float | str | None = None
) -> pl.DataFrame:
    """Laplace, Lewis-Robinson, MIL-HDBK-189 and lag-1 correlation for each group of failure times.

    q-values are taken over the groups in `frame`.

    For n times t up to T, Laplace's U = (mean t - T/2) / (T / √(12n)). Lewis-Robinson divides it by the
    gaps' coefficient of variation. MIL-HDBK-189's 2 Σ ln(T / t) is chi-square on 2n degrees of freedom.

    Args:
        frame: One row for each failure.
        time: The column of failure times, counted from the start of observation.
        by: The column, or columns, that name each group.
        end: When observation stopped: a number, a column, or None for each group's last failure.

    Returns:
        The columns of the table `trend_tests`, with a row for each group and test.

    Source:
        Ascher and Feingold, Repairable Systems Reliability (1984).

    Example:
        >>> log = pl.DataFrame({"feeder": "Ojo", "hours": [900, 1600, 2100, 2400, 2600, 2750, 2850, 2920, 2970]})
        >>> trend_tests(log, time="hours", by="feeder", end=3000).filter(test="laplace")["verdict"].item()
        'deteriorating'
    """
    labels = label_columns(by)
    rows = run_trend_tests(*observed_times(frame, time, labels, end), ends_at_failure=end is None)
    return rows.with_columns(q_value(["test"])).sort(*labels, "test")
