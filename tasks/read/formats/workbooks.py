"""xlsx, xls and ods workbooks."""

import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from fnmatch import fnmatch
from pathlib import Path
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from schemas.errors import RefusedFile
from tasks.read.formats.sheets import ReadContext, Sheet, batch_of, number_text

# Excel shows a span of a day or more as a date in early 1900.
EXCEL_ZERO = datetime(1899, 12, 31)
MAX_CELLS = 100_000_000
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"

Merge = tuple[tuple[int, int], tuple[int, int]]


def _clock(span: timedelta) -> str:
    seconds = round(span.total_seconds())
    return f"{'-' if seconds < 0 else ''}{abs(seconds) // 3600:02}:{abs(seconds) // 60 % 60:02}:{abs(seconds) % 60:02}"


def _text(cell: object) -> str | None:
    if isinstance(cell, str):
        return cell or None
    if isinstance(cell, float):
        return number_text(cell)
    if isinstance(cell, time):
        cell = datetime.combine(EXCEL_ZERO, cell)
    if isinstance(cell, date) and cell.year <= 1900:
        cell = (cell if isinstance(cell, datetime) else datetime.combine(cell, time())) - EXCEL_ZERO
    if isinstance(cell, timedelta):
        return _clock(cell)
    if isinstance(cell, datetime) and cell.microsecond:
        # A workbook stores days as a float, so its times are a few microseconds off and must be rounded.
        cell = (cell + timedelta(milliseconds=500)).replace(microsecond=0)
    return str(cell)


def _ods_merges(content: bytes) -> dict[str, list[Merge]]:
    """calamine reports merged cells for Excel files only."""
    merges: dict[str, list[Merge]] = {}
    if not re.search(rb'rows-spanned="(?!1")', content):
        return merges
    for table in ElementTree.fromstring(content).iter(f"{TABLE}table"):
        row = 0
        for line in table.iter(f"{TABLE}table-row"):
            column = 0
            for cell in line:
                height = int(cell.get(f"{TABLE}number-rows-spanned", 1))
                if height > 1:
                    merges.setdefault(table.get(f"{TABLE}name", ""), []).append(
                        ((row, column), (row + height - 1, column))
                    )
                column += int(cell.get(f"{TABLE}number-columns-repeated", 1))
            row += int(line.get(f"{TABLE}number-rows-repeated", 1))
    return merges


def _check_extent(archive: zipfile.ZipFile, context: ReadContext) -> None:
    """A sheet is read as a full grid, so one far-off cell could exhaust memory."""
    context.check_size(
        sum(member.file_size for member in archive.infolist()), "in_memory_gib", "the unpacked workbook"
    )
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            with archive.open(name) as stream:
                extent = re.search(rb'<dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"', stream.read(4096))
            columns = (
                sum((letter - 64) * 26**place for place, letter in enumerate(extent[1][::-1]))
                if extent
                else 0
            )
            if extent and columns * int(extent[2]) > MAX_CELLS:
                raise RefusedFile(
                    f"a sheet extends to cell {(extent[1] + extent[2]).decode()}, "
                    f"over the limit of {MAX_CELLS:,} cells. "
                    "Delete its unused rows and columns."
                )


def workbook_sheets(path: Path, context: ReadContext) -> Iterator[Sheet]:
    ods_merges: dict[str, list[Merge]] = {}
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            _check_extent(archive, context)
            if "content.xml" in archive.namelist():
                ods_merges = _ods_merges(archive.read("content.xml"))
    context.check_size(path.stat().st_size, "in_memory_gib", "the workbook")
    with path.open("rb") as stream:
        workbook = CalamineWorkbook.from_filelike(stream)
    patterns = [pattern.casefold() for pattern in context.options.sheets]
    names = [
        name for name in workbook.sheet_names if any(fnmatch(name.casefold(), p) for p in patterns or ["*"])
    ]
    if not names:
        raise RefusedFile(
            f"no sheet matches sheets = {context.options.sheets}. It has {', '.join(workbook.sheet_names)}."
        )
    for name in names:
        sheet = workbook.get_sheet_by_name(name)
        context.check_width(sheet.total_width)
        rows = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
        # A cell merged downward gives its value to each of its rows.
        for (top, column), (bottom, _) in sheet.merged_cell_ranges or ods_merges.get(name, []):
            for row in rows[top + 1 : bottom + 1]:
                if column < len(row):
                    row[column] = rows[top][column]
        batch = batch_of(rows, range(1, len(rows) + 1))
        yield Sheet([batch].__iter__, name, is_optional=not patterns)
