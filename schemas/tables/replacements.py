"""The replacement programme, its budgets and plan, and the spares."""

from schemas.columns import (
    ASSET_ID,
    ASSET_TYPE,
    REASON,
    amount,
    bounded,
    count,
    flag,
    fraction,
    table,
    text,
)
from schemas.inputs.assets import ASSETS
from schemas.tables.assets import ASSET_CLASS, COST

CLASS = (
    ASSET_TYPE,
    ASSET_CLASS,
    ASSETS["voltage_kv"].column,
    ASSETS["rated_kva"].column,
    count("assets", "The number of assets of this class that are in service"),
    count(
        "assets_estimated",
        "The number of assets in service that have a life estimate. The figures in this row cover only "
        "these assets",
    ),
)
MONEY = "your currency"
YEARS_AHEAD = count("years_ahead", "The year of the plan, where 1 is the twelve months after the as-of day")
YEAR = count("year", "The calendar year in which this year of the plan ends")
PROGRAMME_COST = amount(
    "programme_cost", "The cost of the replacements that replacement_programme lists for this year", MONEY
)
EXPECTED_FAILURES = amount(
    "expected_failures",
    "The expected number of asset failures in this year, if the replacement programme is carried out. "
    "A replacement lowers the failures only from the following year, so year 1 agrees with "
    "fleet_failure_forecasts",
)
EXPECTED_COST = amount(
    "expected_cost",
    "The expected spending in this year: programme_cost plus the cost of the expected failures. A "
    "failure is priced at the asset's failure_cost, or else its replacement_cost, or else the mean of "
    "its class. NULL if none of these prices is known",
    MONEY,
)

TABLES = (
    table(
        "replacement_programme",
        "The units to replace in each of the next ten years, within money.replacement_budget",
        "unit to be replaced",
        "asset_id",
        ASSET_ID,
        YEARS_AHEAD,
        amount(
            "cost",
            "The cost of replacing the asset: its replacement_cost, or else the mean cost in its class",
            MONEY,
        ),
        amount(
            "risk_before",
            "The expected cost of failure in the planned year if the asset is kept: failure_probability "
            "multiplied by its failure_cost, or by its replacement_cost if it has no failure_cost",
            COST,
        ),
        amount(
            "risk_after",
            "The expected cost of failure of a new asset in the same place, during its first year",
            COST,
        ),
        text("reason", "Why the asset is to be replaced, and whether the replacement fits in the budget"),
        ASSET_TYPE,
        ASSET_CLASS,
        YEAR,
        count(
            "rank",
            "The asset's position in the programme, in order of year. Within a year, urgent assets come "
            "first, and the others follow in order of yearly_gain divided by cost",
        ),
        flag(
            "is_urgent",
            "Whether the worklist's rules require the asset to be replaced, regardless of the costs and the "
            "budget",
        ),
        fraction(
            "failure_probability",
            "The probability that the asset fails in the planned year, given that it has survived until that "
            "year",
        ),
        amount(
            "yearly_gain",
            "The yearly saving from the replacement: the expected extra cost of keeping the asset in that "
            "year, minus the equivalent yearly cost of a new asset. NULL if the replacement is urgent",
            COST,
        ),
    ),
    table(
        "replacement_budgets",
        "The amount to budget in each of the next ten years, and the fleet's risk with and without the "
        "replacement programme",
        "fleet and year ahead",
        "asset_type years_ahead",
        ASSET_TYPE,
        YEARS_AHEAD,
        YEAR,
        count("replacements", "The number of assets that replacement_programme lists for this year"),
        PROGRAMME_COST,
        EXPECTED_FAILURES,
        *bounded(EXPECTED_COST),
        amount(
            "risk_with_programme",
            "The expected cost of this year's asset failures, if the replacement programme is carried out",
            COST,
        ),
        amount(
            "risk_without_programme",
            "The expected cost of this year's asset failures, if no asset is replaced before it fails",
            COST,
        ),
        count(
            "unfunded_replacements",
            "The number of assets that are cheaper to replace than to keep in this year, but do not fit in "
            "the budget",
        ),
        amount(
            "unfunded_cost",
            "The cost of replacing the assets that are counted in unfunded_replacements",
            MONEY,
        ),
        REASON,
    ),
    table(
        "replacement_plan",
        "The replacements and the spending to expect in each of the next ten years, if every failed asset "
        "is replaced and the replacement programme is carried out",
        "year and class of asset",
        "asset_type asset_class years_ahead",
        *CLASS,
        YEARS_AHEAD,
        YEAR,
        EXPECTED_FAILURES,
        amount(
            "advised_replacements",
            "The number of assets of this class that replacement_programme lists for this year",
        ),
        *bounded(
            amount(
                "expected_replacements",
                "The expected number of replacements in this year: expected_failures plus advised_replacements",
            )
        ),
        *bounded(EXPECTED_COST),
        REASON,
        PROGRAMME_COST,
    ),
    table(
        "spares",
        "The stock of spares that covers the failures during one delivery lead time",
        "class of interchangeable units",
        "asset_type asset_class",
        *CLASS,
        amount(
            "lead_time_months",
            "The delivery time of a new unit, from the setting spares.lead_time_months",
            "months",
        ),
        fraction(
            "service_level",
            "The required probability that the stock is enough, from the setting spares.service_level",
        ),
        amount(
            "expected_failures",
            "The expected number of failures during the lead time, including failures of the replacement "
            "units",
        ),
        count("spares_needed", "The smallest number of spares that meets the service level"),
        fraction(
            "chance_of_enough",
            "The probability that spares_needed covers all failures during the lead time. It allows for the "
            "uncertainty of the lifetime fit",
        ),
        REASON,
        amount(
            "expected_first_failures",
            "The expected number of failures during the lead time, counting only the units that are in "
            "service today",
        ),
        amount(
            "failures_variance",
            "The variance of the number of failures during the lead time, from random variation and from the "
            "uncertainty of the lifetime fit",
        ),
        amount(
            "cost",
            "The cost of the stock: spares_needed multiplied by the mean replacement_cost of the class",
            MONEY,
        ),
    ),
)
