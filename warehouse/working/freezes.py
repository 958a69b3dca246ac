"""Frozen periods in the working database. Nothing here changes or deletes one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path
from typing import Any

import polars as pl

from schemas.counting import Rules
from warehouse.database import Connection, copy_to_parquet, fetch, store
from warehouse.results import Results

LISTED = """
select
    freeze_id, period, revision, first_day, last_day, local_day(frozen_at) as frozen_on, version, timezone, rules,
    revision = max(revision) over (partition by period, return_name) as is_latest
from freezes
join freeze_rules using (freeze_id)
order by freeze_id
"""
# The tables that the analysis of restatements reads. Only a period's last freeze is compared outage by outage.
EXPORTED = {
    "freezes": f"({LISTED})",
    "frozen_values": "frozen_values",
    "frozen_days": "frozen_days",
    "frozen_outages": f"(from frozen_outages where freeze_id in (select freeze_id from ({LISTED}) where is_latest))",
}


@dataclass(frozen=True)
class Freeze:
    freeze_id: int
    period: str
    revision: int
    first_day: date
    last_day: date
    frozen_on: date
    version: str
    timezone: str
    rules: Rules
    is_latest: bool

    @classmethod
    def from_row(cls, row: dict[str, Any]) -> "Freeze":
        return replace(cls(**row), rules=Rules.from_json(row["rules"]))

    def rules_today(self, in_settings: Sequence[Rules]) -> Rules:
        """Returns the rules by which this frozen period is counted today.

        Those are the rules of the same name in the settings, if they still define this period. Otherwise they are the
        frozen rules.
        """
        for rules in in_settings:
            is_month = len(self.period) > len("2024")
            has_period = "month" in rules.periods if is_month else rules.first_month == self.first_day.month
            if (rules.name, rules.is_return) == (self.rules.name, self.rules.is_return) and has_period:
                return rules
        # The NUL character makes this name differ from every name in the settings.
        return replace(self.rules, name=f"\0{self.freeze_id}")


def all_freezes(connection: Connection) -> list[Freeze]:
    return [Freeze.from_row(row) for row in fetch(connection, LISTED).to_dicts()]


def export(connection: Connection, folder: Path) -> Results:
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in EXPORTED.items():
        copy_to_parquet(connection, rows, folder / f"{name}.parquet")
    return Results({name: (folder / f"{name}.parquet",) for name in EXPORTED})


def add(
    connection: Connection,
    facts: dict[str, Any],
    rules: Rules,
    timezone: str,
    now: datetime,
    tables: dict[str, pl.DataFrame],
    outages: str,
) -> int:
    """Stores a freeze, and returns its revision number.

    `facts` are columns of `freezes`, `tables` has the rows of frozen_values and frozen_days, and `outages` names the
    temporary table that has the rows of frozen_outages.
    """
    return_name = rules.name if rules.is_return else None
    earlier = fetch(connection, "select period, return_name from freezes").rows()
    revision, freeze_id = 1 + earlier.count((facts["period"], return_name)), 1 + len(earlier)
    own = facts | {"freeze_id": freeze_id, "return_name": return_name, "revision": revision, "frozen_at": now}
    connection.execute(
        f"insert into freezes ({', '.join(own)}) values ({', '.join('?' * len(own))})", list(own.values())
    )
    connection.execute("insert into freeze_rules values (?, ?, ?)", [freeze_id, timezone, rules.to_json()])
    for table, rows in tables.items():
        store(
            connection, f"insert into {table} by name from incoming", rows.with_columns(freeze_id=freeze_id)
        )
    connection.execute(
        f"insert into frozen_outages by name select *, ? as freeze_id from {outages}", [freeze_id]
    )
    return revision
