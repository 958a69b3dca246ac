"""A log in which some dates are day first and others month first. The rows around a date show which it is."""

import polars as pl

from tasks.read.values.cells import per_distinct, plain
from tasks.read.values.dates import Dated, find_date
from tasks.read.values.timestamps import date_parts

MIXED = "mixed"
NUMERIC_DATE = r"\b\d{1,2} ?[-/.\\] ?\d{1,2} ?[-/.\\] ?(?:\d{4}|\d\d)"
# The two readings of a date are at least 27 days apart.
NEAR_DAYS = 26
# The rows are in order of time if this share of them are near the one before.
IN_ORDER = 0.8

c = pl.col


def only_reading(dated: Dated) -> int | None:
    """Its days since 1970, unless it could be either of two."""
    readings = {dated.dmy, dated.mdy} - {None}
    return readings.pop() if len(readings) == 1 else None


def _readings(distinct: pl.Series) -> pl.DataFrame:
    texts = distinct.to_frame().select(plain(pl.first())).to_series()
    dates = [find_date(text) if text else None for text in texts]
    rows = [(each.dmy, each.mdy, only_reading(each)) if each else (None, None, None) for each in dates]
    return pl.DataFrame(rows, schema=dict.fromkeys(("dmy", "mdy", "sure"), pl.Int32), orient="row")


def settled_by_neighbours(cells: pl.Series) -> pl.Series:
    """A date with two readings is written year first, if one of them is far nearer the sure dates around it."""
    around = c("sure").forward_fill(), c("sure").backward_fill()
    span = pl.min_horizontal(around), pl.max_horizontal(around)
    dmy_off, mdy_off = ((c(order) - c(order).clip(*span)).abs() for order in ("dmy", "mdy"))
    is_clear = (pl.min_horizontal(dmy_off, mdy_off) <= NEAR_DAYS) & (
        (dmy_off - mdy_off).abs() > NEAR_DAYS / 2
    )
    is_in_order = (c("sure").drop_nulls().diff().abs() <= NEAR_DAYS).mean() >= IN_ORDER
    day = pl.when(is_in_order & is_clear).then(pl.when(dmy_off < mdy_off).then("dmy").otherwise("mdy"))
    # "$0" leaves a date as it is.
    written = day.cast(pl.Date).cast(pl.String).fill_null("$0")
    readings = per_distinct(date_parts(cells)["front"], _readings)
    return readings.select(pl.lit(cells).str.replace(NUMERIC_DATE, written)).to_series()
