"""Validates parsed rows with pandera, and keeps each rejected one with its reasons."""

from collections.abc import Sequence

import polars as pl
from pandera.errors import SchemaErrors

from schemas.inputs import INPUTS
from schemas.validation import input_schema
from tasks.read.classes.classify import has_phrase
from tasks.read.formats.sheets import TYPED, cell_columns
from tasks.read.layout.model import Layout
from tasks.read.values.cells import repeated, texts
from tasks.read.values.conventions import column_cells
from tasks.read.values.parse import BatchParser

EXAMPLE_CHARACTERS = 60


def _failures(rows: pl.DataFrame, kind: str) -> pl.DataFrame:
    optional = set(INPUTS[kind].names) - set(INPUTS[kind].required)
    empty = frozenset(name for name in optional if not rows[name].count())
    try:
        input_schema(kind, empty).validate(rows.select(INPUTS[kind].names), lazy=True)
    except SchemaErrors as errors:
        return errors.failure_cases.select(
            pl.col("index").cast(pl.Int64), "schema_context", "column", "check"
        )
    return pl.DataFrame(
        schema={"index": pl.Int64, **dict.fromkeys(("schema_context", "column", "check"), pl.String)}
    )


def _why_missing(name: str, cells: Sequence[pl.Series]) -> pl.Series:
    shown = pl.concat_str((pl.lit(texts(part)) for part in cells), separator=" ", ignore_nulls=True)
    unreadable = pl.format('{} cannot be read from "{}"', pl.lit(name), shown.str.head(EXAMPLE_CHARACTERS))
    return pl.select(
        pl.when(shown == "").then(pl.lit(f"{name} is missing")).otherwise(unreadable)
    ).to_series()


def validate(rows: pl.DataFrame, parser: BatchParser) -> tuple[pl.DataFrame, pl.Series]:
    """The rows with out-of-range optional values blanked, and why each is rejected (NULL if it is not)."""
    nothing = repeated(None, rows.height)
    reasons = [parser.batch["flaw"]]
    failures = _failures(rows, parser.options.kind).sort("schema_context", "column", "check")
    for (context, name, check), failed in failures.group_by(
        "schema_context", "column", "check", maintain_order=True
    ):
        where = failed["index"].unique().sort()
        if context != "Column":
            reasons.append(nothing.clone().scatter(where, check))
        elif check == "not_nullable":
            reasons.append(
                nothing.clone().scatter(
                    where, _why_missing(name, [c.gather(where) for c in parser.cells(name)])
                )
            )
        else:
            rows = rows.with_columns(rows[name].clone().scatter(where, None))
            parser.unreadable[name] = (
                parser.unreadable.get(name, nothing.is_not_null()).clone().scatter(where, True)
            )
    if len(reasons) == 1:
        return rows, reasons[0]
    joined = pl.concat_str(map(pl.lit, reasons), separator="; ", ignore_nulls=True)
    return rows, pl.select(pl.coalesce(pl.lit(reasons[0]), pl.when(joined != "").then(joined))).to_series()


def raw_json(parser: BatchParser, where: pl.Series) -> pl.Series:
    """The chosen rows as they stood in the file, by heading."""
    cells, names = parser.batch.filter(where), dict[str, str]()
    for name in cell_columns(cells):
        heading = parser.layout.heading(int(name))
        is_named = int(name) < len(parser.layout.names) and parser.layout.names[int(name)]
        if is_named or cells[name].count():
            names[name] = f"{heading} (column {int(name) + 1})" if heading in names.values() else heading
    if not names:
        return cells["flaw"].clear(cells.height)
    record = pl.struct(pl.col(name).str.strip_prefix(TYPED).alias(heading) for name, heading in names.items())
    return cells.select(record.struct.json_encode()).to_series()


def why_set_aside(batch: pl.DataFrame, layout: Layout) -> pl.Series:
    """NULL for a row that is to be used."""
    reason = repeated(None, batch.height)
    for position, phrases in layout.set_aside.items():
        cells = column_cells(batch, position)
        why = (
            pl.lit(f'set aside: "{layout.heading(position)}" is "')
            + pl.lit(texts(cells)).str.head(EXAMPLE_CHARACTERS)
            + '"'
        )
        reason = reason.fill_null(
            pl.select(pl.when(pl.lit(has_phrase(cells, phrases))).then(why)).to_series()
        )
    return reason
