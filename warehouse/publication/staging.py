"""Builds the next publication in a staging folder, where the audit checks it before readers can see it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from schemas.columns import Table
from schemas.project import Project
from schemas.tables import TABLES
from schemas.views import VIEWS
from warehouse.database import (
    Connection,
    bulk_insert,
    column_definition,
    copy_to_parquet,
    glob_safe,
    literal,
    quoted,
    sql,
    transaction,
    working_database,
)
from warehouse.results import Results
from warehouse.working.runs import RUN_TABLES

# BI drivers still bundle DuckDB 1.x, which cannot open newer storage.
STORAGE_VERSION = "v1.0.0"


@contextmanager
def staged_database(project: Project, folder: Path) -> Iterator[Connection]:
    """Opens the working database, with the publication in `folder` attached as `staged`.

    Calls can be nested. Only the outermost call attaches and detaches the publication.
    """
    path = folder / project.published_database.name
    with working_database(project) as connection:
        if connection.execute("from duckdb_databases() where database_name = 'staged'").fetchall():
            yield connection
            return
        connection.execute(f"attach {literal(path)} as staged (storage_version '{STORAGE_VERSION}')")
        yield connection
        # Checkpoint explicitly. Closing would hide a write error, and leave the rows in the write-ahead log.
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


def published_results(folder: Path) -> Results:
    """Returns the tables of the publication in `folder` from its Parquet files, which no reader can lock."""
    return Results({name: (path,) for name in TABLES if (path := parquet_path(folder, name)).exists()})


def export_table(connection: Connection, folder: Path, name: str) -> None:
    parquet_path(folder, name).parent.mkdir(exist_ok=True)
    copy_to_parquet(connection, f"staged.{name}", parquet_path(folder, name))


def stage_tables(project: Project, folder: Path, results: Results) -> None:
    """Writes the tables into `folder` as Parquet files and as a DuckDB database, which also gets the views.

    The tables in RUN_TABLES are created empty, and are filled after the audit.
    """
    (folder / "parquet").mkdir()
    sizes = {
        name: results.export(name, parquet_path(folder, name)) for name in TABLES if name not in RUN_TABLES
    }
    with staged_database(project, folder) as connection:
        # Halve DuckDB's memory limit, because the process still holds some of the memory that the analyses freed.
        memory = max(project.settings.compute.database_memory_gib / 2, 0.25)
        connection.execute(f"set memory_limit = '{memory}GiB'")
        # The views' SQL names no database, so they work under whatever name a reader attaches the file.
        views = [
            "; ".join([f"create view staged.{name} as {sql(f'views/{name}')}", *_comments(view, "view")])
            for name, view in VIEWS.items()
        ]
        connection.execute(definition(TABLES["outages"]))
        with bulk_insert(connection, sizes.pop("outages")):
            _fill_from_parquet(connection, folder, "outages")
        connection.execute(f"set memory_limit = '{project.settings.compute.database_memory_gib}GiB'")
        with transaction(connection):
            for name in (*sizes, *RUN_TABLES):
                connection.execute(definition(TABLES[name]))
                if sizes.get(name):
                    _fill_from_parquet(connection, folder, name)
            connection.execute("; ".join(views))


def _fill_from_parquet(connection: Connection, folder: Path, name: str) -> None:
    fill(
        connection,
        name,
        "from read_parquet(?, hive_partitioning = false)",
        glob_safe(parquet_path(folder, name)),
    )


def stage_record(connection: Connection, folder: Path, name: str) -> None:
    connection.execute(definition(TABLES[name]))
    fill(connection, name, f"from {RUN_TABLES[name]} order by {quoted(TABLES[name].key)}")
    export_table(connection, folder, name)


def export_views(connection: Connection, folder: Path) -> None:
    for name in VIEWS:
        export_table(connection, folder, name)
