"""A column for each class, of which a row fills one: ticks, or such as "Planned duration" and "Forced duration".

The heading of the filled column is the row's type, and the columns of one measure are read as one.
"""

from collections import defaultdict
from collections.abc import Collection

import polars as pl

from schemas.inputs import INPUTS
from schemas.settings import ReadOptions
from tasks.read.classes.classify import cell_labels, has_phrase
from tasks.read.classes.evidence import NO_WORDS
from tasks.read.classes.vocabulary import NO
from tasks.read.layout.given import by_name
from tasks.read.layout.heading_units import unit_in
from tasks.read.layout.model import Layout
from tasks.read.layout.profile import Profile
from tasks.read.layout.scores import FLAG, TAKEN, Evidence, score
from tasks.read.layout.words import ideas, words
from tasks.read.values.cells import plain

OUTAGES, TYPE, DURATION = INPUTS["outages"], "outage_type", "duration_minutes"
MEASURES = (DURATION, "customers_interrupted", "customer_minutes", "cause")
LEAST_MARKED, MOST_MARKED_TWICE = 0.8, 0.1


def is_filled(cells: pl.Series) -> pl.Series:
    """The other classes' cells are left blank, or hold a zero or a no."""
    is_written = pl.select(~plain(pl.lit(cells)).str.contains(r"^[0:.,]+$").fill_null(True)).to_series()
    return is_written & ~has_phrase(cells, NO)


def as_one(columns: list[pl.Series]) -> pl.Series:
    return pl.select(
        pl.coalesce(*(each.set(~is_filled(each), None) for each in columns), columns[0])
    ).to_series()


def _named(headings: list[str], options: ReadOptions) -> list[tuple[str | None, str]]:
    """Each heading's class, and its other words."""
    classes, rules, _ = cell_labels(pl.Series(headings, dtype=pl.String), options.classes)
    return [
        (name, " ".join(word for word in words(heading) if word not in words(rule or "")))
        for heading, name, rule in zip(headings, classes, rules)
    ]


def _measure(column: Profile, rest: str) -> str | None:
    """The canonical column that a heading's other words name. With none, it can only give the type."""
    if ideas(rest) and ideas(rest) <= {"hours", "minutes"}:
        return DURATION
    evidence = Evidence(Profile(column.position, [rest], column.cells), NO_WORDS)
    scores = {name: score(evidence, OUTAGES[name]) for name in MEASURES}
    if ideas(rest) and max(scores.values()) >= TAKEN:
        return max(scores, key=lambda name: scores[name])
    is_ticks = not column.filled or column.share_matching(FLAG) > 0.9
    return TYPE if not ideas(rest) or (is_ticks and "count" not in ideas(rest)) else None


def _take_turns(columns: list[tuple[Profile, str]], is_row: pl.Series) -> bool:
    """Whether nearly every row fills the columns of exactly one class."""
    marks: dict[str, pl.Series] = {}
    for column, name in columns:
        marks[name] = is_filled(column.cells) | marks.get(name, False)
    filled = pl.DataFrame(marks).sum_horizontal().filter(is_row)
    return (filled > 0).sum() >= LEAST_MARKED * len(filled) and (filled > 1).sum() <= MOST_MARKED_TWICE * len(
        filled
    )


def find_class_columns(
    layout: Layout, profiles: list[Profile], settled: Collection[str], options: ReadOptions
) -> None:
    free = [each for each in profiles if each.names and each.position not in layout.used]
    is_row = profiles[layout.columns["started_at"][-1]].values.is_not_null()
    own_type = by_name(layout, options).get(TYPE, [])
    groups = defaultdict(list)
    for column, (name, rest) in zip(free, _named([each.heading for each in free], options)):
        if name and (measure := _measure(column, rest)):
            groups[measure].append((column, name))
    found = {}
    for measure in (TYPE, *MEASURES):
        positions = [column.position for column, _ in groups[measure]]
        if _is_by_class(layout, measure, positions, options) and _take_turns(groups[measure], is_row):
            found[measure] = positions
    # Any of them shows the type, unless a column has that for its only job.
    types = found.pop(TYPE, None) or next(iter(found.values()), None)
    if types and set(own_type) <= set(types):
        found[TYPE] = types
    layout.columns |= {name: positions for name, positions in found.items() if name not in settled}


def _is_by_class(layout: Layout, name: str, positions: list[int], options: ReadOptions) -> bool:
    if len(positions) < 2:
        return False
    headings = list(map(layout.heading, positions))
    classes = {each for each, _ in _named(headings, options)}
    units = {unit_in(each, OUTAGES[name]) for each in headings if name == DURATION}
    return None not in classes and len(classes) > 1 and len(units) <= 1


def read_by_class(layout: Layout, options: ReadOptions) -> set[str]:
    """Which of the type and the duration have a column for each class. Other lists are joined or added up anyway."""
    return {
        name for name in (TYPE, DURATION) if _is_by_class(layout, name, layout.columns.get(name, []), options)
    }
