"""How many different customers were interrupted, how often and for how long, by load point.

The log counts customers but does not name them. Within a load point, a smaller interruption is
taken to hit customers that every larger one hit too. That is exact when whole load points go out.
"""

import polars as pl

from feederlife.indices.options import IndexOptions

MEASURES = ("distinct_customers", "frequent_customers", "long_single_customers", "long_total_customers")


def distinct_customers(rows: pl.DataFrame, options: IndexOptions) -> pl.DataFrame:
    """MEASURES for each feeder `code` and `period`, from sustained rows that name a load point."""
    point = ("code", "period", "load_point")
    # Steps that share a start cover different customers. Each is a layer on top of the longer steps.
    layers = rows.sort(*point, "start", "minutes", descending=True, nulls_last=True).with_columns(
        depth=pl.col("customers").cum_sum().over(*point, "start"),
        extra_minutes=pl.col("minutes").fill_null(0)
        - pl.col("minutes").shift(-1).over(*point, "start").fill_null(0),
        is_whole=pl.struct(*point, "start").is_last_distinct(),
    )

    def deepest(condition: pl.Expr) -> pl.Expr:
        return pl.col("depth").filter(condition).max().fill_null(0)

    per_point = (
        layers.sort("depth", descending=True, maintain_order=True)
        .group_by(point)
        .agg(
            distinct_customers=pl.col("depth").max(),
            frequent_customers=deepest(pl.col("is_whole").cum_sum() >= options.cemi_interruptions),
            long_single_customers=deepest(pl.col("minutes") >= options.celid_single_hours * 60),
            long_total_customers=deepest(
                pl.col("extra_minutes").cum_sum() >= options.celid_total_hours * 60 - 1e-9
            ),
        )
    )
    return per_point.sort(point)
