"""Reads one file: every row comes out accepted or rejected, or the whole file is refused with a reason."""

import gzip
import json
import tempfile
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

import polars as pl
from python_calamine import CalamineError

from schemas.errors import RefusedFile, Undecided
from schemas.inputs import INPUTS
from schemas.questions import Choice, Question
from schemas.settings import Settings, Source
from tasks.progress import log
from tasks.read.classes.corrections import Corrections
from tasks.read.fill_down import Filler
from tasks.read.formats.detect import open_sheets
from tasks.read.formats.sheets import ReadContext, Sheet
from tasks.read.later_rows import doubt_full_sheet, doubt_other_headings
from tasks.read.layout import non_data_rows
from tasks.read.layout.dummy_dates import without_dummy_dates
from tasks.read.layout.find import find_layout
from tasks.read.layout.model import Layout, MissingColumns
from tasks.read.layout.monthly_reports import with_whole_dates
from tasks.read.layout.register_rows import added_up
from tasks.read.layout.result_lists import with_a_column_each
from tasks.read.layout.sheet_names import doubt_hidden_sheets, read_sheet_names
from tasks.read.layout.side_by_side import one_outage_a_row
from tasks.read.layout.stand_ins import without_stand_ins
from tasks.read.realign import Realigner
from tasks.read.split_rows import split_rows
from tasks.read.switching import paired
from tasks.read.validate import raw_json, validate, why_set_aside
from tasks.read.values.conventions import Conventions, column_cells
from tasks.read.values.parse import BatchParser
from warehouse.working.ledger import Outcome

# Raise this when a change to reading should apply to files that are already loaded.
READER_VERSION = 8
SURVEY_ROWS = 50_000
PROGRESS_ROWS = 2_000_000
DAMAGE = (
    CalamineError,
    zipfile.BadZipFile,
    gzip.BadGzipFile,
    zlib.error,
    EOFError,
    NotImplementedError,
    RecursionError,
)

Batch = TypeVar("Batch")
# Receives each batch's accepted rows and rejected rows.
Sink = Callable[[pl.DataFrame, pl.DataFrame], None]


