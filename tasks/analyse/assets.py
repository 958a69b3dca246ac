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
from tasks.analyse.plan import Plan


def _records(plan: Plan) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The assets and inspections as they were known on `known_by`."""
    known_by, ends = plan.known_by, pl.col("failed_on", "retired_on")
    feeders = plan.results.read("feeders").select("feeder", feeder_customers="customers_served")
    # A breaker's failure reaches its whole feeder; a transformer's does not.
    whole_feeder = pl.when(pl.col("asset_type") == "breaker").then("feeder_customers")
    assets = (
        plan.results.read("assets")
        .filter((pl.col("installed_on") <= known_by).fill_null(True))
        .join(feeders, on="feeder", how="left")
        .with_columns(
            pl.when(ends <= known_by).then(ends), pl.col("customers_served").fill_null(whole_feeder)
        )
        .drop("feeder_customers")
        .sort("asset_id")
    )
    return assets, plan.results.read("inspections").filter(pl.col("inspected_on") <= known_by)


def _inspection_policies(settings: Inspection) -> pl.DataFrame:
    given = settings.model_dump(exclude_none=True)
    unset = set(Inspection.model_fields) - {*given, "inspection_rates", "split_first_stage"}
    return InspectionModel(**given).policies().with_columns(is_illustrative=bool(unset))


def analyse_assets(plan: Plan) -> None:
    settings, results, as_of = plan.project.settings, plan.results, plan.window.as_of
    assets, inspections = _records(plan)
    # Failures since the last outage count, so the survivors must be aged to the same day.
    last_event = assets.select(
        pl.max_horizontal(pl.lit(as_of), pl.col("failed_on").max(), pl.col("retired_on").max())
    ).item()
    lives = fleet_fits.lifetimes(assets, inspections, last_event)
    fits = fleet_fits.lifetime_fits(lives, settings.assets.min_category_failures)

    rates = settings.transformers.model_dump(exclude={"oil", "inspection"}, exclude_none=True)
    failures = results.scan("failures").filter(component="transformer").select("asset_id").collect()
    model, rate_source = choose_model(
        rates, fits, failures, assets.filter(asset_type="transformer"), plan.window
    )
    units = transformers_in_service(assets, results.read("logged_transformers"))
    oil_rule = OilRule(**settings.transformers.oil.model_dump())
    transformers = transformer_remaining_life(units, inspections, fits, model, rate_source, oil_rule, as_of)
    if "maintenance_rate" not in rates:
        caveat = (
            f"the maintenance rate is a placeholder ({model.maintenance_rate} "
            "a year): set transformers.maintenance_rate"
        )
        transformers = transformers.with_columns(pl.col("reason").fill_null(caveat))
    breakers = breaker_remaining_life(fleet_fits.in_service(assets, "breaker"), inspections, fits, as_of)
    tables = {
        "lifetimes": lives,
        "asset_lifetime_fits": fits,
        "transformer_remaining_life": transformers,
        "transformer_sensitivity": model.sensitivity().with_columns(rate_source=pl.lit(rate_source)),
        "inspection_policies": _inspection_policies(settings.transformers.inspection),
        "breaker_remaining_life": breakers,
        "maintenance_worklist": maintenance_worklist(
            transformers, breakers, WorklistRule(**settings.worklist.model_dump())
        ),
        "fleet_failure_forecasts": fleet_failure_forecasts(transformers, breakers, model),
    }
    for name, table in tables.items():
        results.write(name, table)
