"""Stores the history of the runs: their status, check results, step times and headline figures."""

from datetime import date, datetime
from importlib.metadata import version
from typing import Any

import polars as pl

from schemas.settings import Settings
from warehouse.database import Connection, fetch, store, transaction

# The settings that a figure depends on. A source's address is left out, since it may hold a key.
DECIDING_SETTINGS: dict[str, Any] = {
    **dict.fromkeys(("timezone", "aliases", "observation", "outages", "indices", "returns"), True),
    "sources": {"__all__": {"name", "kind", "mode", "classes"}},
}

# Maps each published table that describes the runs to its table in the working database. These tables are filled after
# the audit.
RUN_TABLES = {
    "pipeline_runs": "runs",
    "pipeline_steps": "step_times",
    "quality_checks": "checks",
    "result_history": "history",
}


def begin_run(connection: Connection, now: datetime, settings: Settings) -> int:
    """Records a new run, and returns its id.

    The status is "interrupted" until the run ends, so it is already right if the process is killed.
    """
    run_id = fetch(connection, "select coalesce(max(run_id), 0) + 1 from runs").item()
    connection.execute(
        "insert into runs (run_id, started_at, timezone, status, version, settings) values (?, ?, ?, "
        "'interrupted', ?, ?)",
        [
            run_id,
            now,
            settings.timezone,
            version("feederlife"),
            settings.model_dump_json(include=DECIDING_SETTINGS),
        ],
    )
    return run_id


def record_window(connection: Connection, run_id: int, first_day: date, as_of: date) -> None:
    connection.execute(
        "update runs set window_start = ?, as_of = ? where run_id = ?", [first_day, as_of, run_id]
    )


def record_restated(connection: Connection, run_id: int, restated: str | None) -> None:
    connection.execute("update runs set restated = ? where run_id = ?", [restated, run_id])


def end_run(
    connection: Connection, run_id: int, status: str, message: str | None, table: str = "runs"
) -> None:
    connection.execute(
        f"update {table} set status = ?, message = ?, finished_at = now() where run_id = ?",
        [status, message, run_id],
    )


def record_checks(connection: Connection, run_id: int, checks: pl.DataFrame) -> None:
    store(connection, "insert into checks by name from incoming", checks.with_columns(run_id=run_id))


def record_step_times(connection: Connection, run_id: int, seconds: dict[str, float]) -> None:
    connection.execute("delete from step_times where run_id = ?", [run_id])
    connection.execute(
        "insert into step_times select ?, unnest(?::varchar[]), unnest(?::double[])",
        [run_id, list(seconds), list(seconds.values())],
    )


def record_history(connection: Connection, figures: pl.DataFrame) -> None:
    """Replaces whatever was recorded for the same as-of days."""
    with transaction(connection):
        store(connection, "delete from history where as_of in (select as_of from incoming)", figures)
        store(connection, "insert into history by name select *, now() as recorded_at from incoming", figures)


def forget_history(connection: Connection, since: datetime) -> list[date]:
    """Deletes the figures recorded at or after `since`, or at an unknown time. Returns their as-of days."""
    removed = connection.execute(
        "delete from history where coalesce(recorded_at >= ?, true) returning as_of", [since]
    )
    return sorted({day for (day,) in removed.fetchall()})
