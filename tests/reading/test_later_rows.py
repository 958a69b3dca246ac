"""Exports that were joined, divided or cut off. They are synthetic."""

import pytest

from tests.support.formats import zipped
from tests.support.reading import accepted, read

HEAD = "Feeder,Start,Duration (min),Customers\n"


def rows(count, more=""):
    return "".join(f"F{row},2024-03-25 08:00,90,5{more}\n" for row in range(count))


def asked(result):
    return [question.about for question in result.reader.questions]


@pytest.mark.parametrize(
    ("second", "questions"),
    [
        ("Feeder,Start,Duration (hrs),Customers", ["headings"]),
        ("Circuit,Time out,Duration (min),Load (MW)", ["headings"]),
        ("Circuit,Time out,Duration in minutes,Customers affected", []),
        ("Hill,no time given,long,all", []),
    ],
)
def test_a_second_table_with_another_measure_is_asked_about(tmp_path, second, questions):
    assert asked(read(tmp_path, f"{HEAD}{rows(60)}{second}\n{rows(3)}")) == questions


def test_joined_files_may_each_open_with_a_byte_order_mark(tmp_path):
    content = (
        f"\ufeff{HEAD}{rows(3)}\ufeffFeeder,Start,Customers,Duration (min)\nHill,2024-03-26 08:00,5,90\n"
    )
    assert accepted(tmp_path, content, "duration_minutes", "customers_interrupted") == [(90, 5)] * 4


def test_a_part_with_no_headings_is_not_passed_over_in_silence(tmp_path):
    parts = {"1.csv": HEAD + rows(20), "2.csv": rows(20), "holidays.csv": "2024-12-25\n" * 20}
    outcome = read(tmp_path, zipped(**parts)).outcome
    assert outcome.doubtful_sheets == 1 and '"2.csv", though it looks like data' in outcome.notes


def test_a_remark_calls_a_row_off_however_far_down_it_first_comes(tmp_path):
    content = HEAD.replace("\n", ",Cause,Remarks\n") + rows(2100, ",Tree,") + rows(1, ",Permit,Not availed")
    assert len(accepted(tmp_path, content, "feeder")) == 2100


@pytest.mark.parametrize(("count", "questions"), [(2**16 - 1, ["last_row"]), (2**16, [])])
def test_a_file_that_just_fills_a_spreadsheet_is_asked_about(tmp_path, count, questions):
    assert asked(read(tmp_path, HEAD + rows(count))) == questions
