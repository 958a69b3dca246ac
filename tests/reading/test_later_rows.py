"""Exports that were joined, divided or cut off. They are synthetic."""

import pytest

from tests.support.formats import zipped
from tests.support.reading import read

HEAD = "Feeder,Start,Duration (min),Customers\n"


def rows(count, more=""):
    return "".join(f"F{row},2024-03-25 08:00,90,5{more}\n" for row in range(count))


def asked(result):
    return [question.about for question in result.reader.questions]


def test_a_part_with_no_headings_is_not_passed_over_in_silence(tmp_path):
    parts = {"1.csv": HEAD + rows(20), "2.csv": rows(20), "holidays.csv": "2024-12-25\n" * 20}
    outcome = read(tmp_path, zipped(**parts)).outcome
    assert outcome.doubtful_sheets == 1 and '"2.csv", though it looks like data' in outcome.notes


@pytest.mark.parametrize(("count", "questions"), [(2**16 - 1, ["last_row"]), (2**16, [])])
def test_a_file_that_just_fills_a_spreadsheet_is_asked_about(tmp_path, count, questions):
    assert asked(read(tmp_path, HEAD + rows(count))) == questions


@pytest.mark.parametrize(
    "second",
    [
        "Feeder,Start,Duration (hrs),Customers",
        "Circuit,Time out,Duration (min),Load (MW)",
        "\ufeffFeeder,Start,Customers,Duration (min)",
    ],
)
def test_a_second_table_with_other_headings_refuses_the_file_if_its_rows_would_be_read(tmp_path, second):
    assert "row 62 starts a table" in read(tmp_path, f"{HEAD}{rows(60)}{second}\n{rows(3)}").outcome.reason
    assert read(tmp_path, f"{HEAD}{rows(60)}{second}\nHill,many\n").accepted.height == 60


def test_joined_files_may_repeat_their_headings(tmp_path):
    result = read(tmp_path, f"\ufeff{HEAD}{rows(3)}\ufeff{HEAD}{rows(2)}")
    assert (result.accepted.height, result.outcome.rows_skipped) == (5, 1)
