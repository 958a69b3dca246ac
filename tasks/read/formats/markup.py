"""Tables in HTML, and Excel's XML workbooks. Web applications export both, often under the name .xls."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

from schemas.errors import RefusedFile
from tasks.read.formats.decoding import open_text
from tasks.read.formats.sheets import ReadContext, Sheet, batch_of, number_text

MARKUP = re.compile(r"(?i)<(?:\?|!|(?:html|head|meta|link|style|body|form|div|span|center|table|h[1-6])\b)")
EXCEL = "{urn:schemas-microsoft-com:office:spreadsheet}"
TITLES = ("caption", "h1", "h2", "h3", "h4", "h5", "h6")
LINE_BREAKS = ("br", "p", "div", "li")
UNSEEN = ("script", "style", "select")
CUT_SHORT = "it is damaged or cut short ({}). Export it again."


@dataclass
class _Grid:
    """Places cells as a spreadsheet does. A cell merged downward gives its value to each of its rows."""

    context: ReadContext
    rows: dict[int, dict[int, str | None]] = field(default_factory=dict)
    row: int = 0
    column: int = 0
    # For some columns, the text of a merged cell and its last row.
    merged: dict[int, tuple[str | None, int]] = field(default_factory=dict)

    def start_row(self, number: int | None = None) -> None:
        self.row, self.column = max(number or 0, self.row + 1), 0
        self.merged = {column: cell for column, cell in self.merged.items() if cell[1] >= self.row}
        self.rows[self.row] = {column: text for column, (text, _) in self.merged.items()}

    def add(self, text: str | None, width: int = 1, height: int = 1) -> None:
        cells = self.rows[self.row]
        while self.column in cells:
            self.column += 1
        self.context.check_width(self.column + width)
        covered = {self.column: text or None} | dict.fromkeys(range(self.column + 1, self.column + width))
        cells |= covered
        if height > 1:
            self.merged |= {column: (each, self.row + height - 1) for column, each in covered.items()}

    def sheet(self, name: str | None) -> Sheet:
        rows = [[*map(cells.get, range(max(cells, default=-1) + 1))] for cells in self.rows.values()]
        batch = batch_of(rows, list(self.rows))
        return Sheet([batch].__iter__, name, is_optional=not self.context.options.sheets)


@dataclass
class _OpenTable:
    grid: _Grid
    # The pieces of the cell that is being read, and its width and height.
    pieces: list[str] | None = None
    size: tuple[int, ...] = ()

    def end_cell(self) -> None:
        if self.pieces is not None:
            self.grid.add("".join(self.pieces).strip(" \n"), *self.size)
        self.pieces = None


def _span(written: str | None) -> int:
    digits = re.match(r"\s*([1-9]\d{0,8})", written or "")
    return int(digits[1]) if digits else 1


class _Page(HTMLParser):
    """A table within a table is a table of its own. The titles before one become its first rows."""

    def __init__(self, context: ReadContext) -> None:
        super().__init__()
        self.context = context
        self.grids: list[_Grid] = []
        self.open: list[_OpenTable] = []
        self.titles: list[str] = []
        self.in_title = self.is_unseen = False

    def _start_row(self, table: _OpenTable) -> None:
        table.end_cell()
        for title in self.titles:
            table.grid.start_row()
            table.grid.add(title.strip())
        self.titles, self.in_title = [], False
        table.grid.start_row()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        table = self.open[-1] if self.open else None
        if tag == "table":
            self.grids.append(_Grid(self.context))
            self.open.append(_OpenTable(self.grids[-1]))
        elif tag in UNSEEN:
            self.is_unseen = True
        elif table and tag == "tr":
            self._start_row(table)
        elif table and tag in ("td", "th"):
            table.end_cell()
            if not table.grid.rows:
                self._start_row(table)
            table.pieces, table.size = [], tuple(map(_span, map(dict(attrs).get, ("colspan", "rowspan"))))
        elif table and table.pieces is not None:
            table.pieces += ["\n"] * (tag in LINE_BREAKS)
        elif tag in TITLES:
            self.titles.append("")
            self.in_title = True

    def handle_endtag(self, tag: str) -> None:
        self.in_title &= tag not in TITLES
        self.is_unseen &= tag not in UNSEEN
        if self.open and tag in ("td", "th", "tr", "table"):
            (self.open.pop() if tag == "table" else self.open[-1]).end_cell()

    def handle_data(self, data: str) -> None:
        text = "" if self.is_unseen else re.sub(r"[ \t\n\f]+", " ", data)
        if self.in_title:
            self.titles[-1] += text
        elif self.open and (pieces := self.open[-1].pieces) is not None:
            pieces.append(text)


def _html_tables(text: str, context: ReadContext) -> dict[str, _Grid]:
    page = _Page(context)
    try:
        page.feed(text)
    except AssertionError as error:
        # That is how Python's parser reports a broken declaration.
        raise RefusedFile(CUT_SHORT.format(error)) from None
    if page.open:
        raise RefusedFile(CUT_SHORT.format("a table has no end"))
    return {f"table {number}": grid for number, grid in enumerate(page.grids, 1) if grid.rows}


def _excel_text(data: ElementTree.Element | None) -> str | None:
    if data is None:
        return None
    text, kind = "".join(data.itertext()), data.get(f"{EXCEL}Type")
    if kind == "Number" and re.fullmatch(r"-?\d+\.\d+(?:[eE][+-]?\d+)?", text):
        return number_text(float(text))
    if kind == "Boolean":
        return str(text == "1")
    return text


def _excel_grid(worksheet: ElementTree.Element, context: ReadContext) -> _Grid:
    grid = _Grid(context)
    for row in worksheet.iter(f"{EXCEL}Row"):
        grid.start_row(int(row.get(f"{EXCEL}Index", 0)))
        for cell in row.iterfind(f"{EXCEL}Cell"):
            grid.column = max(grid.column, int(cell.get(f"{EXCEL}Index", 0)) - 1)
            size = (1 + int(cell.get(f"{EXCEL}Merge{way}", 0)) for way in ("Across", "Down"))
            grid.add(_excel_text(cell.find(f"{EXCEL}Data")), *size)
    return grid


def _excel_tables(text: str, context: ReadContext) -> dict[str, _Grid]:
    try:
        worksheets = ElementTree.fromstring(text.lstrip()).iter(f"{EXCEL}Worksheet")
    except ElementTree.ParseError as error:
        raise RefusedFile(CUT_SHORT.format(error)) from None
    return {
        each.get(f"{EXCEL}Name", f"sheet {number}"): _excel_grid(each, context)
        for number, each in enumerate(worksheets, 1)
    }


def markup_sheets(path: Path, encoding: tuple[str, str], context: ReadContext) -> Iterator[Sheet]:
    context.check_size(path.stat().st_size, "in_memory_gib", "the document")
    with open_text(path, encoding) as stream:
        text = stream.read()
    is_excel = re.search(rf"<(?:\w+:)?Workbook\s[^>]*{EXCEL[1:-1]}", text[:4096])
    tables = (_excel_tables if is_excel else _html_tables)(text, context)
    if not tables:
        raise RefusedFile("it is a web page or XML with no table. Export it as CSV or xlsx.")
    for name in context.chosen_sheets(list(tables)):
        yield tables[name].sheet(name if is_excel or len(tables) > 1 else None)
