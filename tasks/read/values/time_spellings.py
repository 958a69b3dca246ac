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
    # Java: 14:30:00+01:00[Africa/Lagos]
    r"(\d|Z)\[[[:word:]]+(?:/[[:word:]-]+)*\]$": "${1}",
    # As in a file's name: 2024-03-25 14-30-00
    r"^(\d{4}-\d\d-\d\d)[ T_](\d\d)-(\d\d)-(\d\d)$": "${1} ${2}:${3}:${4}",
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
ONE_DIGIT, FEWEST_UNPADDED = r":(\d)\b", 3
WHOLE_NUMBER = rf"^[\s{TYPED}]*(\d+)(?:\.0)?\s*$"
HOURS = rf"^[\s{TYPED}]*((?:[01]?\d|2[0-4])(?:[.,]\d+)?)\s*$"
MISTYPED_COLON = r"""^\s*(\d\d?) ?(?:[,'" -]|::) ?([0-5]\d)\s*$"""
# A cell that is formatted as a time takes a typed 14.30 or 1430 for so many days: 343:12:00, or a date before 1911.
MANY_DAYS = (
    r"^(?:(?<h>4[89]|[5-9]\d|\d{3,5}):(?<m>\d\d):(?<s>\d\d)|(?<day>19(?:0[1-9]|10)-\d\d-\d\d)(?: 00:00:00)?)$"
)
EXCEL_1970 = 25_569
# If this share of the fractions could not be minutes, they are parts of an hour.
SHARE_NOT_MINUTES = 0.1


def _sample(cells: pl.Series) -> pl.Series:
    return cells.drop_nulls().head(SAMPLE_CELLS)


def respelt(cells: pl.Series) -> pl.Series:
    sample = _sample(cells)
    # A program that pads no minutes writes 8:5 for 08:05. Among padded ones, it may be a slip for 8:50.
    if sample.str.contains(ONE_DIGIT).sum() >= FEWEST_UNPADDED and not sample.str.contains(r"\d:0\d").any():
        cells = cells.str.replace_all(ONE_DIGIT, ":0$1")
    if sample.str.contains("|".join(f"(?:{pattern})" for pattern in REWRITES)).any():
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


def as_typed(cells: pl.Series, shift: int) -> pl.Series:
    """Among a workbook's times of day, gives back those that were typed with no colon."""
    if not cells.str.contains(MANY_DAYS).any():
        return cells
    sample, part = _sample(cells), pl.col("parts").struct
    if sample.str.contains(r"^[012]\d:\d\d:\d\d$").sum() <= len(sample) / 2:
        return cells
    seconds = pl.sum_horizontal(
        (part[name].cast(pl.Int64) * size for name, size in (("h", 3600), ("m", 60), ("s", 1))),
        ignore_nulls=False,
    )
    days = part["day"].str.to_date("%F", strict=False).cast(pl.Int64) + EXCEL_1970 - shift
    hundredths = pl.coalesce(days * 100, pl.when(seconds % 864 == 0).then(seconds // 864))
    packed = pl.when(hundredths <= 2400).then(hundredths).when(hundredths % 100 == 0).then(hundredths // 100)
    clock = pl.format("{}:{}", packed // 100, (packed % 100).cast(pl.String).str.zfill(2))
    parts = cells.str.extract_groups(MANY_DAYS).to_frame("parts")
    return parts.select(clock).to_series().fill_null(cells)


def _hours(cells: pl.Series) -> pl.Series:
    return cells.str.extract(HOURS).str.replace(",", ".").cast(pl.Float64)


def _minutes_after_point(hours: pl.Series) -> pl.Series:
    """30 for 8.3. NULL where the fraction could not be minutes, which are whole and under 60."""
    hundredths = (hours % 1 * 100).round(6)
    return hundredths.set((hundredths >= 60) | (hundredths % 1 > 0), None)


def _are_decimal_hours(fractions: pl.Series) -> bool:
    """Minutes would not always be 50."""
    minutes = _minutes_after_point(fractions)
    is_halves = len(minutes) >= 5 and minutes.eq_missing(50).all()
    return is_halves or minutes.null_count() > max(SHARE_NOT_MINUTES * len(minutes), 1)


def with_colons(cells: pl.Series) -> pl.Series:
    """A column of times may have a slip for a colon, or be numbers: 8.3 for 08:30, or 8.75 for 08:45."""
    sample = _sample(cells)
    if sample.str.contains(r"^\s*\d\d?[: ]\d\d\s*$").sum() > len(sample) / 4:
        return cells.str.replace(MISTYPED_COLON, "$1:$2")
    hours = _hours(sample)
    fractions = (hours % 1).filter(hours % 1 > 0)
    # Numbers under 1 by themselves are fractions of a day.
    if fractions.is_empty() or (hours >= 1).sum() <= len(sample) / 2:
        return cells
    hours = _hours(cells)
    is_decimal = _are_decimal_hours(fractions)
    minutes = (hours * 60).round() if is_decimal else hours // 1 * 60 + _minutes_after_point(hours)
    hour, minute = (
        part.cast(pl.Int64).cast(pl.String).str.zfill(2) for part in (minutes // 60, minutes % 60)
    )
    return (hour + ":" + minute).fill_null(cells)
