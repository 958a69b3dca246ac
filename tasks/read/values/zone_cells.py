"""A column that says, for each row, which time zone its times are in."""

import re
from functools import lru_cache
from zoneinfo import available_timezones

import polars as pl

from tasks.read.values.cells import texts
from tasks.read.values.local_time import instants
from tasks.read.values.timestamps import DAY, SECOND, UTC_NAMES, seasonal_offsets

# Three digits are left out, since -300 may be minutes.
OFFSET = re.compile(
    r"(?:utc|gmt)? ?(?P<sign>[+-]) ?(?P<hours>0\d|1[0-4]|\d(?!\d))(?::?(?P<minutes>00|30|45))?"
)


@lru_cache(maxsize=1)
def _named_zones() -> dict[str, str]:
    """Only those named for a place. An abbreviation such as CST means different things around the world."""
    return {name.lower(): name for name in available_timezones() if "/" in name}


def zone_of(cell: str, timezone: str) -> str | int | None:
    """A zone's name, or the seconds by which it is ahead of UTC. None if the cell is not understood.

    Systems write one label all year, so either of the utility's own abbreviations or offsets stands for its zone.
    """
    text, own = cell.lower(), seasonal_offsets(timezone)
    if text in (*own, "local", "local time"):
        return timezone
    if text in UTC_NAMES:
        return 0
    if stated := OFFSET.fullmatch(text):
        seconds = int(stated["sign"] + "1") * (3600 * int(stated["hours"]) + 60 * int(stated["minutes"] or 0))
        return timezone if seconds and seconds in own.values() else seconds
    return _named_zones().get(text)


def with_zones(times: pl.DataFrame, cells: pl.Series, timezone: str) -> pl.DataFrame:
    """`times`, from `read_timestamps`, with the offset of each row's zone where a time states none itself."""
    labels, wall = texts(cells), times["day"] * DAY + times["micros"].fill_null(0)
    for label in labels.drop_nulls().unique():
        zone = zone_of(label, timezone)
        if zone is None or zone == timezone:
            continue
        offset = (
            zone if isinstance(zone, int) else (wall - instants(wall, times["offset"], zone)[0]) // SECOND
        )
        times = times.with_columns(pl.col("offset").fill_null(pl.when(labels == label).then(offset)))
    return times
