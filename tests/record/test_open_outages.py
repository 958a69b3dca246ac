"""Outages that the log shows as still going on."""

from datetime import date

import pytest

from schemas.project import Project
from tasks.report.summary import published_summary
from tests.support.pipeline import analyse, drop, make_project, publish_tables, query, run_tables
from tests.support.record import HEAD, Night, correct, row, steady
from tests.support.shared import one

REGISTER = "feeder,customers_served,band\nA,1000,A\nB,1000,A\nC,1000,A\n"
DEAD = "X,C,2024-03-27 12:00,STILL OUT,1000,Tree\n"


def dead(night):
    return one(night.outages, outage_id="X")


def hours(tables, feeder="C"):
    return tables["daily_supply"].filter(feeder=feeder).sort("day")["hours_supplied"].to_list()


def test_it_counts_to_the_end_of_the_data(tmp_path):
    night = Night(make_project(tmp_path, feeders=REGISTER), log=steady(31) + DEAD)
    outage = dead(night)
    assert (outage["is_open"], outage["is_estimated"], outage["counted_minutes"]) == (True, False, 4.5 * 1440)
    assert hours(night.results)[-6:] == [24, 12, 0, 0, 0, 0]
    assert "so far" in night.year()["reason"]


def test_it_grows_while_the_exports_show_it_open(tmp_path):
    Night(make_project(tmp_path, feeders=REGISTER), first=steady(28) + DEAD)
    assert dead(Night(tmp_path, second=DEAD + row("N", 30)))["counted_minutes"] == 3.5 * 1440


@pytest.mark.parametrize("later", ["", DEAD.replace("STILL OUT", "")], ids=["left out", "blank"])
def test_once_it_drops_out_its_end_is_estimated_no_earlier(tmp_path, later):
    Night(make_project(tmp_path, feeders=REGISTER), first=steady(29) + DEAD)
    night = Night(tmp_path, second=later + row("N", 31) + row("M", 31, 1, 5, "C"))
    outage = dead(night)
    assert (outage["is_open"], outage["is_estimated"]) == (False, True)
    assert outage["minutes_lower"] == 2.5 * 1440
    assert one(night.results["band_compliance"], feeder="C")["action_due"] == "explanation"


def test_a_later_outage_of_the_whole_feeder_shows_that_supply_returned(tmp_path):
    later = row("L", 27, 1, 1000, "C", hour=12.5)
    outage = dead(Night(make_project(tmp_path, feeders=REGISTER), log=steady(31) + DEAD + later))
    assert (outage["is_open"], outage["minutes_upper"]) == (False, 30)


def test_after_thirty_days_it_is_listed_and_its_time_is_unknown(tmp_path):
    night = Night(make_project(tmp_path, feeders=REGISTER), log=steady(60) + DEAD)
    assert (dead(night)["counted_minutes"], dead(night)["is_estimated"]) == (30 * 1440, False)
    assert "open for 30 days" in night["review_queue"]["doubt"].str.join().item()
    assert hours(night.results)[-5:] == [0, None, None, None, None]
    correct(tmp_path, {"outage_id": "X", "new_restored_at": "2024-03-27 13:00"})
    assert (dead(Night(tmp_path))["is_open"], dead(Night(tmp_path))["counted_minutes"]) == (False, 60)


def test_planned_work_may_stay_open(tmp_path):
    night = Night(make_project(tmp_path), log=steady(60) + DEAD.replace("Tree", "Planned work"))
    assert night["review_queue"].is_empty()


def test_a_blank_end_in_a_feeders_last_row_leaves_its_supply_unknown(tmp_path):
    night = Night(make_project(tmp_path, feeders=REGISTER), log=steady(31) + DEAD.replace("STILL OUT", ""))
    assert not dead(night)["is_open"]
    assert hours(night.results)[-6:] == [24, *[None] * 5]