@dataclass
class FileReader:
    """One pass over a file. Its layouts and conventions stay on hand for `check` and `init` to show."""

    source: Source
    settings: Settings
    where_settings_go: str
    name: str = "the file"
    corrections: Corrections = field(default_factory=dict)
    # Whether columns are chosen by their headings alone.
    by_name_only: bool = False
    layouts: list[tuple[Sheet, Layout]] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    unreadable: Counter[str] = field(default_factory=Counter)
    reasons: list[str] = field(default_factory=list)
    disagreeing_rows: list[int] = field(default_factory=list)
    last_row: int = 0
    refusal: RefusedFile | None = None

    def __post_init__(self) -> None:
        self.context = ReadContext(self.source, self.settings.limits)
        self.timezone = self.source.timezone or self.settings.timezone
        self.questions = self.context.questions
        self.conventions = Conventions(self.context, self.where_settings_go)

    def _find_layouts(self, sheets: list[Sheet]) -> None:
        misses: list[tuple[Sheet, MissingColumns]] = []
        for sheet in sheets:
            try:
                if sheet.headings != []:
                    self.layouts.append(
                        (
                            sheet,
                            find_layout(
                                sheet,
                                self.source,
                                self.where_settings_go,
                                self.timezone,
                                by_name_only=self.by_name_only,
                            ),
                        )
                    )
            except RefusedFile as refusal:
                if not isinstance(refusal, MissingColumns):
                    raise RefusedFile(f"{_place(sheet)}{refusal}") from None
                misses.append((sheet, refusal))
        misses += self._drop_guesses()
        if not sheets:
            raise RefusedFile("it holds no table. Export it again, or remove it.")
        needed = [(sheet, miss) for sheet, miss in misses if not (sheet.is_optional and self.layouts)]
        if needed:
            sheet, miss = max(needed, key=lambda each: len(each[1].layout.columns))
            raise MissingColumns(f"{_place(sheet)}{miss}", miss.layout)
        for sheet, miss in misses:
            self.counts["doubtful_sheets"] += miss.resembles_input
            why = (
                f"though it looks like data: {miss}"
                if miss.resembles_input
                else "which lacks the required columns"
            )
            self.context.note(f'passed over "{sheet.name}", {why}')
        read_sheet_names([layout for _, layout in self.layouts], self.source)
        doubt_hidden_sheets(self.layouts)
        for _, layout in self.layouts:
            self.questions += layout.questions
            for note in layout.notes:
                self.context.note(note)

    def _drop_guesses(self) -> list[tuple[Sheet, MissingColumns]]:
        """Beside a sheet that plainly holds the rows, one that needs a guess is more likely a summary."""
        guesses = [(sheet, layout) for sheet, layout in self.layouts if layout.is_guess and sheet.is_optional]
        if len(guesses) == len(self.layouts):
            return []
        self.layouts = [
            (sheet, layout) for sheet, layout in self.layouts if not (layout.is_guess and sheet.is_optional)
        ]
        return [
            (sheet, MissingColumns("its required columns could only be guessed", layout))
            for sheet, layout in guesses
        ]

    def _data(self, sheet: Sheet, layout: Layout) -> Iterator[pl.DataFrame]:
        realigner, filler = Realigner(layout, self.context), Filler(layout, self.source.kind)
        # Rows that belong together may be anywhere in the sheet.
        is_whole = layout.switching is not None or layout.results or self.source.add_up_rows
        for batch in [pl.concat(sheet.batches(), how="diagonal")] if is_whole else sheet.batches():
            self.context.check_cells(batch)
            rows = batch.filter(~non_data_rows.is_blank(batch) & (batch["row"] > layout.last_heading_row))
            if rows.height:
                rows = one_outage_a_row(realigner.realign(rows), layout)
                filled = filler.fill(without_dummy_dates(with_whole_dates(rows, layout), layout))
                yield split_rows(without_stand_ins(with_a_column_each(filled, layout), layout), layout)

    def _survey(self) -> None:
        for sheet, layout in self.layouts:
            seen = 0
            for batch in self._data(sheet, layout):
                self.conventions.observe(batch, layout)
                seen += batch.height
                if seen >= SURVEY_ROWS and not self.conventions.is_undecided:
                    break
        self.conventions.decide()

    def _parsed(self, sheet: Sheet, layout: Layout) -> Iterator[tuple[BatchParser, pl.DataFrame]]:
        for cells in _read_ahead(self._data(sheet, layout)):
            batch = cells.with_columns(
                flaw=non_data_rows.overflows(cells, layout, sheet.separator is not None)
            )
            parser = BatchParser(
                batch, layout, self.conventions, self.timezone, self.settings.aliases, sheet.separator
            )
            yield parser, parser.parse()

    def _sort_out(self, parser: BatchParser, parsed: pl.DataFrame, sheet: Sheet, sink: Sink) -> None:
        batch, layout = parser.batch, parser.layout
        set_aside = why_set_aside(batch, layout)
        if layout.switching is not None:
            states = column_cells(batch, layout.switching).set(set_aside.is_not_null(), None)
            parsed, no_outage = paired(parsed, states)
            set_aside = set_aside.fill_null(no_outage)
        rows, reason = validate(parsed, parser)
        is_good = reason.is_null()
        if self.source.add_up_rows:
            rows = added_up(rows, is_good & set_aside.is_null())
        is_skipped = is_good & False
        if not is_good.all() and sheet.headings is None:
            key = INPUTS[self.source.kind].required[-1]
            is_skipped.scatter(
                (~is_good).arg_true(), non_data_rows.is_not_data(batch.filter(~is_good), layout, key)
            )
        first = self.counts["read"] + self.counts["skipped"]
        place = batch.select(
            position=pl.int_range(first, first + batch.height),
            source_sheet=pl.lit(sheet.name, pl.String),
            source_row="row",
        )
        if (first + batch.height) // PROGRESS_ROWS > first // PROGRESS_ROWS:
            log.info("%s: %s rows so far", self.name, f"{first + batch.height:,}")
        is_bad = ~is_good & ~is_skipped
        if is_bad.any() and layout.heading_rows:
            self.questions += islice(doubt_other_headings(batch.filter(is_bad), layout, self.source.kind), 1)
        self.last_row = batch["row"][-1] if batch.height else self.last_row
        rows = rows.with_columns(set_aside=set_aside, raw=set_aside.clear(len(set_aside)))
        if (is_set_aside := set_aside.is_not_null()).any():
            rows = rows.with_columns(
                rows["raw"].clone().scatter(is_set_aside.arg_true(), raw_json(parser, is_set_aside))
            )
            self.counts["excused"] += int((is_bad & is_set_aside).sum())
        accepted = rows.hstack(place).with_columns(member=sheet.member).filter(is_good)
        rejected = (
            place.with_columns(reason=set_aside.fill_null(reason))
            .filter(is_bad)
            .with_columns(raw=raw_json(parser, is_bad))
        )
        self.counts.update(
            read=accepted.height + rejected.height, rejected=rejected.height, skipped=int(is_skipped.sum())
        )
        self.unreadable.update(
            {name: int((cells & is_good).sum()) for name, cells in parser.unreadable.items()}
        )
        self.reasons += [
            f"{_place(sheet)}row {row}: {why}"
            for row, why in rejected.select("source_row", "reason").head(1).rows()
        ]
        if "disagrees" in accepted.columns:
            self.disagreeing_rows += accepted.filter("disagrees")["source_row"].head(5).to_list()
            self.counts.update(
                disagreeing=int(accepted["disagrees"].sum()),
                with_customers=accepted["customers_interrupted"].count(),
            )
        sink(accepted.drop("disagrees", strict=False), rejected)

    def _read(self, path: Path, sink: Sink, scratch: Path | None) -> None:
        with tempfile.TemporaryDirectory(dir=scratch) as folder:
            self._find_layouts(open_sheets(path, self.context, Path(folder)))
            self._survey()
            for sheet, layout in self.layouts:
                for heading in layout.absent:
                    self.context.note(f'no record has the mapped field "{heading}"')
                parsed = _read_ahead(self._parsed(sheet, layout))
                for parser, rows in _read_ahead(
                    (parser, parser.classify(rows, self.corrections)) for parser, rows in parsed
                ):
                    self._sort_out(parser, rows, sheet, sink)
        self.questions += doubt_full_sheet(self.last_row)
        if 2 * (self.counts["rejected"] - self.counts["excused"]) > self.counts["read"]:
            raise RefusedFile(
                f"{self.counts['rejected']:,} of its {self.counts['read']:,} "
                f"rows fail, the first being {self.reasons[0]}. "
                f"Correct the file, or the columns and date_order {self.where_settings_go}."
            )

    def read(self, path: Path, sink: Sink, scratch: Path | None = None) -> Outcome:
        reason = None
        try:
            self._read(path, sink, scratch)
        except RefusedFile as refusal:
            self.refusal, reason = refusal, str(refusal)
            if isinstance(refusal, MissingColumns):
                self.questions += _ask_for_columns(refusal.layout, self.source)
            if isinstance(refusal, Undecided):
                choices = tuple(Choice(refusal.setting, value) for value in refusal.choices)
                self.questions.insert(
                    0, Question(refusal.setting, f"{self.name} is not loaded: {refusal.problem}.", choices)
                )
        except UnicodeError as error:
            encoding = getattr(error, "encoding", "its encoding")
            reason = f"it is not valid {encoding} text. Set the right encoding {self.where_settings_go}."
        except (*DAMAGE, pl.exceptions.PolarsError) as error:
            detail = str(error).partition("\n")[0][:200]
            reason = f"it is damaged, cut short or has a password ({detail}). Export it again."
        except (ValueError, LookupError, ArithmeticError, pl.exceptions.PanicException) as error:
            # Whatever a file does to a parser, the other files must still be published.
            reason = f"reading it failed unexpectedly ({error!r:.200}). Save it as CSV or xlsx, and please report this."
        for name, count in (+self.unreadable).items():
            self.context.note(f"{count:,} unreadable {name}")
        if self.disagreeing_rows:
            rows = ", ".join(map(str, self.disagreeing_rows[:5]))
            self.context.note(
                f"stated duration differs from the times in {self.counts['disagreeing']:,} rows (first: {rows})"
            )
        return Outcome(
            reason=reason,
            rows_read=self.counts["read"],
            rows_skipped=self.counts["skipped"],
            values_unreadable=self.unreadable.total(),
            durations_disagreeing=self.counts["disagreeing"],
            doubtful_sheets=self.counts["doubtful_sheets"],
            has_customer_column=self.counts["with_customers"] > 0,
            notes="; ".join(self.context.notes) or None,
            questions=json.dumps([question.as_stored() for question in self.questions])
            if self.questions
            else None,
            mapping=json.dumps(self.mapping()),
            is_snapshots=any(layout.is_snapshots for _, layout in self.layouts),
        )

    def lay_out(self, path: Path) -> list[Layout]:
        """Only finds the columns. There are no layouts if that fails."""
        with tempfile.TemporaryDirectory() as folder, suppress(RefusedFile):
            self._find_layouts(open_sheets(path, self.context, Path(folder)))
        return [layout for _, layout in self.layouts]

    def mapping(self) -> dict[str, Any]:
        """The first sheet's columns, as [sources.columns] would name them."""
        return {
            name: layout.as_setting(positions)
            for _, layout in self.layouts[:1]
            for name, positions in layout.columns.items()
        }


def _ask_for_columns(layout: Layout, source: Source) -> list[Question]:
    headings = [
        layout.as_setting([position])
        for position, names in enumerate(layout.names)
        if names and position not in layout.used
    ]
    missing = [name for name in INPUTS[source.kind].required if layout.lacks(name, source)]
    return [
        Question(
            name,
            f"No column was recognised as {name}, so the file is not loaded.",
            tuple(Choice.column(name, each) for each in headings[:12]),
        )
        for name in missing
        if headings
    ]


def _place(sheet: Sheet) -> str:
    return f'in "{sheet.name}", ' if sheet.name else ""


def _read_ahead(batches: Iterator[Batch]) -> Iterator[Batch]:
    """Prepares the next batch on another core while this one is used."""
    with ThreadPoolExecutor(1) as pool:
        upcoming = pool.submit(next, batches, None)
        while (batch := upcoming.result()) is not None:
            upcoming = pool.submit(next, batches, None)
            yield batch
