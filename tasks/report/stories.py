"""The story of each feeder, asset and outage: as files for the report's pages, and as text for `feederlife explain`."""

import json
from collections.abc import Callable
from datetime import timedelta
from itertools import chain
from math import ceil
from pathlib import Path
from textwrap import shorten

import polars as pl
from rapidfuzz import process

from schemas.errors import UsageError
from schemas.names import name_key
from tasks.text import as_table, filled_columns, in_words
from warehouse.database import named_queries
from warehouse.publication.query import Queries

# The page loads one file of this many stories at a time, so it opens quickly however many there are.
STORIES_IN_A_FILE = 250
OUTAGES_IN_A_FILE = 1000
# The search finds this many of the latest outages by their id, and every earlier one that has a story.
OUTAGES_FOUND = 100_000
# A feeder's chart has a bar for each month, or for each quarter if the log is longer than this.
LONGEST_BY_MONTH = timedelta(3 * 366)
NAMES = {
    "feeder": "select feeder from feeders order by all",
    "asset": "select asset_id from maintenance_worklist order by all",
    "event": "select event_id from outage_events order by all",
}
OUTAGE_KEYS = """
select outage_key
from (select outage_key, outage_id, started_at from outages union all select outage_key, outage_id, started_at
from outage_versions)
where lower($wanted) in (outage_key, lower(outage_id))
group by outage_key
order by max(started_at) desc, outage_key
limit 50
"""
# The largest number of rows that `feederlife explain` shows in one table of a feeder, asset or event.
LAST_ROWS_TOLD = 24
# The number of outages that all the feeders' pages together may list.
OUTAGES_LISTED = 300_000
# These parts and columns feed the pages' charts and notes. `feederlife explain` does not print them.
UNTOLD = ("Rows in the log", "Limits", "Supply each day")


def _parts(kind: str) -> list[tuple[str, str, str]]:
    """Returns the title, the note and the SQL of each section of a story, such as the page about one feeder."""
    named = named_queries(f"stories/{kind}")
    return [(title, query.note, query.text) for title, query in named.items()]


