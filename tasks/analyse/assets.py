"""Lifetime fits, laboratory results, remaining life and the worklist."""

from datetime import date, timedelta
from math import log1p

import polars as pl

from feederlife.assets import fleet_fits, laboratory
from feederlife.assets.breakers import breaker_remaining_life
from feederlife.assets.calibration import FleetLife, late_starts, transformer_fleet_life
from feederlife.assets.classes import with_classes, with_prices
from feederlife.assets.gas_status import gas_status
from feederlife.assets.health import paper_figures, transformer_health
from feederlife.assets.inspection import InspectionModel
from feederlife.assets.oil import OilRule, oil_limits
from feederlife.assets.outlook import classes_of, fleet_failure_forecast
from feederlife.assets.plans import plans
from feederlife.assets.programme import Programme, replacement_programme
from feederlife.assets.remaining_life import Outlook
from feederlife.assets.spares import spares_for
from feederlife.assets.transformer_model import TransformerModel
from feederlife.assets.transformers import transformer_remaining_life
from feederlife.assets.worklist import WorklistRule, asset_lines, maintenance_worklist
from feederlife.core.results import stacked
from schemas.asset_settings import Inspection, Transformers
from schemas.settings import Settings
from schemas.tables import TABLES
from schemas.tables.assets import BREAKER_TESTS, TRANSFORMER_TESTS
from tasks.plan.analysis import Analysis, Given, Tables, always
from tasks.plan.plan import LOGGED_TRANSFORMERS
from warehouse.results import empty_table

# The table of each asset's age and whether it failed, for the report's probability plots.
LIFETIMES = "lifetimes"
PLAN_TABLES = ("fleet_failure_forecasts", "replacement_plan", "replacement_budgets", "spares")
# The tables that are empty when there is no asset.
UNIT_TABLES = (
    "transformer_remaining_life",
    "transformer_gas_status",
    "transformer_health",
    "transformer_interruptions",
    "asset_tests",
    "breaker_remaining_life",
    "maintenance_worklist",
    "assets",
    "replacement_programme",
    *PLAN_TABLES,
)
# These tests fail below their limit, and the others above it.
LEAST_ALLOWED = ("dielectric_kv", "interfacial_tension_mn_m")
MARKOV_RATES = {"failure_rate", "maintenance_rate", "maintenance_completion_rate", "repair_rate"}

c = pl.col


def _records(given: Given) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Returns the assets and the inspections as they stood on `plan.known_by`, the last day of asset records to use.

    The assets include the transformers that the outage log names but the register lacks.
    """
    known_by, ends = given.plan.known_by, pl.col("failed_on", "retired_on", "overhauled_on")
    feeders = given.tables.read("feeders").select("feeder", feeder_customers="customers_served")
    # A breaker's failure cuts off its whole feeder, but a transformer's does not.
    whole_feeder = pl.when(pl.col("asset_type") == "breaker").then("feeder_customers")
    # In these columns, a register writes 0 for "not known".
    sizes = c("voltage_kv", "rated_kva", "replacement_cost", "failure_cost")
    assets = (
        given.inputs.read("assets")
        .filter((pl.col("installed_on") <= known_by).fill_null(True))
        .with_columns(
            pl.when(sizes > 0).then(sizes),
            # A date of failure or retirement overrides the flag is_in_service.
            pl.when(pl.coalesce("failed_on", "retired_on").is_null()).then("is_in_service"),
            installed_on=pl.coalesce("installed_on", "manufactured_on"),
            is_registered=True,
            made_on=pl.coalesce("manufactured_on", "installed_on"),
        )
        .join(feeders, on="feeder", how="left")
        .with_columns(
            pl.when(ends <= known_by).then(ends), pl.col("customers_served").fill_null(whole_feeder)
        )
        .drop("feeder_customers")
    )
    logged = (
        given.tables.read(LOGGED_TRANSFORMERS)
        .join(assets, on="asset_id", how="anti")
        .with_columns(asset_type=pl.lit("transformer"))
    )
    return with_classes(stacked([assets, logged])).sort("asset_id"), given.inputs.read("inspections").filter(
        pl.col("inspected_on") <= known_by
    )


def _inspection_policies(settings: Inspection) -> pl.DataFrame:
    """The inspection policies. None is marked as optimal while any of the model's inputs is still an example value."""
    given = settings.model_dump(exclude_none=True)
    optional = ("inspection_rates", "split_first_stage")
    unset = [name for name in Inspection.model_fields if name not in (*given, *optional)]
    policies = InspectionModel(**given).policies().with_columns(is_illustrative=bool(unset))
    if not unset:
        return policies.with_columns(reason=pl.lit(None, pl.String))
    reason = f"no policy is advised until [transformers.inspection] gives {', '.join(unset)}"
    return policies.with_columns(is_optimal=pl.lit(None, pl.Boolean), reason=pl.lit(reason))


