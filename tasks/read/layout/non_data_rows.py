"""Rows that are part of a sheet's layout and not of its data."""

import polars as pl

from tasks.read.formats.sheets import cell_columns
from tasks.read.layout.model import Layout
from tasks.read.values.cells import is_unwritten, tidy

TOTAL = r"(?i)^(?:(?:grand|sub|monthly|daily)[ -]?)?(?:totals?|totais|totales|totaux|sum|average)\b"
# A template row has at most a serial number, a prefilled zero or a formula's error.
UNFILLED = r"^(?:[0:.,-]*|#[A-Z/0]+[!?]?)$"


def is_blank(batch: pl.DataFrame) -> pl.Series:
    names = cell_columns(batch)
    # The first column usually shows that no row is blank, and then the others need not be read.
    blank = batch["flaw"].is_null()
    for name in names:
        if blank.any():
            blank &= ~batch[name].str.contains(r"[^\s\x00\x1a\u200b\ufeff]").fill_null(False)
    return blank


def overflows(batch: pl.DataFrame, layout: Layout, is_delimited: bool) -> pl.Series:
    """Why a row's cells cannot be trusted to be under their headings, where that is so."""
    width = len(layout.heading_rows[0]) if layout.heading_rows else 0
    while width and not any(row[width - 1] for row in layout.heading_rows):
        width -= 1
    extra = [
        name
        for name in cell_columns(batch)[width:]
        if is_delimited and width and not any(int(name) in p for p in layout.columns.values())
    ]
    # If most rows fill an extra column, it is a column with no heading, and the rows are sound.
    filled = [cells for name in extra if (cells := ~is_unwritten(batch[name])).sum() <= batch.height / 2]
    if not filled:
        return batch["flaw"]
    reason = "it has more cells than there are headings, as when a text holds the separator but no quotes"
    return pl.select(pl.when(pl.any_horizontal(map(pl.lit, filled))).then(pl.lit(reason))).to_series()


def is_not_data(rows: pl.DataFrame, layout: Layout, key_name: str) -> pl.Series:
    """Among rows that failed validation: totals, repeated headings, column numbers and unfilled templates.

    `key_name` is the column that every real row has, such as the start.
    """
    names = cell_columns(rows)
    cells = rows.select(tidy(pl.col(names)).fill_null(""))
    mapped = [str(p) for positions in layout.columns.values() for p in positions if str(p) in names]
    keys = [str(p) for p in layout.columns.get(key_name, []) if str(p) in names]
    causes = [str(p) for p in layout.columns.get("cause", []) if str(p) in names]
    # "Total for March" opens its line. "Total system collapse" is a cause, and "Total Gas Depot" has one.
    opening = pl.coalesce(pl.lit(None, pl.String), *(pl.col(name).replace("", None) for name in names))
    has_no_cause = pl.all_horizontal(pl.lit(True), *(~pl.col(name).str.contains(r"\pL") for name in causes))
    is_labelled = pl.any_horizontal(pl.col(names).str.contains(rf"{TOTAL}\P{{L}}*$")) | (
        opening.str.contains(TOTAL).fill_null(False) & has_no_cause
    )
    is_total = is_labelled & pl.all_horizontal(
        pl.lit(True), *(pl.col(key).str.contains(f"{UNFILLED}|{TOTAL}|^\\d{{1,4}}$") for key in keys)
    )
    is_template = pl.all_horizontal(
        pl.col(name).str.contains(UNFILLED if name in mapped else rf"{UNFILLED}|^\d+\.?$") for name in names
    )
    repeats = [
        pl.all_horizontal(
            pl.col(name).str.to_lowercase() == heading.lower() for name, heading in zip(names, row)
        )
        for row in layout.heading_rows
    ]
    digits = pl.concat_list(pl.col(names)).list.filter(pl.element() != "")
    counting = pl.int_ranges(1, digits.list.len() + 1).cast(pl.List(pl.String))
    is_numbering = (digits.list.len() > 1) & (digits == counting)
    times = found.columns[0][: found.times] if (found := layout.side_by_side) else []
    has_no_outage = pl.all_horizontal(pl.lit(bool(times)), *(pl.col(str(each)) == "" for each in times))
    return cells.select(
        pl.any_horizontal(is_total, is_template, is_numbering, has_no_outage, *repeats)
    ).to_series()
