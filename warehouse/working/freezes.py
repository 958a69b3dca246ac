"""Frozen periods in the working database. Nothing here changes or deletes one."""

from datetime import date, datetime
from typing import Any

import polars as pl

from warehouse.database import Connection, fetch, store


def listed(connection: Connection) -> pl.DataFrame:
    latest = "revision = max(revision) over (partition by period, return_name)"
    return fetch(
        connection,
        f"select *, local_day(frozen_at) as frozen_on, {latest} as is_latest from freezes order by freeze_id",
    )


def values(connection: Connection, freeze_id: int) -> pl.DataFrame:
    query = "select * exclude (freeze_id) from frozen_values where freeze_id = $freeze_id order by all"
    return fetch(connection, query, freeze_id=freeze_id)


def recall_outages(connection: Connection, freeze_id: int, table: str) -> list[date]:
    """Makes a temporary table of the freeze's outages, and returns its major event days."""
    connection.execute(
        f"create or replace temporary table {table} as from frozen_outages where freeze_id = ?", [freeze_id]
    )
    query = "select day from frozen_days where freeze_id = $freeze_id and is_major_event_day"
    return fetch(connection, query, freeze_id=freeze_id)["day"].to_list()


def add(
    connection: Connection,
    facts: dict[str, Any],
    now: datetime,
    figures: pl.DataFrame,
    days: pl.DataFrame,
    outages: str,
) -> int:
    """`facts` are columns of `freezes`, and `outages` is a temporary table. Returns the revision."""
    earlier = listed(connection)
    revision = (
        1
        + earlier.filter(
            pl.col("return_name").eq_missing(facts["return_name"]), period=facts["period"]
        ).height
    )
    own: dict[str, Any] = facts | {"freeze_id": earlier.height + 1, "revision": revision, "frozen_at": now}
    connection.execute(
        f"insert into freezes ({', '.join(own)}) values ({', '.join('?' * len(own))})", list(own.values())
    )
    for table, rows in (("frozen_values", figures), ("frozen_days", days)):
        store(
            connection,
            f"insert into {table} by name from incoming",
            rows.with_columns(freeze_id=own["freeze_id"]),
        )
    connection.execute(
        f"insert into frozen_outages by name select *, ? as freeze_id from {outages}", [own["freeze_id"]]
    )
    return revision
