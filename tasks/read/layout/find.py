"""Finds a sheet's layout: its headings, then the columns that the settings name, then the rest by evidence."""

from collections.abc import Sequence
from difflib import get_close_matches

import polars as pl

from schemas.errors import RefusedFile
from schemas.inputs import INPUTS
from schemas.settings import Alternatives, Heading, ReadOptions
from tasks.read.formats.sheets import Sheet, cell_columns
from tasks.read.layout import (
    asset_records,
    daily_reports,
    feeder_key,
    register_rows,
    row_meaning,
    summaries,
    unstated_units,
)
from tasks.read.layout.duration_forms import duration_form, find_split_duration
from tasks.read.layout.fields import FieldChooser
from tasks.read.layout.heading_rows import first_rows, likeness, possible_headings
from tasks.read.layout.headings import match_by_name
from tasks.read.layout.model import Layout, MissingColumns, Row
from tasks.read.layout.monthly_reports import find_period, with_whole_dates
from tasks.read.layout.non_data_rows import is_blank
from tasks.read.layout.profile import SAMPLE_ROWS, Profile, profiles_of
from tasks.read.layout.repeats import find_repeats
from tasks.read.layout.result_lists import find_result_list, with_a_column_each
from tasks.read.layout.sections import find_sections
from tasks.read.layout.shedding_marks import find_shedding_marks
from tasks.read.layout.side_by_side import doubt_overlaps, find_side_by_side, one_outage_a_row
from tasks.read.layout.switching_lists import find_switching
from tasks.read.layout.time_candidates import TimeCandidates
from tasks.read.layout.times import TimeChooser
from tasks.read.layout.twelve_hours import find_twelve_hour_clock
from tasks.read.layout.words import squashed
from tasks.read.values.ranges import SEVERAL_TIMES, several_dates


def _position(names: list[list[str]], wanted: Heading) -> int | None:
    if isinstance(wanted, int):
        return wanted - 1
    exact = [i for i, each in enumerate(names) if wanted in each]
    loose = [
        i for i, each in enumerate(names) if squashed(wanted) and squashed(wanted) in map(squashed, each)
    ]
    return next(iter(exact or loose), None)


def _positions(layout: Layout, headings: list[str] | None, purpose: str) -> list[int]:
    found = {heading: _position(layout.names, heading) for heading in headings or []}
    layout.notes += [f'there is no column "{name}" {purpose}' for name, at in found.items() if at is None]
    return [at for at in found.values() if at is not None]


def _apply_settings(layout: Layout, options: ReadOptions) -> None:
    """Of several alternatives, the first that the sheet has in full is used."""
    for name, mapped in options.columns.items():
        tried = []
        for each in mapped.any if isinstance(mapped, Alternatives) else [mapped]:
            tried.append(
                [
                    (wanted, _position(layout.names, wanted))
                    for wanted in (each if isinstance(each, list) else [each])
                ]
            )
        found = next((each for each in tried if all(position is not None for _, position in each)), tried[0])
        layout.absent += [str(wanted) for wanted, position in found if position is None]
        positions = [position for _, position in found if position is not None]
        # Part of a required name or time would be something else.
        if positions and not (len(positions) < len(found) and INPUTS[options.kind][name].is_required):
            layout.columns[name] = positions
    layout.fill_down = set(_positions(layout, options.fill_down, "to fill down"))
    layout.shedding_marks = _positions(layout, options.shedding_columns, "to mark load shedding")
    if options.switching_column and options.kind == "outages":
        layout.switching = _position(layout.names, options.switching_column)
        layout.absent += [options.switching_column] if layout.switching is None else []
    layout.clock_hours = options.clock_hours or 24
    for heading, values in (options.set_aside or {}).items():
        if (position := _position(layout.names, heading)) is not None:
            layout.set_aside[position] = [f"={value}" for value in values]
        elif values:
            layout.notes.append(f'there is no column "{heading}" to set rows aside by')


def _settled(options: ReadOptions) -> set[str]:
    return {*options.columns, *options.constants}


def _by_name(layout: Layout, options: ReadOptions) -> dict[str, list[int]]:
    free = [position for position, names in enumerate(layout.names) if names and position not in layout.used]
    return match_by_name(layout.names, options.kind, free, _settled(options))


def _best_headings(sheet: Sheet, rows: dict[int, Row], options: ReadOptions, required: list[str]) -> Layout:
    """The headings whose known names explain the most columns, else those that look most like headings."""
    best, best_score = Layout([]), (False, -2.0)
    for layout, preference in possible_headings(sheet, rows, options):
        find_side_by_side(layout, options)
        _apply_settings(layout, options)
        columns = layout.columns | _by_name(layout, options)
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


