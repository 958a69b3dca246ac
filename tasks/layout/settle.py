"""Proposes the layouts that a file needs, and adds the conventions for which it is the first to give evidence."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path
from typing import Any

from schemas.errors import RefusedFile
from schemas.inputs import INPUTS
from schemas.layouts import MERGED, Layout
from schemas.questions import Choice, Question
from schemas.settings import Settings
from schemas.source_settings import ReadOptions, Source
from tasks.layout.book import USUAL, LayoutBook
from tasks.layout.conventions import CONVENTIONS
from tasks.layout.draft import Draft, MissingColumns
from tasks.layout.propose import draft_layout, forerunner, sample_of
from tasks.read.file import FileReader, Sink, Survey, read_context, refusing_damage
from tasks.read.formats.decoding import CODE_PAGES, UNICODE, UNMARKED, NotUnicode
from tasks.read.formats.detect import open_sheets
from tasks.read.formats.sheets import Sheet
from tasks.read.table import Table, data_rows, find_layout
from tasks.read.values.cells import is_unwritten
from warehouse.working.ledger import Outcome

# A question offers at most this many columns. A file's kind is judged on at most this many sheets.
MOST_OFFERED = 12
# When a file's kind is inferred, a missing or guessed required column costs as much as this many recognised columns.
DOUBT_COSTS = 3


def _code_page(sheet: Sheet) -> str | None:
    return None if sheet.encoding in (None, "utf_8_sig", *UNICODE, *UNMARKED) else sheet.encoding


def _place(sheet: Sheet) -> str:
    return f'in "{sheet.name}", ' if sheet.name else ""


def _unheaded_columns(draft: Draft, sheet: Sheet) -> int:
    """Counts the columns past the last heading that most rows fill.

    Such cells are real columns, and not the result of a text that contains the separator.
    """
    width = sheet.widths.get(draft.headings.last_row - len(draft.headings.rows) + 1, len(draft.profiles))
    usual = [
        each.position
        for each in draft.profiles[width:]
        if (~is_unwritten(each.cells)).sum() > len(each.cells) / 2
    ]
    return max(usual, default=width - 1) + 1 - width


def _ask_for_columns(draft: Draft) -> list[Question]:
    missing = [name for name in INPUTS[draft.options.kind].required if draft.lacks(name)]
    asked = [question for question in draft.questions if question.about in missing]
    offered = [draft.headings.as_setting([each.position]) for each in draft.free[:MOST_OFFERED]]
    return asked or [
        Question(
            name,
            f"No column was recognised as {name}, so the file is not loaded. If it does not belong here, remove it.",
            tuple(Choice.column(name, each) for each in offered),
        )
        for name in missing
        if offered
    ]


@dataclass
class Surveyor:
    """Proposes layouts for one source's files. `where` is the text that tells the user where to put its settings."""

    book: LayoutBook
    source: Source
    settings: Settings
    where: str
    scratch: Path | None = None

    @property
    def layouts(self) -> list[Layout]:
        return self.book.of(self.source, self.settings)

    @contextmanager
    def sheets(self, path: Path) -> Iterator[list[Sheet]]:
        context = read_context(self.source, self.settings, self.layouts)
        with refusing_damage(self.where), tempfile.TemporaryDirectory(dir=self.scratch) as folder:
            try:
                sheets = open_sheets(path, context, Path(folder))
            except NotUnicode:
                sheets = open_sheets(
                    path, replace(context, code_pages=context.code_pages or CODE_PAGES), Path(folder)
                )
            yield [sheet for sheet in sheets if sheet.headings != []]

    def draft(self, sheet: Sheet) -> Draft:
        return draft_layout(sheet, self.source, self.layouts, self.settings.timezone, self.where)

    def _table(self, sheet: Sheet) -> Table | None:
        found = find_layout(sheet, self.layouts, self.source)
        return Table(sheet, *found, self.source, self.settings.timezone, self.where) if found else None

    def _propose(self, sheet: Sheet, draft: Draft) -> None:
        """Adds the draft to the book as a new layout.

        It inherits the settings of an earlier layout for the same export, and the conventions that the source sets.
        """
        values: dict[str, Any] = USUAL | draft.found | {"unheaded_columns": _unheaded_columns(draft, sheet)}
        earlier = forerunner(draft.headings, self.layouts)
        columns = {name: draft.headings.as_setting(at) for name, at in draft.columns.items()}
        inherited = dict(earlier or {})
        for name, headings in earlier.columns.items() if earlier else ():
            if earlier and columns.get(name) != headings:
                inherited |= earlier.without_unit(name, inherited["units"])
        for key, value in inherited.items():
            if key in (*MERGED, "set_aside"):
                values[key] = values.get(key, {}) | (value or {})
            elif key in ReadOptions.model_fields and (value or key not in values):
                values[key] = value
        values |= {
            key: value for key in CONVENTIONS if (value := getattr(self.source, key)) not in (None, "mixed")
        }
        values |= {
            "name": self.book.new_name(self.source),
            "source": self.source.name,
            "kind": self.source.kind,
            "headings": list(filter(None, draft.headings.labels)),
            "columns": {name: columns.get(name, []) for name in INPUTS[self.source.kind].names},
            "questions": earlier.questions if earlier else [],
        }
        layout = self.book.add(Layout.model_validate(values).asking(draft.questions))
        for key in CONVENTIONS:
            table = Table(sheet, draft.headings, layout, self.source, self.settings.timezone, self.where)
            is_open = getattr(table.options, key) is None and (key != "revisions" or layout.kind == "outages")
            if is_open and (found := CONVENTIONS[key](table, [sample_of(sheet, draft.headings)])).value:
                layout = self.book.settle(layout, key, found.value, found.question)

    def _propose_all(self, sheets: list[Sheet], survey: Survey) -> None:
        """Proposes a layout for each sheet that needs one.

        If one sheet clearly holds the data, a sheet whose required columns must be guessed is skipped as a likely
        summary.
        """
        guesses, misses, has_plain = [], [], False
        for sheet in sheets:
            try:
                draft = None if self._table(sheet) else self.draft(sheet)
            except MissingColumns as missing:
                misses.append((sheet, missing))
                continue
            except RefusedFile as refusal:
                raise RefusedFile(f"{_place(sheet)}{refusal}") from None
            if draft and draft.is_guess and sheet.is_optional:
                guesses.append((sheet, draft))
                continue
            has_plain = True
            # A sheet with headings but no rows gives too little evidence for a layout.
            if draft and len(draft.profiles[0].cells):
                self._propose(sheet, draft)
        for sheet, draft in guesses:
            if has_plain:
                misses.append((sheet, MissingColumns("its required columns could only be guessed", draft)))
            elif not self._table(sheet):
                self._propose(sheet, draft)
        if needed := [
            (sheet, miss) for sheet, miss in misses if not (sheet.is_optional and (has_plain or guesses))
        ]:
            sheet, miss = max(needed, key=lambda each: len(each[1].draft.columns))
            survey.questions += _ask_for_columns(miss.draft)
            survey.columns = {
                name: [*map(miss.draft.headings.label, at)] for name, at in miss.draft.columns.items()
            }
            raise RefusedFile(f"{_place(sheet)}{miss}")
        for sheet, miss in misses:
            if self.source.kind == "corrections" and not miss.resembles_input:
                continue
            survey.doubtful_sheets += miss.resembles_input
            why = (
                f"though it looks like data: {miss}"
                if miss.resembles_input
                else "which lacks the required columns"
            )
            survey.notes.append(f'skipped "{sheet.name}", {why}')

    def _learn(self, sheets: list[Sheet], key: str, survey: Survey) -> None:
        """Infers the convention `key` for each layout that lacks it, from all rows of the sheets with that layout."""
        tables = list(filter(None, map(self._table, sheets)))
        for name in dict.fromkeys(
            table.layout.name for table in tables if getattr(table.options, key) is None
        ):
            for table in (each for each in tables if each.layout.name == name):
                found = CONVENTIONS[key](table, data_rows(table.sheet, table.headings))
                if found.value:
                    self.book.settle(table.layout, key, found.value, found.question)
                    break
                if found.problem:
                    survey.unsettled[key] = found.problem, found.values

    def survey(self, path: Path, lacks: str) -> Survey:
        """Proposes what a file needs. `lacks` is what stopped the reader: new headings, or the name of a convention."""
        survey = Survey()
        try:
            with self.sheets(path) as sheets:
                self._propose_all(sheets, survey)
                for sheet in (each for each in sheets if _code_page(each)):
                    if (table := self._table(sheet)) and not table.layout.encoding:
                        self.book.settle(table.layout, "encoding", str(sheet.encoding))
                        survey.notes += [
                            f"encoding guessed as {sheet.encoding}; change it if names look wrong"
                        ] * (not self.source.encoding)
                if lacks in CONVENTIONS:
                    self._learn(sheets, lacks, survey)
        except NotUnicode:
            # The reader will meet the same error, and its message says what to set.
            pass
        except RefusedFile as refusal:
            survey.refusal = str(refusal)
        return survey

    def read(self, path: Path, new_sink: Callable[[], Sink]) -> tuple[FileReader, Outcome]:
        """Reads one file, and proposes layouts and conventions until it can be read.

        `new_sink` is called for each attempt, and must discard the rows of the previous attempt.
        """
        survey, asked = None, set()
        while True:
            reader = FileReader(self.source, self.settings, self.layouts, self.where, path.name, survey)
            outcome = reader.read(path, new_sink(), self.scratch)
            if not reader.lacks or reader.lacks in asked:
                return reader, outcome
            asked.add(reader.lacks)
            survey = self.survey(path, reader.lacks)


