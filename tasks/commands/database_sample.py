"""Fetches a query's result for `init` and `check`, which then treat it as a sample file."""

import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from schemas.errors import UsageError
from schemas.project import parse_toml
from schemas.settings import Limits
from schemas.source_settings import DATABASE_URL, Source
from tasks.fetch.query_result import write_result
from tasks.fetch.remote import UnreachableSource, with_retries


def database_settings(
    url: str | None, query: str | None, password_env: str | None
) -> dict[str, object] | None:
    """A source's settings from the command line. None if that names no database."""
    if not query:
        if password_env or DATABASE_URL.match(url or ""):
            raise UsageError('a database needs a query. Add one, such as --query "select * from outages".')
        return None
    if not url or "://" not in url:
        raise UsageError(
            "--query needs a database URL in place of the file, such as postgresql://user@host/database."
        )
    # A run would look for a relative path in the project's folder.
    if (file := re.fullmatch(r"(sqlite[+\w]*:///)([^?]+)", url)) and not Path(file[2]).is_absolute():
        url = file[1] + Path(file[2]).expanduser().resolve().as_posix()
    return {"url": url, "query": query} | (
        {"credentials": {"password": password_env}} if password_env else {}
    )


def database_source(database: Mapping[str, object]) -> Source:
    try:
        return parse_toml(Source, "", "the database", name="database", **database)
    except UsageError as error:
        raise UsageError(str(error).replace("under [sources.credentials]", "with --password-env")) from None


@contextmanager
def fetched(source: Source, root: Path, limits: Limits) -> Iterator[Path]:
    """A temporary file with all the rows that a first run would fetch."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "query"
        try:
            with_retries(source, lambda: write_result(source, root, path, limits))
        except UnreachableSource as error:
            raise UnreachableSource(f"the database could not be read: {error}") from None
        yield path
