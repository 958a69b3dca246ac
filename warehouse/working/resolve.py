"""Decides which stored rows are current, and gives each name one spelling. Rebuilt on every run."""

import re
from collections.abc import Callable

import polars as pl

from schemas.inputs import INPUTS
from schemas.names import name_key
from schemas.settings import Settings
from warehouse.database import Connection, fetch, quoted, sql, store, transaction
from warehouse.shared_hashes import find_shared_hashes
from warehouse.working.ledger import FILE_ID

# What an outage's class depends on, besides its source.
CLASSED_BY = ("outage_type", "cause", "marked_class", "marked_by")
SAME_WORDS = " and ".join(
    f"rows.{name} is not distinct from classes.{name}" for name in ("source", *CLASSED_BY)
)
# Adds `outage_class`, `class_rule`, `cause_category` and `component` to a frame of those columns.
Labeller = Callable[[pl.DataFrame], pl.DataFrame]


def _unpadded(name: str) -> str:
    return re.sub(r"(?<!\d)0+(?=\d)", "", name_key(name))


def _padded_ids(connection: Connection) -> dict[str, str]:
    """Each tested id that the register lacks, with the one registered id that differs only in leading zeros."""
    listed, tested = (
        fetch(connection, sql("spellings", kind=kind, column="asset_id")).to_series()
        for kind in ("assets", "inspections")
    )
    if (tested := tested.filter(~tested.is_in(listed.implode()))).is_empty():
        return {}
    registered = {name_key(name): name for name in reversed(listed)}
    unknown = [name for name in tested if name_key(name) not in registered]
    namesakes: dict[str, list[str]] = {}
    for name in registered.values() if unknown else ():
        namesakes.setdefault(_unpadded(name), []).append(name)
    return {name: found[0] for name in unknown if len(found := namesakes.get(_unpadded(name), [])) == 1}


def _spellings(connection: Connection, kinds: list[str], settings: Settings) -> pl.DataFrame:
    """Each spelling that is not its name's first, or has an alias, with the name to show."""
    first = {("feeder", name_key(name)): name for name in reversed(settings.aliases.values())}
    others, seen = {}, dict[str, pl.Series]()
    for kind in sorted(kinds, key=lambda kind: INPUTS[kind].spelling_rank):
        for field in INPUTS[kind].fields:
            if field.family:
                spellings = fetch(connection, sql("spellings", kind=kind, column=field.name)).to_series()
                # Most of a later kind's names were met in an earlier one.
                met = seen.get(field.family, spellings.clear())
                spellings = spellings.filter(~spellings.is_in(met.implode()))
                seen[field.family] = pl.concat([met, spellings])
                for spelling in spellings.to_list():
                    name = (
                        settings.aliases.get(name_key(spelling), spelling)
                        if field.family == "feeder"
                        else spelling
                    )
                    name = first.setdefault((field.family, name_key(name)), name)
                    if name != spelling:
                        others[field.family, spelling] = name, False
    if "inspections" in kinds and all(source.match_padded_ids is not False for source in settings.sources):
        others |= {("asset", spelling): (name, True) for spelling, name in _padded_ids(connection).items()}
    schema = {"family": pl.String, "spelling": pl.String, "name": pl.String, "is_padded": pl.Boolean}
    return pl.DataFrame([(*key, *found) for key, found in others.items()], schema=schema, orient="row")


def _named_view(kind: str, families: set[str], has_counters: bool) -> str:
    renamed = [field for field in INPUTS[kind].fields if field.family in families]
    columns = [
        f"coalesce({f.name}_as.name, stored.{f.name}) as {f.name}" if f in renamed else f'stored."{f.name}"'
        for f in INPUTS[kind].fields
    ]
    if kind == "outages" and has_counters:
        columns[INPUTS[kind].names.index("outage_id")] = (
            "if(stored.file_key in (from derived.counted_files), null, stored.outage_id) as outage_id"
        )
    joins = [
        f"left join derived.spellings as {f.name}_as on {f.name}_as.family "
        f"= '{f.family}' and {f.name}_as.spelling = stored.{f.name}"
        for f in renamed
    ]
    return sql(
        "named_rows", kind=kind, columns=", ".join([*columns, *INPUTS[kind].marks]), joins="\n".join(joins)
    )


