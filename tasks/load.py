"""From sources to the working database: pull, read what needs reading, store, and resolve."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from operator import eq
from pathlib import Path

import polars as pl

from schemas.errors import FeederlifeError
from schemas.inputs import INPUTS
from schemas.project import Project, where_settings_go
from schemas.settings import ReadOptions, Settings, Source
from schemas.zones import clock_changes
from tasks.fetch.listing import claims
from tasks.fetch.pull import Pull
from tasks.progress import log, plural
from tasks.project.causes_file import LISTED_CAUSES, read_corrections, write_causes
from tasks.read.classes.corrections import Corrections
from tasks.read.fallback import read_file
from tasks.read.file import READER_VERSION, FileReader, Sink
from warehouse.database import Connection, transaction, working_database
from warehouse.results import write_parquet
from warehouse.working import current_rows, ledger
from warehouse.working.ledger import Outcome
from warehouse.working.resolve import resolve


@dataclass(frozen=True)
class FileJob:
    file_key: int
    source: Source
    source_file: str
    sha256: str | None
    size_bytes: int
    corrections: Corrections


@dataclass(frozen=True)
class ParsedFile:
    """What reading a file came to, and the scratch files that hold its accepted and its rejected rows."""

    outcome: Outcome
    accepted: Sequence[Path] = ()
    rejected: Sequence[Path] = ()


@dataclass
class Intake:
    """Tonight's account of the sources. `refused` maps a file_id to the file's name and the reason."""

    jobs: list[FileJob] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    empty_sources: list[str] = field(default_factory=list)
    waiting: list[str] = field(default_factory=list)
    refused: dict[str, str] = field(default_factory=dict)
    read_ids: list[str] = field(default_factory=list)
    obstacle: str | None = None

    def require_something_to_publish(self) -> None:
        if self.obstacle:
            raise FeederlifeError(self.obstacle)


def fingerprint(settings: Settings, source: Source, corrections: Corrections) -> str:
    """Changes with anything that could change what a file of this source says."""
    reading = source.model_dump(mode="json", include=set(ReadOptions.model_fields), exclude_defaults=True)
    facts = [
        READER_VERSION,
        reading,
        settings.timezone,
        clock_changes(source.timezone or settings.timezone),
        settings.aliases,
        corrections,
    ]
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()


def _follow_renamed_sources(connection: Connection, project: Project) -> None:
    """A file goes with the source that now covers its path, so that renaming a source loads nothing twice.

    If its own source has become another kind of input, so does the file.
    """
    sources = project.settings.all_sources
    versions = (
        ledger.file_versions(connection).select("file_key", "source", "kind", "source_file", "sha256").rows()
    )
    held = {(source, name, sha256) for _, source, _, name, sha256 in versions}
    for file_key, owner, kind, name, sha256 in versions:
        covering = {each.name: each.kind for each in sources if claims(each, project.root, name)}
        claimants = [source for source, its_kind in covering.items() if its_kind == kind]
        if not claimants and owner in covering:
            ledger.change_kind(connection, file_key, covering[owner])
        elif claimants and owner not in claimants and (claimants[0], name, sha256) not in held:
            ledger.move_file(connection, file_key, claimants[0])
            held.add((claimants[0], name, sha256))


def _follow_moved_snapshots(connection: Connection, project: Project, pull: Pull) -> None:
    """A snapshot whose folder moved is the same file, and its next version must still replace it."""
    files = ledger.file_versions(connection).filter(source=pull.source.name)
    latest = dict(files.select("source_file", "sha256").rows())
    arrivals = {name: seen for name, seen in pull.sightings.items() if name not in latest}
    for old in sorted(set(latest) - set(pull.sightings)) if arrivals and not pull.problems else ():
        is_left_behind = not claims(pull.source, project.root, old)
        namesakes = [
            name
            for name, seen in arrivals.items()
            if seen.sha256 == latest[old]
            or (is_left_behind and name.rpartition("/")[2] == old.rpartition("/")[2])
        ]
        if namesakes:
            # Of several with its name, the one whose path ends most like its own.
            new = max(namesakes, key=lambda name: sum(map(eq, name.split("/")[::-1], old.split("/")[::-1])))
            ledger.rename_file(connection, pull.source.name, old, new)
            del arrivals[new]


def _is_oddly_empty(pull: Pull, has_files: bool) -> bool:
    """An inbox may be cleared after loading. Anywhere else, no file is a sign of a wrong url."""
    url = pull.source.url
    return bool(url) and not (
        pull.sightings or pull.waiting or pull.problems or (has_files and str(url).startswith("inbox/"))
    )


def pull_sources(project: Project, now: datetime) -> Intake:
    """Copies new files, and lists for reading new ones, refused ones that matter, and all whose settings changed."""
    intake, causes = Intake(), read_corrections(project.causes_file)
    project.raw_copies.mkdir(exist_ok=True)
    with working_database(project) as connection:
        _follow_renamed_sources(connection, project)
        with_files = set(ledger.file_versions(connection)["source"])
        for source in project.settings.all_sources:
            corrections = causes if source.kind == "outages" else {}
            known = ledger.sightings(connection, source.name)
            has_copy = {
                name: seen
                for name, seen in known.items()
                if seen.sha256 and (project.raw_copies / seen.sha256).exists()
            }
            pull = Pull(project, source, has_copy)
            pull.run()
            if not (
                source.url
                or known
                or pull.sightings
                or pull.waiting
                or pull.problems
                or source.name in with_files
            ):
                continue
            intake.problems += pull.problems
            intake.waiting += sorted(pull.waiting)
            with transaction(connection):
                if source.mode == "snapshot":
                    _follow_moved_snapshots(connection, project, pull)
                ledger.record_sightings(
                    connection, source, pull.sightings, pull.waiting | pull.unfetched, now
                )
            versions = ledger.file_versions(connection)
            if _is_oddly_empty(pull, source.name in with_files):
                intake.empty_sources.append(f'"{source.name}" ({source.location.partition("?")[0]})')
            present = {seen.sha256 or name for name, seen in pull.sightings.items()}
            is_present = pl.coalesce("sha256", "source_file").is_in(list(present))
            due = versions.filter(
                pl.col("fingerprint").ne_missing(fingerprint(project.settings, source, corrections))
                | (pl.col("reason").is_not_null() & (is_present | pl.col("was_loaded"))),
                source=source.name,
                kind=source.kind,
                is_withdrawn=False,
            )
            intake.jobs += [
                FileJob(key, source, name, sha256, size, corrections)
                for key, name, sha256, size in due.select(
                    "file_key", "source_file", "sha256", "size_bytes"
                ).rows()
            ]
            intake.read_ids += due["file_id"].to_list()
    for problem in intake.problems:
        log.warning(problem)
    for name in intake.waiting:
        log.info("%s is still being written and waits for the next run", name)
    return intake


def batches(jobs: list[FileJob], wanted: int) -> list[list[FileJob]]:
    """Deals the files out, largest first, so that there are few tasks however many files there are."""
    by_size = sorted(jobs, key=lambda job: -job.size_bytes)
    return [by_size[first::wanted] for first in range(min(wanted, len(jobs)))]


def _read(project: Project, job: FileJob) -> ParsedFile:
    if job.sha256 is None:
        limit = project.settings.limits.file_gib
        return ParsedFile(
            Outcome(f"it is over the limit of {limit:g} GiB. Split it, or raise limits.file_gib.")
        )
    path = project.raw_copies / job.sha256
    if not path.exists():
        raise FeederlifeError(
            f"{path}, the raw copy of {job.source_file}, is missing. Restore it from a backup, put the file back "
            "in its source, or withdraw it. With Dask, workers must see the project at this path."
        )
    parts: tuple[list[Path], list[Path]] = ([], [])

    def keep(accepted: pl.DataFrame, rejected: pl.DataFrame) -> None:
        for fate, rows, written in zip(("accepted", "rejected"), (accepted, rejected), parts):
            if rows.height:
                target = project.scratch / "parsed" / f"{job.file_key}-{fate}-{len(written)}.parquet"
                written.append(write_parquet(rows.with_columns(file_key=job.file_key), target))

    def new_sink() -> Sink:
        for written in parts:
            written.clear()
        return keep

    new_reader = partial(
        FileReader,
        job.source,
        project.settings,
        where_settings_go(job.source),
        job.source_file,
        job.corrections,
    )
    _, outcome = read_file(new_reader, path, new_sink, project.scratch)
    return ParsedFile(outcome) if outcome.reason else ParsedFile(outcome, *parts)


def read_files(project: Project, jobs: list[FileJob]) -> dict[int, ParsedFile]:
    """Parses, validates and classifies into scratch files. It needs no database, so it can run anywhere."""
    return {job.file_key: _read(project, job) for job in jobs}


def _store(
    connection: Connection, project: Project, jobs: list[FileJob], parsed: dict[int, ParsedFile]
) -> None:
    keys = [job.file_key for job in jobs]
    # Every kind, since a file may have been read as another one before.
    for kind in INPUTS if jobs else ():
        parts = [part for job in jobs if job.source.kind == kind for part in parsed[job.file_key].accepted]
        ledger.replace_rows(connection, f"{kind}_rows", keys, parts)
    ledger.replace_rows(connection, "rejected", keys, [part for key in keys for part in parsed[key].rejected])
    for job in jobs:
        read_under = fingerprint(project.settings, job.source, job.corrections)
        ledger.record_outcome(connection, job.file_key, read_under, parsed[job.file_key].outcome)


def store_files(project: Project, intake: Intake, parsed: dict[int, ParsedFile]) -> Intake:
    """Stores every file's rows in one transaction, and settles which rows are current."""
    loaded = [each for each in parsed.values() if not each.outcome.reason]
    with working_database(project) as connection:
        with transaction(connection):
            _store(connection, project, intake.jobs, parsed)
        resolve(connection, project.settings)
        accounts = current_rows.accounts(connection, "source_files")
        if intake.jobs or not project.causes_file.exists():
            causes = current_rows.summary(connection, "causes", project.settings, most=LISTED_CAUSES)
            if causes.height:
                write_causes(project.causes_file, causes)
    tonight = accounts.filter(pl.col("file_id").is_in(intake.read_ids))
    intake.refused = dict(
        tonight.filter(status="refused")
        .select("file_id", pl.format("{}: {}", "source_file", "reason"))
        .rows()
    )
    for name, notes in (
        tonight.filter(status="loaded").select("source_file", "notes").drop_nulls().head(10).rows()
    ):
        log.info("%s: %s", name, notes)
    for refusal in intake.refused.values():
        log.warning("Refused %s", refusal)
    log.info("Read %s from %s", plural(int(tonight["rows_read"].sum()), "row"), plural(len(loaded), "file"))
    intake.obstacle = _obstacle(project, accounts, intake)
    return intake


def _obstacle(project: Project, accounts: pl.DataFrame, intake: Intake) -> str | None:
    """Why there is nothing to publish. Wrong settings can refuse all history, and must not empty the dashboards."""
    outages = accounts.filter(kind="outages")
    if outages["rows_accepted"].sum():
        return None
    unused = outages.filter(pl.col("status").is_in(["refused", "set_aside"]))
    if reasons := [
        *intake.problems,
        *unused.select(pl.format("{}: {}", "source_file", "reason")).to_series().head(5),
    ]:
        return "\n".join(["no outage could be loaded, so nothing was published.", *reasons])
    if not accounts["rows_accepted"].sum() and "withdrawn" not in accounts["status"]:
        places = ", ".join(
            source.location.partition("?")[0]
            for source in project.settings.all_sources
            if source.kind == "outages"
        )
        return (
            f"there are no outages in {places}, so nothing was published. Put an export there and run again."
        )
    return None
