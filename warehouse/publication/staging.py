"""Builds the next publication aside, where the audit can look at it."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

import polars as pl

from schemas.columns import Table
from schemas.project import Project
from schemas.tables import TABLES
from schemas.tables.events import TABLES as SUMS
from schemas.views import VIEWS
from warehouse.database import (
    Connection,
    bulk_insert,
    column_definition,
    fetch,
    literal,
    named_in,
    quoted,
    sql,
    transaction,
    working_database,
)
from warehouse.publication.swap import staging_folder
from warehouse.results import Results
from warehouse.working.ledger import glob_safe

# BI drivers still bundle DuckDB 1.x, which cannot open newer storage.
STORAGE_VERSION = "v1.0.0"
# The tables that come straight from the record, beside the outages, with their queries.
ACCOUNTS = {name: f"from derived.{name}" for name in ("rejected_rows", "source_files")} | {
    name: sql(f"published/{name}") for name in ("outage_versions", "outage_details", "review_queue")
}
# These are filled from the working database once the audit has had its say.
RECORDS = {
    "pipeline_runs": "runs",
    "pipeline_steps": "step_times",
    "quality_checks": "checks",
    "result_history": "history",
}


@contextmanager
def staged_database(project: Project, folder: Path) -> Iterator[Connection]:
    """The working database, with the publication in `folder` attached as `staged`.

    Inside another such block, the publication is attached already, and is left so.
    """
    path = folder / project.published_database.name
    with working_database(project) as connection:
        if connection.execute("from duckdb_databases() where database_name = 'staged'").fetchall():
            yield connection
            return
        connection.execute(f"attach {literal(path)} as staged (storage_version '{STORAGE_VERSION}')")
        yield connection
        # Closing alone would swallow a failure to write, and leave the rows in a log beside the file.
        connection.execute("checkpoint staged; detach staged")


def _comments(table: Table, kind: str) -> list[str]:
    return [
        f"comment on {kind} staged.{table.name} is {literal(table.description)}",
        *(
            f'comment on column staged.{table.name}."{c.name}" is {literal(c.description)}'
            for c in table.columns
        ),
    ]


def definition(table: Table) -> str:
    columns = ", ".join(column_definition(column.name, column.type) for column in table.columns)
    return "; ".join([f"create or replace table staged.{table.name} ({columns})", *_comments(table, "table")])


def fill(connection: Connection, name: str, query: str, *parameters: object) -> None:
    connection.execute(
        f"insert into staged.{name} select {quoted(TABLES[name].names)} from ({query})", parameters
    )


def parquet_path(folder: Path, name: str) -> Path:
    return folder / "parquet" / f"{name}.parquet"


def parquet_tables(folder: Path) -> dict[str, str]:
    """Each table of the publication in `folder`, as SQL names it. No reader can lock these."""
    return {
        name: f"read_parquet({literal(glob_safe(parquet_path(folder, name)))}, hive_partitioning = false)"
        for name in TABLES
    }


def export_table(connection: Connection, folder: Path, name: str) -> None:
    path = parquet_path(folder, name)
    path.parent.mkdir(exist_ok=True)
    # Giving up early on a dictionary saves a third of the time, and makes the file under a tenth larger.
    # Letting row groups finish in any order saves a quarter of the rest.
    options = "format parquet, dictionary_size_limit 2048, preserve_order false"
    connection.execute(f"copy staged.{name} to {literal(path)} ({options})")


def _stage_query(connection: Connection, folder: Path, name: str, query: str) -> None:
    connection.execute(definition(TABLES[name]))
    fill(connection, name, query)
    export_table(connection, folder, name)


def stage_outages(project: Project) -> Path:
    """Starts the next publication with its largest table, and returns the folder that it is built in."""
    folder, settings = staging_folder(project), project.settings
    with staged_database(project, folder) as connection:
        # The memory that the analyses freed is not all returned to the system yet.
        connection.execute(f"set memory_limit = '{max(settings.compute.database_memory_gib / 2, 0.25)}GiB'")
        rows = fetch(connection, "select count(*) from outages_rows").item()
        with bulk_insert(connection, rows):
            _stage_query(connection, folder, "outages", sql("published/outages"))
    return folder


def stage_frame(connection: Connection, folder: Path, name: str, rows: pl.DataFrame) -> None:
    connection.register("incoming", rows.to_arrow())
    _stage_query(connection, folder, name, "from incoming")
    connection.unregister("incoming")


def stage_tables(project: Project, folder: Path, results: Results) -> None:
    """Adds the results and the accounts to the outages in `folder`, in both forms. The records are still empty."""
    analysed = [name for name in TABLES if name in results.parts]
    with (
        staged_database(project, folder) as connection,
        transaction(connection),
    ):
        paths = [parquet_path(folder, name) for name in analysed]
        sizes = map(results.export, analysed, paths)
        for name, query in ACCOUNTS.items():
            _stage_query(connection, folder, name, query)
        for name in RECORDS:
            connection.execute(definition(TABLES[name]))
        for name, path, size in zip(analysed, paths, sizes):
            connection.execute(definition(TABLES[name]))
            if size:
                fill(connection, name, "from read_parquet(?, hive_partitioning = false)", glob_safe(path))
        # Their SQL names no database, so that they work under whatever name a reader attaches the file.
        for name, view in VIEWS.items():
            statements = [f"create view staged.{name} as {sql(f'views/{name}')}", *_comments(view, "view")]
            connection.execute("; ".join(statements))


def stage_sums(connection: Connection, folder: Path, first_day: date, as_of: date) -> None:
    """Adds the tables that are sums of those staged already."""
    for table in SUMS:
        query = sql(f"published/{table.name}")
        connection.execute(definition(table))
        statement = f"insert into staged.{table.name} select {quoted(table.names)} from ({query})"
        connection.execute(statement, named_in(statement, {"first_day": first_day, "as_of": as_of}))
        export_table(connection, folder, table.name)


def stage_record(connection: Connection, folder: Path, name: str) -> None:
    _stage_query(connection, folder, name, f"from {RECORDS[name]} order by {quoted(TABLES[name].key)}")


def export_views(connection: Connection, folder: Path) -> None:
    for name in VIEWS:
        export_table(connection, folder, name)