def _fits(
    assets: pl.DataFrame, inspections: pl.DataFrame, settings: Settings, as_of: date
) -> tuple[pl.DataFrame, pl.DataFrame, bool]:
    """The lifetimes and their fits, and whether transformers' failures are recorded at all."""
    # Asset failures after the last outage also count, so the survivors' ages must run to the same day.
    last_event = assets.select(
        pl.max_horizontal(pl.lit(as_of), c("failed_on").max(), c("retired_on").max())
    ).item()
    lives = fleet_fits.lifetimes(assets, inspections, last_event)
    fits = fleet_fits.lifetime_fits(lives, settings.assets.min_category_failures)
    starts = late_starts(assets, fits, settings.transformers.typical_life_years, last_event)
    if starts:
        begun = assets.with_columns(
            c("observed_from").fill_null(
                c("asset_type").replace_strict(starts, default=None, return_dtype=pl.Date)
            )
        )
        lives = stacked(
            [
                fleet_fits.lifetimes(begun, inspections.clear(), last_event),
                lives.filter(c("criterion") != "failure"),
            ]
        )
        fits = fleet_fits.lifetime_fits(lives, settings.assets.min_category_failures)
    assumed = pl.when(criterion="failure").then(
        c("asset_type").replace_strict(starts, default=None, return_dtype=pl.Date)
    )
    note = pl.when(method="mle").then(
        pl.format("the failure records seem to begin late, so observed_from is assumed to be {}", assumed)
    )
    has_records = (
        assets.filter(asset_type="transformer")
        .select(pl.coalesce("failed_on", "observed_from").count() > 0)
        .item()
    )
    return lives, fits.with_columns(c("reason").fill_null(note), assumed_observed_from=assumed), has_records


def _markov_model(fleet: FleetLife, settings: Transformers) -> tuple[FleetLife, TransformerModel]:
    """Uses the configured Markov model, or else fits one to the fleet's mean life."""
    model = TransformerModel(**settings.model_dump(include=MARKOV_RATES, exclude_none=True))
    if settings.failure_rate is None:
        return fleet, model.calibrated(fleet.mean_years)
    caveat = (
        f"the maintenance rate is a placeholder ({model.maintenance_rate} a year): set "
        "transformers.maintenance_rate"
    )
    return FleetLife(fleet.fits, "settings", caveat if settings.maintenance_rate is None else None), model


def _interruptions(given: Given, transformers: pl.DataFrame) -> pl.DataFrame:
    """Counts each transformer's failures in the outage log.

    Faults such as blown fuses do not end its life, but many of them are a reason for an inspection.
    """
    failures = given.tables.scan("failures").select("asset_id", day="local_day").drop_nulls().collect()
    counts = failures.group_by("asset_id").agg(
        interruptions=pl.len(),
        interruptions_12_months=(c("day") > given.window.as_of - timedelta(365)).sum(),
        last_interrupted_on=c("day").max(),
    )
    return transformers.select("asset_id", "feeder").join(counts, on="asset_id", maintain_order="left")


def _asset_tests(
    tests: pl.DataFrame, inspections: pl.DataFrame, assets: pl.DataFrame, has_upgraded_paper: bool
) -> pl.DataFrame:
    """The rows of asset_tests: each day's last result of each test except the gases, or a breaker's worst result."""
    key = ["asset_id", "inspected_on"]
    registered = assets.select("asset_id", "asset_type", "voltage_kv", "voltage_drop_limit_mv")
    breakers = inspections.join(registered.filter(asset_type="breaker"), on="asset_id")
    oil = tests.join(registered, on="asset_id", maintain_order="left")
    limits, parts = oil_limits() | {"voltage_drop_mv": c("voltage_drop_limit_mv")}, []
    fails = {
        name: c(name) < limit if name in LEAST_ALLOWED else c(name) > limit for name, limit in limits.items()
    }
    fails["condition"] = c("condition") > 1
    fails["furan_ppm"] = paper_figures(has_upgraded_paper)["paper_band"] == "end of life"
    for rows, names, order in ((oil, TRANSFORMER_TESTS, key), (breakers, BREAKER_TESTS, [*key, "value"])):
        for name in names:
            own = rows.drop_nulls(name).select(
                *key,
                test=pl.lit(name),
                value=c(name).cast(pl.Float64),
                limit=limits.get(name, pl.lit(None)).cast(pl.Float64),
                is_failed=fails.get(name, pl.lit(None, pl.Boolean)),
            )
            parts.append(own.sort(order, maintain_order=True).unique(key, keep="last"))
    return pl.concat(parts).sort(*key, "test")


