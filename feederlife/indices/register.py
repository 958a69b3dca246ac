"""The feeder register through time: customers, connected kVA and average load."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from feederlife.core.groups import FloatArray, IntArray
from feederlife.core.window import HOUR, Periods
from feederlife.log.outage_log import Fleet, day_number

FIGURES = ("customers_served", "connected_kva", "average_load_kw")


@dataclass(frozen=True, eq=False)
class Register:
    """Spans of days over which a feeder's figures hold. Every feeder has one; unknown figures are NaN."""

    fleet: Fleet
    code: IntArray
    first_day: IntArray
    stop_day: IntArray
    figures: dict[str, FloatArray]
    # The utility's own total. It is used, for the system alone, where the register gives no customers at all.
    total_customers: float | None

    @classmethod
    def build(cls, fleet: Fleet, rows: pl.DataFrame, total_customers: float | None = None) -> "Register":
        """A blank figure keeps its earlier value, and a feeder's first figures also hold before their date."""
        feeders = fleet.numbered.with_columns(entry=fleet.first_days, exit=fleet.stop_days)
        spans = (
            feeders.join(rows.select("feeder", "valid_from", *FIGURES), on="feeder", how="left")
            .sort("code", "valid_from", nulls_last=False)
            .with_columns(
                pl.col(FIGURES).cast(pl.Float64).forward_fill().backward_fill().over("code"),
                first_day=pl.when(pl.col("code").is_first_distinct())
                .then("entry")
                .otherwise(day_number("valid_from", fleet.window).clip(pl.col("entry"), pl.col("exit"))),
            )
            .with_columns(stop_day=pl.col("first_day").shift(-1).over("code").fill_null(pl.col("exit")))
        )
        code, first_day, stop_day = (
            spans[name].cast(pl.Int64).to_numpy() for name in ("code", "first_day", "stop_day")
        )
        return cls(
            fleet,
            code,
            first_day,
            stop_day,
            {name: spans[name].to_numpy() for name in FIGURES},
            None if rows["customers_served"].count() else total_customers,
        )

    def on(self, code: IntArray, day: IntArray) -> dict[str, FloatArray]:
        stride = self.fleet.window.days + 1
        span = np.searchsorted(self.code * stride + self.first_day, code * stride + day, side="right") - 1
        return {name: values[span] for name, values in self.figures.items()}

    def hours_of(self, figure: str, periods: Periods) -> FloatArray:
        """Feeders by periods: the figure integrated over time, such as customer-hours. NaN where unknown."""
        edges = np.clip(periods.edges, self.first_day[:, None], self.stop_day[:, None])
        amounts = np.diff(self.fleet.window.midnights[edges], axis=1) / HOUR * self.figures[figure][:, None]
        return np.add.reduceat(amounts, np.flatnonzero(np.diff(self.code, prepend=-1)), axis=0)

    def daily_customers(self) -> FloatArray:
        if self.total_customers:
            return np.full(self.fleet.window.days, float(self.total_customers))
        customers, size = np.nan_to_num(self.figures["customers_served"]), self.fleet.window.days + 1
        changes = np.bincount(self.first_day, customers, size) - np.bincount(self.stop_day, customers, size)
        return np.cumsum(changes)[:-1]
