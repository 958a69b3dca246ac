"""Expected failures in a fleet over the next ten years, for budgets and spares."""

import numpy as np
import polars as pl
from scipy import interpolate, stats

from feederlife.assets.remaining_life import EDGES, Outlook
from feederlife.core.bounds import TAIL
from feederlife.core.groups import FloatArray
from feederlife.core.results import MISSING_INPUT, Obstacle, judged, quiet
from feederlife.forecasting.spread import negative_binomial

YEARS = 10
STEPS_PER_YEAR = 12
TIMES = np.arange(1, YEARS * STEPS_PER_YEAR + 1) / STEPS_PER_YEAR


def _yearly(failed_by: FloatArray, new_failed_by: FloatArray) -> FloatArray:
    """Failures in each year: among today's units, and among their replacements."""
    first, new = (
        np.maximum(np.diff(interpolate.pchip_interpolate(EDGES, curve, TIMES), prepend=0), 0)
        for curve in (failed_by, new_failed_by)
    )
    renewed = np.zeros(len(TIMES))
    for month in range(1, len(TIMES)):
        renewed[month] = (first + renewed)[:month] @ new[:month][::-1]
    return np.reshape([first, renewed], (2, YEARS, STEPS_PER_YEAR)).sum(axis=2)


@quiet
def fleet_failure_forecast(
    asset_type: str, outlook: Outlook, note: str | None = None, overdue: int = 0
) -> pl.DataFrame:
    """The bounds are those of the year's count: the error of the fit, and chance. `overdue` units count in year 1."""
    scenarios = np.array([_yearly(*curves) for curves in zip(outlook.failed_by, outlook.new_failed_by)])
    totals, certain = scenarios.sum(axis=1), overdue * (np.arange(YEARS) == 0)
    counts = stats.nbinom(
        *negative_binomial(totals[0], totals[0] + ((totals[1:] - totals[0]) ** 2).sum(axis=0))
    )
    estimated = outlook.units["remaining_life_years"].count()
    rows = judged(
        {
            "asset_type": asset_type,
            "years_ahead": np.arange(1, YEARS + 1),
            "assets": outlook.units.height,
            "assets_estimated": estimated,
        },
        {
            "expected_failures": totals[0] + certain,
            "expected_first_failures": scenarios[0, 0] + certain,
            "expected_failures_lower": np.minimum(counts.ppf(TAIL), totals[0]) + certain,
            "expected_failures_upper": np.maximum(counts.isf(TAIL), totals[0]) + certain,
        },
        Obstacle(
            np.full(YEARS, estimated == overdue), MISSING_INPUT, "no life model rests on this fleet's records"
        ),
    )
    return rows.with_columns(pl.col("reason").fill_null(pl.lit(note, pl.String))).filter(pl.col("assets") > 0)