def _displace(connection: Connection, kind: str, id_reuse_days: float) -> None:
    identity, episode = ", ".join(INPUTS[kind].identity), "0"
    if kind == "outages":
        # A file that is saved again by a spreadsheet loses its seconds.
        identity = "source, feeder, outage_id, if(outage_id is null, epoch_us(started_at) // 60000000, null)"
        episode = f"epoch(start) - epoch(lag(start) over by_start) > {float(id_reuse_days)} * 86400"
    if kind == "inspections":
        # A laboratory sends one day's compartments, gases and furans in separate rows, and often in separate files.
        identity += ", compartment, apparatus, coalesce(h2_ppm, c2h2_ppm) is null, furan_ppm is null"
    if not find_shared_hashes(connection, f"derived.all_{kind}", identity):
        return
    statement = sql(
        "displaced",
        kind=kind,
        identity=identity,
        content=quoted([*INPUTS[kind].names, *INPUTS[kind].marks[:1], "set_aside"]),
        start="started_at" if kind == "outages" else "position",
        opens_episode=episode,
        day="local_day(start)" if kind == "outages" else "0",
        keeps_last="true" if INPUTS[kind].is_register else "keeps_last",
    )
    connection.execute(statement)


def _copy_current_outages(connection: Connection) -> None:
    """Where most stored rows are displaced, copying the others once is quicker than picking them out for each query."""
    current = "select coalesce(sum(rows_accepted), 0) from derived.source_files where kind = 'outages'"
    if fetch(connection, f"select count(*) >= greatest(({current}), 1) from derived.displaced").item():
        connection.execute(
            "create table derived.current_outages as from derived.outages; "
            "create or replace view derived.outages as from derived.current_outages"
        )


def resolve(
    connection: Connection, settings: Settings, label: Labeller, *, has_all_inputs: bool = True
) -> None:
    """Afterwards `derived.<kind>` holds each kind's current rows, and two views account for all the others."""
    sources = pl.DataFrame(
        {
            "source": source.name,
            "kind": source.kind,
            "is_snapshot": source.mode == "snapshot",
            "revisions": source.revisions,
        }
        for source in settings.all_sources
    ).cast({"revisions": pl.String})
    with transaction(connection):
        connection.execute("drop schema if exists derived cascade; create schema derived")
        store(connection, sql("file_states", file_id=FILE_ID), sources)
        used = fetch(connection, "select distinct kind from derived.files where is_used")["kind"].to_list()
        spellings = _spellings(connection, used, settings)
        store(connection, "create table derived.spellings as from incoming", spellings)
        trusted = [source.name for source in settings.sources if source.confirmed.get("corrections")]
        connection.execute(sql("row_counters"), {"trusted_sources": trusted})
        has_counters = not fetch(connection, "from derived.counted_files").is_empty()
        for kind in INPUTS:
            connection.execute(_named_view(kind, set(spellings["family"]), has_counters))
        words = fetch(connection, f"select distinct source, {', '.join(CLASSED_BY)} from derived.all_outages")
        store(connection, "create table derived.classes as from incoming", label(words))
        connection.execute(sql("classed_outages", same_words=SAME_WORDS))
        for kind in used:
            _displace(connection, kind, settings.outages.id_reuse_days)
            connection.execute(sql("set_aside", kind=kind))
        if has_counters:
            connection.execute(sql("resent_counted_rows"))
        if settings.outages.count_once_across_sources:
            connection.execute(sql("across_sources"), {"sources": sources["source"].to_list()})
        if has_all_inputs and "inspections" in used:
            connection.execute(sql("contradictions"))
        stored = " union all ".join(f"select file_key from {kind}_rows" for kind in INPUTS)
        connection.execute(sql("accounts", stored=stored))
        _copy_current_outages(connection)
