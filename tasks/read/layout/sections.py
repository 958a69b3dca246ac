"""Rows with one cell, such as "B. Planned outages" or "Feeder: Hill", which hold for the rows below them."""

import polars as pl

from schemas.settings import ReadOptions
from tasks.read.layout.model import Layout
from tasks.read.layout.profile import Profile, cells_of
from tasks.read.values.cells import tidy

NUMBERING = r"\W?(?:[a-z]|[ivx]+|\d{1,2})[.)] ?"
KINDS = r"(?:un|non.?)?(?:planned|scheduled)|forced|emergency|faults?|trippings?|(?:break|shut) ?downs?|load.?shed\w*"
# A remark such as "Load shedding from 10:00" has other words than these, and starts no section.
TITLE_WORDS = rf"{KINDS}|outages?|interruptions?|maintenance|works?|details|report|feeders?|and"
NAMED_KIND = (
    rf"(?i)^(?:{NUMBERING})?((?:(?:details|list) of |\d+ ?kv )?(?:{KINDS})(?:[ &/]+(?:{TITLE_WORDS}))*)\W*$"
)
# Any other such title still ends the section before it.
OTHER_KIND = rf"(?i)^{NUMBERING}(\pL.{{0,50}})$|^(\pL+ (?:outages|interruptions))$"
SEVERAL_KINDS = r"(?i)\band\b|&|/ ?\pL"
NAMED_FEEDER = r"(?i)^(?:name of (?:the )?)?(?:feeder|circuit)(?: name)? ?[:=]-? ?(\S.*)$"
SUBSTATION = r"(?:(?:injection|primary|grid) )?(?:sub.?station|s/s)"
LABELLED_SUBSTATION = rf"(?i)^(?:name of (?:the )?)?(?:{SUBSTATION}|station)(?: name)? ?[:=]-? ?(\S.*)$"
NAMED_SUBSTATION = rf"(?i)^(?:{NUMBERING})?(?:[\d/]+ ?kv )?(\S+?(?: \S+?){{0,2}}?) {SUBSTATION}\W*$"
# These make a remark or a heading of it, as in "Fire at Hill substation".
NO_NAME = r"(?i)^\W*all\b|\b(?:at|in|on|of|to|for|from|by|total|report|log|outages?|interruptions?)\b"


def lone_cells(cells: pl.DataFrame) -> pl.Series:
    """The cell of each row that has only one, and NULL in the other rows."""
    texts = cells.select(tidy(pl.all()).replace("", None))
    is_lone = pl.sum_horizontal(pl.all().is_not_null()) == 1
    return texts.select(pl.when(is_lone).then(pl.coalesce(pl.all()))).to_series()


def section_cells(cells: pl.DataFrame) -> pl.Series:
    """Those that are at the left. Further right, a lone cell is more likely a remark that runs on."""
    is_left = cells.select(pl.any_horizontal(pl.col(cells.columns[:2]).str.contains(r"\S"))).to_series()
    return lone_cells(cells).set(~is_left.fill_null(False), None)


def section_values(cells: pl.Series, name: str) -> pl.Series:
    """What each cell gives the canonical column. It is NULL if it starts no section, and "" if it gives nothing."""
    if name != "outage_type":
        names = cells.str.extract(NAMED_FEEDER if name == "feeder" else LABELLED_SUBSTATION)
        if name == "substation":
            names = names.fill_null(
                cells.set(cells.str.contains(NO_NAME), None).str.extract(NAMED_SUBSTATION)
            )
        return names.set(names.str.contains(r"(?i)^\W*all\b").fill_null(False), None)
    kinds = cells.str.extract(NAMED_KIND)
    for group in (1, 2):
        kinds = kinds.fill_null(cells.str.extract(OTHER_KIND, group))
    return kinds.set(kinds.str.contains(SEVERAL_KINDS).fill_null(False), "")


def _examples(name: str, above: pl.Series, cells: pl.Series) -> pl.Series:
    """The titles which show that the sheet has sections for this canonical column."""
    values = section_values(pl.concat([above, cells]), name).drop_nulls()
    if name == "feeder":
        return values
    if name == "substation":
        # Unless one heads the first rows too, such a row is more likely a remark.
        return values if section_values(pl.concat([above, cells.head(2)]), name).count() else values.clear()
    # One title that gives a type is weighed with the other signs of a sheet's class.
    return cells.str.extract(NAMED_KIND).drop_nulls() if values.n_unique() > 1 else values.clear()


def find_sections(layout: Layout, profiles: list[Profile], titles: list[str], options: ReadOptions) -> None:
    """The first section's own row may stand above the headings."""
    names = [name for name in ("outage_type", "feeder", "substation") if layout.lacks(name, options)]
    if not names:
        return
    above, cells = pl.Series(titles, dtype=pl.String), section_cells(cells_of(profiles))
    if not titles and not cells.count():
        return
    for name in names:
        if len(found := _examples(name, above, cells)):
            layout.sections[name] = next(iter(section_values(above, name).drop_nulls()), None)
            layout.notes.append(f'{name} is taken from titles such as "{found[0]}"')
