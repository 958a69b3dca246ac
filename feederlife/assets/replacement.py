"""What a new unit costs in the long run, and the age at which replacing it costs least."""

import numpy as np
import polars as pl
from scipy import integrate

from feederlife.assets.remaining_life import AHEAD, EDGES
from feederlife.core.groups import FloatArray

# The search for the best replacement age stops at the age that only this share of units reach. A later replacement is
# no different from running to failure.
LAST_SURVIVORS = 1e-4


def equivalent_yearly_cost(
    failed_by: FloatArray, cost: FloatArray, extra_cost: FloatArray, discount_rate: float
) -> FloatArray:
    """What each new unit costs a year, capital included, if it is replaced at the best age.

    That is the least, over all ages, of (cost + extra_cost * discounted chance of failure) / discounted life so far.
    `extra_cost` is what a failure costs beyond a planned replacement. `failed_by` is the cumulative failure
    probability, with the shape (unit, EDGES). A unit with no life model gets NaN.
    """
    discount = np.exp(-discount_rate * AHEAD)
    failed = np.cumsum(np.diff(failed_by) * discount, axis=1)
    alive = 1 - (failed_by[:, 1:] + failed_by[:, :-1]) / 2
    lived = np.cumsum(alive * discount * np.diff(EDGES), axis=1)
    yearly = ((cost[:, None] + extra_cost[:, None] * failed) / lived).min(axis=1)
    return np.where(failed_by[:, -1] > 0, yearly, np.nan)


def replacement_age(shape: float, scale: float, cost_ratio: FloatArray, discount_rate: float) -> FloatArray:
    """The replacement age with the lowest yearly cost, or NaN if running to failure is cheaper.

    `cost_ratio` is the whole cost of a failure divided by the cost of a planned replacement. The best age solves:
    hazard * discounted life so far - discounted probability of failure = 1 / (cost_ratio - 1).
    """
    if shape <= 1:
        return np.full(len(cost_ratio), np.nan)
    ages = np.linspace(0, scale * (-np.log(LAST_SURVIVORS)) ** (1 / shape), 4001)
    hazard, alive = (
        shape / scale * (ages / scale) ** (shape - 1),
        np.exp(-((ages / scale) ** shape) - discount_rate * ages),
    )
    lived, failed = integrate.cumulative_trapezoid([alive, alive * hazard], ages, initial=0)
    return np.interp(
        1 / np.where(cost_ratio > 1, cost_ratio - 1, np.nan), hazard * lived - failed, ages, right=np.nan
    )


def replacement_ages(units: pl.DataFrame, discount_rate: float) -> pl.Series:
    """Returns the age in years at which replacing each unit gives the lowest yearly cost.

    It is NULL if the unit lacks a cost or a Weibull fit, or if running it to failure is cheaper.
    """
    ages = np.full(units.height, np.nan)
    rows = units.with_row_index().select(
        "index", "shape", "scale", ratio=pl.col("failure_cost") / pl.col("replacement_cost")
    )
    for (shape, scale), group in (
        rows.drop_nulls().filter(pl.col("ratio").is_finite()).group_by("shape", "scale")
    ):
        ages[group["index"].to_numpy()] = replacement_age(
            shape, scale, group["ratio"].to_numpy(), discount_rate
        )
    return pl.Series("economic_replacement_age_years", ages, nan_to_null=True)