def _read_outage_evidence(
    layout: Layout, profiles: list[Profile], titles: list[str], options: ReadOptions
) -> None:
    find_sections(layout, profiles, titles, options)
    if "feeder" not in _settled(options):
        if "feeder" in layout.columns:
            feeder = profiles[layout.columns["feeder"][0]]
            layout.feeder_names = set(feeder.cells.filter(feeder.values.is_not_null()).str.strip_chars())
            feeder_key.join_where_names_repeat(layout, profiles)
        elif "feeder" not in layout.sections:
            feeder_key.choose_stand_in(layout, profiles)
    feeder_key.find_feeder_lists(layout, profiles, options)
    find_switching(layout, profiles, options)
    if options.set_aside is None:
        row_meaning.find_cancellations(layout, profiles)
        row_meaning.find_nil_returns(layout, profiles)
    find_shedding_marks(layout, profiles, options)
    row_meaning.find_title_class(layout, profiles, titles, options)
    summaries.doubt_one_outage_a_row(layout, profiles)
    row_meaning.doubt_unknown_types(layout, profiles, options)
    row_meaning.find_momentary_marks(layout, profiles)
    row_meaning.find_snapshots(layout, profiles)
    summaries.doubt_repeated_customers(layout, profiles)
    layout.duration_form = duration_form(layout, profiles, options)
    dates = profiles[layout.columns["started_at"][0]].cells.drop_nulls()
    layout.has_several_dates = any(
        len(several_dates(cell)) > 1 for cell in dates.filter(dates.str.contains(r"[\r\n;&,]|and")).unique()
    )


def _choose_outage_columns(
    layout: Layout,
    profiles: list[Profile],
    rows: pl.Series,
    titles: list[str],
    options: ReadOptions,
    timezone: str,
) -> None:
    candidates = TimeCandidates(layout, profiles, _settled(options), _by_name(layout, options), timezone)
    start, end = TimeChooser(candidates).choose()
    daily_reports.find_day(layout, profiles, titles, _by_name(layout, options))
    if start and end:
        doubt_overlaps(layout, rows, start, end)
        if not options.clock_hours:
            find_twelve_hour_clock(layout, profiles, start, end)
    # Beside several outages, these would be the row's totals.
    settled = _settled(options) | ({"duration_minutes", "customer_minutes"} if layout.side_by_side else set())
    if "duration_minutes" not in settled:
        find_split_duration(layout, profiles)
    lengths = start.minutes_until(end) if start and end else None
    FieldChooser(layout, profiles, settled | set(layout.columns), options, lengths).choose()
    if "started_at" in layout.columns:
        _read_outage_evidence(layout, profiles, titles, options)
    if start and layout.switching is None:
        summaries.doubt_regular_rows(layout, profiles, start)


def _choose_by_evidence(
    layout: Layout, sample: pl.DataFrame, titles: list[str], options: ReadOptions, timezone: str
) -> None:
    # The settings may give a position beyond the last heading.
    width = max(len(layout.names), max(layout.used, default=-1) + 1)
    names = [*layout.names, *([] for _ in range(width - len(layout.names)))]
    profiles = profiles_of(names, sample)
    if options.kind == "outages":
        # A cell that lists several times is judged by its first.
        firsts = sample.with_columns(pl.col(cell_columns(sample)).str.replace(SEVERAL_TIMES, "$1"))
        find_period(layout, profiles, titles)
        written, profiles = profiles, profiles_of(names, with_whole_dates(firsts, layout))
        _choose_outage_columns(layout, profiles, sample["row"], titles, options, timezone)
        starts = layout.columns.get("started_at", [])
        layout.has_several_times = any(
            written[each].cells.str.contains(SEVERAL_TIMES).any() for each in starts
        )
    else:
        FieldChooser(layout, profiles, _settled(options) | set(layout.columns), options, None).choose()
    if options.kind == "inspections":
        find_result_list(layout, profiles, sample)
    if layout.results:
        # The settings may name the new columns.
        layout.absent = []
        _apply_settings(layout, options)
        profiles = profiles_of(layout.names, with_a_column_each(sample, layout))
        FieldChooser(layout, profiles, _settled(options) | set(layout.columns), options, None).choose()
    if options.kind == "feeders" and options.set_aside is None:
        register_rows.set_totals_aside(layout, profiles)
    if options.kind == "assets" and options.set_aside is None:
        asset_records.set_compartments_aside(layout, profiles)
    if options.kind == "assets":
        asset_records.find_failures(layout, profiles, options)
        asset_records.doubt_ages(layout, profiles, options)
    if options.kind in ("feeders", "assets"):
        register_rows.doubt_repeated_names(layout, profiles, options)
    asset_records.drop_other_condition_scale(layout, profiles, options)
    find_repeats(layout, profiles, options)
    unstated_units.find_units(layout, profiles, options)
    unstated_units.find_furan_unit(layout, profiles, options)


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
    positions = _by_name(layout, options).get("started_at", []) if "started_at" in missing else []
    named = [each.described for each in profiles_of(layout.names, sample) if each.position in positions]
    return f" No day can be read from {' + '.join(named)}: write it as in 2024-03-25 14:30." if named else ""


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
        name in layout.columns | _by_name(layout, options) for name in required
    )
    if sample.height and has_headings:
        above = [
            cell
            for number, row in rows.items()
            if number <= layout.last_heading_row - len(layout.heading_rows)
            for cell in row
        ]
        _choose_by_evidence(
            layout,
            sample,
            [text for text in (*above, layout.sheet) if text],
            options,
            timezone,
        )
    else:
        layout.columns |= _by_name(layout, options)
    missing = [
        name for name in required if name not in {*layout.columns, *layout.constants, *layout.sections}
    ]
    # JSON and lists of results leave out a field that no record has, so there an optional one may be absent.
    if missing or (layout.absent and sheet.headings is None and not layout.results):
        refusal = _explain(layout, missing, source) + _why_passed_over(layout, missing, sample, options)
        raise MissingColumns(refusal, layout) if missing else RefusedFile(refusal)
    return layout
