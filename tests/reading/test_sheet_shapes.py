"""Sheets that say something once for all their rows, or whose rows are not one outage each. All are synthetic."""

import pytest

from tasks.project.init import create_project
from tasks.read.formats import delimited
from tests.support.formats import xlsx
from tests.support.pipeline import drop, load
from tests.support.reading import accepted, check, read

HEADINGS = "Feeder,Time off,Time on,Cause\n"
HILL, LAKE = "Hill,08:00,09:00,Tree\n", "Lake,23:30,00:30,Bird\n"
TWO_DAYS = [("2024-03-25 08:00", "2024-03-25 09:00"), ("2024-03-26 23:30", "2024-03-27 00:30")]


def cells(*lines):
    return [line.strip().split(",") for line in lines]


def asked(result):
    return {question.about for question in result.reader.questions}


def test_days_in_rows_of_their_own(tmp_path):
    content = f"{HEADINGS}25/03/2024,,,\n{HILL},Tuesday 26/03/2024,,\n{LAKE}"
    assert accepted(tmp_path, content, "started_at", "restored_at") == TWO_DAYS
    assert read(tmp_path, content).outcome.rows_skipped == 2


def test_days_in_the_names_of_sheets(tmp_path):
    book = xlsx({"25.03.2024": cells(HEADINGS, HILL), "26.03.2024": cells(HEADINGS, LAKE)})
    assert accepted(tmp_path, book, "started_at", "restored_at", name="log.xlsx") == TWO_DAYS


def test_daily_reports_with_the_day_in_their_title_from_init_on(tmp_path):
    sample, root = tmp_path / "first.csv", tmp_path / "project"
    sample.write_text(f"Daily report for 25/03/2024,,,\n{HEADINGS}{HILL}")
    create_project(root, "UTC", sample)
    drop(root, "next.csv", f"Daily report for 01/04/2024,,,\n{HEADINGS}{LAKE}")
    starts = load(root)[1]("outages")["started_at"].sort().dt.strftime("%F %R")
    assert starts.to_list() == ["2024-03-25 08:00", "2024-04-01 23:30"]


@pytest.mark.parametrize(
    "title",
    ["From 18/03/2024 to 25/03/2024", "Week ending 25/03/2024", "18-25 March 2024", "Printed 25/03/2024"],
)
def test_a_period_is_not_the_day_of_every_row(tmp_path, title):
    assert "started_at" in read(tmp_path, f"{title},,,\n{HEADINGS}{HILL}").outcome.reason


def test_nor_is_a_title_above_days_that_cannot_be_read(tmp_path):
    content = f"As on 25/03/2024,,,,\nDay of week,{HEADINGS}Mon,{HILL}Tue,{LAKE}"
    assert "started_at" in read(tmp_path, content).outcome.reason


def test_a_feeder_in_each_sheets_title(tmp_path):
    rows = cells("Date,Time off,Time on,Cause", "25/03/2024,08:00,09:00,Tree")
    book = xlsx({"1": [["Name of feeder: Hill"], *rows], "2": [["Feeder: Lake"], *rows]})
    result = check(tmp_path, book, name="log.xlsx")
    assert (result.accepted["feeder"].to_list(), asked(result)) == (["Hill", "Lake"], set())


@pytest.mark.parametrize(
    ("title", "expected"),
    [
        ("LOAD SHEDDING REPORT", "load_shedding"),
        ("Load shedding schedule", "load_shedding"),
        ("Outages excluding load shedding", "forced"),
        ("Trippings / load shedding", "forced"),
        ("Load shedding: 4,Faults: 2", "forced"),
        ("Load management centre", "forced"),
    ],
)
def test_a_title_that_names_load_shedding_alone_classes_the_rows(tmp_path, title, expected):
    content = f"{title}\nFeeder,Start,End\nHill,2024-03-25 08:00,2024-03-25 09:00\n"
    assert accepted(tmp_path, content, "outage_class") == [(expected,)]


