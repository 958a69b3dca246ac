"""`feederlife check`: how one file would be read, without changing anything."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

import polars as pl

from schemas.errors import UsageError
from schemas.inputs import INPUTS
from schemas.project import Project, where_settings_go
from schemas.questions import Question
from schemas.setting_checks import unknown
from schemas.settings import Settings
from schemas.source_settings import Source
from tasks.fetch.listing import claims, file_name
from tasks.layout.book import LayoutBook
from tasks.layout.settle import Surveyor, likeliest_kind
from tasks.read.file import FileReader, Sink
from tasks.record.build import build_record
from tasks.record.classes import causes_file
from tasks.record.questions import open_questions
from warehouse.database import memory_database
from warehouse.working import current_rows, ledger


@dataclass(frozen=True)
class Preview:
    reader: FileReader
    # The project's layouts, including those that this file would add. `proposed` names the added ones.
    book: LayoutBook
    proposed: list[str]
    outcome: ledger.Outcome
    accepted: pl.DataFrame
    rejected: pl.DataFrame
    counts: dict[str, int]
    rows_set_aside: int
    causes: pl.DataFrame
    questions: list[Question]

    @property
    def classes(self) -> dict[str, int]:
        return dict(
            sorted(self.accepted.get_column("outage_class", default=pl.Series()).value_counts().rows())
        )


def choose_source(project: Project | None, path: Path, kind: str | None, name: str | None) -> Source:
    """The named source, else the one that covers the file, else the only one of its kind."""
    settings = project.settings if project else Settings(timezone="UTC")
    sources = settings.all_sources
    if name:
        for source in sources:
            if source.name == name and kind in (None, source.kind):
                return source
        names = [source.name for source in sources if kind in (None, source.kind)]
        raise UsageError(
            f"--source: {unknown('source', name, names)}"
            + ("" if project else " Pass --project to use a project's sources.")
        )
    if project:
        as_loaded = file_name(Source(name="local"), project.root, path.resolve().as_posix())
        for source in sources:
            if kind in (None, source.kind) and claims(source, project.root, as_loaded):
                return source
    if not kind and path.parent.name in INPUTS:
        kind = path.parent.name
    kind = kind or (likeliest_kind(path, settings) if path.is_file() else "outages")
    of_kind = [source for source in sources if source.kind == kind]
    if len(of_kind) > 1:
        raise UsageError(
            f"{path} is in no source's folder. Pass --source with one of: {', '.join(s.name for s in of_kind)}."
        )
    return of_kind[0]


def preview(
    path: Path, source: Source, settings: Settings, project: Project | None = None, where: str = ""
) -> Preview:
    """Reads a file with the same code and SQL as a run, but in memory. It uses the layouts and causes of `project`."""
    if not path.is_file():
        raise UsageError(f"{path} is not a file. Give the path of one export.")
    book = LayoutBook.open(project.layouts) if project else LayoutBook()
    known, surveyor = set(book.texts), Surveyor(book, source, settings, where or where_settings_go(source))
    settings = settings.model_copy(update={"sources": [source]})
    own_labels = causes_file.read_own_labels(project.causes_file) if project else {}
    with memory_database(settings.timezone) as connection:
        ledger.record_sightings(
            connection, source, {path.name: ledger.Sighting(None, "", 0)}, (), datetime.now(UTC)
        )
        tables = f"{source.kind}_rows", "rejected"

        def keep(*accepted_and_rejected: pl.DataFrame) -> None:
            for table, rows in zip(tables, accepted_and_rejected):
                ledger.add_rows(connection, table, rows.with_columns(file_key=1))

        def new_sink() -> Sink:
            for table in tables:
                ledger.replace_rows(connection, table, [1], [])
            return keep

        reader, outcome = surveyor.read(path, new_sink)
        # Even a refused file shows what was read of it.
        ledger.record_outcome(connection, 1, "", replace(outcome, reason=None, rows_skipped=0))
        build_record(connection, settings, own_labels, has_all_inputs=False)
        counts = current_rows.accounts(connection, "source_files").select("^rows_.*$").row(0, named=True)
        set_aside = counts.pop("rows_set_aside")
        return Preview(
            reader,
            book,
            [name for name in book.texts if name not in known],
            outcome,
            current_rows.rows_of(connection, source.kind),
            current_rows.accounts(connection, "rejected_rows"),
            counts,
            set_aside,
            current_rows.summary(connection, "causes", settings, most=causes_file.LISTED_CAUSES),
            [question for _, question in open_questions(connection, settings)],
        )
