"""Expected failures in a fleet over the next ten years, for budgets and spares."""

import numpy as np
import polars as pl
from scipy import stats

from feederlife.assets.remaining_life import PLANNED_EDGES, Outlook
from feederlife.core.bounds import TAIL
from feederlife.core.groups import FloatArray
from feederlife.core.results import MISSING_INPUT, Obstacle, judged, quiet
from feederlife.forecasting.spread import negative_binomial

YEARS = 10
STEPS_PER_YEAR = 12
TIMES = np.arange(1, YEARS * STEPS_PER_YEAR + 1) / STEPS_PER_YEAR


def monthly(curves: FloatArray) -> FloatArray:
    """From the last axis by PLANNED_EDGES to the same by TIMES."""
    return curves @ np.array([np.interp(TIMES, PLANNED_EDGES, each) for each in np.eye(len(PLANNED_EDGES))])


def yearly_failures(
    failed_by: FloatArray, new_failed_by: FloatArray, replaced: FloatArray | float = 0.0
) -> FloatArray:
    """Two rows of scenarios by years: failures among today's units, and among their replacements.

    `failed_by` is scenarios by TIMES. `replaced` has, likewise, the units renewed in each month before they fail.
    """
    first, new = (np.maximum(np.diff(curve, prepend=0), 0) for curve in (failed_by, monthly(new_failed_by)))
    renewed, installed = np.zeros(first.shape), first + replaced
    for month in range(1, len(TIMES)):
        renewed[:, month] = ((installed + renewed)[:, :month] * new[:, :month][:, ::-1]).sum(axis=1)
    return np.reshape([first, renewed], (2, -1, YEARS, STEPS_PER_YEAR)).sum(axis=3)


def count_bounds(totals: FloatArray) -> tuple[FloatArray, FloatArray]:
    """On each year's count, from scenarios by years: the error of the fit, and chance."""
    counts = stats.nbinom(
        *negative_binomial(totals[0], totals[0] + ((totals[1:] - totals[0]) ** 2).sum(axis=0))
    )
    return np.fmin(counts.ppf(TAIL), totals[0]), np.fmax(counts.isf(TAIL), totals[0])


@quiet
def fleet_failure_forecast(
    asset_type: str, outlook: Outlook, note: str | None = None, overdue: int = 0
) -> pl.DataFrame:
    """`overdue` units count in year 1."""
    first, renewed = yearly_failures(monthly(outlook.failed_by.sum(axis=1)), outlook.new_failed_by)
    totals, certain = first + renewed, overdue * (np.arange(YEARS) == 0)
    lower, upper = count_bounds(totals)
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
            "expected_first_failures": first[0] + certain,
            "expected_failures_lower": lower + certain,
            "expected_failures_upper": upper + certain,
        },
        Obstacle(
            np.full(YEARS, estimated == overdue), MISSING_INPUT, "no life model rests on this fleet's records"
        ),
    )
    return rows.with_columns(pl.col("reason").fill_null(pl.lit(note, pl.String))).filter(pl.col("assets") > 0)
