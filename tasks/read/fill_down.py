"""Fills in the cells that a log leaves blank, or marks with a ditto, because the row above has the same."""

from dataclasses import dataclass, field

import polars as pl

from schemas.inputs import INPUTS
from tasks.read.layout.model import Layout
from tasks.read.values.cells import DITTO
from tasks.read.values.conventions import column_cells


def _is_blank(cells: pl.Series) -> pl.Series:
    return ~cells.str.contains(r"\S").fill_null(False)


@dataclass
class Filler:
    """Takes one sheet's batches in order."""

    layout: Layout
    kind: str
    last_written: dict[int, str | None] = field(default_factory=dict)

    def _is_whole_otherwise(self, batch: pl.DataFrame) -> pl.Series:
        """Only such rows have their blanks filled, so that a total or a note does not become a record."""
        is_whole = pl.repeat(True, batch.height, eager=True)
        for name in INPUTS[self.kind].required:
            for position in set(self.layout.columns.get(name, [])) - self.layout.fill_down:
                is_whole &= ~_is_blank(column_cells(batch, position))
        return is_whole

    def fill(self, batch: pl.DataFrame) -> pl.DataFrame:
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
