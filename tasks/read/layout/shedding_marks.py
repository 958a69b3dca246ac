"""Load shedding that a column other than the type and the cause marks, by a flag or by its words."""

import re

import polars as pl

from schemas.settings import ReadOptions
from tasks.read.classes.classify import has_phrase
from tasks.read.classes.vocabulary import YES
from tasks.read.layout.model import Layout
from tasks.read.layout.profile import Profile
from tasks.read.layout.words import words

SHEDDING = r"(?:load.?shed(?:ding)?|l[/ ]s|d[eé]lestage)"
FLAG_HEADING = re.compile(rf"(?:is )?{SHEDDING}(?: flag| y n| yes no)?")
# A longer remark may only mention it, and a bare LS may be anyone's initials.
SAYS_SO = rf"(?i)^\W*(?:(?:due to|on|manual|emergency|forced|scheduled|planned|unscheduled) )?{SHEDDING}\W*$"
TICK = r"^\s*[✓✔√]\s*$"


def is_marked(cells: pl.Series, heading: str) -> pl.Series:
    if FLAG_HEADING.fullmatch(" ".join(words(heading))):
        return has_phrase(cells, YES) | cells.str.contains(f"{TICK}|{SAYS_SO}").fill_null(False)
    return cells.str.contains(SAYS_SO).fill_null(False)


def _goes_with(marks: pl.Series, feeder: Profile) -> bool:
    """Whether the marked feeders have several rows each, and all are marked."""
    theirs = marks.filter(feeder.values.is_in(feeder.values.filter(marks).implode()))
    return theirs.all() and len(theirs) >= 3 * feeder.values.filter(marks).n_unique()


def find_shedding_marks(layout: Layout, profiles: list[Profile], options: ReadOptions) -> None:
    """A mark that goes with the feeder only says that it takes part in shedding."""
    if options.shedding_columns is not None:
        return
    feeders = [profiles[position] for position in layout.columns.get("feeder", [])[-1:]]
    for column in profiles:
        if column.position in layout.used or not column.names or "response" in column.ideas:
            continue
        marks = is_marked(column.cells, column.heading)
        if marks.any() and not any(_goes_with(marks, each) for each in feeders):
            layout.shedding_marks.append(column.position)
            layout.notes.append(f'load shedding is also marked under "{column.heading}"')
