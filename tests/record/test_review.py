"""Values that cannot be true are held, and unknown ones are estimated."""

import numpy as np
import polars as pl
import pytest

from tests.support.pipeline import load, make_project
from tests.support.record import HEAD, REGISTER, Night, correct, row, steady
from tests.support.shared import PUBLIC_LOGS, shared

BANDS = "feeder,customers_served,band\nA,1000,A\nB,1000,A\n"
# Of `steady`: 60 outages of 100 customers and two hours on average.
SAIDI = 360


@pytest.mark.parametrize(
    ("slip", "words", "counted"),
    [
        (row("X", 20, customers=1_200_000), "but its feeder has 1,000 customers", 100 * 60),
        (
            row("X", 20, hours=6 * 24, customers=1000),
            "whole feeder off for 6.0 days, but 3 later",
            1000 * 120,
        ),
        (row("X", 20, hours=31 * 24), "It lasts 31.0 days", 100 * 120),
        (row("X", 20, hours=24 * 365 * 18), "It ends after its file arrived", 100 * 120),
        (row("X", 415), "It comes 355 days after the rest", 0),
        (row("X", 30_000), "It starts after its file arrived", 0),
    ],
    ids=["count", "spanning", "length", "future end", "stray", "future start"],
)
def test_a_value_that_cannot_be_true_is_held_and_estimated(tmp_path, slip, words, counted):
    night = Night(make_project(tmp_path, feeders=BANDS), log=steady() + slip)
    queue = night["review_queue"].filter("is_held")
    assert set(queue["outage_id"]) == {"X"} and words in " ".join(queue["doubt"])
    assert night.year()["saidi_minutes"] == pytest.approx(SAIDI + counted / 2000)
    assert night.results.plan.window.days == 60 and not night.results["daily_supply"]["action_due"].count()


def test_the_same_whole_feeder_outage_twice_counts_once(tmp_path):
    twice = row("X", 20, customers=1000) + row("Y", 20, customers=1000, hour=10.05)
    night = Night(make_project(tmp_path, feeders=REGISTER), log=steady() + twice)
    assert night.year()["saifi"] == 3.5 and night["review_queue"].filter("is_held")["outage_id"].item() == "Y"
    assert night.results["failures"].height == 61


def test_a_confirmed_value_counts_until_an_export_changes_it(tmp_path):
    held = Night(make_project(tmp_path, feeders=REGISTER), log=steady() + row("X", 20, hours=480)).year()
    assert held["saidi_minutes_as_logged"] == SAIDI + 1440 and held["estimated_share"] == pytest.approx(
        6 / 366
    )
    correct(tmp_path, {"action": "confirm", "outage_id": "X"})
    night = Night(tmp_path)
    assert night.year()["saidi_minutes"] == SAIDI + 1440 and night["review_queue"].is_empty()
    assert Night(tmp_path, again=row("X", 20, hours=4800)).year()["saidi_minutes"] == held["saidi_minutes"]


def test_a_register_that_is_too_small_holds_nothing(tmp_path):
    night = Night(make_project(tmp_path, feeders="feeder,customers_served\nA,10\nB,1000\n"), log=steady())
    assert (
        not night["review_queue"]["is_held"].any()
        and "check the register" in night["review_queue"]["doubt"][0]
    )


def test_a_log_without_customers_assumes_the_whole_feeder_once_per_outage(tmp_path):
    log = "feeder,start,duration_minutes\nA,2024-03-01 10:00,60\nA,2024-03-01 10:00,180\n"
    year = Night(
        make_project(tmp_path, outages=log, feeders="feeder,customers_served,average_load_kw\nA,100,300\n")
    ).year()
    assert (year["saifi"], year["saidi_minutes"], year["ens_kwh"], year["assumed_customers"]) == (
        1,
        180,
        900,
        2,
    )
    assert "assumed" in year["reason"] and year["caifi"] is None


