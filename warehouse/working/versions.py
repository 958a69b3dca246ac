"""Decides which stored rows are current, and which outage each version belongs to."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter

import polars as pl

from schemas.inputs import INPUTS
from schemas.settings import Settings
from warehouse.database import Connection, fetch, quoted, sql, store
from warehouse.shared_hashes import find_shared_hashes

# A file that is saved again by a spreadsheet loses its seconds.
OUTAGE_IDENTITY = (
    "source, outage_id, if(outage_id is null, hash(feeder, epoch_us(started_at) // 60000000), null)"
)
# An ordinal or a turn is a file's load_order times this, plus a place in that file.
FILE = 10**12
RIVALS = """
select key_hash, first_copy, own_key, first_turn, last_turn, ended_turn, ending, feeder, minute,
    epoch_us(restored_at) as "end", customers_interrupted as customers
from rivals left join endings using (first_copy)
where key_hash in (select key_hash from rivals join endings using (first_copy))
order by key_hash, first_copy
"""
LINEAGE = f"""
insert into derived.lineage
select file_key, copy % {FILE}, coalesce(key, own_key), first_copy, coalesce(incoming.ending, endings.ending),
ended_turn // {FILE}
from (select *, if(first_copy in (select first_copy from endings), first_copy, kept_copy) as copy from rivals)
left join endings using (first_copy)
left join incoming using (first_copy)
join derived.files on load_order = copy // {FILE};
drop view contested; drop table rivals; drop table endings
"""


@dataclass(slots=True, eq=False)
class _Version:
    key_hash: int
    first_copy: int
    key: str
    first_turn: int
    last_turn: int
    ended_turn: int | None
    ending: str | None
    feeder: str
    minute: int
    end: int | None
    customers: int | None

    def unlikeness(self, other: "_Version") -> tuple[bool, int, int]:
        return (
            self.feeder != other.feeder,
            abs(self.minute - other.minute),
            (self.end != other.end) + (self.customers != other.customers),
        )


def _hand_on_keys(versions: list[_Version], reuse_minutes: float) -> None:
    """Among the versions of one identity, oldest first, each takes the key of the likest one that ended as it came."""
    latest: list[_Version] = []
    for version in versions:
        if version.ending == "without its end":
            version.key = min((each for each in versions if each.end is not None), key=version.unlikeness).key
            if any(each.key == version.key for each in latest):
                continue
        ended = [
            each
            for each in latest
            if each.ended_turn is not None
            and each.last_turn < version.first_turn
            and each.ended_turn // FILE <= version.first_turn // FILE
            and abs(each.minute - version.minute) <= reuse_minutes
        ]
        if forerunner := min(ended, key=version.unlikeness, default=None):
            version.key = forerunner.key
            forerunner.ending = "superseded" if forerunner.ending == "deleted" else forerunner.ending
            latest.remove(forerunner)
        latest.append(version)
    # An export may go back on its change. Then the change is a version of the row that returned.
    current = [each for each in versions if each.ending is None]
    for version in (each for each in latest if each.ending):
        around = [each for each in current if each.first_turn < version.first_turn < each.last_turn]
        if around and version.key not in {each.key for each in current}:
            version.key, version.ending = min(around, key=version.unlikeness).key, "superseded"


def _keyed(rivals: Iterable[_Version], settings: Settings) -> Iterator[tuple[int, str, str | None]]:
    for _, group in groupby(rivals, attrgetter("key_hash")):
        versions = list(group)
        _hand_on_keys(versions, settings.outages.id_reuse_days * 1440)
        yield from ((each.first_copy, each.key, each.ending) for each in versions)


def _content(kind: str) -> str:
    return quoted([*INPUTS[kind].names, *INPUTS[kind].marks[:1], "set_aside"])


def _displace_outages(connection: Connection, settings: Settings) -> None:
    parts = {"identity": OUTAGE_IDENTITY, "content": _content("outages")}
    is_contested = find_shared_hashes(connection, "derived.stored_outages where is_used", OUTAGE_IDENTITY)
    if fetch(connection, "from derived.files where kind = 'outages' and has_successor").height:
        if not is_contested:
            connection.execute("create or replace temporary table shared (key_hash ubigint)")
        connection.execute(sql("record/dropped_outages", **parts))
    elif not is_contested:
        return
    connection.execute(
        sql("record/outage_versions", **parts, id_reuse_days=float(settings.outages.id_reuse_days))
    )
    keys = _keyed((_Version(*row) for row in fetch(connection, RIVALS).iter_rows()), settings)
    schema = {"first_copy": pl.Int64, "key": pl.String, "ending": pl.String}
    store(connection, LINEAGE, pl.DataFrame(list(keys), schema=schema, orient="row"))


def displace(connection: Connection, kind: str, settings: Settings) -> None:
    """Adds to `derived.displaced` the rows of this kind that are duplicates, superseded or set aside."""
    identity = quoted(INPUTS[kind].identity)
    if kind == "inspections":
        # A laboratory sends one day's compartments, gases and furans in separate rows, and often in separate files.
        identity += ", compartment, apparatus, coalesce(h2_ppm, c2h2_ppm) is null, furan_ppm is null"
    if kind == "outages":
        _displace_outages(connection, settings)
    elif find_shared_hashes(connection, f"derived.stored_{kind} where is_used", identity):
        connection.execute(
            sql(
                "record/displaced",
                kind=kind,
                identity=identity,
                content=_content(kind),
                is_register=INPUTS[kind].is_register,
            )
        )
    connection.execute(sql("record/set_aside", kind=kind))
