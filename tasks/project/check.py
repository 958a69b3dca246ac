"""`feederlife check`: how one file would be read, without changing anything."""

from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import polars as pl

from schemas.errors import UsageError
from schemas.inputs import INPUTS
from schemas.project import SETTINGS_FILE, Project
from schemas.setting_checks import unknown
from schemas.settings import Settings, Source
from tasks.fetch.listing import claims, file_name
from tasks.load import where_settings_go
from tasks.progress import plural
from tasks.read.file import FileReader
from tasks.read.misspellings import similar_feeders
from tasks.report.text import as_table
from warehouse.database import memory_database
from warehouse.working import current_rows, ledger
from warehouse.working.resolve import resolve

LISTED_CAUSES = 1000
LISTED_REJECTIONS = 20


@dataclass(frozen=True)
class Preview:
    reader: FileReader
    outcome: ledger.Outcome
    accepted: pl.DataFrame
    rejected: pl.DataFrame
    counts: dict[str, int]

    def causes(self) -> pl.DataFrame:
        labels = ["outage_class", "outage_type", "cause", "class_rule"]
        counted = self.accepted.group_by(labels).len("rows").select("rows", *labels)
        return counted.sort("rows", *labels, descending=[True] + [False] * len(labels))


def choose_source(project: Project | None, path: Path, kind: str | None, name: str | None) -> Source:
    """The named source, else the one that covers the file, else the only one of its kind."""
    sources = (project.settings if project else Settings(timezone="UTC")).all_sources
    if name:
        for source in sources:
            if source.name == name and kind in (None, source.kind):
                return source
        names = [source.name for source in sources if kind in (None, source.kind)]
        raise UsageError(
            f"--source: {unknown('source', name, names)}"
            + ("" if project else " Pass --project to use a project's.")
        )
    if project:
        as_loaded = file_name(Source(name="local"), project.root, path.resolve().as_posix())
        for source in sources:
            if kind in (None, source.kind) and claims(source, project.root, as_loaded):
                return source
    kind = kind or (path.parent.name if path.parent.name in INPUTS else "outages")
    of_kind = [source for source in sources if source.kind == kind]
    if len(of_kind) > 1:
        raise UsageError(
            f"{path} is in no source's folder. Pass --source with one of: {', '.join(s.name for s in of_kind)}."
        )
    return of_kind[0]


def preview(path: Path, source: Source, settings: Settings, *, has_project: bool = True) -> Preview:
    """Goes through the same reading and the same SQL as a run, in memory."""
    if not path.is_file():
        raise UsageError(f"{path} is not a file. Give the path of one export.")
    where = (
        where_settings_go(source)
        if has_project
        else f"in a project's {SETTINGS_FILE} (start one with `feederlife init DIR --from FILE`)"
    )
    reader = FileReader(source, settings, where, path.name)
    with memory_database(settings.timezone) as connection:
        ledger.record_sightings(
            connection, source, {path.name: ledger.Sighting(None, "", 0)}, datetime.now(UTC)
        )

        def keep(accepted: pl.DataFrame, rejected: pl.DataFrame) -> None:
            ledger.add_rows(connection, f"{source.kind}_rows", accepted.with_columns(file_key=1))
            ledger.add_rows(connection, "rejected", rejected.with_columns(file_key=1))

        outcome = reader.read(path, keep)
        # Even a refused file shows what was read of it.
        ledger.record_outcome(connection, 1, "", ledger.Outcome(rows_read=outcome.rows_read))
        resolve(connection, settings.model_copy(update={"sources": [source]}), has_all_inputs=False)
        accepted = current_rows.rows_of(connection, source.kind)
        counts = current_rows.accounts(connection, "source_files").select("^rows_.*$").row(0, named=True)
        return Preview(reader, outcome, accepted, current_rows.accounts(connection, "rejected_rows"), counts)


def _outage_lines(result: Preview) -> list[str]:
    rows, causes = result.accepted, result.causes()
    feeders = rows.group_by("feeder").len("log_rows").with_columns(is_registered=False).sort("feeder")
    slips = feeders.select("feeder", similar_feeders(feeders)).drop_nulls()
    classes = ", ".join(
        f"{name} {count:,}" for name, count in sorted(rows["outage_class"].value_counts().rows())
    )
    first, last = rows["started_at"].sort().gather([0, -1]).dt.strftime("%F %R")
    lines = [
        "",
        f"{plural(feeders.height, 'feeder')}, from {first} to {last} ({result.reader.settings.timezone}); "
        f"{rows['restored_at'].null_count():,} with no end.",
        f"Classes: {classes}.",
        "",
        "Causes (correct a class under [sources.classes]):",
        as_table(causes.head(LISTED_CAUSES), "  "),
    ]
    if causes.height > LISTED_CAUSES:
        lines.append(f"  and {causes.height - LISTED_CAUSES:,} rarer ones; --csv gives every row's class.")
    if slips.height:
        lines += ["", "Possible misspellings (not merged; merge one under [aliases]):", as_table(slips, "  ")]
    return lines


def describe(result: Preview) -> str:
    lines = []
    shown: list[dict[str, str]] = []
    for sheet, layout in result.reader.layouts:
        mapping = {
            name: layout.label(name)
            for name in INPUTS[result.reader.source.kind].names
            if name in layout.columns
        }
        if mapping not in shown:
            shown.append(mapping)
            lines += ["", "Columns" + (f' in "{sheet.name}"' if sheet.name else "") + ":"]
            lines += [f"  {name:<26} {heading}" for name, heading in mapping.items()]
            lines += [
                f"  {name:<26} always {value!r}" for name, value in result.reader.source.constants.items()
            ]
            used = {position for positions in layout.columns.values() for position in positions}
            if unused := [
                names[0] for position, names in enumerate(layout.names) if names and position not in used
            ]:
                lines.append(f"  {'(not used)':<26} {', '.join(unused)}")
    if result.outcome.rows_read:
        counts = result.counts | {"rows_skipped": result.outcome.rows_skipped}
        lines += [
            "",
            "Rows: "
            + ", ".join(f"{count:,} {name.removeprefix('rows_')}" for name, count in counts.items())
            + ".",
        ]
    if result.outcome.notes:
        lines.append(f"Notes: {result.outcome.notes}.")
    if result.reader.source.kind == "outages" and result.accepted.height:
        lines += _outage_lines(result)
    if result.rejected.height:
        columns = [name for name in ("source_sheet", "source_row", "reason") if result.rejected[name].count()]
        heading = (
            f"Rejected rows (the first {LISTED_REJECTIONS}):"
            if result.rejected.height > LISTED_REJECTIONS
            else "Rejected rows:"
        )
        lines += ["", heading, as_table(result.rejected.select(columns).head(LISTED_REJECTIONS), "  ")]
    return "\n".join(lines)
