"""The life model of a transformer fleet.

It is fitted to the fleet's own failures. If there are too few, it starts from a typical life and updates that with the
failures on record.
"""

from datetime import date, timedelta
from typing import NamedTuple

import polars as pl

from feederlife.assets.fleet_fits import as_intervals, usable_fits, years_between
from feederlife.assets.health import expected_life
from feederlife.assets.interval_fit import fit_intervals
from feederlife.assets.lifetimes import SCHEMA
from feederlife.distributions.weibull import weibull_mean

# The typical mean life of each type of asset. The transformer's 60 years is CNAIM's normal expected life. If CNAIM
# gives a transformer another expected life, its ages are scaled to this one before fitting.
TYPICAL_LIFE_YEARS = {"transformer": 60.0, "breaker": 40.0}
# The Weibull shape that goes with a typical life.
TYPICAL_SHAPE = 3.5
# With fewer failures than this, a fit to them alone is less certain than a typical life.
ENOUGH_FAILURES = 20
# Failure records are taken to begin late if more than this many failures were expected before the first recorded one.
# With 7 expected, the probability of seeing none is about 0.001.
MISSED_FAILURES = 7

c = pl.col


class FleetLife(NamedTuple):
    """A fleet's life model.

    `fits` are rows of asset_lifetime_fits, and `source` and `note` say where they came from.
    """

    fits: pl.DataFrame
    source: str
    note: str | None = None
    # Whether the life is only a default, which neither the fleet's failures nor the settings have informed.
    is_placeholder: bool = False
    # Whether each unit's scale is to be multiplied by its `relative_life`.
    is_by_class: bool = False
    # The recorded lifetimes, which are used to test whether the kVA ratings have different hazards.
    lives: pl.DataFrame = pl.DataFrame(
        schema={"asset_id": pl.String, "failed": pl.Boolean, "age": pl.Float64, "entry": pl.Float64}
    )

    @property
    def mean_years(self) -> float:
        return self.fits.filter(category="all")["mean_life_years"].item()


def _typical_law(mean_years: float | None, asset_type: str = "transformer") -> tuple[float, float]:
    return TYPICAL_SHAPE, (mean_years or TYPICAL_LIFE_YEARS[asset_type]) / float(
        weibull_mean(TYPICAL_SHAPE, 1.0)
    )


def relative_life(transformers: pl.DataFrame) -> pl.Series:
    """Each transformer's expected life by CNAIM, which its health score also uses, divided by TYPICAL_LIFE_YEARS."""
    return pl.Series("relative_life", expected_life(transformers) / TYPICAL_LIFE_YEARS["transformer"])


def late_starts(
    assets: pl.DataFrame, fits: pl.DataFrame, typical_years: float | None, as_of: date
) -> dict[str, date]:
    """Estimates when failure records began, for each type of asset whose older failures are clearly missing.

    Only assets with no `observed_from` are considered.
    """
    starts = {}
    for (asset_type,), units in assets.filter(
        c("observed_from").is_null(), c("installed_on").is_not_null()
    ).group_by("asset_type"):
        failures = units["failed_on"].drop_nulls().sort()
        if len(failures):
            own = usable_fits(fits, asset_type, "failure", ENOUGH_FAILURES).filter(category="all")
            shape, scale = (
                own.select("shape", "scale").row(0) if own.height else _typical_law(typical_years, asset_type)
            )
            ages = years_between(
                c("installed_on"), pl.min_horizontal("retired_on", pl.lit(failures[0]))
            ).clip(lower_bound=0)
            if units.select(((ages / scale) ** shape).sum()).item() > MISSED_FAILURES:
                # Assume that the records began one mean interval between failures before the first recorded failure.
                starts[asset_type] = failures[0] - timedelta((as_of - failures[0]).days // len(failures) + 1)
    return starts


def transformer_fleet_life(
    transformers: pl.DataFrame,
    lives: pl.DataFrame,
    fits: pl.DataFrame,
    typical_years: float | None,
    has_records: bool,
) -> FleetLife:
    """Uses the fleet's own Weibull fit if it has enough failures, or else a typical life that its failures update.

    `has_records` is false if the register has no failure and no `observed_from`. Such a register may list only the
    survivors, so its lifetimes are not used.
    """
    own = usable_fits(fits, "transformer", "failure", ENOUGH_FAILURES)
    lives = lives.filter(pl.lit(has_records), asset_type="transformer", criterion="failure")
    if "all" in own["category"]:
        return FleetLife(own, "asset_register", lives=lives)
    typical = _typical_law(typical_years)
    scaled = lives.join(
        transformers.select("asset_id", relative_life(transformers)), on="asset_id", maintain_order="left"
    )
    scaled = scaled.with_columns(
        c("age", "sound_age", "entry") / (1 if typical_years else c("relative_life"))
    )
    fit = fit_intervals(as_intervals(scaled), typical)
    if "shape" not in fit:
        return transformer_fleet_life(transformers, lives, fits, typical_years, has_records=False)
    failures = int(lives["failed"].sum())
    update = (
        f", updated by the {failures} failure{'' if failures == 1 else 's'} on record"
        if lives.height
        else ", since no failure is on record"
    )
    start = f"of {typical_years:g} years" if typical_years else "for its class"
    note = f"the estimate is based on a typical life {start} (transformers.typical_life_years){update}"
    row = pl.DataFrame([fit], schema=SCHEMA).with_columns(category=pl.lit("all"))
    return FleetLife(
        row, "typical_life", note, typical_years is None and lives.is_empty(), typical_years is None, lives
    )
