"""causes.csv: every type and cause with its class and category, for an engineer to correct in a spreadsheet.

Each row also shows what the rules suggest. A label that differs from its suggestion is a correction, and is kept.
"""

from contextlib import suppress
from pathlib import Path
from typing import Any

import polars as pl

from schemas.columns import CAUSE_CATEGORY, OUTAGE_CLASS
from schemas.errors import RefusedFile, UsageError
from schemas.setting_checks import unknown
from schemas.settings import Limits
from schemas.source_settings import Source
from tasks.read.formats.decoding import CODE_PAGES, find_encoding
from tasks.read.formats.delimited import delimited_sheet
from tasks.read.formats.sheets import ReadContext, cell_columns
from tasks.read.values.cells import texts
from tasks.record.classes.own_labels import OwnLabel, OwnLabels, cause_key
from tasks.text import as_csv

# The number of most common causes that the file lists, besides all corrected ones. A log of free text has too many
# causes to review them all.
LISTED_CAUSES = 2000
LABELS = {"suggested_class": OUTAGE_CLASS, "suggested_category": CAUSE_CATEGORY}
COLUMNS = ("rows", "outage_type", "cause", "outage_class", "cause_category", "class_rule", *LABELS)
Row = dict[str, Any]


def _rows(path: Path) -> dict[int, Row]:
    """The file's rows by row number. A spreadsheet may have saved it with any separator and encoding."""
    if not path.exists():
        return {}
    context = ReadContext(Source(name=path.name), Limits())
    try:
        batches = list(delimited_sheet(path, find_encoding(path, CODE_PAGES), context).batches())
    except (RefusedFile, UnicodeError):
        raise UsageError(f"{path} is not CSV text. Save it as CSV, or delete it to start afresh.") from None
    if not batches:
        return {}
    cells = pl.concat(batches, how="diagonal")
    headings, *lines = pl.DataFrame([texts(cells[name]).alias(name) for name in cell_columns(cells)]).rows()
    if not {"cause", "outage_class"} <= set(headings):
        raise UsageError(
            f"{path} needs the headings cause and outage_class. Restore them, or delete it to start afresh."
        )
    return {
        number: {name: cell for name, cell in zip(headings, line) if name}
        for number, line in zip(cells["row"][1:], lines)
        if any(line)
    }


def _correction(row: Row, place: str) -> OwnLabel:
    labels = []
    for suggested, column in LABELS.items():
        label = (row.get(column.name) or "").lower().replace(" ", "_")
        if label and label not in column.values:
            raise UsageError(f"{place}: {unknown(column.name, label, column.values)}")
        labels.append(label if label and label != row.get(suggested) else None)
    return OwnLabel(*labels)


def _key(row: Row) -> str:
    return cause_key(row.get("outage_type"), row["cause"])


def read_own_labels(path: Path) -> OwnLabels:
    found = {_key(row): _correction(row, f"{path}, row {number}") for number, row in _rows(path).items()}
    return {key: correction for key, correction in found.items() if any(correction)}


def unmatched_lines(path: Path, logged: pl.DataFrame) -> list[str]:
    """Returns the quoted type and cause of each correction in causes.csv that matches no outage in `logged`."""
    corrected = {number: row for number, row in _rows(path).items() if any(_correction(row, str(path)))}
    known = set(map(_key, logged.select("outage_type", "cause").to_dicts())) if corrected else ()
    return [
        f'"{" / ".join(filter(None, (row.get("outage_type"), row["cause"])))}"'
        for row in corrected.values()
        if _key(row) not in known
    ]


def write_causes(path: Path, causes: pl.DataFrame) -> None:
    """Brings the file up to date with `causes`, the commonest first. Corrections and added columns are kept."""
    earlier = {_key(row): row for row in _rows(path).values()}
    rows: dict[str, Row] = {}
    for row in causes.to_dicts():
        if (key := _key(row)) in rows:
            rows[key]["rows"] += row["rows"]
        else:
            rows[key] = (
                earlier.get(key, {})
                | row
                | {suggested: row[column.name] for suggested, column in LABELS.items()}
            )
    for key, row in earlier.items():
        if any(_correction(row, str(path))) or any(row[name] for name in row if name not in COLUMNS):
            # The engineer's correction hides what the rules would suggest, so the row is kept as the engineer left it.
            rows[key] = row | {"rows": rows.get(key, {}).get("rows", 0)}
    names = dict.fromkeys([*COLUMNS, *(name for row in earlier.values() for name in row)], pl.String) | {
        "rows": pl.Int64
    }
    table = pl.DataFrame(list(rows.values()), schema=names).sort("rows", descending=True, maintain_order=True)
    # The byte order mark tells Excel that this is UTF-8. While Excel has the file open it cannot be replaced, so the
    # update waits for the next run.
    content = as_csv(table).encode("utf-8-sig")
    with suppress(PermissionError):
        if path.exists() and path.read_bytes() == content:
            return
        unfinished = path.with_name(f".{path.name}.partial")
        unfinished.write_bytes(content)
        unfinished.replace(path)
