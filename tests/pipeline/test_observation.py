"""Only time that was observed counts, and an index says what it rests on."""

from datetime import date, timedelta

import polars as pl
import pytest

from tests.support.pipeline import analyse, drop, make_project, outage_source
from tests.support.shared import one

HEAD = "feeder,start,duration_minutes,customers,cause\n"


def daily(feeder, days, customers=10):
    return "".join(f"{feeder},{date(2022, 1, 1) + timedelta(day)} 10:00,60,{customers},E/F\n" for day in days)


@pytest.mark.parametrize(
    ("settings", "lost", "basis"),
    [
        ("", range(100, 190), "detected"),
        ("[observation]\ngaps = [[2022-04-11, 2022-04-13]]", range(100, 103), "declared"),
    ],
)
def test_a_lost_export_is_left_out(tmp_path, settings, lost, basis):
    log = HEAD + daily("A", [day for day in range(365) if day not in lost])
    results = analyse(
        make_project(tmp_path, settings, outages=log, feeders="feeder,customers_served\nA,100\n")
    )
    assert results["unobserved_periods"].select("first_day", "days", "basis").rows() == [
        (date(2022, 4, 11), len(lost), basis)
    ]
    assert one(results["feeder_reliability"], period="all")["failures_per_year"] == pytest.approx(365)
    assert results["daily_saidi"]["is_major_event_day"].null_count() >= len(lost)
    assert (
        "missing from the log"
        in one(
            results["reliability_indices"],
            level="system",
            period="2022",
            scope="unplanned",
            major_events="included",
        )["reason"]
    )


def test_a_renamed_feeder_gets_its_alias_and_a_closed_one_no_forecast(tmp_path):
    log = (
        HEAD
        + daily("Ojo", range(0, 300, 3))
        + daily("Ojo 11kV", range(303, 700, 3))
        + daily("B", range(700))
        + daily("Closed", range(0, 200, 3))
    )
    results = analyse(
        make_project(tmp_path, outages=log, feeders="feeder,out_of_service_from\nClosed,2022-07-20\n")
    )
    assert results["feeder_changes"].select("feeder", "change", "suggested_alias").sort("feeder").rows() == [
        ("Ojo", "fell_silent", "Ojo 11kV"),
        ("Ojo 11kV", "appeared", None),
    ]
    assert one(results["failure_forecasts"], feeder="Closed", horizon_days=90)["expected_failures"] is None
    assert set(results["trend_findings"]["verdict"]) <= {"no_trend", None}


def system_year(results):
    return one(
        results["reliability_indices"],
        level="system",
        period="2022",
        scope="unplanned",
        major_events="included",
    )


def test_one_number_gives_system_indices_without_a_register(tmp_path):
    results = analyse(
        make_project(
            tmp_path,
            "[indices]\ncustomers_served = 500",
            outages=HEAD + daily("A", range(10)) + daily("B", range(10)),
        )
    )
    assert (system_year(results)["saifi"], system_year(results)["saidi_minutes"]) == pytest.approx((0.4, 24))
    assert results["reliability_indices"].filter(level="feeder")["saifi"].count() == 0


def test_two_days_of_history_set_no_major_event_threshold(tmp_path):
    log = HEAD + daily("A", [363], 10) + daily("A", [364], 11) + daily("A", range(365, 500), 50)
    days = analyse(make_project(tmp_path, outages=log, feeders="feeder,customers_served\nA,1000\n"))[
        "daily_saidi"
    ]
    assert not days["is_major_event_day"].any() and days.select(pl.col("reason").is_not_null().all()).item()


@pytest.mark.parametrize(("once", "saifi"), [("false", 2), ("true", 1)])
def test_an_outage_in_two_sources_can_be_counted_once(tmp_path, once, saifi):
    settings = (
        f'[outages]\ncount_once_across_sources = {once}\n{outage_source()}[[sources]]\nname = "scada"\nurl = '
        '"inbox/scada"\nsettle_seconds = 0\n'
    )
    log = HEAD + daily("A", range(10))
    drop(
        make_project(tmp_path, settings, outages=log, feeders="feeder,customers_served\nA,100\n"),
        "s.csv",
        log.replace("E/F", "Earth fault"),
        "scada",
    )
    assert system_year(analyse(tmp_path))["saifi"] == pytest.approx(saifi)
