"""Durations whose cells do not show how to read them: several columns, 4.05 for 4:05, or 4:05 as mm:ss."""

import re
from dataclasses import replace
from itertools import product

import polars as pl

from schemas.inputs import INPUTS
from schemas.questions import Choice
from schemas.settings import ReadOptions
from tasks.read.layout.class_columns import as_one
from tasks.read.layout.heading_units import unit_in
from tasks.read.layout.model import Layout
from tasks.read.layout.profile import Profile
from tasks.read.layout.words import words
from tasks.read.values.numbers import read_numbers

DURATION = INPUTS["outages"]["duration_minutes"]
HOURS_POINT_MINUTES, DAYS, CLOCKS, HALF_DAYS, WITH_UNITS = "h.mm", "days", "clocks", "am/pm", "with units"
UNIT_WORDS = r"^(?:d|days?|h|hrs?|hours?|m|mins?|minutes?|s|secs?|seconds?)$"
HOURS_UNIT = r" ?(?:h|hrs?|hours?)\.?"
# The forms that take several columns, by each one's minutes. A form's letters are its units.
SPLIT_FORMS = {(1440, 60, 1): "dhm", (60, 1, 1 / 60): "hms", (60, 1): "hm"}
# How a heading names each form.
NAMED_FORMS = {
    "d:h:m": r"\bd(?:d|ays?)?:h[a-z]*:m[a-z]*(?![a-z:])",
    "m:s": r"(?<![a-z:])m(?:m|ins?)?:s(?:s|ecs?)?\b",
    "hhmm": r"\bhhmm\b",
    HOURS_POINT_MINUTES: r"\bh(?:h|rs?|ours?)?[.:]m(?:m|ins?|inutes)?\b",
}
# If these were decimal hours, so many different fractions would all be under .60 about once in 500 logs.
FEWEST_FRACTIONS = 12
# Short outages are often written in one form and long ones in another, so the two may differ this much.
MOST_TIMES_APART, FEWEST_OF_EACH_FORM = 10, 5


def _split_form(columns: list[Profile]) -> str | None:
    units = tuple(unit_in(each.heading, DURATION) for each in columns)
    return next((form for known, form in SPLIT_FORMS.items() if known == units), None)


def find_split_duration(layout: Layout, profiles: list[Profile]) -> None:
    """Bare hours and minutes may be a time of day. After a count of days, they are not."""
    for first, count in product(profiles, (3, 2)):
        columns = profiles[first.position : first.position + count]
        if (
            (form := _split_form(columns))
            and ("duration" in first.ideas or form == "dhm")
            and all(each.is_count and each.position not in layout.used for each in columns)
            and all((each.numbers < 60).all() for each in columns[1:])
        ):
            layout.columns[DURATION.name] = [each.position for each in columns]
            return


def _holds_units(column: Profile) -> bool:
    """Under another heading, S and M may be sustained and momentary."""
    is_named = {"unit", "units", "uom"} & set(words(column.heading))
    return bool(is_named) and column.share_matching(UNIT_WORDS) > 0.9


def find_unit_column(layout: Layout, profiles: list[Profile]) -> None:
    """The next column may give each duration's unit."""
    positions = layout.columns.get(DURATION.name, [])
    if len(positions) != 1 or positions[0] + 1 >= len(profiles):
        return
    beside = profiles[positions[0] + 1]
    if beside.position not in layout.used and _holds_units(beside):
        positions.append(beside.position)


def _minutes_after_the_point(numbers: pl.Series) -> int:
    """How many different fractions the numbers have, if each could be a count of minutes."""
    hundredths = (numbers % 1 * 100).round(6)
    return (
        hundredths.filter(hundredths > 0).n_unique()
        if ((hundredths % 1 == 0) & (hundredths < 60)).all()
        else 0
    )


def _is_fractions_of_days(numbers: pl.Series) -> bool:
    """A spreadsheet keeps 0:35 as 0.024306 of a day, and shows that once the cell's format is lost."""

    def whole(minutes: pl.Series) -> int:
        return int(((minutes - minutes.round()).abs() < 0.002).sum())

    return (
        len(numbers) >= FEWEST_FRACTIONS
        and whole(numbers * 1440) > 0.9 * len(numbers)
        and whole(numbers * 60) < 0.25 * len(numbers)
    )


