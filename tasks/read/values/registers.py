"""Registers' ways of writing a day that is only roughly known, a voltage, or a unit's service."""

import polars as pl

from tasks.read.classes.classify import has_phrase
from tasks.read.classes.vocabulary import NO, OUT_OF_SERVICE, YES
from tasks.read.values.cells import per_distinct, plain
from tasks.read.values.time_spellings import EXCEL_1970

YEAR, MONTH = r"(19\d\d|20\d\d)", r"(0?[1-9]|1[0-2])"
# The middle of the year, month or financial year is the best estimate. The first pattern that fits is used.
ROUGH_DAYS = {
    rf"^(?:c\.? ?|ca\.? ?|circa |~ ?|fy ?)?{YEAR}(?:[.,]0+|-00-00)?$": "${1}-07-01",
    # A Buddhist year, which is converted with the other dates.
    r"^(2[45]\d\d)$": "${1}-07-01",
    r"^(19\d|20\d)0'?s$|^(19\d|20\d)0 ?- ?(?:19\d|20\d)9$": "${1}${2}5-01-01",
    r"^([12]),([09]\d\d)$": "${1}${2}-07-01",
    rf"^{YEAR}[-/]{MONTH}$": "${1}-${2}-15",
    rf"^{YEAR}(0[1-9]|1[0-2])$": "${1}-${2}-15",
    rf"^{MONTH}[-/.]{YEAR}$": "${2}-${1}-15",
    r"^([a-z]{3,9})[-/., ]+(\d\d|\d{4})$": "15 ${1} ${2}",
    rf"^{YEAR} ?[-/] ?(?:\d\d|\d{{4}})$": "${1}-12-31",
}
# Systems write 1900 for "not known".
EARLIEST_DAY = pl.date(1906, 1, 1)
UNIX_ZERO = pl.date(1970, 1, 1)
# Where this share of the days are 1 January, they stand for their years.
SHARE_NEW_YEARS = 0.2
# Unix times from September 2001 on, with the milliseconds in their unit.
UNIX_TIMES = {r"^1\d{12}(?:\.0)?$": 1, r"^1\d{9}(?:\.0)?$": 1000}


def with_early_unix_times(cells: pl.Series) -> pl.Series:
    """Earlier ones are shorter or negative, and only the later ones beside them show what they are."""
    for pattern, milliseconds in UNIX_TIMES.items():
        if (is_late := cells.str.contains(pattern).fill_null(False)).any():
            numbers = cells.str.extract(r"^(-?\d{7,13})(?:\.0)?$").cast(pl.Int64)
            numbers = numbers.set(is_late, None) * milliseconds
            days = (numbers // 86_400_000).set(numbers.abs() > 3 * 10**12, None)
            return days.cast(pl.Date).cast(pl.String).fill_null(cells)
    return cells


def with_rough_days(cells: pl.Series) -> pl.Series:
    text = plain(pl.first())
    dated = [
        pl.when(text.str.contains(rough)).then(text.str.replace(rough, day))
        for rough, day in ROUGH_DAYS.items()
    ]
    return per_distinct(
        cells, lambda distinct: distinct.to_frame().select(day=pl.coalesce(*dated, pl.first()))
    ).to_series()


def with_typed_years(days: pl.Series, shift: int) -> pl.Series:
    """A spreadsheet takes 1985, typed in a date's cell, for its day of that number, which is in 1905."""
    year = pl.first().cast(pl.Int32) + EXCEL_1970 - shift
    meant = pl.date(pl.when(year.is_between(1920, 2050)).then(year), 7, 1)
    return days.to_frame().select(meant.fill_null(pl.first())).to_series()


def without_placeholders(days: pl.Series) -> pl.Series:
    day = pl.first()
    new_years = (day.filter(day != UNIX_ZERO).dt.ordinal_day() == 1).mean().fill_null(0)
    is_real = (day >= EARLIEST_DAY) & ((day != UNIX_ZERO) | (new_years >= SHARE_NEW_YEARS))
    return days.to_frame().select(pl.when(is_real).then(day)).to_series()


def in_their_century(days: pl.Series, cells: pl.Series) -> pl.Series:
    """Units from before 1950 are still in service, so one installed on 25/03/48 is not from 2048."""
    is_old = (days.dt.year() >= 2035) & ~cells.str.contains(r"\d{4}")
    return days.dt.offset_by("-100y").zip_with(is_old.fill_null(False), days)


def first_voltage(cells: pl.Series) -> pl.Series:
    """A transformer of 33/11 kV is known by its first voltage."""
    return cells.str.replace(r"(?i)(\d ?(?:k?v)?) ?(?:y|grdy)? ?[/-] ?\d.*", "$1")


def service_from_flag(cells: pl.Series, heading: str) -> pl.Series:
    """Under a heading such as "Retired", yes means that the unit is not in service."""
    if not has_phrase(pl.Series([heading]), OUT_OF_SERVICE).item():
        return cells
    return cells.set(has_phrase(cells, YES), "no").set(has_phrase(cells, NO), "yes")
