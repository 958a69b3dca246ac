"""The settings for transformer and breaker life, spares and the worklist."""

from typing import Annotated

from pydantic import AfterValidator, Field

from schemas import setting_checks as checks
from schemas.setting_types import Section, setting

Triple = Annotated[list[Annotated[float, Field(gt=0)]], Field(min_length=3, max_length=3)]
Probabilities = Annotated[list[list[float]], AfterValidator(checks.probability_rows)]


class Oil(Section):
    failed_tests_for_state_2: int = setting(
        1,
        "How many of the three kinds of oil test (breakdown voltage, dissipation factor, interfacial "
        "tension) a transformer must fail to be in state 2",
        ge=1,
        le=3,
    )
    failed_tests_for_state_3: int = setting(
        2, "How many of the three kinds of oil test a transformer must fail to be in state 3", ge=1, le=3
    )
    gap_mm: float | None = setting(
        None, "The electrode gap, in mm, to assume for breakdown voltage tests that do not state one", gt=0
    )


class Inspection(Section):
    inspection_rates: list[Annotated[float, Field(ge=0)]] | None = setting(
        None,
        "The inspection rates, per year, to compare for each deterioration stage",
        min_length=1,
        max_length=20,
    )
    stage_years: Triple | None = setting(
        None,
        "The mean number of years that a transformer spends in each of the deterioration stages 1, 2 and 3",
    )
    split_first_stage: bool | None = setting(
        None,
        "Whether stage 1 is modelled as three steps, so that it ends by wear-out and not at a random time",
    )
    oil_probabilities: Probabilities | None = setting(
        None,
        "One row for each stage, with the probabilities that the oil is satisfactory, can be "
        "reconditioned, or is poor",
    )
    action_probabilities: Probabilities | None = setting(
        None,
        "One row for each oil condition, with the probabilities of doing nothing, filtering the oil, and "
        "replacing the oil",
    )
    filter_outcomes: Probabilities | None = setting(
        None,
        "One row for each stage, with the probabilities of being in stage 1, 2 and 3 after the oil is "
        "filtered",
    )
    replace_outcomes: Probabilities | None = setting(
        None,
        "One row for each stage, with the probabilities of being in stage 1, 2 and 3 after the oil is "
        "replaced",
    )
    inspection_cost: float | None = setting(None, "Cost of one inspection", ge=0)
    filter_cost: float | None = setting(None, "Cost of filtering the oil", ge=0)
    replace_cost: float | None = setting(None, "Cost of replacing the oil", ge=0)
    failure_cost: float | None = setting(None, "Cost of one failure", ge=0)


class Transformers(Section):
    typical_life_years: float | None = setting(
        None,
        "The mean transformer life, in years, to start from when fewer than 20 failures are on record. "
        "The default is CNAIM's expected life for each transformer",
        ge=5,
        le=150,
    )
    has_upgraded_paper: bool = setting(
        False,
        "Whether the paper's degree of polymerisation (DP) is estimated with the formula for thermally "
        "upgraded paper",
    )
    failure_rate: float | None = setting(
        None,
        "The failure rate per year of a transformer that gets no maintenance. If it is set, the Markov "
        "model gives the main estimate of remaining life",
        ge=1e-3,
        le=1e3,
    )
    maintenance_rate: float | None = setting(
        None,
        "The Markov model's rate per year from state 3 into maintenance. The default is 0.9",
        ge=0,
        le=1e3,
    )
    maintenance_completion_rate: float | None = setting(
        None,
        "The Markov model's rate per year at which maintenance is completed. The default is 36",
        ge=1e-2,
        le=1e5,
    )
    repair_rate: float | None = setting(
        None,
        "The Markov model's rate per year of repair after a failure. The default is 5.1",
        ge=1e-2,
        le=1e5,
    )
    oil: Oil = setting(Oil(), "How oil test results are converted to condition states")
    inspection: Inspection = setting(
        Inspection(),
        "The model that compares inspection policies. It recommends no policy until every stage duration, "
        "probability and cost is set",
    )


class Assets(Section):
    min_category_failures: int = setting(
        5, "A category of assets with fewer failures than this uses the lifetime fit of its whole fleet", ge=2
    )


class Spares(Section):
    lead_time_months: float = setting(18.0, "The delivery time of a new unit, in months", gt=0, le=120)
    service_level: float = setting(
        0.95,
        "The required probability that the spares in stock cover all failures during the lead time",
        gt=0,
        lt=1,
    )


class Worklist(Section):
    inspect_probability: float = setting(
        0.05,
        "An asset needs an inspection if its one-year failure probability is at least this, and is also "
        "at least twice the fleet's mean",
        ge=0,
        le=1,
    )
    replace_probability: float = setting(
        0.25,
        "An asset needs replacement, or a breaker with worn contacts an overhaul, if its one-year failure "
        "probability is at least this",
        ge=0,
        le=1,
    )
    trip_limit_probability: float = setting(
        0.5,
        "A breaker needs an overhaul if its probability of exceeding its trip limit within a year is at "
        "least this",
        ge=0,
        le=1,
    )
    inspection_interval_years: float = setting(
        3.0,
        "A test that is older than this many years is out of date. Its result can lead only to a new "
        "test, not to other work",
        gt=0,
    )
    repeated_interruptions: int = setting(
        3,
        "A transformer needs an inspection if it had at least this many interruptions in the last 12 months",
        ge=1,
    )