def test_each_sheet_has_its_own_class(tmp_path):
    book = {
        name: cells("Feeder,Start", f"Hill,2024-03-25 0{hour}:00")
        for hour, name in enumerate(("Forced", "Load shedding", "Planned"))
    }
    classes = accepted(tmp_path, xlsx(book), "outage_class", name="log.xlsx")
    assert classes == [("forced",), ("load_shedding",), ("planned",)]


def test_feeders_that_had_no_outage_are_set_aside_however_many(tmp_path):
    rows = [
        "Hill,08:00,09:00,Nil\n",
        "A,NIL,NIL,NIL\n",
        "B,-,-,No interruption\n",
        "C,00:00,00:00,No outage\n",
    ]
    result = check(tmp_path, "".join([f"Date,{HEADINGS}", *(f"25/03/2024,{row}" for row in rows)]))
    assert (result.accepted["feeder"].to_list(), result.rows_set_aside) == (["Hill"], 3)


@pytest.mark.parametrize(
    ("content", "is_asked"),
    [
        ("Date,Feeder,No. of trippings,Duration (min)\n25/03/2024,Hill,3,130\n", True),
        ("Date,Feeder,Off 1,Off 2,On 1,On 2\n25/03/2024,Hill,08:00,14:00,09:00,15:00\n", True),
        ("Start,Feeder,No. of trips,Duration (min)\n25/03/2024 08:00,Hill,3,130\n", False),
    ],
)
def test_a_row_that_may_hold_several_outages_is_asked_about(tmp_path, content, is_asked):
    assert ("rows" in asked(read(tmp_path, content))) == is_asked


@pytest.mark.parametrize(
    ("heading", "real", "other"), [("Duplicate", "N", "Y"), ("Record", "Outage", "Non-outage")]
)
def test_a_row_marked_as_no_outage_of_its_own_is_set_aside(tmp_path, heading, real, other):
    content = f"Feeder,Start,Cause,{heading}\nHill,2024-03-25 08:00,Tree,{real}\nLake,2024-03-25 09:00,Tree,{other}\n"
    assert accepted(tmp_path, content, "feeder") == [("Hill",)]


def test_feeders_in_rows_of_their_own(tmp_path):
    day = "25/03/2024,08:00,09:00,Tree\n"
    content = f"Date,Time off,Time on,Cause\nFeeder: Hill,,,\n{day}FEEDER NAME:- Lake,,,\n{day}"
    assert accepted(tmp_path, content, "feeder") == [("Hill",), ("Lake",)]


def test_a_daily_report_with_a_table_for_each_class(tmp_path):
    content = (
        f"Report for 25/03/2024,,,\nA. Planned shutdowns,,,\n{HEADINGS}One,08:00,09:00,\n,,,fault found and cleared\n"
        f"Two,08:00,09:00,\n,,,\nB. Breakdowns,,,\n{HEADINGS}Three,08:00,09:00,\n"
        f"(C) LOAD SHEDDING,,,\n{HEADINGS}Four,08:00,09:00,\nD. Trippings,,,\nFive,08:00,09:00,\n"
    )
    classes = [each for (each,) in accepted(tmp_path, content, "outage_class")]
    assert classes == ["planned", "planned", "forced", "load_shedding", "forced"]


@pytest.mark.parametrize("title", ["B. Others", "Other outages", "Load shedding and trippings"])
def test_a_section_of_no_one_class_ends_the_one_before(tmp_path, title):
    content = (
        f"Report for 25/03/2024,,,\n{HEADINGS}Shutdowns,,,\nOne,08:00,09:00,\n{title},,,\nTwo,08:00,09:00,\n"
    )
    assert accepted(tmp_path, content, "outage_class") == [("planned",), ("forced",)]


@pytest.mark.parametrize(
    "remark",
    [
        "Load shedding from 10:00 on all feeders",
        "Planned outage put off",
        "Restored on 27/03/2024",
        "Load shedding",
    ],
)
def test_a_remark_in_a_row_of_its_own_changes_no_row_below_it(tmp_path, remark):
    content = f"Report for 25/03/2024,,,\n{HEADINGS}{HILL}{remark},,,\nLake,10:00,11:00,\n"
    assert accepted(tmp_path, content, "started_at", "outage_class")[1] == ("2024-03-25 10:00", "forced")


