"""Fits the forecast's variance, a·m + (b + u)·m² for a mean m, to the errors of earlier forecasts.

`a` allows for failures that come in clusters, and `b` for months that are bad for all feeders. `u` is the relative
variance of the estimate m, and is not fitted here.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from feederlife.core.groups import FloatArray

# All the pairs of a and b that are tried.
A, B = (
    grid.ravel()
    for grid in np.meshgrid(
        [1, 1.1, 1.25, 1.5, 1.75, 2, 2.5, 3, 4, 5, 7, 10],
        [0.003, 0.01, 0.03, 0.06, 0.1, 0.15, 0.22, 0.33, 0.5, 0.75, 1.2, 2],
    )
)
# The prior's central value of b. It decides b when there is no earlier forecast.
USUAL_B = 0.1
# To save time, a and b are fitted to an evenly spaced sample of at most this many feeders.
MOST_FEEDERS = 400
# A period with over this many times the forecast failures, plus 10, is not used to fit a and b. Such a disaster says
# little about the next period.
CATASTROPHE = 2.5
# The probability that a forecast is an outlier, as when a feeder is renamed. Outliers have their own a and b, so that
# they do not widen the other intervals.
WILD_CHANCE = 0.01
# The value of a for outliers.
WILD_A = 3
# The value of b for outliers.
WILD_B = 2


class Prediction(NamedTuple):
    """Each feeder's forecast number of failures, m, whose variance is modelled as a·m + (b + u)·m².

    `relative_variance` is u, the uncertainty of m itself. `dispersion` is the prior value of a.
    """

    mean: FloatArray
    relative_variance: FloatArray
    dispersion: float

    def spread(self, evidence: Sequence[FloatArray]) -> tuple[float, float]:
        """Returns the most probable a and b of the variance a·m + (b + u)·m².

        m is the forecast, and u is its own relative variance. `evidence` has an array for each earlier forecast: the
        log-likelihood of the failures that really followed it, under each candidate pair of a and b.
        """
        prior = -0.5 * (np.log(A / self.dispersion) / 0.5) ** 2 - 0.5 * (np.log(B / USUAL_B) / 1.5) ** 2
        best = np.argmax(prior + sum(evidence))
        return A[best], B[best]

    def variance(self, evidence: Sequence[FloatArray]) -> FloatArray:
        a, b = self.spread(evidence)
        return a * self.mean + (b + self.relative_variance) * self.mean**2

    def evidence(self, actual: FloatArray) -> FloatArray:
        """Returns the log-likelihood of the `actual` failures for each pair of the variance parameters a and b."""
        known = np.flatnonzero(self.mean > 0)
        if actual[known].sum() > CATASTROPHE * self.mean[known].sum() + 10:
            return np.zeros(len(A))
        known = known[:: len(known) // MOST_FEEDERS + 1]
        mean, counts = self.mean[known, None], actual[known, None]
        usual = log_chance(counts, mean, A * mean + (B + self.relative_variance[known, None]) * mean**2)
        wild = log_chance(counts, mean, WILD_A * mean + WILD_B * mean**2)
        return np.logaddexp(usual, np.log(WILD_CHANCE) + wild).sum(axis=0)


def negative_binomial(mean: FloatArray, variance: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Returns the negative binomial's size and probability for this mean and variance.

    If the variance equals the mean, the result is the Poisson limit.
    """
    probability = np.minimum(np.nan_to_num(mean / variance, nan=1.0), 1 - 1e-8)
    return np.maximum(mean, 1e-12) * probability / (1 - probability), probability


def log_chance(actual: FloatArray, mean: FloatArray, variance: FloatArray) -> FloatArray:
    size, probability = negative_binomial(mean, variance)
    ways = special.gammaln(actual + size) - special.gammaln(size) - special.gammaln(actual + 1)
    return ways + size * np.log(probability) + actual * np.log1p(-probability)
