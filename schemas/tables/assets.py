"""Transformer and breaker life, and the worklist."""

from schemas.columns import (
    ASSET_ID,
    ASSET_TYPE,
    FEEDER,
    STATUS,
    Column,
    Coverage,
    amount,
    bounded,
    count,
    day,
    flag,
    fraction,
    number,
    table,
    text,
)
from schemas.inputs import ASSETS, INSPECTIONS

CONDITION = Column(
    "condition_state", "BIGINT", "Deterioration state: as last inspected, else the likeliest", low=1, high=3
)
RATE_SOURCE = text(
    "rate_source",
    "Where the failure rate came from; placeholder figures are not findings",
    "settings asset_register outage_log placeholder",
)
AGE = amount("age_years", "Age on the as-of day; for an overhauled breaker, since the overhaul", "years")
LIFE = amount("remaining_life_years", "Mean time to failure", "years")
ONE_YEAR = fraction("failure_probability_1y", "Chance of failing within a year")
FIT_CATEGORY = text("fit_category", "The category of asset_lifetime_fits that applies")
INSPECTED_ON = day("inspected_on", "The inspection used")
COST = "your currency per year"

TABLES = (
    table(
        "asset_lifetime_fits",
        "Weibull fits to asset lifetimes",
        "fleet, criterion and method",
        "asset_type category criterion method",
        ASSET_TYPE,
        text("category", "'all', a line type, or a voltage such as '11 kV'"),
        text("criterion", "What counts as failure", "failure voltage_drop voltage_drop_plus_25"),
        text(
            "method", "The method; only mle allows for late entry", "mle rank_regression_x rank_regression_y"
        ),
        count("failures", "Units that failed"),
        count("suspensions", "Units last seen working, or retired without failing"),
        *bounded(amount("shape", "Weibull shape; above 1 means wear-out")),
        *bounded(amount("scale", "Age by which 63% have failed", "years")),
        amount("mean_life_years", "Mean life of a new unit", "years"),
        number("log_likelihood", "Log-likelihood (mle only)"),
        number("correlation", "Straightness of the Weibull plot (rank regression only)"),
        flag("is_borrowed", "Whether this small category shows its whole fleet's fit"),
        *STATUS,
    ),
    table(
        "transformer_remaining_life",
        "Remaining life from the Markov model, with the age-based estimate beside it",
        "transformer in service",
        "asset_id",
        ASSET_ID,
        FEEDER,
        AGE,
        CONDITION,
        text("state_source", "What the state rests on", "condition oil_test age last_failure fleet_average"),
        INSPECTED_ON,
        *(
            fraction(f"probability_state_{n}", f"Chance of state {n} on the as-of day, given survival")
            for n in (1, 2, 3)
        ),
        fraction("probability_in_maintenance", "Chance of being in maintenance on the as-of day"),
        RATE_SOURCE,
        LIFE,
        *(
            amount(f"life_p{p}_years", f"Time by which the chance of failure reaches {p}%", "years")
            for p in (10, 50, 90)
        ),
        ONE_YEAR,
        fraction("failure_probability_5y", "Chance of failing within five years"),
        FIT_CATEGORY,
        amount("age_based_life_years", "Mean remaining life from the Weibull fit, given the age", "years"),
        fraction("age_based_failure_probability_1y", "Chance of failing within a year from the Weibull fit"),
        text("basis", "Which of the two drives the worklist", "markov weibull"),
        *STATUS,
        covers=Coverage("transformers", "asset_id"),
    ),
    table(
        "transformer_sensitivity",
        "Remaining life as one rate of the Markov model varies",
        "parameter value and state",
        "parameter value condition_state",
        text(
            "parameter", "The rate that varies", "failure_rate maintenance_rate maintenance_completion_rate"
        ),
        amount("value", "Its value", "per year"),
        CONDITION,
        flag("is_current", "Whether this is the value in use"),
        LIFE,
        ONE_YEAR,
        RATE_SOURCE,
    ),
    table(
        "inspection_policies",
        "A transformer's life and yearly cost under each inspection policy",
        "inspection policy",
        " ".join(f"stage_{n}_inspections_per_year" for n in (1, 2, 3)),
        *(
            amount(f"stage_{n}_inspections_per_year", f"Inspection rate in stage {n}", "per year")
            for n in (1, 2, 3)
        ),
        amount(
            "mean_time_to_first_failure_years",
            "Mean life of a new unit in the full inspection model",
            "years",
        ),
        amount(
            "perfect_maintenance_life_years",
            "The same if work only ever moves a unit back one stage",
            "years",
        ),
        amount(
            "imperfect_maintenance_life_years",
            "The same with repair from stage 3 to 1, and damage from 1 to 3",
            "years",
        ),
        *(
            amount(f"{part}_cost_per_year", f"Yearly {part} cost of one unit", COST)
            for part in ("inspection", "maintenance", "failure")
        ),
        amount("cost_per_year", "The sum of the three", COST),
        flag("is_optimal", "Whether this policy is the cheapest"),
        flag("is_illustrative", "True until the settings give every stage time, probability and cost"),
    ),
    table(
        "breaker_remaining_life",
        "Remaining life from contact wear, and the outlook for short-circuit trips",
        "breaker in service",
        "asset_id",
        ASSET_ID,
        FEEDER,
        AGE,
        INSPECTED_ON,
        INSPECTIONS["voltage_drop_mv"].column,
        ASSETS["voltage_drop_limit_mv"].column,
        flag("is_over_limit", "Whether the last reading is over the limit, which counts as failed"),
        text("basis", "The criterion behind the next two columns", "voltage_drop failure"),
        LIFE,
        ONE_YEAR,
        amount("remaining_life_plus_25_years", "Mean time until the drop passes the limit plus 25%", "years"),
        fraction("failure_probability_plus_25_1y", "Chance of that within a year"),
        FIT_CATEGORY,
        count("trips", "Short-circuit trips on record"),
        ASSETS["trip_limit"].column,
        amount("trips_per_year", "Their rate", "per year"),
        amount("poisson_chi_square", "Stevanovic's statistic over 11 classes, for comparison only"),
        fraction("poisson_p_value", "Test of a steady Poisson rate, conditional on the total"),
        fraction("trip_limit_probability_1y", "Chance that total trips pass trip_limit within a year"),
        *STATUS,
        covers=Coverage("breakers", "asset_id"),
    ),
    table(
        "maintenance_worklist",
        "Transformers and breakers ranked by risk",
        "asset in service",
        "asset_id",
        count("rank", "Place by risk; assets with no estimate come last"),
        ASSET_ID,
        ASSET_TYPE,
        FEEDER,
        fraction(
            "failure_probability_1y",
            "Chance of failing within a year; for a breaker, or of passing its trip limit",
        ),
        LIFE,
        text(
            "basis", "The model that gives most of that chance", "markov weibull voltage_drop failure trips"
        ),
        flag("is_placeholder", "Whether they rest on placeholder rates, and so are not findings"),
        amount("consequence", "What its failure would cost, in consequence_unit"),
        text("consequence_unit", "Cost if any asset has a replacement_cost", "customers cost"),
        text(
            "consequence_source",
            "Whether the register gave it, or how it was filled in",
            "given from_customers typical unknown",
        ),
        amount("risk", "failure_probability_1y multiplied by consequence"),
        text("action", "What to do", "nothing inspect filter+oil replace+oil overhaul replace"),
        text("reason", "Why, in one line"),
        covers=Coverage("assets", "asset_id"),
    ),
    table(
        "fleet_failure_forecasts",
        "Expected failures in each of the next ten years, for budgets and spares",
        "fleet and year ahead",
        "asset_type years_ahead",
        ASSET_TYPE,
        count("years_ahead", "1 for the twelve months after the as-of day"),
        count("assets", "Assets in service"),
        count("assets_estimated", "Those with a life estimate, which the figures cover"),
        amount("expected_failures", "Failures that year if each failed unit is replaced by a new one"),
        amount(
            "expected_first_failures", "Those among today's units; year 1 includes breakers over their limit"
        ),
        *STATUS,
    ),
)
