"""Builds the next publication aside, where the audit can look at it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from schemas.columns import Table
from schemas.project import Project
from schemas.tables import TABLES
from warehouse.database import Connection, literal, transaction, working_database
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
def staged_database(project: Project, folder: Path) -> Iterator[Connection]:
    """The working database, with the publication in `folder` attached as `staged`."""
    with working_database(project) as connection:
        connection.execute(
            f"attach {literal(folder / project.published_database.name)} as staged (storage_version '{STORAGE_VERSION}')"
        )
        yield connection
        # Closing alone would swallow a failure to write, and leave the rows in a log beside the file.
        connection.execute("checkpoint staged; detach staged")


def _create(connection: Connection, table: Table) -> None:
    columns = ", ".join(f'"{column.name}" {column.type}' for column in table.columns)
    comments = [
        f'comment on column staged.{table.name}."{c.name}" is {literal(c.description)}' for c in table.columns
    ]
    connection.execute(f"create or replace table staged.{table.name} ({columns})")
    connection.execute(
        "; ".join([f"comment on table staged.{table.name} is {literal(table.description)}", *comments])
    )


def _fill(connection: Connection, name: str, query: str, *parameters: object) -> None:
    connection.execute(
        f"insert into staged.{name} select {quoted(TABLES[name].names)} from ({query})", parameters
    )


def stage_tables(connection: Connection, project: Project, results: Results) -> None:
    from_working = {
        "outages": current_outages(project.settings),
        "rejected_rows": "from derived.rejected_rows",
        "source_files": "from derived.source_files",
    }
    with transaction(connection):
        for table in TABLES.values():
            _create(connection, table)
    for name in TABLES:
        if name in from_working:
            _fill(connection, name, from_working[name])
        elif parts := results.parts(name):
            _fill(
                connection,
                name,
                "from read_parquet(?, hive_partitioning = false)",
                list(map(glob_safe, parts)),
            )


def stage_record(connection: Connection, name: str) -> None:
    _create(connection, TABLES[name])
    _fill(connection, name, f"from {RECORDS[name]} order by {quoted(TABLES[name].key)}")


def export_parquet(connection: Connection, folder: Path, names: list[str]) -> None:
    (folder / "parquet").mkdir(exist_ok=True)
    for name in names:
        connection.execute(
            f"copy staged.{name} to {literal(folder / 'parquet' / f'{name}.parquet')} (format parquet)"
        )
