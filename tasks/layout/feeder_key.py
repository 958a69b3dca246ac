"""Decides how a log names its feeders.

Another column may have to stand in for a missing feeder column. Two columns may be needed to tell feeders apart. One
cell may also list several feeders.
"""

import polars as pl

from schemas.layouts import UNNAMED
from schemas.questions import NONE_OF_THESE, Choice
from schemas.source_settings import SHEET_NAME
from tasks.layout.draft import Draft
from tasks.layout.profile import YES_OR_NO, Profile
from tasks.read.split_rows import listed_feeders

# If at least this share of the feeder names appear with several substations or ids, the name alone does not identify a
# feeder.
SHARED_NAMES = 0.25
# A separator that could also be part of a name, such as "/", leads to a question only if over this share of the rows
# have it.
LISTING_ROWS = 0.1
# The characters that can separate several feeders in one cell. The first three are almost never part of a name.
LIST_SEPARATORS = ("|", ";", "\n", ",", "&", "+", "/")


def choose_stand_in(draft: Draft, has_several_sheets: bool) -> None:
    """Chooses a substitute when no column names the feeder, and asks the user about it.

    It prefers the substation, and then the most detailed place whose values repeat. Otherwise all outages get one
    feeder name.
    """
    substation = draft.columns.get("substation", [])

    def rank(column: Profile) -> tuple[bool, ...] | tuple[float, ...]:
        is_list = column.share_matching("[,;]") > 0.1
        repeats = column.distinct <= 0.7 * column.values.count()
        is_named = bool(column.ideas & {"place", "substation"})
        return (
            column.position in substation,
            is_named,
            column.filled > 0.9,
            not is_list,
            repeats,
            column.shape == "text",
            column.distinct if repeats else -column.distinct,
        )

    places = [
        each
        for each in draft.profiles
        if each.position not in draft.used - set(substation)
        and each.shape in ("text", "number")
        and each.filled > 0.5
        and not each.is_prose
        and each.share_matching(YES_OR_NO) < 0.9
        and not each.ideas & {"measure", "status", "type", "remark", "cause", "count", "customers"}
        and (each.shape == "text" or each.ideas & {"place", "substation", "id"})
    ]
    places = sorted(places, key=rank, reverse=True)[:3]
    choices = [
        Choice.column("feeder", draft.headings.as_setting([each.position]), each.examples(2))
        for each in places
    ]
    choices += [Choice("feeder", SHEET_NAME, "each sheet is a feeder", "constants")] * has_several_sheets
    choices.append(Choice.column("feeder", [], f"{NONE_OF_THESE}: all outages are on one feeder"))
    draft.is_guess = True
    # The substitute must be filled in nearly every row. Rows without it would be rejected, and the system's figures
    # need them.
    if places and places[0].filled > 0.9 and (places[0].ideas & {"place", "substation", "name", "unknown"}):
        draft.columns["feeder"] = [places[0].position]
        draft.ask(
            "feeder", f'No column names the feeder, so "{places[0].heading}" is used in its place.', *choices
        )
    else:
        draft.columns["feeder"] = []
        draft.ask(
            "feeder",
            f'No column names the feeder, so every outage is put on a feeder called "{UNNAMED}".',
            *choices,
        )


def _shared_names(feeder: Profile, other: Profile) -> pl.DataFrame:
    """The feeder names that come with several values of the other column."""
    pairs = pl.DataFrame({"key": feeder.values, "name": feeder.cells, "other": other.values}).drop_nulls()
    names = pairs.group_by("key", maintain_order=True).agg(
        pl.col("name").first(), pl.col("other").unique(maintain_order=True)
    )
    return names.filter(pl.col("other").list.len() > 1)


def join_where_names_repeat(draft: Draft) -> None:
    feeder = draft.profiles[draft.columns["feeder"][0]]
    ids = [
        each
        for each in draft.profiles
        if each.position not in draft.used and "feeder" in each.ideas and each.ideas & {"id", "number"}
    ]
    for other in [
        *ids,
        *draft.profiles_of("substation")[:1],
    ]:
        shared = _shared_names(feeder, other)
        is_common = shared.height >= SHARED_NAMES * feeder.distinct and (feeder.distinct > 1 or other in ids)
        # If only a few names appear under two substations, a later check on the whole source deals with them.
        if shared.height and (is_common or other in ids):
            joined, alone = [other.position, feeder.position], [feeder.position]
            is_joined = is_common and other.filled > 0.99
            example = f'"{shared["name"][0].strip()}" is under {" and ".join(shared["other"][0].head(2))}'
            outcome = (
                "The two are joined to name the feeder" if is_joined else "Each name is treated as one feeder"
            )
            text = (
                f'{shared.height:,} of {feeder.distinct:,} names in "{feeder.heading}" come with more than one '
                f'"{other.heading}": {example}. {outcome}.'
            )
            draft.columns["feeder"] = joined if is_joined else alone
            draft.ask(
                "feeder",
                text,
                Choice.column("feeder", draft.headings.as_setting(joined), "they are different feeders"),
                Choice.column("feeder", draft.headings.as_setting(alone), "they are the same feeder"),
            )
            return


def find_feeder_lists(draft: Draft) -> None:
    """Detects cells that list several feeders. The evidence is that the parts also appear alone in other rows."""
    if not draft.columns.get("feeder"):
        return
    feeder = draft.profiles_of("feeder")[-1]
    cells = feeder.cells.drop_nulls().str.strip_chars().unique(maintain_order=True).to_list()
    for separator in LIST_SEPARATORS if not feeder.ideas & {"place"} else ():
        lists = {
            cell: parts
            for cell in cells
            if separator in cell and len(parts := listed_feeders(cell, separator)) > 1
        }
        if not lists:
            continue
        names = {part for parts in lists.values() for part in parts}
        alone, is_clear = len(names.intersection(cells)) / len(names), separator in LIST_SEPARATORS[:3]
        if is_clear and alone >= 0.5:
            draft.found["feeder_separator"] = separator
            return
        is_common = feeder.cells.str.strip_chars().is_in(list(lists)).sum() > LISTING_ROWS * len(feeder.cells)
        if (alone >= 0.25 and is_common) or separator in "|;":
            text = (
                f'Some cells of "{feeder.heading}" may list several feeders, such as '
                f'"{" ".join(next(iter(lists)).split())[:60]}". Each cell is read as one feeder\'s name.'
            )
            draft.ask(
                "feeder_separator",
                text,
                Choice("feeder_separator", separator, "each listed feeder had an outage"),
                Choice("feeder_separator", "", "it is one name"),
            )
            return
