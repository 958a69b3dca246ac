"""What a workbook's sheets are: one for each feeder or substation, or hidden."""

import re
from itertools import combinations

from schemas.questions import Choice
from schemas.settings import SHEET_NAME, ReadOptions
from tasks.read.formats.sheets import Sheet
from tasks.read.layout.model import UNNAMED, Layout
from tasks.read.layout.words import ideas, words
from tasks.read.values.dates import MONTHS

# Such names divide a log by time or by class, or are a spreadsheet's own.
NO_PLACE = re.compile(
    r"(?i)^[\W\d]*$|(?:19|20)\d\d|shed|\bl/?s\b|^\d+ ?kv$|\b(?:copy|old|new|rev\w*)\W*\d*\W*$"
    r"|^(?:sheet|feuil|planilha|plan|hoja|tabelle|table|page|part|data|log|export|q|w|wk|h)[\W\d]*$"
)
DIVISIONS = {"calendar", "date", "planned", "unplanned", "event", "permit", "work", "total"}


def _may_be_a_place(name: str) -> bool:
    has_month = any(word.rstrip("0123456789") in MONTHS for word in words(name))
    return not (NO_PLACE.search(name) or has_month or ideas(name) & DIVISIONS)


def _name_feeders(layouts: list[Layout]) -> None:
    text = f'No column names the feeder, so the names of the sheets, such as "{layouts[0].sheet}", stand in for it.'
    for layout in layouts:
        layout.constants["feeder"] = SHEET_NAME
        layout.questions = [each for each in layout.questions if each.about != "feeder"]
        layout.ask(
            "feeder",
            text,
            Choice("feeder", SHEET_NAME, "each sheet is a feeder", "constants"),
            Choice("feeder", UNNAMED, "all are one feeder", "constants"),
        )


def _doubt_shared_names(layouts: list[Layout]) -> None:
    for first, second in combinations(layouts, 2):
        if first.sheet != second.sheet and (shared := first.feeder_names & second.feeder_names):
            first.ask(
                "substation",
                f'"{min(shared)}" is in both sheets "{first.sheet}" and "{second.sheet}", and is taken for one feeder.',
                Choice("substation", SHEET_NAME, "each sheet is a substation", "constants"),
                Choice.confirmation("substation", "it is one feeder"),
            )
            return


def read_sheet_names(layouts: list[Layout], options: ReadOptions) -> None:
    names = {layout.sheet for layout in layouts}
    if options.kind != "outages" or len(names) < 2 or not all(map(_may_be_a_place, names)):
        return
    if all(layout.constants.get("feeder") == UNNAMED for layout in layouts):
        _name_feeders(layouts)
    elif all(each.lacks("substation", options) and "substation" not in each.sections for each in layouts):
        _doubt_shared_names(layouts)


def doubt_hidden_sheets(layouts: list[tuple[Sheet, Layout]]) -> None:
    """A hidden sheet may hold past months, or an old copy that nobody remembers."""
    shown = [layout.sheet for sheet, layout in layouts if not sheet.is_hidden]
    for sheet, layout in layouts:
        if shown and sheet.is_hidden and sheet.is_optional:
            layout.ask(
                "sheets",
                f'The sheet "{layout.sheet}" is hidden, and its rows are used.',
                Choice.confirmation("sheets", "they belong"),
                Choice("sheets", shown, "list the sheets to read"),
            )
