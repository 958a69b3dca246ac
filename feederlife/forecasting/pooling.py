"""The forecasting model: each feeder's failure rate, shrunk toward that of similar feeders.

Counts are taken in blocks of 30 days. A feeder's rate has a gamma prior whose mean depends on its length
and line type. Clustering inflates every count's variance by one dispersion factor.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import special

from feederlife.core.groups import HOURS_PER_YEAR, FloatArray, IntArray
from feederlife.core.window import HOUR
from feederlife.log.outage_log import Fleet, instant
from feederlife.statistics.trends import SIGNIFICANCE, normal_p_value, q_value

BLOCK_DAYS = 30
BLOCK_YEARS = BLOCK_DAYS * 24 / HOURS_PER_YEAR
FITTING_ROUNDS = 25
# Feeders are never assumed to be closer than about 10% to their prior mean.
MIN_RELATIVE_VARIANCE = 0.01
# In a shorter record, a season looks like a trend.
MIN_TREND_YEARS = 2.0
MIN_TREND_FAILURES = 10
FLEET_TREND_SIGNIFICANCE = 0.01
MIN_TREND_FACTOR = 0.1


@dataclass(frozen=True, eq=False)
class Blocks:
    """Feeders by blocks, the last of which ends with the window."""

    counts: FloatArray
    years: FloatArray

    @classmethod
    def count(cls, fleet: Fleet, failures: pl.DataFrame) -> "Blocks":
        size = -(-fleet.window.days // BLOCK_DAYS)
        edges = fleet.window.midnights[
            np.maximum(fleet.window.days - BLOCK_DAYS * np.arange(size, -1, -1), 0)
        ]
        starts = failures.select(instant("started_at", fleet.window)).to_series().to_numpy()
        cell = failures["code"].to_numpy() * size + np.searchsorted(edges, starts, side="right") - 1
        counts = np.bincount(cell, minlength=len(fleet) * size).reshape(len(fleet), size).astype(float)
        return cls(counts, np.diff(np.maximum(edges, fleet.entries[:, None]), axis=1) / HOUR / HOURS_PER_YEAR)

    def span(self, first: int, stop: int) -> "Blocks":
        return Blocks(self.counts[:, first:stop], self.years[:, first:stop])

    def dispersion(self) -> float:
        """Variance over mean, from differences between neighbouring blocks, which a slow trend leaves alone."""
        is_full = self.years[:, :-1] > 0.99 * BLOCK_YEARS
        total = ((self.counts[:, 1:] + self.counts[:, :-1]) * is_full).sum()
        return max(float((np.diff(self.counts, axis=1) ** 2 * is_full).sum() / total), 1.0) if total else 1.0


@dataclass(frozen=True, eq=False)
class PooledRates:
    """Failures per year over the record, and the share of that by which the rate changes in a year."""

    rate: FloatArray
    relative_variance: FloatArray
    own_weight: FloatArray
    dispersion: float
    slope: FloatArray
    slope_variance: FloatArray
    years_since_centre: FloatArray
    trend_source: IntArray  # 0 none, 1 the fleet's, 2 the feeder's own

    def predict(self, years: FloatArray | float) -> tuple[FloatArray, FloatArray]:
        """The mean and variance of the number of failures in the next `years`."""
        reach = self.years_since_centre + years / 2
        steady = self.rate * years
        mean = steady * np.maximum(1 + self.slope * reach, MIN_TREND_FACTOR)
        uncertainty = mean**2 * self.relative_variance + (steady * reach) ** 2 * self.slope_variance
        return mean, self.dispersion * mean + uncertainty


def features(feeders: pl.DataFrame) -> FloatArray:
    """A constant, log length with a flag where it is unknown, and an indicator for each line type."""
    log_length = pl.when(pl.col("length_km") > 0).then(pl.col("length_km").log())
    line_types = feeders["line_type"].drop_nulls().unique().sort()
    columns = [
        (log_length - log_length.mean()).fill_null(0),
        log_length.is_null(),
        *(pl.col("line_type").eq_missing(name) for name in line_types),
    ]
    table = feeders.select(
        column.cast(pl.Float64).alias(str(i)) for i, column in enumerate(columns)
    ).to_numpy()
    return np.column_stack([np.ones(feeders.height), table])


def _prior(
    design: FloatArray, n: FloatArray, years: FloatArray, dispersion: float
) -> tuple[FloatArray, float]:
    """Each feeder's prior mean rate by negative binomial regression, and the relative variance about it."""
    coefficients = np.zeros(design.shape[1])
    coefficients[0] = np.log(n.sum() / years.sum())
    # A unit normal prior on each effect keeps a rare line type from being fitted to noise.
    penalty = np.diag([0.0] + [1.0] * (design.shape[1] - 1))
    variance = 1.0
    for _ in range(FITTING_ROUNDS):
        expected = np.exp(design @ coefficients) * years
        damping = 1 / (dispersion + variance * expected)
        information = (design.T * (expected * damping)) @ design + penalty
        score = design.T @ ((n - expected) * damping) - penalty @ coefficients
        coefficients += np.clip(np.linalg.solve(information, score), -1, 1)
        excess = (damping**2 * ((n - expected) ** 2 - dispersion * expected)).sum()
        variance = max(excess / ((damping * expected) ** 2).sum(), MIN_RELATIVE_VARIANCE)
    return np.exp(design @ coefficients), variance


