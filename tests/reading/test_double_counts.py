"""Logs whose rows would count an outage's customers more than once. They are synthetic."""

from datetime import timedelta

import polars as pl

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


def test_numbered_versions_of_an_outage_are_asked_about(tmp_path):
    def rows_of(feeder, start, end, count):
        return [(feeder, start, end + LATER, count + 9, "Tree", 1), (feeder, start, end, count, "Tree", 2)]

    assert reading(tmp_path, rows_of, ["Version"])[1] == {"revisions"}


def test_a_flag_is_not_the_count_of_customers(tmp_path):
    rows, asked = reading(tmp_path, lambda *row: [(*row, "Tree", "Yes")], ["Customers interrupted?"])
    assert (rows["customers_interrupted"][0], asked) == (100, set())
