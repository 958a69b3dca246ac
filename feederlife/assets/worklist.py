"""One list of transformers and breakers, in the order of work, each with an action, a due date and a reason."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from feederlife.assets.fleet_fits import years_between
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


def _transformer_lines(rows: pl.DataFrame, rule: WorklistRule, as_of: date) -> pl.DataFrame:
    """Only a current test calls for more than a new one, and nothing is replaced on a placeholder life alone."""
    chance, state, limit = c("founded_probability"), c("confirmed_state"), rule.inspection_interval_years
    oil_age, gas_age, furan_age = (
        years_between(c(day), pl.lit(as_of)) for day in ("inspected_on", "sampled_on", "furan_on")
    )
    has_oil, has_gas, last_test = (
        oil_age <= limit,
        gas_age <= limit,
        pl.min_horizontal(oil_age, gas_age, furan_age),
    )
    age = pl.format("; age {}", c("age_years").floor().cast(pl.Int64)).fill_null("")
    oil = (
        pl.when(state_source="condition")
        .then(
            pl.format(
                "The inspection of {} put it in state {} of 3, where 1 is sound", "inspected_on", "seen_state"
            )
        )
        .when(c("oil_finding") != "")
        .then(pl.format("On {} the oil's {} (IEEE C57.106)", "inspected_on", "oil_finding"))
        .otherwise(pl.format("The oil passed its tests on {}", "inspected_on"))
    )
    family = pl.format(
        ". That points to {}", c("fault_family").replace_strict(FAULT_FAMILIES, default=None)
    ).fill_null("")
    gas = pl.format("On {} the sample showed {}", "sampled_on", "gas_finding") + family
    gas = pl.when(gas_status=1).then(pl.format("The gases were normal on {}", "sampled_on")).otherwise(gas)
    paper = pl.format(
        "Furans of {} ppm on {} put its paper at a degree of polymerisation of {}, and at 200 it is spent (Chendong)",
        c("furan_ppm").round_sig_figs(3),
        "furan_on",
        c("paper_dp").round().cast(pl.Int64),
    )
    health = pl.format(
        "Its health score is {} of 10, where 8 is the worst band (CNAIM){}", c("health_score").round(1), age
    )
    interrupted = pl.format(
        "{} interruptions in 12 months: check its load and fuses", "interruptions_12_months"
    )
    evidence = (
        pl.coalesce(pl.when(gas_age < oil_age).then(gas), oil, gas, pl.lit("No oil test on record")) + age
    )
    stale = pl.format(". That was {} years ago", c("years_untested").floor().cast(pl.Int64))
    is_high, is_rising, is_spent = (
        has_gas & c("is_high"),
        has_gas & c("is_clearly_rising"),
        c("paper_band") == "end of life",
    )
    is_current = (last_test <= limit) | last_test.is_null()
    return rows.with_columns(years_untested=last_test).with_columns(
        **_first_that_applies(
            (is_high & is_rising & (gas_age <= 1), "investigate", WEEK, gas + ", and gas is still rising"),
            (is_rising, "resample", MONTH, gas),
            (is_high & (gas_age <= 1) & (c("deciding_gas") == "C2H2"), "investigate", QUARTER, gas),
            (is_spent & (furan_age <= limit), "investigate", QUARTER, paper),
            (is_spent, "resample", QUARTER, paper + ". That test is out of date"),
            (
                c("is_high") & (gas_age > 1),
                "resample",
                QUARTER,
                gas + pl.when(is_current).then(pl.lit("")).otherwise(stale),
            ),
            ((chance >= rule.replace_probability) & is_current, "replace", QUARTER, evidence),
            (has_oil & (state == 3), "replace oil", QUARTER, oil + age),
            ((c("cnaim_band") == "HI5") & is_current, "investigate", QUARTER, health),
            (c("interruptions_12_months") >= rule.repeated_interruptions, "inspect", QUARTER, interrupted),
            (has_oil & (state == 2), "filter oil", HALF_YEAR, oil + age),
            (
                has_gas & (c("gas_status") > 1),
                "resample",
                HALF_YEAR,
                gas + ". No fault gas is rising by more than a laboratory's own scatter",
            ),
            (
                has_oil & (c("seen_state") > 1),
                "resample",
                HALF_YEAR,
                oil + ". Alone, or in dry oil, such a reading is often the sampling's fault",
            ),
            (~is_current, "resample", YEAR, evidence + stale),
            (c("cnaim_band") == "HI4", "inspect", YEAR, health),
            (chance >= rule.inspect_probability, "inspect", YEAR, evidence),
            (last_test.is_not_null(), "nothing", None, evidence),
            (c("age_years") <= limit, "nothing", None, pl.lit("Recently installed")),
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
        condition_share=None,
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
        "condition_share",
        "age_years",
        "action",
        "days_allowed",
        "finding",
    )
    lines = [
        rows.select(*kept, replacement_ages(rows, discount_rate))
        for rows in (_transformer_lines(transformers, rule, as_of), _breaker_lines(breakers, rule))
    ]
    chance = c("failure_probability_1y")
    economic = c("economic_replacement_age_years")
    past = (
        pl.when(c("age_years") > economic)
        .then(
            pl.format(
                ". It is past the age of {}, from which replacing costs less than running on",
                economic.round().cast(pl.Int64),
            )
        )
        .otherwise(pl.lit(""))
    )
    outlook = (
        pl.when("is_placeholder", chance.is_not_null(), c("condition_share").fill_null(0) < 0.5)
        .then(pl.lit(". Its risk rests on a typical life, not on this fleet's record"))
        .when(chance < 1)
        .then(pl.format(". Chance of failure within a year: {}", _percent(chance)))
        .otherwise(pl.lit(""))
    )
    return (
        _with_consequence(pl.concat(lines, how="vertical_relaxed"))
        .with_columns(risk=chance * c("consequence"), reason=c("finding") + outlook + past + ".")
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
        .drop("finding", "age_years", "days_allowed", "customers_served", "replacement_cost")
    )
