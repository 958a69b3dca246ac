"""One synthetic log, with its times written as programs and control rooms write them."""

from datetime import UTC, datetime, time, timedelta, timezone

import numpy as np
import pytest

from tests.support.formats import xlsx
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
        "%H,%M %Y.%m.%d",
        "%Y-%-m-%-d %-H:%-M:%-S",
        "%F %H-%M-%S",
        "%m/%d/%YÂ\u00a0%I:%Mâ€¯%p",
        "%d %m %Y %R",
        "%d//%m.%Y %R",
        "%FT%R+00:00[Africa/Accra]",
    ],
)
def test_a_timestamp_in_one_cell(tmp_path, style):
    assert outages(tmp_path, log({"Start": starts(style), "End": ends(style)})) == (TRUTH, set())


@pytest.mark.parametrize("digits", [6, 9])
def test_unix_times_finer_than_milliseconds(tmp_path, digits):
    unix = [int(at.replace(tzinfo=UTC).timestamp()) * 10**digits for at in STARTS]
    assert outages(tmp_path, log({"Start": unix} | DURATION)) == (TRUTH, set())


def test_unix_times_from_before_2001_beside_ends_in_another_zone(tmp_path):
    early = [at.replace(year=1996, tzinfo=UTC) for at in STARTS]
    local = [
        (at + timedelta(minutes=each)).astimezone(timezone(timedelta(hours=-8)))
        for at, each in zip(early, MINUTES)
    ]
    rows, asked = outages(
        tmp_path,
        log({"Start": [int(at.timestamp()) * 1000 for at in early], "End": starts("%F %R%z", local)}),
    )
    assert (rows, asked) == ([(at.replace(year=1996), minutes) for at, minutes in TRUTH], set())


def test_times_that_took_the_day_of_their_conversion_beside_dates_named_like_them(tmp_path):
    columns = {"Date began": starts("%F"), "Time began": starts("2026-01-05 %R")}
    assert outages(tmp_path, log(columns | DURATION)) == (TRUTH, {"started_at"})


@pytest.mark.parametrize("name", ["ET", "America/New_York"])
def test_a_zones_name_for_all_seasons_needs_that_zone(tmp_path, name):
    content = f"Feeder,Start\nHill,2024-01-25 08:00 {name}\nHill,2024-07-25 08:00 {name}\n"
    found = accepted(tmp_path, content, "started_at", zone="America/New_York")
    assert found == [("2024-01-25 08:00",), ("2024-07-25 08:00",)]
    assert "Set timezone" in read(tmp_path, content, zone="America/Chicago").outcome.reason


@pytest.mark.parametrize("style", ["%R (%d/%m)", "%H%Mhrs(%-m/%-d)", "%d %b %I:%M %p", "%R on %dth"])
def test_a_later_day_noted_beside_the_end(tmp_path, style):
    later = [(row % 6 == 0) * (1 + row % 4) for row in range(ROWS)]
    noted = [(end + timedelta(days)).strftime(style if days else "%R") for end, days in zip(ENDS, later)]
    rows, _ = outages(tmp_path, log(DATE | {"Time off": starts("%H %M"), "Time on": noted}))
    assert rows == [(start, minutes + 1440 * days) for (start, minutes), days in zip(TRUTH, later)]


def test_a_noted_day_that_is_not_soon_after_the_start_is_unreadable(tmp_path):
    content = "Feeder,Start,End\nHill,2024-03-25 08:00,09:00\nLake,2024-03-25 08:00,09:00 (24/03)\n"
    assert accepted(tmp_path, content, "duration_minutes") == [(60,), (None,)]


@pytest.mark.parametrize(
    ("style", "morning", "afternoon"),
    [
        ("%d/%m/%Y %I:%M:%S %p", "ص", "م"),
        ("%d/%m/%Y %I:%M %p", "π.μ.", "μ.μ."),
        ("%d/%m/%Y %I:%M:%S %p", "SA", "CH"),
        ("%Y/%m/%d %p %I:%M:%S", "上午", "下午"),
        ("%Y-%m-%d %p %I:%M", "오전", "오후"),
    ],
)
def test_the_half_of_the_day_in_other_languages(tmp_path, style, morning, afternoon):
    columns = {
        heading: [each.replace("AM", morning).replace("PM", afternoon) for each in written(style)]
        for heading, written in (("Start", starts), ("End", ends))
    }
    assert outages(tmp_path, log(columns)) == (TRUTH, set())


def pieces(prefix, written):
    return {f"{prefix} {piece}": written(style) for piece, style in PIECES.items()}


PIECES = {"year": "%Y", "month": "%m", "day": "%d", "time": "%H:%M"}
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
    assert 'no start can be read from "Start" (2024-003; 2024-005)' in reason


def as_a_spreadsheet_keeps(moment):
    """What is left of a date typed day first, in a spreadsheet that expects the month first."""
    return (
        moment.replace(day=moment.month, month=moment.day) if moment.day <= 12 else f"{moment:%d/%m/%Y %H:%M}"
    )


