"""Trend findings on simulated logs whose truth is known. `make calibration` runs the full study."""

from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest

import feederlife
from benchmarks.weather import FIRST_DAY, as_log, findings_of, log_of_counts, simulated, study
from tests.support.shared import one

DAY = (pl.col("started_at").dt.date() - FIRST_DAY).dt.total_days()
CALLED = pl.col("verdict").is_in(["deteriorating", "improving"])


@pytest.mark.parametrize("years", [1.5, 3])
def test_seasons_and_storms_are_not_trends(years):
    found = study(lambda seed: simulated(seed, years), 10)
    assert max(found["system long_run"], found["system recent"]) <= 0.1
    assert max(found["feeders long_run"], found["feeders recent"]) <= 0.5


@pytest.mark.parametrize(("day", "kind", "share"), [(547, "long_run", 0.6), (1005, "recent", 0.15)])
def test_feeders_that_triple_are_found(day, kind, share):
    assert study(lambda seed: simulated(seed, 3, day), 10)[f"changed {kind}"] >= share


def test_a_finding_gives_its_size_and_the_cause_that_grew():
    random = np.random.default_rng(1)
    days = np.repeat(np.arange(1456), random.poisson(1.3 ** (np.arange(1456) / 364)))
    log = as_log(random.integers(5, size=len(days)), days, random)
    is_extra = random.random(len(days)) > 1.3 ** (-days / 364)
    log = log.with_columns(cause_category=np.where(is_extra, "vegetation", "equipment"))
    system = one(findings_of((log, 1456)), level="system", kind="long_run")
    assert system["rate_ratio_lower"] < 1.3 < system["rate_ratio_upper"] < 1.45
    assert system["finding"].startswith("Failures are rising") and system["driving_causes"] == "vegetation"


def test_one_year_is_too_short_to_tell_a_season_from_a_trend():
    system = one(findings_of(simulated(1, 1)), level="system", kind="long_run")
    assert system["verdict"] is None and "too short" in system["reason"]


def test_one_storm_on_one_feeder_is_not_a_trend():
    log, days = simulated(2, 3)
    storm = as_log(np.zeros(200, int), np.repeat(np.arange(1000, 1004), 50), np.random.default_rng(2))
    assert findings_of((pl.concat([log, storm]), days)).filter(CALLED, subject="F0").is_empty()


def test_a_lost_export_a_renaming_and_a_new_feeder_are_not_trends():
    log, days = simulated(3, 3)
    feeder = pl.col("feeder")
    log = log.filter(~DAY.is_between(900, 1050), (feeder != "F2") | (DAY > 500)).with_columns(
        feeder=pl.when(feeder == "F1", DAY > 500).then(pl.lit("New name")).otherwise(feeder)
    )
    assert findings_of((log, days)).filter(CALLED).is_empty()


def test_less_load_shedding_is_not_deterioration():
    random, midnight = np.random.default_rng(4), datetime.combine(FIRST_DAY, datetime.min.time())
    shed_hours = np.linspace(16, 0.5, 1092)
    days = np.searchsorted(np.cumsum(1 - shed_hours / 24), np.arange(1, 700))
    faults = as_log(np.zeros(len(days), int), days, random)
    shed = pl.DataFrame(
        [
            ("F0", midnight + timedelta(day), midnight + timedelta(day, hours=hours), "load_shedding")
            for day, hours in enumerate(shed_hours)
        ],
        schema={
            "feeder": pl.String,
            "started_at": pl.Datetime("ms"),
            "restored_at": pl.Datetime("ms"),
            "outage_class": pl.String,
        },
        orient="row",
    )
    both = pl.concat([faults, shed], how="diagonal")
    verdicts = [
        one(findings_of((log, 1092)), level="system", kind="long_run")["verdict"] for log in (faults, both)
    ]
    assert verdicts == ["deteriorating", "no_trend"]


@pytest.mark.parametrize(("customers", "hours_off"), [(40, 0), (1000, 10)])
def test_only_an_outage_of_the_whole_feeder_takes_energised_time(customers, hours_off):
    start = datetime(2021, 1, 1, 6)
    log = pl.DataFrame(
        {
            "feeder": "A",
            "started_at": [start],
            "restored_at": start + timedelta(hours=10),
            "customers_interrupted": customers,
        }
    )
    register = pl.DataFrame({"feeder": ["A"], "customers_served": 1000})
    rows = feederlife.feeder_reliability(log, start=FIRST_DAY, as_of=FIRST_DAY, feeders=register)
    assert one(rows, period="all")["energised_hours"] == 24 - hours_off


