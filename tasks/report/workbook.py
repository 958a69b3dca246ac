"""The tables that people pass around, as a workbook."""

from datetime import timedelta
from pathlib import Path

import polars as pl
import xlsxwriter

from schemas.errors import UsageError
from tasks.report.summary import summarise
from tasks.text import filled_columns
from warehouse.publication.query import Findings

SHEETS = {
    "Years": "years",
    "Feeders, last 12 months": "feeders",
    "Trend findings": "findings",
    "Worklist": "whole_worklist",
    "Largest outages, last 12 months": "largest_outages",
    "Network": "network",
    "Hours of supply": "supply",
    "Returns": "returns",
    "Targets": "targets",
    "Worst feeders": "worst_feeders",
    "Costs": "costs",
    "Projects": "projects",
    "Recloser sites": "recloser_sites",
    "Work done": "works",
    "Rejected rows": "rejections",
}
LARGEST_OUTAGES, MOST_ROWS, WIDEST = 1000, 1_000_000, 90
AS_TEXT = {"strings_to_formulas": False, "strings_to_urls": False, "strings_to_numbers": False}


def _write_sheet(book: xlsxwriter.Workbook, title: str, rows: pl.DataFrame) -> None:
    sheet, heading = (
        book.add_worksheet(title),
        book.add_format({"bold": True, "bg_color": "#dde3e9", "text_wrap": True, "valign": "top"}),
    )
    for place, column in enumerate(rows.head(MOST_ROWS)):
        is_text = column.dtype == pl.String
        style = (
            "@"
            if is_text
            else "yyyy-mm-dd"
            if column.dtype == pl.Date
            else "#,##0.00"
            if column.dtype.is_float()
            else "#,##0"
        )
        cells = book.add_format({"num_format": style, "text_wrap": is_text, "valign": "top"})
        longest = max(map(len, column.drop_nulls()), default=0) if is_text else 0
        sheet.set_column(place, place, min(max(longest + 2, 16), WIDEST))
        sheet.write_string(0, place, column.name, heading)
        for row, value in enumerate(column, 1):
            if value is not None:
                (sheet.write_string if is_text else sheet.write)(row, place, value, cells)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, min(rows.height, MOST_ROWS), rows.width - 1)


def write_workbook(findings: Findings, title: str, path: Path) -> list[str]:
    """Returns the names of its sheets. One with no rows is left out."""
    if path.suffix.lower() != ".xlsx":
        raise UsageError(f"{path} is not the name of a workbook. End it with .xlsx.")
    summary, as_of = summarise(findings), findings.run["as_of"]
    topics = {
        "Caution": summary.cautions,
        "Overview": summary.overview,
        "What changed": summary.changes,
        "What to do": summary.to_do,
        "Warning": summary.warnings,
    }
    lines = [(topic, line) for topic, each in topics.items() for line in each]
    sheets = {"Summary": pl.DataFrame(lines, ["Topic", f"{title}, as of {as_of}"], orient="row")}
    sheets |= {
        name: filled_columns(findings(query, since=as_of - timedelta(365), most=LARGEST_OUTAGES))
        for name, query in SHEETS.items()
    }
    sheets["Review"] = findings("review_to_fill_in")
    sheets = {name: rows for name, rows in sheets.items() if rows.height}
    with path.open("wb") as stream, xlsxwriter.Workbook(stream, AS_TEXT) as book:
        for name, rows in sheets.items():
            _write_sheet(book, name, rows)
    return list(sheets)
