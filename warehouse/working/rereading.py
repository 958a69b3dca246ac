"""Counts the rows that read differently when their files are read again."""

import polars as pl

from schemas.inputs import INPUTS
from warehouse.database import Connection, fetch, quoted, sql
from warehouse.working.current_rows import CLASSED_BY, SAME_WORDS

# These columns are left out of a row's hash. They are derived from other columns, or an earlier release stored them
# with aliases already applied.
NOT_COMPARED = ("feeder", "duration_minutes", "component")


def _readings(kind: str) -> str:
    names = INPUTS[kind].names
    content = quoted([name for name in names if name not in NOT_COMPARED])
    kept = ["feeder" if "feeder" in names else "null::varchar as feeder"]
    kept += [
        name if kind == "outages" else f"null::varchar as {name}" for name in (*CLASSED_BY, "former_class")
    ]
    return (
        f"select file_key, source_sheet, source_row, hash({content}, set_aside is null) as content, {', '.join(kept)} "
        f"from {kind}_rows where file_key in (select unnest($keys::integer[]))"
    )


def remember_rows(connection: Connection, file_keys: list[int]) -> None:
    """Saves a summary of these files' rows for `changed_rows`. Call it before the rows are replaced."""
    readings = " union all ".join(map(_readings, INPUTS))
    connection.execute(f"create or replace temporary table former_rows as {readings}", {"keys": file_keys})


def changed_rows(connection: Connection, file_keys: list[int]) -> pl.DataFrame:
    """Returns `file_key`, `source_file` and the number of changed `rows`, for each of these files that changed.

    Call it after this run's names and classes are resolved.
    """
    readings = " union all ".join(map(_readings, INPUTS))
    changed = fetch(connection, sql("changed_rows", readings=readings, same_words=SAME_WORDS), keys=file_keys)
    connection.execute("drop table former_rows")
    return changed
