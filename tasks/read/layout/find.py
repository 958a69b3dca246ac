"""Finds a sheet's layout: its headings, then the columns that the settings name, then the rest by evidence."""

from collections.abc import Sequence
from difflib import get_close_matches

import polars as pl

from schemas.errors import RefusedFile
from schemas.inputs import INPUTS
from schemas.settings import ReadOptions
from tasks.read.formats.sheets import Sheet
from tasks.read.layout.class_columns import read_by_class
from tasks.read.layout.evidence import choose_by_evidence
from tasks.read.layout.given import apply_settings, by_name
from tasks.read.layout.heading_rows import first_rows, likeness, possible_headings
from tasks.read.layout.model import Layout, MissingColumns, Row
from tasks.read.layout.non_data_rows import is_blank
from tasks.read.layout.outage_groups import FirstRows
from tasks.read.layout.profile import SAMPLE_ROWS, profiles_of
from tasks.read.layout.side_by_side import find_side_by_side, one_outage_a_row

FEWEST_ROWS, FEWEST_COLUMNS = 10, 4


def _best_headings(sheet: Sheet, rows: dict[int, Row], options: ReadOptions, required: list[str]) -> Layout:
    """The headings whose known names explain the most columns, else those that look most like headings."""
    best, best_score = Layout([]), (False, -2.0)
    first = FirstRows(rows)
    for layout, preference in possible_headings(sheet, rows, options):
        find_side_by_side(layout, first, options)
        apply_settings(layout, options)
        columns = layout.columns | by_name(layout, options)
        explained = len({position for positions in columns.values() for position in positions}) + preference
        is_whole = all(name in columns for name in required)
        score = is_whole, explained if is_whole else explained + likeness(layout)
        if score > best_score:
            best, best_score = layout, score
    return best


def _sample(sheet: Sheet, layout: Layout) -> pl.DataFrame:
    parts: list[pl.DataFrame] = []
    for batch in sheet.batches():
        head = batch.filter(pl.col("row") > layout.last_heading_row).head(2 * SAMPLE_ROWS)
        parts.append(one_outage_a_row(head.filter(~is_blank(head)), layout))
        if sum(map(len, parts)) >= SAMPLE_ROWS / 2:
            break
    return pl.concat(parts, how="diagonal").head(SAMPLE_ROWS) if parts else pl.DataFrame()


def _explain(layout: Layout, missing: Sequence[str], source: str) -> str:
    headings = [names[0] for names in layout.names if names]
    seen = f"Its headings are: {', '.join(headings[:30])}." if headings else "It has no headings."
    if layout.absent:
        close = get_close_matches(layout.absent[0], headings, n=1)
        hint = f'Did you mean "{close[0]}"?' if close else seen
        return (
            f'there is no column "{layout.absent[0]}". {hint} Correct [sources.columns] {source}. '
            'If the headings have changed, name both, as in { any = ["Old", "New"] }.'
        )
    return (
        f"no column was recognised as {' or '.join(missing)}. {seen} Name it under [sources.columns] {source}; "
        "for a file with no heading row, set header = false and give positions."
    )


def _why_passed_over(layout: Layout, missing: list[str], sample: pl.DataFrame, options: ReadOptions) -> str:
    positions = by_name(layout, options).get("started_at", []) if "started_at" in missing else []
    columns = [each for each in profiles_of(layout.names, sample) if each.position in positions]
    if not columns:
        return ""
    has_zone = columns[-1].share_matching(r":\d\d(?: ?[ap]m)? (?:[a-z]{1,4}t|\w+/\w+)$") > 0.5
    remedy = "set timezone to the zone that it names" if has_zone else "write it as in 2024-03-25 14:30"
    return f" No day can be read from {' + '.join(each.described for each in columns)}: {remedy}."


def _is_dated_table(layout: Layout, sample: pl.DataFrame) -> bool:
    """A long export may go on in another sheet or file, with no headings."""
    shapes = [each.shape for each in profiles_of(layout.names, sample) if each.shape != "empty"]
    return (
        sample.height >= FEWEST_ROWS
        and len(shapes) >= FEWEST_COLUMNS
        and not {"timestamp", "date"}.isdisjoint(shapes)
    )


def find_layout(
    sheet: Sheet, options: ReadOptions, source: str, timezone: str, *, by_name_only: bool = False
) -> Layout:
    """`source` tells the user where settings go. With `by_name_only`, the values play no part."""
    required = [name for name in INPUTS[options.kind].required if name not in options.constants]
    rows = first_rows(sheet) if sheet.headings is None else {}
    layout = _best_headings(sheet, rows, options, required)
    layout.serial_shift, layout.sheet = sheet.serial_shift, sheet.own_name
    sample = pl.DataFrame() if by_name_only else _sample(sheet, layout)
    has_headings = likeness(layout) >= 0 or all(
        name in layout.columns | by_name(layout, options) for name in required
    )
    if sample.height and has_headings:
        above = [
            cell
            for number, row in rows.items()
            if number <= layout.last_heading_row - len(layout.heading_rows)
            for cell in row
        ]
        choose_by_evidence(
            layout,
            sample,
            [text for text in (*above, layout.sheet) if text],
            options,
            timezone,
        )
    else:
        layout.columns |= by_name(layout, options)
        layout.by_class = read_by_class(layout, options)
    missing = [
        name for name in required if name not in {*layout.columns, *layout.constants, *layout.sections}
    ]
    # JSON and lists of results leave out a field that no record has, so there an optional one may be absent.
    if missing or (layout.absent and sheet.headings is None and not layout.results):
        refusal = _explain(layout, missing, source) + _why_passed_over(layout, missing, sample, options)
        if not missing:
            raise RefusedFile(refusal)
        raise MissingColumns(
            refusal, layout, lacks_only_headings=not has_headings and _is_dated_table(layout, sample)
        )
    return layout
