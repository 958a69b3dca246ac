"""Writes durations out with their units, where only the heading or the whole column shows what a cell means."""

import polars as pl

from tasks.read.layout.duration_forms import (
    CLOCKS,
    DAYS,
    HALF_DAYS,
    HOURS_POINT_MINUTES,
    HOURS_UNIT,
    SPLIT_FORMS,
    WITH_UNITS,
)
from tasks.read.values.cells import plain

# For each form, patterns and what replaces them, in turn. A cell that matches none is read as usual.
REWRITES = {
    "d:h:m": {r"^(\d+):(\d+):(\d+)$": "${1}d ${2}h ${3}m"},
    DAYS: {r"^([\d.,]+(?:e-\d+)?)$": "${1}d"},
    # Excel's first day is 1900-01-01, so that is how other programs write out its durations of 24 hours or more.
    CLOCKS: {r"^1900-01-(\d\d)[ t]": "${1} days "},
    HALF_DAYS: {
        r"\b12(:\d\d:\d\d) ?am$": "0$1",
        **{rf"\b0?{hour}(:\d\d:\d\d) ?pm$": f"{hour + 12}$1" for hour in range(1, 12)},
        " ?[ap]m$": "",
    },
    "m:s": {r"^(\d+):(\d+)$": "${1}m ${2}s"},
    "hhmm": {r"^(\d*?)([0-5]?\d)$": "0${1}h ${2}m"},
    # A spreadsheet shortens 4.50 to 4.5, and 4.00 to 4.
    HOURS_POINT_MINUTES: {
        rf"^(\d*[.,]\d+){HOURS_UNIT}$": "$1",
        r"^(\d*)[.,]([0-5])$": "0${1}h ${2}0m",
        r"^(\d*)[.,]([0-5]\d)$": "0${1}h ${2}m",
        r"^([\d.,]+)$": "${1}h",
    },
}


def written_out(columns: list[pl.Series], form: str | None) -> pl.Series:
    if form is None:
        return columns[0]
    if form == CLOCKS and not columns[0].str.contains("1900-01-", literal=True).any():
        return columns[0]
    texts = [plain(pl.lit(cells)) for cells in columns]
    if form in SPLIT_FORMS.values():
        parts = (text + unit for text, unit in zip(texts, form))
        return pl.select(pl.concat_str(parts, separator=" ", ignore_nulls=True)).to_series()
    if form == WITH_UNITS:
        return pl.select(texts[0] + texts[1].fill_null("")).to_series()
    text = texts[0]
    for pattern, replacement in REWRITES[form].items():
        text = text.str.replace(pattern, replacement)
    return pl.select(text).to_series()
