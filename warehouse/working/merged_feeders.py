"""Adds up the register's figures where an alias merges feeders that were in service together."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from typing import Any

import polars as pl

from schemas.inputs import FEEDER_FIGURES
from schemas.names import name_key
from warehouse.database import Connection, fetch, sql, store

ADDED_UP = ("customers_served", "connected_kva", "average_load_kw", "length_km")
# If two names' figures differ by no more than this share, they may be one feeder before and after a renaming.
GROWTH = 0.1

# A row of the register. `listed_as` is the `name_key` of the feeder's name before the alias was applied.
Row = dict[str, Any]
# The first and the last start of an outage under each name, in microseconds since 1970.
Spans = Mapping[str, tuple[int, int]]


def _is_in_service(row: Row, day: date) -> bool:
    return (row["in_service_from"] or date.min) <= day < (row["out_of_service_from"] or date.max)


def _are_two_feeders(own: list[Row], other: list[Row], logged: Spans) -> bool:
    """Whether two names are separate feeders that were in service together, and not two names of one feeder."""
    one, two = own[0], other[-1]
    day = max(each["in_service_from"] or date.min for each in (one, two))
    counts = [[each[name] or 0 for name in ADDED_UP] for each in (one, two)]
    if not (_is_in_service(one, day) and _is_in_service(two, day)) or counts[0] == counts[1]:
        return False
    spans = [logged.get(each["listed_as"]) for each in (one, two)]
    are_logged_together = bool(
        spans[0] and spans[1] and spans[0][0] < spans[1][1] and spans[1][0] < spans[0][1]
    )
    differ = any(abs(a - b) > GROWTH * max(a, b) for a, b in zip(*counts) if a and b) or not all(
        map(any, counts)
    )
    if {each["file_key"] for each in own} & {each["file_key"] for each in other}:
        return differ or are_logged_together
    return differ and are_logged_together


def _row_beside(row: Row, other: list[Row]) -> Row | None:
    """Returns the row of `other` that was current when `row` was loaded, and that applies on its `valid_from`."""
    listed = [
        each
        for each in other
        if each["load_order"] <= row["load_order"] < (each["next_order"] or float("inf"))
    ]
    by_day = sorted(listed, key=lambda each: each["valid_from"] or date.min)
    begun = [each for each in by_day if (each["valid_from"] or date.min) <= (row["valid_from"] or date.min)]
    return begun[-1] if begun else next(iter(by_day), None)


def _merged(row: Row, names: dict[str, list[Row]], logged: Spans) -> Row:
    own = names[row["listed_as"]]
    beside = [found for rows in names.values() if rows is not own and (found := _row_beside(row, rows))]
    parts = [row] + [
        each
        for each in beside
        if _are_two_feeders(own, names[each["listed_as"]], logged)
        and (row["valid_from"] or date.min) < (each["out_of_service_from"] or date.max)
    ]
    # The figures that cannot be added up are those of the feeder that keeps its name.
    keeper = next((each for each in beside if each["listed_as"] == name_key(row["feeder"])), row)
    merged = row | {
        name: keeper[name] for name in FEEDER_FIGURES if name not in ADDED_UP and keeper[name] is not None
    }
    for name in ADDED_UP:
        known = [each[name] for each in parts if each[name] is not None]
        merged[name] = sum(known) if known else None
    for name, widest in (("in_service_from", min), ("out_of_service_from", max)):
        days = [each[name] for each in (row, *beside)]
        merged[name] = None if None in days else widest(days)
    return merged


def add_up_merged_feeders(connection: Connection, aliases: Mapping[str, str]) -> None:
    """Gives each row of a merged feeder in `derived.stored_feeders` the total figures of the feeders merged into it."""
    stored = fetch(connection, sql("record/listed_feeders"))
    targets = {name_key(name) for name in aliases.values()}
    feeders: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in stored.iter_rows(named=True):
        if name_key(row["feeder"]) in targets:
            listed_as = name_key(row["listed_as"])
            feeders[row["feeder"]][listed_as].append(row | {"listed_as": listed_as})
    merged = [names for names in feeders.values() if len(names) > 1]
    if not merged:
        return
    logged: dict[str, tuple[int, int]] = {}
    spans = "select feeder, min(epoch_us(started_at)), max(epoch_us(started_at)) from outages_rows group by feeder"
    for name, first, last in fetch(connection, spans).rows():
        earlier = logged.get(name_key(name), (first, last))
        logged[name_key(name)] = min(earlier[0], first), max(earlier[1], last)
    rows = [_merged(row, names, logged) for names in merged for each in names.values() for row in each]
    frame = pl.DataFrame(rows, schema=stored.schema).drop("listed_as", "next_order")
    store(connection, sql("record/merged_feeders"), frame)
