"""Applies an engineer's corrections, which outrank every export, and keeps an account of each."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

import polars as pl

from schemas.settings import Settings
from tasks.record.correction_rows import FIELDS, Correction, Row, Unusable, asks_something, read_correction
from warehouse.database import Connection, fetch, sql, store

# A spreadsheet saves dates in its owner's order, which may differ from one save to the next.
DATE_ORDERS = ("dmy", "mdy")
# A new time further than this from its outage's start suggests that day and month were read the wrong way round.
NEARBY = timedelta(days=14)
AMBIGUOUS = "its dates could have the day or the month first. Write them as in 2024-03-25 14:30"
KEYS_NAMED = 4
MEASURED = ("started_at", "restored_at", "customers_interrupted")


def _minute(moment: datetime) -> int:
    return int(moment.timestamp() // 60)


def _start_of(correction: Correction) -> datetime | None:
    return correction.values.get("started_at") if correction.action == "add" else correction.start


def _loose_id(outage_id: str | None) -> str:
    return (outage_id or "").lower().lstrip("0")


@dataclass
class Outages:
    """The outages that corrections may mean. Each is known by every id, feeder and start that it has had."""

    # Oldest first.
    versions: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))
    # As corrected so far.
    current: dict[str, Row] = field(default_factory=dict)
    _known_as: dict[object, list[Row]] = field(default_factory=lambda: defaultdict(list))

    def know(self, version: Row) -> None:
        for name in (_loose_id(version["outage_id"]), (version["feeder"], _minute(version["started_at"]))):
            self._known_as[name].append(version)
        if not version["has_ended"]:
            self.current[version["outage_key"]] = version

    def matching(self, correction: Correction) -> list[str]:
        row, start = correction.row, _start_of(correction)
        feeder = correction.values["feeder"] if correction.action == "add" else row["feeder"]
        if (key := (row["outage_key"] or "").lower()) in self.current:
            return [key]
        found = [
            each
            for each in self._known_as.get(
                _loose_id(row["outage_id"]) or (feeder, start and _minute(start)), []
            )
            if each["outage_key"] in self.current
            and feeder in (None, each["feeder"])
            and (not start or _minute(start) == _minute(each["started_at"]))
        ]
        if correction.action == "add" and not found:
            # The export may have it by now under an id of its own.
            found = self._known_as.get((feeder, start and _minute(start)), [])
            found = [each for each in found if each["outage_key"] in self.current]
        found = [each for each in found if each["outage_id"] == row["outage_id"]] or found
        found = [each for each in found if not each["has_ended"]] or found
        return sorted({each["outage_key"] for each in found})

    def misfit(self, correction: Correction) -> tuple[bool, bool, bool]:
        """Whether it is unreadable, finds no single outage, and has a time far from that outage's."""
        keys = [] if correction.problem else self.matching(correction)
        is_lost = len(keys) != 1 and correction.action != "add"
        start = self.current[keys[0]]["started_at"] if keys else correction.values.get("started_at")
        times = [each for each in correction.values.values() if isinstance(each, datetime)]
        return bool(correction.problem), is_lost, any(start and abs(each - start) > NEARBY for each in times)


def _in_fitting_order(readings: list[list[Correction]], outages: Outages) -> Iterator[Correction]:
    """One file's rows, read in the order of day and month that fits its outages."""
    misfits = [list(map(sum, zip(*map(outages.misfit, reading)))) for reading in readings]
    best = [reading for reading, misfit in zip(readings, misfits) if misfit == min(misfits)]
    for first, *others in zip(*best):
        is_settled = all((each.start, each.values) == (first.start, first.values) for each in others)
        is_lost = all(outages.misfit(each)[1] for each in (first, *others))
        yield first if is_settled or is_lost else replace(first, problem=AMBIGUOUS)


def _added_key(correction: Correction) -> str:
    values = correction.values
    identity = f"added|{correction.row['outage_id'] or ''}|{values['feeder'].lower()}|{_minute(values['started_at'])}"
    return f"k{hashlib.md5(identity.encode(), usedforsecurity=False).hexdigest()[:16]}"


def _key_of(correction: Correction, outages: Outages) -> str:
    if correction.problem:
        raise Unusable(correction.problem)
    keys = outages.matching(correction)
    if len(keys) > 1:
        raise Unusable(
            f"it matches {len(keys)} rows. Give the outage_key of one: {', '.join(keys[:KEYS_NAMED])}"
        )
    if not keys and correction.action != "add":
        raise Unusable("it matches no outage. Check its outage_key, outage_id, feeder and started_at")
    return keys[0] if keys else _added_key(correction)


def _changed(outage: Row, correction: Correction) -> Row:
    values = {
        "corrected_class" if name == "outage_class" else name: each
        for name, each in correction.values.items()
    }
    new: Row = outage | values | {"corrected": sorted({*(outage.get("corrected") or ()), *correction.values})}
    start, end = new["started_at"], new.get("restored_at")
    if end and end.timestamp() < start.timestamp():
        raise Unusable("the outage would end before it starts. Give both times")
    if not values.keys().isdisjoint(MEASURED):
        new |= {
            "duration_minutes": end and (end.timestamp() - start.timestamp()) / 60,
            "stated_minutes": None,
        }
        if new.get("customers_interrupted") is not None:
            new["customer_minutes"] = None
    if new["feeder"] != outage.get("feeder"):
        new["substation"] = None
    return new | {
        "is_excluded": outage.get("is_excluded", False) or correction.action == "exclude",
        "is_confirmed": outage.get("is_confirmed", False),
    }


