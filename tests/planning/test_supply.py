"""Hours of supply, against a worked example and a count of minutes."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
import pytest

from schemas.project import Project
from tasks.report.headline import Headline
from tasks.report.summary import summarise
from tests.support.pipeline import analyse, drop, make_project, outage_source, publish, run_tables
from tests.support.shared import one
from warehouse.publication.query import published_queries

HEAD = "feeder,started_at,restored_at,cause,customers_interrupted\n"
REGISTER = "feeder,customers_served,Band\nOjo,1000,Band A\n"
HOURS = (22, 19, 18, 21, 19, 19, 19, 19, 19, 19, 19, 20)
LOG = HEAD + "".join(
    f"Ojo,2024-03-{day:02} 01:00,2024-03-{day:02} {25 - hours:02}:00,L/S,1000\n"
    for day, hours in enumerate(HOURS, 1)
)


def supply(root, log, register=REGISTER, settings="", as_of=None, timezone="UTC"):
    tables = analyse(make_project(root, settings, timezone, outages=log, feeders=register), as_of)
    return tables["daily_supply"].sort("feeder", "day"), tables["band_compliance"].sort("feeder", "month")


def test_twelve_days_of_band_a(tmp_path):
    days, months = supply(tmp_path, LOG)
    assert days["hours_supplied"].to_list() == list(HOURS)
    assert days["short_days_running"].to_list() == [0, 1, 2, 0, 1, 2, 3, 4, 5, 6, 7, 0]
    due = {
        day.day: action for day, action in days.drop_nulls("action_due").select("day", "action_due").rows()
    }
    assert due == {3: "explanation", 6: "explanation", 11: "downgrade"}
    assert days["mean_7_days"].gather([5, 6, 10]).to_list() == [None, pytest.approx(19.5714, abs=5e-5), 19]
    month = one(
        months, month=date(2024, 3, 1), band_delivered="B", short_days=9, longest_short_run=7, verdict="short"
    )
    assert (month["mean_hours"], month["load_shedding_share"]) == pytest.approx((19.4167, 1), abs=5e-5)
    assert month["hours_needed"] == pytest.approx((31 * 20 - sum(HOURS)) / 19)


def test_the_supply_tile_says_when_no_feeder_can_be_judged_yet(tmp_path):
    run_tables(make_project(tmp_path, outages=LOG, feeders=REGISTER), date(2024, 3, 24))
    with published_queries(Project.open(tmp_path)) as queries:
        tile = summarise(Headline(queries)).tiles[-1]
    assert (tile.label, *map(str, tile.judgements)) == ("Supply", "No feeder can be judged yet")


def test_a_run_leads_the_report_and_raises_one_alert(tmp_path):
    root = make_project(tmp_path, outages=LOG, feeders=REGISTER)
    ((name, message),) = publish(root)
    assert name == "supply.short"
    assert (
        "Ojo was under its promised 20 hours (band A) for 7 days in a row, to 11 Mar 2024" in message
        and "a downgrade is due" in message
    )
    assert message in (root / "published/report/index.html").read_text().partition('id="to-do"')[2]
    drop(root, "next.csv", HEAD + "Ojo,2024-03-13 01:00,2024-03-13 02:00,L/S,1000\n")
    assert publish(root) == []


def test_the_hours_are_those_of_a_count_of_minutes_across_a_change_of_clocks(tmp_path):
    random, zone, first = (
        np.random.default_rng(1),
        ZoneInfo("Europe/London"),
        datetime(2024, 3, 20, tzinfo=UTC),
    )
    causes, minutes, lines = ["E/F", "Loss of supply", "Planned work", "L/S"], 20 * 1440, []
    off = np.zeros((3, 4, minutes + 3000))
    for _ in range(240):
        feeder, tier, start = random.integers(3), random.integers(4), int(random.integers(minutes - 1440))
        length, customers = (
            int(random.choice([2, 90, 400, 1700], p=[0.2, 0.4, 0.35, 0.05])),
            random.choice([100, 500, 1000]),
        )
        off[feeder, tier, start : start + length] += customers
        times = (f"{first + timedelta(minutes=at):%F %R}Z" for at in (start, start + length))
        lines.append(f"F{feeder},{','.join(times)},{causes[tier]},{customers}\n")
    register = "feeder,customers_served,committed_hours\n" + "".join(f"F{n},1000,16\n" for n in range(3))
    days, _ = supply(
        tmp_path, HEAD + "".join(lines), register, "[observation]\nstart = 2024-03-20", timezone=zone.key
    )
    day_of = np.array([(first + timedelta(minutes=at)).astimezone(zone).date() for at in range(off.shape[2])])
    assert days.height == 3 * 20 and days["is_short"].mean() > 0.1
    for row in days.to_dicts():
        nested = off[int(row["feeder"][1])][:, day_of == row["day"]].cumsum(axis=0)
        lost = np.diff((nested >= 800).sum(axis=1), prepend=0) / 60
        assert [
            row[f"{name}_hours"] for name in ("forced", "upstream", "planned", "load_shedding")
        ] == pytest.approx(lost)
        assert row["hours_supplied"] == pytest.approx(nested.shape[1] / 60 - lost.sum())
        assert row["customer_weighted_hours"] == pytest.approx(
            (1 - np.minimum(nested[-1] / 1000, 1)).sum() / 60
        )


def test_a_day_that_is_not_known_is_null_and_never_24_hours(tmp_path):
    log = LOG.replace("2024-03-05 06:00,L/S", ",E/F") + "Ojo,2024-03-02 12:00,,E/F,10\n"
    days, months = supply(
        tmp_path, log, settings="[observation]\ngaps = [[2024-03-09, 2024-03-09]]", as_of=date(2024, 3, 14)
    )
    unknown = days.filter(pl.col("hours_supplied").is_null())
    assert [day.day for day in unknown["day"]] == [5, 6, 9, 13, 14]
    assert all(
        word in reason
        for word, reason in zip(("no end", "no end", "missing", "after the last"), unknown["reason"])
    )
    assert unknown["is_short"].count() == unknown["short_days_running"].count() == 0
    assert one(days, day=date(2024, 3, 11), short_days_running=2)["is_run_lower_bound"]
    assert one(days, day=date(2024, 3, 2), hours_supplied=19)["customer_weighted_hours"] is None
    assert one(months, days=days.height - 5, unknown_days=5)["verdict"] is None


def test_a_day_that_is_not_over_is_not_judged(tmp_path):
    today = datetime.now(UTC).date()
    log = HEAD + "".join(
        f"Ojo,{today - timedelta(back)} 00:00,{today - timedelta(back)} 00:30,E/F,1000\n" for back in (1, 0)
    )
    assert supply(tmp_path, log)[0]["hours_supplied"].to_list() == [23.5, None]


def test_promises_are_dated_and_only_recent_rows_are_kept(tmp_path):
    register = "feeder,valid_from,service_band,committed_hours\n"
    register += "Ojo,2023-01-01,,\nOjo,2024-02-10,c,\nOjo,2024-03-05,,19\nIdle,,B,\nOdd,,Z,\nNone 1,,,\n"
    settings = (
        "[observation]\nstart = 2023-06-01\ndetect_gaps = false\n[supply]\ndaily_days = "
        "60\nmonths = 3\nmonth_cutoff_day = 4"
    )
    days, months = supply(tmp_path, LOG, register, settings)
    assert dict(days.group_by("feeder").len().rows()) == {"Idle": 60, "Ojo": 32}
    assert days.filter(feeder="Ojo")["committed_hours"].to_list() == [12] * 24 + [19] * 8
    assert "never names" in days["reason"][0] and months["feeder"].to_list() == ["Idle"] * 3 + ["Ojo"]
    assert (
        one(months, feeder="Ojo", days=4, mean_hours=20, verdict="met", band_delivered="A")["days_left"] == 0
    )


@pytest.mark.parametrize(("first_fault", "unknown"), [(1, [13, 14]), (12, [])], ids=["late", "replaced"])
def test_days_that_one_source_has_not_reached_are_unknown(tmp_path, first_fault, unknown):
    faults = "".join(
        f"Ojo,2024-03-{day:02} 12:00,2024-03-{day:02} 12:30,E/F,1000\n" for day in (first_fault, 14)
    )
    drop(tmp_path, "faults.csv", HEAD + faults, "faults")
    sources = outage_source() + '[[sources]]\nname = "faults"\nurl = "inbox/faults"\nsettle_seconds = 0'
    days, _ = supply(tmp_path, LOG, settings=sources)
    assert [day.day for day in days.filter(pl.col("hours_supplied").is_null())["day"]] == unknown


def test_a_quiet_as_of_day_within_the_log_is_known(tmp_path):
    days, _ = supply(
        tmp_path, LOG + "Ojo,2024-03-16 01:00,2024-03-16 02:00,L/S,1000\n", as_of=date(2024, 3, 14)
    )
    assert days["hours_supplied"].tail(3).to_list() == [20, 24, 24]
