"""Events, restoration and the split of SAIDI's change, against simulations and plain counts of real logs."""

import numpy as np
import polars as pl
import pytest

from feederlife.log.events import find_events
from tests.support.pipeline import drop, make_project, publish_tables, query
from tests.support.record import HEAD, REGISTER, row, steady
from tests.support.servers import in_process
from tests.support.shared import one, shared


def events_in(hourly):
    return find_events(hourly, hourly.reshape(-1, 24).sum(axis=1).astype(float))


@pytest.mark.parametrize("each_day", [0.3, 2, 4, 8, 300])
def test_planted_storms_are_found_and_a_steady_log_has_none(each_day):
    random, hours = np.random.default_rng(0), np.arange(24 * 365 * 5)
    hourly = random.poisson(each_day / 24 * (1 + 0.6 * np.sin(hours * np.pi / 12)))
    assert len(events_in(hourly)) == 0
    storms = np.arange(500, len(hours) - 100, 2000)
    for first in storms:
        hourly[first : first + 12] += random.poisson(max(30, 5 * each_day) / 12, 12)
    found = events_in(hourly)
    assert (
        len(found) == len(storms) and (found[:, 0] <= storms + 3).all() and (found[:, 1] >= storms + 9).all()
    )


def storm(day, hour, outages, hours=5, cause="Wind"):
    return "".join(
        row(f"{cause}{day}-{hour}-{n}", day, hours, 10, hour=hour + n / 10, cause=cause)
        for n in range(outages)
    )


def test_an_event_keeps_its_id_as_late_rows_arrive_and_shedding_makes_none(tmp_path):
    publish_tables(
        make_project(
            tmp_path,
            outages=HEAD + steady() + storm(20, 8, 30) + storm(40, 8, 50, cause="Load shedding"),
            feeders=REGISTER,
        )
    )
    assert query(tmp_path, "select event_id, outages from outage_events").rows() == [("2024-03-20", 30)]
    drop(tmp_path, "late.csv", HEAD + storm(19, 20, 30))
    publish_tables(tmp_path)
    assert query(tmp_path, "select event_id, day(first_day), outages from outage_events").rows() == [
        ("2024-03-20", 19, 61)
    ]
    assert "Still out" in in_process("explain", "2024-03-20", "--project", tmp_path).stdout


def test_with_no_ends_the_peak_and_the_times_are_unknown(tmp_path):
    publish_tables(
        make_project(
            tmp_path,
            outages=HEAD
            + "".join(row(f"S{day}", day, None, hour=20) for day in range(60))
            + storm(20, 8, 30, None),
        )
    )
    figures = "customers_interrupted, peak_customers_out, customer_hours, hours_to_restore_50"
    assert query(tmp_path, f"select {figures} from outage_events").row(0) == (300, None, None, None)


def test_a_restoration_is_split_into_waiting_travel_and_repair(tmp_path):
    log = "Feeder,Start,Dispatched,Arrived,Restored\n" + "".join(
        f"A,2024-03-{day} 23:30,23:50,2024-03-{day + 1} 00:20,2024-03-{day + 1} 01:20\n"
        for day in range(10, 20)
    )
    publish_tables(make_project(tmp_path, timezone="Africa/Lagos", outages=log))
    stages = "select waiting_minutes, travel_minutes, repair_minutes, minutes_p50 from restoration_times"
    assert set(query(tmp_path, stages).rows()) == {(20, 30, 60, 110)}


