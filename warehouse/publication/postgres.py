"""Copies the publication to PostgreSQL in one transaction."""

import hashlib
import os
import re
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

import polars as pl

from schemas.columns import Table
from schemas.errors import FeederlifeError
from schemas.project import Project
from schemas.secrets import without_secrets
from schemas.tables import TABLES
from schemas.views import VIEWS
from warehouse.database import sql
from warehouse.publication.postgres_rows import prepare_record, update_rows

if TYPE_CHECKING:
    from psycopg import Cursor

TYPES = {"VARCHAR": "text", "DOUBLE": "double precision", "DOUBLE[]": "double precision[]"}
TIMEOUTS = {"connect_timeout": 15, "tcp_user_timeout": 120_000}
LOCK_TIMEOUT = "60s"
# The default deadline for the copy is LEAST_SECONDS, plus the time that its rows take at this very low speed.
LEAST_SECONDS = 120
SLOWEST_ROWS_A_SECOND = 5000


class PostgresError(FeederlifeError):
    pass


def _is_replicated(cursor: "Cursor", schema: str, table: Table) -> bool:
    return bool(
        cursor.execute(
            "select from pg_publication_tables where (schemaname, tablename) = (%s, %s)", [schema, table.name]
        ).rowcount
    )


def _prepare(cursor: "Cursor", schema: str, table: Table) -> bool:
    """Creates the table or adds its missing columns, and returns whether any column was added.

    No table or column is ever dropped, so grants and users' own views survive.
    """
    from psycopg.sql import SQL, Identifier

    target = Identifier(schema, table.name)
    cursor.execute(SQL("create table if not exists {} ()").format(target))
    cursor.execute(SQL("select * from {} limit 0").format(target))
    present = {column.name for column in cursor.description or ()}
    for column in table.columns:
        if column.name not in present:
            kind = SQL(TYPES.get(column.type, column.type))
            cursor.execute(
                SQL("alter table {} add column {} {}").format(target, Identifier(column.name), kind)
            )
    # PostgreSQL refuses to delete from a replicated table that has no primary key, unless it has a replica identity.
    lacks_identity = (
        "select from pg_class where oid = %s::regclass and relreplident = 'd' and oid not in (select "
        "indrelid from pg_index where indisprimary)"
    )
    if cursor.execute(lacks_identity, [target.as_string(cursor)]).rowcount and _is_replicated(
        cursor, schema, table
    ):
        cursor.execute(SQL("alter table {} replica identity full").format(target))
    _comment(cursor, schema, table, "table", table.description)
    return not present.issuperset(table.names)


def _comment(cursor: "Cursor", schema: str, table: Table, kind: str, text: str) -> None:
    from psycopg.sql import SQL, Identifier

    target = Identifier(schema, table.name)
    current = (
        "select attname, col_description(attrelid, attnum), obj_description(attrelid, "
        "'pg_class') from pg_attribute"
    )
    found = cursor.execute(f"{current} where attrelid = %s::regclass", [target.as_string(cursor)]).fetchall()
    statements = [
        SQL("comment on column {} is {}").format(Identifier(schema, table.name, c.name), c.description)
        for c in table.columns
        if (c.name, c.description, text) not in found
    ]
    if statements:
        cursor.execute(
            SQL("; ").join([SQL("comment on {} {} is {}").format(SQL(kind), target, text), *statements])
        )


def _prepare_view(cursor: "Cursor", schema: str, view: Table) -> None:
    """Replaces the view only if its SQL has changed, because a replacement must wait for the view's readers.

    The view's comment holds a hash of its SQL.
    """
    from psycopg.sql import SQL, Identifier

    query, target = sql(f"views/{view.name}"), Identifier(schema, view.name)
    text = f"{view.description} Definition {hashlib.sha256(query.encode()).hexdigest()[:8]}."
    if cursor.execute(
        "select obj_description(to_regclass(%s), 'pg_class')", [target.as_string(cursor)]
    ).fetchone() != (text,):
        cursor.execute(
            SQL("set local search_path = {}; create or replace view {} as {}").format(
                Identifier(schema), target, SQL(query)
            )
        )
        _comment(cursor, schema, view, "view", text)


