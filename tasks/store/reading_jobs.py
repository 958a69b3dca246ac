"""Tonight's files as units of work: reading them into scratch files, and proposing the layouts that they lack."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import polars as pl

from schemas.layouts import Layout
from schemas.project import LAYOUTS_FOLDER, Project, where_settings_go
from schemas.settings import Settings
from schemas.source_settings import ReadOptions, Source
from schemas.zones import clock_changes
from tasks.layout.book import LayoutBook
from tasks.layout.settle import Surveyor
from tasks.progress import logger
from tasks.read.file import HEADINGS, READER_VERSION, FileReader, Survey
from warehouse.results import write_parquet
from warehouse.working.ledger import Outcome

READING_SETTINGS = {*ReadOptions.model_fields, "separator", "header", "sheets", "keep", "paging"}


@dataclass(frozen=True)
class FileJob:
    file_key: int
    source: Source
    source_file: str
    sha256: str | None
    size_bytes: int
    # Whether the file already has stored rows. `read_by` has the names of the layouts that were used for them.
    has_rows: bool
    read_by: list[str] | None
    layouts: Sequence[Layout]
    # Why it was last refused.
    reason: str | None = None
    survey: Survey | None = None
    # The missing things, such as a date order, that have already stopped the reader for this file.
    asked: frozenset[str] = frozenset()

    @classmethod
    def of(cls, file: dict[str, Any], source: Source, layouts: Sequence[Layout]) -> Self:
        """Builds the job from the file's row in the ledger."""
        has_rows = bool(file["fingerprint"]) and not file["reason"]
        known = file["source_file"], file["sha256"], file["size_bytes"], has_rows, file["layouts"]
        return cls(file["file_key"], source, *known, layouts, file["reason"] or file["kept_reason"])


@dataclass(frozen=True)
class ParsedFile:
    """The outcome of reading a file, and the scratch files that hold its accepted and its rejected rows."""

    outcome: Outcome
    accepted: Sequence[Path] = ()
    rejected: Sequence[Path] = ()
    # The layout or convention that is missing, if that is why the file could not be read.
    lacks: str | None = None


def fingerprint(
    settings: Settings, source: Source, layouts: Sequence[Layout], read_by: list[str] | None
) -> str:
    """Returns a hash of everything that affects how a file is read, so that a change makes it be read again.

    `read_by` names the layouts that the file used. If it is empty, all the layouts count.
    """
    used = [each for each in layouts if not read_by or each.name in read_by]
    zones = sorted({settings.timezone, *filter(None, (each.timezone for each in (source, *used)))})
    facts = [
        READER_VERSION,
        source.model_dump(mode="json", include=READING_SETTINGS, exclude_unset=True),
        source.confirmed.get("date_order"),
        [each.model_dump(mode="json") for each in used],
        settings.timezone,
        [*map(clock_changes, zones)],
    ]
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()


def batches(jobs: list[FileJob], wanted: int) -> list[list[FileJob]]:
    """Divides the files among at most `wanted` batches, largest first, so that many files need only a few tasks."""
    by_size = sorted(jobs, key=lambda job: -job.size_bytes)
    return [by_size[first::wanted] for first in range(min(wanted, len(jobs)))]


@contextmanager
def _marked(project: Project, job: FileJob) -> Iterator[None]:
    """Keeps a marker file while a file is read.

    If the process dies, the marker tells the next run which file it was.
    """
    project.being_read.mkdir(exist_ok=True)
    (mark := project.being_read / str(job.file_key)).write_text(job.source_file, "utf-8")
    try:
        yield
    finally:
        mark.unlink(missing_ok=True)


def _read(project: Project, job: FileJob) -> ParsedFile:
    if job.sha256 is None:
        limit = project.settings.limits.file_gib
        return ParsedFile(
            Outcome(f"it is over the limit of {limit:g} GiB. Split it, or raise limits.file_gib.")
        )
    path = project.raw_copies / job.sha256
    if not path.exists():
        return ParsedFile(
            Outcome(
                f"its raw copy, state/raw/{job.sha256}, is missing. Restore it from a backup, put the file back "
                "in its source, or withdraw it. With Dask, workers must see the project at the same path."
            )
        )
    parts: tuple[list[Path], list[Path]] = ([], [])

    def keep(accepted: pl.DataFrame, rejected: pl.DataFrame) -> None:
        for fate, rows, written in zip(("accepted", "rejected"), (accepted, rejected), parts):
            if rows.height:
                target = project.scratch / "parsed" / f"{job.file_key}-{fate}-{len(written)}.parquet"
                written.append(write_parquet(rows.with_columns(file_key=job.file_key), target))

    where = where_settings_go(job.source)
    reader = FileReader(job.source, project.settings, job.layouts, where, job.source_file, job.survey)
    with _marked(project, job):
        outcome = reader.read(path, keep, project.scratch)
    return ParsedFile(outcome, lacks=reader.lacks) if outcome.reason else ParsedFile(outcome, *parts)


def read_files(project: Project, jobs: list[FileJob]) -> dict[int, ParsedFile]:
    """Parses and validates into scratch files. It needs no database, so it can run anywhere."""
    return {job.file_key: _read(project, job) for job in jobs}


def propose_layouts(project: Project, stopped: list[tuple[FileJob, str]]) -> list[FileJob]:
    """Proposes layouts for the files that could not be read, and returns those that are worth reading again.

    `stopped` pairs each file with what it lacks: a layout for its headings, or a convention such as the date order. The
    largest files are examined first, because they give the most evidence.
    """
    book, jobs = LayoutBook.open(project.layouts), []
    for job, lacks in sorted(stopped, key=lambda each: (-each[0].size_bytes, each[0].file_key)):
        surveyor = Surveyor(
            book, job.source, project.settings, where_settings_go(job.source), project.scratch
        )
        if is_new := lacks not in job.asked:
            with _marked(project, job):
                survey = surveyor.survey(project.raw_copies / str(job.sha256), lacks)
            job = replace(job, survey=survey, asked=job.asked | {lacks, HEADINGS})
        jobs.append((job, is_new, surveyor))
    for name in book.save(project.layouts):
        logger.info("Wrote %s/%s.toml, which says how such files are read", LAYOUTS_FOLDER, name)
    return [
        replace(job, layouts=each.layouts)
        for job, is_new, each in jobs
        if is_new or each.layouts != job.layouts
    ]
