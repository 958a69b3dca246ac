"""Remaining life from age and test results.

The Weibull distribution, given survival to the present age, is the prior. Each possible life is then weighted by the
likelihood of the unit's test results.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy import special

from feederlife.assets.lifetimes import AgedUnits
from feederlife.core.bounds import Z
from feederlife.core.groups import FloatArray
from feederlife.core.results import quiet

# The edges of the time intervals ("cells") in which a life may end, in years from now.
EDGES = np.concatenate(
    [
        [0, 0.05, 0.12, 0.25, 0.5, 0.75, 1, 1.5],
        np.arange(2, 10),
        np.arange(10, 40, 2),
        np.arange(40, 100, 5),
        [100, 115, 130, 160, 200, 300],
    ]
)
# The midpoint of each interval, in years from now.
AHEAD = (EDGES[1:] + EDGES[:-1]) / 2
# The columns that hold a unit's Weibull parameters (its "law"), the standard errors of their logarithms, and the
# correlation of those errors.
LAW = ("shape", "scale", "shape_error", "scale_error", "parameter_correlation")
UNITS_AT_A_TIME = 2000
# The part of EDGES for which each unit's failure curve is kept. The replacement plans need ten years.
PLANNED_EDGES = EDGES[EDGES <= 10]
# The number of scenarios. Scenario 0 is the fitted model. Each of the others moves one source of uncertainty by one
# standard error: the Weibull shape, the Weibull scale, and the model of the tests.
SCENARIOS = 4
FIGURES = (
    "remaining_life_years",
    *(f"life_p{percent}_years" for percent in (10, 50, 90)),
    *(f"failure_probability_{years}y{side}" for years in (1, 5) for side in ("", "_lower", "_upper")),
)

# Gives the likelihood of each unit's test results, for each age at which its life may end. If the last argument is
# true, it uses the model of the tests moved by one standard error.
Evidence = Callable[[pl.DataFrame, FloatArray, bool], FloatArray]
# Gives the cumulative hazard of a competing cause of failure, with shape (unit, EDGES).
Hazard = Callable[[pl.DataFrame], FloatArray]


class Outlook(NamedTuple):
    units: pl.DataFrame
    # Cumulative failure probability, with the shape (scenario, unit, PLANNED_EDGES). It is 0 with no estimate.
    failed_by: FloatArray
    # The same for new units, with the shape (scenario, law, EDGES). Each unit's column `law` says which is its own.
    new_failed_by: FloatArray


def cells(units: pl.DataFrame, shape: FloatArray, scale: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The probability, from age alone, that life ends in each time interval, and the age at the interval's midpoint.

    Both have the shape (unit, interval). The first interval is the past `unseen_years` since the last reading, in which
    a breaker may have passed its limit unnoticed.
    """
    age, unseen = (units[name].to_numpy()[:, None] for name in ("age_years", "unseen_years"))
    ages = np.hstack([np.maximum(age - unseen, 0), age + EDGES])
    hazard = (ages / scale[:, None]) ** shape[:, None]
    chance = np.exp(hazard[:, :1] - hazard[:, :-1]) * -np.expm1(-np.diff(hazard, axis=1))
    return chance, np.maximum((ages[:, 1:] + ages[:, :-1]) / 2, 1e-9)


def _moved_law(units: pl.DataFrame, scenario: int) -> tuple[FloatArray, FloatArray]:
    shape, scale, shape_error, scale_error, correlation = units.select(LAW).to_numpy().T
    along, across = scenario == 1, scenario == 2
    return shape * np.exp(along * shape_error), scale * np.exp(
        scale_error * (along * correlation + across * np.sqrt(1 - correlation**2))
    )


def _quantile(failed_by: FloatArray, share: float) -> FloatArray:
    rows, after = np.arange(len(failed_by)), np.clip((failed_by < share).sum(axis=1), 1, len(EDGES) - 1)
    low, high = failed_by[rows, after - 1], failed_by[rows, after]
    return (
        EDGES[after - 1]
        + np.clip(np.nan_to_num((share - low) / (high - low)), 0, 1) * np.diff(EDGES)[after - 1]
    )


