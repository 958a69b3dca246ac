"""The largest table, kept ready in both published forms so that a night rewrites only what changed."""

import shutil
from contextlib import suppress
from pathlib import Path

from schemas.project import Project
from schemas.tables import TABLES
from warehouse import growing_parquet
from warehouse.database import ROW_GROUP_ROWS, Connection, fetch, sql, transaction, working_database
from warehouse.inputs import current_outages
from warehouse.publish import flush, staging_folder
from warehouse.staging import attached, definition, fill, parquet_path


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
    """Adds the new rows where no old one has gone, and otherwise writes them all."""
    is_kept = "file_id in (select file_id from unchanged)"
    kept = fetch(connection, f"select count(*) from staged.outages where {is_kept}").item()
    schema = connection.sql("from staged.outages limit 0").to_arrow_table().schema
    if kept and growing_parquet.can_grow(path, schema, kept):
        added = connection.sql(f"from staged.outages where not {is_kept}")
        growing_parquet.grow(added.to_arrow_reader(ROW_GROUP_ROWS), path)
    else:
        growing_parquet.write(connection.sql("from staged.outages").to_arrow_reader(ROW_GROUP_ROWS), path)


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