def _fleet_slope(counts: FloatArray, expected: FloatArray, time: FloatArray) -> tuple[float, float]:
    """The fleet's relative change per year and its variance, or zeros unless it stands out from the
    block-to-block scatter, which includes storms and seasons."""
    used = expected > 0
    if used.sum() * BLOCK_YEARS < MIN_TREND_YEARS:
        return 0.0, 0.0
    ratio, weight = counts[used] / expected[used], expected[used]
    centred = time[used] - np.average(time[used], weights=weight)
    spread = (weight * centred**2).sum()
    slope = (weight * centred * ratio).sum() / spread
    freedom = used.sum() - 2
    variance = max((weight * (ratio - 1 - slope * centred) ** 2).sum() / freedom, 1.0) / spread
    is_real = 2 * special.stdtr(freedom, -abs(slope) / np.sqrt(variance)) < FLEET_TREND_SIGNIFICANCE
    return (float(slope), float(variance)) if is_real else (0.0, 0.0)


def pool(blocks: Blocks, design: FloatArray) -> PooledRates:
    """Needs at least one failure in `blocks`."""
    n, years, dispersion = blocks.counts.sum(axis=1), blocks.years.sum(axis=1), blocks.dispersion()
    prior, prior_variance = _prior(design, n, years, dispersion)
    shape = 1 / prior_variance + n / dispersion
    weight = 1 / (prior_variance * prior) + years / dispersion
    own_weight = years / dispersion / weight

    # The rate is taken as a straight line in time, which unlike an exponential cannot run away.
    time = BLOCK_YEARS * (np.arange(-blocks.counts.shape[1], 0) + 0.5)
    centre = np.nan_to_num(blocks.years @ time / years)
    spread = blocks.years @ time**2 / years - centre**2
    own_slope, own_variance = (blocks.counts @ time / n - centre) / spread, dispersion / (n * spread)
    is_testable = (years >= MIN_TREND_YEARS) & (n >= MIN_TREND_FAILURES)
    p_values = pl.DataFrame(
        {"p_value": np.where(is_testable, normal_p_value(own_slope / own_variance**0.5), np.nan)}
    )
    q_values = p_values.fill_nan(None).with_columns(family=0).select(q_value(["family"]).fill_null(1))
    has_own = q_values.to_series().to_numpy() < SIGNIFICANCE
    steady_rate = np.where(has_own, 0, np.nan_to_num(n / years))
    slope, slope_variance = _fleet_slope(
        blocks.counts[~has_own].sum(axis=0), steady_rate @ blocks.years, time
    )
    return PooledRates(
        rate=shape / weight,
        relative_variance=1 / shape + (1 - own_weight) ** 2 * dispersion / n.sum(),
        own_weight=own_weight,
        dispersion=dispersion,
        slope=np.where(has_own, own_slope, slope),
        slope_variance=np.where(has_own, own_variance, slope_variance),
        years_since_centre=-centre,
        trend_source=np.where(has_own, 2, int(slope != 0)),
    )