def curves_given(units: pl.DataFrame, evidence: Evidence) -> tuple[FloatArray, FloatArray]:
    """Returns each unit's cumulative failure probability given its age and tests, with shape (scenario, unit, time).

    The times are EDGES, in years from now. Scenario 0 is the fitted model, and each other scenario moves one uncertain
    input by one standard error. The second result is a factor for each unit, which corrects its mean life for the error
    of using discrete time intervals.
    """
    curves: list[FloatArray] = []
    fitted, lives = cells(units, *_moved_law(units, 0))
    usual, moved = (np.maximum(evidence(units, lives, is_moved), 1e-100) for is_moved in (False, True))
    for scenario in reversed(range(SCENARIOS)):
        by_age = cells(units, *_moved_law(units, scenario))[0] if scenario in (1, 2) else fitted
        chance = by_age * (moved if scenario == 3 else usual)
        chance /= chance.sum(axis=1, keepdims=True)
        # If the gases or the paper show a fault, good oil cannot make the risk lower than the risk from age alone.
        least = by_age.cumsum(axis=1) * units["has_fault"].to_numpy()[:, None]
        curves.insert(0, np.clip(chance.cumsum(axis=1), np.minimum(least, 1), 1))
    aged = AgedUnits(*units.select("age_years", "shape", "scale").to_numpy().T)
    exact = aged.mean_remaining_life() * (1 - by_age[:, 0])
    return np.array(curves), np.nan_to_num(exact / (by_age[:, 1:] @ AHEAD))


def competing(curves: FloatArray, hazard: FloatArray) -> FloatArray:
    """Adds a competing cumulative hazard to failure curves, by multiplying the two survival probabilities."""
    return np.minimum(curves - (1 - curves) * np.expm1(-hazard), 1)


def figures_of(
    curves: FloatArray, correction: FloatArray | float = 1.0, own_error: FloatArray | float = 0.0
) -> FloatArray:
    """Returns each unit's mean remaining life, its percentiles, and its chances of failing within 1 and 5 years.

    The result has shape (unit, figure), in the order of FIGURES. `curves` and `correction` are as `curves_given`
    returns them. The bounds on the chances come from the spread of the scenarios, and from `own_error`, an additional
    standard error of the log hazard.
    """
    figures = [
        np.diff(curves[0], axis=1) @ AHEAD * correction,
        *(_quantile(curves[0], share) for share in (0.1, 0.5, 0.9)),
    ]
    for years in (1, 5):
        chances = curves[:, :, np.searchsorted(EDGES, years)]
        odds = special.logit(np.clip(chances, 1e-12, 1 - 1e-12))
        margin = Z * np.hypot(np.linalg.norm(odds[1:] - odds[0], axis=0), own_error)
        figures += [
            chances[0],
            np.minimum(special.expit(odds[0] - margin), chances[0]),
            np.maximum(special.expit(odds[0] + margin), chances[0]),
        ]
    return np.column_stack(figures)


def with_figures(units: pl.DataFrame, figures: FloatArray) -> pl.DataFrame:
    return units.with_columns(
        pl.Series(name, column, nan_to_null=True) for name, column in zip(FIGURES, figures.T)
    )


def _new_failed_by(laws: pl.DataFrame) -> FloatArray:
    moved = (_moved_law(laws, scenario) for scenario in range(SCENARIOS))
    return np.nan_to_num([-np.expm1(-((EDGES / scale[:, None]) ** shape[:, None])) for shape, scale in moved])


@quiet
def remaining_life(units: pl.DataFrame, evidence: Evidence, hazard: Hazard | None = None) -> Outlook:
    """Estimates each unit's remaining life and failure probabilities, which are NULL without an age or a Weibull fit.

    `units` has `age_years`, the Weibull parameters (LAW), `unseen_years` (the time in which it may have failed
    unnoticed), `has_fault` (its gases or paper show a fault) and `rating_error` (the standard error of the log hazard
    of its kVA rating). `evidence` gives the likelihood of its test results, and `hazard` any extra cumulative hazard.
    """
    laws = units.select(LAW).unique(maintain_order=True).with_row_index("law")
    units = units.join(laws, on=LAW, nulls_equal=True, maintain_order="left")
    known = units.with_row_index().drop_nulls(["age_years", *LAW])
    figures = np.full((units.height, len(FIGURES)), np.nan)
    failed_by = np.zeros((SCENARIOS, units.height, len(PLANNED_EDGES)))
    for part in known.iter_slices(UNITS_AT_A_TIME):
        (curves, correction), places = curves_given(part, evidence), part["index"].to_numpy()
        curves = competing(curves, hazard(part)) if hazard else curves
        figures[places], failed_by[:, places] = (
            figures_of(curves, correction, part["rating_error"].to_numpy()),
            curves[..., : len(PLANNED_EDGES)],
        )
    return Outlook(with_figures(units, figures), failed_by, _new_failed_by(laws))
