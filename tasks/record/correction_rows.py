"""What a row of a corrections file asks for."""

import hashlib
import json
import math
from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl

from schemas.columns import OUTAGE_CLASS
from schemas.inputs.corrections import ACTIONS
from schemas.names import name_key
from schemas.setting_checks import unknown
from tasks.read.values.cells import UnsettledCell
from tasks.read.values.clocks import DAY
from tasks.read.values.local_time import instants
from tasks.read.values.numbers import read_number
from tasks.read.values.timestamps import TimeRules, read_moment

# What a correction can change, each under its heading with "new_" before it.
FIELDS = (
    "feeder",
    "started_at",
    "restored_at",
    "customers_interrupted",
    "customer_minutes",
    "cause",
    "outage_class",
)
# A date outside these years is treated as a typing error.
YEARS = range(1950, 2200)
MOST_CUSTOMERS = 10**10
Row = dict[str, Any]


class Unusable(Exception):
    """Why a correction changes nothing."""


@dataclass
class Correction:
    """One parsed row of a file of corrections.

    `row` is the row as stored. `start` is the start time by which it identifies its outage, and `values` maps each
    field that it changes to the new value.
    """

    row: Row
    action: str = ""
    start: datetime | None = None
    values: Row = field(default_factory=dict)
    # Why it cannot be read.
    problem: str | None = None
    # Why it cannot enter the ledger, although it can be read.
    objection: str | None = None
    # The hash by which the ledger recognises the row. Marks are stored, so the way that they are made must not change.
    mark: str = ""


def _time(cell: str, heading: str, rules: TimeRules) -> datetime:
    try:
        day, micros, offset, is_bad = read_moment(cell, rules, "any")
    except UnsettledCell:
        day = None
    if day is None or is_bad or 1970 + day // 365.25 not in YEARS:
        raise Unusable(f'{heading} "{cell}" is not a date and time. Write it as in 2024-03-25 14:30')
    wall, offsets = pl.Series([day * DAY + (micros or 0)]), pl.Series([offset], dtype=pl.Int64)
    return datetime.fromtimestamp(0, UTC) + timedelta(
        microseconds=instants(wall, offsets, rules.timezone)[0].item()
    )


def _value(name: str, cell: str, rules: TimeRules) -> Any:
    if name.endswith("_at"):
        return _time(cell, f"new_{name}", rules)
    if name == "customers_interrupted":
        count = read_number(cell, mark=None, unit="", is_count=True).bare
        if count is None or not (0 <= count < MOST_CUSTOMERS and float(count).is_integer()):
            raise Unusable(f'new_{name} "{cell}" is not a count. Write a whole number')
        return int(count)
    if name == "customer_minutes":
        minutes = read_number(cell, mark=None, unit="", is_count=True).bare
        if minutes is None or not 0 <= minutes < math.inf:
            raise Unusable(f'new_{name} "{cell}" is not a number of customer-minutes. Write it as in 28750')
        return float(minutes)
    if name == "outage_class" and (cell := cell.lower().replace(" ", "_")) not in OUTAGE_CLASS.values:
        raise Unusable(unknown("class", cell, OUTAGE_CLASS.values))
    return cell


def asks_something(row: Row) -> bool:
    """Whether the row has an action or a new value. A row of the Review sheet that nobody filled in has neither."""
    return any(row[name] for name in ("action", *(f"new_{name}" for name in FIELDS)))


def loose_id(outage_id: str | None) -> str:
    """The id in lower case and without leading zeros, because a spreadsheet drops them."""
    return (outage_id or "").lower().lstrip("0")


def _objection(row: Row, action: str, rules: TimeRules) -> str | None:
    for heading in (
        ("started_at",) if action == "undo" else ("started_at", "new_started_at", "new_restored_at")
    ):
        if row[heading] and read_moment(row[heading], rules, "any")[1] is None:
            return f'{heading} "{row[heading]}" has no time of day. Write it as in 2024-03-25 14:30'
    if blank := " and ".join(name for name in ("who", "why") if not row[name]):
        return f"it does not say {blank}, so it is not applied. Fill in {blank}"
    return None


def _read_row(row: Row, rules: TimeRules) -> Correction:
    action = row["action"].lower() or "change"
    try:
        if action not in ACTIONS:
            raise Unusable(unknown("action", action, ACTIONS))
        # A person may turn a row into an undo by typing over its action, and leave its values.
        given = () if action == "undo" else FIELDS
        values = {name: _value(name, cell, rules) for name in given if (cell := row[f"new_{name}"])}
        start = _time(row["started_at"], "started_at", rules) if row["started_at"] else None
        if action == "add":
            values = {"feeder": row["feeder"], "started_at": start} | values
            if not (values["feeder"] and values["started_at"]):
                raise Unusable("an outage to add needs a feeder and a start")
        elif not (row["outage_key"] or row["outage_id"] or (row["feeder"] and start)):
            raise Unusable("it names no outage. Give outage_key, outage_id, or feeder and started_at")
        elif action == "change" and not values:
            raise Unusable("it gives no new value")
    except Unusable as problem:
        return Correction(row, action, problem=str(problem))
    return Correction(row, action, start, values, objection=_objection(row, action, rules))


def _wording(correction: Correction, timezone: str) -> str:
    """A row's content as normalised JSON.

    It ignores what a spreadsheet may change when it saves: leading zeros, seconds and the format of dates.
    """
    row = correction.row
    said = correction.values | {name: row[name] for name in ("why", "who", "review_run")}
    said |= {
        "action": correction.action,
        "outage_key": (row["outage_key"] or "").lower(),
        "outage_id": loose_id(row["outage_id"]),
        "start": correction.start,
        # An alias changes how a feeder is shown, and must not make its row a new one.
        "named_feeder": name_key(row["typed_feeder"] or ""),
        "feeder": "feeder" in correction.values and name_key(row["typed_new_feeder"] or ""),
        "problem": correction.problem,
    }
    return json.dumps(
        {name: each for name, each in said.items() if each not in (None, "")},
        sort_keys=True,
        default=lambda moment: f"{moment.astimezone(ZoneInfo(timezone)):%Y-%m-%d %H:%M}",
    )


def read_corrections(rows: list[Row], timezone: str, date_order: str) -> list[Correction]:
    """Parses one file's corrections, and gives each its `mark`, the hash by which the ledger recognises it.

    A row that repeats an earlier row of the file gets a different hash.
    """
    rules, seen = TimeRules(timezone, date_order, None, allows_slips=True), Counter[str]()
    corrections = [_read_row(row, rules) for row in rows]
    for correction in corrections:
        wording = _wording(correction, timezone)
        seen[wording] += 1
        correction.mark = hashlib.sha256(f"{wording}{seen[wording]}".encode()).hexdigest()[:32]
    return corrections
