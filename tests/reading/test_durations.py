"""Durations whose cells do not show how to read them."""

import numpy as np
import polars as pl
import pytest

from tasks.commands.init import create_project
from tests.support.formats import xlsx
from tests.support.pipeline import drop, load
from tests.support.reading import accepted, read

MINUTES = [5, 30, 60, 110, 1565, *np.random.default_rng(0).integers(1, 900, 40).tolist()]


def log(columns):
    return pl.DataFrame({"feeder": "A", "start": "2024-03-25 10:00", "cause": "Wind", **columns}).write_csv()


def written(pattern):
    return [
        pattern.format(all=each, d=each // 1440, h_of_day=each // 60 % 24, h=each // 60, m=each % 60)
        for each in MINUTES
    ]


def minutes(tmp_path, content, **source):
    result = read(tmp_path, content, **source)
    assert result.outcome.values_unreadable == 0
    return result.accepted["duration_minutes"].to_list()


@pytest.mark.parametrize(
    "columns",
    [
        {"Duration hours": written("{h}"), "Duration minutes": written("{m}")},
        {"Duration (hrs)": [each // 60 or None for each in MINUTES], "Min": written("{m}")},
        {"Duration (hh.mm)": written("{h:02}.{m:02}")},
        {"Duration (Hrs:Min)": written("{h}:{m:02}")},
        {"Duration (Hrs)": written("{h}.{m:02}")},
        {"Duration (Hrs)": written("{h},{m:02}")},
        {"Duration (Hrs)": list(map(float, written("{h}.{m:02}")))},
        {"Duration (mm:ss)": written("{all}:00")},
        {"Duration (hh:mm:ss)": written("{h}:{m:02}:00")},
        {"Duration (dd:hh:mm)": written("{d:02}:{h_of_day:02}:{m:02}")},
        {"Duration": [each.removeprefix("0.") for each in written("{d}.{h_of_day:02}:{m:02}:00")]},
        {"Duration": written("+{d:02} {h_of_day:02}:{m:02}:00.000000")},
        {"Duration": written("{h} Hour(s) {m} Minute(s)")},
        {"Duration": written("{h}Hrs:{m}Mins")},
        {"Duration": written("{h}.{m:02}hrs")},
        {"Duration": written("{h}h{m:02}'")},
        {"Duration": written("{d}:{h_of_day:02}:{m:02}:00")},
        {"Duration": written("P{d}DT{h_of_day}H{m}M0.000S")},
        {"Duration": written("0 years 0 mons {d} days {h_of_day} hours {m} mins 0.0 secs")},
    ],
    ids=lambda columns: " + ".join(columns),
)
def test_each_form_gives_the_same_minutes(tmp_path, columns):
    assert minutes(tmp_path, log(columns)) == MINUTES


@pytest.mark.parametrize("cell", ["1899-12-30 04:05:00", "12/30/1899 4:05:00", "1899-12-31T04:05:00Z"])
def test_a_span_exported_as_a_time_on_day_zero(tmp_path, cell):
    assert minutes(tmp_path, log({"Duration": [cell]})) == [245]


def test_hours_and_minutes_under_one_merged_heading(tmp_path):
    rows = [
        ["Feeder", "Start", "Duration", None],
        [None, None, "Hrs", "Min"],
        ["A", "2024-03-25 10:00", 2, 5],
    ]
    assert minutes(tmp_path, xlsx({"Log": rows}), name="log.xlsx") == [125]


@pytest.mark.parametrize(
    "hours",
    [
        *([round(each / 60, places) for each in MINUTES] for places in (1, 2, 3, 9)),
        [each / 3600 for each in MINUTES],
        [0.25, 0.5, 1.5, 2.0] * 10,
        [0.1, 1.3, 2.45],
    ],
)
def test_decimal_hours_stay_decimal(tmp_path, hours):
    assert minutes(tmp_path, log({"Duration (Hrs)": hours})) == pytest.approx([60 * each for each in hours])


def test_the_same_duration_in_two_units_is_not_added_up(tmp_path):
    both = {"Duration (hours)": [0.5, 0.75], "Duration (minutes)": [30, 45]}
    assert minutes(tmp_path, log(both)) == [30, 45]


def test_the_settings_decide(tmp_path):
    hours = list(map(float, written("{h}.{m:02}")))
    decimal = minutes(tmp_path, log({"Duration (Hrs)": hours}), duration_unit="hours")
    assert decimal == pytest.approx([60 * each for each in hours])
    assert minutes(tmp_path, log({"Duration": [1.3]}), duration_unit="h.mm") == [90]
    assert minutes(
        tmp_path, log({"Hrs": [1], "Mins": [5]}), columns={"duration_minutes": ["Hrs", "Mins"]}
    ) == [65]


def test_init_keeps_the_form_for_files_too_short_to_show_it(tmp_path):
    sample, root = tmp_path / "first.csv", tmp_path / "project"
    sample.write_text(log({"Duration (Hrs)": written("{h}.{m:02}")}))
    create_project(root, "UTC", sample)
    drop(root, "next.csv", log({"feeder": ["B"], "Duration (Hrs)": [1.3]}))
    assert load(root)[1]("outages").filter(feeder="B")["duration_minutes"].to_list() == [90]


@pytest.mark.parametrize("pattern", ["{all}:00", "{h}:{m:02}"])
def test_a_colon_under_minutes_parts_seconds_only_if_hours_are_implausible(tmp_path, pattern):
    assert minutes(tmp_path, log({"Duration (min)": written(pattern)})) == MINUTES


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"Duration (min)": ["Momentary", "< 1 min", "1 min", "90", None]}, [0, 0, 1, 90, None]),
        ({"Time on": ["A/R", "11:30", "12:00", None]}, [0, 90, 120, None]),
        ({"Type": ["Momentary", "Momentary", "Sustained"], "Duration (min)": [None, 2, None]}, [0, 2, None]),
        ({"cause": ["Transient"]}, [None]),
    ],
)
def test_an_outage_marked_as_momentary_needs_no_end(tmp_path, columns, expected):
    assert minutes(tmp_path, log(columns)) == expected