def test_a_downgrade_stays_in_the_things_to_do_until_the_month_is_over(tmp_path):
    shed = "".join(row(f"L{day}", day, 6, 1000, "C", cause="Load shedding") for day in range(1, 8))
    run_tables(make_project(tmp_path, outages=HEAD + steady(30) + shed, feeders=REGISTER))
    month = one(query(tmp_path, "from band_compliance"), feeder="C")
    assert (month["action_due"], month["action_due_on"]) == ("downgrade", date(2024, 3, 7))
    assert "A downgrade fell due on 7 Mar 2024" in "\n".join(published_summary(Project.open(tmp_path)))


def test_load_shedding_before_the_first_fault_counts_in_the_supply(tmp_path):
    shed = "".join(row(f"L{day}", day, 6, 1000, "C", cause="Load shedding") for day in range(1, 5))
    assert hours(analyse(make_project(tmp_path, outages=HEAD + shed + row("F", 5), feeders=REGISTER))) == [
        18
    ] * 4 + [24]


def storm(last_end):
    rows = "".join(row(f"T{n}", 60, 2, 50, "AB"[n % 2], hour=12 + n / 10) for n in range(18))
    return HEAD + steady(60) + rows + f"Y,C,2024-04-29 13:00,{last_end},900,Tree\n"


@pytest.mark.parametrize("last_end", ["STILL OUT", "2024-04-30 09:00"])
def test_an_event_that_is_going_on_leads_and_has_no_time_to_restore(tmp_path, last_end):
    run_tables(make_project(tmp_path, outages=storm(last_end), feeders=REGISTER))
    event = one(query(tmp_path, "from outage_events"))
    assert (event["is_ongoing"], event["restored_at"], event["hours_to_restore_95"]) == (True, None, None)
    headline, *lines = published_summary(Project.open(tmp_path))[3:9]
    assert headline == "A storm or other event is still going on. It began at 12:00 on 29 Apr 2024."
    assert "  - 900 customers are known to be still out." in lines
    assert "Longest waits: C, 11 hours so far (900 customers)" in "".join(lines)


def test_an_event_ends_when_its_last_customer_is_restored(tmp_path):
    drop(make_project(tmp_path, feeders=REGISTER), "log.csv", storm("2024-04-29 22:00"))
    event = one(analyse(tmp_path)["outage_events"])
    assert (event["is_ongoing"], f"{event['restored_at']:%F %R}") == (False, "2024-04-29 22:00")


def test_a_transformer_outage_of_unknown_size_gives_no_confident_verdict(tmp_path):
    faults = "".join(f"C,2024-03-{day:02} 01:00,2024-03-{day:02} 01:30,Tree\n" for day in (1, 2, 31))
    log = f"feeder,start,end,cause\n{faults}C,2024-03-20 00:00,2024-03-27 00:00,Transformer failure\n"
    month = one(analyse(make_project(tmp_path, outages=log, feeders=REGISTER))["band_compliance"], feeder="C")
    assert (month["verdict"], month["action_due"]) == (None, None)
    assert "give its count" in month["reason"]


def test_every_feeder_that_is_still_out_or_owes_an_action_is_named(tmp_path):
    shed = "".join(
        row(f"L{day}{each}", day, 6, 1000, each, cause="Load shedding") for day in (1, 2) for each in "AB"
    )
    still_out = "".join(f"X{each},{each},2024-03-30 12:00,STILL OUT,5,Tree\n" for each in "DEFGHI")
    root = make_project(tmp_path, outages=HEAD + steady(29) + shed + still_out, feeders=REGISTER)
    publish_tables(root)
    drop(root, "later.csv", HEAD + still_out + row("N", 31))
    publish_tables(root)
    told = "\n".join(published_summary(Project.open(root)))
    assert "These are also still out: E, F, G, H, I." in told
    assert "An action also fell due for B." in told


def test_an_open_outage_that_grows_is_restated_as_still_going_on(tmp_path):
    publish_tables(make_project(tmp_path, outages=HEAD + steady(28) + DEAD, feeders=REGISTER))
    drop(tmp_path, "later.csv", HEAD + DEAD + row("N", 29))
    publish_tables(tmp_path)
    assert "(still going on +480.00)" in query(tmp_path, "from pipeline_runs order by run_id")["restated"][-1]
