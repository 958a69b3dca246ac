"""A register's rows that are not one feeder or asset each: totals, several under one name, idle or nested feeders."""

import re

import polars as pl

from schemas.inputs import INPUTS
from schemas.names import name_key
from schemas.questions import Choice
from schemas.settings import ReadOptions
from tasks.read.classes.classify import has_phrase
from tasks.read.classes.vocabulary import OUT_OF_SERVICE, TOTALS, whole_cells
from tasks.read.layout import customer_parts
from tasks.read.layout.model import Layout
from tasks.read.layout.profile import Profile, cells_of

# The columns of a feeder that are sums over its parts.
SUMS = ("customers_served", "connected_kva", "average_load_kw", "length_km")
MOST_REPLACED = 0.05
NOT_SUPPLYING = [*OUT_OF_SERVICE, "proposed", "planned", "under construction", "idle"]
# The heading of the feeder that supplies this one. A substation often shares a feeder's name.
SUPPLYING = r"(?i)parent|upstream|source|fed (?:from|by)|incom|mother|\d ?kv (?:feeder|line)"
LEAST_INCLUDED = 0.95


def _sum_those_above(numbers: pl.Series, is_total: pl.Series) -> pl.Series:
    """Whether each total adds up all the rows above it, or those since the total before."""
    running = numbers.fill_null(0).set(is_total, 0).cum_sum().filter(is_total)
    stated = numbers.filter(is_total)
    return ((stated == running) | (stated == running - running.shift(fill_value=0))).fill_null(False)


def set_totals_aside(layout: Layout, profiles: list[Profile], kind: str) -> None:
    """A feeder may be named for a Total filling station, so within a longer name the word needs its sum."""
    for position in layout.columns.get(INPUTS[kind].required[0], [])[-1:]:
        names, phrases = profiles[position].cells, whole_cells([*TOTALS, "all feeders"])
        for counts in layout.columns.get("customers_served", [])[:1]:
            is_total = has_phrase(names, [*TOTALS, *phrases])
            are_sums = _sum_those_above(profiles[counts].numbers, is_total)
            # If all are sums, so will those be that lie beyond the sample.
            is_habit = len(are_sums) > 2 and are_sums.all()
            phrases += TOTALS if is_habit else whole_cells(names.filter(is_total).filter(are_sums))
        layout.set_aside[position] = phrases


def _ways_to_part(
    layout: Layout, profiles: list[Profile], rows: pl.DataFrame, key: list[int]
) -> list[Profile]:
    """The columns of places or years that tell the rows apart."""
    return [
        each
        for each in profiles
        if each.position not in key
        and each.ideas & {"substation", "place", "feeder", "calendar", "date"}
        and rows.n_unique([*map(str, key), str(each.position)]) >= rows.n_unique(list(map(str, layout.used)))
    ]


def doubt_repeated_names(layout: Layout, profiles: list[Profile], options: ReadOptions) -> None:
    """Only a name's last row is used, which is right only if the others are earlier versions."""
    name = INPUTS[options.kind].required[0]
    if options.add_up_rows or name not in layout.columns:
        return
    key = [position for each in INPUTS[options.kind].identity for position in layout.columns.get(each, [])]
    is_used = profiles[layout.columns[name][-1]].values.is_not_null()
    for position, phrases in layout.set_aside.items():
        is_used &= ~has_phrase(profiles[position].cells, phrases)
    rows = cells_of(profiles).filter(is_used)
    versions = rows.unique(list(map(str, layout.used)), maintain_order=True)
    replaced = versions.filter(~pl.struct(*map(str, key)).is_last_distinct())
    if replaced.height <= MOST_REPLACED * rows.height:
        return
    choices = []
    for column in _ways_to_part(layout, profiles, rows, key)[:2]:
        if not column.ideas & {"calendar", "date"}:
            joined = layout.as_setting([column.position, *layout.columns[name]])
            choices.append(Choice.column(name, joined, "they are different ones"))
        elif options.kind == "feeders":
            choices.append(Choice.column("valid_from", column.heading, "each row holds from that time"))
    if options.kind == "feeders":
        choices.append(Choice("add_up_rows", True, "they are parts of the feeder"))
    layout.ask(
        "revisions",
        f"{replaced.height:,} of the first {rows.height:,} rows are not used, because a later row has the same "
        f'name, such as "{replaced[0, str(layout.columns[name][-1])].strip()}".',
        *choices,
        Choice("revisions", "last", "the last row is right"),
    )


