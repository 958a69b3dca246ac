"""From sources to the working database: pull, read what needs reading, store, and resolve."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from operator import eq

import polars as pl

from schemas.errors import FeederlifeError
from schemas.inputs import INPUTS
from schemas.project import Project
from schemas.source_settings import Source
from tasks.fetch.listing import WHOLE_RESULT, claims, result_name
from tasks.fetch.pull import Pull, QueryPull
from tasks.layout.book import LayoutBook, write_layouts
from tasks.progress import logger, plural
from tasks.record.build import build_record
from tasks.record.classes.causes_file import LISTED_CAUSES, read_own_labels, unmatched_lines, write_causes
from tasks.record.resaved_files import short_returns, stops_in_mid_row, why_snapshot_is_short
from tasks.store.reading_jobs import FileJob, ParsedFile, fingerprint
from warehouse.database import Connection, transaction, working_database
from warehouse.working import current_rows, ledger, rereading

FILES_NAMED = 10


@dataclass
class Intake:
    """What this run found in the sources. `refused` maps a file_id to the file's name and the reason."""

    jobs: list[FileJob] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    empty_sources: list[str] = field(default_factory=list)
    waiting: list[str] = field(default_factory=list)
    refused: dict[str, str] = field(default_factory=dict)
    read_ids: list[str] = field(default_factory=list)
    unmatched_causes: list[str] = field(default_factory=list)
    obstacle: str | None = None

    def require_something_to_publish(self) -> None:
        if self.obstacle:
            raise FeederlifeError(self.obstacle)


def _follow_renamed_sources(connection: Connection, project: Project) -> None:
    """Assigns each stored file to the source that now covers its path, so that renaming a source loads nothing twice.

    If the file's source has been changed to another kind of input, the file's kind changes too.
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
    """Renames a stored snapshot whose folder has moved, so that its next version still replaces it."""
    files = ledger.file_versions(connection).filter(source=pull.source.name)
    latest = dict(files.select("source_file", "sha256").rows())
    arrivals = {name: seen for name, seen in pull.sightings.items() if name not in latest}
    departed = sorted(filter(pull.source.is_snapshot, set(latest) - set(pull.sightings)))
    for old in departed if arrivals and not pull.problems else ():
        is_left_behind = not claims(pull.source, project.root, old)
        namesakes = [
            name
            for name, seen in arrivals.items()
            if seen.sha256 == latest[old]
            or (is_left_behind and name.rpartition("/")[2] == old.rpartition("/")[2])
        ]
        if namesakes:
            # If several files match, choose the one whose path, read from the end, has the most parts in common with
            # the old one.
            new = max(namesakes, key=lambda name: sum(map(eq, name.split("/")[::-1], old.split("/")[::-1])))
            ledger.rename_file(connection, pull.source.name, old, new)
            del arrivals[new]


def _follow_edited_query(connection: Connection, source: Source) -> None:
    """Renames a query's stored result after the query or its database changed, so that the next result replaces it."""
    if not source.is_incremental:
        names = set(ledger.file_versions(connection).filter(source=source.name)["source_file"])
        for old in filter(WHOLE_RESULT.search, names - {result_name(source)}):
            ledger.rename_file(connection, source.name, old, result_name(source))


def _is_oddly_empty(pull: Pull, has_files: bool) -> bool:
    """Whether a source has no files when it should have some, which suggests a wrong url.

    An inbox may have been emptied, and a query with :since may find no change, so those are normal once they have had
    files.
    """
    url = pull.source.url
    may_be_empty = has_files and (str(url).startswith("inbox/") or pull.source.is_incremental)
    return bool(url) and not (pull.sightings or pull.waiting or pull.problems or may_be_empty)


