"""Rows that hold several outages side by side, as under "Off 1", "On 1", "Off 2", "On 2", or a pair for each class.

Each outage is given a row of its own, in the first outage's columns.
"""

import numpy as np
import polars as pl

from schemas.questions import Choice
from schemas.settings import ReadOptions
from tasks.read.layout.given import alternatives
from tasks.read.layout.model import Layout, SideBySide
from tasks.read.layout.outage_groups import FirstRows, Groups, find_groups, side_of
from tasks.read.layout.time_candidates import Candidate
from tasks.read.layout.words import ideas, squashed
from tasks.read.values.cells import plain
from tasks.read.values.conventions import column_cells

# An unused pair is left blank, or keeps its template's zeros.
UNUSED = r"^[0:.,-]*$"
MOST_OVERLAPS = 0.2
LABELS_SHOWN = 6


def _is_named_by_settings(layout: Layout, groups: Groups, options: ReadOptions) -> bool:
    """A bare heading stands for every group, so it does not count."""
    positions = {position for group in groups.columns for position in group.values()}
    own = {squashed(layout.heading(position)) for position in positions} - set(
        map(squashed, groups.columns[0])
    )
    return any(
        heading - 1 in positions if isinstance(heading, int) else squashed(heading) in own
        for mapped in options.columns.values()
        for headings in alternatives(mapped)
        for heading in headings
    )


def find_side_by_side(layout: Layout, rows: FirstRows, options: ReadOptions) -> None:
    """Leaves the first outage's columns under their bare names, and the others under none."""
    groups = find_groups(layout, rows, options) if options.kind == "outages" else None
    if not groups or _is_named_by_settings(layout, groups, options):
        return
    grouped = {position for group in groups.columns for position in group.values()}
    others = [layout.heading(position) for position in range(len(layout.names)) if position not in grouped]
    # Only the steps of a restoration share a start.
    if side_of(groups.times[0]) != "end" and "start" in map(side_of, others):
        return
    # Two columns of one name could only be told apart by their positions, which keep a row whole.
    if {groups.meaning, *groups.times} & set(others):
        return
    # Beside the times there may be the outage's own date, cause and so on.
    shared = [name for name in groups.columns[0] if name and all(name in group for group in groups.columns)]
    bare = list(dict.fromkeys([*groups.times, *shared]))
    columns = [[group[name] for name in bare] for group in groups.columns]
    times = columns[0][: len(groups.times)]
    end = next((at for at, name in zip(times, bare) if side_of(name) == "end"), times[0])
    first_end = end + 1 if layout.heading(end) in bare else layout.as_setting([end])
    layout.side_by_side = SideBySide(columns, len(times), groups.labels if groups.meaning else [], first_end)
    labels = list(dict.fromkeys(groups.labels))
    each = f"under each of: {', '.join(labels[:LABELS_SHOWN])}" if len(labels) > 1 else f'at each "{bare[0]}"'
    layout.notes.append(f"a row holds an outage {each}{' and so on' if labels[LABELS_SHOWN:] else ''}")
    for position in grouped:
        layout.names[position] = []
    for name, position in zip(bare, columns[0]):
        layout.names[position] = [name]
    layout.names[columns[1][0]] = [groups.meaning] if groups.meaning else []


def doubt_overlaps(layout: Layout, rows: pl.Series, start: Candidate, end: Candidate) -> None:
    """A feeder cannot be off twice at once, so such pairs may be one outage and its repair, or its steps."""
    if not layout.side_by_side:
        return
    first, second, *_ = layout.side_by_side.columns
    if any("feeder" in ideas(layout.heading(position)) for position in (*first, second[0])):
        return
    begins, is_same_row = start.instants, np.diff(rows) == 0
    ends = begins + start.minutes_until(end)
    overlaps = is_same_row & (begins[1:] < ends[:-1]) & (begins[:-1] < ends[1:])
    if overlaps.sum() > MOST_OVERLAPS * is_same_row.sum():
        layout.ask(
            "rows",
            "Each group of columns is taken for an outage with its own customers, but their times often overlap.",
            Choice.confirmation("rows", "each is an outage, or a step of one"),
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
        times = [plain(each).replace(headings, None) for each in cells[: found.times]]
        is_used = pl.any_horizontal(~each.str.contains(UNUSED).fill_null(True) for each in times)
        moved = {str(position): nothing for each in found.columns for position in each}
        moved |= {
            str(position): pl.when(is_used).then(each) for position, each in zip(found.columns[0], cells)
        }
        if found.labels:
            moved[str(found.columns[1][0])] = pl.when(is_used).then(pl.lit(found.labels[number]))
        copies.append(batch.with_columns(**moved))
        used.append(pl.select(is_used).to_series())
    used[0] |= ~pl.select(pl.any_horizontal(map(pl.lit, used))).to_series()
    return pl.concat(copy.filter(each) for copy, each in zip(copies, used)).sort("row", maintain_order=True)
