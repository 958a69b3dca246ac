"""One list of transformers and breakers, in the order of work, each with an action, a due date and a reason."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from feederlife.assets import DAYS_PER_YEAR
from feederlife.assets.replacement import replacement_ages

c = pl.col
SHARED = ("asset_id", "asset_type", "feeder", "customers_served", "replacement_cost")
# The days allowed for an action.
WEEK, MONTH, QUARTER, HALF_YEAR, YEAR = 7, 30, 90, 180, 365
FAR_OVER, NEARLY_OVER = 1.25, 0.9
FAULT_FAMILIES = {
    "PD": "partial discharge",
    "D": "arcing",
    "T": "overheating",
    "DT": "arcing and overheating",
}


@dataclass(frozen=True)
class WorklistRule:
    inspect_probability: float = 0.05
    replace_probability: float = 0.25
    trip_limit_probability: float = 0.5
    inspection_interval_years: float = 3.0
    repeated_interruptions: int = 3


def _percent(probability: pl.Expr) -> pl.Expr:
    return (
        pl.when(probability < 0.001)
        .then(pl.lit("under 0.1%"))
        .otherwise(pl.format("{}%", (probability * 100).round(1)))
    )


def _first_that_applies(*rules: tuple[pl.Expr, str, int | pl.Expr | None, pl.Expr]) -> dict[str, pl.Expr]:
    """Each rule is a condition, an action, the days allowed for it, and why."""
    first = pl.coalesce(pl.when(rule[0]).then(number) for number, rule in enumerate(rules))
    return {
        "action": pl.coalesce(
            pl.when(first == number).then(pl.lit(rule[1])) for number, rule in enumerate(rules)
        ),
        "days_allowed": pl.coalesce(
            pl.when(first == number).then(rule[2]) for number, rule in enumerate(rules)
        ).cast(pl.Int64),
        "finding": pl.coalesce(pl.when(first == number).then(rule[3]) for number, rule in enumerate(rules)),
    }


def _transformer_lines(rows: pl.DataFrame, rule: WorklistRule) -> pl.DataFrame:
    """Nothing is replaced on a placeholder life alone."""
    chance, state, is_seen = (
        c("failure_probability_1y"),
        c("condition_state"),
        c("inspected_on").is_not_null(),
    )
    years_unseen = pl.min_horizontal("days", "days_since_gas") / DAYS_PER_YEAR
    test = c("state_source").replace_strict({"oil_test": "Oil test"}, default="Inspection")
    age = pl.format("; age {}", c("age_years").floor().cast(pl.Int64)).fill_null("")
    evidence = (
        pl.coalesce(
            pl.format("{} on {} gave state {}", test, "inspected_on", state),
            pl.format("Gas sample on {} gave status {}", "sampled_on", "gas_status"),
            pl.lit("No oil test on record"),
        )
        + age
    )
    family = pl.format(
        ", which points to {}", c("fault_family").replace_strict(FAULT_FAMILIES, default=None)
    ).fill_null("")
    gas = pl.format("Gas status {} on {}: {}{}", "gas_status", "sampled_on", "gas_finding", family)
    is_confirmed = (c("gas_status") == 3) & ~c("needs_confirmation")
    paper = pl.format(
        "Furans put its paper at DP {}, near the end of its life", c("paper_dp").round().cast(pl.Int64)
    )
    health = pl.format("Health score {} ({}){}", c("health_score").round(1), "health_band", age)
    interrupted = pl.format(
        "{} interruptions in 12 months: check its load and fuses", "interruptions_12_months"
    )
    is_known = is_seen | c("sampled_on").is_not_null()
    is_current = years_unseen <= rule.inspection_interval_years
    return rows.with_columns(
        **_first_that_applies(
            (is_confirmed & c("is_gassing"), "investigate", WEEK, gas),
            (c("is_gassing") | c("needs_confirmation"), "resample", MONTH, gas),
            (is_confirmed, "investigate", QUARTER, gas),
            (c("paper_band") == "end of life", "investigate", QUARTER, paper),
            ((chance >= rule.replace_probability) & ~c("is_placeholder"), "replace", QUARTER, evidence),
            (is_seen & (state == 3), "replace oil", QUARTER, evidence),
            (c("health_band") == "HI5", "investigate", QUARTER, health),
            (c("interruptions_12_months") >= rule.repeated_interruptions, "inspect", QUARTER, interrupted),
            (is_seen & (state == 2), "filter oil", HALF_YEAR, evidence),
            (c("gas_status") == 2, "resample", HALF_YEAR, gas),
            (c("health_band") == "HI4", "inspect", YEAR, health),
            (is_known & ~is_current, "inspect", YEAR, evidence + "; that test is out of date"),
            (chance >= rule.inspect_probability, "inspect", YEAR, evidence),
            (is_known, "nothing", None, evidence),
            ((c("state_source") == "age") & is_current, "nothing", None, pl.lit("Recently installed")),
            (pl.lit(True), "inspect", YEAR, evidence),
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
    within = pl.format(
        "{} is within {}{}",
        reading,
        against,
        pl.when("is_climbing").then(pl.lit(" and climbing")).otherwise(pl.lit("")),
    )
    state = pl.coalesce(pl.format("{}; {}", age, within.str.replace("C", "c")), within, age)
    over = pl.format("{} is {}% over {}", reading, (100 * (c("share") - 1)).round(1), against)
    # From a quarter at the limit down to a fortnight at 25% over.
    days_over = (QUARTER - (QUARTER - 2 * WEEK) * (c("share") - 1) / (FAR_OVER - 1)).floor()
    return rows.with_columns(
        is_placeholder=False,
        failure_probability_1y=either,
        basis=pl.when(by_trips > chance.fill_null(0)).then(pl.lit("trips")).otherwise("basis"),
        **_first_that_applies(
            (c("share") > FAR_OVER, "replace", WEEK, over),
            (c("is_over_limit"), "overhaul", days_over, over),
            (c("trips") > c("trip_limit"), "overhaul", QUARTER, trips),
            ((chance >= rule.replace_probability) & (c("basis") == "failure"), "replace", HALF_YEAR, state),
            (by_trips >= rule.trip_limit_probability, "overhaul", HALF_YEAR, trips),
            (chance >= rule.replace_probability, "overhaul", HALF_YEAR, state),
            (c("share") >= NEARLY_OVER, "inspect", HALF_YEAR, state),
            (
                either >= rule.inspect_probability,
                "inspect",
                YEAR,
                pl.when(by_trips > chance.fill_null(0)).then(trips).otherwise(state),
            ),
            (chance.is_not_null(), "nothing", None, state),
            (pl.lit(True), "inspect", YEAR, pl.format("No life estimate: {}", "reason")),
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
    transformers: pl.DataFrame, breakers: pl.DataFrame, rule: WorklistRule, as_of: date, discount_rate: float
) -> pl.DataFrame:
    kept = (
        *SHARED,
        "failure_probability_1y",
        "remaining_life_years",
        "basis",
        "is_placeholder",
        "action",
        "days_allowed",
        "finding",
    )
    lines = [
        rows.select(*kept, replacement_ages(rows, discount_rate))
        for rows in (_transformer_lines(transformers, rule), _breaker_lines(breakers, rule))
    ]
    chance = c("failure_probability_1y")
    outlook = (
        pl.when("is_placeholder", chance.is_not_null())
        .then(pl.lit("; its risk rests on a typical life, not on this fleet's record"))
        .when(chance < 1)
        .then(pl.format("; {} chance of failure within a year", _percent(chance)))
        .otherwise(pl.lit(""))
    )
    return (
        _with_consequence(pl.concat(lines, how="vertical_relaxed"))
        .with_columns(risk=chance * c("consequence"), reason=c("finding") + outlook + ".")
        .with_columns(
            due_on=pl.lit(as_of) + pl.duration(days="days_allowed"),
            urgency=pl.coalesce(
                *(
                    pl.when(c("days_allowed") <= days).then(pl.lit(name))
                    for name, days in (("now", MONTH), ("soon", QUARTER), ("this_year", YEAR))
                ),
                pl.lit("none"),
            ),
        )
        .sort(
            "due_on",
            "risk",
            "consequence",
            "asset_id",
            descending=[False, True, True, False],
            nulls_last=True,
        )
        .with_row_index("rank", offset=1)
        .drop("finding", "days_allowed", "customers_served", "replacement_cost")
    )