def pull_sources(project: Project, now: datetime) -> Intake:
    """Copies new files from the sources, and lists the files to read.

    Those are the new files, the files whose settings changed, and the refused files that are still present or were once
    loaded.
    """
    intake = Intake()
    project.raw_copies.mkdir(exist_ok=True)
    with working_database(project) as connection:
        if not project.layouts.exists():
            write_layouts(project.layouts, ledger.stored_layouts(connection))
        book = LayoutBook.open(project.layouts)
        _follow_renamed_sources(connection, project)
        with_files = set(ledger.file_versions(connection)["source"])
        for source in project.settings.all_sources:
            known = ledger.sightings(connection, source.name)
            has_copy = {
                name: seen
                for name, seen in known.items()
                if seen.sha256 and (project.raw_copies / seen.sha256).exists()
            }
            if source.query:
                _follow_edited_query(connection, source)
                own = ledger.file_versions(connection).filter(source=source.name, kind=source.kind)
                pull: Pull = QueryPull(project, source, has_copy, versions=own)
            else:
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
                _follow_moved_snapshots(connection, project, pull)
                held = {name: seen.sha256 for name, seen in pull.sightings.items()}
                refused = short_returns(ledger.file_versions(connection), source, held, project.raw_copies)
                ledger.record_sightings(
                    connection, source, pull.sightings, pull.waiting | pull.unfetched, now, refused
                )
            intake.refused |= {file_id: f"{name}: {why}" for name, (file_id, why) in refused.items()}
            versions = ledger.file_versions(connection)
            if _is_oddly_empty(pull, source.name in with_files):
                intake.empty_sources.append(f'"{source.name}" ({source.location.partition("?")[0]})')
            present = {seen.sha256 or name for name, seen in pull.sightings.items()}
            layouts, marks = book.of(source, project.settings), dict[str, str]()
            for file in versions.filter(source=source.name, kind=source.kind, is_withdrawn=False).to_dicts():
                if (used := str(file["layouts"])) not in marks:
                    marks[used] = fingerprint(project.settings, source, layouts, file["layouts"])
                is_present = (file["sha256"] or file["source_file"]) in present
                # A refused file is tried again on every run. The exception is one that an earlier release loaded with
                # no known layout: it is tried again only when the settings or layouts change.
                is_unmended = (file["reason"] and (is_present or file["was_loaded"])) or (
                    file["kept_reason"] and file["layouts"]
                )
                if file["fingerprint"] != marks[used] or is_unmended:
                    intake.jobs.append(FileJob.of(file, source, layouts))
                    intake.read_ids.append(file["file_id"])
    for problem in intake.problems:
        logger.warning(problem)
    for name in intake.waiting:
        logger.info("%s is still being written and waits for the next run", name)
    return intake


def _judge_resaved(
    connection: Connection, project: Project, jobs: list[FileJob], parsed: dict[int, ParsedFile]
) -> None:
    """Compares each file that was saved again with its previous version.

    A snapshot that is too short is refused, by changing `parsed`. For other files, the previous version is marked if
    the new one shows that it was cut off in the middle of a row.
    """
    files = ledger.file_versions(connection)
    resaved = files.filter(pl.struct("source", "source_file").is_duplicated())
    for job in jobs:
        outcome, versions = (
            parsed[job.file_key].outcome,
            resaved.filter(source=job.source.name, source_file=job.source_file),
        )
        if job.has_rows or outcome.reason or versions.is_empty():
            continue
        new = versions.filter(file_key=job.file_key).row(0, named=True)
        is_loaded = pl.col("was_loaded") & pl.col("reason").is_null() & ~pl.col("is_withdrawn")
        for last in versions.filter(is_loaded, pl.col("load_order") < new["load_order"]).tail(1).to_dicts():
            if not job.source.is_snapshot(job.source_file):
                if stops_in_mid_row(last, new, project.raw_copies):
                    ledger.mark_cut_short(connection, last["file_key"])
            elif not (new["is_confirmed"] or INPUTS[job.source.kind].is_kept_by_hand) and (
                reason := why_snapshot_is_short(new, outcome.rows_read, last, project.raw_copies)
            ):
                parsed[job.file_key] = ParsedFile(replace(outcome, reason=reason))


def _store(
    connection: Connection, project: Project, jobs: list[FileJob], parsed: dict[int, ParsedFile]
) -> None:
    """Stores the outcome and the rows of each file. A file that was loaded before and is now refused keeps its rows."""
    book = LayoutBook.open(project.layouts)
    ledger.store_layouts(connection, book.texts)
    replaced = []
    for job in jobs:
        outcome, layouts = parsed[job.file_key].outcome, book.of(job.source, project.settings)
        if outcome.reason and job.has_rows:
            read_under = fingerprint(project.settings, job.source, layouts, job.read_by)
            ledger.keep_rows(connection, job.file_key, read_under, outcome.reason)
        else:
            read_under = fingerprint(project.settings, job.source, layouts, outcome.layouts)
            ledger.record_outcome(connection, job.file_key, read_under, outcome)
            replaced.append(job)
    keys = [job.file_key for job in replaced]
    # Replace the rows in every kind's table, because a file may earlier have been read as another kind.
    for kind in INPUTS if keys else ():
        parts = [
            part for job in replaced if job.source.kind == kind for part in parsed[job.file_key].accepted
        ]
        ledger.replace_rows(connection, f"{kind}_rows", keys, parts)
    ledger.replace_rows(connection, "rejected", keys, [part for key in keys for part in parsed[key].rejected])
    arrivals = [job.file_key for job in replaced if job.source.kind == "outages" and not job.has_rows]
    if len(arrivals) > 1:
        ledger.order_by_reach(connection, arrivals)