def _changed_since(versions: list[Row], moment: datetime) -> list[str]:
    """The fields that exports have changed since then."""
    current = next((each for each in versions if not each["has_ended"]), None)
    then = [each for each in versions if each["first_seen_at"] <= moment]
    if not (current and then) or current["first_seen_at"] <= moment:
        return []
    return [name for name in FIELDS[:-1] if current[name] != then[-1][name]]


@dataclass
class _Applied:
    """What the corrections came to."""

    outages: Outages
    # For each feeder, and None for any other: the source that an added outage is counted with.
    sources: dict[str | None, Row]
    changed: set[str] = field(default_factory=set)
    removed: dict[str, str] = field(default_factory=dict)
    overruled: dict[str, str] = field(default_factory=dict)

    def _new_outage(self, key: str, correction: Correction) -> Row:
        place = (
            "file_key",
            "position",
            "source",
            "source_file",
            "source_sheet",
            "source_row",
            "file_id",
            "load_order",
        )
        source = self.sources.get(correction.values["feeder"], self.sources.get(None, {}))
        own = {name: correction.row[name] for name in (*place, "outage_id")}
        return own | {"has_customer_column": True} | source | {"outage_key": key, "has_ended": False}

    def apply(self, key: str, correction: Correction, since: datetime) -> None:
        row, versions = correction.row, self.outages.versions[key]
        if correction.action == "remove":
            if not versions:
                raise Unusable("a correction added that outage. Take that row out instead")
            self.removed[key] = f"set aside: removed by {row['who'] or 'a correction'}: {row['why']}"
            return
        outage = _changed(self.outages.current.get(key) or self._new_outage(key, correction), correction)
        resent = _changed_since(versions, since)
        if correction.action == "confirm" and set(resent).isdisjoint(MEASURED):
            outage["is_confirmed"] = True
            self.overruled.pop(key, None)
        logged = next((each for each in versions if not each["has_ended"]), {})
        if names := [name for name in resent if correction.values.get(name, logged[name]) != logged[name]]:
            self.overruled[key] = (
                f"A later export changed {' and '.join(names)} again. The correction still holds."
            )
        self.outages.know(outage)
        self.changed.add(key)


def _read(connection: Connection, timezone: str) -> tuple[list[Correction], Outages]:
    """Every correction ever made, those that add an outage first, and the outages that they may mean."""
    files: dict[int, list[Row]] = defaultdict(list)
    for row in filter(
        asks_something, fetch(connection, sql("record/stored_corrections")).iter_rows(named=True)
    ):
        files[row["file_key"]].append(row)
    readings = [
        [[read_correction(row, timezone, order) for row in rows] for order in DATE_ORDERS]
        for rows in files.values()
    ]
    every, outages = [each for file in readings for reading in file for each in reading], Outages()
    if not every:
        return [], outages
    sought = {
        "keys": [each.row["outage_key"].lower() for each in every if each.row["outage_key"]],
        "ids": [_loose_id(each.row["outage_id"]) for each in every if each.row["outage_id"]],
        "minutes": [_minute(start) for start in map(_start_of, every) if start],
    }
    for version in fetch(connection, sql("record/sought_outages"), **sought).iter_rows(named=True):
        outages.versions[version["outage_key"]].append(version)
        outages.know(version)
    corrections = [each for file in readings for each in _in_fitting_order(file, outages)]
    return sorted(corrections, key=lambda each: each.action != "add"), outages


def _insert(connection: Connection, table: str, rows: list[Row]) -> None:
    if rows:
        schema = fetch(connection, f"from derived.{table} limit 0").schema
        utc = {
            name: pl.Datetime("us", "UTC") if kind == pl.Datetime else kind for name, kind in schema.items()
        }
        store(connection, f"insert into derived.{table} from incoming", pl.DataFrame(rows, schema=utc))


def apply_corrections(connection: Connection, settings: Settings) -> None:
    """Fills the tables that record/correction_tables.sql describes."""
    corrections, outages = _read(connection, settings.timezone)
    has_additions = any(each.action == "add" for each in corrections)
    sources = fetch(connection, sql("record/usual_sources")).to_dicts() if has_additions else []
    applied = _Applied(outages, {row.pop("feeder"): row for row in sources})
    problems, made = [], dict[tuple, Row]()
    for correction in corrections:
        row = correction.row
        try:
            key = _key_of(correction, outages)
            # A spreadsheet rewrites its dates, so a correction is known by what it means.
            meaning = key, correction.action, *correction.values.items()
            since = min(row["first_seen_at"], made.get(meaning, row)["first_seen_at"])
            if row["is_current"]:
                applied.apply(key, correction, since)
            if row["is_current"] or not made.get(meaning, row)["is_current"]:
                account = {"outage_key": key, "action": correction.action, "first_seen_at": since}
                made[meaning] = row | dict.fromkeys(FIELDS) | correction.values | account
            if not (row["who"] and row["why"]):
                raise Unusable("it is applied, but does not say who and why")
        except Unusable as problem:
            problems += [row | {"problem": str(problem)}] * row["is_current"]
    current = outages.current
    _insert(
        connection,
        "corrected_outages",
        [current[key] for key in sorted(applied.changed - applied.removed.keys())],
    )
    _insert(
        connection, "overruled", [current[key] | {"doubt": doubt} for key, doubt in applied.overruled.items()]
    )
    _insert(connection, "corrections_made", list(made.values()))
    _insert(connection, "correction_problems", problems)
    removed = [current[key] | {"fate": "set_aside", "reason": why} for key, why in applied.removed.items()]
    _insert(connection, "displaced", [row | {"raw": _as_json(row)} for row in removed])


def _as_json(outage: Row) -> str:
    shown = ("outage_key", "outage_id", *FIELDS[:-1])
    return json.dumps({name: outage[name] for name in shown}, default=str, ensure_ascii=False)
