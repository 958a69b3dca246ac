"""Times that are well formed but incomplete or untrue. The log is synthetic."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from tests.support.reading import accepted, read
from tests.support.timed_log import (
    DATE,
    DURATION,
    ENDS,
    MINUTES,
    ROWS,
    STARTS,
    TRUTH,
    ends,
    log,
    outages,
    starts,
)

# The log's starts are evenly spaced. With dates alone, one feeder's would look like a timetable.
OWN_FEEDERS = {"Feeder": [f"F{row}" for row in range(ROWS)]}


@pytest.mark.parametrize(
    "columns",
    [
        {"Start": starts("%F"), "End": ends("%F %R")} | DURATION,
        {"Start": starts("%F 00:00:00"), "End": ends("%F %R")} | DURATION,
        DATE | {"Time restored": ends("%R")} | DURATION,
        DATE | {"Time restored": ends("%R"), "Duration (hrs)": [round(each / 60, 3) for each in MINUTES]},
    ],
)
def test_a_start_that_is_only_a_date_is_counted_back_from_the_end(tmp_path, columns):
    assert outages(tmp_path, log(OWN_FEEDERS | columns)) == (TRUTH, set())


def test_without_a_duration_such_a_start_is_asked_about(tmp_path):
    content = log(OWN_FEEDERS | {"Start": starts("%F"), "End": ends("%F %R")})
    assert outages(tmp_path, content)[1] == {"started_at"}


ON_THE_STARTS_DAY = [f"{start:%F} {end:%R}" for start, end in zip(STARTS, ENDS)]
OVERNIGHT = [row for row in range(ROWS) if ENDS[row].date() > STARTS[row].date()]


def test_where_other_ends_have_the_next_date_only_a_duration_mends_such_an_end(tmp_path):
    written = [*ON_THE_STARTS_DAY]
    written[OVERNIGHT[0]] = f"{ENDS[OVERNIGHT[0]]:%F %R}"
    columns = {"Start": starts("%F %R"), "End": written}
    assert read(tmp_path, log(columns)).rejected.height == len(OVERNIGHT) - 1
    assert outages(tmp_path, log(columns | DURATION)) == (TRUTH, set())


def every_fifth(stand_in, cells):
    return [str(cell) if row % 5 else stand_in for row, cell in enumerate(cells)]


SOME_UNKNOWN = [(start, minutes if row % 5 else None) for row, (start, minutes) in enumerate(TRUTH)]
STAND_INS = {
    "00:00": DATE | {"Time off": starts("%R"), "Time on": every_fifth("00:00", ends("%R"))},
    "23:59": DATE
    | {"Time off": starts("%R"), "Time on": every_fifth("1899-12-30 23:59", ends("1899-12-30 %R"))},
    "2024-06-20 09:13": {"Start": starts("%F %R"), "End": every_fifth("2024-06-20 09:13", ends("%F %R"))},
    "2000-01-01 00:00": {"Start": starts("%F %R"), "End": every_fifth("2000-01-01 00:00", ends("%F %R"))},
    "0": {
        "Start": starts("%F %R"),
        "End": every_fifth("", ends("%F %R")),
        "Duration (min)": every_fifth("0", MINUTES),
    },
    "-1": {"Start": starts("%F %R"), "Duration (min)": every_fifth("-1", MINUTES)},
    "9999": {"Start": starts("%F %R"), "Duration (min)": every_fifth("9999", MINUTES)},
}


def with_blank_ends(minutes_of):
    stated = [
        minutes if row % 5 else minutes_of(start, minutes) for row, (start, minutes) in enumerate(TRUTH)
    ]
    return log(
        DATE | {"Time off": starts("%R"), "Time on": every_fifth("", ends("%R")), "Duration (min)": stated}
    )


def test_a_true_duration_beside_a_blank_end_is_used(tmp_path):
    assert outages(tmp_path, with_blank_ends(lambda _, minutes: minutes)) == (TRUTH, set())


def as_converted(moments):
    """What a program that prefers the month first makes of dates typed day first."""
    return [at.strftime("%Y-%d-%m %R" if at.day <= 12 else "%F %R") for at in moments]


def test_dates_that_a_program_swapped_as_it_converted_them_are_put_back(tmp_path):
    content = log({"Start": as_converted(STARTS), "End": as_converted(ENDS)})
    assert outages(tmp_path, content) == (
        outages(tmp_path, content, swapped_dates=False)[0],
        {"swapped_dates"},
    )
    assert outages(tmp_path, content, swapped_dates=True) == (TRUTH, set())
    assert outages(tmp_path, content, swapped_dates=False)[0] != TRUTH


@pytest.mark.parametrize(("right", "wrong"), [("%d/%m/%Y %R", "%m/%d/%Y %R"), ("%m/%d/%Y %R", "%d/%m/%y %R")])
def test_such_dates_are_put_back_even_if_they_were_saved_as_text_again(tmp_path, right, wrong):
    content = log({"Start": [at.strftime(wrong if at.day <= 12 else right) for at in STARTS]} | DURATION)
    assert outages(tmp_path, content) == (
        outages(tmp_path, content, swapped_dates=False)[0],
        {"swapped_dates"},
    )
    assert outages(tmp_path, content, swapped_dates=True) == (TRUTH, set())
    assert outages(tmp_path, content, swapped_dates=False)[0] != TRUTH


@pytest.mark.parametrize(("seed", "style"), [(0, "%F %R"), (1, "%F %R"), (2, "%F %R"), (0, "%d/%m/%Y %R")])
def test_true_dates_in_no_order_are_not_swapped(tmp_path, seed, style):
    days = np.random.default_rng(seed).permutation(360)[:ROWS]
    moments = [datetime(2024, 1, 1, 9) + timedelta(int(day)) for day in days]
    content = log({"Start": starts(style, moments)} | DURATION)
    assert outages(tmp_path, content) == (list(zip(moments, MINUTES)), set())


@pytest.mark.parametrize(
    "as_number",
    [lambda at: float(f"{at:%H.%M}"), lambda at: round(at.hour + at.minute / 60, 2)],
    ids=["8.3 for 08:30", "8.5 for 08:30"],
)
def test_times_of_day_kept_as_numbers(tmp_path, as_number):
    columns = {"Time off": [*map(as_number, STARTS)], "Time on": [*map(as_number, ENDS)]}
    assert outages(tmp_path, log(DATE | columns)) == (TRUTH, set())


def test_a_slip_for_a_colon(tmp_path):
    marks = [":", ":", ":", ",", "-", '"', "::"] * ROWS
    typed = [clock.replace(":", mark) for clock, mark in zip(starts("%R"), marks)]
    assert outages(tmp_path, log(DATE | {"Time off": typed} | DURATION)) == (TRUTH, set())


def test_a_count_that_is_said_to_be_rough_is_used_and_a_bound_is_not(tmp_path):
    counts = ["Approx. 940", "~12", "about 7", "45 nos", "約778軒", "over 300", "300+"]
    content = "Feeder,Start,Customers\n" + "".join(
        f"F{n},2024-03-25,{cell}\n" for n, cell in enumerate(counts)
    )
    found = accepted(
        tmp_path, content, "customers_interrupted", columns={"customers_interrupted": "Customers"}
    )
    assert [count for (count,) in found] == [940, 12, 7, 45, 778, None, None]


AFTERNOONS = [start.replace(hour=13 + row % 2) for row, start in enumerate(STARTS)]
BRIEF = [minutes % 180 + 10 for minutes in MINUTES]


def with_ends(clock_of):
    written = [clock_of(row, at + timedelta(minutes=BRIEF[row])) for row, at in enumerate(AFTERNOONS)]
    return DATE | {"Time off": starts("%R", AFTERNOONS), "Time on": written}


def in_two_orders(moments, month_first_from):
    return [
        at.strftime("%d/%m/%Y %R" if row < month_first_from else "%m/%d/%Y %R")
        for row, at in enumerate(moments)
    ]


@pytest.mark.parametrize(("starts_change", "ends_change"), [(24, 24), (ROWS, 0)])
def test_dates_in_both_orders_are_read_by_the_rows_around_them(tmp_path, starts_change, ends_change):
    content = log({"Start": in_two_orders(STARTS, starts_change), "End": in_two_orders(ENDS, ends_change)})
    assert 'date_order = "mixed"' in read(tmp_path, content).outcome.reason
    assert 'contradicts date_order = "dmy"' in read(tmp_path, content, date_order="dmy").outcome.reason
    assert outages(tmp_path, content, date_order="mixed") == (TRUTH, set())


def test_in_rows_of_no_order_a_date_with_two_readings_is_rejected_and_not_guessed(tmp_path):
    moments = [STARTS[row] for row in np.random.default_rng(0).permutation(ROWS)]
    rows, _ = outages(tmp_path, log({"Start": in_two_orders(moments, 24)}), date_order="mixed")
    assert [start for start, _ in rows] == [at for at in moments if at.day > 12 or at.day == at.month]


def test_a_log_with_only_ends_is_counted_back_once_its_start_is_mapped(tmp_path):
    content = log({"Restored at": ends("%F %R")} | DURATION)
    assert "no column was recognised as started_at" in read(tmp_path, content).outcome.reason
    columns = dict.fromkeys(("started_at", "restored_at"), "Restored at")
    assert outages(tmp_path, content, columns=columns) == (TRUTH, set())


def test_a_duration_as_hhmm(tmp_path):
    packed = [minutes // 60 * 100 + minutes % 60 for minutes in MINUTES]
    assert outages(tmp_path, log({"Start": starts("%F %R"), "Duration (HHMM)": packed})) == (TRUTH, set())
