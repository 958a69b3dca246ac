"""Frames as text for terminals, spreadsheets and Markdown, with users' text kept as text."""

import re

import polars as pl

from tasks.progress import printable
from tasks.read.values.cells import FORMULA_START
from tasks.read.values.local_time import with_offset


def _with_local_times(frame: pl.DataFrame, separator: str) -> pl.DataFrame:
    return frame.with_columns(
        with_offset(each, separator) for each in frame.select(pl.selectors.datetime(time_zone="*"))
    )


def as_csv(frame: pl.DataFrame, *, header: bool = True, raw: bool = False) -> str:
    """Unless `raw`, text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if not raw:
        is_number = pl.col(pl.String).str.contains(r"^[+-]\d+(\.\d+)?$")
        guarded = pl.col(pl.String).str.replace(rf"^(\s*{FORMULA_START})", "'$1")
        frame = frame.with_columns(pl.when(is_number).then(pl.col(pl.String)).otherwise(guarded))
    return _with_local_times(frame, "T").write_csv(include_header=header)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"
    return "" if value is None else printable(str(value)).replace("\n", " ")


def as_table(frame: pl.DataFrame, indent: str = "") -> str:
    rows = [frame.columns, *([_cell(value) for value in row] for row in _with_local_times(frame, " ").rows())]
    widths = [min(max(map(len, column)), 70) for column in zip(*rows)]
    rows.insert(1, ["-" * width for width in widths])
    aligners = [str.rjust if dtype.is_numeric() else str.ljust for dtype in frame.dtypes]
    return "\n".join(
        indent + "  ".join(align(c, w) for align, c, w in zip(aligners, row, widths)).rstrip() for row in rows
    )


def _markdown_text(value: object) -> str:
    """Inside a code span nothing is markup, not even a bare URL."""
    text = _cell(value).replace("|", "¦")
    if not re.search(r"[\\`*_{}\[\]<>&#!~$@]|://|www\.", text) or re.fullmatch(
        r"[a-z0-9]+(_[a-z0-9]+)+", text
    ):
        return text
    fence = "`" * (max(map(len, re.findall("`+", text)), default=0) + 1)
    return f"{fence} {text} {fence}"


def as_markdown(frame: pl.DataFrame) -> str:
    rows = [
        frame.columns,
        ["---"] * frame.width,
        *([_markdown_text(value) for value in row] for row in frame.rows()),
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
