"""Exports that were joined end to end may repeat their headings in another order. Their rows are put back in line."""

from dataclasses import dataclass

import polars as pl

from tasks.read.formats.sheets import ReadContext, cell_columns
from tasks.read.layout.model import Layout
from tasks.read.values.conventions import column_cells

FEWEST_HEADINGS = 3


@dataclass
class Realigner:
    """Takes one sheet's batches in order."""

    layout: Layout
    context: ReadContext
    # Where each of the first headings' columns now is, if any has moved.
    sources: list[int | None] | None = None

    def _heading_rows(self, batch: pl.DataFrame, headings: list[str]) -> dict[int, list[str]]:
        """Of the first two columns one at least has an old heading, so the others need not be searched."""
        known = [each for each in headings if each]
        is_candidate = column_cells(batch, 0).is_in(known) | column_cells(batch, 1).is_in(known)
        if not is_candidate.any():
            return {}
        cells = pl.col(cell_columns(batch)).fill_null("").str.strip_chars().str.strip_prefix("\ufeff")
        rows = batch.with_row_index("place").filter(is_candidate).select("place", cells)
        rows = rows.filter(pl.sum_horizontal(pl.exclude("place").is_in(known)) >= FEWEST_HEADINGS)
        return {place: row for place, *row in rows.rows()}

    def _in_line(self, rows: pl.DataFrame) -> pl.DataFrame:
        if self.sources is None:
            return rows
        moved = dict.fromkeys(cell_columns(rows), pl.lit(None, pl.String))
        moved |= {
            str(to): pl.lit(column_cells(rows, at)) for to, at in enumerate(self.sources) if at is not None
        }
        return rows.with_columns(**moved)

    def realign(self, batch: pl.DataFrame) -> pl.DataFrame:
        """A table that only words a heading differently keeps its places."""
        if len(self.layout.heading_rows) != 1 or self.layout.results:
            return batch
        headings, parts, begin = self.layout.heading_rows[0], [], 0
        for place, row in self._heading_rows(batch, headings).items():
            parts.append(self._in_line(batch[begin:place]))
            sources = [row.index(each) if each and row.count(each) == 1 else None for each in headings]
            has_moved = any(at not in (None, to) for to, at in enumerate(sources))
            begin, self.sources = place, sources if has_moved else None
            if has_moved:
                self.context.note("the headings come again in another order, and the columns follow them")
        return pl.concat([*parts, self._in_line(batch[begin:])], how="diagonal")
