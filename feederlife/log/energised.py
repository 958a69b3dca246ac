"""The time for which a whole feeder was off, and so could not fault."""

import numpy as np
import polars as pl

from feederlife.core.groups import FloatArray, IntArray
from feederlife.core.window import HOUR
from feederlife.log.outage_log import OutageLog

# Counts of customers are seldom exact, so a feeder is off while this share of it is.
WHOLE_FEEDER = 0.8
PART_OF_A_FEEDER = ("transformer", "fuse")

c = pl.col


def _share_of_feeder(served: FloatArray) -> pl.Expr:
    """By the register's customers. Without them, a feeder is as large as its largest outage."""
    known, customers = pl.lit(pl.Series(served, nan_to_null=True)), c("customers_interrupted")
    is_part = c("load_point").is_not_null() | c("component").cast(pl.String).is_in(
        PART_OF_A_FEEDER
    ).fill_null(False)
    largest = customers.max().over("code")
    return pl.coalesce(
        pl.when(known > 0).then(customers / known),
        pl.when(c("load_point").is_null() & c("outage_class").is_in(["load_shedding", "upstream"])).then(1.0),
        pl.when(is_part).then(0.0),
        pl.when(largest > 0).then(customers / largest),
        1.0,
    )


def whole_feeder_outages(log: OutageLog, served: FloatArray) -> tuple[IntArray, IntArray, IntArray]:
    """The feeder, start and end of each stretch in which outages together cut off a whole feeder.

    `served` has the feeder's customers for each row of the log, and NaN where they are unknown.
    """
    rows = log.rows.select("code", "start", "end", "is_momentary", share=_share_of_feeder(served))
    rows = rows.filter(c("end") > 0, ~c("is_momentary"), c("share") > 0)
    code, instant = np.tile(rows["code"].to_numpy(), 2), np.concatenate([rows["start"], rows["end"]])
    # Whole numbers keep the running total exact, so that it returns to zero between feeders.
    share = np.round(np.minimum(rows["share"].to_numpy(), 1) * 1e6).astype(np.int64)
    instant = np.clip(instant, 0, log.window.midnights[-1])
    order = np.argsort(code * 2**36 + instant // 1_000_000, kind="stable")
    is_off = np.cumsum(np.concatenate([share, -share])[order]) >= WHOLE_FEEDER * 1e6
    begins, ends = order[:-1][is_off[:-1]], order[1:][is_off[:-1]]
    return code[begins], instant[begins], np.maximum(instant[ends], instant[begins])


def energised_hours(log: OutageLog, off: tuple[IntArray, IntArray, IntArray], edges: IntArray) -> FloatArray:
    """Feeders by the spans between these days: the hours observed, less those in `off`."""
    fleet, (code, start, end) = log.fleet, off
    start, end = (fleet.time_observed(code, each) for each in (start, end))
    # With the feeders laid end to end on one clock, the time off until any edge is one interpolation.
    length = float(log.window.midnights[-1])
    points = np.column_stack([start, end]) + (code * length)[:, None]
    total = np.cumsum(end - start)
    wanted = fleet.observed_clock[:, edges][fleet.logs] + (np.arange(len(fleet)) * length)[:, None]
    until = np.interp(
        wanted, np.append(-1, points), np.append(0, np.column_stack([total - (end - start), total]))
    )
    return np.maximum(fleet.observed_hours(edges) - np.diff(until, axis=1) / HOUR, 0)