def test_a_change_in_saidi_is_split_by_what_was_planted(tmp_path):
    """Each day has one outage, which is twice as long in 2024. The storm makes 20 March a major event day."""
    before = {day: (0.25, 1.75)[day % 2] for day in range(-425, -59)}
    after = {day: (0.5, 3.5)[day % 2] for day in range(-59, 307)}
    log = "".join(row(f"D{day}", day, hours, 100, hour=3) for day, hours in (before | after).items())
    publish_tables(make_project(tmp_path, outages=HEAD + log + storm(20, 12, 30), feeders=REGISTER))
    found = dict(
        query(tmp_path, "select part, change_minutes from saidi_changes where period = '2024'").rows()
    )
    # An hour without supply for 100 of the 2,000 customers is 3 minutes of SAIDI.
    old, new = 3 * (sum(before.values()) - before[-425]), 3 * (sum(after.values()) - after[20])
    parts = [
        found[name] for name in ("major event days", "ordinary days", "A", "longer outages", "larger outages")
    ]
    assert parts == pytest.approx([45 + 3 * after[20], new - old, new - old, new - old, 0], abs=1e-6)
    first_year = query(
        tmp_path,
        "select distinct is_threshold_provisional from daily_saidi where year(day) = 2023 and threshold_minutes > 0",
    )
    assert first_year.rows() == [(True,)]


def test_bc_hydros_storm_of_november_2024_and_its_moved_boundary(tmp_path):
    drop(
        make_project(tmp_path, timezone="America/Vancouver"),
        "log.gz",
        shared("data/bchydro_2021_2025.csv.gz").read_bytes(),
    )
    publish_tables(tmp_path)
    found = one(query(tmp_path, "from outage_events where first_day = '2024-11-19'"))
    assert (found["outages"], found["customers_interrupted"]) == pytest.approx((1442, 292_534), rel=0.01)
    assert (
        found["estimated_share"] > 0.5
        and found["customer_hours_lower"] < 3.2e6
        and found["customer_hours_upper"] > 3.7e6
    )
    verdict = "select verdict from trend_findings where subject = 'Ladysmith' and kind = 'long_run'"
    assert query(tmp_path, verdict).item() in ("transfer", "ended")


def test_nipscos_curves_and_percentiles_are_those_of_a_count_of_minutes(tmp_path):
    drop(make_project(tmp_path), "log.gz", shared("data/nipsco_2012_2013.csv.gz").read_bytes())
    publish_tables(tmp_path)
    rows = query(tmp_path, "from outages where is_unplanned and not is_momentary")
    events = query(tmp_path, "from outage_events where estimated_share = 0")
    assert events.height > 10
    for event in events.to_dicts():
        own = rows.filter(event_id=event["event_id"])
        began, ended = (
            np.ceil((own[name] - event["started_at"]).dt.total_seconds().to_numpy() / 60).astype(int)
            for name in ("started_at", "restored_at")
        )
        lost, back = (
            np.bincount(each, own["customers_interrupted"], ended.max() + 61).cumsum()
            for each in (began, ended)
        )
        curve = query(tmp_path, f"from event_curves where event_id = '{event['event_id']}' order by hour")
        assert curve["customers_out"].to_list() == (lost - back)[::60][: curve.height].tolist()
        out_at_each_start = (
            own.filter(pl.col("started_at") <= start, pl.col("restored_at") > start)["customers_interrupted"]
            for start in own["started_at"]
        )
        assert event["peak_customers_out"] == max(each.sum() for each in out_at_each_start)
        for percent in (50, 90, 95):
            assert event[f"hours_to_restore_{percent}"] * 60 == pytest.approx(
                np.argmax(100 * back >= percent * lost[-1]), abs=1
            )
    times = one(
        query(
            tmp_path,
            "from restoration_times where level = 'system' and period = '2012' and conditions = 'ordinary'",
        )
    )
    own = rows.filter(pl.col("event_id").is_null(), ~pl.col("is_held"), pl.col("local_day").dt.year() == 2012)
    minutes = np.ceil(own["duration_minutes"].round(6).to_numpy())
    by_outage = own.group_by(pl.coalesce("step_of", "outage_key")).agg(pl.max("duration_minutes"))
    whole = np.ceil(by_outage["duration_minutes"].round(6).to_numpy())
    assert times["minutes_p90"] == np.quantile(whole, 0.9, method="inverted_cdf")
    assert times["customers_minutes_p50"] == np.quantile(
        minutes, 0.5, method="inverted_cdf", weights=own["customers_interrupted"]
    )
    assert times["share_within_3h"] == pytest.approx((whole <= 180).mean())
