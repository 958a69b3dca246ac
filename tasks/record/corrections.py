"""Applies the ledger of corrections, which override every export, and records the outcome of each correction."""

import json
from collections import defaultdict

from schemas.settings import Settings
from tasks.progress import logger
from tasks.record.corrected_outage import LOGGED, Corrected, corrected, current_version
from tasks.record.correction_entry import ENDS_BEFORE_START, PLACE, Clerk, Readings
from tasks.record.correction_ledger import Entry, Ledger, fill, open_ledger, save_ledger
from tasks.record.correction_notices import notices
from tasks.record.correction_rows import Row, asks_something, read_corrections
from tasks.record.outage_finder import Outages, sought_outages
from warehouse.database import Connection, fetch, sql

# A spreadsheet saves dates in its owner's order, which may differ from one save to the next.
DATE_ORDERS = ("dmy", "mdy")
OUTAGE_IS_GONE = "its outage is no longer in the log, so it changes nothing"


def _read(connection: Connection, ledger: Ledger, timezone: str) -> list[Readings]:
    """Parses the stored files of corrections, each with the day first and again with the month first.

    It reads the file versions that are present, and any that was replaced before a run could examine it.
    """
    keys = [key for key, file in ledger.files.items() if file["is_present"] or not file["is_examined"]]
    files: dict[int, list[Row]] = defaultdict(list)
    for row in fetch(connection, sql("record/stored_corrections"), file_keys=keys).to_dicts():
        if asks_something(row):
            files[row["file_key"]].append(row)
    return [[read_corrections(rows, timezone, order) for order in DATE_ORDERS] for rows in files.values()]


def _place(entry: Entry, ledger: Ledger) -> Row:
    file = ledger.files[entry.file_key]
    return {name: file[name] for name in ("source", "source_file", "file_id", "load_order")} | {
        name: getattr(entry, name) for name in PLACE
    }


def _problems(result: Corrected, in_force: list[Entry]) -> list[tuple[Entry, str]]:
    """The entries that are in force but cannot be applied to the outage as it now is, each with the reason."""
    if result.outage is None:
        return [
            (each, OUTAGE_IS_GONE)
            for each in in_force
            if each.present_in and each.action not in ("remove", "undo")
        ]
    return [
        (entry, f"{ENDS_BEFORE_START} in a new row, or undo it. Its outage_key is {entry.outage_key}")
        for entry in result.failed
        if entry.values.keys() - {name for each in in_force if each.turn > entry.turn for name in each.values}
    ]


def _set_aside(outage: Row, removal: Entry) -> Row:
    shown = {name: outage[name] for name in ("outage_key", "outage_id", *LOGGED)}
    return outage | {
        "fate": "set_aside",
        "reason": f"set aside: removed by {removal.who or 'a correction'}: {removal.why or ''}",
        "raw": json.dumps(shown, default=str, ensure_ascii=False),
    }


def _derived_rows(ledger: Ledger, outages: Outages, sources: dict[str | None, Row]) -> dict[str, list[Row]]:
    """The rows of each derived table. `sources` gives the source that an added outage is counted with, by feeder."""
    tables: dict[str, list[Row]] = defaultdict(list)
    for key, entries in sorted(ledger.by_outage().items()):
        in_force, versions = ledger.in_force(entries), outages.versions[key]
        result = corrected(versions, in_force)
        for entry in entries:
            is_current = entry in in_force or (entry.action == "undo" and not ledger.is_withdrawn(entry))
            tables["corrections_made"].append(
                vars(entry) | entry.values | _place(entry, ledger) | {"is_current": is_current}
            )
        for entry, problem in _problems(result, in_force):
            tables["correction_problems"].append(_place(entry, ledger) | {"problem": problem})
        if (outage := result.outage) is None:
            continue
        if not current_version(versions):
            added = next(each for each in in_force if each.action == "add")
            source = sources.get(added.values["feeder"], sources.get(None, {}))
            outage = outage | _place(added, ledger) | {"has_customer_column": True} | source
        elif result.removal:
            tables["displaced"].append(_set_aside(outage, result.removal))
        if "corrected" in outage and not result.removal:
            tables["corrected_outages"].append(outage)
        if result.overruled:
            tables["overruled"].append(outage | {"doubt": result.overruled})
    return tables


def apply_corrections(connection: Connection, settings: Settings) -> None:
    """Updates the ledger, and fills the tables that record/correction_tables.sql describes."""
    ledger = open_ledger(connection, settings)
    if not ledger.files:
        return
    files = _read(connection, ledger, settings.timezone)
    rows = [each for file in files for reading in file for each in reading]
    outages = sought_outages(connection, rows, ledger.entries)
    clerk = Clerk(ledger, outages, settings)
    clerk.take_in(files)
    save_ledger(connection, ledger, settings.timezone)
    has_additions = any(each.action == "add" for each in ledger.entries)
    sources = fetch(connection, sql("record/usual_sources")).to_dicts() if has_additions else []
    tables = _derived_rows(ledger, outages, {row.pop("feeder"): row for row in sources})
    tables["correction_problems"] += clerk.problems
    tables["correction_notices"] = notices(ledger, outages, settings.timezone)
    for name, table in tables.items():
        fill(connection, f"derived.{name}", table)
    for each in tables["correction_notices"]:
        logger.info("%s: %s", each["source_file"], each["notice"])
