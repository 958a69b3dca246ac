"""The system's sums on each day under one set of rules, and the indices of each month and year so far."""

import numpy as np
import polars as pl

from feederlife.core.groups import FloatArray
from feederlife.core.results import finite
from feederlife.core.window import Periods
from feederlife.indices.ratios import customer_indices
from feederlife.indices.register import Register
from feederlife.indices.sums import READINGS, contributions

# The sums that SAIFI, SAIDI and CAIDI are made of, with their ranges.
SUMS = (
    "outages",
    "interruptions",
    "unregistered_interruptions",
    "unknown_ends",
    "open_outages",
    "unknown_customers",
    "assumed_customers",
    "without_customers",
    "without_minutes",
    "estimated_minutes",
    *READINGS,
    "customers_interrupted",
    "customer_minutes",
)
MONTHLY = ("saifi", "saidi_minutes", "caidi_minutes", "estimated_share")
YEARLY = (
    *MONTHLY,
    *(f"{index}_{reading}" for index in MONTHLY[:2] for reading in ("as_logged", "lower", "upper")),
)

c = pl.col


def weighted(rows: pl.DataFrame, weight: pl.Expr, *kept: str) -> pl.DataFrame:
    """Returns what each interruption adds to the totals behind SAIFI and SAIDI (the columns in SUMS).

    `weight` says how much a row counts under the rules, and rows with no weight are dropped. Each row keeps its `day`
    and the `kept` columns.
    """
    added = contributions()
    return (
        rows.lazy()
        .with_columns(weight=weight)
        .filter(c("weight") > 0)
        # `weight` already applies the rules' own minimum duration, which may differ from `momentary_minutes`. So every
        # row that is left counts as sustained.
        .with_columns(c("customers", "customer_minutes", *READINGS) * c("weight"), is_momentary=False)
        .select("day", *kept, **{name: added[name].cast(pl.Float64).fill_null(0) for name in SUMS})
        .collect(engine="in-memory")
    )


def totals(rows: pl.DataFrame, cell: np.ndarray, size: int) -> dict[str, FloatArray]:
    """Sums the results of `weighted` by group. `cell` is each row's group, numbered from 0 to `size` - 1.

    Rows are added in order, so that the last digit is the same on every run.
    """
    return {name: np.bincount(cell, rows[name].to_numpy(), size).astype(float) for name in SUMS}


def in_units(name: str, minutes_a_unit: float, per_customers: int) -> pl.Expr:
    """An index of `customer_indices` in a return's own units, and without `_minutes` in its name."""
    scale = per_customers if name.startswith("saifi") else 1 / minutes_a_unit if "_minutes" in name else 1
    return (c(name) * scale).alias(name.replace("_minutes", ""))


def with_running_indices(
    sums: pl.DataFrame, register: Register, years: Periods, minutes_a_unit: float, per_customers: int
) -> pl.DataFrame:
    """Returns the table `daily_sums`: each day's totals, with the indices of its month and year so far.

    `sums` has the columns in SUMS, and a row for each day of the window.
    """
    window, day = register.fleet.window, np.arange(sums.height)
    days = sums.with_columns(**register.system_days)

    def so_far(periods: Periods, prefix: str, names: tuple[str, ...]) -> pl.DataFrame:
        running = days.select(pl.all().cum_sum().over(pl.lit(pl.Series(periods.of_day(day)))))
        indices = running.select(**customer_indices())
        return indices.select(in_units(name, minutes_a_unit, per_customers) for name in names).rename(
            lambda name: f"{prefix}_{name}"
        )

    own = days.select(
        "hours",
        "outages",
        day=pl.date_range(window.first_day, window.as_of),
        year_start=pl.Series(years.labels).str.to_date().gather(years.of_day(day)),
        customers_served=pl.when(c("customer_hours") > 0).then(c("customer_hours") / c("hours")),
        customers_interrupted=pl.when(c("without_customers") == 0).then("customers_interrupted"),
        customer_minutes=pl.when(c("without_minutes") == 0).then("customer_minutes"),
        estimated_customer_minutes="estimated_minutes",
    )
    return finite(own.hstack(so_far(window.months, "month", MONTHLY)).hstack(so_far(years, "year", YEARLY)))
