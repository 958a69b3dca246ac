"""The tables that people pass around, as a workbook."""

from datetime import timedelta
from pathlib import Path

import polars as pl

from schemas.errors import UsageError
from tasks.report.headline import Headline
from tasks.report.summary import by_topic, summarise
from tasks.sheets import write_sheets
from tasks.text import filled_columns, in_words
from warehouse.publication.query import Queries

SHEETS = {
    "Years": "years",
    "Feeders, last 12 months": "feeders",
    "Trend findings": "findings",
    "Events": "events",
    "Worklist": "whole_worklist",
    "Sampling schedule": "sampling_schedule",
    "Largest outages, last 12 months": "largest_outages",
    "Replacement programme": "replacement_programme",
    "Replacement budgets": "replacement_budgets",
    "Replacement plan": "replacement_plan",
    "Spares": "spares",
    "Network": "network",
    "Hours of supply": "supply",
    "Returns": "returns",
    "Targets": "targets",
    "Worst feeders": "worst_feeders",
    "Frozen periods": "frozen",
    "Restatements": "restatements",
    "Costs": "costs",
    "Projects": "projects",
    "Recloser sites": "recloser_sites",
    "Work done": "works",
    "Rejected rows": "rejections",
}
LARGEST_OUTAGES = 1000


def write_workbook(queries: Queries, title: str, path: Path) -> list[str]:
    """Writes the summary and the main tables to an Excel workbook, and returns the names of its sheets.

    A sheet with no rows is left out.
    """
    if path.suffix.lower() != ".xlsx":
        raise UsageError(f"{path} is not the name of a workbook. End it with .xlsx.")
    topics, as_of = by_topic(summarise(Headline(queries))), queries.run["as_of"]
    lines = [(topic, line) for topic, each in topics.items() for line in each]
    sheets = {"Summary": pl.DataFrame(lines, ["Topic", f"{title}, as of {in_words(as_of)}"], orient="row")}
    sheets |= {
        name: filled_columns(queries(query, since=as_of - timedelta(365), most=LARGEST_OUTAGES))
        for name, query in SHEETS.items()
    }
    # A workbook opens on its first sheet.
    sheets = {"Review": queries("review_to_fill_in")} | sheets
    sheets = {name: rows for name, rows in sheets.items() if rows.height}
    write_sheets(sheets, path)
    return list(sheets)
