"""The time for which a whole feeder was off, and so could not fault."""

from typing import NamedTuple

import numpy as np
import polars as pl

from feederlife.core.groups import FloatArray, IntArray
from feederlife.core.window import HOUR, SECOND
from feederlife.log.outage_log import OutageLog

# A feeder counts as off while at least this share of its customers are off. The share is below 1 because counts of
# customers are seldom exact.
WHOLE_FEEDER = 0.8
# Shares of a feeder are stored as integers, and this value stands for the whole feeder.
WHOLE = 1_000_000
# An outage of one of these components cuts off only a part of its feeder.
PART_OF_A_FEEDER = ("transformer", "fuse")

c = pl.col


def share_of_feeder(log: OutageLog, served: FloatArray) -> pl.Series:
    """Returns the share of its feeder that each row cut off, or NULL if it cut off a part of unknown size.

    `served` has the customers of each row's feeder. Where that is NaN, the feeder's largest outage is used as its size.
    """
    known, customers = pl.lit(pl.Series(served, nan_to_null=True)), c("customers_interrupted")
    is_part = pl.any_horizontal(
        c("load_point").is_not_null(), *(c("component").eq_missing(part) for part in PART_OF_A_FEEDER)
    )
    largest = customers.max().over("code")
    share = pl.coalesce(
        pl.when(known > 0).then(customers / known),
        pl.when(c("load_point").is_null() & c("outage_class").is_in(["load_shedding", "upstream"])).then(1.0),
        pl.when(~is_part).then(pl.coalesce(pl.when(largest > 0).then(customers / largest), 1.0)),
    )
    return log.rows.select(share).to_series()


class Changes(NamedTuple):
    """Every start and end of an outage, sorted by feeder and time.

    `row` is the outage's position. `share` is the change in the share of the feeder that is off: positive at a start,
    and negative at an end.
    """

    row: IntArray
    code: IntArray
    instant: IntArray
    # The share is in whole millionths, so that its running total is exact and returns to zero between feeders.
    share: IntArray

    @classmethod
    def of(cls, rows: pl.DataFrame, last_instant: int) -> "Changes":
        """Turns each outage of `rows` into a start and an end.

        A row has its feeder's number as `code`, its `start` and `end`, and the `share` of the feeder that it cut off.
        Times are clipped to lie between 0 and `last_instant`.
        """
        code = np.tile(rows["code"].to_numpy(), 2)
        instant = np.clip(np.concatenate([rows["start"], rows["end"]]), 0, last_instant)
        share = np.round(np.minimum(rows["share"].to_numpy(), 1) * WHOLE).astype(np.int64)
        order = np.argsort(sort_key(code, instant), kind="stable")
        return cls(
            order % max(rows.height, 1), code[order], instant[order], np.concatenate([share, -share])[order]
        )


def sort_key(code: IntArray, instant: IntArray) -> IntArray:
    return code * 2**36 + instant // SECOND


def whole_feeder_outages(log: OutageLog, shares: pl.Series) -> tuple[IntArray, IntArray, IntArray]:
    """The feeder, start and end of each stretch in which outages together cut off a whole feeder."""
    rows = log.rows.select("code", "start", "end", "is_momentary", share=shares)
    rows = rows.filter(c("end") > 0, ~c("is_momentary"), c("share") > 0)
    _, code, instant, share = Changes.of(rows, log.window.midnights[-1])
    begins = np.flatnonzero(np.cumsum(share) >= WHOLE_FEEDER * WHOLE)
    return code[begins], instant[begins], np.maximum(instant[begins + 1], instant[begins])


def energised_hours(log: OutageLog, off: tuple[IntArray, IntArray, IntArray], edges: IntArray) -> FloatArray:
    """Returns the hours observed minus the hours in `off`, with shape (feeder, period).

    `off` comes from `whole_feeder_outages`, and `edges` are the day numbers at which the periods meet.
    """
    fleet, (code, start, end) = log.fleet, off
    start, end = (fleet.time_observed(code, each) for each in (start, end))
    # Put the feeders one after another on a single time axis. One interpolation then gives the cumulative time off at
    # every edge of every feeder.
    length = float(log.window.midnights[-1])
    points = np.column_stack([start, end]) + (code * length)[:, None]
    total = np.cumsum(end - start)
    wanted = fleet.observed_clock[:, edges][fleet.logs] + (np.arange(len(fleet)) * length)[:, None]
    until = np.interp(
        wanted, np.append(-1, points), np.append(0, np.column_stack([total - (end - start), total]))
    )
    return np.maximum(fleet.observed_hours(edges) - np.diff(until, axis=1) / HOUR, 0)
