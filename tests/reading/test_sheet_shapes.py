"""Sheets whose rows are not one outage each are refused or asked about, and never misread. All are synthetic."""

import pytest

from tasks.commands.init import create_project
from tests.support.formats import xlsx
from tests.support.reading import accepted, check, read

DATED = "Date,Time off,Time on,Cause"
HILL, LAKE = "Hill,08:00,09:00,Tree", "Lake,23:30,00:30,Bird"
UNDATED = "Feeder,Time off,Time on,Cause"
ROW = "25/03/2024,08:00,09:00,Tree"
ROW_EACH, IN_A_COLUMN, WHOLE_DATE = "a row of its own", "Put it in a column", "its whole date"
# Each layout's lines, and words of the remedy.
UNSUPPORTED = {
    "numbered outages": (
        ["Feeder,Date,Off 1,On 1,Off 2,On 2", "Hill,25/03/2024,08:00,09:00,14:00,15:00"],
        ROW_EACH,
    ),
    "repeated headings": (["Feeder,Date,Off,On,Off,On", "Hill,25/03/2024,08:00,09:00,14:00,15:00"], ROW_EACH),
    "times of day": (
        [
            "Feeder,Date,Morning off,Morning on,Evening off,Evening on",
            "Hill,25/03/2024,08:00,09:00,18:00,19:00",
        ],
        ROW_EACH,
    ),
    "a pair for each class": (
        [
            "Feeder,Date,Fault from,Fault to,Shutdown from,Shutdown to",
            "Hill,25/03/2024,08:00,09:00,,",
            "Hill,26/03/2024,10:00,11:00,,",
            "Lake,27/03/2024,,,14:00,15:00",
        ],
        ROW_EACH,
    ),
    "slots": (["Feeder,Date,Slot 1,Slot 2", "Hill,25/03/2024,08:00-09:00,14:00-15:00"], ROW_EACH),
    "steps": (
        [
            "Feeder,Start,Restored 1,Customers 1,Restored 2,Customers 2",
            "Hill,2024-03-25 08:00,09:00,5,10:00,2",
        ],
        ROW_EACH,
    ),
    "several times": (
        ["Feeder,Date,Time off,Time on", "Hill,25/03/2024,08:00; 14:00,09:00; 15:00"],
        ROW_EACH,
    ),
    "the day in the title": (["Report for 25/03/2024", UNDATED, HILL], WHOLE_DATE),
    "days in rows": ([UNDATED, "25/03/2024", HILL, "26/03/2024", LAKE], IN_A_COLUMN),
    "the month in the title": (["March 2024", f"Feeder,{DATED}", "Hill,25,08:00,09:00,Tree"], WHOLE_DATE),
    "the year in the title": (["Log 2024", f"Feeder,{DATED}", "Hill,25-Mar,08:00,09:00,Tree"], "no year"),
    "the feeder in the title": (["Feeder: Hill", DATED, ROW], IN_A_COLUMN),
    "classes in rows": (
        [f"Feeder,{DATED}", "A. Faults", f"Hill,{ROW}", "B. Planned outages", f"Lake,{ROW}"],
        IN_A_COLUMN,
    ),
    "substations in rows": (
        [f"Feeder,{DATED}", "Hill Substation", f"F1,{ROW}", "Lake S/S", f"F1,{ROW}"],
        IN_A_COLUMN,
    ),
    "a unit for each duration": (
        ["Feeder,Start,Duration,Unit", "Hill,2024-03-25 08:00,2,hrs", "Hill,2024-03-26 08:00,20,mins"],
        "in one cell",
    ),
}


def asked(result):
    return {question.about for question in result.reader.questions}


@pytest.mark.parametrize("case", UNSUPPORTED)
def test_a_layout_that_needs_other_rows_or_columns_is_refused_with_the_way_to_reshape_it(tmp_path, case):
    lines, remedy = UNSUPPORTED[case]
    assert remedy in read(tmp_path, "\n".join(lines)).outcome.reason


