"""The way to review that the report recommends: export the workbook, fill it in, and save it in the inbox."""

from datetime import datetime

import openpyxl
import pytest

from flows.cli import main
from tests.support.pipeline import drop, make_project, publish_tables, query, run_tables
from tests.support.record import HEAD, REGISTER, Night, row, steady

SIGNED = {"why": "Checked", "who": "desk"}


@pytest.fixture
def root(tmp_path):
    slips = row("X1", 10, customers=9_000_000) + row("X2", 20, hours=9000, customers=5000)
    publish_tables(
        root := make_project(tmp_path / "project", outages=HEAD + steady() + slips, feeders=REGISTER)
    )
    return root


def exported(root):
    assert main(["export", str(root.parent / "review.xlsx"), "--project", str(root)]) == 0
    return openpyxl.load_workbook(root.parent / "review.xlsx")


def review_rows(book):
    headings, *rows = book["Review"].rows
    return [dict(zip((each.value for each in headings), cells)) for cells in rows]


def review(root, outage_id, **values):
    book = exported(root)
    cells = next(each for each in review_rows(book) if each["outage_id"].value == outage_id)
    for name, value in (SIGNED | values).items():
        cells[name].value = value
    (root / "inbox" / "corrections").mkdir(exist_ok=True)
    book.save(root / "inbox" / "corrections" / "review.xlsx")


def test_the_workbook_opens_on_the_review_sheet(root):
    assert exported(root).active.title == "Review"


def test_an_outage_with_two_doubts_has_one_row_with_its_logged_values(root):
    assert query(root, "from review_queue where outage_id = 'X2'").height > 1
    shown = [
        [each[name].value for name in ("started_at", "logged_end", "logged_count")]
        for each in review_rows(exported(root))
        if each["outage_id"].value == "X2"
    ]
    assert shown == [["2024-03-20 10:00", "2025-03-30 10:00", 5000]]


def test_the_cells_to_fill_in_keep_what_is_typed_as_text(root):
    sheet = exported(root)["Review"]
    column = next(each.column for each in sheet[1] if each.value == "new_restored_at")
    formats = [
        each.number_format for each in sheet.column_dimensions.values() if each.min <= column <= each.max
    ]
    assert formats == ["@"]


def test_reviews_saved_under_one_name_all_hold_and_raise_no_warning(root):
    review(root, "X1", new_customers_interrupted=900)
    publish_tables(root)
    review(root, "X2", new_customers_interrupted=50, new_restored_at="2024-03-20 12:00")
    # The log is old, whatever the reviews do.
    assert run_tables(root).filter(passed=False)["check_name"].to_list() == ["source_is_fresh"]
    corrected = query(root, "select customer_minutes from outages where is_corrected order by started_at")
    assert corrected.to_series().to_list() == [54_000, 6_000]


def test_a_later_review_confirms_an_outage_again_in_the_same_words(root):
    review(root, "X1", action="confirm")
    publish_tables(root)
    drop(root, "again.csv", HEAD + row("X1", 10, customers=8_000_000))
    publish_tables(root)
    review(root, "X1", action="confirm")
    assert "X1" not in Night(root)["review_queue"]["outage_id"]


def test_a_date_cell_that_holds_midnight_is_a_time(root):
    review(root, "X2", new_restored_at=datetime(2024, 3, 21))
    assert Night(root).outages.filter(outage_id="X2")["duration_minutes"].item() == 14 * 60