def test_a_title_that_says_all_feeders_names_none(tmp_path):
    content = "Feeder: All,,\nSubstation,Start,Cause\nHill,2024-03-25 08:00,Tree\n"
    assert accepted(tmp_path, content, "feeder") == [("Hill",)]


DATED = "Date,Time off,Time on,Cause"


def test_a_sheet_for_each_feeder(tmp_path):
    book = xlsx({name: cells(DATED, "25/03/2024,08:00,09:00,Tree") for name in ("Hill", "Lake 11kV")})
    assert accepted(tmp_path, book, "feeder", name="log.xlsx") == [("Hill",), ("Lake 11kV",)]
    assert asked(read(tmp_path, book, name="log.xlsx")) == {"feeder"}


@pytest.mark.parametrize(
    "names",
    [("Jan", "Feb"), ("2023", "2024"), ("Sheet1", "Sheet2"), ("Forced", "Planned"), ("Week 1", "Week 2")],
)
def test_sheets_named_for_times_or_classes_are_no_feeders(tmp_path, names):
    book = xlsx({name: cells(DATED, "25/03/2024,08:00,09:00,Tree") for name in names})
    assert accepted(tmp_path, book, "feeder", name="log.xlsx") == [("unnamed",)] * 2


@pytest.mark.parametrize(
    "book",
    [
        {name: [f"Feeder,{DATED}", "F1,25/03/2024,08:00,09:00,Tree"] for name in ("Hill", "Lake")},
        {
            str(number): [f"Name of substation: {name}", f"Feeder,{DATED}", "F1,25/03/2024,08:00,09:00,Tree"]
            for number, name in enumerate(("Hill", "Lake"))
        },
        {
            "Log": [
                f"Feeder,{DATED}",
                "1. 33/11kV Hill Substation",
                "Fire at Ojo substation",
                "F1,25/03/2024,08:00,09:00,Tree",
                "Lake S/S",
                "F1,26/03/2024,08:00,09:00,Tree",
            ]
        },
    ],
    ids=["sheets", "titles", "rows"],
)
def test_equal_names_under_several_substations_are_parted_by_the_first_answers(tmp_path, book):
    sample = tmp_path / "log.xlsx"
    sample.write_bytes(xlsx({name: cells(*lines) for name, lines in book.items()}))
    result = create_project(
        tmp_path / "project", "UTC", sample, "outages", lambda question: question.choices[0]
    )
    assert result.accepted.select("feeder", "substation").rows() == [
        ("Hill / F1", "Hill"),
        ("Lake / F1", "Lake"),
    ]


def test_a_stray_row_that_names_a_substation_starts_no_section(tmp_path):
    row = "F1,25/03/2024,08:00,09:00,Tree\n"
    assert accepted(tmp_path, f"Feeder,{DATED}\n{row * 3}Hill Substation,,,,\n{row}", "substation")[-1] == (
        None,
    )


@pytest.mark.parametrize(
    ("title", "days", "expected"),
    [
        ("Outages for March 2024", ["5", "26th"], ["2024-03-05", "2024-03-26"]),
        ("MAR-24", ["05/03", "03/26"], ["2024-03-05", "2024-03-26"]),
        ("Report January 2024,Printed 02/02/2025", ["31-Dec", "2 Jan"], ["2023-12-31", "2024-01-02"]),
        ("Log 2024", ["5-Mar", "26 November"], ["2024-03-05", "2024-11-26"]),
        ("February 2023", ["1", "28", "29"], ["2023-02-01", "2023-02-28"]),
        ("Log 2024", ["5", "26"], None),
        ("Log 2023-24", ["5-Mar", "26-Nov"], None),
        ("January to March 2024", ["5", "26"], None),
        ("Printed 25 March 2024", ["5", "26"], None),
    ],
)
def test_dates_take_the_month_or_year_that_a_title_gives(tmp_path, title, days, expected):
    content = f"{title}\nFeeder,{DATED}\n" + "".join(f"Hill,{day},08:00,09:00,Tree\n" for day in days)
    result = read(tmp_path, content)
    found = None if result.outcome.reason else result.accepted["started_at"].dt.strftime("%F").to_list()
    assert found == expected


