"""What the analyses read from the working database."""

from datetime import datetime
from pathlib import Path

import polars as pl

from schemas.inputs import INPUTS
from schemas.settings import Settings
from warehouse.database import Connection, fetch, literal, sql, store

ANALYSED = (
    "feeder, started_at, restored_at, outage_class, is_momentary, outage_id, cause, component, asset_id, load_point, "
    "customers_interrupted, customer_minutes, kva_interrupted, load_kw, has_customer_column"
)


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


def export_partitions(
    connection: Connection, settings: Settings, parts: pl.DataFrame, end: datetime, folder: Path
) -> None:
    """Writes the outages before `end` to folder/part=N, by the `part` that each `feeder` is in."""
    store(
        connection,
        f"""copy (
            select part, {ANALYSED}, load_order::bigint * 1000000000000 + position as ordinal
            from ({current_outages(settings)}) join incoming using (feeder)
            where started_at < {literal(end.isoformat())}::timestamptz
        ) to {literal(folder)} (format parquet, compression lz4_raw, partition_by (part))""",
        parts,
    )
