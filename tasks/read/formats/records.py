"""JSON, JSON Lines and Parquet: formats that name their fields."""

import json
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import polars as pl

from schemas.errors import RefusedFile
from schemas.questions import Choice, Question
from tasks.read.formats.json_replies import error_in
from tasks.read.formats.json_shapes import column_names, listed_records, records_within, unlike_lists
from tasks.read.formats.paging import PageSigns, Tally
from tasks.read.formats.sheets import BATCH_ROWS, TYPED, ReadContext, Sheet, batch_of, number_text

LISTS_NOTED = 5
_decode = json.JSONDecoder(
    parse_int=str, parse_float=lambda text: number_text(float(text)), parse_constant=str, strict=False
).decode


def _text(value: Any) -> str | None:
    return value if value is None or isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _flattened(record: dict[str, Any], prefix: str = "") -> dict[str, str | None]:
    cells: dict[str, str | None] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            cells |= _flattened(value, f"{prefix}{key}.")
        else:
            cells[prefix + key] = _text(value)
    return cells


def _record_sheet(records: Callable[[], Iterator[tuple[int, Any]]], context: ReadContext) -> Sheet:
    names: dict[str, Any] = {}
    for _, record in records():
        if isinstance(record, dict):
            names |= _flattened(record)
            context.check_width(len(names))

    def batches() -> Iterator[pl.DataFrame]:
        remaining = records()
        while chunk := list(islice(remaining, BATCH_ROWS)):
            rows = [
                list(map(_flattened(r).get, names)) if isinstance(r, dict) else [_text(r)] for _, r in chunk
            ]
            flaws = [None if isinstance(record, dict) else "it is not a JSON object" for _, record in chunk]
            yield batch_of(rows, [number for number, _ in chunk], flaws)

    return Sheet(batches, headings=list(names))


def _is_object(line: str) -> bool:
    try:
        return isinstance(_decode(line), dict)
    except json.JSONDecodeError:
        return False


def _doubt_first_page(document: Any, rows: int, context: ReadContext) -> None:
    """Asks if a saved file looks like one page of a reply. It is not refused, because other files may have the rest."""
    if context.options.paging.is_whole or (records := listed_records(document)) is None:
        return
    signs = PageSigns.of(document, {})
    if signs.is_silent:
        # With no other sign of paging, a field called only "total" or "count" could be a number of customers.
        signs.counts = {name: count for name, count in signs.counts.items() if name not in ("total", "count")}
    (tally := Tally()).add(signs, rows, records)
    if tally.doubt:
        text = (
            f"A JSON file holds {rows:,} records, but {tally.doubt}. Give the service's address as the source's "
            "url, so that every page is fetched, or use its export."
        )
        choice = Choice.confirmation("url", "the other pages are in other files")
        context.questions.append(Question("url", text, (choice,)))


def json_sheet(path: Path, encoding: str, context: ReadContext) -> Sheet:
    def lines() -> Iterator[tuple[int, Any]]:
        with path.open(encoding=encoding) as stream:
            for number, line in enumerate(stream, 1):
                try:
                    if line.strip():
                        yield number, _decode(line)
                except json.JSONDecodeError:
                    yield number, line.strip()

    with path.open(encoding=encoding) as stream:
        head = [line for line in stream.read(2**20).split("\n") if line.strip()][:20]
    if (
        len(head) > 1
        and head[0].strip() != "["
        and any(_is_object(line) for line in head if line.startswith("{"))
    ):
        return _record_sheet(lines, context)
    context.check_size(path.stat().st_size, "in_memory_gib", "the JSON document")
    try:
        with path.open(encoding=encoding) as stream:
            document = _decode(stream.read())
    except json.JSONDecodeError as error:
        raise RefusedFile(
            f"it is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}. Export it again."
        ) from None
    rows = records_within(document)
    if rows in ([], [document]) and (failure := error_in(document)):
        raise RefusedFile(
            f"it is an error reply, not an export ({failure}). Check the source's url and credentials."
        )
    if rows:
        _doubt_first_page(document, len(rows), context)
    for name, length in islice(unlike_lists(document).items(), LISTS_NOTED):
        context.note(f'skipped "{name}", a list of length {length:,} with different fields')
    if rows and all(isinstance(row, list) for row in rows):
        context.check_width(width := max(map(len, rows)))
        batch = batch_of([list(map(_text, row)) for row in rows], range(1, len(rows) + 1))
        return Sheet([batch].__iter__, headings=column_names(document, width))
    return _record_sheet(lambda: enumerate(rows, 1), context)


def _parquet_text(name: str, dtype: pl.DataType) -> pl.Expr:
    cell = pl.nth(int(name))
    if dtype.is_float() or dtype.is_decimal():
        return TYPED + cell.cast(pl.String).str.strip_suffix(".0")
    if isinstance(dtype, pl.Duration):
        return pl.format("{} ms", cell.dt.total_milliseconds())
    if dtype.is_nested() or dtype == pl.Binary:
        return (
            pl.when(cell.is_not_null()).then(pl.lit("(nested value)"))
            if dtype.is_nested()
            else cell.cast(pl.String)
        )
    return cell.cast(pl.String)


def parquet_sheet(path: Path, context: ReadContext) -> Sheet:
    table = pl.scan_parquet(path, glob=False)
    schema = table.collect_schema()
    context.check_width(len(schema))
    cells = table.select(
        _parquet_text(str(i), dtype).alias(str(i)) for i, dtype in enumerate(schema.dtypes())
    )
    height = table.select(pl.len()).collect().item()

    def batches() -> Iterator[pl.DataFrame]:
        for first in range(0, height, BATCH_ROWS):
            batch = cells.slice(first, BATCH_ROWS).collect()
            yield batch.with_columns(row=pl.int_range(batch.height) + first + 1, flaw=pl.lit(None, pl.String))

    return Sheet(batches, headings=schema.names())
