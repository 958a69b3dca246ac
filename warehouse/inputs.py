"""What the analyses read from the working database."""

from collections.abc import Iterator
from datetime import datetime

import polars as pl

from schemas.inputs import INPUTS
from schemas.settings import Settings
from warehouse.database import Connection, fetch, sql

BATCH_ROWS = 1_000_000
CONDITIONS = {
    "start": "started_at >= $start",
    "end": "started_at < $end",
    "files": "file_key in (select unnest($files::integer[]))",
}


def current_outages(settings: Settings) -> str:
    return sql("outages", momentary_minutes=f"{float(settings.outages.momentary_minutes)}::double")


def current_rows(connection: Connection, kind: str, *extra: str) -> pl.DataFrame:
    return fetch(
        connection,
        f"select {', '.join([*INPUTS[kind].names, *extra])} from derived.{kind} order by load_order, position",
    )


def summary(connection: Connection, name: str, settings: Settings, **parameters: object) -> pl.DataFrame:
    """One of the SQL files that sum up the log: window, logged_feeders or logged_transformers."""
    return fetch(connection, sql(name), momentary_minutes=settings.outages.momentary_minutes, **parameters)


def accounts(connection: Connection, table: str) -> pl.DataFrame:
    """`files`, `source_files` or `rejected_rows` as resolved tonight."""
    return fetch(connection, f"from derived.{table}")


def analysed_files(connection: Connection, settings: Settings) -> pl.DataFrame:
    """One row per outage file in use, which changes whenever its part in `analysed_outages` could."""
    return fetch(connection, sql("file_signatures"), recipe=_analysed(settings, "true"))


def count_outages(connection: Connection, files: list[int], end: datetime) -> int:
    query = f"select count(*) from derived.outages where {CONDITIONS['files']} and {CONDITIONS['end']}"
    return fetch(connection, query, files=files, end=end).item()


def _analysed(settings: Settings, conditions: str) -> str:
    return sql("analysed_outages", outages=current_outages(settings), conditions=conditions)


def analysed_outages(
    connection: Connection, settings: Settings, end: datetime, **limits: datetime | list[int]
) -> Iterator[pl.DataFrame]:
    """The outages that start before `end`, in batches, with only what the analyses use. See CONDITIONS for `limits`."""
    limits["end"] = end
    query = _analysed(settings, " and ".join(CONDITIONS[name] for name in limits))
    for batch in connection.sql(query, params=limits).to_arrow_reader(BATCH_ROWS):
        yield pl.DataFrame(batch)