@pytest.mark.parametrize(
    ("headings", "row", "is_asked"),
    [
        ("Date,Outage hours", "2024-03-{n:02},2", True),
        ("Date,Outage hours", "20{n:02}-03-01,2", False),
        ("Time,Customers out", "2024-03-25 08:{n:02},40", True),
        ("Start,Outage hours", "2024-03-{n:02} 18:00,2", False),
    ],
)
def test_rows_at_a_fixed_interval_may_be_totals_or_readings(tmp_path, headings, row, is_asked):
    content = f"Feeder,{headings}\n" + "".join(
        f"{name},{row.format(n=n)}\n" for n in range(1, 15) for name in "AB"
    )
    assert ("rows" in asked(read(tmp_path, content))) == is_asked


@pytest.mark.parametrize(
    ("headings", "row", "causes"),
    [
        ("Time off,Time on", '"08:00\n14:00","09:00\n14:30","L/S\nTree"', ["L/S", "Tree"]),
        ("Time off,Time on", "8.00 am; 2.00 pm,9.00 am; 2.30 pm,L/S", ["L/S", "L/S"]),
        ("Period", '"08:00-09:00, 14:00 to 14:30","Tree,\nwind"', ["Tree, wind"] * 2),
    ],
)
def test_cells_that_list_several_times(tmp_path, headings, row, causes):
    content = f"Date,Feeder,{headings},Cause\n25/03/2024,Hill,{row}\n"
    assert accepted(tmp_path, content, "started_at", "duration_minutes", "cause") == [
        ("2024-03-25 08:00", 60, causes[0]),
        ("2024-03-25 14:00", 30, causes[1]),
    ]


@pytest.mark.parametrize(
    ("second", "is_asked"),
    [
        ("10:00,Tree,{n}0", True),
        ("09:00,Wind,{n}0", True),
        ("10:00,Tree,{n}5", False),
        ("09:00,Tree,{n}0", False),
    ],
    ids=["steps", "causes", "steps with their own customers", "duplicates"],
)
def test_rows_that_each_give_all_of_an_outages_customers_are_asked_about(tmp_path, second, is_asked):
    ends = "09:00,Tree,{n}0", second
    rows = [f"E{n},Hill,2{n}/03/2024,08:00,{end.format(n=n)}\n" for n in range(1, 8) for end in ends]
    content = f"Event ID,Feeder,{DATED},Customers affected\n{''.join(rows)}"
    assert ("revisions" in asked(read(tmp_path, content))) == is_asked


@pytest.mark.parametrize(
    ("heading", "marks", "feeders", "shed"),
    [
        ("Category", ["Load shedding", "Fault"], 3, 12),
        ("Is_LoadShed", ["1", "0"], 3, 12),
        ("L/S", ["✓", ""], 3, 12),
        ("Remarks", ["due to load shedding", *["cleared"] * 23], 3, 1),
        ("Load shedding", ["Yes", "No"], 2, 0),
        ("Load shedding exempt", ["Yes", "No"], 3, 0),
        ("Remarks", ["No load shedding", "Tripped on return from load shedding"], 3, 0),
        ("Operator", ["LS", "AB"], 3, 0),
    ],
)
def test_load_shedding_marked_in_a_third_column(tmp_path, heading, marks, feeders, shed):
    rows = [f"F{n % feeders},2024-03-25 {n}:00,Unplanned,Opened,{marks[n % len(marks)]}\n" for n in range(24)]
    content = f"Feeder,Start,Outage type,Cause,{heading}\n{''.join(rows)}"
    assert accepted(tmp_path, content, "outage_class").count(("load_shedding",)) == shed
    assert set(accepted(tmp_path, content, "outage_class", shedding_columns=[])) == {("forced",)}