def _fit(sheet: Sheet, kind: str, timezone: str) -> float:
    """Scores a sheet as this kind of input: the columns recognised, less a penalty for missing or guessed ones."""
    try:
        draft = draft_layout(sheet, Source(name=kind, kind=kind), [], timezone, "")
    except MissingColumns as miss:
        if kind == "outages":
            # A log whose start cannot be read is still a log.
            return str(miss).startswith("no start") * (len(miss.draft.used) + 2)
        return len(miss.draft.used) - DOUBT_COSTS * sum(map(miss.draft.lacks, INPUTS[kind].required))
    except RefusedFile:
        # The sheet is of this kind, although its shape cannot be read.
        return inf
    if kind == "outages":
        is_plain = draft.has_clock and not draft.is_guess
        return inf if is_plain else len(draft.used) - draft.is_guess + 3 * draft.has_clock
    return len(draft.used) - DOUBT_COSTS * draft.is_guess


def likeliest_kind(path: Path, settings: Settings) -> str:
    """Returns the kind of input that recognises the most columns.

    A file with a clear start that has times of day is always an outage log.
    """
    # Outages start with one point, so that one recognised column, such as the feeder, is not enough for another kind.
    fits = dict.fromkeys(INPUTS, 0.0) | {"outages": 1.0}
    with (
        suppress(RefusedFile),
        Surveyor(LayoutBook(), Source(name="sample"), settings, "").sheets(path) as sheets,
    ):
        for kind, sheet in ((kind, sheet) for kind in INPUTS for sheet in sheets[:MOST_OFFERED]):
            fits[kind] = max(fits[kind], _fit(sheet, kind, settings.timezone))
            if fits[kind] == inf:
                break
    return max(fits, key=fits.__getitem__)
