"""SCADA lists of openings and closings. All are synthetic."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from tasks.read.formats import delimited
from tests.support.reading import accepted, check, read

HEAD = "Timestamp,Feeder,Event\n"


def events(opened="OPEN", closed="CLOSED", count=60):
    """The rows in order of time, and the outages that they were made from. Three feeders' outages overlap."""
    random, rows, outages = np.random.default_rng(3), [], []
    for number in range(count):
        feeder, minutes = f"F{number % 3}", int(random.integers(1, 900))
        start = datetime(2024, 3, 1) + timedelta(number // 3, minutes=int(random.integers(500)))
        rows += [f"{start},{feeder},{opened}\n", f"{start + timedelta(minutes=minutes)},{feeder},{closed}\n"]
        outages.append((feeder, f"{start:%F %R}", minutes))
    return sorted(rows), sorted(outages)


def outages_in(tmp_path, rows, **source):
    return sorted(
        accepted(tmp_path, HEAD + "".join(rows), "feeder", "started_at", "duration_minutes", **source)
    )


@pytest.mark.parametrize(
    ("words", "step"),
    [
        (("OPEN", "CLOSED"), 1),
        (("Off", "On"), -1),
        (("CB tripped on E/F", "CB closed"), 1),
        (("Power Failure", "Power Restored"), -1),
        (("De-energized", "Energized"), 1),
    ],
)
def test_each_opening_lasts_until_its_feeders_closing(tmp_path, words, step):
    rows, outages = events(*words)
    assert outages_in(tmp_path, rows[::step], switching_column="Event") == outages
    unpaired = read(tmp_path, HEAD + "".join(rows[::step]))
    assert unpaired.accepted.height == len(rows)
    assert "switching_column" in [question.about for question in unpaired.reader.questions]


def test_a_pair_may_span_two_blocks_of_the_file(tmp_path, monkeypatch):
    for name in ("FIRST_BLOCK", "BLOCK"):
        monkeypatch.setattr(delimited, name, 1000)
    rows, outages = events()
    assert outages_in(tmp_path, rows, switching_column="Event") == outages


@pytest.mark.parametrize("step", [1, -1])
def test_every_row_is_accounted_for(tmp_path, step):
    rows = [
        f"2024-03-25 {time},Hill,{event}\n"
        for time, event in [
            ("00:10", "Closed"),
            ("08:00", "Trip"),
            ("08:00", "Open"),
            ("08:30", "Spring alarm"),
            ("09:00", "Closed"),
            ("10:00", "Open"),
            ("12:00", "Open"),
            ("12:00", "Closed"),
            ("23:00", "Open"),
        ]
    ]
    result = check(tmp_path, HEAD + "".join(rows[::step]), switching_column="Event")
    found = result.accepted.sort("started_at")
    assert list(zip(found["started_at"].dt.hour(), found["duration_minutes"])) == [
        (8, 60),
        (10, None),
        (12, 0),
        (23, None),
    ]
    assert (result.counts["rows_read"], result.rows_set_aside) == (9, 5)
    assert result.rejected["reason"].n_unique() == 4


def test_it_is_asked_about_and_can_be_turned_off(tmp_path):
    content = HEAD.replace("Event", "Status") + "".join(events("OFF", "ON")[0])
    assert [each.about for each in read(tmp_path, content).reader.questions] == ["switching_column"]
    assert read(tmp_path, content, switching_column="").accepted.height == 120
    assert 'no column "State"' in read(tmp_path, content, switching_column="State").outcome.reason


@pytest.mark.parametrize("feeders", [2, 60])
def test_tickets_that_are_open_or_closed_are_each_an_outage(tmp_path, feeders):
    states = np.random.default_rng(0).choice(["Open", "Closed"], 60)
    rows = [f"2024-03-25 08:{n:02},F{n % feeders},{state}\n" for n, state in enumerate(states)]
    assert len(outages_in(tmp_path, rows)) == 60


def test_a_duration_on_the_closings_row_does_not_make_it_an_outage(tmp_path):
    rows = "".join(
        f"Hill,2024-03-{day} 08:00,Tripped,\nHill,2024-03-{day} 09:00,Restored,01:00\n"
        for day in (25, 26, 27)
    )
    assert (
        accepted(
            tmp_path, f"Feeder,Time,Event,Duration\n{rows}", "duration_minutes", switching_column="Event"
        )
        == [(60,)] * 3
    )
