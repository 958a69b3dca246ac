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
from schemas.inputs.assets import ASSETS, GASES, INSPECTIONS

CONDITION = Column(
    "condition_state",
    "BIGINT",
    "The transformer's deterioration state, from 1 (good) to 3 (poor). For a unit in service, it is "
    "the state at the last inspection, or the most likely state if there was none",
    low=1,
    high=3,
)
RATE_SOURCE = text(
    "rate_source",
    "The source of the transformer fleet's life model: a failure rate in the settings, the failures "
    "in the asset register, or a typical life. In transformer_remaining_life, reason says how many "
    "recorded failures updated a typical life",
    "settings asset_register typical_life",
)
AGE = amount(
    "age_years",
    "The asset's age on the as-of day. For a breaker that was overhauled, it is the time since the overhaul",
    "years",
)
LIFE = amount(
    "remaining_life_years",
    "The mean remaining life, which is the expected time until the asset fails",
    "years",
)
ONE_YEAR = fraction("failure_probability_1y", "The probability that the asset fails within one year")
FIVE_YEARS = fraction("failure_probability_5y", "The probability that the asset fails within five years")
TRANSFORMER_TESTS = (
    "condition",
    "dielectric_kv",
    "dissipation_25c_pct",
    "dissipation_100c_pct",
    "interfacial_tension_mn_m",
    "water_ppm",
    "acidity_mg_koh_g",
    "furan_ppm",
)
BREAKER_TESTS = ("voltage_drop_mv", "trips")
PERCENTILES = [
    amount(
        f"life_p{p}_years",
        f"The time from the as-of day until the asset's cumulative probability of failure reaches {p}%",
        "years",
    )
    for p in (10, 50, 90)
]
ZONES = "PD D1 D2 T1 T2 T3"
FIT_CATEGORY = text(
    "fit_category", "The category in asset_lifetime_fits whose Weibull fit is used for this asset"
)
INSPECTED_ON = day("inspected_on", "The date of the inspection that this estimate uses")
CONDITION_SHARE = fraction(
    "condition_share",
    "The share of a transformer's one-year failure probability that comes from its test results, and "
    "not from its age alone",
)
ASSET_CLASS = text(
    "asset_class",
    "The class of interchangeable assets. It is the spare_group in the register, or else the voltage "
    "and the rating. Values within 2% of each other count as equal, and an unknown voltage or rating "
    "forms its own class",
)
COST = "your currency per year"

