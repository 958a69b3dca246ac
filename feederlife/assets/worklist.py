"""One list of transformers and breakers, ranked by risk, each with an action and its reason."""

from dataclasses import dataclass

import polars as pl

from feederlife.assets import DAYS_PER_YEAR
from feederlife.assets.calibration import PLACEHOLDER

c = pl.col
SHARED = ("asset_id", "asset_type", "feeder", "customers_served", "replacement_cost")


@dataclass(frozen=True)
class WorklistRule:
    inspect_probability: float = 0.05
    replace_probability: float = 0.25
    trip_limit_probability: float = 0.5
    inspection_interval_years: float = 3.0


def _percent(probability: pl.Expr) -> pl.Expr:
    return (
        pl.when(probability < 0.001)
        .then(pl.lit("under 0.1%"))
        .otherwise(pl.format("{}%", (probability * 100).round(1)))
    )


def _first_that_applies(*rules: tuple[pl.Expr, str, pl.Expr]) -> dict[str, pl.Expr]:
    return {
        "action": pl.coalesce(pl.when(applies).then(pl.lit(action)) for applies, action, _ in rules),
        "finding": pl.coalesce(pl.when(applies).then(why) for applies, _, why in rules),
    }


def _transformer_lines(rows: pl.DataFrame, rule: WorklistRule) -> pl.DataFrame:
    by_age = c("basis") == "weibull"
    rows = rows.with_columns(
        failure_probability_1y=pl.when(by_age)
        .then("age_based_failure_probability_1y")
        .otherwise("failure_probability_1y"),
        remaining_life_years=pl.when(by_age).then("age_based_life_years").otherwise("remaining_life_years"),
        is_placeholder=~by_age & (c("rate_source") == PLACEHOLDER),
    )
    chance = pl.when(~c("is_placeholder")).then("failure_probability_1y")
    is_seen, years_unseen = c("inspected_on").is_not_null(), c("days") / DAYS_PER_YEAR
    evidence = pl.format(
        "{} on {} gave state {}",
        c("state_source").replace_strict({"oil_test": "Oil test"}, default="Inspection"),
        "inspected_on",
        "condition_state",
    )
    never_seen = pl.format(
        "No oil test on record{}",
        pl.format(" at age {}", c("age_years").floor().cast(pl.Int64)).fill_null(""),
    )
    is_new = (c("state_source") == "age") & (years_unseen <= rule.inspection_interval_years)
    return rows.with_columns(
        **_first_that_applies(
            (
                chance >= rule.replace_probability,
                "replace",
                pl.when(is_seen).then(evidence).otherwise(never_seen),
            ),
            (is_seen & (c("condition_state") == 3), "replace oil", evidence),
            (is_seen & (c("condition_state") == 2), "filter oil", evidence),
            (
                is_seen & (years_unseen > rule.inspection_interval_years),
                "inspect",
                evidence + ", and is out of date",
            ),
            (
                chance >= rule.inspect_probability,
                "inspect",
                pl.when(is_seen).then(evidence).otherwise(never_seen),
            ),
            (is_seen, "nothing", evidence),
            (is_new, "nothing", pl.lit("Recently installed")),
            (pl.lit(True), "inspect", never_seen),
        )
    )


def _breaker_lines(rows: pl.DataFrame, rule: WorklistRule) -> pl.DataFrame:
    """A breaker is due when its contacts wear out or it passes its trip limit, whichever comes first."""
    chance, by_trips = c("failure_probability_1y"), c("trip_limit_probability_1y")
    either = pl.coalesce(chance + (1 - chance) * by_trips, chance, by_trips)
    reading = pl.format("Contact drop {} mV on {}", c("voltage_drop_mv").round(1), "inspected_on")
    against = pl.format("its {} mV limit", "voltage_drop_limit_mv")
    trips = pl.format("{} short-circuit trips against a limit of {}", "trips", "trip_limit")
    age = pl.format("Age {}", c("age_years").floor().cast(pl.Int64))
    state = pl.coalesce(pl.format("{}; {} is within {}", age, reading.str.replace("C", "c"), against), age)
    is_far_over = c("voltage_drop_mv") > 1.25 * c("voltage_drop_limit_mv")
    return rows.with_columns(
        is_placeholder=False,
        failure_probability_1y=either,
        basis=pl.when(by_trips > chance.fill_null(0)).then(pl.lit("trips")).otherwise("basis"),
        **_first_that_applies(
            (is_far_over, "replace", pl.format("{} is more than 25% over {}", reading, against)),
            (c("is_over_limit"), "overhaul", pl.format("{} is over {}", reading, against)),
            ((chance >= rule.replace_probability) & (c("basis") == "failure"), "replace", state),
            (by_trips >= rule.trip_limit_probability, "overhaul", trips),
            (chance >= rule.replace_probability, "overhaul", state),
            (
                either >= rule.inspect_probability,
                "inspect",
                pl.when(by_trips > chance.fill_null(0)).then(trips).otherwise(state),
            ),
            (chance.is_not_null(), "nothing", state),
            (pl.lit(True), "inspect", pl.format("No life estimate: {}", "reason")),
        ),
    )


def _with_consequence(rows: pl.DataFrame) -> pl.DataFrame:
    """Everything on one list must be in one unit: cost if any asset has one, else customers."""
    customers, cost = c("customers_served").cast(pl.Float64), c("replacement_cost")
    is_cost = bool(rows["replacement_cost"].count())
    given = cost if is_cost else customers
    converted = customers * cost.median() / pl.when(customers.median() > 0).then(customers.median())
    choices = {
        "given": given,
        "from_customers": converted,
        "typical": pl.coalesce(given.median().over("asset_type"), given.median()),
        "unknown": pl.lit(1.0),
    }
    return rows.with_columns(
        consequence=pl.coalesce(choices.values()),
        consequence_unit=pl.lit("cost" if is_cost else "customers"),
        consequence_source=pl.coalesce(
            pl.when(v.is_not_null()).then(pl.lit(name)) for name, v in choices.items()
        ),
    )


def maintenance_worklist(
    transformers: pl.DataFrame, breakers: pl.DataFrame, rule: WorklistRule
) -> pl.DataFrame:
    kept = (
        *SHARED,
        "failure_probability_1y",
        "remaining_life_years",
        "basis",
        "is_placeholder",
        "action",
        "finding",
    )
    lines = [_transformer_lines(transformers, rule).select(kept), _breaker_lines(breakers, rule).select(kept)]
    chance = c("failure_probability_1y")
    outlook = (
        pl.when("is_placeholder")
        .then(pl.lit("; ranked on placeholder rates, not on this fleet's record"))
        .when(chance < 1)
        .then(pl.format("; {} chance of failure within a year", _percent(chance)))
        .otherwise(pl.lit(""))
    )
    return (
        _with_consequence(pl.concat(lines, how="vertical_relaxed"))
        .with_columns(risk=chance * c("consequence"), reason=c("finding") + outlook + ".")
        .sort("risk", "consequence", "asset_id", descending=[True, True, False], nulls_last=True)
        .with_row_index("rank", offset=1)
        .drop("finding")
    )
