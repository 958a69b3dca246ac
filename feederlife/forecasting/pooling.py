"""Calculates the forecast's mean: each feeder's share of the fleet's failures, times the fleet's seasonal rate.

Failures are counted in blocks of 30 days, and older blocks get less weight. A feeder's share is shrunk toward that of
feeders with a similar length and the same line type (gamma-Poisson empirical Bayes).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from scipy import special

from feederlife.core.groups import HOURS_PER_YEAR, BoolArray, FloatArray, IntArray
from feederlife.forecasting.own_course import own_courses
from feederlife.log.counts import DailyCounts

BLOCK_DAYS = 30
YEAR_BLOCKS = 12
BLOCK_YEARS = BLOCK_DAYS * 24 / HOURS_PER_YEAR
# The half-life, in years, of a block's weight in a feeder's share.
SHARE_MEMORY = 1.0
# The shorter half-life, in years, for a feeder whose rate has clearly changed.
CHANGED_MEMORY = 0.25
# The half-life, in years, of a block's weight in the fleet's level.
LEVEL_MEMORY = 2.0
# The number of recent blocks (half a year) that are compared with a feeder's earlier history.
CHANGE_BLOCKS = 6
# A feeder has clearly changed if those blocks differ from its history by more than this many standard errors.
CHANGE_ERRORS = 3.0
# Shrinking lowers a feeder's count by at most this many standard errors, because a feeder that is far worse than
# similar feeders is unlikely to be only unlucky.
MOST_SHRINKAGE_ERRORS = 1.5
# The number of iterations of each regression.
FITTING_ROUNDS = 25
# The smallest relative variance of the prior. Similar feeders are always assumed to differ by at least 10%.
MIN_RELATIVE_VARIANCE = 0.01
# The relative variance between similar feeders that is assumed when the data say little about it.
USUAL_VARIANCE = 1.0
# Seasons are fitted only with at least this many years of log.
MIN_SEASON_YEARS = 1.0
# A trend needs at least this many years of log. With fewer, it cannot be told apart from the seasons.
MIN_TREND_YEARS = 2.0
# The fleet's trend is used only if its p-value is below this.
FLEET_TREND_SIGNIFICANCE = 0.01
# The fleet's trend is dropped if its present level differs from the last year's level by this factor or more.
STEP = 2.0
# The prior standard deviation of each seasonal coefficient, on the log scale.
SEASON_PRIOR = 0.25


@dataclass(frozen=True, eq=False)
class Blocks:
    """The failures (`counts`) and the years observed (`years`), with shape (feeder, block).

    The last block ends with the window.
    """

    counts: FloatArray
    years: FloatArray
    # For a feeder that is in no register, the block in which the log first names it. For a registered feeder, -1.
    named_in: IntArray

    @classmethod
    def count(cls, daily: DailyCounts, weeks: pl.DataFrame) -> "Blocks":
        """Counts the failures in blocks. `weeks` is the result of `feeder_weeks`, in the fleet's order."""
        fleet, edges = daily.fleet, daily.fleet.window.spans_to_end(BLOCK_DAYS)
        first_day = weeks["first_day"].set(fleet.feeders["is_registered"], None).fill_null(-1).to_numpy()
        return cls(
            daily.summed(edges),
            fleet.observed_hours(edges) / HOURS_PER_YEAR,
            np.searchsorted(edges, first_day, side="right") - 1,
        )

    def before(self, origin: int) -> "Blocks":
        """Returns the blocks before `origin`. A feeder that the log had not yet named gets no time observed."""
        return Blocks(
            self.counts[:, :origin], self.years[:, :origin] * (self.named_in < origin)[:, None], self.named_in
        )

    @cached_property
    def known_in(self) -> IntArray:
        """The first block by which each feeder had been both observed and named."""
        unobserved_blocks = (self.years.cumsum(axis=1) == 0).sum(axis=1)
        return np.maximum(unobserved_blocks, self.named_in)

    @cached_property
    def ordinary_counts(self) -> FloatArray:
        """The counts with each feeder's extreme blocks capped, and without the failures that cause selection bias.

        A feeder that is in no register, and is known from a single failure, would make the rates too high: similar
        feeders with no failure are missing from the data. Such single failures estimate the failures of the feeders
        that the log has not named yet, so they are left out.
        """
        first = self.counts[np.arange(len(self.counts)), np.clip(self.named_in, 0, self.counts.shape[1] - 1)]
        is_lone = (self.named_in >= 0) & (first == 1) & (self.counts.sum(axis=1) == 1)
        # If these single failures are the only ones in the log, they are kept.
        is_left_out = is_lone & (self.counts.sum() > is_lone.sum())
        return _without_extremes(self.counts * ~is_left_out[:, None], 3)

    @property
    def ages(self) -> FloatArray:
        """The age of each block: the years from its middle to the end of the last block."""
        return BLOCK_YEARS * (np.arange(self.counts.shape[1], 0, -1) - 0.5)


