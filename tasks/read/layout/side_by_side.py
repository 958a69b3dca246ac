"""Rows that hold several outages side by side, as under "Off 1", "On 1", "Off 2", "On 2", or a pair for each class.

Each outage is given a row of its own, in the first outage's columns. Only the headings decide, so that a short
file is read like a long one.
"""

import re
from itertools import pairwise

import numpy as np
import polars as pl

from schemas.questions import Choice
from schemas.settings import ReadOptions
from tasks.read.classes.classify import cell_labels
from tasks.read.layout.given import alternatives
from tasks.read.layout.headings import moment_role
from tasks.read.layout.model import Layout, SideBySide
from tasks.read.layout.time_candidates import Candidate
from tasks.read.layout.words import squashed
from tasks.read.values.cells import plain
from tasks.read.values.conventions import column_cells

ORDINAL = re.compile(r"\d+(?:st|nd|rd|th)?|i{1,3}|iv|first|second|third|fourth")
TYPE_HEADING = "Outage type"
# An unused pair is left blank, or keeps its template's zeros.
UNUSED = r"^[0:.,-]*$"
MOST_OVERLAPS = 0.2


def _words(layout: Layout, position: int) -> list[str]:
    return re.findall(r"\d+(?:st|nd|rd|th)\b|\d+|[^\W\d_]+", "".join(layout.names[position][:1]).lower())


def _without(words: list[str], label: list[str]) -> str:
    return " ".join(word for word in words if word not in label)


def _side(text: str) -> str | None:
    return role[0] if (role := moment_role(text)) else None


def _labelled_pairs(layout: Layout) -> dict[int, list[str]]:
    """Each start that has its end beside it, with the words that tell this pair from the others."""
    headings = [_words(layout, position) for position in range(len(layout.names))]
    shared = {}
    for position, (first, second) in enumerate(pairwise(headings)):
        both = [word for word in first if word in second]
        if (_side(_without(first, both)), _side(_without(second, both))) == ("start", "end"):
            shared[position] = both
    common = [
        word for word in next(iter(shared.values()), []) if all(word in each for each in shared.values())
    ]
    return {position: _without(words, common).split() for position, words in shared.items()}


def _types(labels: list[str], options: ReadOptions) -> list[str] | None:
    """The labels if they name classes, none if they only count, and None for such as planned and actual."""
    if all(ORDINAL.fullmatch(label) for label in labels):
        return []
    classes, rules, _ = cell_labels(pl.Series(labels), "type", options.classes)
    are_known = not classes.has_nulls() and not rules.str.ends_with("(likely)").any()
    return labels if are_known and classes.n_unique() > 1 else None


def _is_named_by_settings(layout: Layout, positions: set[int], options: ReadOptions) -> bool:
    own = {squashed(layout.heading(position)) for position in positions}
    return any(
        heading - 1 in positions if isinstance(heading, int) else squashed(heading) in own
        for mapped in options.columns.values()
        for headings in alternatives(mapped)
        for heading in headings
    )


def find_side_by_side(layout: Layout, options: ReadOptions) -> None:
    """Leaves the first outage's columns under their bare names, and the others under none."""
    pairs = _labelled_pairs(layout) if options.kind == "outages" else {}
    labels = [" ".join(label) for label in pairs.values()]
    if len(set(labels)) < max(len(labels), 2) or (types := _types(labels, options)) is None:
        return
    # Each outage's columns by their bare names. Beside the times there may be its own date, cause and so on.
    groups = [
        {
            _without(words, label): position
            for position in range(len(layout.names))
            if set(label) <= set(words := _words(layout, position))
        }
        for label in pairs.values()
    ]
    bare = [name for name in groups[0] if name and all(name in group for group in groups)]
    starts = [
        [name for name in bare if group[name] in (start, start + 1)] for group, start in zip(groups, pairs)
    ]
    grouped = {position for group in groups for position in group.values()}
    others = [layout.heading(position) for position in range(len(layout.names)) if position not in grouped]
    if any(len(each) < 2 for each in starts) or "start" in map(_side, others):
        return
    if _is_named_by_settings(layout, grouped, options):
        return
    columns = [[group[name] for name in dict.fromkeys([*starts[0], *bare])] for group in groups]
    layout.side_by_side = SideBySide(columns, types, layout.as_setting(columns[0][1:2]))
    layout.notes.append(f"a row holds an outage under each of: {', '.join(labels)}")
    for position in grouped:
        layout.names[position] = []
    for name in bare:
        layout.names[groups[0][name]] = [name.capitalize()]
    layout.names[columns[1][0]] = [TYPE_HEADING] if types else []


def doubt_overlaps(layout: Layout, rows: pl.Series, start: Candidate, end: Candidate) -> None:
    """A feeder cannot be off twice at once, so such pairs may be one outage and its repair, or its steps."""
    if not layout.side_by_side:
        return
    begins, is_same_row = start.instants, np.diff(rows) == 0
    ends = begins + start.minutes_until(end)
    overlaps = is_same_row & (begins[1:] < ends[:-1]) & (begins[:-1] < ends[1:])
    if overlaps.sum() > MOST_OVERLAPS * is_same_row.sum():
        layout.ask(
            "rows",
            "Each pair of times in a row is taken for an outage, but they often overlap.",
            Choice.confirmation("rows", "each pair is an outage, or a step of one"),
            Choice.column("restored_at", layout.side_by_side.first_end, "each row is one outage"),
        )


def one_outage_a_row(batch: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """A row with no outage stays, with no times, since it may be a title or give a date."""
    if not (found := layout.side_by_side):
        return batch
    headings = list({cell.lower() for row in layout.heading_rows for cell in row})
    nothing, copies, used = pl.lit(None, pl.String), [], []
    for number, columns in enumerate(found.columns):
        cells = [pl.lit(column_cells(batch, position)) for position in columns]
        times = [plain(each).replace(headings, None) for each in cells[:2]]
        is_used = pl.any_horizontal(~each.str.contains(UNUSED).fill_null(True) for each in times)
        moved = {str(position): nothing for each in found.columns for position in each}
        moved |= {
            str(position): pl.when(is_used).then(each) for position, each in zip(found.columns[0], cells)
        }
        if found.types:
            moved[str(found.columns[1][0])] = pl.when(is_used).then(pl.lit(found.types[number]))
        copies.append(batch.with_columns(**moved))
        used.append(pl.select(is_used).to_series())
    used[0] |= ~pl.select(pl.any_horizontal(map(pl.lit, used))).to_series()
    return pl.concat(copy.filter(each) for copy, each in zip(copies, used)).sort("row", maintain_order=True)