# A rise that is over may also be too uneven to be called a trend at all.
@pytest.mark.parametrize(("seed", "over"), [(0, "ended"), (1, "ended"), (2, "no_trend")])
def test_load_that_moves_to_a_neighbour_is_a_transfer_and_a_rise_that_is_over_has_ended(seed, over):
    random, rates = np.random.default_rng(seed), np.full((30, 1820), 40 / 365)
    rates[0, :900], rates[1, 900:], rates[2, 900:], rates[3, 1092:1456] = np.array([120, 120, 120, 240]) / 365
    feeders = pl.DataFrame(
        {
            "feeder": [f"F{n}" for n in range(30)],
            "substation": ["S0", "S0", *(f"S{1 + n // 4}" for n in range(28))],
        }
    )
    found = feederlife.trend_findings(
        log_of_counts(random.poisson(rates), random),
        start=FIRST_DAY,
        as_of=FIRST_DAY + timedelta(1819),
        feeders=feeders,
    )
    first = [one(found, level="feeder", kind="long_run", subject=f"F{n}") for n in range(4)]
    assert [each["verdict"] for each in first] == ["transfer", "transfer", "deteriorating", over]
    assert "F0" in first[1]["finding"] and "2021 to 2025" in first[2]["finding"]
    assert found.filter(CALLED, pl.col("rate_ratio_lower") <= 1, pl.col("rate_ratio_upper") >= 1).is_empty()


def _fleet_of(rates, seed, places=None):
    """The findings for feeders with these daily rates, which have shape (feeder, day)."""
    random, names = np.random.default_rng(seed), [f"F{n}" for n in range(len(rates))]
    return feederlife.trend_findings(
        log_of_counts(random.poisson(rates), random),
        start=FIRST_DAY,
        as_of=FIRST_DAY + timedelta(rates.shape[1] - 1),
        feeders=pl.DataFrame({"feeder": names, "substation": places}),
    )


@pytest.mark.parametrize("weeks", [13, 52, 60, 69])
def test_a_young_log_has_no_long_run_verdict_and_says_when_it_will(weeks):
    found = _fleet_of(np.full((300, 7 * weeks), 20 / 365), weeks).filter(kind="long_run")
    assert found["verdict"].count() == 0
    assert one(found, level="system")["reason"].endswith("18 months, which the log will have on 1 Jul 2022")


def test_a_feeder_that_plainly_gets_worse_is_found_on_the_day_that_was_promised():
    rates = np.full((100, 547), 25 / 365)
    rates[0, 273:] *= 6
    found = _fleet_of(rates, 0).filter(level="feeder", kind="long_run", verdict="deteriorating")
    assert found["subject"].to_list() == ["F0"]


@pytest.mark.parametrize("days_ago", [30, 90, 270])
def test_a_regional_storm_of_ten_days_is_neither_a_trend_nor_a_transfer(days_ago):
    rates = np.full((100, 1092), 60 / 365)
    rates[:20, -days_ago : 10 - days_ago] += 100 * 60 / 20 / 10
    found = _fleet_of(rates, days_ago, [f"S{n // 5}" for n in range(100)])
    assert found.filter(level="system")["verdict"].to_list() == ["no_trend", "no_trend"]
    assert found.filter(pl.col("verdict").is_in(["deteriorating", "transfer"])).is_empty()


def test_what_to_expect_after_a_recent_rise_is_less_than_what_was_seen():
    rates = np.full((50, 728), 30 / 365)
    rates[0, -91:] *= 5
    found = _fleet_of(rates, 5)
    rise = one(found, subject="F0", kind="recent", verdict="deteriorating")
    assert rise["next_ratio_lower"] < 1 < rise["next_ratio"] < rise["rate_ratio"] ** 0.5
    assert f"expect about {rise['next_ratio']:.1f} times the usual number in the next 13" in rise["finding"]
    assert found.filter(kind="long_run").select("^next_ratio.*$").count().row(0) == (0, 0, 0)
