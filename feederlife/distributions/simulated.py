"""Look-ups in simulated.json, the null distributions that scripts/tabulate_nulls.py writes."""

import json
from functools import cache
from importlib import resources

import numpy as np
from scipy import special

from feederlife.core.groups import FloatArray, IntArray


@cache
def _tables() -> dict[str, FloatArray]:
    text = resources.files(__package__).joinpath("simulated.json").read_text()
    return {name: np.array(table, dtype=float) for name, table in json.loads(text).items()}


def _between(grid: FloatArray, points: FloatArray) -> tuple[IntArray, FloatArray]:
    """Returns the grid interval that holds each point, and the point's position in it, from 0 to 1.

    A point outside the grid is moved to the nearest end.
    """
    position = np.interp(points, grid, np.arange(len(grid)))
    left = np.minimum(position.astype(np.int64), len(grid) - 2)
    return left, (position - left)[:, None]


def _size_interval(n: IntArray) -> tuple[IntArray, FloatArray]:
    # Interpolate in 1 / n, because the effect of a small sample is roughly proportional to that.
    return _between(-1 / _tables()["sizes"], -1 / n)


def weibull_pivots(n: IntArray) -> FloatArray:
    """Returns the simulated 2.5% and 97.5% quantiles that give a Weibull fit its bounds, for each sample size `n`.

    The first two columns are quantiles of the shape's pivotal quantity, and the last two are of the scale's. The
    Weibull distribution's `bounds` defines both quantities.
    """
    table = _tables()["weibull_pivots_times_root_n"]
    left, share = _size_interval(n)
    return (table[left] * (1 - share) + table[left + 1] * share) / np.sqrt(n)[:, None]


def anderson_darling_p_value(
    family: str, statistic: FloatArray, n: IntArray, shape: FloatArray | None = None
) -> FloatArray:
    """P(A² is at least `statistic`) when the family is right and its parameters were estimated."""
    tables = _tables()
    table = tables[family]
    left, share = _size_interval(n)
    if table.ndim == 2:
        points = table[left] * (1 - share) + table[left + 1] * share
    else:
        assert shape is not None
        row, across = _between(np.log(tables["gamma_shapes"]), np.log(np.nan_to_num(shape, nan=1.0)))
        smaller, larger = (
            table[at, left] * (1 - share) + table[at, left + 1] * share for at in (row, row + 1)
        )
        points = smaller * (1 - across) + larger * across
    # The log-odds of the p-value are nearly linear in A², so the last interval is extrapolated for larger statistics.
    odds = special.logit(tables["upper_tails"])
    column = np.clip((points < statistic[:, None]).sum(axis=1) - 1, 0, len(odds) - 2)
    each = np.arange(len(statistic))
    low, high = points[each, column], points[each, column + 1]
    return special.expit(odds[column] + (odds[column + 1] - odds[column]) * (statistic - low) / (high - low))