def test_a_laboratorys_row_for_each_result_is_refused(tmp_path):
    content = "Asset ID,Sample date,Parameter,Result\nT1,2024-03-25,H2,12\nT1,2024-03-25,CH4,3\n"
    assert "pivot table" in read(tmp_path, content, kind="inspections").outcome.reason


def test_settings_that_name_a_repeated_heading_do_not_lose_the_other_outages(tmp_path):
    content = "\n".join(UNSUPPORTED["repeated headings"][0])
    columns = {"started_at": ["Date", "Off"], "restored_at": "On"}
    assert ROW_EACH in read(tmp_path, content, columns=columns).outcome.reason
    assert accepted(tmp_path, content, "duration_minutes", columns=columns | {"restored_at": 4}) == [(60,)]


@pytest.mark.parametrize("others", ["Planned start,Planned end", "Work start,Work end", "Crew from,Crew to"])
def test_other_times_of_one_outage_are_not_another_outage(tmp_path, others):
    content = f"Feeder,Date,Time off,Time on,{others}\nHill,25/03/2024,08:00,12:00,08:30,11:00\n"
    assert accepted(tmp_path, content, "duration_minutes") == [(240,)]


def test_a_remark_in_a_row_of_its_own_is_only_rejected(tmp_path):
    lines = [f"Feeder,{DATED}", f"Hill,{ROW}", "Load shedding from 10:00 on all feeders", f"Lake,{ROW}"]
    result = check(tmp_path, "\n".join(lines))
    assert (result.classes, result.rejected.height) == ({"forced": 2}, 1)


@pytest.mark.parametrize(
    ("title", "is_asked"),
    [
        ("LOAD SHEDDING REPORT", True),
        ("Planned outages", True),
        ("Faults and load shedding", False),
        ("O&M Division", False),
    ],
)
def test_a_title_classes_no_row_but_may_raise_a_question(tmp_path, title, is_asked):
    result = read(tmp_path, f"{title}\nFeeder,{DATED}\nHill,{ROW}\n")
    assert (result.accepted["outage_class"].item(), "outage_type" in asked(result)) == ("forced", is_asked)


@pytest.mark.parametrize(
    ("heading", "used", "other"),
    [("Remarks", "Done", "Cancelled due to rain"), ("Exclude", "0", "1"), ("Step", "1", "Total")],
)
def test_weak_signs_that_a_row_is_no_outage_are_asked_about_and_the_answer_works(
    tmp_path, heading, used, other
):
    rows = f"Hill,2024-03-25 08:00,Maintenance,{used}\nLake,2024-03-26 08:00,Maintenance,{other}\n"
    content = f"Feeder,Start,Cause,{heading}\n{rows}"
    result = check(tmp_path, content)
    (question,) = result.questions
    assert (result.accepted.height, question.choices[0].line) == (2, f'set_aside.{heading} = ["{other}"]')
    assert accepted(tmp_path, content, "feeder", set_aside={heading: [other]}) == [("Hill",)]


@pytest.mark.parametrize(
    "content",
    [
        "Date,Feeder,No. of trippings,Duration (min)\n25/03/2024,Hill,3,90\n",
        "Date,Feeder,Outage hours\n" + "".join(f"2024-03-{day:02},Hill,2\n" for day in range(1, 20)),
    ],
)
def test_rows_that_may_be_totals_are_asked_about(tmp_path, content):
    assert "rows" in asked(read(tmp_path, content))


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ([DATED, ROW], [("Hill", None), ("Lake", None)]),
        ([f"Feeder,{DATED}", f"F1,{ROW}"], [("Hill / F1", "Hill"), ("Lake / F1", "Lake")]),
    ],
)
def test_a_sheet_for_each_feeder_or_substation_is_asked_about(tmp_path, lines, expected):
    sample = tmp_path / "log.xlsx"
    sample.write_bytes(xlsx({name: [line.split(",") for line in lines] for name in ("Hill", "Lake")}))
    result = create_project(
        tmp_path / "project", "UTC", sample, "outages", lambda question: question.choices[0]
    )
    assert result.accepted.select("feeder", "substation").rows() == expected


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
