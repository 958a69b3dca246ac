"""What each log row cost customers, and which of those figures had to be assumed."""

import polars as pl

from feederlife.core.window import MINUTE
from feederlife.indices.options import IndexOptions
from feederlife.indices.register import Register
from feederlife.log.outage_log import OutageLog

EVENT_SPAN = 5 * MINUTE


def interruptions(log: OutageLog, register: Register, options: IndexOptions) -> pl.DataFrame:
    """The rows that start in the window, with `minutes`, `customers`, `customer_minutes`, `kva` and `kw`."""
    rows = log.rows.with_row_index("row").filter(pl.col("day") >= 0)
    served = register.on(rows["code"].to_numpy(), rows["day"].to_numpy())
    rows = rows.with_columns(
        *(pl.Series(name, values, nan_to_null=True) for name, values in served.items()),
        minutes=(pl.col("end") - pl.col("start")) / MINUTE,
    )
    implied = pl.when(pl.col("minutes") > 0).then(pl.col("customer_minutes") / pl.col("minutes"))
    stated = pl.coalesce(pl.col("customers_interrupted").cast(pl.Float64), implied)
    may_assume = {"never": pl.lit(False), "always": pl.lit(True), "no_column": ~pl.col("has_customer_column")}
    is_assumed = (
        may_assume[options.assume_customers]
        & stated.is_null()
        & pl.col("load_point").is_null()
        & pl.col("customers_served").is_not_null()
    )
    rows = rows.with_columns(stated=stated, is_assumed=is_assumed)
    # Steps of one outage cannot each have cut off the whole feeder: the longest stands for them all.
    steps = (
        rows.select("row", "code", "start", "end", "tier")
        .filter(rows["is_assumed"])
        .filter(pl.struct("code", "start", "tier").hash().is_duplicated())
    )
    shorter = steps.sort("end", descending=True, nulls_last=True, maintain_order=True).filter(
        ~pl.struct("code", "start", "tier").is_first_distinct()
    )
    assumed = pl.when(pl.col("row").is_in(shorter["row"].implode())).then(0).otherwise("customers_served")
    rows = rows.with_columns(customers=pl.when("is_assumed").then(assumed).otherwise("stated"))
    share = pl.when(pl.col("customers_served") > 0).then(pl.col("customers") / pl.col("customers_served"))
    return rows.with_columns(
        # Whether the row has customers served to be divided by.
        is_counted=pl.col("customers_served").is_not_null() | bool(register.total_customers),
        # A feeder may carry a neighbour's customers for a while, so only twice its own is impossible.
        is_impossible=(
            pl.col("customers")
            > pl.lit(register.total_customers, pl.Float64).fill_null(2 * pl.col("customers_served"))
        ).fill_null(False),
        customer_minutes=pl.coalesce("customer_minutes", pl.col("customers") * pl.col("minutes")),
        kva=pl.coalesce("kva_interrupted", pl.when("is_assumed").then(share * pl.col("connected_kva"))),
        kw=pl.coalesce("load_kw", share.clip(upper_bound=1) * pl.col("average_load_kw")),
    )


def _opens_event(operations: pl.DataFrame) -> pl.Series:
    """Whether each operation, in device and time order, is more than 5 minutes after its event's first."""
    is_new_device = pl.any_horizontal(
        pl.col(c).ne_missing(pl.col(c).shift()) for c in ("code", "asset_id", "load_point")
    )
    marked = operations.select("start", opens=is_new_device | (pl.col("start").diff() > EVENT_SPAN))
    is_late = pl.col("start") - pl.when("opens").then("start").forward_fill() > EVENT_SPAN
    while marked.select(is_late.any()).item():
        marked = marked.with_columns(opens=pl.col("opens") | (is_late & ~is_late.shift(fill_value=False)))
    return marked["opens"]


def momentary_events(rows: pl.DataFrame) -> pl.DataFrame:
    """`row` and `customers` of each momentary event that does not lead into a sustained interruption."""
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
