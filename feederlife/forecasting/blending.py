"""Blends each feeder's pooled rate with its own unshrunk rate, by weights that did well in earlier forecasts.

Pooling assumes that feeders differ only moderately, and that all change at a similar speed. Blending corrects the
forecast for a log in which that is not true.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from feederlife.core.groups import FloatArray
from feederlife.forecasting.pooling import Blocks, PooledRates

# The weights that a blend can give to the feeder's own unshrunk rate.
WEIGHTS = np.array([0, 0.1, 0.3, 0.5, 0.7, 0.9])
# The half-lives, in years, with which the own rate is averaged. Each is combined with each of the WEIGHTS.
MEMORIES = (0.5, 4.0)


@dataclass(frozen=True, eq=False)
class Blends:
    """Candidate failure rates, each a weighted mean of a feeder's pooled rate and the rate of its own record alone.

    `rates` is in failures per year, with shape (feeder, blend). Every blend gives the same total for the fleet.
    """

    fit: PooledRates
    rates: FloatArray

    @classmethod
    def of(cls, fit: PooledRates, shares_then: FloatArray, past: Blocks) -> "Blends":
        counts, seen, rates = past.ordinary_counts, past.years.sum(axis=1), []
        for half_life in MEMORIES:
            memory = 0.5 ** (past.ages / half_life)
            own = np.where(seen > 0, (counts @ memory) / ((past.years * shares_then) @ memory), fit.rate)
            own *= (fit.rate @ seen) / (own @ seen)
            rates.append(np.outer(fit.rate, 1 - WEIGHTS) + np.outer(own, WEIGHTS))
        return cls(fit, np.hstack(rates))

    def evidence(self, actual: FloatArray, years: FloatArray) -> FloatArray:
        """Returns each blend's log-likelihood of how the `actual` failures were divided among the feeders."""
        failed = np.flatnonzero(actual * years)
        shares = self.rates[failed] / (years @ self.rates)
        return actual[failed] @ np.log(shares) / self.fit.dispersion

    def judged_by(self, evidence: Sequence[FloatArray]) -> PooledRates:
        """Averages the blends, each weighted by its likelihood.

        With no evidence, returns the pooled rates unchanged.
        """
        if not evidence:
            return self.fit
        belief = special.softmax(np.sum(evidence, axis=0))
        moved = belief @ np.tile(WEIGHTS, len(MEMORIES))
        own_weight = self.fit.own_weight + moved * (1 - self.fit.own_weight) * (self.fit.own_weight > 0)
        return replace(self.fit, rate=self.rates @ belief, own_weight=own_weight)
