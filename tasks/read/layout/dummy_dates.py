"""Times of day that a program gave a date of its own, as in 12/30/1899 08:10. Their day is in another column."""

import re

import polars as pl

from tasks.read.layout.model import Layout
from tasks.read.layout.profile import Profile
from tasks.read.values.cells import DAY_ZERO

ANY_DAY = r"\w{1,4}[-/.]\w{1,3}[-/.]\w{1,4}"
DATED_TIME = rf"(?i)^\W*(?<date>{ANY_DAY})[ t]+(?<time>\d{{1,2}}:\d\d.*)"
FIRST_DAYS = rf"{DAY_ZERO}|(?:0001|1900|1904|1970)-01-01|0?1[/.]0?1[/.](?:0001|1900|1904|1970)"
MIDNIGHT = r"(?i)^(?:0?0:00|12:00.*am)"
DAYS_FOR_EACH_STALE_ONE = 5


def _dated_times(column: Profile) -> pl.DataFrame:
    return column.cells.str.extract_groups(DATED_TIME).struct.unnest().drop_nulls()


def _has_first_days(cells: pl.DataFrame) -> bool:
    """Such a day also stands for a time that is not known, but then it always has the same hour."""
    first = cells.filter(pl.col("date").str.contains(f"(?i)^(?:{FIRST_DAYS})$"))
    is_a_time = first["date"].str.contains(f"(?i)^(?:{DAY_ZERO})$") & ~first["time"].str.contains(MIDNIGHT)
    return first.height > 0.9 * cells.height and (first["time"].n_unique() > 1 or is_a_time.any())


def _has_stale_days(column: Profile, cells: pl.DataFrame, profiles: list[Profile]) -> bool:
    """A time may keep the day on which it was converted or first typed, while the log's own dates go on changing."""
    days = cells["date"].n_unique()
    # If only some times have a date, those may be the outages that ended on a later day.
    return (
        (days == 1 or cells.height > 0.9 * column.values.count())
        and cells["time"].n_unique() > days
        and column.ideas & {"time", "date", "stamp"} == {"time"}
        and any(
            each.ideas - {"event"} in ({"date"}, column.ideas - {"event", "time"} | {"date"})
            and each.shape == "date"
            and each.distinct >= DAYS_FOR_EACH_STALE_ONE * days
            for each in profiles
        )
    )


def find_dummy_dates(layout: Layout, profiles: list[Profile]) -> None:
    for column in profiles:
        if column.shape not in ("clock", "timestamp", "text") or "duration" in column.ideas:
            continue
        if (cells := _dated_times(column)).is_empty():
            continue
        if _has_first_days(cells):
            layout.dummy_dates[column.position] = FIRST_DAYS
        elif layout.columns.get("started_at") != [column.position] and _has_stale_days(
            column, cells, profiles
        ):
            first, *others = cells["date"].unique(maintain_order=True)
            layout.dummy_dates[column.position] = ANY_DAY if others else re.escape(first)
            days = f"{first} or a few other days" if others else first
            layout.notes.append(f'"{column.heading}" read as times of day, since all are on {days}')


def without_dummy_dates(rows: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    return rows.with_columns(
        pl.col(str(position)).str.replace(rf"(?i)^\W*(?:{dates})[ t]+(\d)", "$1")
        for position, dates in layout.dummy_dates.items()
        if str(position) in rows.columns
    )
