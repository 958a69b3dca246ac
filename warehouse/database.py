"""Connections, SQL files, and the working database's format version."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from importlib import resources
from pathlib import Path
from typing import NamedTuple

import duckdb
import polars as pl

from schemas.errors import FeederlifeError
from schemas.inputs import INPUTS
from schemas.project import Project
from schemas.zones import clock_changes

Connection = duckdb.DuckDBPyConnection

# Utilities' networks often have no internet access, so DuckDB must never download or load an extension by itself.
OFFLINE = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
# DuckDB stores rows in groups of this size. If it receives groups of another size, it writes the rows twice.
ROW_GROUP_ROWS = 122_880
ROW_COLUMNS = {
    "position": "bigint",
    "member": "integer",
    "source_sheet": "varchar",
    "source_row": "bigint",
    # A row that is set aside keeps the reason and its cells. It is stored so that it can supersede an earlier one.
    "set_aside": "varchar",
    "raw": "varchar",
}
MIGRATIONS = sorted(
    (resources.files("warehouse.working") / "migrations").iterdir(), key=lambda path: path.name
)


def sql(name: str, /, **parts: object) -> str:
    """Reads a file of warehouse/sql, and fills in `parts`.

    `parts` must be our own identifiers. Pass users' values as query parameters instead.
    """
    return (resources.files("warehouse") / "sql" / f"{name}.sql").read_text("utf-8").format(**parts)


class NamedQuery(NamedTuple):
    # The comment below the query's `-- name:` line, joined into one line.
    note: str
    text: str


@cache
def named_queries(name: str) -> dict[str, NamedQuery]:
    """Reads a file of warehouse/sql that holds several queries, each below a line such as `-- name: years`."""
    found = re.findall(r"^-- name: ([^\n]+)\n((?:-- [^\n]*\n)*)(.*?);$", sql(name), re.DOTALL | re.MULTILINE)
    return {
        title: NamedQuery(" ".join(line[3:] for line in note.splitlines()), text)
        for title, note, text in found
    }


def literal(text: object) -> str:
    """Quotes a value as a SQL string, for statements that cannot take parameters."""
    return "'" + str(text).replace("'", "''") + "'"


def quoted(names: Sequence[str]) -> str:
    """Quotes and joins our own column names, because some of them are SQL keywords."""
    return ", ".join(f'"{name}"' for name in names)


def glob_safe(path: Path) -> str:
    """Escapes the wildcard characters in a path, because DuckDB reads every path as a glob pattern."""
    return "".join(f"[{letter}]" if letter in "[*?" else letter for letter in path.as_posix())


def copy_to_parquet(connection: Connection, rows: str, path: Path, *, keeps_order: bool = False) -> None:
    """Writes `rows` to a Parquet file. `rows` is a table's name, or a query in parentheses."""
    # A low limit on dictionary encoding saves a third of the time, and makes the file less than 10% larger. Writing row
    # groups in any order saves a quarter of the remaining time.
    options = f"format parquet, dictionary_size_limit 2048, preserve_order {keeps_order}"
    connection.execute(f"copy {rows} to {literal(path)} ({options})")


def column_definition(name: str, sql_type: str) -> str:
    """Returns a column's SQL definition.

    `outage_id` is stored uncompressed. Ids seldom repeat, and DuckDB's search for a compression method takes longer
    than storing them.
    """
    return f'"{name}" {sql_type}' + (" using compression uncompressed" if name == "outage_id" else "")


def connect(path: Path | str, timezone: str, *, read_only: bool = False, **config: str) -> Connection:
    connection = duckdb.connect(str(path), read_only=read_only, config={**OFFLINE, **config})
    connection.execute(
        # Without "global", a cursor of this connection would use the machine's zone.
        f"set global TimeZone = {literal(timezone)}; set enable_progress_bar = false; "
        # Polars takes text in this form without copying it.
        "set arrow_output_version = '1.4'; set produce_arrow_string_view = true"
    )
    return connection


@contextmanager
def interruptible() -> Iterator[None]:
    """Turns DuckDB's error after Ctrl-C or a stop signal into KeyboardInterrupt, so it is not reported as a bug."""
    try:
        yield
    except RuntimeError as error:
        if str(error) == "Query interrupted":
            raise KeyboardInterrupt from None
        raise


def _offset_sql(changes: Sequence[tuple[int, int]]) -> str:
    """Returns SQL that finds the time zone's UTC offset at the instant `micros`, by binary search.

    Both the offset and the instant are in microseconds.
    """
    if len(changes) == 1:
        return str(changes[0][1] * 10**6)
    half = len(changes) // 2
    return (
        f"case when micros < {changes[half][0] * 10**6} then {_offset_sql(changes[:half])} else "
        f"{_offset_sql(changes[half:])} end"
    )


def define_local_day(connection: Connection, timezone: str) -> None:
    """Defines the SQL macro local_day(t). Use it instead of t::date, which would use DuckDB's own time zone rules."""
    connection.execute(
        f"create temporary macro zone_offset(micros) as {_offset_sql(clock_changes(timezone))}; "
        "create temporary macro local_day(t) as make_timestamp(epoch_us(t) + zone_offset(epoch_us(t)))::date"
    )


def named_in(query: str, parameters: Mapping[str, object]) -> dict[str, object]:
    """Returns only the parameters that the query uses, because DuckDB refuses any other."""
    return {name: value for name, value in parameters.items() if re.search(rf"\${name}\b", query)}