def test_with_too_few_known_values_the_figure_is_unknown(tmp_path):
    year = Night(make_project(tmp_path, feeders=REGISTER), log=steady(3) + row("X", 2, None)).year()
    assert (year["saifi"], year["saidi_minutes"], year["saidi_minutes_as_logged"]) == (0.2, None, 18)


def test_estimates_count_as_lost_supply_but_make_nothing_due_and_stay_out_of_repair_times(tmp_path):
    known = "".join(row(f"K{day}", day, 6, 1000, "B") for day in range(1, 21))
    unknown = "".join(row(f"U{day}", day, None, 1000) for day in range(1, 21))
    results = Night(make_project(tmp_path, feeders=BANDS), log=known + unknown).results
    supply = (
        results["daily_supply"]
        .group_by("feeder")
        .agg(pl.col("hours_supplied").mean(), pl.col("action_due").count())
    )
    assert supply.sort("feeder").rows() == [("A", 18, 0), ("B", 18, 2)]
    assert results["band_compliance"].sort("feeder")["verdict"].to_list() == [None, "short"]
    assert results["failures"].filter(feeder="A")["repair_hours"].count() == 0


def test_a_whole_feeder_outage_hits_the_customers_of_every_load_point(tmp_path):
    rows = [(day, 1000, "") for day in (1, 2, 3)] + [(day, 200, "Fuse") for day in (4, 5)]
    log = "feeder,started_at,duration_minutes,customers_interrupted,load_point\n"
    log += "".join(f"A,2024-03-0{day} 10:00,60,{customers},{point}\n" for day, customers, point in rows)
    register = "feeder,customers_served\nA,1000\n"
    year = Night(make_project(tmp_path / "a", outages=log, feeders=register)).year()
    assert (year["cemi_n"], year["caifi"]) == pytest.approx((0.2, 3.4))
    year = Night(
        make_project(tmp_path / "b", outages=log + "A,2024-03-06 10:00,60,300,\n", feeders=register)
    ).year()
    assert (year["cemi_n"], year["caifi"]) == (None, None)


@pytest.mark.parametrize("name", PUBLIC_LOGS)
def test_under_one_row_in_a_thousand_of_a_public_log_is_held(tmp_path, name):
    make_project(tmp_path, timezone=PUBLIC_LOGS[name])
    (tmp_path / "inbox" / "outages").mkdir(parents=True)
    (tmp_path / "inbox" / "outages" / name).write_bytes(shared(f"data/{name}").read_bytes())
    held, outages = Night(tmp_path).query("select count_if(is_held), count(*) from derived.record").row(0)
    assert held < outages / 1000


@pytest.mark.parametrize(
    ("column", "share", "tolerance"), [("restored_at", 1 / 2, 0.10), ("customers_interrupted", 1 / 3, 0.12)]
)
def test_nipsco_with_values_blanked_gives_nearly_its_own_saidi(tmp_path, column, share, tolerance):
    settings = "[indices]\ncustomers_served = 460000\n"
    make_project(tmp_path / "raw")
    (tmp_path / "raw" / "inbox" / "outages").mkdir(parents=True)
    (tmp_path / "raw" / "inbox" / "outages" / "log.gz").write_bytes(
        shared("data/nipsco_2012_2013.csv.gz").read_bytes()
    )
    rows = load(tmp_path / "raw")[1]("outages").sort("position").select(HEAD.strip().split(","))
    is_blank = pl.Series(np.random.default_rng(0).random(rows.height) < share)
    blanked = rows.with_columns(pl.when(~is_blank).then(column))
    true, found = (
        Night(make_project(tmp_path / name, settings, outages=log)).year(2012)
        for name, log in (("a", rows), ("b", blanked))
    )
    assert found["saidi_minutes"] == pytest.approx(true["saidi_minutes"], rel=tolerance)
    assert found["saidi_minutes_lower"] < true["saidi_minutes"] < found["saidi_minutes_upper"]
    assert found["saidi_minutes_as_logged"] < (1.15 - share) * true["saidi_minutes"]
    assert true["estimated_share"] < 0.01 < share - 0.15 < found["estimated_share"]