TABLES = (
    table(
        "assets",
        "The asset register",
        "registered asset",
        "asset_id",
        ASSET_ID,
        ASSET_TYPE,
        FEEDER,
        ASSET_CLASS,
        *(
            ASSETS[name].column
            for name in (
                "voltage_kv",
                "rated_kva",
                "installed_on",
                "failed_on",
                "retired_on",
                "replacement_cost",
            )
        ),
        flag("is_in_service", "Whether the asset is in service"),
        *(ASSETS[name].column for name in ("spare_group", "failure_cost", "customers_served")),
    ),
    table(
        "asset_lifetime_fits",
        "Weibull fits to asset lifetimes",
        "fleet, criterion and method",
        "asset_type category criterion method",
        ASSET_TYPE,
        text(
            "category",
            "The group of assets that was fitted: 'all', a line type, or a voltage such as '11 kV'",
        ),
        text(
            "criterion",
            "What ends a life in this fit: a recorded failure, a breaker's contact voltage drop passing its "
            "limit, or that drop passing the limit by 25%",
            "failure voltage_drop voltage_drop_plus_25",
        ),
        text(
            "method",
            "The fitting method. Only maximum likelihood (mle) allows for records that begin late (left "
            "truncation), and for a limit that was passed at an unknown time between two readings (interval "
            "censoring)",
            "mle rank_regression_x rank_regression_y",
        ),
        count("failures", "The number of assets that failed by this criterion"),
        count(
            "suspensions",
            "The number of assets that had not failed when they were last seen or were retired "
            "(right-censored lives)",
        ),
        *bounded(
            amount(
                "shape",
                "The Weibull shape parameter. A value above 1 means that the failure rate rises with age",
            )
        ),
        *bounded(
            amount(
                "scale",
                "The Weibull scale parameter, which is the age by which 63% of the assets have failed",
                "years",
            )
        ),
        amount("mean_life_years", "Mean life of a new unit", "years"),
        number("log_likelihood", "The log-likelihood of the fit. It is given only for the method mle"),
        number(
            "correlation",
            "The correlation coefficient of the Weibull probability plot. It is given only for rank "
            "regression",
        ),
        flag(
            "is_borrowed",
            "Whether this row shows the fit of the whole fleet, because the category has too few failures or "
            "no fit of its own",
        ),
        *STATUS,
        number(
            "parameter_correlation",
            "The correlation between the estimates of log shape and log scale. It is given only for the "
            "method mle",
        ),
        day(
            "assumed_observed_from",
            "The date from which failures are assumed to be recorded. It is set only if the register gives no "
            "observed_from, and older failures are clearly missing from it",
        ),
    ),
    table(
        "transformer_remaining_life",
        "Each transformer's remaining life, estimated from its age and its condition together. The "
        "separate estimates of the Weibull model and the Markov model are also given",
        "transformer in service",
        "asset_id",
        ASSET_ID,
        FEEDER,
        AGE,
        CONDITION,
        text(
            "state_source",
            "The source of condition_state: a condition given at an inspection, an oil test, the "
            "transformer's age, or the fleet's average",
            "condition oil_test age fleet_average",
        ),
        INSPECTED_ON,
        *(
            fraction(
                f"probability_state_{n}",
                f"The probability that the transformer is in deterioration state {n} on the as-of day, by the "
                "Markov model",
            )
            for n in (1, 2, 3)
        ),
        fraction(
            "probability_in_maintenance",
            "The probability that the transformer is in maintenance on the as-of day, by the Markov model",
        ),
        RATE_SOURCE,
        LIFE,
        *PERCENTILES,
        ONE_YEAR,
        FIVE_YEARS,
        FIT_CATEGORY,
        amount(
            "age_based_life_years",
            "The mean remaining life from the transformer's age alone, by the Weibull fit",
            "years",
        ),
        fraction(
            "age_based_failure_probability_1y",
            "The probability of failure within one year from the transformer's age alone, by the Weibull fit",
        ),
        text(
            "basis",
            "The model that gives remaining_life_years and the failure probabilities. It is weibull for a "
            "transformer with no test, condition for a tested one of unknown age, and markov if "
            "transformers.failure_rate is set",
            "age_and_condition weibull markov condition",
        ),
        *STATUS,
        amount(
            "markov_life_years",
            "The mean remaining life by the Markov model. That model starts again from the state found at the "
            "latest test, and ignores the age at that test",
            "years",
        ),
        *bounded(ONE_YEAR)[1:],
        *bounded(FIVE_YEARS)[1:],
        CONDITION_SHARE,
        number(
            "years_lost_to_condition",
            "The effect of the test results on the remaining life: age_based_life_years minus "
            "remaining_life_years. It is negative if the results are better than the age suggests",
            "years",
        ),
        amount(
            "rating_factor",
            "The hazard of transformers with this kVA rating, as a multiple of the fleet's hazard. It is 1 "
            "unless the recorded failures show that the ratings differ",
        ),
        covers=Coverage("transformers", "asset_id"),
    ),
    table(
        "transformer_gas_status",
        "The status of the gases dissolved in each transformer's main tank, by IEEE C57.104-2019, and the "
        "type of fault that they indicate",
        "gas sample",
        "asset_id inspected_on",
        ASSET_ID,
        day("inspected_on", "The day of the sample"),
        Column(
            "gas_status",
            "BIGINT",
            "The sample's status by IEEE C57.104: 1 is normal, 2 is possible gassing, and 3 is probable "
            "gassing",
            low=1,
            high=3,
        ),
        flag(
            "needs_confirmation",
            "Whether a second sample is needed, because the increase of a gas is over its limit while every "
            "gas level is within its limit",
        ),
        flag("is_gassing", "Whether hydrogen or a hydrocarbon is rising faster than its limit"),
        text("deciding_gas", "The gas that decided gas_status. If several did, it is the most serious one"),
        text(
            "fault_family",
            "The family of fault by Duval's triangle 1: partial discharge (PD), discharge (D), thermal fault "
            "(T), or a mix of discharge and thermal fault (DT)",
            "PD D T DT",
        ),
        text(
            "fault_type",
            "The exact type of fault. It is given only if Duval's triangle and pentagon agree",
            ZONES,
        ),
        text(
            "duval_triangle",
            "The sample's zone in Duval's triangle 1. NULL if no fault gas is over a limit, a gas is missing, "
            "there is too little gas, or the fluid is not mineral oil",
            f"{ZONES} DT",
        ),
        text(
            "duval_pentagon",
            "The sample's zone in Duval's pentagon 1. NULL if no fault gas is over a limit, a gas is missing, "
            "or the fluid is not mineral oil",
            f"{ZONES} S",
        ),
        *(INSPECTIONS[f"{gas}_ppm"].column for gas in GASES),
        STATUS[0],
        text(
            "reason",
            "The gas and the table of IEEE C57.104 that decided gas_status. If no fault is named, it also "
            "says why",
        ),
        flag(
            "is_clearly_rising",
            "Whether hydrogen or a hydrocarbon is rising faster than its limit, and the rise is larger than a "
            "laboratory's repeatability",
        ),
        *(
            amount(
                f"{gas}_limit_ppm",
                f"The limit on {GASES[gas]} that applies to this sample, from table 2 of IEEE C57.104",
                "ppm",
            )
            for gas in list(GASES)[:7]
        ),
    ),
    table(
        "transformer_health",
        "The health score of each transformer's main tank by Ofgem's CNAIM v2.1 (2021), and the condition "
        "of its paper insulation",
        "transformer in service",
        "asset_id",
        ASSET_ID,
        FEEDER,
        amount("health_score", "The CNAIM health score, from 0.5 (new) to 10 (worst)"),
        text(
            "health_band",
            "The health band, from HI1 (best) to HI5 (worst). It equals cnaim_band, except that a one-year "
            "failure probability of 2%, 5%, 10% or 25% raises it to at least HI2, HI3, HI4 or HI5",
            "HI1 HI2 HI3 HI4 HI5",
        ),
        amount("health_score_5y", "The CNAIM health score that is forecast for five years from now"),
        amount(
            "years_to_hi5",
            "The time until the health score reaches 8, where the worst band (HI5) begins",
            "years",
        ),
        amount(
            "expected_life_years",
            "The transformer's expected life by CNAIM, adjusted for its loading and its site",
            "years",
        ),
        fraction(
            "cnaim_failure_probability",
            "The yearly probability of failure by CNAIM. It includes minor failures, and is calibrated to "
            "British networks",
        ),
        INSPECTIONS["furan_ppm"].column,
        amount(
            "paper_dp",
            "The degree of polymerisation (DP) of the paper insulation, estimated from furans. New paper has "
            "1,000, and paper at the end of its life has 200. The estimate varies by about 50 between samples",
        ),
        text(
            "paper_band",
            "The ageing of the paper insulation in words, from paper_dp",
            "no+ageing+detected little+ageing moderate+ageing advanced+ageing end+of+life",
        ),
        amount(
            "paper_life_years",
            "The time until the paper's degree of polymerisation falls to 200, if it keeps ageing at its past "
            "rate. It is capped at 40 years",
            "years",
        ),
        *STATUS,
        text(
            "cnaim_band",
            "The CNAIM band of health_score: HI1 below 3, HI2 below 5.5, HI3 below 6.5, HI4 below 8, and HI5 "
            "from 8",
            "HI1 HI2 HI3 HI4 HI5",
        ),
        covers=Coverage("transformers", "asset_id"),
    ),
    table(
        "asset_tests",
        "The test results of transformers' main tanks and of breakers. Dissolved gases are in "
        "transformer_gas_status instead",
        "asset, day and test",
        "asset_id inspected_on test",
        ASSET_ID,
        day("inspected_on", "The day of the test"),
        text(
            "test",
            "The test, named after its column in the inspections input. The name includes the unit",
            " ".join(TRANSFORMER_TESTS + BREAKER_TESTS),
        ),
        amount("value", "The result of the test, in the unit that the test's name gives"),
        amount(
            "limit",
            "The test's limit, if it has one. It is a minimum for dielectric_kv and interfacial_tension_mn_m, "
            "and a maximum for the other tests",
        ),
        flag(
            "is_failed",
            "Whether the asset failed the test: the result is beyond its limit, the condition is worse than "
            "1, or the furans show paper at the end of its life. NULL for any other test that has no limit",
        ),
    ),
    table(
        "transformer_interruptions",
        "The failures in the outage log that name each transformer, such as blown fuses. They do not "
        "count as the end of its life",
        "transformer in service with a logged failure",
        "asset_id",
        ASSET_ID,
        FEEDER,
        count("interruptions", "The number of failures in the window that name the transformer"),
        count("interruptions_12_months", "Failures in the last 365 days that name the transformer"),
        day("last_interrupted_on", "The day of the latest failure that names the transformer"),
    ),
    table(
        "transformer_sensitivity",
        "How a transformer's remaining life changes when one rate of the Markov model is varied",
        "parameter value and state",
        "parameter value condition_state",
        text(
            "parameter",
            "The rate of the Markov model that is varied",
            "failure_rate maintenance_rate maintenance_completion_rate",
        ),
        amount("value", "The value tried for the parameter", "per year"),
        CONDITION,
        flag("is_current", "Whether this value of the parameter is the one that the model uses"),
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
            amount(
                f"stage_{n}_inspections_per_year",
                f"The number of inspections per year while a transformer is in deterioration stage {n}",
                "per year",
            )
            for n in (1, 2, 3)
        ),
        amount(
            "mean_time_to_first_failure_years",
            "Mean life of a new unit in the full inspection model",
            "years",
        ),
        amount(
            "perfect_maintenance_life_years",
            "The mean life of a new transformer if maintenance can only move it back by one stage",
            "years",
        ),
        amount(
            "imperfect_maintenance_life_years",
            "The mean life of a new transformer if maintenance can also move it from stage 3 to stage 1, or "
            "damage it from stage 1 to stage 3",
            "years",
        ),
        *(
            amount(f"{part}_cost_per_year", f"Yearly {part} cost of one unit", COST)
            for part in ("inspection", "maintenance", "failure")
        ),
        amount(
            "cost_per_year",
            "The total yearly cost of one transformer: inspection, maintenance and failure",
            COST,
        ),
        flag(
            "is_optimal",
            "Whether this policy has the lowest cost_per_year. NULL while is_illustrative is true",
        ),
        flag(
            "is_illustrative",
            "Whether the figures use example values. It is true until the settings give every stage duration, "
            "probability and cost",
        ),
        text("reason", "The settings that are needed before a policy can be advised"),
    ),
    table(
        "breaker_remaining_life",
        "Each breaker's remaining life, estimated from the wear of its contacts, and the forecast of its "
        "short-circuit trips",
        "breaker in service",
        "asset_id",
        ASSET_ID,
        FEEDER,
        AGE,
        INSPECTED_ON,
        INSPECTIONS["voltage_drop_mv"].column,
        ASSETS["voltage_drop_limit_mv"].column,
        flag(
            "is_over_limit",
            "Whether the last contact voltage drop is over its limit. Such a breaker counts as failed",
        ),
        text(
            "basis",
            "What counts as the end of life in this estimate: the contact voltage drop passing its limit, or "
            "a recorded failure",
            "voltage_drop failure",
        ),
        LIFE,
        ONE_YEAR,
        amount(
            "remaining_life_plus_25_years",
            "The mean time until the contact voltage drop is 25% over its limit",
            "years",
        ),
        fraction(
            "failure_probability_plus_25_1y",
            "The probability that the contact voltage drop is 25% over its limit within one year",
        ),
        FIT_CATEGORY,
        count("trips", "Short-circuit trips on record since the last overhaul"),
        ASSETS["trip_limit"].column,
        amount("trips_per_year", "The rate of short-circuit trips", "per year"),
        amount(
            "poisson_chi_square",
            "The chi-square statistic of Stevanovic (2020) for a Poisson number of trips, over 11 classes. It "
            "is given only for comparison with that paper",
        ),
        fraction(
            "poisson_p_value",
            "The p-value of a test that the trips occur at a constant Poisson rate, given their total number",
        ),
        fraction(
            "trip_limit_probability_1y",
            "The probability that the trips since the last overhaul exceed trip_limit within one year",
        ),
        *STATUS,
        *bounded(ONE_YEAR)[1:],
        FIVE_YEARS,
        *PERCENTILES,
        covers=Coverage("breakers", "asset_id"),
    ),
    table(
        "maintenance_worklist",
        "The action that each transformer and breaker needs, in order of urgency",
        "asset in service",
        "asset_id",
        count("rank", "The asset's position in the worklist: by due date, and then by risk"),
        ASSET_ID,
        ASSET_TYPE,
        FEEDER,
        fraction(
            "failure_probability_1y",
            "The probability that the asset fails within one year. Exceeding a trip limit does not count as a "
            "failure",
        ),
        LIFE,
        text(
            "basis",
            "The model that gives failure_probability_1y",
            "age_and_condition markov weibull voltage_drop failure condition",
        ),
        flag(
            "is_placeholder",
            "Whether the asset's life model uses the default life of its class, because neither failure "
            "records nor settings give one. If so, only the risk that its test results add can trigger an "
            "action",
        ),
        amount(
            "consequence",
            "The consequence of the asset's failure, as a cost or a number of customers. consequence_unit "
            "says which",
        ),
        text(
            "consequence_unit",
            "The unit of consequence. It is cost if any asset has a failure_cost or a replacement_cost, and "
            "customers otherwise",
            "customers cost",
        ),
        text(
            "consequence_source",
            "The source of consequence: given in the register, converted from the asset's customers, the "
            "median of other assets (typical), or unknown and set to 1",
            "given from_customers typical unknown",
        ),
        amount("risk", "failure_probability_1y multiplied by consequence, in consequence_unit a year"),
        text(
            "action",
            "The action that the asset needs",
            "nothing inspect resample investigate filter+oil replace+oil overhaul replace",
        ),
        text("reason", "Why the asset needs this action"),
        text(
            "urgency",
            "When the action is due: within 30 days (now), within 90 days (soon), within a year (this_year), "
            "or never (none)",
            "now soon this_year none",
        ),
        day("due_on", "The as-of day plus the time allowed for the action"),
        amount(
            "economic_replacement_age_years",
            "The replacement age that gives the lowest long-run cost, judged by age alone. NULL if "
            "failure_cost or replacement_cost is missing, or if it is cheaper to run the asset until it fails",
            "years",
        ),
        CONDITION_SHARE,
        flag(
            "is_unfunded",
            "Whether replacing the asset next year would save money, but does not fit in the budget",
        ),
        flag(
            "is_routine_sample",
            "Whether the asset's only action is a new sample that can wait for more than 90 days",
        ),
        covers=Coverage("assets", "asset_id"),
    ),
    table(
        "fleet_failure_forecasts",
        "Expected failures in each of the next ten years, if no unit is replaced before it fails",
        "fleet and year ahead",
        "asset_type years_ahead",
        ASSET_TYPE,
        count("years_ahead", "The year of the forecast, where 1 is the twelve months after the as-of day"),
        count("assets", "Assets in service"),
        count("assets_estimated", "Assets with a life estimate, which the figures cover"),
        amount(
            "expected_failures",
            "The expected number of failures in this year, if every failed asset is replaced by a new one",
        ),
        amount(
            "expected_first_failures",
            "The expected number of failures in this year, counting only the assets that are in service "
            "today. Year 1 includes the breakers that are already over their limit",
        ),
        *STATUS,
        *(
            amount(
                f"expected_failures_{side}",
                f"{side.title()} 95% bound on the number of failures in this year. It includes random variation",
            )
            for side in ("lower", "upper")
        ),
    ),
)
