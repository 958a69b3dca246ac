"""Fills in what a log writes only once: above a blank or a ditto mark, in a title, or in a row of its own."""

from dataclasses import dataclass, field

import polars as pl

from schemas.inputs import INPUTS
from tasks.read.formats.sheets import cell_columns
from tasks.read.layout.model import Layout
from tasks.read.layout.surroundings import day_rows
from tasks.read.values.cells import DITTO
from tasks.read.values.conventions import column_cells


def _is_blank(cells: pl.Series) -> pl.Series:
    return ~cells.str.contains(r"\S").fill_null(False)


@dataclass
class Filler:
    """Takes one sheet's batches in order."""

    layout: Layout
    kind: str
    last_day: str = ""
    last_written: dict[int, str | None] = field(default_factory=dict)

    def _is_whole_otherwise(self, batch: pl.DataFrame) -> pl.Series:
        """Only such rows have their blanks filled, so that a total or a note does not become a record."""
        is_whole = pl.repeat(True, batch.height, eager=True)
        for name in INPUTS[self.kind].required:
            for position in set(self.layout.columns.get(name, [])) - self.layout.fill_down:
                is_whole &= ~_is_blank(column_cells(batch, position))
        return is_whole

    def _with_days(self, batch: pl.DataFrame) -> pl.DataFrame:
        """Puts the day before each start. A row that only gave a day is left blank, and so counts as skipped."""
        names, start = cell_columns(batch), self.layout.columns["started_at"][0]
        given = day_rows(batch.select(names))
        days = given.forward_fill().fill_null(self.last_day or self.layout.day or "")
        self.last_day, times = days[-1], column_cells(batch, start)
        dated = (days + " " + times).zip_with(times.str.contains(r"\d").fill_null(False), times)
        return batch.with_columns(dated.alias(str(start))).with_columns(
            pl.when(given.is_null()).then(name) for name in names
        )

    def fill(self, batch: pl.DataFrame) -> pl.DataFrame:
        if self.layout.day is not None:
            batch = self._with_days(batch)
        for position in sorted(self.layout.fill_down | self.layout.dittos):
            cells = column_cells(batch, position).alias(str(position))
            is_blank, is_gap = _is_blank(cells), cells.str.contains(DITTO).fill_null(False)
            above = cells.set(is_blank | is_gap, None).forward_fill()
            if last := self.last_written.get(position):
                above = above.fill_null(last)
            self.last_written[position] = above[-1]
            if position in self.layout.fill_down:
                is_gap |= is_blank & self._is_whole_otherwise(batch)
            batch = batch.with_columns(above.zip_with(is_gap, cells))
        return batch
