"""Trends and repair times of the system and of each component, and every trend test's q-value."""

from feederlife.core.results import stacked
from feederlife.statistics.by_subject import level_fits, trends_and_growth
from feederlife.statistics.trends import q_value
from tasks.analyse.analysis import Analysis, Given, Tables
from tasks.analyse.feeders import TRENDS_WITHOUT_Q

LEVELS = ("component", "system")


def fleet_trends(given: Given) -> Tables:
    failures = given.failures("started_at", "component", "repair_hours")
    tests, growth = trends_and_growth(given.fleet, failures, LEVELS)
    tests = stacked([given.tables.read(TRENDS_WITHOUT_Q), tests]).with_columns(q_value(["level", "test"]))
    return {
        "trend_tests": tests.sort("level", "subject", "test"),
        "growth_models": growth,
        "distribution_fits": stacked(
            [level_fits(given.fleet, failures, level, "repair_hours") for level in LEVELS]
        ),
    }


FLEET_TRENDS = Analysis(
    "Run the classical trend tests",
    fleet_trends,
    returns=("trend_tests", "growth_models", "distribution_fits"),
    reads=("failures", TRENDS_WITHOUT_Q),
)
