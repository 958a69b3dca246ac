"""Remaining life from age and evidence: the Weibull's tail, reweighted by how well each life fits the tests."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy import special

from feederlife.assets.lifetimes import AgedUnits
from feederlife.core.bounds import Z
from feederlife.core.groups import FloatArray
from feederlife.core.results import quiet

# Years ahead, at the edges of the cells in which a life may end.
EDGES = np.concatenate(
    [
        [0, 0.05, 0.12, 0.25, 0.5, 0.75, 1, 1.5],
        np.arange(2, 10),
        np.arange(10, 40, 2),
        np.arange(40, 100, 5),
        [100, 115, 130, 160, 200, 300],
    ]
)
AHEAD = (EDGES[1:] + EDGES[:-1]) / 2
LAW = ("shape", "scale", "shape_error", "scale_error", "parameter_correlation")
UNITS_AT_A_TIME = 2000
# The fitted model, and then each of its three uncertain directions moved by one standard error.
SCENARIOS = 4
FIGURES = (
    "remaining_life_years",
    *(f"life_p{percent}_years" for percent in (10, 50, 90)),
    *(f"failure_probability_{years}y{side}" for years in (1, 5) for side in ("", "_lower", "_upper")),
)

# For some units, and lives that end at these ages, how likely their tests are. True moves the evidence by an error.
Evidence = Callable[[pl.DataFrame, FloatArray, bool], FloatArray]


class Outlook(NamedTuple):
    units: pl.DataFrame
    # Scenarios by EDGES: how many of the units will have failed, and the chance that a new one will.
    failed_by: FloatArray
    new_failed_by: FloatArray


def cells(units: pl.DataFrame, shape: FloatArray, scale: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Units by cells: each cell's chance given the age alone, and the age in its middle.

    The first cell is the `unseen_years` just past, in which a breaker may have passed its limit unnoticed.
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


def _solve(units: pl.DataFrame, evidence: Evidence) -> tuple[FloatArray, FloatArray]:
    """Units by FIGURES, and the units' summed curves."""
    curves: list[FloatArray] = []
    fitted, lives = cells(units, *_moved_law(units, 0))
    usual, moved = (np.maximum(evidence(units, lives, is_moved), 1e-100) for is_moved in (False, True))
    for scenario in reversed(range(SCENARIOS)):
        by_age = cells(units, *_moved_law(units, scenario))[0] if scenario in (1, 2) else fitted
        chance = by_age * (moved if scenario == 3 else usual)
        chance /= chance.sum(axis=1, keepdims=True)
        curves.insert(0, np.minimum(chance.cumsum(axis=1), 1))
    # The exact mean by age alone corrects the small error of the cells.
    aged = AgedUnits(*units.select("age_years", "shape", "scale").to_numpy().T)
    exact = aged.mean_remaining_life() * (1 - by_age[:, 0])
    figures = [
        (chance[:, 1:] @ AHEAD) * np.nan_to_num(exact / (by_age[:, 1:] @ AHEAD)),
        *(_quantile(curves[0], share) for share in (0.1, 0.5, 0.9)),
    ]
    for years in (1, 5):
        chances = np.array([curve[:, np.searchsorted(EDGES, years)] for curve in curves])
        odds = special.logit(np.clip(chances, 1e-12, 1 - 1e-12))
        margin = Z * np.linalg.norm(odds[1:] - odds[0], axis=0)
        figures += [
            chances[0],
            np.minimum(special.expit(odds[0] - margin), chances[0]),
            np.maximum(special.expit(odds[0] + margin), chances[0]),
        ]
    return np.column_stack(figures), np.sum(curves, axis=1)


@quiet
def remaining_life(units: pl.DataFrame, evidence: Evidence) -> Outlook:
    """Adds FIGURES. `units` has `age_years`, `unseen_years` and LAW, and gets NULLs where it lacks an age or a law."""
    is_known = units.select(pl.all_horizontal(pl.col("age_years", *LAW).is_not_null())).to_series()
    known, figures = units.filter(is_known), np.full((units.height, len(FIGURES)), np.nan)
    failed_by, new_failed_by = np.zeros((2, SCENARIOS, len(EDGES)))
    if known.height:
        solved, curves = zip(*(_solve(part, evidence) for part in known.iter_slices(UNITS_AT_A_TIME)))
        figures[is_known.to_numpy()], failed_by = np.vstack(solved), np.sum(curves, axis=0)
        laws = known.group_by(LAW).len().sort(LAW)
        for scenario in range(SCENARIOS):
            shape, scale = _moved_law(laws, scenario)
            new_failed_by[scenario] = (
                -np.expm1(-((EDGES[:, None] / scale) ** shape)) @ laws["len"].to_numpy() / known.height
            )
    columns = (pl.Series(name, column, nan_to_null=True) for name, column in zip(FIGURES, figures.T))
    return Outlook(units.with_columns(columns), failed_by, new_failed_by)
