"""The sheet of text cells that every file format is converted to."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatch
from itertools import zip_longest

import polars as pl

from schemas.errors import RefusedFile
from schemas.questions import Question
from schemas.settings import Limits
from schemas.source_settings import Source

GIB = 2**30
BATCH_ROWS = 200_000
HEADING_SEARCH_ROWS = 50
# A prefix for a decimal number that the file stored as a number, so that its point is never read as a thousands mark.
TYPED = "\ue000"


@dataclass(frozen=True)
class Sheet:
    """One table of text cells from an input file of any format, which is read in batches of rows.

    Each batch has the columns `row` (the row's number), `flaw` (why the row could not be split into cells), and "0",
    "1", ... for the cells.
    """

    batches: Callable[[], Iterator[pl.DataFrame]]
    name: str | None = None
    # The field names, in a format such as JSON that has them. No row of headings is then searched for.
    headings: list[str] | None = None
    separator: str | None = None
    encoding: str | None = None
    # In delimited text, how many cells each of the first rows has, blank ones included.
    widths: dict[int, int] = field(default_factory=dict)
    # The positions of the columns that hold formulas whose values were never stored.
    uncalculated: frozenset[int] = frozenset()
    # The sheet's file number within an archive. A later number counts as a later file.
    member: int = 0
    is_optional: bool = False
    is_hidden: bool = False
    # The days to add to this workbook's date serial numbers. It is not zero if the workbook uses the 1904 date system.
    serial_shift: int = 0

    @property
    def own_name(self) -> str:
        """The sheet's name, without the folders or the file extension of a file in an archive."""
        return re.sub(r"(?i)^.*/|\.(?:csv|tsv|txt|jsonl?|parquet)(?:\.gz)?$", "", self.name or "")


@dataclass
class ReadContext:
    """The settings for opening one file, and the notes and questions that are collected for the user."""

    options: Source
    limits: Limits
    # The code pages to try if the file is not Unicode.
    code_pages: Sequence[str] = ()
    # The headings of the source's layouts.
    known_headings: frozenset[str] = frozenset()
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def chosen_sheets(self, names: list[str]) -> list[str]:
        patterns = [pattern.casefold() for pattern in self.options.sheets] or ["*"]
        if chosen := [name for name in names if any(fnmatch(name.casefold(), each) for each in patterns)]:
            return chosen
        raise RefusedFile(f"no sheet matches sheets = {self.options.sheets}. It has {', '.join(names)}.")

    def check_size(self, size: float, limit: str, what: str) -> None:
        allowed = getattr(self.limits, limit)
        if size > allowed * GIB:
            raise RefusedFile(
                f"{what} is over the limit of {allowed:g} GiB. Split it, or raise limits.{limit}."
            )

    def check_width(self, columns: int) -> None:
        if columns > self.limits.columns:
            raise RefusedFile(
                f"it has {columns:,} columns, over the limit of {self.limits.columns:,}. "
                "Remove the unused ones, or raise limits.columns."
            )

    def long_cell(self, row: int) -> RefusedFile:
        return RefusedFile(
            f"row {row} has a cell of over {self.limits.cell_characters:,} characters. "
            "Look for an unclosed quote, or raise limits.cell_characters."
        )

    def check_cells(self, batch: pl.DataFrame) -> None:
        limit = self.limits.cell_characters
        for name in cell_columns(batch):
            cells = batch[name]
            may_be_long = cells.estimated_size() > limit and (cells.str.len_bytes() > limit).any()
            if may_be_long and (long := cells.str.len_chars() > limit).any():
                raise self.long_cell(batch["row"].filter(long)[0])


def cell_columns(batch: pl.DataFrame) -> list[str]:
    return [name for name in batch.columns if name.isdigit()]


def column_cells(batch: pl.DataFrame, position: int) -> pl.Series:
    name = str(position)
    return batch[name] if name in batch.columns else pl.Series(name, dtype=pl.String).clear(batch.height)


def batch_of(
    rows: Sequence[Sequence[str | None]], numbers: Sequence[int], flaws: Sequence[str | None] | None = None
) -> pl.DataFrame:
    cells = {str(i): pl.Series(column, dtype=pl.String) for i, column in enumerate(zip_longest(*rows))}
    flaw = pl.Series(flaws or [None] * len(rows), dtype=pl.String)
    return pl.DataFrame({"row": pl.Series(numbers, dtype=pl.Int64), "flaw": flaw, **cells})


def number_text(value: float) -> str:
    return str(int(value)) if value.is_integer() and abs(value) < 1e18 else f"{TYPED}{value!r}"
