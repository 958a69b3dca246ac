"""Reads one file: every row comes out accepted or rejected, or the whole file is refused with a reason."""

import gzip
import json
import tempfile
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar
from xml.etree.ElementTree import ParseError

import polars as pl
from python_calamine import CalamineError

from schemas.errors import RefusedFile, Undecided
from schemas.inputs import INPUTS
from schemas.layouts import Layout
from schemas.questions import Choice, Question
from schemas.settings import Settings
from schemas.source_settings import Source
from tasks.progress import logger
from tasks.read import doubts, neighbours, non_data_rows
from tasks.read.formats.decoding import NotUnicode
from tasks.read.formats.delimited import FIRST_BLOCK
from tasks.read.formats.detect import open_sheets
from tasks.read.formats.sheets import TYPED, ReadContext, Sheet, column_cells
from tasks.read.split_rows import split_rows
from tasks.read.switching import paired
from tasks.read.table import Table, data_rows, find_layout
from tasks.read.validate import raw_json, validate, why_set_aside
from tasks.read.values.batch_parser import BatchParser
from tasks.read.values.parse import parse
from warehouse.working.known_values import COUNT
from warehouse.working.ledger import Outcome

# Raise this when a change to reading should apply to files that are already loaded.
READER_VERSION = 10
PROGRESS_ROWS = 2_000_000
SAMPLE_ROWS = 500
DAMAGE = (
    CalamineError,
    zipfile.BadZipFile,
    gzip.BadGzipFile,
    zlib.error,
    EOFError,
    ParseError,
    NotImplementedError,
    RecursionError,
)
# The value of `FileReader.lacks` when no layout matches the file's headings.
HEADINGS = "headings"

Batch = TypeVar("Batch")
# Receives each batch's accepted rows and rejected rows.
Sink = Callable[[pl.DataFrame, pl.DataFrame], None]


class _NewHeadings(Exception):
    pass


@dataclass
class Survey:
    """What was learnt about a file while layouts were proposed. Its sheets that still have no layout are skipped."""

    refusal: str | None = None
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    doubtful_sheets: int = 0
    # The columns that were found in a file that lacks a required one.
    columns: dict[str, list[str]] = field(default_factory=dict)
    # For each convention that the file could not decide: the reason, and the possible values.
    unsettled: dict[str, tuple[str, tuple[str, ...]]] = field(default_factory=dict)


@contextmanager
def refusing_damage(where: str) -> Iterator[None]:
    """Turns a parser's error into a refusal of this one file, so that the other files are still published."""
    try:
        yield
    except UnicodeError as error:
        encoding = getattr(error, "encoding", "its encoding")
        raise RefusedFile(
            f"part of it is not {encoding} text. Save it all as UTF-8, or set its encoding {where}."
        ) from None
    except MemoryError:
        raise RefusedFile("it does not fit in memory. Save it as CSV, or split it.") from None
    except (*DAMAGE, pl.exceptions.PolarsError) as error:
        detail = str(error).partition("\n")[0][:200]
        raise RefusedFile(
            f"it is damaged, cut short or has a password ({detail}). Export it again."
        ) from None
    except (ValueError, LookupError, ArithmeticError, pl.exceptions.PanicException) as error:
        raise RefusedFile(
            f"reading it failed unexpectedly ({error!r:.200}). Save it as CSV or xlsx, and please report this."
        ) from None


def read_context(source: Source, settings: Settings, layouts: Sequence[Layout]) -> ReadContext:
    """Builds the context for opening a file.

    Only one code page is allowed: the source's, or else its layouts' first.
    """
    pages = [page for page in (source.encoding, *(layout.encoding for layout in layouts)) if page]
    headings = frozenset(heading for layout in layouts for heading in layout.headings)
    return ReadContext(source, settings.limits, pages[:1], headings)


