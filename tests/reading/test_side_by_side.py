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
