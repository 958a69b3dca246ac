"""What a row of a corrections file asks for."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any

import polars as pl

from schemas.columns import OUTAGE_CLASS
from schemas.inputs.corrections import ACTIONS
from schemas.setting_checks import unknown
from tasks.read.values.cells import UnsettledCell
from tasks.read.values.clocks import DAY
from tasks.read.values.local_time import instants
from tasks.read.values.numbers import read_number
from tasks.read.values.timestamps import TimeRules, read_moment

# What a correction can change, each under its heading with "new_" before it.
FIELDS = ("feeder", "started_at", "restored_at", "customers_interrupted", "cause", "outage_class")
# Nobody types a date outside these on purpose.
YEARS = range(1950, 2200)
MOST_CUSTOMERS = 10**10
Row = dict[str, Any]


class Unusable(Exception):
    """Why a correction changes nothing."""


@dataclass
class Correction:
    """`row` is as stored. `start` is the start that it looks for, and `values` are the new ones by field."""

    row: Row
    action: str = ""
    start: datetime | None = None
    values: Row = field(default_factory=dict)
    problem: str | None = None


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
    if name == "outage_class" and (cell := cell.lower().replace(" ", "_")) not in OUTAGE_CLASS.values:
        raise Unusable(unknown("class", cell, OUTAGE_CLASS.values))
    return cell


def asks_something(row: Row) -> bool:
    """A row of the review sheet that nobody has filled in does not."""
    return any(row[name] for name in ("action", *(f"new_{name}" for name in FIELDS)))


def read_correction(row: Row, timezone: str, date_order: str) -> Correction:
    rules, action = (
        TimeRules(timezone, date_order, None, allows_slips=True),
        row["action"].lower() or "change",
    )
    try:
        if action not in ACTIONS:
            raise Unusable(unknown("action", action, ACTIONS))
        values = {name: _value(name, cell, rules) for name in FIELDS if (cell := row[f"new_{name}"])}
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
    return Correction(row, action, start, values)
