"""Finds the row, or the two rows, that hold a sheet's headings."""

import re
from collections.abc import Iterator

import polars as pl

from schemas.settings import ReadOptions
from schemas.units import UNITS
from tasks.read.formats.sheets import Sheet, cell_columns
from tasks.read.layout.model import Layout, Row
from tasks.read.layout.words import UNKNOWN, ideas, squashed
from tasks.read.values.cells import tidy

HEADING_SEARCH_ROWS = 50
UNIT_WORDS = {squashed(word) for units in UNITS.values() for word in units}
FORMAT_HINT = re.compile(r"^(d+|m+|y+|h+|s+)+$")
DATA_CELL = re.compile(r"\d[-/.:]\d+[-/.:]\d|\d:\d\d|^[\d.,]+$")


def _two_rows(upper: Row, lower: Row) -> list[list[str]]:
    """A heading merged across columns is stored in the first of them only."""
    names, group = [], ""
    for above, below in zip(upper, lower):
        group = above or group
        full = f"{group} {below}" if below and group and below != group else below or above
        names.append([name for name in dict.fromkeys((full, above, below)) if name])
    return names


def _tells_apart(upper: Row, lower: Row) -> bool:
    """As "Planned" and "Actual" do, each over "From" and "To"."""
    repeated = [below for below in lower if below and lower.count(below) > 1]
    labels = [above for above, below in zip(upper, lower) if below in repeated[:1]]
    return len(repeated) > 2 and all(labels) and len(set(labels)) == len(labels)


def _is_units(upper: Row, lower: Row) -> bool:
    hints = [squashed(below) for above, below in zip(upper, lower) if below and below != above]
    return bool(hints) and all(not hint or hint in UNIT_WORDS or FORMAT_HINT.match(hint) for hint in hints)


def _is_data(upper: Row, row: Row, following: Row) -> bool:
    """Whether a row has a number or a date, or shares a word with the following row that the one above lacks."""
    is_numeric = any(re.match(r"[\d.,:/ -]*\d[\d.,:/ -]*$|\d+[-/.:]\d", cell) for cell in row)
    # A heading that is merged downward repeats too, but with no other word above it.
    return is_numeric or any(
        above and cell and above != cell == below for above, cell, below in zip(upper, row, following)
    )


def first_rows(sheet: Sheet) -> dict[int, Row]:
    head = next(sheet.batches(), pl.DataFrame({"row": []})).head(HEADING_SEARCH_ROWS)
    cells = head.select(tidy(pl.col(cell_columns(head))).fill_null("").str.head(200))
    return dict(zip(head["row"], map(list, cells.rows())))


def possible_headings(
    sheet: Sheet, rows: dict[int, Row], options: ReadOptions
) -> Iterator[tuple[Layout, float]]:
    """Each way of reading the headings, with no columns chosen yet, and a preference that breaks ties."""
    if sheet.headings is not None:
        yield Layout([list(dict.fromkeys((name, name.rpartition(".")[2]))) for name in sheet.headings]), 0
        return
    if not options.header:
        yield Layout([[] for _ in next(iter(rows.values()), [])]), 0
        return
    for number, upper in rows.items():
        lower = rows.get(number + 1, [])
        if any(upper):
            yield (
                Layout([[cell] if cell else [] for cell in upper], [upper], number),
                -0.5 * any(map(DATA_CELL.search, upper)),
            )
        if any(upper) and any(lower) and not _is_data(upper, lower, rows.get(number + 2, [])):
            yield (
                Layout(_two_rows(upper, lower), [upper, lower], number + 1),
                0.25 if _is_units(upper, lower) or _tells_apart(upper, lower) else -0.25,
            )


def likeness(layout: Layout) -> float:
    """How much the rows look like headings, whatever their words: full, and with no dates or numbers."""
    if not layout.heading_rows:
        return 0
    upper, lower = layout.heading_rows[0], layout.heading_rows[-1]
    if sum(bool(DATA_CELL.search(cell)) for cell in upper) > sum(map(bool, upper)) / 10:
        return -1
    # A title is one cell. A second row of headings divides a heading that spans several columns.
    if upper is not lower and (
        sum(map(bool, upper)) < 2 or not any(below and not above for above, below in zip(upper, lower))
    ):
        return -1
    return sum(1 + bool(ideas(names[0]) - {UNKNOWN}) for names in layout.names if names)
