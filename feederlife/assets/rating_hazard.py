"""Adjusts the transformers' hazard by kVA rating, if the recorded failures show that the ratings differ.

Each rating multiplies the fleet's hazard by (a + O) / (a + E). O is the rating's observed failures, and E is the number
expected at its units' ages. This is the posterior mean under a gamma prior of strength a, which is fitted across the
ratings. The Weibull shape is fitted again at the same time, because a mix of short and long lives makes the fleet's
shape too low.
"""

from typing import NamedTuple

import numpy as np
import polars as pl
from scipy import optimize, special

from feederlife.assets.calibration import ENOUGH_FAILURES
from feederlife.core.groups import BoolArray, FloatArray, IntArray

# Ratings differ only if that raises the log-likelihood by this much. Chance alone does so in under 5% of fleets.
LEAST_EVIDENCE = 1.353
# The prior standard deviation of the change in log shape. It matters only where the ages hardly differ.
SHAPE_LEEWAY = 0.3
# The bounds on the three fitted values. They are the logarithms of: the factor on the Weibull shape, the ratings' mean
# hazard, and the prior's strength.
LIMITS = [(-1.5, 1.5), (-6, 6), (-3, 10)]

c = pl.col


class _Record(NamedTuple):
    """Each unit's rating, numbered from 0, and its lifetime. Ages are divided by the unit's Weibull scale."""

    rating: IntArray
    failed: BoolArray
    age: FloatArray
    entry: FloatArray
    shape: float

    def by_rating(self, values: FloatArray | BoolArray) -> FloatArray:
        return np.bincount(self.rating, values).astype(float)

    @property
    def failures(self) -> FloatArray:
        return self.by_rating(self.failed)

    def expected(self, shape: float) -> FloatArray:
        return self.by_rating(self.age**shape - self.entry**shape)

    def expected_log_age(self, shape: float) -> FloatArray:
        """The derivative of each kVA rating's expected failures with respect to the Weibull shape."""
        at_end, at_entry = (special.xlogy(ages**shape, ages) for ages in (self.age, self.entry))
        return self.by_rating(at_end - at_entry)

    def cost(self, values: FloatArray) -> float:
        """The negative log-likelihood of the recorded lives, plus a penalty for moving the shape from the fleet's.

        `values` are the logarithms of a factor on the shape, a factor on every unit's hazard, and the strength of the
        gamma prior. If only the first is given, all kVA ratings have the same hazard.
        """
        shape, failures = self.shape * np.exp(values[0]), self.failures
        expected, total = self.expected(shape), failures.sum()
        likelihood = total * np.log(shape / expected.sum()) + shape * np.log(self.age[self.failed]).sum()
        likelihood -= (values[0] / SHAPE_LEEWAY) ** 2 / 2
        if len(values) == 1:
            return total - likelihood
        level, strength = np.exp(values[1:])
        expected *= level * total / expected.sum()
        by_rating = (
            special.gammaln(strength + failures)
            - special.gammaln(strength)
            + strength * np.log(strength)
            - (strength + failures) * np.log(strength + expected)
        )
        return -likelihood - total * np.log(level) - by_rating.sum()


def _with_own_laws(units: pl.DataFrame) -> pl.DataFrame:
    """Gives each rating its own Weibull parameters, if the ratings differ.

    All `units` have a rating and share one fit.
    """
    record = _Record(
        units["nominal_kva"].rank("dense").to_numpy().astype(int) - 1,
        units["has_failed"].to_numpy(),
        (units["life_age"] / units["scale"]).to_numpy(),
        (units["life_entry"] / units["scale"]).to_numpy(),
        units["shape"][0],
    )
    failures = record.failures
    if failures.sum() < ENOUGH_FAILURES or len(failures) < 2:
        return units
    alike, apart = (
        optimize.minimize(record.cost, np.zeros(size), method="L-BFGS-B", bounds=LIMITS[:size])
        for size in (1, 3)
    )
    if not alike.fun - apart.fun > LEAST_EVIDENCE:
        return units
    steeper, level, strength = np.exp(apart.x)
    shape = record.shape * steeper
    expected, log_ages = record.expected(shape), record.expected_log_age(shape)
    to_failures = level * failures.sum() / expected.sum()
    factor = level * (strength + failures) / (strength + to_failures * expected)
    # The rated units together keep the fleet's overall hazard. Their own failures could understate it, because a
    # register may give no rating for the units that are gone.
    log_scale = -np.log(factor * record.expected(record.shape).sum() / expected.sum()) / shape
    # An error in the shape rotates a rating's log hazard around the centre of the ages in its records.
    centre = (strength * log_ages.sum() / expected.sum() + to_failures * log_ages) / (
        strength + to_failures * expected
    )
    along = pl.lit((centre - log_scale)[record.rating]) * c("shape_error")
    across = c("scale_error") * (1 - c("parameter_correlation") ** 2).sqrt() / steeper
    scale_error = (along**2 + across**2).sqrt()
    return units.with_columns(
        shape=shape,
        scale=c("scale") * np.exp(log_scale)[record.rating],
        scale_error=scale_error,
        parameter_correlation=along / scale_error,
        rating_factor=factor[record.rating],
        rating_error=(strength + failures)[record.rating] ** -0.5,
    )


def with_rating_laws(transformers: pl.DataFrame, lives: pl.DataFrame) -> pl.DataFrame:
    """Adjusts each unit's Weibull parameters by the failures of its rating. A unit of unknown rating is unchanged.

    Adds `rating_factor`, which multiplies the hazard, and `rating_error`, the standard error of its logarithm.
    """
    own = lives.select("asset_id", has_failed="failed", life_age="age", life_entry="entry")
    units = (
        transformers.with_row_index("place")
        .join(own, on="asset_id", how="left")
        .with_columns(
            c("has_failed").fill_null(False),
            c("life_age", "life_entry").fill_null(0),
            rating_factor=1.0,
            rating_error=0.0,
        )
        .sort("place")
    )
    rated = units.drop_nulls("nominal_kva").partition_by("fit_category")
    parts = [units.filter(c("nominal_kva").is_null()), *map(_with_own_laws, rated)]
    return pl.concat(parts).sort("place").drop("place", "has_failed", "life_age", "life_entry")
