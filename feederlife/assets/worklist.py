"""One list of transformers and breakers, in the order of work, each with an action, a due date and a reason."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from feederlife.assets.fleet_fits import years_between
from feederlife.assets.programme import Programme
from feederlife.assets.replacement import replacement_ages
from feederlife.assets.wording import percent

c = pl.col
SHARED = ("asset_id", "asset_type", "feeder", "customers_served", "replacement_cost", "failure_cost")
# The numbers of days that can be allowed for an action.
WEEK = 7
MONTH = 30
QUARTER = 90
HALF_YEAR = 180
YEAR = 365
# A breaker must be replaced if its contact voltage drop is above this multiple of its limit.
FAR_OVER = 1.25
# A breaker needs an inspection if its contact voltage drop is at least this multiple of its limit.
NEARLY_OVER = 0.9
# Hydrogen, ethylene or acetylene at this multiple of its limit is a danger even if it has stopped rising.
FAR_OVER_GAS = 3
# Paper with a degree of polymerisation up to this adds to the failure probability, so the reason mentions it.
WORN_PAPER_DP = 350
# A unit's chance of failure calls for an inspection only if it is this multiple of the fleet's mean.
UNUSUAL_CHANCE = 2
# Having no test is a finding only where at least this share of the fleet, or of the class, has one.
USUALLY_TESTED = 0.5


@dataclass(frozen=True)
class WorklistRule:
    inspect_probability: float = 0.05
    replace_probability: float = 0.25
    trip_limit_probability: float = 0.5
    inspection_interval_years: float = 3.0
    repeated_interruptions: int = 3


def _is_unusual(chance: pl.Expr, rule: WorklistRule) -> pl.Expr:
    """Whether the failure probability is high enough for an inspection, and is also well above the fleet's mean.

    The mean leaves out the breakers that have failed already.
    """
    mean = chance.filter(~c("is_over_limit")).mean()
    return (chance >= rule.inspect_probability) & (chance >= UNUSUAL_CHANCE * mean)


def _first_that_applies(*rules: tuple[pl.Expr, str, int | pl.Expr | None, pl.Expr]) -> dict[str, pl.Expr]:
    """Applies the first rule whose condition holds. A rule is a condition, an action, the days allowed and a reason."""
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
    """Chooses each transformer's action, the days allowed for it, and the reason.

    An out-of-date test leads only to a new test. A default life alone never leads to a replacement.
    """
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
    family = pl.format(". That points to {}", "supported_fault").fill_null("")
    gas = pl.format("On {} the sample showed {}", "sampled_on", "gas_finding") + family
    gas = pl.when(gas_status=1).then(pl.format("The gases were normal on {}", "sampled_on")).otherwise(gas)
    paper = pl.format(
        "Furans of {} ppm on {} give its paper a degree of polymerisation of {} (Chendong). Paper is worn out at 200",
        c("furan_ppm").round_sig_figs(3),
        "furan_on",
        c("paper_dp").round().cast(pl.Int64),
    )
    health = pl.format(
        "Its health score is {} of 10, and the worst band begins at 8 (CNAIM){}",
        c("health_score").round(1),
        age,
    )
    interrupted = pl.format(
        "{} interruptions in 12 months: check its load and fuses", "interruptions_12_months"
    )
    stale = pl.format(". That was {} years ago", c("years_untested").floor().cast(pl.Int64))
    is_high, is_rising, is_spent = (
        has_gas & c("is_high"),
        has_gas & c("is_clearly_rising"),
        c("paper_band") == "end of life",
    )
    is_current = (last_test <= limit) | last_test.is_null()
    # The worst evidence, or else the latest test.
    evidence = (
        pl.coalesce(
            pl.when("is_high").then(gas),
            pl.when(c("paper_dp") <= WORN_PAPER_DP).then(paper),
            pl.when(c("seen_state") > 1).then(oil),
            pl.when((c("gas_status") > 1) | (gas_age < oil_age)).then(gas),
            oil,
            gas,
            pl.lit("No oil test on record"),
        )
        + age
    )
    # A fault gas over its limit is worse than poor oil or a blown fuse, so it is named before them.
    after_gas = pl.when(is_high).then(gas + ". ").otherwise(pl.lit(""))
    and_health = pl.when(cnaim_band="HI5").then(". " + health).otherwise(pl.lit(""))
    is_high_now = is_high & (gas_age <= 1)
    is_grave = (c("gas_multiple") >= FAR_OVER_GAS) | (c("cnaim_band") == "HI5")
    must_replace = (chance >= rule.replace_probability) & is_current
    is_tested = last_test.is_not_null()
    tested_share = pl.max_horizontal(is_tested.mean(), is_tested.mean().over("asset_class"))
    return rows.with_columns(years_untested=last_test).with_columns(
        is_urgent=must_replace & ~(is_spent & (furan_age > limit)).fill_null(False),
        evidence=evidence + pl.when(is_current).then(pl.lit("")).otherwise(stale),
        **_first_that_applies(
            (
                is_high_now & is_rising,
                "investigate",
                WEEK,
                gas + ". A fault gas is still rising" + and_health,
            ),
            (is_high_now & is_grave, "investigate", WEEK, gas + and_health),
            (is_high_now & c("has_high_acetylene"), "investigate", MONTH, gas),
            (
                is_spent & (furan_age <= limit),
                "investigate",
                MONTH,
                paper + pl.when(is_high | is_rising).then(". " + gas).otherwise(pl.lit("")),
            ),
            (is_rising, "resample", MONTH, gas + ". A fault gas is still rising"),
            (is_spent, "resample", QUARTER, paper + ". That test is out of date"),
            (
                c("is_high") & (gas_age > 1),
                "resample",
                QUARTER,
                gas + pl.when(is_current).then(pl.lit("")).otherwise(stale),
            ),
            (must_replace, "replace", QUARTER, evidence),
            (has_oil & (state == 3), "replace oil", QUARTER, after_gas + oil + age),
            ((c("cnaim_band") == "HI5") & is_current, "investigate", QUARTER, after_gas + health),
            (
                c("interruptions_12_months") >= rule.repeated_interruptions,
                "inspect",
                QUARTER,
                after_gas + interrupted,
            ),
            (has_oil & (state == 2), "filter oil", HALF_YEAR, after_gas + oil + age),
            (
                has_gas & (c("gas_status") > 1),
                "resample",
                HALF_YEAR,
                gas + ". No fault gas is rising by more than a laboratory's measurement error",
            ),
            (
                has_oil & (c("seen_state") > 1),
                "resample",
                HALF_YEAR,
                oil + ". A single such reading, or one in dry oil, is often caused by poor sampling",
            ),
            (~is_current, "resample", YEAR, evidence + stale),
            (c("cnaim_band") == "HI4", "inspect", YEAR, health),
            (_is_unusual(chance, rule), "inspect", YEAR, evidence),
            (is_tested, "nothing", None, evidence),
            (c("age_years") <= limit, "nothing", None, pl.lit("Recently installed")),
            (tested_share >= USUALLY_TESTED, "inspect", YEAR, evidence),
            (pl.lit(True), "nothing", None, evidence),
        ),
    )


def _breaker_lines(rows: pl.DataFrame, rule: WorklistRule) -> pl.DataFrame:
    """Chooses each breaker's action, the days allowed for it, and the reason.

    A breaker needs work when its contacts wear out or it exceeds its trip limit. Only worn contacts count as a failure.
    """
    chance, by_trips = c("failure_probability_1y"), c("trip_limit_probability_1y")
    is_far_over = c("share") > FAR_OVER
    is_failing = (chance >= rule.replace_probability) & (c("basis") == "failure")
    reading = pl.format("Contact voltage drop {} mV on {}", c("voltage_drop_mv").round(1), "inspected_on")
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
    # The days allowed fall linearly from 90 at the limit to 14 at 25% over the limit.
    days_over = (QUARTER - (QUARTER - 2 * WEEK) * (c("share") - 1) / (FAR_OVER - 1)).floor()
    return rows.with_columns(
        condition_share=None,
        is_urgent=is_far_over | is_failing,
        evidence=pl.when("is_over_limit").then(over).otherwise(state),
        **_first_that_applies(
            (is_far_over, "replace", WEEK, over),
            (c("is_over_limit"), "overhaul", days_over, over),
            (c("trips") > c("trip_limit"), "overhaul", QUARTER, trips),
            (is_failing, "replace", HALF_YEAR, state),
            (by_trips >= rule.trip_limit_probability, "overhaul", HALF_YEAR, trips),
            (chance >= rule.replace_probability, "overhaul", HALF_YEAR, state),
            (c("share") >= NEARLY_OVER, "inspect", HALF_YEAR, state),
            (_is_unusual(chance, rule), "inspect", YEAR, state),
            (by_trips >= rule.inspect_probability, "inspect", YEAR, trips),
            (chance.is_not_null(), "nothing", None, state),
            (pl.lit(True), "inspect", YEAR, pl.format("No life estimate: {}", "reason")),
        ),
    )


def _with_consequence(rows: pl.DataFrame) -> pl.DataFrame:
    """Adds the consequence of each failure.

    The whole list uses one unit: cost if any asset has a cost, and otherwise customers.
    """
    customers, cost = c("customers_served").cast(pl.Float64), pl.coalesce("failure_cost", "replacement_cost")
    is_cost = bool(rows.select(cost.count()).item())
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


def asset_lines(
    transformers: pl.DataFrame, breakers: pl.DataFrame, rule: WorklistRule, as_of: date, discount_rate: float
) -> pl.DataFrame:
    """The action that the rules require for each asset.

    An asset with `is_urgent` must be replaced, even if its action is something that comes first, such as an
    investigation.
    """
    kept = (
        *SHARED,
        "failure_probability_1y",
        "remaining_life_years",
        "basis",
        "is_placeholder",
        "condition_share",
        "is_urgent",
        "evidence",
        "action",
        "days_allowed",
        "finding",
    )
    lines = [
        rows.select(*kept, replacement_ages(rows, discount_rate))
        for rows in (_transformer_lines(transformers, rule, as_of), _breaker_lines(breakers, rule))
    ]
    return pl.concat(lines, how="vertical_relaxed")


def _with_programme(lines: pl.DataFrame, programme: Programme) -> pl.DataFrame:
    """Changes the action to "replace" for the units in the programme's first year.

    A unit keeps its other action if that is due within 90 days.
    """
    is_funded, is_unfunded = (
        c("asset_id").is_in(rows.filter(years_ahead=1)["asset_id"].implode()) for rows in programme
    )
    gives_way = is_funded & (c("action") != "replace") & (c("days_allowed") > QUARTER).fill_null(True)
    return lines.with_columns(
        action=pl.when(gives_way).then(pl.lit("replace")).otherwise("action"),
        # The replacement keeps the due day of the action that it replaces, because the unit is just as worn.
        days_allowed=pl.when(gives_way).then(c("days_allowed").fill_null(YEAR)).otherwise("days_allowed"),
        finding=pl.when(gives_way).then("evidence").otherwise("finding"),
        is_unfunded=is_unfunded,
        advice=pl.when(is_funded, gives_way, ~c("is_urgent").fill_null(False))
        .then(pl.lit(". Replacing it costs less than keeping it"))
        .when(is_funded, ~gives_way, c("action") != "replace")
        .then(pl.lit(". It is also in the first year of the replacement programme"))
        .when(is_unfunded)
        .then(
            pl.lit(". Replacing it would cost less than keeping it, but next year's budget does not cover it")
        )
        .otherwise(pl.lit("")),
    )


def maintenance_worklist(lines: pl.DataFrame, programme: Programme, as_of: date) -> pl.DataFrame:
    chance = c("failure_probability_1y")
    outlook = (
        pl.when("is_placeholder", chance.is_not_null(), c("condition_share").fill_null(0) < 0.5)
        .then(pl.lit(". Its risk is based on a typical life, not on this fleet's record"))
        .when(chance < 1)
        .then(pl.format(". Chance of failure within a year: {}", percent(chance)))
        .otherwise(pl.lit(""))
    )
    return (
        _with_consequence(_with_programme(lines, programme))
        .with_columns(risk=chance * c("consequence"), reason=c("finding") + outlook + c("advice") + ".")
        .with_columns(
            due_on=pl.lit(as_of) + pl.duration(days="days_allowed"),
            is_routine_sample=(c("action") == "resample") & (c("days_allowed") > QUARTER),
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
    )
