"""Weighs a sample of a sheet's rows, for each kind of input, to complete its layout."""

import polars as pl

from schemas.settings import ReadOptions
from tasks.read.formats.sheets import cell_columns
from tasks.read.layout import (
    asset_records,
    daily_reports,
    false_ends,
    feeder_key,
    mangled_cells,
    register_rows,
    row_meaning,
    summaries,
    unstated_units,
)
from tasks.read.layout.class_columns import find_class_columns, read_by_class
from tasks.read.layout.dummy_dates import find_dummy_dates, without_dummy_dates
from tasks.read.layout.duration_forms import (
    doubt_two_forms,
    duration_form,
    find_split_duration,
    find_unit_column,
)
from tasks.read.layout.feeder_levels import choose_lowest_level
from tasks.read.layout.fields import FieldChooser
from tasks.read.layout.given import apply_settings, by_name, settled_by
from tasks.read.layout.model import Layout
from tasks.read.layout.monthly_reports import find_period, with_whole_dates
from tasks.read.layout.no_outage_rows import find_no_outage_rows
from tasks.read.layout.profile import Profile, profiles_of
from tasks.read.layout.repeated_counts import doubt_repeated_counts
from tasks.read.layout.repeats import find_repeats
from tasks.read.layout.result_lists import find_result_list, with_a_column_each
from tasks.read.layout.sections import find_sections
from tasks.read.layout.side_by_side import doubt_overlaps
from tasks.read.layout.stand_ins import doubt_extremes, without_stand_ins
from tasks.read.layout.switching_lists import find_switching
from tasks.read.layout.time_candidates import TimeCandidates
from tasks.read.layout.times import TimeChooser
from tasks.read.layout.twelve_hours import doubt_half_day_slips, find_twelve_hour_clock
from tasks.read.layout.zone_column import find_zone_column
from tasks.read.values.ranges import SEVERAL_TIMES, several_dates


def _read_outage_evidence(
    layout: Layout, profiles: list[Profile], titles: list[str], options: ReadOptions
) -> None:
    find_sections(layout, profiles, titles, options)
    if "feeder" not in settled_by(options):
        if "feeder" in layout.columns:
            feeder = profiles[layout.columns["feeder"][0]]
            layout.feeder_names = set(feeder.cells.filter(feeder.values.is_not_null()).str.strip_chars())
            feeder_key.join_where_names_repeat(layout, profiles)
        elif "feeder" not in layout.sections:
            feeder_key.choose_stand_in(layout, profiles)
    feeder_key.find_feeder_lists(layout, profiles, options)
    find_switching(layout, profiles, options)
    if options.set_aside is None:
        find_no_outage_rows(layout, profiles)
    row_meaning.find_title_class(layout, profiles, titles, options)
    summaries.doubt_one_outage_a_row(layout, profiles)
    row_meaning.doubt_unknown_types(layout, profiles, options)
    row_meaning.doubt_all_planned(layout, profiles, options)
    row_meaning.find_momentary_marks(layout, profiles)
    row_meaning.doubt_whole_feeder(layout, profiles, options)
    row_meaning.find_snapshots(layout, profiles)
    false_ends.doubt_zero_beside_no_end(layout, profiles)
    layout.duration_form = duration_form(layout, profiles, options)
    doubt_two_forms(layout, profiles, options)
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
    candidates = TimeCandidates(layout, profiles, settled_by(options), by_name(layout, options), timezone)
    chooser = TimeChooser(candidates)
    start, end = chooser.choose()
    chooser.find_only_ends()
    if start and "started_at" not in options.fallback_columns:
        chooser.offer_fallback(start, end)
    daily_reports.find_day(layout, profiles, titles, by_name(layout, options))
    if start and end:
        doubt_overlaps(layout, rows, start, end)
        false_ends.find_copied_date(layout, start, end)
        false_ends.doubt_usual_end(layout, start, end)
        if not options.clock_hours:
            find_twelve_hour_clock(layout, profiles, start, end)
    # Beside several outages, these would be the row's totals.
    settled = settled_by(options) | (
        {"duration_minutes", "customer_minutes"} if layout.side_by_side else set()
    )
    if "started_at" in layout.columns:
        find_class_columns(layout, profiles, settled, options)
    layout.by_class = read_by_class(layout, options)
    if "duration_minutes" not in {*settled, *layout.columns}:
        find_split_duration(layout, profiles)
    choose_lowest_level(layout, profiles, options)
    lengths = start.minutes_until(end) if start and end else None
    FieldChooser(layout, profiles, settled | set(layout.columns), options, lengths).choose()
    # A stated duration settles such slips.
    if start and end and not options.clock_hours and "duration_minutes" not in layout.columns:
        doubt_half_day_slips(layout, start, end)
    if "duration_minutes" not in settled:
        find_unit_column(layout, profiles)
    if "started_at" in layout.columns:
        _read_outage_evidence(layout, profiles, titles, options)
    if start and layout.switching is None:
        summaries.doubt_regular_rows(layout, profiles, start)
        doubt_repeated_counts(layout, profiles, start, end)
    if start and end:
        summaries.doubt_near_copies(layout, profiles, start, end)