def _is_minutes_and_seconds(column: Profile) -> bool:
    """Under "minutes", 0:45 is often 45 minutes. But if 45:10 is usual, most outages would last days."""
    before_colon = column.values.str.extract(r"^(\d+):\d\d$").cast(pl.Float64)
    return unit_in(column.heading, DURATION) == 1 and (before_colon >= 24).sum() > column.values.count() / 2


def duration_form(layout: Layout, profiles: list[Profile], options: ReadOptions) -> str | None:
    """A form that values/durations.py writes out, or None if the cells speak for themselves."""
    columns = [profiles[position] for position in layout.columns.get(DURATION.name, [])]
    if form := _split_form(columns):
        return form
    if len(columns) == 2 and _holds_units(columns[1]):
        return WITH_UNITS
    if not columns or options.duration_unit == HOURS_POINT_MINUTES:
        return options.duration_unit if columns else None
    column = columns[0]
    if DURATION.name in layout.by_class:
        column = replace(column, cells=as_one([each.cells for each in columns]))
    named = next(
        (form for form, name in NAMED_FORMS.items() if re.search(name, column.heading.lower())), None
    )
    if named not in (None, HOURS_POINT_MINUTES):
        return named
    if column.share_matching(r"^\d\d:\d\d:\d\d$") > 0.5:
        return CLOCKS
    # A program that shows a span as a time of day gives its seconds too, and most spans are under twelve hours.
    if column.share_matching(r"\d:\d\d:\d\d ?am$") > 0.5:
        return HALF_DAYS
    if options.duration_unit:
        return None
    if _is_minutes_and_seconds(column):
        layout.notes.append(f'"{column.heading}" read as minutes and seconds, so that 90:00 is 90 minutes')
        return "m:s"
    digits = column.values.str.replace(f"{HOURS_UNIT}$", "").str.replace(",", ".")
    numbers = digits.cast(float, strict=False).drop_nulls().unique()
    if _is_fractions_of_days(numbers):
        layout.notes.append(
            f'"{column.heading}" read as fractions of a day; set duration_unit if that is wrong'
        )
        return DAYS
    fewest = 1 if named else FEWEST_FRACTIONS
    is_hours = (
        named
        or unit_in(column.heading, DURATION) == 60
        or column.share_matching(rf"^[\d.,]+{HOURS_UNIT}$") > 0.5
    )
    if not is_hours or _minutes_after_the_point(numbers) < fewest:
        return None
    layout.notes.append(
        f'"{column.heading}" read as hours and minutes, so that 1.30 is 90 minutes; '
        'set duration_unit = "hours" if that is wrong'
    )
    return HOURS_POINT_MINUTES


def doubt_two_forms(layout: Layout, profiles: list[Profile], options: ReadOptions) -> None:
    """Among spans such as 1:30, a plain 45 may be minutes whatever the heading says, and 0.03 a part of a day."""
    positions = layout.columns.get(DURATION.name, [])
    if len(positions) != 1 or "restored_at" in layout.columns or options.duration_unit:
        return
    column = profiles[positions[0]]
    if not 0 < column.numbers.count() < column.values.count() or layout.duration_form not in (None, CLOCKS):
        return
    numbers = read_numbers(column.cells, ".", "minutes")
    plain, spans = (each.filter(each > 0) for each in numbers.select("bare", "converted"))
    if min(len(plain), len(spans)) < FEWEST_OF_EACH_FORM:
        return
    usual = (plain.quantile(0.5) or 0) * (unit_in(column.heading, DURATION) or 1), spans.quantile(0.5) or 0
    if max(usual) > MOST_TIMES_APART * min(usual):
        layout.ask(
            "duration_unit",
            f'Under "{column.heading}", plain numbers typically come to {usual[0]:,.0f} minutes, and the other cells '
            f"to {usual[1]:,.0f}. Give the unit of the plain numbers, or correct the others.",
            *(Choice("duration_unit", unit) for unit in ("minutes", "hours", "days")),
        )
