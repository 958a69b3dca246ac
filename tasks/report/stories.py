"""The story of each feeder and asset: as files for the report's pages, and as text for `feederlife explain`."""

import json
import re
from pathlib import Path
from textwrap import shorten

import polars as pl
from rapidfuzz import process

from schemas.errors import UsageError
from schemas.names import name_key
from tasks.report.text import as_table, filled_columns
from warehouse.database import sql
from warehouse.publication.query import Findings

# The page loads one file of this many stories at a time, so it opens quickly however many there are.
STORIES_IN_A_FILE = 250
NAMES = {
    "feeder": "select feeder from feeders order by all",
    "asset": "select asset_id from maintenance_worklist order by all",
}
LAST_ROWS_TOLD = 24


def _parts(kind: str) -> dict[str, str]:
    return dict(re.findall(rf"-- {kind}: ([^\n]+)\n(.*?);\n", sql("stories"), re.DOTALL))


def _rows(findings: Findings, query: str, only: str | None = None) -> pl.DataFrame:
    """A part's rows in their order, with `name` first."""
    where = "" if only is None else "where name = $only"
    return findings.query(
        f"select * exclude (place) from (from ({query}) as part(name) {where} order by all)", only=only
    )


def write_stories(findings: Findings, kind: str, folder: Path) -> list[str]:
    """Returns the names. The story of the one at place n is in file n // STORIES_IN_A_FILE."""
    stories, parts = findings.query(NAMES[kind]).rename(lambda _: "name"), []
    for title, query in _parts(kind).items() if stories.height else ():
        rows = _rows(findings, query).with_columns(pl.col(pl.Float64).round_sig_figs(5))
        numbered = pl.struct(pl.col(name).alias(str(place)) for place, name in enumerate(rows.columns[1:]))
        texts = (
            rows.select("name", numbered.struct.json_encode().alias(title))
            .group_by("name")
            .agg(title)
            .with_columns(pl.col(title).list.join(","))
        )
        stories = stories.join(texts, on="name", how="left", maintain_order="left")
        parts.append({"title": title, "columns": rows.columns[1:]})
    for number, some in enumerate(stories.iter_slices(STORIES_IN_A_FILE)):
        told = some.select(
            pl.concat_str(pl.exclude("name").fill_null(""), separator="],[").str.join("]],[[")
        ).item()
        (folder / f"{kind}-{number}.js").write_text(
            f'receiveStories("{kind}-{number}", {json.dumps(parts)}, [[[{told}]]]);', "utf-8"
        )
    return stories["name"].to_list()


def explain(findings: Findings, wanted: str, width: int) -> list[str]:
    names = {kind: findings.query(query).to_series().to_list() for kind, query in NAMES.items()}
    found = [(kind, name) for kind in names for name in names[kind] if name_key(name) == name_key(wanted)]
    if not found:
        close = [
            name
            for name, *_ in process.extract(
                wanted, names["feeder"] + names["asset"], processor=str.casefold, limit=5, score_cutoff=60
            )
        ]
        hint = (
            f"Did you mean {', '.join(close)}?" if close else 'List them with: feederlife sql "from feeders"'
        )
        raise UsageError(f'no feeder, and no asset in service, is called "{shorten(wanted, 80)}". {hint}')
    lines = []
    for kind, name in found:
        lines.append(f"{kind.capitalize()} {name}, as of {findings.run['as_of']}")
        for title, query in _parts(kind).items():
            rows = filled_columns(_rows(findings, query, name).drop("name")).with_columns(
                pl.col(pl.Float64).round_sig_figs(3)
            )
            rows = rows.head(LAST_ROWS_TOLD) if title == "Assets" else rows.tail(LAST_ROWS_TOLD)
            lines += ["", title, as_table(rows, "  ", width)] if rows.height else []
    return lines