@dataclass(frozen=True, eq=False)
class FleetCourse:
    """The fleet's failure rate relative to its average: a level, two seasonal harmonics, and a slope per year."""

    level: float
    harmonics: FloatArray
    slope: float

    def at(self, years_ahead: FloatArray) -> FloatArray:
        # The trend is linear, because an exponential one could grow without limit.
        return np.maximum(self.level + self.slope * years_ahead, 0.5 * self.level) * np.exp(
            _waves(years_ahead) @ self.harmonics
        )


@dataclass(frozen=True, eq=False)
class PooledRates:
    # Each feeder's failures per year when the fleet is at its average rate, and the relative variance of that estimate.
    rate: FloatArray
    relative_variance: FloatArray
    own_weight: FloatArray
    has_changed: BoolArray
    # The median over feeders of the variance of a block's count divided by its mean.
    dispersion: float
    course: FleetCourse
    # The trend of each feeder's share, as a fraction of the share per year.
    own_slope: FloatArray

    def _own_change(self, days: float) -> FloatArray:
        """The mean relative change in each feeder's rate over the next `days`, if its own trend continues linearly."""
        return self.own_slope * days / 365 / 2

    def yearly_rate(self, days: float) -> FloatArray:
        """The mean failures per year over the next `days`."""
        shares = self.rate * (1 + self._own_change(days))
        fleet = self.course.at((np.arange(60) + 0.5) / 60 * days / 365).mean()
        return shares * (self.rate.sum() / shares.sum()) * fleet

    def uncertainty(self, days: float) -> FloatArray:
        """The relative variance of `yearly_rate`. It includes the feeder's trend, which may either stop or speed up."""
        return self.relative_variance + self._own_change(days) ** 2


def features(feeders: pl.DataFrame) -> FloatArray:
    """Returns the regression's design matrix, with a row for each feeder.

    Its columns are a constant, the centred ln(length), a flag for an unknown length, and an indicator for each line
    type.
    """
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


def prior_rates(
    design: FloatArray, n: FloatArray, years: FloatArray, dispersion: float
) -> tuple[FloatArray, float]:
    """Fits a negative binomial regression of the failures `n` in `years` of exposure.

    Returns each feeder's prior mean rate, and the relative variance of the true rates around those means.
    """
    coefficients = np.zeros(design.shape[1])
    coefficients[0] = np.log(n.sum() / years.sum())
    # A unit normal prior on each effect keeps a rare line type from being fitted to noise.
    penalty = np.diag([0.0] + [1.0] * (design.shape[1] - 1))
    variance = USUAL_VARIANCE
    for _ in range(FITTING_ROUNDS):
        expected = np.exp(design @ coefficients) * years
        damping = 1 / (dispersion + variance * expected)
        information = (design.T * (expected * damping)) @ design + penalty
        score = design.T @ ((n - expected) * damping) - penalty @ coefficients
        coefficients += np.clip(np.linalg.solve(information, score), -1, 1)
        excess = (damping**2 * ((n - expected) ** 2 - dispersion * expected)).sum()
        # A few failures cannot prove that the feeders are alike, so USUAL_VARIANCE is added as one extra observation.
        variance = max(
            (excess + USUAL_VARIANCE) / (((damping * expected) ** 2).sum() + 1), MIN_RELATIVE_VARIANCE
        )
    return np.exp(design @ coefficients), variance