def workbook(rows):
    return xlsx({"Log": [["Feeder", "Cause", "Start", "End"], *(["F", "Tree", *row] for row in rows)]})


SWAPPED = [[as_a_spreadsheet_keeps(moment) for moment in row] for row in zip(STARTS, ENDS)]


@pytest.mark.parametrize("settings", [{}, {"date_order": "dmy"}])
def test_days_and_months_that_a_spreadsheet_swapped_are_put_back(tmp_path, settings):
    assert outages(tmp_path, workbook(SWAPPED), name="log.xlsx", **settings)[1] == {"swapped_dates"}
    assert outages(tmp_path, workbook(SWAPPED), name="log.xlsx", swapped_dates=True, **settings) == (
        TRUTH,
        set(),
    )
    assert outages(tmp_path, workbook(SWAPPED), name="log.xlsx", swapped_dates=False)[0] != TRUTH


def test_a_swap_that_the_order_of_the_rows_cannot_confirm_is_asked_about(tmp_path):
    year = [
        datetime(2024, 1, 3, 9) + timedelta(days=int(day))
        for day in np.random.default_rng(0).permutation(360)
    ]
    cells = [[as_a_spreadsheet_keeps(start + timedelta(hours=hours)) for hours in (0, 1)] for start in year]
    assert outages(tmp_path, workbook(cells), name="log.xlsx")[1] == {"swapped_dates"}
    assert outages(tmp_path, workbook(cells), name="log.xlsx", swapped_dates=True)[0] == [
        (start, 60) for start in year
    ]


def test_dates_that_were_mended_by_hand_are_left(tmp_path):
    mended = [[at if at.day <= 12 else f"{at:%d/%m/%Y %H:%M}" for at in row] for row in zip(STARTS, ENDS)]
    assert outages(tmp_path, workbook(mended), name="log.xlsx") == (TRUTH, {"swapped_dates"})


def test_a_file_with_a_true_date_after_the_12th_was_not_swapped_whatever_the_setting(tmp_path):
    assert outages(tmp_path, workbook(zip(STARTS, ENDS)), name="log.xlsx", swapped_dates=True) == (
        TRUTH,
        set(),
    )


@pytest.mark.parametrize(
    "columns",
    [
        DATE | {"Time off": starts("%I:%M"), "Time on": ends("%I:%M")},
        DATE | {"Time off": starts("%I.%M"), "Time on": ends("%I.%M")},
    ],
)
def test_a_twelve_hour_clock_with_no_am_or_pm_gives_the_right_lengths(tmp_path, columns):
    assert outages(tmp_path, log(columns))[1] == {"clock_hours"}
    assert [minutes for _, minutes in outages(tmp_path, log(columns), clock_hours=12)[0]] == MINUTES
    rows, asked = outages(tmp_path, log(columns), clock_hours=24)
    assert max(minutes for _, minutes in rows) > 720 and not asked


DAILY = """Date,Feeder,Time off,Time on,Cause
25/03/2024,Hill,08:00,09:00,Tree
{0},Lake,10:00,10:30,{1}
{0},Mill,11:00,11:20,Bird
,Total,,,
26/03/2024,Hill,14:00,15:00,Wind
{0},Mill,16:00,16:10,{1}
"""


def test_blank_dates_are_left_if_the_settings_say_so(tmp_path):
    result = read(tmp_path, DAILY.format("", "Tree") + "27/03/2024,Hill,14:00,15:00,Wind\n", fill_down=[])
    assert (result.accepted.height, result.rejected.height, result.reader.questions) == (3, 3, [])


