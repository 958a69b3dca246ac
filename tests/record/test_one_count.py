"""Every table counts the same outages, and divides by the same customers."""

import polars as pl
import pytest

from tests.support.pipeline import analyse, make_project, query, run_tables
from tests.support.record import HEAD, Night, row, steady
from tests.support.shared import one

ONLY_A = "feeder,customers_served\nA,1000\n"
# The customer-minutes of `steady()`, on all feeders and on A.
ALL_MINUTES = sum(6000 * (1 + day % 3) for day in range(1, 61))
MINUTES_OF_A = sum(6000 * (1 + day % 3) for day in range(2, 61, 2))


def test_a_register_of_some_feeders_does_not_replace_the_stated_total(tmp_path):
    night = Night(make_project(tmp_path, "[indices]\ncustomers_served = 10000", feeders=ONLY_A), log=steady())
    assert (night.year()["customers_served"], night.year()["saidi_minutes"]) == pytest.approx(
        (10000, ALL_MINUTES / 10000)
    )
    assert "customers_served" in night.results["open_questions"]["about"]


def test_without_a_total_the_figure_is_labelled_as_that_of_the_registered_feeders(tmp_path):
    night = Night(make_project(tmp_path, feeders=ONLY_A), log=steady())
    assert night.year()["saidi_minutes"] == pytest.approx(MINUTES_OF_A / 1000)
    assert "registered feeders only" in night.year()["reason"]
    assert "registered_feeders" in night.results["open_questions"]["about"]


def test_a_total_for_each_year_restates_no_earlier_year(tmp_path):
    log = row("Before", -430) + row("Old", -100) + row("New", 5) + row("Next", 400)
    totals = "[indices]\ncustomers_served = { 2023 = 1000, 2024 = 2000 }\n[observation]\nstart = 2022-01-01\n"
    night = Night(make_project(tmp_path, totals), log=log)
    assert [night.year(year)["saidi_minutes"] for year in range(2022, 2026)] == pytest.approx([6, 6, 3, 3])


def test_a_total_alone_leaves_no_interruption_unregistered(tmp_path):
    tables = analyse(make_project(tmp_path, "[indices]\ncustomers_served = 10000", outages=HEAD + steady()))
    assert tables["reliability_indices"]["unregistered_interruptions"].sum() == 0


def test_restoration_steps_are_not_counted_as_outages(tmp_path):
    """A storm of 20 outages from trees has three steps in each. 25 from cables have one step each."""
    storm = "".join(
        row(f"T{n}", 30, step, 10, f"F{n}", hour=12 + n / 10) for n in range(20) for step in (1, 2, 3)
    )
    cables = "".join(row(f"C{day}", day, cause="Cable fault", hour=1) for day in range(1, 51, 2))
    run_tables(make_project(tmp_path, "[indices]\ncustomers_served = 10000", outages=HEAD + storm + cables))
    assert one(query(tmp_path, "from outage_events"))["outages"] == 20
    causes = query(tmp_path, "from outage_breakdown where level = 'system'").sort("outages")
    assert causes.select("outages", "log_rows").rows() == [(20, 60), (25, 25)]
    assert query(tmp_path, "select sum(outages) from daily_sums").item() == 45


def test_a_name_that_stands_for_no_feeder_is_not_ranked(tmp_path):
    log = HEAD + steady() + row("X", 9, 50, feeder="not avail.")
    ranked = analyse(make_project(tmp_path, outages=log))["critical_components"].filter(level="feeder")
    assert ranked.filter(pl.col("customer_minutes_rank") > 0)["subject"].sort().to_list() == ["A", "B"]