def _customers(layout: Layout, profiles: list[Profile]) -> pl.Series:
    return customer_parts.added_up(profiles[position] for position in layout.columns["customers_served"])


def doubt_idle_feeders(layout: Layout, profiles: list[Profile]) -> None:
    """Every row's customers divide the system's indices."""
    for column in (each for each in profiles if "status" in each.ideas):
        is_idle = has_phrase(column.cells, whole_cells(NOT_SUPPLYING)) & (_customers(layout, profiles) > 0)
        if is_idle.any():
            values = column.cells.filter(is_idle).str.strip_chars().unique(maintain_order=True).to_list()
            layout.ask(
                "set_aside",
                f'Feeders whose "{column.heading}" is {"; ".join(values)} have customers, who count in every index.',
                Choice.confirmation("set_aside", "they are supplied"),
                Choice(column.heading, values, "they are not", "set_aside"),
            )


def doubt_nested_feeders(layout: Layout, profiles: list[Profile]) -> None:
    feeder = profiles[layout.columns["feeder"][-1]]
    rows = pl.DataFrame({"feeder": feeder.values, "customers": _customers(layout, profiles)})
    for column in (each for each in profiles if re.search(SUPPLYING, each.heading)):
        below = rows.with_columns(above=column.values).filter(pl.col("above") != pl.col("feeder"))
        sums = below.group_by("above").agg(theirs=pl.col("customers").sum())
        nested = rows.join(sums, left_on="feeder", right_on="above").filter(
            pl.col("theirs") > 0, pl.col("customers") >= LEAST_INCLUDED * pl.col("theirs")
        )
        if nested.height:
            layout.ask(
                "customers_served",
                f'{nested.height:,} feeders supply others, by "{column.heading}", and their customers may include '
                "those others'. They would count twice, and make the system's indices too low.",
                Choice.confirmation(
                    "customers_served", "each customer is in one row, or you have made it so"
                ),
            )


def doubt_substation_totals(layout: Layout, profiles: list[Profile]) -> None:
    """A substation's count may be written beside each of its feeders, or merged down their rows."""
    if len(layout.columns.get("substation", [])) != 1 or len(layout.columns["customers_served"]) != 1:
        return
    feeder, substation, counts = (
        profiles[layout.columns[name][-1]] for name in ("feeder", "substation", "customers_served")
    )
    if counts.distinct > 1 and counts.is_fixed_by(substation) and not feeder.is_fixed_by(substation):
        layout.ask(
            "customers_served",
            f"{counts.described} is the same for all the feeders of each substation. If it is the substation's count, "
            "its customers count several times, and the indices are too low.",
            Choice.confirmation("customers_served", "it is each feeder's own, or you have made it so"),
        )


def added_up(rows: pl.DataFrame, is_used: pl.Series) -> pl.DataFrame:
    """Each of a feeder's rows with the sums of them all, so that whichever is kept is right."""
    keys = pl.Series([name and name_key(name) for name in rows["feeder"]], dtype=pl.String)
    parts = {name: pl.when("is_used").then(name) for name in SUMS}
    sums = {
        name: pl.when(each.count() > 0).then(each.sum()).over("key", "valid_from")
        for name, each in parts.items()
    }
    return rows.with_columns(key=keys, is_used=is_used).with_columns(**sums).drop("key", "is_used")


def doubt_open_points(layout: Layout, profiles: list[Profile]) -> None:
    """As a device, NO may be short for normally open. Read as none, it would close a tie."""
    devices = profiles[layout.columns["device"][0]]
    if (devices.cells.str.strip_chars() == "NO").any():
        layout.ask(
            "device",
            f'In "{devices.heading}", NO is read as no device. If it means normally open, write "tie" in its place.',
            Choice.confirmation("device", "those sections have no device"),
        )
