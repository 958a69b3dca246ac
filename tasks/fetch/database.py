"""Runs a source's query through SQLAlchemy, read-only and within its time limits."""

import re
import threading
import time
from collections.abc import Generator, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from queue import Empty, Queue
from typing import Any

import sqlalchemy as sa

from schemas.source_settings import SINCE, Source
from tasks.fetch.remote import PassingFault, UnreachableSource, secrets_of

BATCH_ROWS = 20_000
# The statement that makes a session read-only in each database. A rollback is not enough, because some of them commit a
# change of schema at once.
READ_ONLY = {
    "postgresql": "set transaction read only",
    "sqlite": "pragma query_only = on",
    "mysql": "set session transaction read only",
    "mariadb": "set session transaction read only",
}
DRIVERS = {
    "postgresql": "feederlife's [postgres] extra, and begin the url with postgresql+psycopg://",
    "mysql": "the package pymysql, and begin the url with mysql+pymysql://",
    "mariadb": "the package pymysql, and begin the url with mariadb+pymysql://",
    "oracle": "the package oracledb, and begin the url with oracle+oracledb://",
    "mssql": "the package pyodbc with Microsoft's ODBC driver, and begin the url with mssql+pyodbc://",
}
# Matches the message of a refused login. Drivers raise the same exception for that and for a server that is down.
REFUSED_LOGIN = re.compile(
    "authenticat|password|denied|login failed|does not exist|unknown database|pg_hba|certificate",
    re.IGNORECASE,
)
BUSY = re.compile("is locked|deadlock|conflict with recovery", re.IGNORECASE)

# The names of the columns, and some of the rows.
Batch = tuple[list[str], Sequence[Sequence[Any]]]


def _words(error: BaseException, source: Source) -> str:
    """Returns the first line of the driver's error message, with secrets removed."""
    text = str(getattr(error, "orig", None) or error)
    for option, secret in secrets_of(source).items():
        if secret and option != "username":
            text = text.replace(secret, "***")
    return text.strip().partition("\n")[0][:300].rstrip(".")


def _engine(source: Source, root: Path) -> sa.Engine:
    options = source.options | secrets_of(source)
    login: dict[str, Any] = {name: options.pop(name) for name in ("username", "password") if name in options}
    try:
        url = sa.make_url(source.location).set(**login)
        if url.get_backend_name() == "sqlite" and "uri" not in url.query:
            # Check that the file exists, because SQLite would otherwise create an empty one.
            if not (path := root / Path(url.database or "").expanduser()).is_file():
                raise UnreachableSource(f"there is no database file {path}. Correct its url.")
            url = url.set(database=str(path))
        return sa.create_engine(url, connect_args=options, poolclass=sa.NullPool)
    except ImportError as error:
        remedy = DRIVERS.get(url.get_backend_name(), "that package")
        raise UnreachableSource(
            f"its database driver is missing ({error}). In Feederlife's environment, install {remedy}."
        ) from None
    except (sa.exc.ArgumentError, ValueError) as error:
        raise UnreachableSource(
            f"SQLAlchemy cannot use its url ({_words(error, source)}). Write it like postgresql://user@host/database. "
            f"The dialects are {', '.join(sorted({*READ_ONLY, *DRIVERS}))}, and any that you install."
        ) from None


def _statement(source: Source, since: datetime) -> sa.TextClause:
    # Add a space after :since, so that SQLAlchemy still finds the parameter in PostgreSQL's :since::date.
    statement = sa.text(SINCE.sub(":since ", source.query or ""))
    if unknown := set(statement.compile().params) - {"since"}:
        raise UnreachableSource(
            f"its query has the parameter :{min(unknown)}, and only :since is set. Remove it, "
            "or write a colon that is plain text as \\:."
        )
    return (
        statement.bindparams(sa.bindparam("since", since, sa.DateTime))
        if source.is_incremental
        else statement
    )


class _Fetcher(threading.Thread):
    """Runs the query in a background thread. A driver may never return, so the run can abandon this thread."""

    def __init__(self, engine: sa.Engine, statement: sa.TextClause, source: Source) -> None:
        super().__init__(daemon=True)
        self.engine, self.statement, self.source = engine, statement, source
        # None follows the last batch.
        self.results: Queue[Batch | Exception | None] = Queue(1)
        self.is_abandoned = False
        self.driver_connection: Any = None

    def _fetch(self, connection: sa.Connection) -> None:
        self.driver_connection = connection.connection.driver_connection
        if read_only := READ_ONLY.get(connection.dialect.name):
            connection.exec_driver_sql(read_only)
        if getattr(connection.dialect, "is_mariadb", False):
            # MariaDB's drivers cannot cancel a query, so the server must enforce the deadline.
            connection.exec_driver_sql(f"set max_statement_time = {self.source.deadline_seconds:f}")
        result = connection.execution_options(yield_per=BATCH_ROWS).execute(self.statement)
        names = list(result.keys())
        self.results.put((names, result.fetchmany(BATCH_ROWS)))
        while not self.is_abandoned and (rows := result.fetchmany(BATCH_ROWS)):
            self.results.put((names, rows))

    def _explained(self, error: Exception) -> UnreachableSource:
        words = _words(error, self.source)
        if self.driver_connection is None:
            is_passing = isinstance(error, sa.exc.DBAPIError) and not REFUSED_LOGIN.search(words)
            return (PassingFault if is_passing else UnreachableSource)(
                f"no connection was made ({words}). Check its url and credentials, and that the server is up."
            )
        if getattr(error, "connection_invalidated", False) or BUSY.search(words):
            return PassingFault(f"its query was broken off ({words}). The next run tries again.")
        return UnreachableSource(
            f"its query failed ({words}). Correct the query: it must be one SELECT that this user may run."
        )

    def run(self) -> None:
        try:
            # Leaving the block rolls the transaction back.
            with self.engine.connect() as connection:
                self._fetch(connection)
            outcome = None
        except Exception as error:
            outcome = self._explained(error)
        if not self.is_abandoned:
            self.results.put(outcome)

    def _cancel(self) -> None:
        # psycopg and oracledb have cancel(), and SQLite has interrupt().
        for method in ("cancel", "interrupt"):
            with suppress(Exception):
                getattr(self.driver_connection, method)()

    def abandon(self) -> None:
        self.is_abandoned = True
        with suppress(Empty):
            self.results.get_nowait()
        # Cancel in another thread, because the cancel request would also hang if the server has stalled.
        (canceller := threading.Thread(target=self._cancel, daemon=True)).start()
        canceller.join(1)


def query_batches(source: Source, root: Path, since: datetime) -> Generator[Batch, None, None]:
    """Yields the query's whole result in batches, or raises an error. The first batch may have no rows."""
    statement = _statement(source, since)
    fetcher = _Fetcher(_engine(source, root), statement, source)
    deadline = time.monotonic() + source.deadline_seconds
    fetcher.start()
    try:
        while (left := deadline - time.monotonic()) > 0:
            try:
                result = fetcher.results.get(timeout=min(left, source.timeout_seconds))
            except Empty:
                if left <= source.timeout_seconds:
                    break
                raise PassingFault(
                    f"the database was silent for {source.timeout_seconds:g} seconds. Check that the server is up. "
                    "If the query is slow, raise timeout_seconds."
                ) from None
            if result is None:
                return
            if isinstance(result, Exception):
                raise result
            yield result
        raise UnreachableSource(
            f"its query did not finish within {source.deadline_seconds:g} seconds, so none of it was loaded. "
            "Fetch fewer rows with :since, or raise deadline_seconds."
        )
    except BaseException:
        fetcher.abandon()
        raise