def _is_another_projects(cursor: "Cursor", schema: str, project: Project) -> bool:
    """Whether the schema holds the tables of another project.

    A project is identified by the time of its first run, which stays the same after a move, a restore or an upgrade.
    """
    from psycopg.sql import SQL, Identifier

    # Two projects that publish at the same moment must not both find the schema empty.
    cursor.execute("select pg_advisory_xact_lock(hashtext(%s))", [f"feederlife {schema}"])
    runs = Identifier(schema, "pipeline_runs")
    if cursor.execute("select to_regclass(%s)", [runs.as_string(cursor)]).fetchone() == (None,):
        return False
    theirs = cursor.execute(SQL("select started_at from {} order by run_id limit 1").format(runs)).fetchone()
    ours = pl.scan_parquet(project.published / "parquet" / "pipeline_runs.parquet", glob=False)
    first = ours.sort("run_id").select(pl.col("started_at").dt.convert_time_zone("UTC").first()).collect()
    return theirs is not None and theirs != first.row(0)


@contextmanager
def _deadline(descriptor: int, seconds: float, is_late: threading.Event) -> Iterator[None]:
    """Shuts down the socket after `seconds`, because a stalled server does not apply its own timeouts."""
    with socket.fromfd(descriptor, socket.AF_INET, socket.SOCK_STREAM) as line:

        def cut() -> None:
            is_late.set()
            with suppress(OSError):
                line.shutdown(socket.SHUT_RDWR)

        timer = threading.Timer(seconds, cut)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()


def publish_to_postgres(project: Project, names: list[str]) -> None:
    variable, schema = project.settings.publish.postgres_url_env, project.settings.publish.postgres_schema
    assert variable
    unchanged = "PostgreSQL keeps its last publication"
    if not os.environ.get(variable):
        raise PostgresError(
            f"{unchanged}: the environment variable {variable} is not set. Put the database's URL in it."
        )
    try:
        import psycopg
        from psycopg.conninfo import conninfo_to_dict
        from psycopg.sql import SQL, Identifier
    except ImportError:
        raise PostgresError(
            f"{unchanged}: its driver is missing. Install feederlife's [postgres] extra."
        ) from None
    try:
        address = conninfo_to_dict(os.environ[variable])
    except psycopg.Error:
        address = None
    # Check the URL here, so that no password leaks. The driver's error would quote a malformed URL, and the driver
    # would read part of a password that contains @ or / as a host name.
    if (
        address is None
        or "@" in f"{address.get('host')}{address.get('dbname')}"
        or re.search(r"[^\d,]", str(address.get("port", "")))
    ):
        raise PostgresError(
            f"{unchanged}: {variable} is not a URL like postgresql://user:password@host/database. In a password, "
            "write @ as %40, / as %2F, ? as %3F and % as %25."
        )
    tables = {
        name: pl.scan_parquet(project.published / "parquet" / f"{name}.parquet", glob=False) for name in names
    }
    size = sum(rows.select(pl.len()).collect().item() for rows in tables.values())
    seconds = (
        project.settings.publish.postgres_deadline_seconds or LEAST_SECONDS + size / SLOWEST_ROWS_A_SECOND
    )
    is_late = threading.Event()
    try:
        with (
            psycopg.connect(**{**TIMEOUTS, **address}) as connection,  # type: ignore[arg-type]
            _deadline(connection.fileno(), seconds, is_late),
            connection.cursor() as cursor,
        ):
            cursor.execute(SQL("set local lock_timeout = {}").format(LOCK_TIMEOUT))
            if _is_another_projects(cursor, schema, project):
                raise PostgresError(
                    f'{unchanged}: the schema "{schema}" holds the tables of another project. Give this project its '
                    "own schema, with publish.postgres_schema in feederlife.toml. If this project is meant to "
                    "replace the other, first delete all rows of the table pipeline_runs in that schema."
                )
            # Even "if not exists" needs the right to create schemas, which a careful administrator withholds.
            if not cursor.execute("select from pg_namespace where nspname = %s", [schema]).rowcount:
                cursor.execute(SQL("create schema {}").format(Identifier(schema)))
            prepare_record(cursor, schema)
            for name, rows in tables.items():
                update_rows(
                    cursor, schema, TABLES[name], rows, has_new_columns=_prepare(cursor, schema, TABLES[name])
                )
            for view in VIEWS.values() if set(names) == set(TABLES) else ():
                _prepare_view(cursor, schema, view)
            connection.commit()
    except psycopg.Error as error:
        if is_late.is_set():
            raise PostgresError(
                f"{unchanged}: the copy was not done in {seconds:,.0f} seconds. Check the server, or raise "
                "publish.postgres_deadline_seconds; the next run tries again."
            ) from None
        words = str(error).partition("\n")[0].replace(str(address.get("password") or "\0"), "***")
        detail = " ".join(without_secrets(words, project.settings).split())
        raise PostgresError(
            f"{unchanged}: {detail}. Check the server and {variable}; the next run tries again."
        ) from None
