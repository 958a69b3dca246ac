"""Expected failures in each fleet over the next ten years, for budgets and spares."""

import numpy as np
import polars as pl

from feederlife.assets.calibration import PLACEHOLDER
from feederlife.assets.fleet_fits import aged
from feederlife.assets.transformer_model import TransformerModel
from feederlife.assets.transformers import STATE_COLUMNS
from feederlife.core.groups import FloatArray
from feederlife.core.results import MISSING_INPUT, Obstacle, judged, quiet, stacked

YEARS = 10
STEPS_PER_YEAR = 12
TIMES = np.arange(1, YEARS * STEPS_PER_YEAR + 1) / STEPS_PER_YEAR

# Failures in each month: among today's units, and among their replacements.
Monthly = tuple[FloatArray, FloatArray]


def _with_renewals(failed_by: FloatArray, new_failed_by: FloatArray) -> Monthly:
    # Once nearly all have failed, rounding can make the curve dip.
    first, new = (np.maximum(np.diff(curve, prepend=0), 0) for curve in (failed_by, new_failed_by))
    renewed = np.zeros(len(TIMES))
    for month in range(1, len(TIMES)):
        renewed[month] = (first + renewed)[:month] @ new[:month][::-1]
    return first, renewed


def _by_age(units: pl.DataFrame) -> list[Monthly]:
    curves = []
    for group in units.sort("fit_category").partition_by("fit_category"):
        # Many units share an age, and each distinct one is solved once.
        ages = group.group_by("age_years", "shape", "scale").len().sort("age_years")
        now, new = aged(ages), aged(ages.head(1).with_columns(age_years=0.0))
        failed_by = np.array([now.failure_probability(time) @ ages["len"].to_numpy() for time in TIMES])
        curves.append(
            _with_renewals(failed_by, np.concatenate([new.failure_probability(time) for time in TIMES]))
        )
    return curves


def _by_state(units: pl.DataFrame, model: TransformerModel) -> list[Monthly]:
    if units.is_empty():
        return []
    states = np.vstack([units.select(STATE_COLUMNS).to_numpy().mean(axis=0), model.in_state(1)])
    failed_by, new_failed_by = np.array([model.life.failure_probability(states, time) for time in TIMES]).T
    return [_with_renewals(failed_by * units.height, new_failed_by)]


def _fleet_rows(
    asset_type: str, size: int, estimated: int, curves: list[Monthly], overdue: int = 0
) -> pl.DataFrame:
    first, renewed = np.reshape(curves, (-1, 2, YEARS, STEPS_PER_YEAR)).sum(axis=(0, 3))
    first[0] += overdue
    facts = {
        "asset_type": asset_type,
        "years_ahead": np.arange(1, YEARS + 1),
        "assets": size,
        "assets_estimated": estimated + overdue,
    }
    figures = {"expected_failures": first + renewed, "expected_first_failures": first}
    unknown = Obstacle(
        np.full(YEARS, estimated == 0), MISSING_INPUT, "no life model rests on this fleet's records"
    )
    return judged(facts, figures, unknown)


@quiet
def fleet_failure_forecasts(
    transformers: pl.DataFrame, breakers: pl.DataFrame, model: TransformerModel
) -> pl.DataFrame:
    """Each asset counts on the same basis as on the worklist. Placeholder rates count for nothing."""
    by_age = transformers.filter(basis="weibull")
    by_state = transformers.filter(pl.col("rate_source") != PLACEHOLDER, basis="markov")
    sound = breakers.filter(~pl.col("is_over_limit"), pl.col("remaining_life_years").is_not_null())
    rows = [
        _fleet_rows(
            "breaker", breakers.height, sound.height, _by_age(sound), int(breakers["is_over_limit"].sum())
        ),
        _fleet_rows(
            "transformer",
            transformers.height,
            by_age.height + by_state.height,
            _by_age(by_age) + _by_state(by_state, model),
        ),
    ]
    return stacked(rows).filter(pl.col("assets") > 0)
