"""Rewrites the ways in which some programs spell a timestamp into ones that are understood."""

import polars as pl

from tasks.read.formats.sheets import TYPED

# A program spells a whole column one way, so this many cells show whether a rewrite is needed.
SAMPLE_CELLS = 200
REWRITES = {
    # Access writes #...#, and an export for Excel writes ="..." or a leading apostrophe.
    r"""^(?:#(\d.*)#|="(\d.*)"|'(\d.*))$""": "${1}${2}${3}",
    # SAS: 25MAR2024:14:30:00
    r"(?i)^(\d{1,2}[a-z]{3}\d{2,4}):": "${1} ",
    # C and Java: Mon Mar 25 14:30:00 UTC 2024
    r"(?i)^[a-z]{3} ([a-z]{3} +\d{1,2}) (\d\d:\d\d:\d\d(?: [a-z]{3,5})?) (\d{4})$": "${1} ${3} ${2}",
    # JavaScript: 14:30:00 GMT+0100 (West Africa Standard Time)
    r"(?i)(gmt[+-]\d{4}) \(.*\)$": "${1}",
    # SQL Server: 14:30:00:000
    r"(\d:\d\d:\d\d):(\d{3})": "${1}.${2}",
    # Windows writes the half of the day in Arabic, Greek and Vietnamese after the time.
    r"(\d:\d\d) ?(?:ص|π\.?μ\.?|SA)\W*$": "${1} am",
    r"(\d:\d\d) ?(?:م|μ\.?μ\.?|CH)\W*$": "${1} pm",
    # In Chinese, Japanese and Korean it comes first.
    r"(?:上午|午前|오전) ?(\d{1,2}:[\d:]+)": " ${1} am",
    r"(?:下午|午後|오후) ?(\d{1,2}:[\d:]+)": " ${1} pm",
    # The Russian regulator's form: 14,30 2024.03.25
    r"^(\d\d?)[,:](\d\d) (\d{4}\.\d\d\.\d\d)$": "${3} ${1}:${2}",
}
WHOLE_NUMBER = rf"^[\s{TYPED}]*(\d+)(?:\.0)?\s*$"
HOURS = rf"^[\s{TYPED}]*((?:[01]?\d|2[0-4])(?:[.,]\d+)?)\s*$"
MISTYPED_COLON = r"""^\s*(\d\d?) ?(?:[,'"-]|::) ?([0-5]\d)\s*$"""
# If this share of the fractions could not be minutes, they are parts of an hour.
SHARE_NOT_MINUTES = 0.1


def _sample(cells: pl.Series) -> pl.Series:
    return cells.drop_nulls().head(SAMPLE_CELLS)


def respelt(cells: pl.Series) -> pl.Series:
    if _sample(cells).str.contains("|".join(f"(?:{pattern})" for pattern in REWRITES)).any():
        for pattern, replacement in REWRITES.items():
            cells = cells.str.replace(pattern, replacement)
    return cells


def with_leading_zeros(cells: pl.Series, is_time_column: bool) -> pl.Series:
    """Where times are kept as numbers such as 1430, the number 7 is 00:07. Only a time column can be 143000."""
    sample = _sample(cells)
    digits = sample.str.extract(WHOLE_NUMBER).str.len_bytes()
    for width in (4, 6) if is_time_column else (4,):
        if digits.is_between(width - 1, width).sum() > len(sample) / 2:
            return cells.str.extract(WHOLE_NUMBER).str.zfill(width).fill_null(cells)
    return cells


def _hours(cells: pl.Series) -> pl.Series:
    return cells.str.extract(HOURS).str.replace(",", ".").cast(pl.Float64)


def _are_decimal_hours(fractions: pl.Series) -> bool:
    """Minutes are whole and under 60. Nor would they always be 50."""
    hundredths = (fractions * 100).round(6)
    not_minutes = ((hundredths >= 60) | (hundredths % 1 > 0)).sum()
    return not_minutes > max(SHARE_NOT_MINUTES * len(fractions), 1) or (
        len(fractions) >= 5 and (hundredths == 50).all()
    )


def with_colons(cells: pl.Series) -> pl.Series:
    """A column of times may have a slip for a colon, or be numbers: 8.3 for 08:30, or 8.75 for 08:45."""
    sample = _sample(cells)
    if sample.str.contains(r"^\s*\d\d?:\d\d\s*$").sum() > len(sample) / 4:
        return cells.str.replace(MISTYPED_COLON, "$1:$2")
    hours = _hours(sample)
    fractions = (hours % 1).filter(hours % 1 > 0)
    # Numbers under 1 by themselves are fractions of a day.
    if fractions.is_empty() or (hours >= 1).sum() <= len(sample) / 2:
        return cells
    hours = _hours(cells)
    if _are_decimal_hours(fractions):
        minutes = (hours * 60).round()
    else:
        past = (hours % 1 * 100).round(6)
        minutes = (hours // 1 * 60 + past).set((past >= 60) | (past % 1 > 0), None)
    hour, minute = (
        part.cast(pl.Int64).cast(pl.String).str.zfill(2) for part in (minutes // 60, minutes % 60)
    )
    return (hour + ":" + minute).fill_null(cells)