def _choose_other_columns(
    layout: Layout, profiles: list[Profile], sample: pl.DataFrame, options: ReadOptions
) -> list[Profile]:
    """Returns the profiles, to which a laboratory's list of results adds one for each test."""

    def choose(columns: list[Profile]) -> None:
        FieldChooser(layout, columns, settled_by(options) | set(layout.columns), options, None).choose()

    if options.kind in ("feeders", "assets"):
        choose_lowest_level(layout, profiles, options)
    choose(profiles)
    if options.kind == "inspections":
        find_result_list(layout, profiles, sample)
    if layout.results:
        # The settings may name the new columns.
        layout.absent = []
        apply_settings(layout, options)
        profiles = profiles_of(layout.names, without_stand_ins(with_a_column_each(sample, layout), layout))
        choose(profiles)
    return profiles


def _read_register_evidence(
    layout: Layout, profiles: list[Profile], titles: list[str], options: ReadOptions
) -> None:
    if options.kind in ("feeders", "nodes", "projects") and options.set_aside is None:
        register_rows.set_totals_aside(layout, profiles, options.kind)
    if options.kind == "feeders" and {"feeder", "customers_served"} <= set(layout.columns):
        register_rows.doubt_nested_feeders(layout, profiles)
        register_rows.doubt_substation_totals(layout, profiles)
        if options.set_aside is None and "out_of_service_from" not in layout.columns:
            register_rows.doubt_idle_feeders(layout, profiles)
    if options.kind == "assets":
        asset_records.find_asset_type(layout, profiles, titles, options)
        if options.set_aside is None:
            asset_records.set_other_equipment_aside(layout, profiles)
        asset_records.find_failures(layout, profiles, options)
        asset_records.doubt_repaired(layout, profiles)
        asset_records.doubt_ages(layout, profiles, options)
        asset_records.doubt_default_day(layout, profiles)
        asset_records.doubt_retirements(layout, profiles)
    if options.kind == "sections" and "device" in layout.columns:
        register_rows.doubt_open_points(layout, profiles)
    if options.kind in ("feeders", "assets"):
        register_rows.doubt_repeated_names(layout, profiles, options)
    asset_records.drop_running_trips(layout, profiles, options)
    asset_records.drop_other_condition_scale(layout, profiles, options)


def choose_by_evidence(
    layout: Layout, sample: pl.DataFrame, titles: list[str], options: ReadOptions, timezone: str
) -> None:
    # The settings may give a position beyond the last heading.
    width = max(len(layout.names), max(layout.used, default=-1) + 1)
    names = [*layout.names, *([] for _ in range(width - len(layout.names)))]
    profiles = profiles_of(names, without_stand_ins(sample, layout))
    if options.kind == "outages":
        # A cell that lists several times is judged by its first.
        firsts = sample.with_columns(pl.col(cell_columns(sample)).str.replace(SEVERAL_TIMES, "$1"))
        find_period(layout, profiles, titles)
        find_dummy_dates(layout, profiles)
        firsts = without_dummy_dates(with_whole_dates(firsts, layout), layout)
        written, profiles = profiles, profiles_of(names, without_stand_ins(firsts, layout))
        _choose_outage_columns(layout, profiles, sample["row"], titles, options, timezone)
        if not options.timezone:
            find_zone_column(layout, profiles, timezone)
        starts = layout.columns.get("started_at", [])
        layout.has_several_times = any(
            written[each].cells.str.contains(SEVERAL_TIMES).any() for each in starts
        )
    else:
        profiles = _choose_other_columns(layout, profiles, sample, options)
        _read_register_evidence(layout, profiles, titles, options)
    find_repeats(layout, profiles, options)
    doubt_extremes(layout, profiles, options)
    mangled_cells.doubt_rounded_names(layout, profiles)
    mangled_cells.doubt_fractional_counts(layout, profiles)
    unstated_units.doubt_load_unit(layout, profiles, options)
    unstated_units.find_units(layout, profiles, options)
    unstated_units.find_furan_unit(layout, profiles, options)
