"""Cells that stand for no value, such as 9999: asks about them, and blanks those that the settings list."""

import polars as pl

from schemas.inputs import INPUTS
from schemas.questions import Choice
from schemas.settings import ReadOptions
from tasks.read.formats.sheets import TYPED
from tasks.read.layout.model import Layout
from tasks.read.layout.profile import Profile

FEWEST_ROWS = 3
NINES = (999, 9999, 99_999, 999_999)
# Other negative amounts are never used, nor are longer rows of nines as an outage's customers.
OWN_STAND_INS = {"duration_minutes": (-9999, -999, -99, -1, *NINES), "customers_interrupted": NINES[:2]}


def ask_about_stand_in(layout: Layout, column: Profile, is_suspect: pl.Series, text: str) -> None:
    # An empty list says that every cell is true.
    if layout.no_value.get(column.position) != []:
        cell = column.cells.filter(is_suspect).str.strip_chars(f" {TYPED}").mode().sort()[0]
        layout.ask(
            "no_value",
            f'{is_suspect.sum():,} of the first {len(is_suspect):,} rows have {cell} under "{column.heading}"{text}',
            Choice(column.heading, [cell], "it stands for no value", "no_value"),
            Choice(column.heading, [], "it is true", "no_value"),
        )


def doubt_extremes(layout: Layout, profiles: list[Profile], options: ReadOptions) -> None:
    for name, positions in layout.columns.items():
        if INPUTS[options.kind][name].column.type not in ("DOUBLE", "BIGINT"):
            continue
        for column in (profiles[position] for position in positions):
            extremes = column.numbers.min(), column.numbers.max()
            suspects = [each for each in extremes if each in OWN_STAND_INS.get(name, NINES)]
            if suspects and (is_suspect := column.numbers.eq_missing(suspects[0])).sum() >= FEWEST_ROWS:
                ask_about_stand_in(
                    layout, column, is_suspect, ". It may stand for a value that is not known."
                )


def without_stand_ins(rows: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    return rows.with_columns(
        pl.when(~pl.col(name).str.strip_chars(f" {TYPED}").is_in(cells)).then(name).alias(name)
        for position, cells in layout.no_value.items()
        if (name := str(position)) in rows.columns
    )
