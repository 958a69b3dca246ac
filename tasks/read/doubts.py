"""Checks a file for things that its layout does not expect. The checks ask or refuse, and never change a value."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import polars as pl

from schemas.errors import RefusedFile
from schemas.questions import Choice, Question
from schemas.source_settings import SHEET_NAME
from tasks.read.formats.sheets import column_cells
from tasks.read.headings import first_rows
from tasks.read.neighbours import (
    NUMERIC_DATE,
    date_columns,
    date_readings,
    has_only_early_true_dates,
    is_better_swapped,
)
from tasks.read.phrases import has_phrase, whole_cells
from tasks.read.table import Table
from tasks.read.values.cells import DITTO
from tasks.read.values.dates import MONTHS
from tasks.read.values.numbers import EITHER_MARK
from tasks.read.vocabulary import DID_NOT_HAPPEN

# The most rows that an xls and an xlsx sheet can hold.
FULL_SHEETS = (2**16, 2**20)
TITLE_CLASSES = {
    "load shedding": r"(?i)load.?shed|\bl/s\b|^ls$|d[eé]lestage|rationing|racionam",
    "planned": r"(?i)\b(?:planned|scheduled?|program+(?:e|ad[ao]s?)|shut.?downs?|permits?)\b",
}
OTHER_CLASSES_TOO = r"(?i)\b(?:fault|trip|un.?planned|un.?scheduled|forced|n[aã]?o program)"
# A sheet's name that matches this is a period, a class or a default such as "Sheet1", and so is not a substation.
NO_PLACE = re.compile(
    rf"(?i)^[\W\d]*$|(?:19|20)\d\d|shed|\bl/?s\b|kv$|plan|fault|shut|outage|week|\b(?:{'|'.join(MONTHS)})(?![a-z])"
    r"|^(?:sheet|feuil|hoja|tabelle|table|page|part|data|log|export|q|w|wk|h)[\W\d]*$"
)
# Swapped dates are suspected only with at least this many different days up to the 12th, and as many after it. With
# fewer, a better order could be chance.
FEWEST_DAYS = 8
SAMPLE_ROWS = 2000


def refuse_dittos(batch: pl.DataFrame, table: Table) -> None:
    for position in sorted(table.used):
        cells = column_cells(batch, position)
        if (
            len(short := cells.filter(cells.str.len_bytes() <= len("-- do --")).unique())
            and short.str.contains(DITTO).any()
        ):
            row, heading = batch["row"].filter(cells.str.contains(DITTO))[0], table.headings.label(position)
            raise RefusedFile(
                f'{table.place}row {row} has a ditto mark under "{heading}". Write the value out, or add that heading '
                f"to fill_down {table.place_of('fill_down')}, so that a ditto or a blank repeats the row above."
            )


def refuse_other_mark(marks: Counter[str], examples: Mapping[str, str], table: Table) -> None:
    """Refuses a file whose numbers contradict the layout's decimal mark, if it also has ambiguous numbers.

    A number such as 1,5 is read correctly under either mark, but 1,234 in the same file would be misread.
    """
    mark = table.options.decimal or "."
    other = "," if mark == "." else "."
    if marks[EITHER_MARK] and marks[other] > marks[mark]:
        raise RefusedFile(
            f'{examples[other]} contradicts decimal = "{mark}", so {examples[EITHER_MARK]} cannot be read. '
            f"Correct the file, or that setting {table.place_of('decimal')}."
        )


def _title_question(table: Table) -> Iterator[Question]:
    options, first = table.options, table.headings.last_row - len(table.headings.rows)
    if "outage_type" in {*table.columns, *options.constants} or options.default_class != "forced":
        return
    above = (
        [cell for number, row in first_rows(table.sheet).items() if number <= first for cell in row]
        if first
        else []
    )
    for title in filter(None, (*above, table.sheet.own_name)):
        for kind, pattern in TITLE_CLASSES.items():
            if re.search(pattern, title) and not re.search(OTHER_CLASSES_TOO, title):
                yield Question(
                    "outage_type",
                    f'The title "{title[:60]}" suggests that every row is {kind}, but the rows are classed by '
                    "their causes.",
                    (
                        Choice("outage_type", SHEET_NAME, "each sheet's name is its outage type", "constants")
                        if title == table.sheet.own_name
                        else Choice("outage_type", kind, "they all are", "constants"),
                        Choice.confirmation("outage_type", "the causes decide"),
                    ),
                )


def _status_question(sample: pl.DataFrame, table: Table) -> Iterator[Question]:
    rules = table.options.set_aside or {}
    for position, heading in table.positions(rules if table.source.set_aside is None else ()).items():
        values = column_cells(sample, position).drop_nulls().unique(maintain_order=True)
        new = values.filter(
            has_phrase(values, DID_NOT_HAPPEN) & ~has_phrase(values, whole_cells(rules[heading]))
        )
        if len(new):
            yield Question(
                "set_aside",
                f'Rows whose "{heading}" is {"; ".join(new.head(4))} count as outages. Did they happen?',
                (
                    Choice(heading, [*rules[heading], *new], "they did not", "set_aside"),
                    Choice.confirmation("set_aside", "they did"),
                ),
            )


def _swap_question(sample: pl.DataFrame, table: Table) -> Iterator[Question]:
    if table.options.swapped_dates is not None or table.options.date_order == "mixed":
        return
    for cells in (column_cells(sample, position) for position in date_columns(table)[:1]):
        is_half_text = has_only_early_true_dates(cells) and cells.str.contains(f"^{NUMERIC_DATE}").sum() >= 3
        if not is_half_text:
            if len(cells) < 2 * FEWEST_DAYS or not is_better_swapped(cells, table.options.date_order):
                return
            days = (
                date_readings(cells)
                .select(pl.coalesce("sure", "dmy").unique().cast(pl.Date).dt.day())
                .to_series()
            )
            if (days > 12).sum() < max(FEWEST_DAYS, (days <= 12).sum() / 2) or (
                days <= 12
            ).sum() < FEWEST_DAYS:
                return
        sign = (
            "Only the dates after the 12th are text"
            if is_half_text
            else "Swapping them puts the rows in much better date order"
        )
        yield Question(
            "swapped_dates",
            f"A spreadsheet may have swapped day and month in the dates up to the 12th. {sign}. The dates are "
            "read as written.",
            (
                Choice("swapped_dates", True, "swap them back"),
                Choice("swapped_dates", False, "they are right"),
            ),
        )


def sheet_questions(first_batch: pl.DataFrame, table: Table) -> Iterator[Question]:
    yield from _swap_question(first_batch.head(SAMPLE_ROWS), table)
    if table.options.kind == "outages":
        yield from _title_question(table)
        yield from _status_question(first_batch, table)


def file_questions(tables: Sequence[Table], last_row: int) -> Iterator[Question]:
    names = pl.Series([table.sheet.own_name for table in tables], dtype=pl.String)
    if len(tables) > 1 and not tables[0].source.sheets:
        is_odd = has_phrase(names, [*DID_NOT_HAPPEN, "=example", "=examples", "=template"])
        is_odd |= pl.Series([table.sheet.is_hidden for table in tables])
        if is_odd.any() and not is_odd.all():
            yield Question(
                "sheets",
                f'The rows of the sheet "{names.filter(is_odd)[0]}" are used, although the sheet is hidden, or '
                "its name suggests examples or cancelled outages.",
                (
                    Choice.confirmation("sheets", "those rows should be used"),
                    Choice("sheets", names.filter(~is_odd).to_list(), "list the sheets to read"),
                ),
            )
    if last_row in FULL_SHEETS:
        text = (
            f"A file ends at row {last_row:,}, which is all that a spreadsheet can hold, so the rest may have been "
            "cut off. Export it again as CSV, and do not save it from a spreadsheet."
        )
        yield Question("last_row", text, (Choice.confirmation("last_row", "nothing is missing"),))


def substation_question(samples: Sequence[tuple[Table, pl.DataFrame]]) -> Iterator[Question]:
    """Asks whether sheets are substations, if one feeder name such as "Feeder 1" appears in several of them."""
    feeders = {
        table.sheet.own_name: set(rows["feeder"].drop_nulls())
        for table, rows in samples
        if table.options.kind == "outages"
        and "feeder" in table.columns
        and "substation" not in {*table.columns, *table.options.constants}
    }
    for first, second in () if any(map(NO_PLACE.search, feeders)) else combinations(feeders, 2):
        if shared := feeders[first] & feeders[second]:
            yield Question(
                "substation",
                f'"{min(shared)}" is in both sheets "{first}" and "{second}", and is treated as one feeder.',
                (
                    Choice("substation", SHEET_NAME, "each sheet is a substation", "constants"),
                    Choice.confirmation("substation", "it is one feeder"),
                ),
            )
            return