def _small_and_large():
    """Small outages last up to 12 hours, and those of 1,000 customers last one hour."""
    small = "".join(row(f"S{n}", 1 + n % 60, 12 if n < 10 else 2, 5, hour=n // 60) for n in range(180))
    return small + "".join(row(f"L{day}", day, 1, 1000, "B") for day in range(1, 61))


def _storm(day, hours):
    return "".join(row(f"T{day}-{n}", day, hours, 500, f"C{n}") for n in range(30))


def test_a_duration_is_judged_against_outages_of_its_size_and_of_its_day(tmp_path):
    true = _small_and_large() + row("Small", 40, 25, 9) + _storm(20, 4) + _storm(50, 120)
    slips = row("A day late", 30, 25, 1000, "D") + row("Ten days late in a storm", 20, 244, 1000, "D")
    queue = Night(make_project(tmp_path), log=true + slips)["review_queue"]
    assert set(queue.filter("is_held")["outage_id"]) == {"A day late", "Ten days late in a storm"}


def test_the_three_outages_that_weigh_most_are_listed_until_they_are_confirmed(tmp_path):
    heavy = "".join(row(f"H{n}", 10 + n, 1, 1000 * (9 - n), "C") for n in range(4))
    queue = Night(make_project(tmp_path), log=steady() + heavy)["review_queue"]
    assert queue.select("outage_id", "is_held").rows() == [("H0", False), ("H1", False), ("H2", False)]
    assert queue["doubt"][0].startswith("It is 21.4% of the unplanned customer-minutes of 2024")
    correct(tmp_path, {"action": "confirm", "outage_id": "H0"})
    assert Night(tmp_path)["review_queue"]["outage_id"].to_list() == ["H1", "H2"]


def test_an_outage_weighs_as_much_as_all_its_restoration_steps(tmp_path):
    steps = "".join(row("Steps", 10, hours, 100, "C") for hours in (1, 2, 3, 4, 5))
    queue = Night(make_project(tmp_path), log=steady() + steps)["review_queue"]
    # The steady log has 12,000 customer-hours, and the steps 1,500. No step alone is five times the mean outage.
    assert queue["outage_id"].to_list() == ["Steps"]
    assert queue["doubt"][0].startswith("It is 11.1% of")
    assert "its 5 restoration steps" in queue["doubt"][0]
    assert queue["customer_minutes"][0] == 1500 * 60
    correct(tmp_path, {"action": "confirm", "outage_key": queue["outage_key"][0]})
    assert Night(tmp_path)["review_queue"].is_empty()


def test_a_missing_count_is_that_of_outages_with_the_same_cause(tmp_path):
    known = "".join(
        row(f"{cause}{day}", day, 1, customers, feeder, cause=cause)
        for day in range(1, 11)
        for feeder, cause, customers in (("A", "Bird", 2), ("B", "Tree", 800))
    )
    blank = "".join(row(cause, 20, 1, None, cause, cause=cause) for cause in ("Bird", "Tree", "Wind"))
    outages = Night(make_project(tmp_path), log=known + blank).outages.filter("is_estimated")
    assert dict(outages.select("outage_id", "counted_customers").rows()) == {
        "Bird": 2,
        "Tree": 800,
        "Wind": 401,
    }


def test_a_missing_end_in_a_storm_is_estimated_from_that_storm(tmp_path):
    def storm(day, hours):
        known = "".join(row(f"K{day}-{n}", day, hours, 50, f"F{n}", hour=12 + n / 10) for n in range(12))
        return known + row(f"U{day}", day, None, 50, "G", hour=12)

    outages = Night(make_project(tmp_path), log=steady() + storm(10, 2) + storm(40, 36)).outages
    assert outages.filter("is_estimated")["counted_minutes"].to_list() == [120, 2160]
