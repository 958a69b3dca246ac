"""The age at which replacing a unit costs least in the long run."""

import numpy as np
import polars as pl
from scipy import integrate

from feederlife.core.groups import FloatArray

# Past the age that only this share of units reach, replacing is no different from running to failure.
LAST_SURVIVORS = 1e-4


def replacement_age(shape: float, scale: float, cost_ratio: FloatArray, discount_rate: float) -> FloatArray:
    """`cost_ratio` is a failure's whole cost over a planned replacement's. NaN means: run to failure.

    The yearly cost is least where hazard * discounted life so far - discounted chance of failure = 1 / (ratio - 1).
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
    """NULL where a unit lacks a cost or a life model, or is best run to failure."""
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
