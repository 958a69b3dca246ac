"""A row that lists several dates, times or feeders is one outage for each."""

from collections.abc import Callable
from functools import partial

import polars as pl

from tasks.read.formats.sheets import cell_columns
from tasks.read.layout.feeder_key import listed_feeders
from tasks.read.layout.model import Layout
from tasks.read.values.cells import per_distinct
from tasks.read.values.ranges import SEVERAL_TIMES, TIME_OR_RANGE, several_dates

c = pl.col


def _as_lists(batch: pl.DataFrame, column: str, split: Callable[[str], list[str]]) -> pl.DataFrame:
    def parts(distinct: pl.Series) -> pl.DataFrame:
        return pl.Series(
            column, [split(cell) if cell else [cell] for cell in distinct], pl.List(pl.String)
        ).to_frame()

    return batch.with_columns(per_distinct(batch[column], parts))


def _one_time_a_row(batch: pl.DataFrame, start: str) -> pl.DataFrame:
    """Every cell with as many times or lines as the start has times is divided too. The others are repeated."""

    def times(name: str) -> pl.Expr:
        return pl.when(c(name).str.contains(SEVERAL_TIMES)).then(c(name).str.extract_all(TIME_OR_RANGE))

    count = times(start).list.len().fill_null(1)
    divided = {}
    for name in cell_columns(batch):
        lines = pl.when(c(start).str.contains("\n")).then(c(name).str.extract_all(r"[^\r\n]+"))
        parts = pl.coalesce(times(name), lines)
        is_divided = (count > 1) & (parts.list.len() == count)
        divided[name] = pl.when(is_divided).then(parts).otherwise(c(name).repeat_by(count))
    return batch.with_columns(**divided).explode(*divided, empty_as_null=True)


def split_rows(batch: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """A row split by feeder gains `feeders`, their number, and `place`, its own place among them from 0."""
    if layout.has_several_dates and (dates := str(layout.columns["started_at"][0])) in batch.columns:
        batch = _as_lists(batch, dates, several_dates).explode(dates, empty_as_null=True)
    if layout.has_several_times and (start := str(layout.columns["started_at"][-1])) in batch.columns:
        batch = _one_time_a_row(batch, start)
    if layout.feeder_separator and (feeders := str(layout.columns["feeder"][-1])) in batch.columns:
        lists = _as_lists(batch, feeders, partial(listed_feeders, separator=layout.feeder_separator))
        count = c(feeders).list.len().fill_null(1).cast(pl.Int64)
        batch = lists.with_columns(feeders=count, place=pl.int_ranges(count)).explode(
            feeders, "place", empty_as_null=True
        )
    return batch


def share_among_feeders(rows: pl.DataFrame, batch: pl.DataFrame) -> pl.DataFrame:
    """The row's customers and load were given once for all its feeders, so the totals must not grow."""
    if "feeders" not in batch.columns:
        return rows
    feeders, place, customers = pl.lit(batch["feeders"]), pl.lit(batch["place"]), c("customers_interrupted")
    own = customers // feeders + (place < customers % feeders)
    return rows.with_columns(
        c("kva_interrupted", "load_kw") / feeders,
        customer_minutes=c("customer_minutes")
        * pl.when(customers > 0).then(own / customers).otherwise(1 / feeders),
        customers_interrupted=own,
    )
