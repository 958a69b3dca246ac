"""What shows only past a sheet's first rows: a second table with other measures, or a sheet that was cut short."""

from collections.abc import Iterator

import polars as pl

from schemas.inputs import INPUTS
from schemas.questions import Choice, Question
from tasks.read.layout.heading_rows import DATA_CELL
from tasks.read.layout.heading_units import unit_in
from tasks.read.layout.model import Layout
from tasks.read.layout.words import UNKNOWN, ideas

REJECTED_ROWS_SEARCHED = 200
# The most rows that an xls and an xlsx sheet can hold.
FULL_SHEETS = (2**16, 2**20)


def _changed_measures(row: dict[str, str | None], layout: Layout, kind: str) -> Iterator[tuple[str, str]]:
    cells = {position: (row.get(str(position)) or "").strip()[:200] for position in layout.used}
    required = [position for name in INPUTS[kind].required for position in layout.columns.get(name, [])]
    are_known = all(ideas(cells[position]) - {UNKNOWN} for position in required)
    if not are_known or any(map(DATA_CELL.search, cells.values())):
        return
    for name, positions in layout.columns.items():
        field = INPUTS[kind][name]
        for position in positions if field.column.type in ("DOUBLE", "BIGINT") else ():
            old, new = layout.heading(position), cells[position]
            is_same = ideas(old) & ideas(new) and unit_in(old, field) == unit_in(new, field)
            if new and not is_same:
                yield old, new


def doubt_other_headings(rejected: pl.DataFrame, layout: Layout, kind: str) -> Iterator[Question]:
    """Exports that were joined end to end may put another measure, or another unit, in a column."""
    for row in rejected.head(REJECTED_ROWS_SEARCHED).iter_rows(named=True):
        for old, new in _changed_measures(row, layout, kind):
            text = (
                f'Row {row["row"]} has the heading "{new}" under "{old}", but the cells below it are still read as '
                f'"{old}". Put each table in a file or sheet of its own.'
            )
            yield Question("headings", text, (Choice.confirmation("headings", "they mean the same"),))


def doubt_full_sheet(last_row: int) -> Iterator[Question]:
    if last_row in FULL_SHEETS:
        text = (
            f"A file ends at row {last_row:,}, which is all that a spreadsheet can hold, so the rest may have been "
            "cut off. Export it again as CSV, and do not save it from a spreadsheet."
        )
        yield Question("last_row", text, (Choice.confirmation("last_row", "nothing is missing"),))
