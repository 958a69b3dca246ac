"""What a workbook makes of cells that were typed by hand. The log is synthetic."""

import io
from datetime import timedelta

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.support.reading import read
from tests.support.timed_log import ENDS, MINUTES, STARTS, TRUTH, outages


def workbook(columns, change=lambda book: None):
    book = openpyxl.Workbook()
    book.active.append(["Feeder", "Cause", "Date", *columns])
    for row, cells in enumerate(zip(*columns.values())):
        book.active.append([f"F{row % 5}", "Tree", STARTS[row].date(), *cells])
    change(book)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


TIMES = {"Time off": [at.time() for at in STARTS], "Time on": [at.time() for at in ENDS]}


@pytest.mark.parametrize("typed", ["%H%M", "%H.%M"])
@pytest.mark.parametrize("shown", ["h:mm", "[h]:mm"])
def test_a_time_typed_with_no_colon_into_a_cell_for_times(tmp_path, typed, shown):
    def retype(book):
        for row in book.active.iter_rows(min_row=2, max_row=12, min_col=4):
            # Before 02:00, such a number is also a fair time or span.
            for cell in (each for each in row if each.value.hour >= 2):
                cell.value, cell.number_format = float(cell.value.strftime(typed)), shown

    assert outages(tmp_path, workbook(TIMES, retype)) == (TRUTH, set())


def test_such_a_time_in_a_workbook_that_counts_from_1904(tmp_path):
    def retype(book):
        book.epoch = CALENDAR_MAC_1904
        book.active["D3"].value = int(f"{STARTS[1]:%H%M}")

    assert outages(tmp_path, workbook(TIMES, retype)) == (TRUTH, set())


def test_where_only_some_ends_have_a_date_it_is_their_own(tmp_path):
    late = {row: ENDS[row] + timedelta(3) for row in (4, 20, 30)}
    columns = TIMES | {"Time on": [late.get(row, end.time()) for row, end in enumerate(ENDS)]}
    lengths = [minutes for _, minutes in outages(tmp_path, workbook(columns))[0]]
    assert lengths == [minutes + 3 * 1440 * (row in late) for row, minutes in enumerate(MINUTES)]


def test_a_hidden_sheet_is_asked_about(tmp_path):
    def hide_a_copy(book):
        book.copy_worksheet(book.active).sheet_state = "hidden"

    content = workbook(TIMES, hide_a_copy)
    (question,) = read(tmp_path, content).reader.questions
    assert outages(tmp_path, content, sheets=question.choices[-1].value) == (TRUTH, set())
