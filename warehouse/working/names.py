"""Chooses one spelling for each name, and creates the views of stored and current rows that use it."""

import polars as pl

from schemas.inputs import FEEDER_FIGURES, INPUTS
from schemas.names import name_key, unpadded
from schemas.settings import Settings
from warehouse.database import Connection, fetch, quoted, sql, store

# For each register: its family of names, the column that holds the name, and SQL for a hash that stays the same when
# only a row's name changes.
REGISTERS = {
    "feeders": (
        "feeder",
        "feeder",
        f"if(customers_served > 0, hash(source_row, {quoted(FEEDER_FIGURES)}), null)",
    ),
    "assets": ("asset", "asset_id", "null::ubigint"),
}


def _renamed(connection: Connection) -> dict[tuple[str, str], str]:
    """Finds the names that changed when a register was saved again. Maps (family, key) to the name to show.

    A name that lost its leading zeros is shown as before. If only the name of a row changed, the new name is shown.
    """
    names: dict[tuple[str, str], str] = {}
    resaved = fetch(connection, "select distinct kind from derived.files where has_successor")["kind"]
    for kind in (each for each in REGISTERS if each in resaved):
        family, column, figures = REGISTERS[kind]
        changes = fetch(connection, sql("record/changed_names", kind=kind, column=column, figures=figures))
        for change in changes.partition_by("load_order", maintain_order=True):
            gone, new = (
                change.filter(is_new=is_new).select("name", "figures").rows() for is_new in (False, True)
            )
            padded, alike = (
                {unpadded(name): name for name, _ in gone},
                {row: name for name, row in gone if row},
            )
            for name, row in new:
                if old := padded.get(unpadded(name)):
                    names[family, name_key(name)] = names.get((family, name_key(old)), old)
                elif old := alike.get(row):
                    earlier = [key for key, shown in names.items() if (key[0], shown) == (family, old)]
                    names |= dict.fromkeys([*earlier, (family, name_key(old))], name)
    return names


def _padded_ids(connection: Connection) -> dict[str, str]:
    """Maps each inspected id that is not registered to the one registered id that differs only in leading zeros."""
    listed, tested = (
        fetch(connection, sql("record/spellings", kind=kind, column="asset_id", time=0)).to_series()
        for kind in ("assets", "inspections")
    )
    if (tested := tested.filter(~tested.is_in(listed.implode()))).is_empty():
        return {}
    registered = {name_key(name): name for name in reversed(listed)}
    unknown = [name for name in tested if name_key(name) not in registered]
    namesakes: dict[str, list[str]] = {}
    for name in registered.values() if unknown else ():
        namesakes.setdefault(unpadded(name), []).append(name)
    return {name: found[0] for name in unknown if len(found := namesakes.get(unpadded(name), [])) == 1}


def _spellings(connection: Connection, kinds: list[str], settings: Settings) -> pl.DataFrame:
    """Returns each spelling that must be shown differently, such as a variant or an alias, with the name to show."""
    first = {("feeder", name_key(name)): name for name in reversed(settings.aliases.values())}
    others, seen, renamed = {}, dict[str, pl.Series](), _renamed(connection)
    for kind in sorted(kinds, key=lambda kind: INPUTS[kind].spelling_rank):
        for field in INPUTS[kind].fields:
            if field.family:
                time = "started_at" if kind == "outages" else 0
                spellings = fetch(
                    connection, sql("record/spellings", kind=kind, column=field.name, time=time)
                ).to_series()
                # Skip the spellings that an earlier kind of input already had. That is most of them.
                met = seen.get(field.family, spellings.clear())
                spellings = spellings.filter(~spellings.is_in(met.implode()))
                seen[field.family] = pl.concat([met, spellings])
                for spelling in spellings.to_list():
                    name = renamed.get((field.family, name_key(spelling)), spelling)
                    if field.family == "feeder":
                        name = settings.aliases.get(
                            name_key(spelling), settings.aliases.get(name_key(name), name)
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
    if kind == "outages":
        is_counted = "stored.file_key in (from derived.counted_files)" if has_counters else "false"
        columns.append(f"{is_counted} as has_row_counter, lower(stored.feeder) as logged_feeder")
    joins = [
        f"left join derived.spellings as {f.name}_as on {f.name}_as.family "
        f"= '{f.family}' and {f.name}_as.spelling = stored.{f.name}"
        for f in renamed
    ]
    return sql(
        "record/named_rows",
        kind=kind,
        columns=", ".join([*columns, *INPUTS[kind].marks]),
        joins="\n".join(joins),
    )


def name_rows(connection: Connection, kinds: list[str], settings: Settings, has_counters: bool) -> None:
    """Creates the views `derived.stored_<kind>` and `derived.<kind>`. `kinds` lists the inputs that have rows."""
    spellings = _spellings(connection, kinds, settings)
    store(connection, "create table derived.spellings as from incoming", spellings)
    for kind in INPUTS:
        connection.execute(_named_view(kind, set(spellings["family"]), has_counters))
