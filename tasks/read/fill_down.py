"""Fills in what a log writes only once: above a blank or a ditto mark, in a title, or in a row of its own."""

from dataclasses import dataclass, field

import polars as pl

from schemas.inputs import INPUTS
from tasks.read.formats.sheets import cell_columns
from tasks.read.layout.daily_reports import day_rows
from tasks.read.layout.model import Layout
from tasks.read.layout.sections import section_cells, section_values
from tasks.read.values.cells import DITTO, is_unwritten, repeated
from tasks.read.values.conventions import column_cells


def _emptied(batch: pl.DataFrame, given: pl.Series) -> pl.DataFrame:
    """A row that only gave a value for those below it is left blank, and so counts as skipped."""
    return batch.with_columns(pl.when(given.is_null()).then(name) for name in cell_columns(batch))


@dataclass
class Filler:
    """Takes one sheet's batches in order."""

    layout: Layout
    kind: str
    last: dict[int | str, str | None] = field(default_factory=dict)

    def _is_whole_otherwise(self, batch: pl.DataFrame) -> pl.Series:
        """Only such rows have their blanks filled, so that a total or a note does not become a record."""
        is_whole = repeated(True, batch.height, pl.Boolean)
        for name in INPUTS[self.kind].required:
            for position in set(self.layout.columns.get(name, [])) - self.layout.fill_down:
                is_whole &= ~is_unwritten(column_cells(batch, position))
        return is_whole

    def _carried(self, key: int | str, given: pl.Series, first: str | None = None) -> pl.Series:
        """The last value given at or above each row, in this batch or an earlier one."""
        values = given.forward_fill()
        if (last := self.last.get(key, first)) is not None:
            values = values.fill_null(last)
        self.last[key] = values[-1]
        return values

    def _with_days(self, batch: pl.DataFrame) -> pl.DataFrame:
        start, given = self.layout.columns["started_at"][0], day_rows(batch.select(cell_columns(batch)))
        times, days = column_cells(batch, start), self._carried("day", given, self.layout.day)
        dated = (days.fill_null("") + " " + times).zip_with(times.str.contains(r"\d").fill_null(False), times)
        return _emptied(batch.with_columns(dated.alias(str(start))), given)

    def _with_section(self, batch: pl.DataFrame, name: str) -> pl.DataFrame:
        given = section_values(section_cells(batch.select(cell_columns(batch))), name)
        values = self._carried(name, given, self.layout.sections[name])
        return _emptied(batch.with_columns(values.alias(name)), given)

    def fill(self, batch: pl.DataFrame) -> pl.DataFrame:
        """A canonical column that sections give is added under its own name."""
        for name in self.layout.sections:
            batch = self._with_section(batch, name)
        if self.layout.day is not None:
            batch = self._with_days(batch)
        for position in sorted(self.layout.fill_down | self.layout.dittos):
            cells = column_cells(batch, position).alias(str(position))
            is_blank, is_gap = is_unwritten(cells), cells.str.contains(DITTO).fill_null(False)
            above = self._carried(position, cells.set(is_blank | is_gap, None))
            if position in self.layout.fill_down:
                is_gap |= is_blank & self._is_whole_otherwise(batch)
            batch = batch.with_columns(above.zip_with(is_gap, cells))
        return batch