def _waves(years: FloatArray) -> FloatArray:
    angle = 2 * np.pi * years
    return np.column_stack([np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)])


def _without_extremes(counts: FloatArray, allowance: float) -> FloatArray:
    """Caps each block at 1.5 times the third largest, plus `allowance`. One hurricane may fill two blocks."""
    if counts.shape[-1] < 6:
        return counts
    third = np.partition(counts, -3, axis=-1)[..., -3:-2]
    return np.minimum(counts, 1.5 * third + allowance)


def _fleet_course(counts: FloatArray, expected: FloatArray, ages: FloatArray) -> FleetCourse:
    """Fits the fleet's level, seasons and trend by quasi-Poisson regression.

    The more the blocks scatter, the more the seasons are shrunk toward zero, and the less significant the trend is.
    """
    used = expected > 0
    counts, expected, time = counts[used], expected[used], -ages[used]
    years, harmonics = used.sum() * BLOCK_YEARS, np.zeros(4)
    if years >= MIN_SEASON_YEARS:
        design = np.column_stack([np.ones(len(time)), time - time.mean(), _waves(time)])
        penalty = np.diag([0, 1 if years >= MIN_TREND_YEARS else 400, *np.full(4, SEASON_PRIOR**-2)])
        fit = np.zeros(design.shape[1])
        for _ in range(FITTING_ROUNDS):
            mean = expected * np.exp(design @ fit)
            scatter = max(((counts - mean) ** 2 / mean).sum() / (len(time) - 4), 1.0)
            information = (design.T * mean) @ design / scatter + penalty
            fit += np.clip(
                np.linalg.solve(information, design.T @ (counts - mean) / scatter - penalty @ fit), -0.5, 0.5
            )
        harmonics = fit[2:]
    seasonal = expected * np.exp(_waves(time) @ harmonics)
    memory = 0.5 ** (-time / LEVEL_MEMORY)
    level, slope = (memory @ counts) / (memory @ seasonal), 0.0
    if years >= MIN_TREND_YEARS:
        error = np.sqrt(np.linalg.inv(information)[1, 1])
        if 2 * special.stdtr(len(time) - 6, -abs(fit[1]) / error) < FLEET_TREND_SIGNIFICANCE:
            slope = np.polyfit(time, counts / seasonal, 1, w=np.sqrt(seasonal))[0]
            level -= slope * np.average(time, weights=memory * seasonal)
            # If the line is far from the last year's level, the change was a step, or a fall that has ended. Use the
            # last year's level with no trend.
            latest = (counts[-YEAR_BLOCKS:].sum() + 0.5) / seasonal[-YEAR_BLOCKS:].sum()
            if not latest / STEP < level < latest * STEP:
                level, slope = latest, 0.0
    return FleetCourse(float(level), harmonics, float(slope))


def _dispersions(counts: FloatArray, exposure: FloatArray) -> FloatArray:
    """Estimates each feeder's dispersion: the variance of a block's count divided by its mean.

    It compares neighbouring blocks only, so a lasting change in the rate does not inflate it.
    """
    pair, weight = counts[:, 1:] + counts[:, :-1], exposure[:, 1:] + exposure[:, :-1]
    share = exposure[:, 1:] / np.maximum(weight, 1e-300)
    seen = ((counts[:, 1:] - pair * share) ** 2).sum(axis=1)
    by_chance = (pair * share * (1 - share)).sum(axis=1)
    typical = seen.sum() / by_chance.sum() if by_chance.sum() else 1.0
    typical = (
        min(typical, float(np.mean(seen[by_chance > 0] / by_chance[by_chance > 0])))
        if by_chance.any()
        else 1.0
    )
    return np.maximum((seen + 10 * typical) / (by_chance + 10), 1.0)