@dataclass
class FileReader:
    """Reads a file once. If a layout or a convention is missing, `lacks` names it afterwards."""

    source: Source
    settings: Settings
    layouts: Sequence[Layout]
    where_settings_go: str
    name: str = "the file"
    survey: Survey | None = None
    tables: list[Table] = field(default_factory=list)
    # Each table's first rows, as written and as read.
    samples: list[tuple[Table, pl.DataFrame, pl.DataFrame]] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    unreadable: Counter[str] = field(default_factory=Counter)
    reasons: list[str] = field(default_factory=list)
    disagreeing_rows: list[int] = field(default_factory=list)
    last_row: int = 0
    lacks: str | None = None
    # The row of the current sheet at which a different set of headings was found, if any.
    _other_headings: int | None = None

    def __post_init__(self) -> None:
        self.context = read_context(self.source, self.settings, self.layouts)
        self.questions = self.context.questions

    def _find_tables(self, sheets: list[Sheet]) -> None:
        if not sheets:
            raise RefusedFile("it holds no table. Export it again, or remove it.")
        for sheet in sheets:
            if found := find_layout(sheet, self.layouts, self.source):
                self.tables.append(
                    Table(sheet, *found, self.source, self.settings.timezone, self.where_settings_go)
                )
            elif sheet.headings != [] and not self.survey:
                raise _NewHeadings
        for table in self.tables:
            self.questions += table.layout.open_questions(self.source)
            for heading in table.absent.values():
                self.context.note(f'no record has the mapped field "{heading}"')
            for heading in sorted(set(self.source.keep) - set(table.positions(self.source.keep).values())):
                self.context.note(f'there is no column "{heading}" to keep')

    def _batches(self, table: Table) -> Iterator[pl.DataFrame]:
        batches, is_whole = (
            data_rows(table.sheet, table.headings),
            neighbours.needs_whole_sheet(table.options),
        )
        if is_whole and (parts := list(batches)):
            batches = iter([pl.concat(parts, how="diagonal")])
        for batch in batches:
            self.context.check_cells(batch)
            batch = neighbours.completed(batch, table) if is_whole else batch
            doubts.refuse_dittos(batch, table)
            for position, heading in table.positions(table.options.no_value).items():
                cells = column_cells(batch, position)
                is_listed = cells.str.strip_chars(f" {TYPED}").is_in(table.options.no_value[heading])
                batch = batch.with_columns(cells.set(is_listed.fill_null(False), None))
            yield split_rows(batch.with_columns(flaw=non_data_rows.overflows(batch, table)), table)

    def _sort_out(self, parser: BatchParser, parsed: pl.DataFrame, sink: Sink) -> None:
        batch, table = parser.batch, parser.table
        set_aside = why_set_aside(batch, table)
        for position in table.positions([table.options.switching_column]):
            parsed, no_outage = paired(
                parsed, column_cells(batch, position).set(set_aside.is_not_null(), None)
            )
            set_aside = set_aside.fill_null(no_outage)
        rows, reason = validate(parsed, parser)
        if INPUTS[table.options.kind].is_register and table.headings.rows:
            is_headings = non_data_rows.is_like_headings(batch, table) & reason.is_null()
            reason = reason.set(is_headings, "it is a row of headings")
        is_good, is_set_aside = reason.is_null(), set_aside.is_not_null()
        if table.options.add_up_rows:
            rows = neighbours.added_up(rows, is_good & ~is_set_aside)
        if table.options.kind == "outages" and table.options.revisions is None:
            self._require_revisions(rows.filter(is_good))
        is_skipped = is_good & False
        if not is_good.all() and table.sheet.headings is None:
            is_skipped.scatter(
                (~is_good).arg_true(), non_data_rows.is_not_data(batch.filter(~is_good), table)
            )
        if not self.samples or self.samples[-1][0] is not table:
            self.samples.append((table, batch.head(SAMPLE_ROWS), rows.head(SAMPLE_ROWS)))
            self.questions += doubts.sheet_questions(batch, table)
        first, is_bad = self.counts["read"] + self.counts["skipped"], ~is_good & ~is_skipped
        if is_bad.any() and table.headings.rows and not self._other_headings:
            self._other_headings = non_data_rows.other_headings(batch.filter(is_bad), table)
        if self._other_headings and (is_good & (batch["row"] > self._other_headings)).any():
            raise RefusedFile(
                f"{table.place}row {self._other_headings} starts a table with other headings, whose rows would be "
                "misread. Put each table in a file or sheet of its own."
            )
        if (first + batch.height) // PROGRESS_ROWS > first // PROGRESS_ROWS:
            logger.info("%s: %s rows so far", self.name, f"{first + batch.height:,}")
        place = batch.select(
            position=pl.int_range(first, first + batch.height),
            source_sheet=pl.lit(table.sheet.name, pl.String),
            source_row="row",
        )
        raw = set_aside.clear(batch.height)
        if (is_left_out := is_bad | is_set_aside).any():
            raw.scatter(is_left_out.arg_true(), raw_json(parser, is_left_out))
        accepted = (
            rows.hstack(place)
            .with_columns(set_aside=set_aside, raw=raw, member=table.sheet.member)
            .filter(is_good)
        )
        rejected = place.with_columns(reason=set_aside.fill_null(reason), raw=raw).filter(is_bad)
        self.counts.update(skipped=int(is_skipped.sum()), excused=int((is_bad & is_set_aside).sum()))
        self.unreadable.update(
            {name: int((cells & is_good).sum()) for name, cells in parser.unreadable.items()}
        )
        self.last_row = batch["row"][-1]
        self._count(accepted, rejected, table)
        sink(accepted, rejected)

    def _require_revisions(self, rows: pl.DataFrame) -> None:
        if rows.n_unique(["feeder", "outage_id", "started_at"]) < rows.height:
            problem = "cannot tell whether the rows of one outage are steps of its restoration, or versions"
            raise Undecided(problem, "revisions", ("steps", "last"), self.where_settings_go)

    def _count(self, accepted: pl.DataFrame, rejected: pl.DataFrame, table: Table) -> None:
        self.counts.update(read=accepted.height + rejected.height, rejected=rejected.height)
        self.reasons += [
            f"{table.place}row {row}: {why}" for row, why in rejected.head(1)["source_row", "reason"].rows()
        ]
        if "stated_minutes" in accepted.columns:
            disagrees = accepted["stated_minutes"].is_not_null()
            self.disagreeing_rows += accepted["source_row"].filter(disagrees).head(5).to_list()
            self.counts.update(
                disagreeing=int(disagrees.sum()),
                with_customers=sum(accepted[name].count() for name in COUNT),
            )

    def _read_table(self, table: Table, sink: Sink, is_large: bool) -> None:
        marks, examples = Counter[str](), dict[str, str]()
        ahead, self._other_headings = _read_ahead if is_large else iter, None
        parsers = (BatchParser(batch, table) for batch in ahead(self._batches(table)))
        for parser, rows in ahead((parser, parse(parser)) for parser in parsers):
            self._sort_out(parser, rows, sink)
            marks, examples = marks + parser.marks, parser.mark_examples | examples
            for note in parser.notes:
                self.context.note(note)
        doubts.refuse_other_mark(marks, examples, table)

    def _read(self, path: Path, sink: Sink, scratch: Path | None) -> None:
        if self.survey:
            self.context.notes += self.survey.notes
            self.questions += self.survey.questions
            if self.survey.refusal:
                raise RefusedFile(self.survey.refusal)
        elif not self.layouts:
            raise _NewHeadings
        with tempfile.TemporaryDirectory(dir=scratch) as folder:
            self._find_tables(open_sheets(path, self.context, Path(folder)))
            for table in self.tables:
                table.require_columns()
                self._read_table(table, sink, path.stat().st_size > FIRST_BLOCK)
        self.questions += doubts.file_questions(self.tables, self.last_row)
        self.questions += doubts.substation_question([(table, rows) for table, _, rows in self.samples])
        if 2 * (self.counts["rejected"] - self.counts["excused"]) > self.counts["read"]:
            raise RefusedFile(
                f"{self.counts['rejected']:,} of its {self.counts['read']:,} rows fail. The first is "
                f"{self.reasons[0]}. Correct the file, or its layout {self.tables[0].place_of('headings')}."
            )

    def _why_undecided(self, doubt: Undecided) -> str:
        self.lacks = doubt.setting
        if self.survey and doubt.setting in self.survey.unsettled:
            problem, values = self.survey.unsettled[doubt.setting]
            doubt = Undecided(problem, doubt.setting, values, self.where_settings_go)
        choices = tuple(Choice(doubt.setting, value) for value in doubt.choices)
        self.questions.insert(
            0, Question(doubt.setting, f"{self.name} is not loaded: {doubt.problem}.", choices)
        )
        return str(doubt)

    def read(self, path: Path, sink: Sink, scratch: Path | None = None) -> Outcome:
        reason = None
        try:
            with refusing_damage(self.where_settings_go):
                self._read(path, sink, scratch)
        except _NewHeadings:
            self.lacks, reason = HEADINGS, "its headings have no layout yet."
        except Undecided as doubt:
            reason = self._why_undecided(doubt)
        except NotUnicode as refusal:
            self.lacks, reason = (
                "encoding",
                f"{refusal}. Save it as UTF-8, or set its encoding {self.where_settings_go}.",
            )
        except RefusedFile as refusal:
            reason = str(refusal)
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
            doubtful_sheets=self.survey.doubtful_sheets if self.survey else 0,
            has_customer_column=self.counts["with_customers"] > 0,
            notes="; ".join(self.context.notes) or None,
            questions=json.dumps([each.as_stored() for each in self.questions]) if self.questions else None,
            mapping=json.dumps(self.mapping()),
            is_snapshots=any(table.options.revisions in ("last", "peak") for table in self.tables),
            layouts=sorted({table.layout.name for table in self.tables}),
        )

    def mapping(self) -> dict[str, Any]:
        """The first sheet's columns, as [sources.columns] would name them."""
        return {
            name: table.headings.as_setting(at)
            for table in self.tables[:1]
            for name, at in table.columns.items()
        }


def _read_ahead(batches: Iterator[Batch]) -> Iterator[Batch]:
    """Prepares the next batch on another core while this one is used."""
    with ThreadPoolExecutor(1) as pool:
        upcoming = pool.submit(next, batches, None)
        while (batch := upcoming.result()) is not None:
            upcoming = pool.submit(next, batches, None)
            yield batch
