"""The largest table, kept ready in both published forms so that a night rewrites only what changed."""

import shutil
from contextlib import suppress
from pathlib import Path

import polars as pl

from schemas.project import Project
from schemas.tables import TABLES
from warehouse.database import Connection, fetch, sql, transaction, working_database
from warehouse.inputs import current_outages
from warehouse.publish import flush, staging_folder
from warehouse.staging import attached, copy_to_parquet, definition, fill, parquet_path, sink_parquet


def _update_table(connection: Connection, project: Project) -> None:
    """Lists the files whose part in `outages` is `unchanged`, and rewrites the rows of the others."""
    create, rows = definition(TABLES["outages"]), current_outages(project.settings)
    with transaction(connection):
        connection.execute(
            f"create temporary table tonight as {sql('file_signatures')}", {"recipe": create + rows}
        )
        connection.execute("create table if not exists staged.contents (file_id varchar, signature varchar)")
        connection.execute(
            "create temporary table unchanged as from staged.contents semi join tonight using (signature, file_id)"
        )
        if not fetch(connection, "from unchanged limit 1").height:
            connection.execute(create)
        connection.execute("delete from staged.outages where file_id not in (select file_id from unchanged)")
        fill(
            connection,
            "outages",
            f"from ({rows}) where file_key in (select file_key from tonight anti join unchanged using (file_id))",
        )
        connection.execute(
            "create or replace table staged.contents as select file_id, signature from tonight"
        )


def _update_parquet(connection: Connection, path: Path) -> None:
    unchanged = fetch(connection, "select file_id from unchanged").to_series()
    if unchanged.is_empty() or not path.exists():
        copy_to_parquet(connection, "from staged.outages", path)
        return
    # Polars copies last night's rows in half the time that DuckDB takes to write them afresh.
    old, new = path.rename(path.with_stem("old")), path.with_stem("new")
    copy_to_parquet(
        connection, "from staged.outages where file_id not in (select file_id from unchanged)", new
    )
    kept, added = (pl.scan_parquet(part, glob=False, hive_partitioning=False) for part in (old, new))
    sink_parquet(pl.concat([kept.filter(pl.col("file_id").is_in(unchanged.implode())), added]), path)
    old.unlink()
    new.unlink()


def stage_outages(project: Project) -> Path:
    """Brings the cache up to date, and starts the next publication as a copy of it."""
    aside = project.scratch / project.outages_cache.name
    # Updated under another name, so that a run that dies leaves no cache at all and never a damaged one.
    with suppress(FileNotFoundError):
        project.outages_cache.rename(aside)
    parquet = parquet_path(aside, "outages")
    parquet.parent.mkdir(parents=True, exist_ok=True)
    with (
        working_database(project) as connection,
        attached(connection, aside / project.published_database.name),
    ):
        _update_table(connection, project)
        _update_parquet(connection, parquet)
    flush(parquet)
    aside.rename(project.outages_cache)
    return shutil.copytree(project.outages_cache, staging_folder(project), dirs_exist_ok=True)