def test_a_blank_feeder_is_filled_only_when_the_settings_say_so(tmp_path):
    feeders = [f"F{row // 2}" for row in range(ROWS)]
    content = log(
        {"Feeder": [None if row % 2 else name for row, name in enumerate(feeders)], "Start": STARTS}
    )
    unsettled = read(tmp_path, content)
    (question,) = [each for each in unsettled.reader.questions if each.about == "fill_down"]
    assert (unsettled.accepted.height, question.choices[0].value) == (ROWS // 2, ["Feeder"])
    assert read(tmp_path, content, fill_down=["Feeder"]).accepted["feeder"].to_list() == feeders


def test_the_first_answers_keep_the_columns_of_am_and_pm(tmp_path):
    times = {"Time reported": starts("%I:%M"), "AM/PM": starts("%p")}
    content = log(DATE | times | {"Ticket closed": ends("%I:%M"), "a.m./p.m.": ends("%p")})
    answers = {each.about: each.choices[0].value for each in read(tmp_path, content).reader.questions}
    assert set(answers) == {"started_at", "restored_at"}
    assert outages(tmp_path, content, columns=answers) == (TRUTH, set())


@pytest.mark.parametrize(
    ("end", "minutes"),
    [("10:00 (+1)", 1560), ("10:00 next day", 1560), ("03:00 +1d", 1140), ("10:00+01", 60)],
)
def test_an_end_that_says_it_is_on_the_next_day(tmp_path, end, minutes):
    content = f"Feeder,Date,Time off,Time on\nHill,25/03/2024,08:00,{end}\n"
    assert accepted(tmp_path, content, "duration_minutes") == [(minutes,)]


def test_next_day_adds_nothing_to_an_end_with_its_own_date(tmp_path):
    content = "Feeder,Start date,Start time,End date,End time\nHill,25/03/2024,08:00,26/03/2024,10:00 (+1)\n"
    assert accepted(tmp_path, content, "duration_minutes") == [(1560,)]


def test_a_buddhist_year(tmp_path):
    assert accepted(tmp_path, "Feeder,Start\nHill,29/02/2567 08:00\n", "started_at") == [
        ("2024-02-29 08:00",)
    ]


@pytest.mark.parametrize("hours", [("08:00", "09:00"), (time(8), time(9))], ids=["text", "spreadsheet"])
def test_whole_hours_written_as_times_have_their_minutes_beside_them(tmp_path, hours):
    rows = [
        ["Feeder", "Date off", "Hour off", "Minute off", "Date on", "Hour on", "Minute on"],
        ["Hill", "25/03/2024", hours[0], 15, "25/03/2024", hours[1], 45],
    ]
    found = accepted(tmp_path, xlsx({"Log": rows}), "started_at", "duration_minutes", name="log.xlsx")
    assert found == [("2024-03-25 08:15", 90)]


@pytest.mark.parametrize(
    "style",
    [
        "12/30/1899 %I:%M:%S %p",
        "30/12/1899 %H:%M:%S",
        "30-Dec-99 %H:%M",
        "1/0/1900 %H:%M",
        "1899-12-31T%H:%M:%S.000",
        "1900-01-01 %H:%M:%S",
        "1970-01-01T%H:%M:%SZ",
        "2025-09-05 %H:%M:%S",
    ],
)
def test_a_time_of_day_that_a_program_gave_a_date(tmp_path, style):
    content = log({"Date": starts("%F"), "Time off": starts(style), "Time on": ends(style)})
    assert accepted(tmp_path, content, "started_at", "duration_minutes") == [
        (f"{start:%F %R}", minutes) for start, minutes in TRUTH
    ]


def test_one_days_outages_keep_their_day_beside_the_dates_of_their_requests(tmp_path):
    content = log({"Request date": starts("%F"), "Start time": starts("2025-09-05 %R")})
    assert {row[0][:10] for row in accepted(tmp_path, content, "started_at")} == {"2025-09-05"}


def test_a_start_that_only_planned_work_has_does_not_beat_one_that_every_row_has(tmp_path):
    planned = [start if row % 5 == 0 else "" for row, start in enumerate(starts("%FT%T"))]
    restored = ["" if start else end for start, end in zip(planned, ends("%FT%T"))]
    content = log({"creationDateTime": starts("%FT%T"), "plannedDate": planned, "restoredDateTime": restored})
    assert accepted(tmp_path, content, "started_at") == [(start,) for start in starts("%F %R")]


@pytest.mark.parametrize("other", ["Reported", "Planned start"])
def test_another_time_is_offered_for_rows_that_have_no_start(tmp_path, other):
    known = [start if row % 4 else "" for row, start in enumerate(starts("%F %R"))]
    content = log(
        {other: starts("%F %R"), "Actual start": known, "Actual end": ends("%F %R"), "Cause": "Tree"}
    )
    result = read(tmp_path, content)
    [question] = result.reader.questions
    assert (result.rejected.height, [each.value for each in question.choices]) == (12, ["", other])
    assert question.choices[1].line == f'fallback_columns.started_at = "{other}"'
    answered = accepted(tmp_path, content, "duration_minutes", fallback_columns={"started_at": other})
    assert answered == [(minutes,) for minutes in MINUTES]
    assert read(tmp_path, content, fallback_columns={"started_at": ""}).reader.questions == []


def test_an_end_that_is_only_a_date_does_not_take_the_starts_time(tmp_path):
    columns = {"Date began": starts("%F"), "Time began": starts("%R"), "Date of restoration": ends("%F")}
    assert [start for start, _ in outages(tmp_path, log(columns))[0]] == STARTS


@pytest.mark.parametrize("mark", ["", "-do-", '""""'])
def test_a_date_that_is_written_once_a_day_needs_the_setting(tmp_path, mark):
    content = DAILY.format(mark, "-do-")
    assert "fill_down" in read(tmp_path, content).outcome.reason
    result = read(tmp_path, content, fill_down=["Date", "Cause"])
    assert result.accepted["started_at"].dt.day().to_list() == [25, 25, 25, 26, 26]
    assert result.accepted["cause"].to_list() == ["Tree", "Tree", "Bird", "Wind", "Wind"]
    assert result.outcome.rows_skipped == 1
