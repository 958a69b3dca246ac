"""One synthetic log, with its times written as programs and control rooms write them."""

from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest

from tests.support.reading import read

ROWS = 48
STARTS = [datetime(2024, 1, 3, 0, 7) + timedelta(minutes=4001 * row) for row in range(ROWS)]
MINUTES = np.random.default_rng(0).integers(8, 600, ROWS).tolist()
ENDS = [start + timedelta(minutes=minutes) for start, minutes in zip(STARTS, MINUTES)]
TRUTH = list(zip(STARTS, MINUTES))
DURATION = {"Duration (min)": MINUTES}


def starts(style, moments=STARTS):
    return [moment.strftime(style) for moment in moments]


def ends(style):
    return starts(style, ENDS)


def log(columns):
    return pl.DataFrame(
        {"Feeder": [f"F{row % 5}" for row in range(ROWS)], "Cause": "Tree"} | columns
    ).write_csv()


def outages(tmp_path, content, **options):
    """Each local start with its minutes, and what is asked."""
    result = read(tmp_path, content, **options)
    assert result.outcome.reason is None
    rows = result.accepted.select(pl.col("started_at").dt.replace_time_zone(None), "duration_minutes").rows()
    return rows, {question.about for question in result.reader.questions}


@pytest.mark.parametrize(
    "style",
    [
        "%d%b%Y:%H:%M:%S",
        "%a %b %d %H:%M:%S UTC %Y",
        "%a %b %d %Y %H:%M:%S GMT+0000 (Coordinated Universal Time)",
        "%b %d %Y %I:%M:%S:000%p",
        "#%m/%d/%Y %H:%M#",
        '="%d/%m/%Y %H:%M"',
        "%d%m%Y %H:%M",
        "%d/%m/%Y (%H:%M)",
        "%d-%m-%Y/%H%M",
        "%H%Mhrs of %d/%m/%Y",
        "%d.%m.%Y %H:%M Uhr",
        "%d/%m/%Y %Hh%Mmin",
        "%Y年%m月%d日 %H时%M分",
    ],
)
def test_a_timestamp_in_one_cell(tmp_path, style):
    assert outages(tmp_path, log({"Start": starts(style), "End": ends(style)})) == (TRUTH, set())


def pieces(prefix, written):
    return {f"{prefix} {piece}": written(style) for piece, style in PIECES.items()}


PIECES = {"year": "%Y", "month": "%m", "day": "%d", "time": "%H:%M"}
DATE = {"Date": starts("%d/%m/%Y")}
SEVERAL_COLUMNS = {
    "times as numbers": DATE
    | {"Time off": [*map(int, starts("%H%M"))], "Time on": [*map(int, ends("%H%M"))]},
    "with seconds": DATE | {"Start time": [*map(int, starts("%H%M%S"))]} | DURATION,
    "as floats": {"Date": [*map(float, starts("%Y%m%d"))], "Time": [*map(float, starts("%H%M"))]} | DURATION,
    "a date as a number": {"Date": [*map(int, starts("%d%m%Y"))], "Time": starts("%H:%M")} | DURATION,
    "AM and PM apart": DATE
    | {"Time off": starts("%I:%M"), "AM/PM": starts("%p"), "Time on": ends("%I:%M"), "am/pm": ends("%p")},
    "dates in pieces": pieces("Start", starts) | pieces("End", ends),
    "a month's name": {"Date": starts("%d"), "Month": starts("%b"), "Year": starts("%Y")}
    | {"From": starts("%H:%M"), "To": ends("%H:%M")},
    "pieces beside a date": {"Year": starts("%Y"), "Month": starts("%m"), "Day": starts("%d")}
    | {"Start date": starts("%F"), "Start hour": starts("%H"), "Start minute": starts("%M")}
    | DURATION,
}


@pytest.mark.parametrize("case", SEVERAL_COLUMNS)
def test_a_timestamp_in_several_columns(tmp_path, case):
    assert outages(tmp_path, log(SEVERAL_COLUMNS[case])) == (TRUTH, set())


@pytest.mark.parametrize(
    ("said", "zone", "hours_ahead"),
    [
        ("GMT", "Africa/Lagos", -1),
        ("UTC+1", "Africa/Lagos", 0),
        ("UTC-05:00", "UTC", -5),
        ("GMT +5:30", "UTC", 5.5),
        ("GMT/BST", "Europe/London", 0),
    ],
)
def test_a_zone_in_the_heading(tmp_path, said, zone, hours_ahead):
    written = [start + timedelta(hours=hours_ahead) for start in STARTS]
    content = log({f"Start ({said})": starts("%F %T", written)} | DURATION)
    assert outages(tmp_path, content, zone=zone) == (TRUTH, set())


def test_a_start_that_cannot_be_read_is_shown(tmp_path):
    reason = read(tmp_path, log({"Start": starts("%Y-%j")})).outcome.reason
    assert 'No day can be read from "Start" (2024-003; 2024-005)' in reason
