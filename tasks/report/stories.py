"""The story of each feeder, asset and outage: as files for the report's pages, and as text for `feederlife explain`."""

import json
import re
from itertools import chain
from math import ceil
from pathlib import Path
from textwrap import shorten

import polars as pl
from rapidfuzz import process

from schemas.errors import UsageError
from schemas.names import name_key
from tasks.text import as_table, filled_columns
from warehouse.database import sql
from warehouse.publication.query import Queries

# The page loads one file of this many stories at a time, so it opens quickly however many there are.
STORIES_IN_A_FILE = 250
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
LAST_ROWS_TOLD, OUTAGES_LISTED = 24, 300_000
# These serve the pages' charts and notes, and are not told.
UNTOLD = ("Rows in the log", "Limits")


def _parts(kind: str) -> list[tuple[str, str, str]]:
    """Each one's title, note and query."""
    return re.findall(rf"-- {kind}: ([^|\n]+?)(?: \| ([^\n]+))?\n(.*?);\n", sql("stories"), re.DOTALL)


def _listing(queries: Queries, only: str | None) -> dict[str, int]:
    """How many of a feeder's outages are listed, and from how many days. A large log's pages share out
    OUTAGES_LISTED.
    """
    run = queries.run
    if only or run["outages"] <= OUTAGES_LISTED:
        return {"most_listed": LAST_ROWS_TOLD if only else OUTAGES_LISTED, "days_listed": 100_000}
    days = (run["as_of"] - run["window_start"]).days * 2 * OUTAGES_LISTED // run["outages"]
    return {"most_listed": max(OUTAGES_LISTED // max(run["feeders"], 1), 10), "days_listed": max(days, 31)}


def _rows(queries: Queries, query: str, only: str | None = None) -> pl.DataFrame:
    """A part's rows in their order, with `name` first."""
    where = "" if only is None else "where name = $only"
    return queries.query(
        f"select * exclude (place) from (from ({query}) as part(name) {where} order by all)",
        only=only,
        **_listing(queries, only),
    )


def _by_file(rows: pl.DataFrame, names: pl.Series) -> dict[int, str]:
    """Each file's share of a part, as JSON with a list for each column. `story` says whose each row is."""
    place = pl.col("name").cast(pl.Enum(names), strict=False).to_physical().cast(pl.Int64)
    cells = (pl.col(name).alias(str(number)) for number, name in enumerate(rows.columns[1:]))
    lists = (
        rows.select(*cells, story=place % STORIES_IN_A_FILE, file=place // STORIES_IN_A_FILE)
        .with_columns(pl.col(pl.Float64).round_sig_figs(5))
        .group_by("file")
        .agg(pl.all())
    )
    return dict(lists.select("file", pl.struct(pl.exclude("file")).struct.json_encode().alias("text")).rows())


def write_stories(queries: Queries, kind: str, folder: Path) -> list[str]:
    """Returns the names. The story of the one at place n is in file n // STORIES_IN_A_FILE."""
    names, parts, texts = queries.query(NAMES[kind]).to_series(), [], []
    for title, note, query in _parts(kind) if len(names) else ():
        rows = _rows(queries, query)
        parts.append({"title": title, "note": note, "columns": rows.columns[1:]})
        texts.append(_by_file(rows, names))
    for number in range(ceil(len(names) / STORIES_IN_A_FILE)):
        told = ",".join(each.get(number, "null") for each in texts)
        (folder / f"{kind}-{number}.js").write_text(
            f'receive("{kind}-{number}", [{json.dumps(parts)}, [{told}]]);', "utf-8"
        )
    return names.to_list()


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
    for kind, name in found:
        lines += [""] * bool(lines) + [f"{kind.capitalize()} {name}, as of {queries.run['as_of']}"]
        for title, _, query in (part for part in _parts(kind) if part[0] not in UNTOLD):
            rows = filled_columns(
                _rows(queries, query, name).drop("name", *UNTOLD, strict=False)
            ).with_columns(pl.col(pl.Float64).round_sig_figs(3))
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
