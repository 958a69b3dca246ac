"""The record's rows with the load that each cut off, and the momentary ones grouped into events."""

import polars as pl

from feederlife.core.window import MINUTE
from feederlife.indices.register import Register
from feederlife.log.outage_log import OutageLog

EVENT_SPAN = 5 * MINUTE


def interruptions(log: OutageLog, register: Register) -> pl.DataFrame:
    """Returns the outages that start in the window, each with its feeder's figures from the register on that day.

    It adds the interrupted capacity (`kva`) and load (`kw`). The log already has `minutes`, `customers` and
    `customer_minutes`, including any estimates.
    """
    rows = log.rows.with_row_index("row").filter(pl.col("day") >= 0)
    served = register.on(rows["code"].to_numpy(), rows["day"].to_numpy())
    rows = rows.with_columns(pl.Series(name, values, nan_to_null=True) for name, values in served.items())
    share = pl.coalesce(
        "share_of_feeder",
        pl.when(pl.col("customers_served") > 0).then(pl.col("customers") / pl.col("customers_served")),
    )
    # The share of the row's duration that is not already counted in an earlier outage of a parent feeder or of a feeder
    # below.
    owned = pl.col("owned_share").fill_null(1)
    return rows.with_columns(
        # Whether the row's feeder has a known number of customers served, which the indices divide by.
        is_served=pl.col("customers_served").is_not_null(),
        kva=pl.coalesce("kva_interrupted", pl.when("is_assumed").then(share * pl.col("connected_kva")))
        * owned,
        kw=pl.coalesce("load_kw", share.clip(upper_bound=1) * pl.col("average_load_kw")) * owned,
    )


def _opens_event(operations: pl.DataFrame) -> pl.Series:
    """Marks each operation that starts a new momentary event.

    That is a device's first operation, or one over 5 minutes after the start of the current event. The operations must
    be sorted by device and time.
    """
    is_new_device = pl.any_horizontal(
        pl.col(c).ne_missing(pl.col(c).shift()) for c in ("code", "asset_id", "load_point")
    )
    marked = operations.select("start", opens=is_new_device | (pl.col("start").diff() > EVENT_SPAN))
    is_late = pl.col("start") - pl.when("opens").then("start").forward_fill() > EVENT_SPAN
    while marked.select(is_late.any()).item():
        marked = marked.with_columns(opens=pl.col("opens") | (is_late & ~is_late.shift(fill_value=False)))
    return marked["opens"]


def momentary_events(rows: pl.DataFrame) -> pl.DataFrame:
    """Groups momentary interruptions into events, and drops those that lead into a sustained interruption.

    An event is one device's operations within 5 minutes. The result has the number of each event's first `row` in the
    log, and the most `customers` that any of its operations cut off.
    """
    place = ("code", "asset_id", "load_point")
    columns = ("row", *place, "start", "customers")
    operations = rows.select(columns).filter(rows["is_momentary"]).sort(*place, "start", maintain_order=True)
    events = (
        operations.with_columns(event=_opens_event(operations).cum_sum())
        .group_by("event")
        .agg(pl.col("row", *place, "start").first(), pl.col("customers").max())
    )
    slot = pl.col("start") // EVENT_SPAN
    sustained = rows.select(*place, "start", slot=slot).filter(~rows["is_momentary"])
    nearby = pl.concat([events.with_columns(slot=slot + step) for step in (0, 1)]).join(
        sustained, on=["code", "slot"], suffix="_next"
    )
    locked_out = nearby.filter(
        (pl.col("start_next") - pl.col("start")).is_between(0, EVENT_SPAN),
        *((pl.col(name) == pl.col(f"{name}_next")).fill_null(True) for name in place[1:]),
    )
    return events.join(locked_out, on="event", how="anti").select("row", "customers")