def test_an_end_just_before_its_start_is_a_slip_and_not_a_whole_day(tmp_path):
    columns = {
        "Time on": ["09:57", "09:57", "09:57", "08:00", "15:00"],
        "Duration (min)": [None, 57, 1437, None, None],
    }
    assert read(tmp_path, log(columns)).accepted["duration_minutes"].to_list() == [None, 57, 1437, 1320, 300]


@pytest.mark.parametrize(
    ("headings", "minutes"),
    [("Days,Hours,Minutes", 1590), ("Duration hours,Duration minutes,Duration seconds", 62.5)],
)
def test_a_duration_in_three_columns(tmp_path, headings, minutes):
    content = f"Feeder,Start,{headings}\nHill,2024-03-25 08:00,1,2,30\n"
    assert accepted(tmp_path, content, "duration_minutes") == [(minutes,)]


def test_a_spreadsheets_long_durations_that_were_written_out_as_days_of_1900(tmp_path):
    cells = ["02:00:00", "00:10:00", "23:00:00", "1900-01-01 03:15:00", "1900-01-03 00:00:00"]
    rows = "".join(f"Hill,2024-03-{13 + n} 08:00,{cell}\n" for n, cell in enumerate(cells))
    found = accepted(tmp_path, f"Feeder,Start,Duration\n{rows}", "duration_minutes")
    assert found == [(120,), (10,), (1380,), (1635,), (4320,)]


@pytest.mark.parametrize("day", ["", "12/30/1899 "])
def test_spans_shown_as_times_of_day(tmp_path, day):
    cells = [
        "12:35:00 AM",
        "1:30:00 AM",
        "11:12:00 AM",
        "12:10:00 PM",
        "1:30:00 PM",
        "10:00:00 AM",
        "11:00:00 PM",
    ]
    content = log({"Duration": [day + cell for cell in cells]})
    assert minutes(tmp_path, content) == [35, 90, 672, 730, 810, 600, 1380]


def test_letters_under_another_heading_are_no_units(tmp_path):
    assert minutes(tmp_path, log({"Duration (min)": [45, 2], "Sus/Mom": ["S", "M"]})) == [45, 2]
