"""Load shedding and upstream losses that a column other than the type and the cause marks, by a flag or by words."""

import re

import polars as pl

from schemas.settings import ReadOptions
from tasks.read.classes.classify import TICK, has_phrase
from tasks.read.classes.vocabulary import YES
from tasks.read.layout.model import MARKING_SETTINGS, Layout
from tasks.read.layout.profile import Profile
from tasks.read.layout.words import words

SHEDDING = r"(?:load.?shed(?:ding)?|l[/ ]s|d[eé]lestage)"
UPSTREAM = r"(?:upstream|tcn|transmission|national grid|bulk supply)"
MANNER = r"(?:due to|on|manual|emergency|forced|scheduled|planned|unscheduled) "
# The heading of each class's flag. Under "Loss of supply", a yes may only mean that customers were cut off.
FLAGS = {"upstream": UPSTREAM, "load_shedding": SHEDDING}
# A longer remark may only mention it, and a bare LS may be anyone's initials.
SAYS_SO = {
    "upstream": rf"(?i)^\W*{UPSTREAM}(?: (?:fault|outage))?\W*$",
    "load_shedding": rf"(?i)^\W*(?:{MANNER})?{SHEDDING}\W*$",
}
# Under other headings, the grid's company may be who was told, or where the supply comes from.
WHOSE_FAULT = re.compile(r"responsib|attribut|party|origin|level|system|\bside|due to|caused|remark|fault")


def _is_flag(heading: str, name: str) -> bool:
    return bool(re.fullmatch(rf"(?:is )?{FLAGS[name]}(?: flag| y n| yes no)?", " ".join(words(heading))))


def is_marked(cells: pl.Series, heading: str, name: str) -> pl.Series:
    if _is_flag(heading, name):
        return has_phrase(cells, YES) | cells.str.contains(f"{TICK}|{SAYS_SO[name]}").fill_null(False)
    return cells.str.contains(SAYS_SO[name]).fill_null(False)


def _goes_with(marks: pl.Series, feeder: Profile) -> bool:
    """Whether the marked feeders have several rows each, and all are marked."""
    theirs = marks.filter(feeder.values.is_in(feeder.values.filter(marks).implode()))
    return theirs.all() and len(theirs) >= 3 * feeder.values.filter(marks).n_unique()


def _may_mark(column: Profile, marks: pl.Series, name: str) -> bool:
    """If every row says transmission, the log is the grid's own."""
    if name != "upstream" or _is_flag(column.heading, name):
        return True
    return bool(WHOSE_FAULT.search(column.heading.lower())) and not marks.all()


def find_class_marks(layout: Layout, profiles: list[Profile], options: ReadOptions) -> None:
    """A mark that goes with the feeder only says what kind of feeder it is."""
    feeders = [profiles[position] for position in layout.columns.get("feeder", [])[-1:]]
    free = [each for each in profiles if each.position not in layout.used and each.names]
    for name, setting in MARKING_SETTINGS.items():
        if getattr(options, setting) is not None:
            continue
        for column in free:
            marks = is_marked(column.cells, column.heading, name)
            if (
                marks.any()
                and "response" not in column.ideas
                and _may_mark(column, marks, name)
                and not any(_goes_with(marks, each) for each in feeders)
            ):
                layout.marks[name].append(column.position)
                layout.notes.append(f'{name.replace("_", " ")} is also marked under "{column.heading}"')
