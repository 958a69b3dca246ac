"""The ledger of corrections.

It keeps every correction that matched an outage, even if its file changes or is deleted.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from operator import attrgetter
from zoneinfo import ZoneInfo

import polars as pl

from schemas.names import name_key
from schemas.settings import Settings
from tasks.record.correction_rows import FIELDS, Row
from warehouse.database import Connection, fetch, sql, store


@dataclass(eq=False)
class Entry:
    """One correction, bound to its outage."""

    # Its place in the order in which the rows were first seen. Of two entries, the later one wins.
    turn: int
    first_seen_at: datetime
    outage_key: str
    action: str
    # The new values, by field.
    values: Row
    why: str | None
    who: str | None
    # Where its row was last seen.
    file_key: int
    position: int
    source_sheet: str | None
    source_row: int
    # Every file version that has held its row, and those of them that were present at the last run.
    file_keys: list[int] = field(default_factory=list)
    present_in: list[int] = field(default_factory=list)
    # The hashes ("marks") that identify its row. An entry from Feederlife 0.2 has none until its row is read.
    row_marks: list[str] = field(default_factory=list)
    # The outage's id, feeder and start as the log last gave them. They find the outage again if its key changes.
    logged_id: str | None = None
    logged_feeder: str | None = None
    logged_start: datetime | None = None
    # Version 0.2 undid a correction when its row was taken out of its file.
    was_taken_out: bool = False
    # The last published run at the time when its row left its file or came back. A notice about that is shown until a
    # later run is published.
    notice_after_run: int | None = None


@dataclass
class Ledger:
    entries: list[Entry]
    # The rows that are in a file but are not yet entries. Each row's mark maps to its `turn` and when it was first
    # seen.
    waiting: dict[str, tuple[int, datetime]]
    # Each version of a file of corrections, as record/correction_files.sql gives it, by its file_key.
    files: dict[int, Row]
    last_published_run: int

    def is_withdrawn(self, entry: Entry) -> bool:
        return all(self.files[key]["is_withdrawn"] for key in entry.file_keys)

    def in_force(self, entries: Iterable[Entry]) -> list[Entry]:
        """The entries of one outage that apply, in order. The first may be the undo that cancelled the earlier ones."""
        held: list[Entry] = []
        for entry in sorted(entries, key=attrgetter("turn")):
            if not (entry.was_taken_out or self.is_withdrawn(entry)):
                held = [entry] if entry.action == "undo" else [*held, entry]
        return held

    def by_outage(self) -> dict[str, list[Entry]]:
        grouped: dict[str, list[Entry]] = {}
        for entry in self.entries:
            grouped.setdefault(entry.outage_key, []).append(entry)
        return grouped


def _entry(row: Row, settings: Settings, spellings: dict[str, str]) -> Entry:
    """Builds an entry from its stored row.

    Times were typed in the project's time zone, so they keep their clock time if that zone changes. Feeder names follow
    any new alias.
    """
    zone = ZoneInfo(row.pop("timezone") or settings.timezone)
    for name in ("started_at", "restored_at", "logged_start"):
        if row[name] and zone.key != settings.timezone:
            row[name] = row[name].astimezone(zone).replace(tzinfo=ZoneInfo(settings.timezone)).astimezone(UTC)
    for name in ("feeder", "logged_feeder"):
        if feeder := row[name]:
            row[name] = spellings.get(feeder) or settings.aliases.get(name_key(feeder), feeder)
    values = {name: value for name in FIELDS if (value := row.pop(name)) is not None}
    return Entry(values=values, **row)


def open_ledger(connection: Connection, settings: Settings) -> Ledger:
    spellings = dict(
        fetch(connection, "select spelling, name from derived.spellings where family = 'feeder'").rows()
    )
    entries = fetch(connection, "from correction_ledger order by turn").to_dicts()
    waiting = fetch(connection, "from waiting_corrections").rows()
    published = "select coalesce(max(run_id), 0) from runs where status in ('published', 'partial')"
    return Ledger(
        [_entry(row, settings, spellings) for row in entries],
        {mark: (turn, first_seen_at) for mark, turn, first_seen_at in waiting},
        {row["file_key"]: row for row in fetch(connection, sql("record/correction_files")).to_dicts()},
        fetch(connection, published).item(),
    )


def fill(connection: Connection, table: str, rows: list[Row]) -> None:
    """Adds the rows to the table. Keys that are not its columns are ignored."""
    if rows:
        schema = fetch(connection, f"from {table} limit 0").schema
        utc = {
            name: pl.Datetime("us", "UTC") if kind == pl.Datetime else kind for name, kind in schema.items()
        }
        store(connection, f"insert into {table} from incoming", pl.DataFrame(rows, schema=utc))


def save_ledger(connection: Connection, ledger: Ledger, timezone: str) -> None:
    """Replaces the stored ledger of corrections with `ledger`. The caller must have begun a transaction."""
    tables: dict[str, list[Row]] = {
        "correction_ledger": [vars(each) | each.values | {"timezone": timezone} for each in ledger.entries],
        "waiting_corrections": [
            {"row_mark": mark, "turn": turn, "first_seen_at": first_seen_at}
            for mark, (turn, first_seen_at) in ledger.waiting.items()
        ],
        "examined_corrections": [
            each for each in ledger.files.values() if each["is_examined"] or each["is_read"]
        ],
    }
    for table, rows in tables.items():
        connection.execute(f"delete from {table}")
        fill(connection, table, rows)