def _own_weights(n: FloatArray, expected: FloatArray, prior_variance: float, noise: float) -> FloatArray:
    """Returns the weight of each feeder's own failures against its gamma prior, from 0 to 1.

    The weight is raised where needed, so that shrinking lowers a high count by at most MOST_SHRINKAGE_ERRORS standard
    errors (limited translation).
    """
    most_pull = MOST_SHRINKAGE_ERRORS * np.sqrt(noise * n)
    least_weight = np.where(n - expected > most_pull, 1 - most_pull / (n - expected), 0)
    return np.maximum(expected / (expected + noise / prior_variance), least_weight)


def pool(blocks: Blocks, design: FloatArray) -> tuple[PooledRates, FloatArray]:
    """Estimates each feeder's failure rate, shrunk toward that of similar feeders. `design` comes from `features`.

    The second result is the feeder's share of all failures in each 30-day block, divided by its present share, with
    shape (feeder, block). `blocks` must hold at least one failure.
    """
    counts = blocks.ordinary_counts
    expected = np.nan_to_num(counts.sum(axis=1) / blocks.years.sum(axis=1)) @ blocks.years
    busy = np.nan_to_num(counts.sum(axis=0) / expected)
    counts = counts * np.nan_to_num(_without_extremes(busy, 3 / expected.max()) / busy)
    course = _fleet_course(counts.sum(axis=0), expected, blocks.ages)

    # Exposure is scaled by the fleet's failures in the same block, so that shared storms and seasons cancel.
    exposure = blocks.years * (counts.sum(axis=0) + 5) / (expected + 5)
    dispersions, memory = _dispersions(counts, exposure), 0.5 ** (blocks.ages / SHARE_MEMORY)
    late, early = (
        (np.arange(len(memory)) >= len(memory) - CHANGE_BLOCKS) * 1.0,
        memory * (np.arange(len(memory)) < len(memory) - CHANGE_BLOCKS),
    )
    ratio = (exposure @ late) / (exposure @ early)
    # The Anscombe transform, 2 sqrt(count + 3/8), gives a Poisson count a variance near 1 whatever its mean.
    step = 2 * (np.sqrt(counts @ late + 0.375) - np.sqrt(ratio * (counts @ early) + 0.375))
    has_changed = np.abs(step) > CHANGE_ERRORS * np.sqrt(dispersions * (1 + ratio))
    own = own_courses(counts, exposure, blocks.ages, dispersions, memory)
    n, years, years_as_now = (
        np.where(has_changed, each @ 0.5 ** (blocks.ages / CHANGED_MEMORY), each @ memory)
        for each in (counts, exposure, exposure * own.past)
    )
    # Weights below 1 reduce a sum's variance more than its mean, so the weighted counts have a smaller dispersion.
    dispersion = float(np.median(dispersions))
    noise = dispersion * float((memory**2).sum() / memory.sum())
    prior, prior_variance = prior_rates(design, n, years, noise)
    own_weight = _own_weights(n, prior * years, prior_variance, noise)
    uncertainty = 1 / (1 / prior_variance + n / noise) + (1 - own_weight) ** 2 * noise / n.sum()
    uncertainty += own.relative_variance
    shrunk = own_weight * n + (1 - own_weight) * prior * years
    rate, seen = np.where(years > 0, shrunk / years_as_now, prior), blocks.years.sum(axis=1)
    # Scale the rates to the fleet's average, because `course` already gives the fleet's present level.
    rate *= expected.sum() / (rate @ seen)
    has_changed |= own.chance_of_change > 0.5
    return PooledRates(rate, uncertainty, own_weight, has_changed, dispersion, course, own.slope), own.past
