"""Logs whose rows would count an outage's customers more than once. They are synthetic."""

from datetime import timedelta

import polars as pl
import pytest

from tests.support.reading import read
from tests.support.timed_log import ENDS, STARTS

HEADINGS = ["Feeder", "Start", "End", "Customers affected", "Cause"]
LATER = timedelta(minutes=30)


def reading(tmp_path, rows_of, more=(), **options):
    """`rows_of` gives the rows of one outage, from its feeder, start, end and customers."""
    rows = [
        row
        for number, (start, end) in enumerate(zip(STARTS, ENDS))
        for row in rows_of(f"F{number % 5}", start, end, 100 + 7 * number)
    ]
    content = pl.DataFrame(rows, [*HEADINGS, *more], orient="row").write_csv(datetime_format="%F %R")
    result = read(tmp_path, content, **options)
    return result.accepted, {question.about for question in result.reader.questions}


STEPS = {
    "each step's own": (lambda f, s, e, n: [(f, s, e, n, "Tree"), (f, s, e + LATER, n // 3, "Tree")], False),
    "restored so far": (lambda f, s, e, n: [(f, s, e, n // 3, "Tree"), (f, s, e + LATER, n, "Tree")], True),
    "still out": (lambda f, s, e, n: [(f, s, e, n, "Tree"), (f, e, e + LATER, n // 3, "Tree")], True),
    "off again": (lambda f, s, e, n: [(f, s, e, n, "Tree"), (f, e, e + LATER, n, "Tree")], False),
    "each feeder's own": (lambda f, s, e, n: [(f, s, e, n, "Tree"), ("Hill", s, e, n + 9, "Tree")], False),
    "the total on each feeder": (lambda f, s, e, n: [(f, s, e, n, "Tree"), ("Hill", s, e, n, "Tree")], True),
}


@pytest.mark.parametrize("counts", STEPS)
def test_counts_that_are_not_each_rows_own_are_asked_about(tmp_path, counts):
    rows_of, is_asked = STEPS[counts]
    assert reading(tmp_path, rows_of)[1] == ({"customers_interrupted"} if is_asked else set())


def test_an_outages_customer_minutes_beside_each_of_its_steps_are_asked_about(tmp_path):
    def rows_of(feeder, start, end, count):
        lost = count * (end - start) // timedelta(minutes=1)
        steps = [(end, count)] if count % 3 else [(end, count - 40), (end + LATER, 40)]
        return [(feeder, start, *step, "Tree", lost) for step in steps]

    assert reading(tmp_path, rows_of, ["CMI"])[1] == {"customer_minutes"}


def test_numbered_versions_of_an_outage_are_asked_about(tmp_path):
    def rows_of(feeder, start, end, count):
        return [(feeder, start, end + LATER, count + 9, "Tree", 1), (feeder, start, end, count, "Tree", 2)]

    assert reading(tmp_path, rows_of, ["Version"])[1] == {"revisions"}


@pytest.mark.parametrize(
    ("feeder", "cause", "is_used", "asked"),
    [
        ("Total", None, False, set()),
        ("F1 Total", None, False, set()),
        ("Total", "Wind", True, set()),
        ("Test feeder", "Wind", True, {"set_aside"}),
        ("Hill", "Flickering lights", True, {"set_aside"}),
    ],
)
def test_rows_with_a_date_that_may_be_no_outage(tmp_path, feeder, cause, is_used, asked):
    def rows_of(own, start, end, count):
        other = (feeder, start + LATER, end + LATER, 9 * count, cause)
        return [(own, start, end, count, "Tree"), *[other] * (count % 4 == 0)]

    rows, found = reading(tmp_path, rows_of)
    assert (feeder in rows["feeder"], found) == (is_used, asked)


def test_a_flag_is_not_the_count_of_customers(tmp_path):
    rows, asked = reading(tmp_path, lambda *row: [(*row, "Tree", "Yes")], ["Customers interrupted?"])
    assert (rows["customers_interrupted"][0], asked) == (100, set())
