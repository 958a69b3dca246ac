"""Read-only access to a publication."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import duckdb
import polars as pl

from schemas.errors import FeederlifeError, UsageError
from schemas.project import Project
from schemas.tables import TABLES
from warehouse.database import Connection, connect, fetch, interruptible, literal, named_queries

NAMED_QUERY = re.compile(r"\(@(\w+)\)")
PRINTABLE_TYPES = {
    *("varchar", "boolean", "double", "float", "decimal", "date", "timestamp", "timestamp with time zone"),
    *("tinyint", "smallint", "integer", "bigint", "hugeint", "utinyint", "usmallint", "uinteger", "ubigint"),
}


class Queries:
    """Runs the named queries of report.sql and sheets.sql on a publication.

    `run` describes the latest published run. A query can use each of its values as a parameter.
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._answers: dict[tuple[str, str], pl.DataFrame] = {}
        named = named_queries("report") | named_queries("sheets")
        self._queries = {name: query.text for name, query in named.items()}
        self.run: dict[str, Any] = fetch(connection, self._queries["run"]).row(0, named=True)

    def __call__(self, name: str, **parameters: object) -> pl.DataFrame:
        """Runs the query of this name. The result is cached, because several parts of the report use the same query."""
        question = name, repr(parameters)
        if question not in self._answers:
            self._answers[question] = self.query(self._queries[name], **parameters)
        return self._answers[question]

    def query(self, text: str, **parameters: object) -> pl.DataFrame:
        while NAMED_QUERY.search(text):
            text = NAMED_QUERY.sub(lambda found: f"({self._queries[found[1]]})", text)
        return fetch(self._connection, text, **self.run | parameters)


@contextmanager
def _published(project: Project) -> Iterator[Connection]:
    if not project.published_database.exists():
        raise FeederlifeError(
            f"{project.published_database} does not exist yet. Publish it with `feederlife run`."
        )
    # Attach the file instead of opening it. On opening, DuckDB could return a cached copy of a replaced file.
    with interruptible(), connect(":memory:", project.settings.timezone, temp_directory="") as connection:
        connection.execute(
            f"attach {literal(project.published_database)} as reliability (read_only); use reliability"
        )
        # A read-only database would still let COPY write files.
        connection.execute("set enable_external_access = false; set lock_configuration = true")
        yield connection


@contextmanager
def published_queries(project: Project) -> Iterator[Queries]:
    with _published(project) as connection:
        if set(TABLES) - set(fetch(connection, "select table_name from duckdb_tables()")["table_name"]):
            raise FeederlifeError(
                "the publication was made by an older Feederlife. Publish it again with `feederlife run`."
            )
        yield Queries(connection)


@contextmanager
def staged_queries(connection: Connection) -> Iterator[Queries]:
    with connection.cursor() as cursor:
        cursor.execute("use staged")
        yield Queries(cursor)


def user_query(project: Project, query: str) -> Iterator[pl.DataFrame]:
    """Yields the result of a user's query in one or more batches. Types such as lists and intervals become text."""
    with _published(project) as connection:
        try:
            result = connection.sql(query)
            if result is None:
                raise UsageError('that statement returns no rows. Give a query, such as "from source_files".')
            casts = ["" if kind.id in PRINTABLE_TYPES else "::varchar" for kind in result.types]
            names = {
                f"c{i}": name if result.columns.index(name) == i else f"{name}_{i + 1}"
                for i, name in enumerate(result.columns)
            }
            reader = result.project(
                ", ".join(f"#{i + 1}{cast} as c{i}" for i, cast in enumerate(casts))
            ).to_arrow_reader(100_000)
            yield pl.DataFrame(reader.schema.empty_table()).rename(names)
            for batch in reader:
                yield pl.DataFrame(batch).rename(names)
        except duckdb.Error as error:
            raise UsageError(
                f'{error}\nThe warehouse is read-only. List its tables with: feederlife sql "show tables"'
            ) from None
