"""Drafts a sheet's layout: its headings, then the columns that the settings name, then the rest by evidence."""

import re
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from schemas.errors import RefusedFile
from schemas.inputs import INPUTS
from schemas.inputs.assets import SAMPLE_COLUMNS
from schemas.layouts import Layout
from schemas.source_settings import Source
from schemas.units import UNITS
from tasks.layout import feeder_key, log_rows, register_rows, row_classes, unsupported
from tasks.layout.class_columns import find_class_columns
from tasks.layout.conventions import DURATION
from tasks.layout.draft import Draft, MissingColumns
from tasks.layout.fields import DECIDING, FieldChooser
from tasks.layout.known_names import match_by_name, synonym_rank
from tasks.layout.profile import SAMPLE_ROWS, profiles_of
from tasks.layout.time_candidates import END, START, TimeCandidates
from tasks.layout.times import TimeChooser
from tasks.layout.words import UNKNOWN, ideas
from tasks.read.formats.sheets import Sheet
from tasks.read.heading_units import unit_in
from tasks.read.headings import Headings, Row, first_rows, heading_key, possible_headings, squashed
from tasks.read.table import data_rows, mapped_columns, no_such_column, uncalculated
from tasks.read.validate import date_remedy
from tasks.read.values.outage_columns import CREW_TIMES

UNIT_WORDS = {squashed(word) for units in UNITS.values() for word in units}
DATA_CELL = re.compile(r"\d[-/.:]\d+[-/.:]\d|\d:\d\d|^[\d.,]+$")
# A sheet with no headings may continue a long export, if it has at least this many rows.
FEWEST_ROWS = 10
# Such a sheet must also have at least this many columns.
FEWEST_COLUMNS = 4


def _preference(headings: Headings, following: Row) -> float | None:
    """Returns a small score that breaks ties between candidate headings, or None if their second row is data."""
    if len(headings.rows) < 2:
        return -0.5 * any(DATA_CELL.search(cell) for row in headings.rows for cell in row)
    upper, lower = headings.rows
    # A cell that equals the one below it is data. The exception is a heading merged over several rows, which has no
    # different text above it.
    if any(re.match(r"[\d.,:/ -]*\d[\d.,:/ -]*$|\d+[-/.:]\d", cell) for cell in lower) or any(
        above and cell and above != cell == below for above, cell, below in zip(upper, lower, following)
    ):
        return None
    hints = [squashed(below) for above, below in zip(upper, lower) if below and below != above]
    is_units = hints and all(hint in UNIT_WORDS or re.fullmatch("[dmyhs]*", hint) for hint in hints)
    # Two rows are likely if the lower one repeats under different upper headings, as "From" and "To" do under "Planned"
    # and "Actual".
    repeated = [below for below in lower if below and lower.count(below) > 1]
    groups = [above for above, below in zip(upper, lower) if below in repeated[:1]]
    return (
        0.25 if is_units or (len(repeated) > 2 and all(groups) and len(set(groups)) == len(groups)) else -0.25
    )


def _likeness(headings: Headings) -> float:
    """Scores how much the rows look like headings: many filled cells, and almost no dates or numbers."""
    if not headings.rows:
        return 0
    upper, lower = headings.rows[0], headings.rows[-1]
    if sum(bool(DATA_CELL.search(cell)) for cell in upper) > sum(map(bool, upper)) / 10:
        return -1
    # Reject two rows if the upper is a title, with only one cell, or if no upper heading spans several lower ones.
    if upper is not lower and (
        sum(map(bool, upper)) < 2 or not any(below and not above for above, below in zip(upper, lower))
    ):
        return -1
    return sum(1 + bool(ideas(names[0]) - {UNKNOWN}) for names in headings.names if names)


def _by_name(draft: Draft) -> dict[str, list[int]]:
    names = [each.names for each in draft.profiles] or draft.headings.names
    free = [position for position, each in enumerate(names) if each and position not in draft.used]
    return match_by_name(names, draft.options.kind, free, draft.settled)


def _is_whole(draft: Draft, columns: dict[str, list[int]]) -> bool:
    return all(name in {*columns, *draft.options.constants} for name in INPUTS[draft.options.kind].required)


def _best_headings(sheet: Sheet, rows: dict[int, Row], source: Source) -> Headings:
    """Chooses the rows of headings: those with the most known names, or else those that look most like headings."""
    best, best_score = Headings([]), (False, -2.0)
    for headings in possible_headings(sheet, rows, source.header):
        if (preference := _preference(headings, rows.get(headings.last_row + 1, []))) is None:
            continue
        draft = Draft(headings, source, columns=mapped_columns(headings, source)[0])
        columns = draft.columns | _by_name(draft)
        explained = len({position for positions in columns.values() for position in positions}) + preference
        is_whole = _is_whole(draft, columns)
        if (score := (is_whole, explained if is_whole else explained + _likeness(headings))) > best_score:
            best, best_score = headings, score
    return best


