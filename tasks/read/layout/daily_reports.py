"""The day that a daily report gives once: in a title, in its name, or in a row of its own."""

import re

import polars as pl

from tasks.read.layout.model import Layout
from tasks.read.layout.profile import Profile, cells_of
from tasks.read.layout.sections import lone_cells
from tasks.read.values.dates import find_date, only_date


def _day(text: str) -> str | None:
    """A remark such as "Restored on 27/03/2024" does not start a day."""
    dated = find_date(re.sub(r"^(?:date|day)\W*", "", text))
    return only_date(text) if dated and not re.search(r"[^\W\d]", dated.rest) else None


def day_rows(cells: pl.DataFrame) -> pl.Series:
    """The date in each row that has a date and no other cell, and NULL in the other rows."""
    return pl.Series([text and _day(text.lower()) for text in lone_cells(cells)], dtype=pl.String)


def find_day(
    layout: Layout, profiles: list[Profile], titles: list[str], by_name: dict[str, list[int]]
) -> None:
    """A daily report gives only times of day in its rows."""
    start = layout.columns.get("started_at") or by_name.get("started_at", [])
    if (
        len(start) != 1
        or profiles[start[0]].shape != "clock"
        or profiles[start[0]].share_matching(r"^\d{4}-")
    ):
        return
    # With a column of days that could not be read, the title's date is not that of every row.
    if any("date" in each.ideas and each.distinct > 1 and each.position not in start for each in profiles):
        return
    days = {day for title in titles if (day := only_date(title.lower()))}
    has_day_rows = day_rows(cells_of(profiles)).count()
    if not has_day_rows and len(days) != 1:
        return
    layout.day = days.pop() if len(days) == 1 else ""
    layout.columns |= {name: by_name[name] for name in ("started_at", "restored_at") if name in by_name}
    where = "the row above them that gives a date" if has_day_rows else "the sheet's title or name"
    layout.notes.append(f"starts take their day from {where}")
