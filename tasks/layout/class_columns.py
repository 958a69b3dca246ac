"""Recognises a log with one column for each class, where each row fills only one of them.

The columns may hold ticks, or measures such as "Planned duration" and "Forced duration". The heading of the filled
column becomes the row's type, and the columns of one measure are added up.
"""

from collections import defaultdict

import polars as pl

from schemas.inputs import INPUTS
from tasks.layout.class_words import NO_WORDS
from tasks.layout.draft import Draft
from tasks.layout.profile import Profile
from tasks.layout.scores import TAKEN, Evidence, score
from tasks.layout.words import ideas
from tasks.read.headings import words
from tasks.read.values.choices import is_filled
from tasks.record.classes.classify import cell_labels

OUTAGES = INPUTS["outages"]
TYPE = "outage_type"
MEASURES = ("duration_minutes", "customers_interrupted", "customer_minutes", "cause")
# At least this share of the rows must fill the column of some class.
LEAST_MARKED = 0.8
# At most this share of the rows may fill the columns of more than one class.
MOST_MARKED_TWICE = 0.1


def _classes(columns: list[Profile], draft: Draft) -> list[tuple[str | None, str]]:
    """Returns the class that each heading names, and the heading's remaining words."""
    classes, rules, _ = cell_labels(
        pl.Series([each.heading for each in columns], dtype=pl.String), draft.options.classes
    )
    return [
        (name, " ".join(word for word in words(column.heading) if word not in words(rule or "")))
        for column, name, rule in zip(columns, classes, rules)
    ]


def _measure(column: Profile, rest: str) -> str | None:
    """Returns the canonical column that a heading such as "Planned duration" gives, or None.

    `rest` is the heading without its words for the outage class, here "duration". If those words name nothing, or the
    column is empty or holds yes and no, the result is `outage_type`.
    """
    if ideas(rest) and ideas(rest) <= {"hours", "minutes"}:
        return MEASURES[0]
    evidence = Evidence(Profile(column.position, [rest], column.cells, rest), NO_WORDS)
    scores = {name: score(evidence, OUTAGES[name]) for name in MEASURES}
    if ideas(rest) and max(scores.values()) >= TAKEN:
        return max(scores, key=lambda name: scores[name])
    return (
        TYPE
        if not ideas(rest) or ((not column.filled or column.is_flag) and "count" not in ideas(rest))
        else None
    )


def _take_turns(columns: list[tuple[Profile, str]], is_row: pl.Series) -> bool:
    """Whether nearly every row fills the columns of exactly one of several classes."""
    marks: dict[str, pl.Series] = {}
    for column, name in columns:
        marks[name] = is_filled(column.cells) | marks.get(name, False)
    if len(marks) < 2:
        return False
    filled = pl.DataFrame(marks).sum_horizontal().filter(is_row)
    return (filled > 0).sum() >= LEAST_MARKED * len(filled) and (filled > 1).sum() <= MOST_MARKED_TWICE * len(
        filled
    )


def find_class_columns(draft: Draft, type_by_name: list[int]) -> None:
    is_row, groups = draft.profiles_of("started_at")[-1].values.is_not_null(), defaultdict(list)
    for column, (name, rest) in zip(draft.free, _classes(draft.free, draft)):
        if name and (measure := _measure(column, rest)):
            groups[measure].append((column, name))
    found = {
        measure: [column.position for column, _ in groups[measure]]
        for measure in (TYPE, *MEASURES)
        if _take_turns(groups[measure], is_row)
    }
    # Any of these groups of columns can give the type, but a separate column of types is preferred.
    types = found.pop(TYPE, None) or next(iter(found.values()), None)
    if types and set(type_by_name) <= set(types):
        found[TYPE] = types
    draft.columns |= {name: positions for name, positions in found.items() if draft.lacks(name)}
    ticked = draft.profiles_of(TYPE)
    if (
        len(ticked) > 1
        and len(classes := {name for name, _ in _classes(ticked, draft)}) > 1
        and None not in classes
    ):
        for column in ticked:
            draft.put("yes_means", column.heading, column.heading)