@pytest.mark.parametrize("block", [100, 2**20])
def test_joined_exports_whose_columns_differ(tmp_path, monkeypatch, block):
    monkeypatch.setattr(delimited, "FIRST_BLOCK", block)
    monkeypatch.setattr(delimited, "BLOCK", block)
    tables = [
        ("Feeder,Start,Duration (min),Customers,Cause", "A,2024-03-25 08:00,30,500,Tree"),
        ("Area,Feeder,Start,Customers,Duration (min),Cause", "North,A,2024-03-25 08:00,500,30,Tree"),
        ("Feeder,Start,Duration (min),Customers,Reason", "A,2024-03-25 08:00,30,500,Tree"),
    ]
    content = "".join(f"{headings}\n" + f"{row}\n" * 8 for headings, row in tables)
    rows = accepted(tmp_path, content, "feeder", "duration_minutes", "customers_interrupted", "cause")
    assert rows == [("A", 30, 500, "Tree")] * 24


LEVELS = "33kV Feeder,11kV Feeder,Start\n" + "".join(
    f"Main,{name},2024-03-{day} 08:00\n" for day, name in zip(range(20, 24), ("Hill", "", "Lake", "All"))
)


def test_an_outage_is_on_the_lowest_feeder_that_its_row_names(tmp_path):
    assert accepted(tmp_path, LEVELS, "feeder") == [("Hill",), ("Main",), ("Lake",), ("Main",)]
    questions = read(tmp_path, LEVELS).reader.questions
    assert [each.about for each in questions] == ["feeder", "fallback_columns"]
    answers = {
        "columns": {"feeder": "11kV Feeder"},
        "fallback_columns": {"feeder": questions[1].choices[0].value},
    }
    answered = read(tmp_path, LEVELS, **answers)
    assert (answered.accepted["feeder"][1], answered.reader.questions) == ("Main", [])
    assert read(tmp_path, LEVELS, fallback_columns={"feeder": ""}).rejected.height == 1


def one_a_day(heading, *cells):
    rows = "".join(f"Hill,2024-03-{13 + place} 08:00,{cell}\n" for place, cell in enumerate(cells))
    return f"Feeder,Start,{heading}\n{rows}"


def test_a_remark_can_call_an_outage_off(tmp_path):
    kept = ("Pole changed", "PTW cancelled at 14:00", "Crew cancelled due to rain")
    content = one_a_day("Remarks", "Cancelled due to rain", "Not availed", *kept)
    assert accepted(tmp_path, content, "cause") == [(each,) for each in kept]


@pytest.mark.parametrize(("steps", "kept"), [(("1", "2", "Total"), 2), (("Partial", "Partial", "Total"), 3)])
def test_the_total_of_numbered_steps_is_set_aside(tmp_path, steps, kept):
    assert read(tmp_path, one_a_day("Step", *steps)).accepted.height == kept


@pytest.mark.parametrize(("heading", "kept"), [("Exclude", 1), ("Valid", 2), ("Supply interrupted?", 2)])
def test_a_flag_that_may_mark_no_outage_is_asked_about_and_the_answer_works(tmp_path, heading, kept):
    content = one_a_day(heading, "Y", "Y", "N")
    result = read(tmp_path, content)
    answer = result.reader.questions[0].choices[-1]
    assert result.accepted.height == 3
    assert read(tmp_path, content, set_aside={answer.key: answer.value}).accepted.height == kept


@pytest.mark.parametrize(
    ("heading", "cells", "asked"),
    [
        ("DT name", ("Market", "School", "Mill"), ["load_point"]),
        ("Transformer", ("T1", "T1", "T1"), []),
        ("DT name,Customers affected", ("Market,40", "School,9", "Mill,17"), []),
    ],
)
def test_outages_of_single_transformers_with_no_counts_are_asked_about(tmp_path, heading, cells, asked):
    assert [each.about for each in read(tmp_path, one_a_day(heading, *cells)).reader.questions] == asked


@pytest.mark.parametrize(
    ("heading", "cells", "kept"),
    [
        ("Service", ["Electric", "Water", "Natural gas", "Electric and gas"], 2),
        ("Type", ["Power outage", "Water outage", "Street lights", "Power outage"], 2),
        ("Cause", ["Electrical", "Water", "Gas", "Electrical"], 4),
        ("Fault type", ["Electrical", "Water", "Mechanical", "Animal"], 4),
    ],
)
def test_other_services_in_a_shared_log_are_set_aside(tmp_path, heading, cells, kept):
    assert read(tmp_path, one_a_day(heading, *cells)).accepted.height == kept
