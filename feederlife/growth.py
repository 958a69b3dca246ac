"""The power-law (Crow-AMSAA) process: expected failures by time t are (t / scale) ** shape."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from feederlife.bounds import Bounds, chi_square_bounds, with_bounds
from feederlife.groups import FloatArray, Groups, label_columns
from feederlife.results import DEGENERATE, TOO_FEW, Obstacle, beside, judged, quiet
from feederlife.trends import MIN_FAILURES, log_time_ratios, observed_times


def _combined(log_estimate: FloatArray, *log_bounds: Bounds) -> Bounds:
    """Joins the bounds that independent sources of error would each give (variance recovery)."""
    below = np.sqrt(sum((log_estimate - np.minimum(*pair)) ** 2 for pair in log_bounds))
    above = np.sqrt(sum((np.maximum(*pair) - log_estimate) ** 2 for pair in log_bounds))
    return np.exp(log_estimate - below), np.exp(log_estimate + above)


@quiet
def fit_growth(keys: pl.DataFrame, times: Groups, end: FloatArray | None) -> pl.DataFrame:
    ends_at_failure = end is None
    stop = times.last() if end is None else end
    counted, log_sum = log_time_ratios(times, stop)
    n = counted.counts.astype(float)
    shape = n / log_sum
    free = n - ends_at_failure
    low, high = (bound / (2 * log_sum) for bound in chi_square_bounds(2 * free))
    fewer, more = (bound / 2 for bound in chi_square_bounds(2 * n + (not ends_at_failure)))

    def log_scale(count: FloatArray, power: FloatArray) -> FloatArray:
        return np.log(stop) - np.log(count) / power

    def log_mtbf(count: FloatArray, power: FloatArray) -> FloatArray:
        return np.log(stop / (count * power))

    figures = with_bounds("shape", shape, (low, high)) | {"shape_unbiased": (free - 1) / log_sum}
    for name, formula in (("scale_hours", log_scale), ("current_mtbf_hours", log_mtbf)):
        estimate = formula(n, shape)
        bounds = _combined(
            estimate, (formula(n, low), formula(n, high)), (formula(fewer, shape), formula(more, shape))
        )
        figures |= with_bounds(name, np.exp(estimate), bounds)
    rows = judged(
        {"n": counted.counts},
        figures,
        Obstacle(n < MIN_FAILURES, TOO_FEW, f"needs {MIN_FAILURES} failures"),
        Obstacle(~(times.last() > counted.first()), DEGENERATE, "the failure times do not vary"),
    )
    return beside(keys, rows)


def growth_models(
    frame: pl.DataFrame, *, time: str, by: str | Sequence[str], end: float | str | None = None
) -> pl.DataFrame:
    """The power-law fit with 95% bounds for each group. A shape above 1 means deterioration.

    The arguments are those of `trend_tests`; the `_hours` columns are in the unit of `time`.
    """
    return fit_growth(*observed_times(frame, time, label_columns(by), end))
