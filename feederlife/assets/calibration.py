"""The transformer failure rate: from the settings, else from the utility's own records, else a placeholder."""

from collections.abc import Mapping

import numpy as np
import polars as pl
from scipy import optimize

from feederlife.assets import DAYS_PER_YEAR
from feederlife.assets.fleet_fits import MIN_FAILURES_TO_USE, usable_fits
from feederlife.assets.transformer_model import TransformerModel
from feederlife.core.window import Window

PLACEHOLDER = "placeholder"
# A fitted mean beyond this is an artefact of extrapolating from very few failures.
MAX_MEAN_LIFE_YEARS = 1000.0


def _mean_life_from_log(failures: pl.DataFrame, register: pl.DataFrame, window: Window) -> float | None:
    """Years in service per failure, counting the transformers that never failed."""
    registered = failures.filter(
        pl.col("asset_id").is_null() | pl.col("asset_id").is_in(register["asset_id"].implode())
    )
    # A register that lacks most of the failed units is not the fleet that the log describes.
    if register.height and registered.height >= max(MIN_FAILURES_TO_USE, failures.height / 2):
        first = pl.max_horizontal("installed_on", pl.lit(window.first_day))
        last = pl.min_horizontal("failed_on", "retired_on", pl.lit(window.as_of))
        days = register.select(((last - first).dt.total_days() + 1).clip(lower_bound=0).sum()).item()
        return days / DAYS_PER_YEAR / registered.height
    # Without a register the survivors are unseen, but repeat failures reveal their number:
    # the counts of the units that did fail follow a Poisson law with its zeros removed.
    named = failures["asset_id"].drop_nulls()
    if len(named) - named.n_unique() < MIN_FAILURES_TO_USE:
        return None
    per_unit = len(named) / named.n_unique()
    mean_count = optimize.brentq(lambda x: x / -np.expm1(-x) - per_unit, 1e-12, per_unit)
    return window.days / DAYS_PER_YEAR / mean_count


def choose_model(
    rates: Mapping[str, float],
    fits: pl.DataFrame,
    failures: pl.DataFrame,
    register: pl.DataFrame,
    window: Window,
) -> tuple[TransformerModel, str]:
    """The model and its `rate_source`. `failures` and `register` hold transformers only."""
    model = TransformerModel(**rates)  # type: ignore[arg-type]
    if "failure_rate" in rates:
        return model, "settings"
    fleet = usable_fits(fits, "transformer", "failure").filter(category="all")
    mean_lives = {
        "asset_register": fleet["mean_life_years"][0] if fleet.height else None,
        "outage_log": _mean_life_from_log(failures, register, window),
    }
    for source, years in mean_lives.items():
        if years and years < MAX_MEAN_LIFE_YEARS:
            return model.calibrated(years), source
    return model, PLACEHOLDER
