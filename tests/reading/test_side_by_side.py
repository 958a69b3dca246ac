"""Rows that hold several outages, each in columns of its own. All are synthetic."""

import pytest

from tasks.project.init import create_project
from tests.support.pipeline import drop, load
from tests.support.reading import accepted, read

BY_CLASS = "Feeder,Load shedding,,,Tripping,,,Total duration\n,From,To,Duration,From,To,Duration,\n"
REPORT = (
    f"Daily report for 25/03/2024\n{BY_CLASS}Hill,08:00,09:00,1:00,23:50,00:10,0:20,1:20\n"
    f"Lake,-,-,-,14:00,,,\nQuiet,00:00,00:00,,NIL,NIL,,\n{BY_CLASS}Ojo,10:00,10:30,0:30,,,,0:30\n"
)


def test_a_start_and_an_end_for_each_class(tmp_path):
    assert accepted(tmp_path, REPORT, "feeder", "started_at", "duration_minutes", "outage_class") == [
        ("Hill", "2024-03-25 08:00", 60, "load_shedding"),
        ("Hill", "2024-03-25 23:50", 20, "forced"),
        ("Lake", "2024-03-25 14:00", None, "forced"),
        ("Ojo", "2024-03-25 10:00", 30, "load_shedding"),
    ]
    result = read(tmp_path, REPORT)
    assert (result.outcome.rows_skipped, result.rejected.height, result.reader.questions) == (3, 0, [])


@pytest.mark.parametrize(
    "headings",
    [
        "Date,Feeder,Off 1,On 1,Reason 1,Off 2,On 2,Reason 2",
        "Date,Feeder,TimeOff1,TimeOn1,Cause1,TimeOff2,TimeOn2,Cause2",
        "Date,Feeder,1st outage,,,2nd outage,,\n,,Time off,Time on,Cause,Time off,Time on,Cause",
        "Date,Feeder,Morning off,Morning on,Morning cause,Evening off,Evening on,Evening cause",
        "Date,Feeder,From,To,Cause,From,To,Cause",
        "Log,,,March,,,,\nDate,Feeder,From,To,Cause,From,To,Cause",
        "Date,Feeder,From,To,Cause,From.1,To.1,Cause.1",
    ],
)
def test_numbered_outages_have_their_own_causes(tmp_path, headings):
    content = (
        f"{headings}\n25/03/2024,Hill,08:00,09:00,L/S,14:00,14:30,Tree\n26/03/2024,Hill,,,,07:00,07:10,Bird\n"
    )
    assert accepted(tmp_path, content, "started_at", "duration_minutes", "cause") == [
        ("2024-03-25 08:00", 60, "L/S"),
        ("2024-03-25 14:00", 30, "Tree"),
        ("2024-03-26 07:00", 10, "Bird"),
    ]


def test_the_settings_that_init_writes_read_the_next_file(tmp_path):
    sample, root = tmp_path / "first.csv", tmp_path / "project"
    sample.write_text(REPORT)
    create_project(root, "UTC", sample)
    drop(root, "next.csv", f"Daily report for 26/03/2024\n{BY_CLASS}Hill,,,,12:00,13:00,1:00,1:00\n")
    classes = load(root)[1]("outages")["outage_class"]
    assert dict(classes.value_counts().rows()) == {"load_shedding": 2, "forced": 3}


@pytest.mark.parametrize(
    "headings",
    [
        "Planned start,Planned end,Actual start,Actual end",
        "Fault start,Fault end,Work start,Work end",
        "Start,End,Crew 1 start,Crew 1 end",
    ],
)
def test_other_times_of_one_outage_do_not_make_two(tmp_path, headings):
    assert (
        read(tmp_path, f"Date,Feeder,{headings}\n25/03/2024,Hill,08:00,09:00,08:10,08:50\n").accepted.height
        == 1
    )


def test_pairs_that_overlap_are_asked_about_and_the_answer_keeps_the_row_whole(tmp_path):
    content = (
        "Date,Feeder,Breakdown start,Breakdown end,Maintenance start,Maintenance end\n"
        "25/03/2024,Hill,08:00,09:00,08:10,08:50\n"
    )
    (question,) = read(tmp_path, content).reader.questions
    answer = question.choices[-1]
    assert accepted(tmp_path, content, "duration_minutes", columns={answer.key: answer.value}) == [(60,)]


