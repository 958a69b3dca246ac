"""The sums that the trend tests and the power law need. Later failures can be added, so none has to be kept."""

from dataclasses import dataclass

import numpy as np

from feederlife.core.groups import FloatArray, Groups, IntArray
from feederlife.core.results import quiet

# A variance below this share of the mean square is rounding error.
ROUNDING = 1e-12


def variance(total: FloatArray, squares: FloatArray, count: IntArray) -> FloatArray:
    found = squares / count - (total / count) ** 2
    return np.where(found <= ROUNDING * squares / count, 0, found)


@dataclass(frozen=True, eq=False)
class TimeSums:
    """Each array has an entry for each subject. What a subject has had too few failures for is NaN."""

    end: FloatArray
    n: IntArray
    total: FloatArray
    first: FloatArray
    last: FloatArray
    # A failure at zero only marks the origin: ln(end / t) would be infinite. These three leave it out.
    n_after_zero: IntArray
    first_after_zero: FloatArray
    log_ratios: FloatArray
    # The gaps between failures are summed as their excess over the first, so that equal gaps give exactly nothing.
    first_gap: FloatArray
    last_excess: FloatArray
    excess: FloatArray
    excess_squares: FloatArray
    # Of each excess and the one before it.
    excess_products: FloatArray

    @classmethod
    def of(cls, times: Groups, end: FloatArray) -> "TimeSums":
        none, zero, unknown = (
            np.zeros(len(end), dtype=np.int64),
            np.zeros(len(end)),
            np.full(len(end), np.nan),
        )
        return cls(
            end, none, zero, unknown, unknown, none, unknown, zero, unknown, unknown, zero, zero, zero
        ).followed_by(times)

    @quiet
    def followed_by(self, times: Groups) -> "TimeSums":
        """`times` ascend in each group, and none is earlier than those already summed."""

        def before(values: FloatArray, carried: FloatArray) -> FloatArray:
            return np.where(times.is_first, times.spread(carried), np.roll(values, 1))

        def either(one: FloatArray, otherwise: FloatArray) -> FloatArray:
            return np.where(np.isnan(one), otherwise, one)

        gaps, later = times.values - before(times.values, self.last), times.keep_values(times.values > 0)
        first_gap = either(self.first_gap, times.with_values(gaps).keep_values(~np.isnan(gaps)).first())
        excess = gaps - times.spread(first_gap)
        known = np.nan_to_num(excess)
        return TimeSums(
            self.end,
            self.n + times.counts,
            self.total + times.sum(times.values),
            either(self.first, times.first()),
            either(times.last(), self.last),
            self.n_after_zero + later.counts,
            either(self.first_after_zero, later.first()),
            self.log_ratios + later.sum(np.log(later.spread(self.end) / later.values)),
            first_gap,
            either(times.with_values(excess).last(), self.last_excess),
            self.excess + times.sum(known),
            self.excess_squares + times.sum(known**2),
            self.excess_products + times.sum(known * before(known, np.nan_to_num(self.last_excess))),
        )

    @property
    def mean_gap(self) -> FloatArray:
        return self.first_gap + self.excess / (self.n - 1)
