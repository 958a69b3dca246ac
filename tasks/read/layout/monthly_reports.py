"""Completes dates such as 25, 25/03 and 25-Mar from the month or the year in a sheet's title or name."""

import re
from contextlib import suppress
from datetime import date

import polars as pl

from schemas.names import unaccented
from tasks.read.layout.model import Layout, Period
from tasks.read.layout.profile import Profile
from tasks.read.values.cells import per_distinct, plain
from tasks.read.values.conventions import column_cells
from tasks.read.values.dates import MONTHS, find_date

MONTH = "|".join(MONTHS)
NAMED_MONTH = re.compile(rf"(?<![a-z])({MONTH})[-_/.,' ]*((?:19|20)\d\d|(?<=[-'])\d\d)(?![-/]?\d)")
# A financial year, such as 2023-24, is two years.
YEAR = re.compile(r"(?<![\d/-])(?:19|20)\d\d(?![-/]?\d)")
WITHOUT_YEAR = rf"^(\d{{1,2}})(?:st|nd|rd|th)?(?:[-/. ]+(\d{{1,2}}|{MONTH}))?\.?$"
# A month's report may have an outage that began just before it, or ended just after it.
DAYS_FROM_MID_MONTH = 30


def _period(titles: list[str]) -> Period | None:
    """None if the titles give several years, or a day."""
    texts = [unaccented(title).lower() for title in titles]
    # A day of printing says nothing of the period.
    text = " ".join(each for each in texts if not find_date(each))
    named = {
        (int(year if len(year) == 4 else f"20{year}"), MONTHS[month])
        for month, year in NAMED_MONTH.findall(text)
    }
    years = {*map(int, YEAR.findall(text)), *(year for year, _ in named)}
    if len(years) != 1:
        return None
    months = {MONTHS[word] for word in re.findall(r"[a-z]+", text) if word in MONTHS}
    return Period(years.pop(), named.pop()[1] if len(named) == 1 and len(months) == 1 else None)


def _whole_date(text: str | None, period: Period) -> str | None:
    """None unless exactly one day of the period can be meant."""
    if not (match := re.match(WITHOUT_YEAR, text or "")):
        return None
    first, second = int(match[1]), match[2]
    if second is None:
        readings = {(period.year, period.month, first)} if period.month else set()
    elif not period.month:
        readings = {(period.year, MONTHS[second], first)} if second in MONTHS else set()
    else:
        orders = (
            [(MONTHS[second], first)] if second in MONTHS else [(int(second), first), (first, int(second))]
        )
        readings = {(period.year + step, *order) for order in orders for step in (-1, 0, 1)}
    days = []
    for reading in readings:
        with suppress(ValueError):
            days.append(date(*reading))
    if period.month:
        middle = date(period.year, period.month, 15)
        near = [day for day in days if abs((day - middle).days) <= DAYS_FROM_MID_MONTH]
        days = [day for day in near if day.month == period.month] or near
    return days[0].isoformat() if len(days) == 1 else None


def _whole_dates(cells: pl.Series, period: Period) -> pl.Series:
    def complete(distinct: pl.Series) -> pl.DataFrame:
        texts = pl.select(plain(pl.lit(distinct))).to_series()
        return pl.Series("day", [_whole_date(text, period) for text in texts], pl.String).to_frame()

    return per_distinct(cells, complete).to_series()


def find_period(layout: Layout, profiles: list[Profile], titles: list[str]) -> None:
    """A sheet with a year or a whole date in its rows needs none."""
    if any("calendar" in each.ideas for each in profiles) or not (period := _period(titles)):
        return
    dates = [each for each in profiles if "date" in each.ideas and each.values.count()]
    if dates and all(_whole_dates(each.cells, period).count() > each.values.count() / 2 for each in dates):
        layout.periods = {each.position: period for each in dates}
        layout.notes.append("dates are completed from the sheet's title or name")


def with_whole_dates(batch: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    for position, period in layout.periods.items():
        cells = column_cells(batch, position)
        batch = batch.with_columns(_whole_dates(cells, period).fill_null(cells).alias(str(position)))
    return batch
