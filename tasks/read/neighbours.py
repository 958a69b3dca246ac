"""Applies the settings that make a row depend on other rows, such as `fill_down`.

Only the user turns these on. The whole sheet is then held in memory.
"""

import re

import polars as pl

from schemas.inputs import INPUTS
from schemas.names import name_key
from schemas.source_settings import ReadOptions
from tasks.read.formats.sheets import column_cells
from tasks.read.table import Table
from tasks.read.values.cells import DITTO, each_cell, is_unwritten, mapped
from tasks.read.values.dates import find_date
from tasks.read.values.timestamps import time_text

NUMERIC_DATE = r"\b(\d{1,2})( ?[-/.\\] ?)(\d{1,2})( ?[-/.\\] ?(?:\d{4}|\d\d))"
# Matches a cell that a workbook stores as a date, and whose day is 12 or less, so that it could be a month.
EARLY_TRUE_DATE = r"^(\d{4})-(\d\d)-(0\d|1[0-2])"
# Two dates are near if they are at most this many days apart. The day-first and month-first readings of one date are
# always further apart than this.
NEAR_DAYS = 26
# The rows count as being in time order if at least this share of the unambiguous dates are near the previous one.
IN_ORDER = 0.8
# The columns that `add_up_rows` adds up over a feeder's rows.
SUMS = ("customers_served", "connected_kva", "average_load_kw", "length_km")

c = pl.col


def needs_whole_sheet(options: ReadOptions) -> bool:
    return any(
        (
            options.fill_down,
            options.switching_column,
            options.add_up_rows,
            options.swapped_dates,
            options.date_order == "mixed",
        )
    )


def _filled_down(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Fills ditto marks and blanks from the row above.

    A blank is filled only if the row has all its other required cells, so that a row of totals does not become a
    record.
    """
    filled = table.positions(table.options.fill_down)
    required = {at for name in INPUTS[table.options.kind].required for at in table.columns.get(name, [])}
    is_whole = rows["row"].is_not_null()
    for position in required - set(filled):
        is_whole &= ~is_unwritten(column_cells(rows, position))
    for cells in (column_cells(rows, position) for position in filled):
        is_blank, is_ditto = is_unwritten(cells), cells.str.contains(DITTO).fill_null(False)
        above = cells.set(is_blank | is_ditto, None).forward_fill()
        rows = rows.with_columns(above.zip_with(is_ditto | (is_blank & is_whole), cells))
    return rows


def date_readings(cells: pl.Series) -> pl.DataFrame:
    """Returns each cell's days since 1970 when read as `dmy` and as `mdy`, and as `sure` if it has only one reading."""

    def readings(cell: str) -> tuple[int | None, ...]:
        dated = find_date(time_text(cell) or "")
        days = {dated.dmy, dated.mdy} - {None} if dated else set()
        return dated and dated.dmy, dated and dated.mdy, days.pop() if len(days) == 1 else None

    return each_cell(cells, readings, dict.fromkeys(("dmy", "mdy", "sure"), pl.Int32))


def _settled_by_neighbours(cells: pl.Series) -> pl.Series:
    """Rewrites an ambiguous date as YYYY-MM-DD, if one reading is much nearer to the unambiguous dates around it."""
    around = c("sure").forward_fill(), c("sure").backward_fill()
    span = pl.min_horizontal(around), pl.max_horizontal(around)
    dmy_off, mdy_off = ((c(order) - c(order).clip(*span)).abs() for order in ("dmy", "mdy"))
    is_clear = (pl.min_horizontal(dmy_off, mdy_off) <= NEAR_DAYS) & (
        (dmy_off - mdy_off).abs() > NEAR_DAYS / 2
    )
    is_in_order = (c("sure").drop_nulls().diff().abs() <= NEAR_DAYS).mean() >= IN_ORDER
    day = pl.when(is_in_order & is_clear).then(pl.when(dmy_off < mdy_off).then("dmy").otherwise("mdy"))
    # "$0" leaves a date as it is.
    written = day.cast(pl.Date).cast(pl.String).fill_null("$0")
    return date_readings(cells).select(pl.lit(cells).str.replace(NUMERIC_DATE, written)).to_series()


def _swapped(cells: pl.Series) -> pl.Series:
    def swap(cell: str) -> str:
        cell = re.sub(EARLY_TRUE_DATE, r"\1-\3-\2", cell)
        return re.sub(
            NUMERIC_DATE,
            lambda at: at[0] if max(int(at[1]), int(at[3])) > 12 else at.expand(r"\3\2\1\4"),
            cell,
        )

    return mapped(cells, swap)


def is_better_swapped(cells: pl.Series, date_order: str | None) -> bool:
    """Whether the rows are in far better order with day and month swapped in the dates up to the 12th."""
    order = "mdy" if date_order == "mdy" else "dmy"
    as_written, swapped = (
        date_readings(each)[order].drop_nulls().diff().abs().sum() for each in (cells, _swapped(cells))
    )
    return swapped < as_written / 2


def has_only_early_true_dates(cells: pl.Series) -> bool:
    """Whether every cell that is stored as a date has a day of 12 or less, which is a sign of swapped dates.

    A spreadsheet that expects the month first reads 05/03/2024 as 3 May, and leaves 25/03/2024 as text.
    """
    return 0 < cells.str.contains(EARLY_TRUE_DATE).sum() == cells.str.contains(r"^\d{4}-\d\d-\d\d").sum()


def _swapped_back(rows: pl.DataFrame, table: Table, positions: list[int]) -> pl.DataFrame:
    """Swaps day and month back in the dates up to the 12th. A file with no sign of the swap is left unchanged."""
    first = column_cells(rows, positions[0])
    if has_only_early_true_dates(first):
        return rows.with_columns(
            column_cells(rows, at).str.replace(EARLY_TRUE_DATE, "${1}-${3}-${2}") for at in positions
        )
    if is_better_swapped(first, table.options.date_order):
        return rows.with_columns(_swapped(column_cells(rows, at)) for at in positions)
    return rows


def date_columns(table: Table) -> list[int]:
    """The first column of each date or timestamp."""
    dated = (
        each.name for each in INPUTS[table.options.kind].fields if each.column.type in ("DATE", "TIMESTAMPTZ")
    )
    return list(dict.fromkeys(table.columns[name][0] for name in dated if name in table.columns))


def completed(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    """A whole sheet's cells, with blanks filled down and dates put in one order, as its settings say."""
    rows, dates = _filled_down(rows, table), date_columns(table)
    if table.options.swapped_dates and dates:
        rows = _swapped_back(rows, table, dates)
    if table.options.date_order == "mixed":
        rows = rows.with_columns(
            _settled_by_neighbours(column_cells(rows, at)).alias(str(at)) for at in dates
        )
    return rows


def added_up(rows: pl.DataFrame, is_used: pl.Series) -> pl.DataFrame:
    """Sums customers, kVA, load and length over a feeder's rows in the register, for the setting `add_up_rows`.

    Only rows that are `is_used` count, and each `valid_from` is summed separately. Every row gets the totals, because
    only one of them is kept later.
    """
    parts = {name: pl.when("is_used").then(name) for name in SUMS}
    sums = {
        name: pl.when(each.count() > 0).then(each.sum()).over("key", "valid_from")
        for name, each in parts.items()
    }
    keyed = rows.with_columns(key=mapped(rows["feeder"], name_key), is_used=is_used)
    return keyed.with_columns(**sums).drop("key", "is_used")