def sample_of(sheet: Sheet, headings: Headings) -> pl.DataFrame:
    parts: list[pl.DataFrame] = []
    for batch in data_rows(sheet, headings):
        parts.append(batch.head(SAMPLE_ROWS))
        if sum(map(len, parts)) >= SAMPLE_ROWS / 2:
            break
    return pl.concat(parts, how="diagonal").head(SAMPLE_ROWS) if parts else pl.DataFrame()


def forerunner(headings: Headings, layouts: Sequence[Layout]) -> Layout | None:
    """Finds the layout that the same export had before its headings changed, if there is one.

    That layout has over half of these headings, and all its required columns are still present.
    """
    own = heading_key(headings.labels)
    fitting = [
        layout
        for layout in layouts
        if 2 * len(own & heading_key(layout.headings)) > len(own)
        and not any(headings.find(layout.columns.get(name, []))[1] for name in INPUTS[layout.kind].required)
    ]
    return max(reversed(fitting), key=lambda layout: len(own & heading_key(layout.headings)), default=None)


def _choose_outage_columns(draft: Draft, sheet: Sheet, titles: list[str], timezone: str) -> None:
    by_name = _by_name(draft)
    # The crew's times are recognised by name only. Map them first, so that they are not chosen as the start or the end.
    if {START, END} <= {*by_name, *draft.columns} or DURATION.name in by_name:
        draft.columns |= {name: by_name[name] for name in CREW_TIMES if name in by_name}
    candidates = TimeCandidates(draft, by_name, timezone)
    chooser = TimeChooser(candidates)
    start, end = chooser.choose()
    if not start and draft.options.year:
        draft.columns |= {name: by_name[name] for name in (START, END) if name in by_name}
    if START in draft.columns:
        find_class_columns(draft, by_name.get("outage_type", []))
    _find_split_duration(draft)
    FieldChooser(draft, start.minutes_until(end) if start and end else None).choose()
    if START not in draft.columns:
        return
    if start:
        log_rows.doubt_totals(draft, start)
        unsupported.refuse_side_by_side(draft, candidates, start, end)
        chooser.offer_fallback(start, end)
    if start and end:
        log_rows.doubt_twelve_hours(draft, start, end)
        chooser.prefer_finer(start, end)
    if start:
        chooser.prefer_own_dates(start, end)
    unsupported.refuse_sections(draft, titles)
    unsupported.refuse_lists_in_cells(draft)
    if draft.lacks("feeder"):
        feeder_key.choose_stand_in(draft, sheet.name is not None)
    elif "feeder" not in draft.settled:
        feeder_key.join_where_names_repeat(draft)
    feeder_key.find_feeder_lists(draft)
    if END not in draft.columns:
        log_rows.doubt_switching_list(draft)
    for step in (
        log_rows.find_cancellations,
        log_rows.find_zones,
        log_rows.find_duration_form,
        row_classes.find_flags,
        row_classes.find_default_class,
        row_classes.doubt_unknown_types,
    ):
        step(draft)
    draft.found["range_columns"] = [*map(draft.headings.label, sorted(draft.ranges))]


def _find_split_duration(draft: Draft) -> None:
    """Finds a duration that is split over adjacent columns, such as days, hours and minutes.

    Without a column of days, the heading must say "duration", because hours and minutes could be a time of day.
    """
    for first in draft.free if draft.lacks(DURATION.name) else ():
        for sizes in ([1440, 60, 1], [60, 1, 1 / 60], [60, 1]):
            columns = draft.profiles[first.position : first.position + len(sizes)]
            if (
                [UNITS["minutes"].get(unit_in(each.heading, DURATION) or "") for each in columns] == sizes
                and ("duration" in first.ideas or sizes[0] == 1440)
                and all(each.is_count and each in draft.free for each in columns)
                and all((each.numbers < 60).all() for each in columns[1:])
            ):
                draft.columns[DURATION.name] = [each.position for each in columns]
                return


def _choose_other_columns(draft: Draft, titles: list[str]) -> None:
    FieldChooser(draft).choose()
    kind = draft.options.kind
    if kind == "inspections":
        unsupported.refuse_result_list(draft)
        register_rows.doubt_other_scales(draft)
    if kind == "assets":
        register_rows.find_asset_type(draft, titles)
        register_rows.read_service_flags(draft)
    register_rows.set_other_rows_aside(draft)
    if kind in ("feeders", "assets"):
        register_rows.doubt_repeated_names(draft)


