"""Chooses the rules of the report's first screen, forecasts the year's SAIDI, and ranks causes and feeders."""

import calendar

import numpy as np
import polars as pl

from feederlife.log.outage_log import SYSTEM
from feederlife.planning.targets import draw_rest_of_year
from schemas.counting import Rules
from tasks.plan.analysis import Analysis, Given, Tables, always
from warehouse.counting_rule import describe_rules, weight
from warehouse.results import empty_table


def _headline_rules(given: Given) -> Rules:
    ieee_1366, *returns = given.plan.published_rules
    has_customers = given.tables.read("daily_saidi")["customers_served"].count() > 0
    with_targets = (
        rules
        for rules, entry in zip(returns, given.settings.returns)
        if has_customers and SYSTEM in {*entry.saidi_targets, *entry.saifi_targets}
    )
    return next(with_targets, ieee_1366)


def _outlook(given: Given, days: pl.DataFrame) -> pl.DataFrame:
    """Forecasts SAIDI at the end of the year, as a median with 10th and 90th percentiles: a row of saidi_outlooks.

    `days` has the rows of daily_sums under one set of counting rules. There is no row if SAIDI so far is unknown, or if
    the history is too short.
    """
    window, today = given.window, days.row(-1, named=True)
    if (so_far := today["year_saidi"]) is None:
        return empty_table("saidi_outlooks")
    year_start = today["year_start"]
    next_start = year_start.replace(year=year_start.year + 1)
    served = days.filter(year_start=year_start)["customers_served"].mean()
    daily = (days["customer_minutes"] / served / (60 if today["time_unit"] == "hours" else 1)).to_numpy()
    rest = draw_rest_of_year(
        np.where(np.logical_or.reduce(given.plan.unobserved), np.nan, daily),
        np.arange((year_start - window.first_day).days, (next_start - window.first_day).days),
        so_far - today["year_saidi_lower"],
        today["year_saidi_upper"] - so_far,
    )
    if rest is None:
        return empty_table("saidi_outlooks")
    lower, median, upper = so_far + np.quantile(rest, [0.1, 0.5, 0.9])
    return days.tail(1).select(
        "rules",
        "is_return",
        year_end=pl.lit(next_start).dt.offset_by("-1d"),
        saidi=median,
        saidi_lower=lower,
        saidi_upper=upper,
        time_unit="time_unit",
    )


def sum_up_the_year(given: Given) -> Tables:
    headline, momentary_minutes = _headline_rules(given), given.settings.outages.momentary_minutes
    described = [
        {
            "rules": rules.name,
            "is_return": rules.is_return,
            "is_headline": rules is headline,
            **describe_rules(rules, momentary_minutes),
            "year_starts_on": f"1 {calendar.month_name[rules.first_month]}",
        }
        for rules in given.plan.published_rules
    ]
    each_rules = given.tables.read("daily_sums").partition_by("is_return", "rules")
    return {
        "counting_rules": pl.DataFrame(described),
        "saidi_outlooks": pl.concat([_outlook(given, days) for days in each_rules], how="vertical_relaxed"),
        **given.tables_from_sql(
            "monthly_losses",
            weight=weight(headline),
            excludes_major_event_days=headline.excludes_major_event_days,
        ),
    }


HEADLINE = Analysis(
    "Project the year and rank its causes",
    sum_up_the_year,
    returns=("counting_rules", "saidi_outlooks", "monthly_losses"),
    reads=("outages", "feeders", "daily_saidi", "daily_sums"),
    applies=always,
)
