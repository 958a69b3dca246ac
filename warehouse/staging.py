"""Builds the next publication aside, where the audit can look at it."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from schemas.columns import Table
from schemas.project import Project
from schemas.tables import TABLES
from warehouse.database import Connection, fetch, literal, sql, transaction, working_database
from warehouse.files import glob_safe
from warehouse.inputs import current_outages
from warehouse.results import Results

# BI drivers still bundle DuckDB 1.x, which cannot open newer storage.
STORAGE_VERSION = "v1.0.0"
# These are filled from the working database once the audit has had its say.
RECORDS = {"pipeline_runs": "runs", "quality_checks": "checks", "result_history": "history"}


def quoted(names: list[str] | tuple[str, ...]) -> str:
    return ", ".join(f'"{name}"' for name in names)


@contextmanager
def _attached(connection: Connection, path: Path) -> Iterator[None]:
    connection.execute(f"attach {literal(path)} as staged (storage_version '{STORAGE_VERSION}')")
    yield
    # Closing alone would swallow a failure to write, and leave the rows in a log beside the file.
    connection.execute("checkpoint staged; detach staged")


@contextmanager
def staged_database(project: Project, folder: Path) -> Iterator[Connection]:
    """The working database, with the publication in `folder` attached as `staged`."""
    with (
        working_database(project) as connection,
        _attached(connection, folder / project.published_database.name),
    ):
        yield connection


def _definition(table: Table) -> str:
    columns = ", ".join(f'"{column.name}" {column.type}' for column in table.columns)
    return "; ".join(
        [
            f"create or replace table staged.{table.name} ({columns})",
            f"comment on table staged.{table.name} is {literal(table.description)}",
            *(
                f'comment on column staged.{table.name}."{c.name}" is {literal(c.description)}'
                for c in table.columns
            ),
        ]
    )


def _fill(connection: Connection, name: str, query: str, *parameters: object) -> None:
    connection.execute(
        f"insert into staged.{name} select {quoted(TABLES[name].names)} from ({query})", parameters
    )


def _update_outages(connection: Connection, project: Project) -> None:
    """Rewrites only the rows of the files whose part in `outages` has changed."""
    definition, rows = _definition(TABLES["outages"]), current_outages(project.settings)
    with transaction(connection):
        connection.execute(sql("file_signatures"), {"recipe": definition + rows})
        connection.execute("create table if not exists staged.contents (file_id varchar, signature varchar)")
        connection.execute(
            "create temporary table unchanged as from staged.contents semi join tonight using (signature, file_id)"
        )
        if not fetch(connection, "from unchanged limit 1").height:
            connection.execute(definition)
        connection.execute("delete from staged.outages where file_id not in (select file_id from unchanged)")
        _fill(
            connection,
            "outages",
            f"from ({rows}) where file_key in (select file_key from tonight anti join unchanged using (file_id))",
        )
        connection.execute(
            "create or replace table staged.contents as select file_id, signature from tonight"
        )


def prepare_outages(project: Project) -> None:
    """The largest table is kept ready in a database of its own, of which each publication starts as a copy."""
    aside = project.scratch / project.outages_cache.name
    # Updated under another name, so that a run that dies leaves no cache at all and never a damaged one.
    with suppress(FileNotFoundError):
        project.outages_cache.rename(aside)
    with working_database(project) as connection, _attached(connection, aside):
        _update_outages(connection, project)
    aside.rename(project.outages_cache)


def stage_tables(project: Project, folder: Path, results: Results) -> None:
    """Follows `prepare_outages`."""
    shutil.copyfile(project.outages_cache, folder / project.published_database.name)
    with staged_database(project, folder) as connection, transaction(connection):
        connection.execute("drop table staged.contents")
        for name in [name for name in TABLES if name != "outages"]:
            connection.execute(_definition(TABLES[name]))
            if name in ("rejected_rows", "source_files"):
                _fill(connection, name, f"from derived.{name}")
            elif parts := results.parts(name):
                _fill(
                    connection,
                    name,
                    "from read_parquet(?, hive_partitioning = false)",
                    list(map(glob_safe, parts)),
                )


def stage_record(connection: Connection, name: str) -> None:
    connection.execute(_definition(TABLES[name]))
    _fill(connection, name, f"from {RECORDS[name]} order by {quoted(TABLES[name].key)}")


def export_parquet(
    connection: Connection, folder: Path, names: list[str], results: Results | None = None
) -> None:
    (folder / "parquet").mkdir(exist_ok=True)
    for name in names:
        path = folder / "parquet" / f"{name}.parquet"
        if results and results.parts(name):
            # The parts that filled the table are joined several times faster than it can be written out.
            results.scan(name).sink_parquet(path, compression="snappy")
        else:
            connection.execute(
                f"copy staged.{name} to {literal(path)} (format parquet, dictionary_size_limit 2000)"
            )
