"""An end on a later day, as a clerk notes it beside the time: 02:30 (26/03), 26 Mar 02:30 or 0230hrs on 26th."""

import re
from datetime import date, timedelta

import polars as pl

from tasks.read.values.cells import plain
from tasks.read.values.dates import MONTHS

CLOCK = r"[0-9]{1,2}[:.]?[0-9]{2}(?::[0-9]{2})? ?(?:hrs?|[ap]m)?"
ORDINAL = r"\d\d?(?:st|nd|rd|th)"
DAY = rf"\d\d?/\d\d?|(?:{ORDINAL}|\d\d?)[- ]?[a-z]{{3,9}}|{ORDINAL}"
NOTED = rf"({CLOCK})(?: on | of |[ (]+)({DAY})\)?|\(?({DAY})[ )]+(?:at )?({CLOCK})"
# Within so many days of the start, day and month in either order can only mean one day.
MOST_DAYS = 26


def _is_meant(written: str, day: date) -> bool:
    numbers = [int(each) for each in re.findall(r"\d+", written)]
    months = [MONTHS.get(word) for word in re.findall("[a-z]+", re.sub(ORDINAL, "", written))]
    if len(numbers) == 2:
        return sorted(numbers) == sorted((day.day, day.month))
    return numbers == [day.day] and months in ([], [day.month])


def _in_full(text: str | None, start: date | None) -> str | None:
    if not (text and start and (noted := re.fullmatch(NOTED, text))):
        return None
    days = (start + timedelta(later) for later in range(MOST_DAYS + 1))
    meant = next((day for day in days if _is_meant(noted[2] or noted[3], day)), None)
    return f"{meant} {noted[1] or noted[4]}" if meant else None


def with_later_days(ends: pl.Series, start_days: pl.Series) -> pl.Series:
    """Such ends with their whole date, which is the first that fits from the start's day on."""
    rows = ends.str.contains(rf"(?i)^\s*(?:{NOTED})\s*$").arg_true()
    if rows.is_empty():
        return ends
    texts = pl.select(plain(pl.lit(ends.gather(rows)))).to_series()
    written = pl.Series(map(_in_full, texts, start_days.gather(rows).cast(pl.Date)), dtype=pl.String)
    return ends.clone().scatter(rows, written.fill_null(ends.gather(rows)))