def _missing(draft: Draft, missing: list[str], where: str) -> str:
    labels = list(filter(None, draft.headings.labels))
    starts = (
        [draft.profiles[at] for at in _by_name(draft).get(START, []) if draft.profiles]
        if START in missing
        else []
    )
    if starts and starts[0].filled:
        remedy = date_remedy(" ".join(each.values.drop_nulls()[0] for each in starts if each.filled))
        described = " + ".join(each.described for each in starts)
        return (
            f"no start can be read from {described}{remedy or ': write it as in 2024-03-25 14:30'}. "
            f"Settings go {where}."
        )
    seen = f"Its headings are: {', '.join(labels[:30])}." if labels else "It has no headings."
    return (
        f"no column was recognised as {' or '.join(missing)}. {seen} Name it under [sources.columns] {where}; "
        "for a file with no heading row, set header = false and give positions."
    )


def _keep_earlier_choices(draft: Draft, earlier: Layout) -> None:
    """Keeps an earlier layout's choices for the headings that remain, so that only the new headings are judged."""
    kept = {
        name: mapped
        for name, mapped in earlier.columns.items()
        if mapped and not draft.headings.find(mapped)[1]
    }
    draft.options = earlier.model_copy(update={"columns": kept}).under(draft.options)
    draft.columns, known = mapped_columns(draft.headings, draft.options)[0], heading_key(earlier.headings)
    draft.profiles = [
        replace(each, names=[], cells=each.cells.clear(len(each.cells)))
        if squashed(each.heading) in known and each.position not in draft.used
        else each
        for each in draft.profiles
    ]


def _ask_about_lost_columns(draft: Draft, earlier: Layout) -> None:
    for name in (each for each in (END, *DECIDING) if earlier.columns.get(each) and draft.lacks(each)):
        text = (
            f"Earlier files had {earlier.columns[name]!r} as {name}. A file with different headings has no "
            "such column."
        )
        draft.ask_column(name, text, [], *([each.position] for each in draft.free[:3]))


def draft_layout(sheet: Sheet, source: Source, layouts: Sequence[Layout], timezone: str, where: str) -> Draft:
    """Drafts the layout of one sheet.

    `layouts` are the source's earlier layouts. `where` is the text that tells the user where to put settings.
    """
    rows, kind = first_rows(sheet), INPUTS[source.kind]
    headings = _best_headings(sheet, rows, source)
    columns, absent = mapped_columns(headings, source)
    draft, sample = Draft(headings, source, columns=columns), sample_of(sheet, headings)
    has_headings = _likeness(headings) >= 0 or _is_whole(draft, columns | _by_name(draft))
    draft.profiles = profiles_of(headings, sample, max(draft.used, default=-1) + 1)
    for column in (draft.profiles[at] for at in sorted(sheet.uncalculated) if at < len(draft.profiles)):
        if any(
            synonym_rank(column.heading, field) is not None
            for field in kind.fields
            if draft.lacks(field.name)
        ):
            raise RefusedFile(uncalculated(column.heading))
    above = [
        cell
        for number, row in rows.items()
        if number <= headings.last_row - len(headings.rows)
        for cell in row
    ]
    titles = list(filter(None, (*above, sheet.own_name)))
    if kind.is_read_by_name or not (sample.height and has_headings):
        draft.columns |= _by_name(draft)
    else:
        if earlier := forerunner(headings, layouts):
            _keep_earlier_choices(draft, earlier)
        if source.kind == "outages":
            _choose_outage_columns(draft, sheet, titles, source.timezone or timezone)
        else:
            _choose_other_columns(draft, titles)
        register_rows.find_units(draft)
        if not kind.is_register and kind.required[-1] in draft.columns:
            log_rows.doubt_blanks(draft)
        if earlier and sheet.headings is None:
            _ask_about_lost_columns(draft, earlier)
    given = {*draft.columns, *draft.options.constants, *draft.found.get("constants", {})}
    missing = [name for name in kind.required if name not in given]
    # JSON omits a field that no record has, so in JSON an optional column may be absent.
    if absent and (missing or sheet.headings is None):
        message = no_such_column(next(iter(absent.values())), headings, where)
        raise MissingColumns(message, draft) if missing else RefusedFile(message)
    if missing:
        shapes = [each.shape for each in draft.profiles if each.shape != "empty"]
        is_table = (
            sample.height >= FEWEST_ROWS
            and len(shapes) >= FEWEST_COLUMNS
            and {"timestamp", "date"} & set(shapes)
        )
        raise MissingColumns(
            _missing(draft, missing, where), draft, lacks_only_headings=bool(is_table) and not has_headings
        )
    doubted = {question.about for question in draft.questions}.intersection(kind.names)
    if source.kind == "inspections" and (given | doubted) <= set(SAMPLE_COLUMNS):
        raise MissingColumns(_missing(draft, ["the result of a test"], where), draft)
    return draft
