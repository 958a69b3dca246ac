"""Decides which stored rows are current, and which outage each version belongs to."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise
from operator import itemgetter
from typing import Any

import numpy as np
import polars as pl

from schemas.inputs import INPUTS
from schemas.settings import Settings
from warehouse.database import Connection, fetch, quoted, sql, store
from warehouse.shared_hashes import find_shared_hashes
from warehouse.working import known_values
from warehouse.working.revisions import Export, Group, Outage, Version

REFERENCE = "if(has_row_counter, null, outage_id)"
# Starts are compared to the minute, because a spreadsheet drops the seconds when it saves a file again.
FEEDER_AND_MINUTE = "hash(feeder, epoch_us(started_at) // 60000000)"
KNOWN_BY = f"source, {REFERENCE}, if({REFERENCE} is null, {FEEDER_AND_MINUTE}, null)"
IDENTITY = f"hash({KNOWN_BY})"
# The identity that a row would have without its id.
PLACE = f"hash(source, null::varchar, {FEEDER_AND_MINUTE})"
# About this many versions are processed at a time, to limit the memory that they take.
BATCH_ROWS = 200_000
FATES = {
    "first_copy": pl.Int64,
    "key": pl.String,
    "ending": pl.String,
    "ended_order": pl.Int32,
    "current_version": pl.Int64,
    "is_moved": pl.Boolean,
    "has_fallen": pl.Boolean,
    "fell_while_open": pl.Boolean,
    "lost_its_count": pl.Boolean,
}


def _content(kind: str) -> str:
    names = [*INPUTS[kind].names, *INPUTS[kind].marks[:1], "set_aside"]
    if kind != "outages":
        return quoted(names)
    bounds = ("open_words is null", "customers_at_least", "customers_at_most")
    return ", ".join([REFERENCE, quoted([name for name in names if name != "outage_id"]), *bounds])


def _link_identities(connection: Connection) -> bool:
    """Creates the table `linked`, and returns whether it has rows.

    One file may give an outage with an id, and another without. `linked` maps all the identities that are connected in
    this way to one hash, so that their rows are compared.
    """
    links = fetch(connection, sql("record/links", reference=REFERENCE, place=PLACE, identity=IDENTITY))
    hashes, ends = np.unique(links.to_numpy().astype(np.uint64), return_inverse=True)
    groups = hashes
    if links.height:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        graph = coo_array((np.ones(links.height), tuple(ends.reshape(-1, 2).T)), shape=(len(hashes),) * 2)
        labels = connected_components(graph, directed=False)[1]
        groups = hashes[np.unique(labels, return_index=True)[1]][labels]
    linked = pl.DataFrame({"own_hash": hashes, "group_hash": groups})
    store(connection, "create or replace temporary table linked as from incoming", linked)
    return links.height > 0


def _fates(outage: Outage) -> Iterator[tuple[dict[str, Any], known_values.Values | None]]:
    """Yields what became of each version of the outage, with its completed values if any blank was filled."""
    current, history = outage.current(), outage.history
    sent = {each.version: each for each in history} | ({current.version: current} if current else {})
    later = {old.version: new for old, new in pairwise(history) if old.version is not new.version}
    falls = [
        old
        for old, new in pairwise(history)
        if (new.values["customers_interrupted"] or np.inf) < (old.values["customers_interrupted"] or 0)
    ]
    shared = {"key": outage.key, "current_version": current and current.version.first_copy}
    for version, revision in sent.items():
        fate = shared | {"first_copy": version.first_copy}
        if revision is current:
            fate |= {
                "has_fallen": bool(falls),
                "fell_while_open": any(each.values["restored_at"] is None for each in falls),
            }
        elif version.gone == "cut short" or (version.gone and version not in later):
            fate |= {"ending": version.gone, "ended_order": version.gone_order}
        elif (
            current and revision.values == current.values and version.first_copy > current.version.first_copy
        ):
            fate["ending"] = "adds nothing"
        else:
            is_moved = version in later and later[version].version.day != version.day
            fate |= {"ending": "superseded", "is_moved": is_moved and not version.is_replaced}
        counts = (each["customers_interrupted"] for each in (version.values, revision.values))
        fate["lost_its_count"] = next(counts) is None and next(counts) is not None
        is_completed = revision.values != version.values and fate.get("ending") != "adds nothing"
        yield fate, revision.values if is_completed else None
    for version in dict.fromkeys(outage.bystanders):
        if version not in sent:
            yield shared | {"first_copy": version.first_copy, "ending": "adds nothing"}, None


def _follow(
    versions: pl.DataFrame, sendings: pl.DataFrame, exports: dict[int, Export], days: float
) -> Iterator[Outage]:
    known = {
        row[0]: Version(*row[:5], values, *row[5:])  # type: ignore[call-arg]
        for row, values in zip(
            versions.select(
                "first_copy", "own_key", "reference", "minute", "day", "gone", "gone_order", "is_replaced"
            ).iter_rows(),
            versions.select(known_values.COLUMNS)
            .with_columns(pl.col(known_values.TIMES).dt.epoch("us"))
            .iter_rows(named=True),
        )
    }
    for _, rows in groupby(sendings.select("key_hash", "export", "first_copies").iter_rows(), itemgetter(0)):
        group = Group(days)
        for _, export, first_copies in rows:
            group.receive([known[each] for each in first_copies], exports[export])
        yield from group.outages


def _judge_rivals(connection: Connection, settings: Settings) -> None:
    """Fills the temporary tables `fates` and `completions` for the outages on which the exports disagree."""
    empty = ", ".join(f"if(count({name}) = 0, '{name}', null)" for name, *_ in known_values.STATEMENTS)
    exports = {
        export: Export(*facts)
        for export, *facts in fetch(connection, sql("record/exports", empty=empty)).iter_rows()
    }
    schema = fetch(
        connection, f"select first_copy, {quoted(known_values.COLUMNS)} from rivals limit 0"
    ).schema
    in_micros = {name: pl.Int64 if name in known_values.TIMES else kind for name, kind in schema.items()}
    as_times = pl.col(known_values.TIMES).cast(pl.Datetime("us", "UTC"))
    parts = 1 + fetch(connection, "select count(*) from rivals").item() // BATCH_ROWS
    for part in range(parts):
        chosen = f"where key_hash % {parts} = {part} and key_hash in (select key_hash from sendings)"
        versions = fetch(connection, f"from rivals {chosen}")
        sendings = fetch(connection, f"from sendings {chosen} order by key_hash, export")
        rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
        for outage in _follow(versions, sendings, exports, settings.outages.id_reuse_days):
            for fate, values in _fates(outage):
                rows["fates"].append(fate)
                if values:
                    rows["completions"].append(values | {"first_copy": fate["first_copy"]})
        for table, frame in (
            ("fates", pl.DataFrame(rows["fates"], schema=FATES)),
            ("completions", pl.DataFrame(rows["completions"], schema=in_micros).with_columns(as_times)),
        ):
            statement = "insert into" if part else "create or replace temporary table"
            store(connection, f"{statement} {table} {'' if part else 'as'} from incoming", frame)


def _displace_outages(connection: Connection, settings: Settings) -> None:
    is_contested = find_shared_hashes(connection, "derived.stored_outages where is_used", KNOWN_BY)
    is_linked = _link_identities(connection)
    has_ended = (
        "from derived.files where kind = 'outages' and has_successor and (is_replaced or is_cut_short)"
    )
    can_end = fetch(connection, f"select exists ({has_ended}) or exists (from removed_rows)").item()
    if not (is_contested or is_linked or can_end):
        return
    if not is_contested:
        connection.execute("create or replace temporary table shared (key_hash ubigint)")
    connection.execute("insert into shared select own_hash from linked")
    parts = {"identity": IDENTITY, "reference": REFERENCE, "content": _content("outages")}
    if can_end:
        connection.execute(sql("record/dropped_outages", **parts))
    connection.execute(sql("record/outage_versions", **parts, columns=quoted(known_values.COLUMNS)))
    _judge_rivals(connection, settings)
    replaced = ", ".join(f"completions.{name} as {name}" for name in known_values.COLUMNS)
    connection.execute(sql("record/lineage", replaced=replaced))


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
