"""A batch of rows as it is being parsed: its cells by canonical column, and what could not be read."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import polars as pl

from schemas.errors import RefusedFile, Undecided
from schemas.inputs import INPUTS
from schemas.source_settings import SHEET_NAME
from tasks.read.formats.sheets import column_cells, number_text
from tasks.read.table import Table
from tasks.read.values.cells import (
    UnsettledCell,
    mapped,
    plain,
    repeated,
    tidy,
)
from tasks.read.values.ranges import half_of_range
from tasks.read.values.timestamps import (
    TimeRules,
)

TIMED = ("started_at", "restored_at", "duration_minutes")
# For each convention: the start of the message that is shown when it is missing, and its possible values.
CONVENTIONS = {
    "date_order": ("cannot tell day from month in", ("dmy", "mdy")),
    "time_form": ("cannot tell how times are written in", ("hhmm", "h.mm", "hours")),
    "decimal": ("cannot tell a decimal mark from a thousands mark in", (".", ",")),
    "duration_unit": ("cannot tell the unit of", ("minutes", "hours")),
}


@dataclass
class BatchParser:
    batch: pl.DataFrame
    table: Table
    # For each column, the cells that had a value which could not be read.
    unreadable: dict[str, pl.Series] = field(default_factory=dict)
    # The number of cells that show each decimal mark. `mark_examples` has one such cell for each mark.
    marks: Counter[str] = field(default_factory=Counter)
    mark_examples: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    # For each laboratory result, the detection limit in the rows where the result was below it.
    detection_limits: dict[str, pl.Series] = field(default_factory=dict)

    def __post_init__(self) -> None:
        options = self.options = self.table.options
        self.kind = INPUTS[options.kind]
        self.rules = TimeRules(
            self.table.timezone,
            options.date_order,
            options.time_form,
            self.table.sheet.serial_shift,
            options.confirmed.get("date_order", False),
        )

    def cells(self, name: str) -> list[pl.Series]:
        """Returns the text of the canonical column `name`, as one series for each of the file's columns that give it.

        If a cell holds a range such as "10:00-12:30", started_at gets its first half and restored_at its second.
        """
        if name not in self.table.columns:
            constant = self.options.constants.get(name)
            constant = self.table.sheet.own_name if constant == SHEET_NAME else constant
            text = number_text(constant) if isinstance(constant, float) else constant
            return [repeated(None if text is None else str(text), self.batch.height)]
        ranges = self.table.positions(self.options.range_columns) if name in TIMED[:2] else {}
        columns = [
            half_of_range(cells, int(name == "restored_at")) if position in ranges else cells
            for position in self.table.columns[name]
            for cells in [column_cells(self.batch, position)]
        ]
        for position in self.table.positions([self.options.fallback_columns.get(name)]):  # type: ignore[call-overload]
            is_blank = mapped(
                columns[-1], lambda cell: plain(cell) in (None, "all", "all feeders"), pl.Boolean
            )
            columns[-1] = column_cells(self.batch, position).zip_with(is_blank, columns[-1])
        return columns

    def headings(self, name: str) -> list[str]:
        return [*map(self.table.headings.label, self.table.columns.get(name, []))] or [""]

    def _place(self, name: str, cell: str) -> str:
        rows = (self.batch["row"].filter(each.str.starts_with(cell.strip())) for each in self.cells(name))
        row = next((f", row {each[0]}" for each in rows if len(each)), "")
        return f"{self.table.label(name)} ({tidy(cell)[:60]}{row})"

    @contextmanager
    def settled(self, name: str) -> Iterator[None]:
        """Refuses the file if a cell needs a convention that the layout lacks, or contradicts one that it has."""
        try:
            yield
        except UnsettledCell as doubt:
            setting, place = doubt.setting, self._place(name, doubt.cell)
            (problem, values), value = CONVENTIONS[setting], getattr(self.options, setting)
            if value is None:
                raise Undecided(f"{problem} {place}", setting, values, self.table.source_place) from None
            slips = " To reject only such rows, set confirmed.date_order = true for the source."
            raise RefusedFile(
                f'{place} contradicts {setting} = "{value}". Correct the file, or that setting '
                f"{self.table.place_of(setting)}.{slips if setting == 'date_order' else ''}"
            ) from None