def _listing(queries: Queries, only: str | None) -> dict[str, int]:
    """How many of a feeder's outages are listed, and from how many of the latest days.

    In a large log, the limit OUTAGES_LISTED is divided among the feeders.
    """
    run = queries.run
    if only or run["outages"] <= OUTAGES_LISTED:
        return {"most_listed": LAST_ROWS_TOLD if only else OUTAGES_LISTED, "days_listed": 100_000}
    days = (run["as_of"] - run["window_start"]).days * 2 * OUTAGES_LISTED // run["outages"]
    return {"most_listed": max(OUTAGES_LISTED // max(run["feeders"], 1), 10), "days_listed": max(days, 31)}


def months_in_a_bar(queries: Queries) -> int:
    return 3 if queries.run["as_of"] - queries.run["window_start"] > LONGEST_BY_MONTH else 1


def _rows(queries: Queries, query: str, only: str | None = None) -> pl.DataFrame:
    """Runs the query of one section of a story, and returns its rows in order.

    The first column, `name`, says which feeder, asset, event or outage a row is about. `only` keeps just one name.
    """
    where = "" if only is None else "where name = $only"
    return queries.query(
        f"select * exclude (place) from (from ({query}) as part(name) {where} order by all)",
        only=only,
        most=OUTAGES_FOUND,
        months_in_a_bar=months_in_a_bar(queries),
        **_listing(queries, only),
    )


def _by_file(rows: pl.DataFrame, names: pl.Series, in_a_file: int) -> dict[int, str]:
    """Splits a part's rows among the story files, as JSON with a list for each column.

    `story` is the position, within its file, of the story that a row belongs to.
    """
    place = pl.col("name").cast(pl.Enum(names), strict=False).to_physical().cast(pl.Int64)
    cells = (pl.col(name).alias(str(number)) for number, name in enumerate(rows.columns[1:]))
    lists = (
        rows.select(*cells, story=place % in_a_file, file=place // in_a_file)
        .with_columns(pl.col(pl.Float64).round_sig_figs(7))
        .group_by("file")
        .agg(pl.all())
    )
    return dict(lists.select("file", pl.struct(pl.exclude("file")).struct.json_encode().alias("text")).rows())


def _write_files(
    kind: str, names: pl.Series, rows_of: Callable[[str], pl.DataFrame], in_a_file: int, folder: Path
) -> None:
    """Writes the story files. The story of the name at position n goes in file n // `in_a_file`.

    `rows_of` runs the query of one part.
    """
    parts, texts = [], []
    for title, note, query in _parts(kind) if len(names) else ():
        rows = rows_of(query)
        parts.append({"title": title, "note": note, "columns": rows.columns[1:]})
        texts.append(_by_file(rows, names, in_a_file))
    for number in range(ceil(len(names) / in_a_file)):
        told = ",".join(each.get(number, "null") for each in texts)
        own = json.dumps(names.slice(number * in_a_file, in_a_file).to_list())
        (folder / f"{kind}-{number}.js").write_text(
            f'receive("{kind}-{number}", [{json.dumps(parts)}, [{told}], {own}]);', "utf-8"
        )


def write_stories(queries: Queries, kind: str, folder: Path) -> list[str]:
    """Writes the data for the page ("story") about each feeder, asset or event, and returns their names."""
    names = queries.query(NAMES[kind]).to_series()
    _write_files(kind, names, lambda query: _rows(queries, query), STORIES_IN_A_FILE, folder)
    return names.to_list()


def write_outage_stories(queries: Queries, folder: Path) -> list[str]:
    """Writes the outages' stories. Outages that share an id share a page.

    There are too many ids to list, so this returns only the first id in each file.
    """
    told = (
        queries("told_outages", most=OUTAGES_FOUND).with_columns(pl.col("name").str.to_lowercase()).unique()
    )
    names = told["name"].unique().sort()

    def rows_of(query: str) -> pl.DataFrame:
        own = (
            f"with outages as (from main.outages semi join (@told_outages) using (outage_key)) from ({query})"
        )
        rows = _rows(queries, own).rename({"name": "outage_key"})
        return told.join(rows, on="outage_key", maintain_order="right").drop("outage_key")

    _write_files("outage", names, rows_of, OUTAGES_IN_A_FILE, folder)
    return names.gather_every(OUTAGES_IN_A_FILE).to_list()


def explain(queries: Queries, wanted: str, width: int) -> list[str]:
    names = {kind: queries.query(query).to_series().to_list() for kind, query in NAMES.items()}
    found = [(kind, name) for kind in names for name in names[kind] if name_key(name) == name_key(wanted)]
    found += [("outage", key) for key in queries.query(OUTAGE_KEYS, wanted=wanted.strip()).to_series()]
    if not found:
        close = [
            name
            for name, *_ in process.extract(
                wanted, [*chain(*names.values())], processor=str.casefold, limit=5, score_cutoff=60
            )
        ]
        hint = (
            f"Did you mean {', '.join(close)}?" if close else 'List them with: feederlife sql "from feeders"'
        )
        raise UsageError(
            f'no feeder, asset in service, event or outage is called "{shorten(wanted, 80)}". {hint}'
        )
    lines: list[str] = []
    number = pl.col(pl.Float64)
    for kind, name in found:
        lines += [""] * bool(lines) + [f"{kind.capitalize()} {name}, as of {in_words(queries.run['as_of'])}"]
        for title, _, query in (part for part in _parts(kind) if part[0] not in UNTOLD):
            rows = filled_columns(
                _rows(queries, query, name).drop("name", *UNTOLD, strict=False)
            ).with_columns(
                pl.when(number.abs() < 1000)
                .then(number.round_sig_figs(4))
                .otherwise(number.round())
                .name.keep()
            )
            if title == "Course":
                rows = rows.gather_every(ceil(rows.height / LAST_ROWS_TOLD))
            rows = (
                rows.head(LAST_ROWS_TOLD)
                if title in ("Assets", "Outages")
                else rows
                if kind == "outage"
                else rows.tail(LAST_ROWS_TOLD)
            )
            lines += ["", title, as_table(rows, "  ", width)] if rows.height else []
    return lines