def fetch(connection: Connection, query: str, **parameters: object) -> pl.DataFrame:
    """Runs a query and returns its result. Parameters that the query does not use are ignored."""
    frame = pl.DataFrame(connection.sql(query, params=named_in(query, parameters) or None).to_arrow_table())
    # DuckDB sums integers into 128 bits, which arrive as decimals.
    return frame.with_columns(pl.selectors.decimal().cast(pl.Int64))


def store(connection: Connection, statement: str, frame: pl.DataFrame) -> None:
    """Runs a statement in which the frame is called `incoming`."""
    connection.register("incoming", frame.to_arrow())
    connection.execute(statement)
    connection.unregister("incoming")


@contextmanager
def transaction(connection: Connection) -> Iterator[None]:
    """Commits if the block succeeds.

    After an error it does not roll back. Closing the connection does that, which works even when the disk is full.
    """
    connection.begin()
    yield
    connection.commit()


@contextmanager
def bulk_insert(connection: Connection, rows: int) -> Iterator[None]:
    """Lets DuckDB reorder an insert that is larger than one row group.

    Keeping the order would write most rows twice.
    """
    connection.execute(f"set preserve_insertion_order = {rows <= ROW_GROUP_ROWS}")
    yield
    connection.execute("reset preserve_insertion_order")


@contextmanager
def joins_as_written(connection: Connection) -> Iterator[None]:
    """Makes DuckDB hold the right side of each join in memory, and stream the left side past it.

    DuckDB otherwise holds the side that it guesses is smaller. After several filters it can take ten million rows for
    a few thousand, and then it runs out of memory.
    """
    connection.execute("set disabled_optimizers = 'join_order, build_side_probe_side'")
    yield
    connection.execute("reset disabled_optimizers")


def _add_declared_columns(connection: Connection, *, is_new: bool) -> None:
    """Creates the tables and columns that the declared inputs need, so that new ones need no migration."""
    # Adding columns one at a time is slow, so a new database creates each table with all its columns.
    listing = "select table_name from duckdb_tables() where database_name = current_database()"
    tables = [] if is_new else connection.execute(listing).fetchall()
    statements = []
    for kind, declared in INPUTS.items():
        table = f"{kind}_rows"
        columns = ROW_COLUMNS | {field.name: field.column.type for field in declared.fields}
        columns |= dict.fromkeys(declared.marks, "varchar")
        stored = connection.table(table).columns if (table,) in tables else []
        missing = [
            column_definition(name, sql_type) for name, sql_type in columns.items() if name not in stored
        ]
        if stored:
            statements += [f"alter table {table} add column {column}" for column in missing]
        else:
            statements.append(f"create or replace table {table} (file_key integer, {', '.join(missing)})")
    if statements:
        with transaction(connection):
            connection.execute("; ".join(statements))


def _stored_format(connection: Connection) -> int:
    try:
        return connection.execute("select max(version) from format_version").fetchall()[0][0]
    except duckdb.CatalogException:
        return 0


def migrate(connection: Connection, place: object) -> None:
    current = _stored_format(connection)
    if current > len(MIGRATIONS):
        raise FeederlifeError(
            f"{place} has format {current}, from a newer Feederlife; this one reads up to format {len(MIGRATIONS)}. "
            "Upgrade Feederlife. The database was not changed."
        )
    for version, migration in list(enumerate(MIGRATIONS, 1))[current:]:
        with transaction(connection):
            connection.execute("create table if not exists format_version (version integer not null)")
            connection.execute(migration.read_text("utf-8"))
            connection.execute(f"insert into format_version values ({version})")
    _add_declared_columns(connection, is_new=current == 0)


@contextmanager
def working_database(project: Project) -> Iterator[Connection]:
    path, settings = project.working_database, project.settings
    if not path.exists():
        # Create the file elsewhere and then rename it, so that a crash cannot leave a database without its header.
        fresh = project.scratch / path.name
        fresh.parent.mkdir(parents=True, exist_ok=True)
        connect(fresh, settings.timezone).close()
        fresh.replace(path)
    memory = f"{settings.compute.database_memory_gib}GiB"
    limits = {"memory_limit": memory, "temp_directory": str(project.scratch / "spill")}
    try:
        connection = connect(path, settings.timezone, **limits)  # type: ignore[arg-type]
    except (duckdb.IOException, duckdb.ConnectionException, duckdb.SerializationException) as error:
        detail = str(error).partition("\n")[0]
        raise FeederlifeError(
            f"{path} cannot be opened ({detail}). Close any program that holds it. If a newer Feederlife wrote it, "
            "upgrade; if it is damaged, restore state/ from a backup."
        ) from None
    with interruptible(), connection:
        # These two compression methods save up to a third of the space, but take 20% more time. DuckDB ignores this
        # setting if it is passed when connecting.
        connection.execute("set disabled_compression_methods = 'fsst,alprd'")
        # Write each row group at once, so that its memory can be reused for the next.
        connection.execute("set write_buffer_row_group_count = 1")
        # Give DuckDB a memory pool. Without one, at its limit it keeps releasing memory and paying page faults to get
        # it back. DuckDB refuses a pool larger than the machine's memory, but then the limit is never reached.
        with suppress(duckdb.InvalidInputException):
            connection.execute(f"set block_allocator_memory = '{memory}'")
        migrate(connection, path)
        define_local_day(connection, settings.timezone)
        yield connection


@contextmanager
def memory_database(timezone: str) -> Iterator[Connection]:
    with interruptible(), connect(":memory:", timezone, temp_directory="") as connection:
        migrate(connection, "memory")
        define_local_day(connection, timezone)
        yield connection