def _report_changes(connection: Connection, reread: list[int]) -> None:
    changed = rereading.changed_rows(connection, reread)
    for file_key, _, rows in changed.rows():
        ledger.add_note(connection, file_key, f"{plural(rows, 'row')} changed when it was read again")
    named = [f"{rows:,} in {name}" for _, name, rows in changed.head(FILES_NAMED).rows()]
    named += ["more in source_files.notes"] * (changed.height > FILES_NAMED)
    (logger.warning if named else logger.info)(
        "Read %s again. Rows that now read differently: %s",
        plural(len(reread), "file"),
        "; ".join(named) or "none",
    )


def store_files(project: Project, intake: Intake, parsed: dict[int, ParsedFile]) -> Intake:
    """Stores every file's rows in one transaction, and settles which rows are current."""
    loaded = [each for each in parsed.values() if not each.outcome.reason]
    reread = [job.file_key for job in intake.jobs if job.has_rows and not parsed[job.file_key].outcome.reason]
    own_labels = read_own_labels(project.causes_file)
    with working_database(project) as connection:
        if reread:
            rereading.remember_rows(connection, reread)
        with transaction(connection):
            _judge_resaved(connection, project, intake.jobs, parsed)
            _store(connection, project, intake.jobs, parsed)
        build_record(connection, project.settings, own_labels)
        intake.unmatched_causes = unmatched_lines(
            project.causes_file, current_rows.accounts(connection, "classes")
        )
        if reread:
            _report_changes(connection, reread)
        accounts = current_rows.accounts(connection, "source_files")
        gone = current_rows.accounts(connection, "files").filter("is_gone")
        causes = current_rows.summary(connection, "causes", project.settings, most=LISTED_CAUSES)
        if causes.height:
            write_causes(project.causes_file, causes)
    # New settings give a refused file another try, even after it has left its source. A second failure is not reported.
    tonight = accounts.filter(pl.col("file_id").is_in(intake.read_ids)).join(
        gone, on="file_id", how="anti", maintain_order="left"
    )
    problems = dict(
        tonight.select("file_id", pl.format("{}: {}", "source_file", "reason")).drop_nulls().rows()
    )
    for file_id, job in zip(intake.read_ids, intake.jobs):
        if file_id in problems and job.has_rows and not job.read_by:
            logger.warning("%s", problems[file_id])
        elif file_id in problems:
            intake.refused[file_id] = problems[file_id]
    for name, notes in (
        tonight.filter(status="loaded").select("source_file", "notes").drop_nulls().head(FILES_NAMED).rows()
    ):
        logger.info("%s: %s", name, notes)
    for refusal in intake.refused.values():
        logger.warning("Refused %s", refusal)
    logger.info(
        "Read %s from %s", plural(int(tonight["rows_read"].sum()), "row"), plural(len(loaded), "file")
    )
    intake.obstacle = _obstacle(project, accounts, intake)
    return intake


def _obstacle(project: Project, accounts: pl.DataFrame, intake: Intake) -> str | None:
    """Returns why there is nothing to publish, or None.

    Wrong settings can make every file be refused, and that must not replace the publication with empty tables.
    """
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
        if "inspections" in accounts["kind"] and "assets" not in accounts["kind"]:
            return (
                "there are inspections but no asset register, so nothing was published. Put a list of the "
                "transformers and breakers, with each one's id and type, in inbox/assets and run again."
            )
        places = ", ".join(
            source.location.partition("?")[0]
            for source in project.settings.all_sources
            if source.kind == "outages"
        )
        return (
            f"there are no outages in {places}, so nothing was published. Put an export there and run again."
        )
    return None
