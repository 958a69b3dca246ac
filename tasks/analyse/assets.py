"""Lifetime fits, remaining life and the worklist."""

import polars as pl

from feederlife.assets import fleet_fits
from feederlife.assets.breakers import breaker_remaining_life
from feederlife.assets.calibration import choose_model
from feederlife.assets.inspection import InspectionModel
from feederlife.assets.oil import OilRule
from feederlife.assets.outlook import fleet_failure_forecasts
from feederlife.assets.transformers import transformer_remaining_life, transformers_in_service
from feederlife.assets.worklist import WorklistRule, maintenance_worklist
from schemas.settings import Inspection
from schemas.tables import TABLES
from tasks.analyse.analysis import Analysis, Given, Tables
from tasks.analyse.plan import LOGGED_TRANSFORMERS

# Each asset's age and fate, for the report's probability plots.
LIFETIMES = "lifetimes"


def _records(given: Given) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The assets and inspections as they were known on `known_by`."""
    known_by, ends = given.plan.known_by, pl.col("failed_on", "retired_on")
    feeders = given.tables.read("feeders").select("feeder", feeder_customers="customers_served")
    # A breaker's failure reaches its whole feeder; a transformer's does not.
    whole_feeder = pl.when(pl.col("asset_type") == "breaker").then("feeder_customers")
    assets = (
        given.inputs.read("assets")
        .filter((pl.col("installed_on") <= known_by).fill_null(True))
        .join(feeders, on="feeder", how="left")
        .with_columns(
            pl.when(ends <= known_by).then(ends), pl.col("customers_served").fill_null(whole_feeder)
        )
        .drop("feeder_customers")
        .sort("asset_id")
    )
    return assets, given.inputs.read("inspections").filter(pl.col("inspected_on") <= known_by)


def _inspection_policies(settings: Inspection) -> pl.DataFrame:
    given = settings.model_dump(exclude_none=True)
    unset = set(Inspection.model_fields) - {*given, "inspection_rates", "split_first_stage"}
    return InspectionModel(**given).policies().with_columns(is_illustrative=bool(unset))


def estimate_asset_life(given: Given) -> Tables:
    settings, as_of = given.settings, given.window.as_of
    assets, inspections = _records(given)
    # Failures since the last outage count, so the survivors must be aged to the same day.
    last_event = assets.select(
        pl.max_horizontal(pl.lit(as_of), pl.col("failed_on").max(), pl.col("retired_on").max())
    ).item()
    lives = fleet_fits.lifetimes(assets, inspections, last_event)
    fits = fleet_fits.lifetime_fits(lives, settings.assets.min_category_failures)

    rates = settings.transformers.model_dump(exclude={"oil", "inspection"}, exclude_none=True)
    failures = given.tables.scan("failures").filter(component="transformer").select("asset_id").collect()
    model, rate_source = choose_model(
        rates, fits, failures, assets.filter(asset_type="transformer"), given.window
    )
    units = transformers_in_service(assets, given.tables.read(LOGGED_TRANSFORMERS))
    oil_rule = OilRule(**settings.transformers.oil.model_dump())
    transformers = transformer_remaining_life(units, inspections, fits, model, rate_source, oil_rule, as_of)
    if "maintenance_rate" not in rates:
        caveat = (
            f"the maintenance rate is a placeholder ({model.maintenance_rate} "
            "a year): set transformers.maintenance_rate"
        )
        transformers = transformers.with_columns(pl.col("reason").fill_null(caveat))
    breakers = breaker_remaining_life(fleet_fits.in_service(assets, "breaker"), inspections, fits, as_of)
    worklist = maintenance_worklist(transformers, breakers, WorklistRule(**settings.worklist.model_dump()))
    return {
        LIFETIMES: lives,
        "asset_lifetime_fits": fits,
        # These two also carry the register's columns, for the worklist and the forecast.
        "transformer_remaining_life": transformers.select(TABLES["transformer_remaining_life"].names),
        "breaker_remaining_life": breakers.select(TABLES["breaker_remaining_life"].names),
        "transformer_sensitivity": model.sensitivity().with_columns(rate_source=pl.lit(rate_source)),
        "inspection_policies": _inspection_policies(settings.transformers.inspection),
        "maintenance_worklist": worklist.drop("customers_served", "replacement_cost"),
        "fleet_failure_forecasts": fleet_failure_forecasts(transformers, breakers, model),
    }


ASSET_LIFE = Analysis(
    "Estimate asset life",
    estimate_asset_life,
    returns=(
        "asset_lifetime_fits",
        "transformer_remaining_life",
        "breaker_remaining_life",
        "transformer_sensitivity",
        "inspection_policies",
        "maintenance_worklist",
        "fleet_failure_forecasts",
        LIFETIMES,
    ),
    reads=("feeders", "failures", LOGGED_TRANSFORMERS),
    inputs=("assets", "inspections"),
    needs_feeders=False,
)
