"""Knows columns by arithmetic, where their headings are not understood."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from tasks.read.layout.profile import Profile

FEWEST_ROWS_TO_COMPARE = 5
ROUNDING = 0.02
# An outage that is restored in steps loses less than its customers times its duration.
LEAST_SHARE_EQUAL = 0.6


def is_length_of_time(amounts: pl.Series, minutes: pl.Series) -> bool:
    """Whether most of the amounts are these minutes, or the same in hours."""
    ratios = (amounts / minutes).to_numpy()
    known = ratios[np.isfinite(ratios)]
    return len(known) >= FEWEST_ROWS_TO_COMPARE and any(
        np.mean(np.abs(known * unit - 1) <= ROUNDING) >= LEAST_SHARE_EQUAL for unit in (1, 60)
    )


def find_multiplier(total: Profile, minutes: pl.Series, others: Iterable[Profile]) -> Profile | None:
    """The column of counts that gives `total` when it is multiplied by each outage's length."""
    counts = (each for each in others if each.is_count and each.distinct >= FEWEST_ROWS_TO_COMPARE)
    return next((each for each in counts if is_length_of_time(total.numbers / each.numbers, minutes)), None)