def _latest_gas(status: pl.DataFrame) -> pl.DataFrame:
    return (
        status.drop_nulls("gas_status")
        .unique("asset_id", keep="last")
        .select(
            "asset_id",
            "gas_status",
            "has_high_acetylene",
            "gas_multiple",
            "is_clearly_rising",
            "supported_fault",
            "gas_finding",
            sampled_on="inspected_on",
        )
    )


def _plan_tables(given: Given, outlooks: list[Outlook], programme: Programme, note: str | None) -> Tables:
    """Returns the tables of expected asset failures, planned replacements, budgets and spares.

    `note` says where the transformers' life model came from.
    """
    parts = []
    for outlook in outlooks:
        if classes := list(classes_of(outlook, programme.funded)):
            own_note = note if classes[0].facts["asset_type"] == "transformer" else None
            spares = [spares_for(each, **given.settings.spares.model_dump()) for each in classes]
            parts.append(
                (
                    fleet_failure_forecast(classes, own_note),
                    *plans(classes, programme.unfunded, given.window.as_of, own_note),
                    pl.DataFrame(spares, infer_schema_length=None),
                )
            )
    return {
        name: stacked([empty_table(name), *(part[place] for part in parts)])
        for place, name in enumerate(PLAN_TABLES)
    }


def _unit_tables(
    given: Given,
    assets: pl.DataFrame,
    inspections: pl.DataFrame,
    fits: pl.DataFrame,
    fleet: FleetLife,
    model: TransformerModel,
) -> Tables:
    settings, as_of = given.settings, given.window.as_of
    own, units = settings.transformers, assets.filter(asset_type="transformer")
    tests = laboratory.main_tank_tests(inspections, units, own.oil.gap_mm)
    gases = gas_status(laboratory.gas_samples(tests, units))
    transformers = transformer_remaining_life(
        laboratory.with_latest_results(units, tests, gases),
        tests,
        fleet,
        model,
        OilRule(**own.oil.model_dump(exclude={"gap_mm"})),
        as_of,
        own.has_upgraded_paper,
    )
    interruptions = _interruptions(given, transformers.units)
    health = transformer_health(transformers.units, own.has_upgraded_paper)
    breakers = breaker_remaining_life(fleet_fits.in_service(assets, "breaker"), inspections, fits, as_of)
    evidence = health.join(_latest_gas(gases), on="asset_id", how="left").join(
        interruptions.drop("feeder"), on="asset_id", how="left"
    )
    rule = WorklistRule(**settings.worklist.model_dump())
    discount_rate = log1p(settings.money.discount_rate)
    lines = asset_lines(evidence, breakers.units, rule, as_of, discount_rate)
    outlooks = [each._replace(units=with_prices(each.units)) for each in (transformers, breakers)]
    urgent = lines.filter("is_urgent").select("asset_id", finding="evidence")
    programme = replacement_programme(
        outlooks, urgent, settings.money.replacement_budget, discount_rate, as_of
    )
    worklist = maintenance_worklist(lines, programme, as_of)
    serving = worklist["asset_id"].implode()
    return {
        "assets": assets.filter("is_registered").with_columns(is_in_service=c("asset_id").is_in(serving)),
        "replacement_programme": programme.funded,
        **_plan_tables(given, outlooks, programme, fleet.note),
        "transformer_remaining_life": transformers.units,
        "transformer_gas_status": gases,
        "transformer_health": health,
        "transformer_interruptions": interruptions,
        "asset_tests": _asset_tests(tests, inspections, assets, own.has_upgraded_paper),
        "breaker_remaining_life": breakers.units,
        "maintenance_worklist": worklist,
    }


def estimate_asset_life(given: Given) -> Tables:
    own, (assets, inspections) = given.settings.transformers, _records(given)
    lives, fits, has_records = _fits(assets, inspections, given.settings, given.window.as_of)
    fleet, model = _markov_model(
        transformer_fleet_life(
            assets.filter(asset_type="transformer"), lives, fits, own.typical_life_years, has_records
        ),
        own,
    )
    tables = {
        "asset_lifetime_fits": fits,
        "transformer_sensitivity": model.sensitivity().with_columns(rate_source=pl.lit(fleet.source)),
        "inspection_policies": _inspection_policies(own.inspection),
    }
    if assets.is_empty():
        tables |= {name: empty_table(name) for name in UNIT_TABLES}
    else:
        tables |= _unit_tables(given, assets, inspections, fits, fleet, model)
    # Several tables also have intermediate columns, which are not published.
    return {LIFETIMES: lives} | {name: rows.select(TABLES[name].names) for name, rows in tables.items()}


ASSET_LIFE = Analysis(
    "Estimate asset life",
    estimate_asset_life,
    returns=(
        "asset_lifetime_fits",
        "transformer_sensitivity",
        "inspection_policies",
        *UNIT_TABLES,
        LIFETIMES,
    ),
    reads=("feeders", "failures", LOGGED_TRANSFORMERS),
    inputs=("assets", "inspections"),
    applies=always,
)