HILL = [("Hill", "2024-03-25 08:00", 60), ("Hill", "2024-03-25 18:00", 30)]
TWO_FEEDERS = [("Hill", "2024-03-25 08:00", 60), ("Lake", "2024-03-25 08:00", 30)]
TWO_DAYS = [("Hill", "2024-03-25 08:00", 60), ("Hill", "2024-03-27 18:00", 30)]
SHAPES = {
    "slots": ("Feeder,Date,Slot 1,Slot 2,Slot 3\nHill,25/03/2024,08:00-09:00,-,18:00-18:30", HILL),
    "ranges by class": (
        "Feeder,Date,Shutdown,Breakdown,Fault location\nHill,25/03/2024,08:00-09:00,18:00-18:30,Pole 2",
        HILL,
    ),
    "repeated headings": ("Feeder,Date,Off,On,Off,On\nHill,25/03/2024,08:00,09:00,18:00,18:30", HILL),
    "a pair for each feeder": (
        "Date,Hill,,Lake,\n,Off,On,Off,On\n25/03/2024,08:00,09:00,08:00,08:30",
        TWO_FEEDERS,
    ),
    "two tables": (
        "Feeder,Date,Off,On,,Feeder,Date,Off,On\nHill,25/03/2024,08:00,09:00,,Lake,25/03/2024,08:00,08:30",
        TWO_FEEDERS,
    ),
    "a pair for each day": (
        "Feeder,25/03/2024,,27/03/2024,\n,Off,On,Off,On\nHill,08:00,09:00,18:00,18:30",
        TWO_DAYS,
    ),
    "a range for each day": (
        "Feeder,25/03/2024,26/03/2024,27/03/2024\nHill,08:00-09:00,,18:00-18:30",
        TWO_DAYS,
    ),
    "a month's roster": (
        f"March 2024\nFeeder,{','.join(map(str, range(1, 32)))}\nHill{',' * 25}08:00-09:00,,18:00-18:30,,,,",
        TWO_DAYS,
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_other_ways_of_lying_side_by_side_are_read_alike_with_the_columns_written_down(tmp_path, shape):
    (content, expected), shown = SHAPES[shape], ("feeder", "started_at", "duration_minutes")
    reader = read(tmp_path, content).reader
    assert reader.questions == []
    assert accepted(tmp_path, content, *shown, columns=reader.mapping()) == expected


def test_steps_side_by_side_share_their_start(tmp_path):
    content = (
        "Feeder,Start,Restored 1,Customers 1,Restored 2,Customers 2\n"
        "Hill,2024-03-25 08:00,2024-03-25 09:00,400,2024-03-25 12:00,25\nLake,2024-03-26 08:00,,70,,0\n"
    )
    assert accepted(tmp_path, content, "duration_minutes", "customers_interrupted") == [
        (60, 400),
        (240, 25),
        (None, 70),
    ]


@pytest.mark.parametrize(
    "content",
    [
        "Feeder,From,To,From,To\nHill,25/03/2024,25/03/2024,08:10,09:00",
        "Feeder,From,To,Date,From,To\nHill,Ojo,Lake,25/03/2024,08:10,09:00",
        "Feeder,Date,From,To,From,To\nHill,25/03/2024,08:10,09:00,112,140",
        "Feeder,Date,From,To,From,To\nHill,25/03/2024,08:10,09:00,Ojo,Lake",
        "Feeder,Date,Planned,,Actual,\nFeeder,Date,From,To,From,To\nHill,25/03/2024,08:00,12:00,08:10,09:00",
    ],
)
def test_a_second_from_and_to_may_belong_to_the_same_outage(tmp_path, content):
    assert accepted(tmp_path, content, "started_at", "duration_minutes") == [("2024-03-25 08:10", 50)]


def test_settings_that_keep_a_row_whole_raise_a_question_about_its_other_outages(tmp_path):
    result = read(
        tmp_path, SHAPES["repeated headings"][0], columns={"started_at": ["Date", 3], "restored_at": 4}
    )
    assert (result.accepted.height, [each.about for each in result.reader.questions]) == (1, ["rows"])


@pytest.mark.parametrize(
    ("headings", "expected"),
    [
        ("Load shedding start,Load shedding end,Notified", "load_shedding"),
        ("Actual start,End,Planned start", "planned"),
    ],
)
def test_the_heading_of_a_start_can_give_the_class(tmp_path, headings, expected):
    rows = "".join(f"Hill,2024-03-{day} 08:10,2024-03-{day} 09:00,2024-03-{day} 08:00\n" for day in (25, 26))
    assert accepted(tmp_path, f"Feeder,{headings}\n{rows}", "outage_class") == [(expected,)] * 2
