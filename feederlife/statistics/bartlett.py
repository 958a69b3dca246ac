"""Bartlett's test of whether gaps are exponential."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from feederlife.core.groups import FloatArray, Groups, label_columns, split
from feederlife.core.results import DEGENERATE, Obstacle, beside, judged, quiet
from feederlife.distributions.fitting import sample_obstacles
from feederlife.statistics.trends import chi_square_p_value


def bartlett_statistic(n: FloatArray, total: FloatArray, log_total: FloatArray) -> FloatArray:
    """B = 2n (ln(mean t) - mean(ln t)) / (1 + (n + 1) / 6n): chi-square on n - 1 degrees of freedom."""
    return 2 * n * (np.log(total / n) - log_total / n) / (1 + (n + 1) / (6 * n))


@quiet
def run_bartlett(keys: pl.DataFrame, gaps: Groups, significance: float) -> pl.DataFrame:
    n, total = gaps.counts.astype(float), gaps.sum(gaps.values)
    statistic = np.maximum(bartlett_statistic(n, total, gaps.sum(gaps.logs)), 0)
    p_value = chi_square_p_value(statistic, n - 1)
    rows = judged(
        {"n": gaps.counts},
        {
            "rate": n / total,
            "bartlett_statistic": statistic,
            "p_value": p_value,
            "is_exponential": p_value >= significance,
        },
        *sample_obstacles(gaps),
        Obstacle(gaps.first() == 0, DEGENERATE, "a value is zero"),
    )
    return beside(keys, rows)


def exponential_tests(
    frame: pl.DataFrame, *, value: str, by: str | Sequence[str], significance: float = 0.10
) -> pl.DataFrame:
    """Bartlett's two-sided test of whether each group's gaps are exponential.

    For r gaps t, B = 2r (ln(mean t) - mean(ln t)) / (1 + (r + 1) / 6r) is chi-square on r - 1 degrees of
    freedom.

    Args:
        frame: One row for each gap between failures.
        value: The column of gaps.
        by: The column, or columns, that name each group.
        significance: The test rejects below this p-value.

    Returns:
        The columns of the table `exponential_tests`, with a row for each group.

    Source:
        Ebeling, An Introduction to Reliability and Maintainability Engineering (1997).

    Example:
        >>> gaps = pl.DataFrame({"feeder": "Ojo", "hours": [12, 150, 43, 310, 8, 95, 61, 221]})
        >>> exponential_tests(gaps, value="hours", by="feeder")["is_exponential"].item()
        True
    """
    return run_bartlett(*split(frame, value, label_columns(by)), significance)
