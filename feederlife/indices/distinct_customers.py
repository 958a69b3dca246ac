"""How many different customers were interrupted, how often and for how long, by load point.

The log counts customers but does not name them. Within a load point, a smaller interruption is
taken to hit customers that every larger one hit too. That is exact when whole load points go out.
An outage of the whole feeder hits every load point, and the customers outside them all.
"""

import polars as pl

from feederlife.indices.options import IndexOptions

MEASURES = (
    *("distinct_customers", "frequent_customers", "long_single_customers", "long_total_customers"),
    "overlapping_points",
)
# An outage counts as one of the whole feeder if it cuts off at least this share of the customers. The share is below 1
# because neither the log's count nor the register's is exact.
NEARLY_ALL = 0.95
IS_WHOLE_FEEDER = (pl.col("customers") >= NEARLY_ALL * pl.col("customers_served")).fill_null(False)
FEEDER = ("code", "period")


def is_placed() -> pl.Expr:
    """Whether the customers of a row are identified: it has a logged count, and a load point or a whole feeder."""
    is_logged = pl.col("customers").is_not_null() & ~pl.col("is_count_estimated") & ~pl.col("is_assumed")
    is_whole = IS_WHOLE_FEEDER | (pl.col("share_of_feeder") >= NEARLY_ALL).fill_null(False)
    return is_logged & (pl.col("load_point").is_not_null() | is_whole)


def _by_load_point(rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Splits each outage of a whole feeder into a row for each load point, and a row for the remaining customers.

    Returns all the rows. Also returns the feeders whose load points together have more customers than the feeder, which
    means that the load points overlap.
    """
    parts, wholes = rows.filter(~IS_WHOLE_FEEDER), rows.filter(IS_WHOLE_FEEDER)
    points = (
        parts.group_by(*FEEDER, "load_point", "start")
        .agg(pl.col("customers").sum())
        .group_by(*FEEDER, "load_point")
        .agg(pl.col("customers").max())
    )
    feeders = (
        rows.group_by(FEEDER)
        .agg(pl.col("customers_served").max(), whole=pl.col("customers").filter(IS_WHOLE_FEEDER).max())
        .join(points.group_by(FEEDER).agg(named=pl.col("customers").sum()), on=FEEDER, how="left")
        .with_columns(pl.col("named").fill_null(0))
    )
    size = pl.min_horizontal("whole", "customers_served")
    rest = feeders.select(*FEEDER, customers=(size - pl.col("named")).clip(lower_bound=0))
    spread = wholes.drop("load_point", "customers").join(pl.concat([points, rest], how="diagonal"), on=FEEDER)
    overlapping = feeders.filter(NEARLY_ALL * pl.col("named") > pl.col("customers_served"))
    return pl.concat([parts, spread], how="diagonal"), overlapping.select(*FEEDER, overlapping_points=1.0)


def distinct_customers(placed: pl.DataFrame, options: IndexOptions) -> pl.DataFrame:
    """Counts the different customers interrupted at all, often (CEMI) or for long (CELID), by load point and period.

    `placed` has the sustained interruptions whose customers are identified (see `is_placed`). Further rows mark the
    feeders whose load points overlap.
    """
    point, (rows, overlapping) = (*FEEDER, "load_point"), _by_load_point(placed)
    ordered = rows.sort(*point, "start", "minutes", descending=True, nulls_last=True)
    is_last = pl.any_horizontal(pl.col(name).ne_missing(pl.col(name).shift(-1)) for name in (*point, "start"))
    is_first = pl.col("is_last_step").shift(fill_value=True)
    # Restoration steps with the same start cover different customers. With the longest step first, `depth` is the
    # number of customers who were off for at least this step's duration. Most outages have one step, and need no sum.
    outage = pl.when(~(is_first & pl.col("is_last_step"))).then(is_first.cum_sum())
    layers = (
        ordered.with_columns(is_last_step=is_last)
        .with_columns(outage=outage)
        .with_columns(
            depth=pl.when(pl.col("outage").is_null())
            .then("customers")
            .otherwise(pl.col("customers").cum_sum().over("outage")),
            extra_minutes=pl.col("minutes").fill_null(0)
            - pl.when(~pl.col("is_last_step")).then(pl.col("minutes").shift(-1)).fill_null(0),
        )
    )

    def deepest(condition: pl.Expr) -> pl.Expr:
        return pl.col("depth").filter(condition).max().fill_null(0)

    per_point = (
        layers.sort("depth", descending=True, maintain_order=True)
        .group_by(point)
        .agg(
            distinct_customers=pl.col("depth").max(),
            frequent_customers=deepest(pl.col("is_last_step").cum_sum() >= options.cemi_interruptions),
            long_single_customers=deepest(pl.col("minutes") >= options.celid_single_hours * 60),
            long_total_customers=deepest(
                pl.col("extra_minutes").cum_sum() >= options.celid_total_hours * 60 - 1e-9
            ),
        )
    )
    return pl.concat([per_point.sort(point), overlapping], how="diagonal").with_columns(
        pl.col(MEASURES).fill_null(0)
    )
