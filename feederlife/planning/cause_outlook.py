"""Estimates what each cause will cost a feeder in the next year, by dividing its forecast among its past causes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from feederlife.core.groups import BoolArray, FloatArray
from feederlife.core.results import quiet
from feederlife.indices.breakdown import totals
from feederlife.planning.causes import has_cause

# The quantities that a project can save. Every array of savings has them in this order.
MEASURES = ("customers", "customer_minutes", "energy_kwh", "lost_sales", "customer_losses")
# For each of the MEASURES, the column that counts the failures for which it is known.
MEASURED = tuple(f"with_{name}" for name in MEASURES)
# The weight of the prior. A feeder's own failures are mixed with this many that have the whole fleet's causes.
FLEET_FAILURES = 5

c = pl.col


def cause_sums(rows: pl.DataFrame, failures: pl.DataFrame, causes: Sequence[str]) -> pl.DataFrame:
    """Sums the sustained forced outages by feeder and `kind`, so that a project can pick the faults that it prevents.

    `rows` are interruptions with their costs, from `costs.priced`. `failures` marks the rows that each count as one
    failure. `kind` says which of `causes` a fault has, with one digit for each: "10" is the first cause of two.
    """
    faults = rows.select("row", "feeder", "cause", "cause_category", c(MEASURES)).filter(
        (rows["tier"] == 0) & ~rows["is_momentary"]
    )
    opens = pl.lit(pl.Series(np.isin(faults["row"].to_numpy(), failures["row"].to_numpy(), kind="table")))
    each = faults.with_columns(
        kind=pl.concat_str(pl.lit(""), *(has_cause(faults, [cause]).cast(pl.Int8) for cause in causes)),
        failures=opens,
        **{known: opens & c(name).is_not_null() for known, name in zip(MEASURED, MEASURES)},
    )
    return totals(each, ("feeder", "kind"), ("failures", *MEASURES, *MEASURED)).cast({"feeder": pl.String})


@dataclass(frozen=True, eq=False)
class CauseOutlook:
    """The expected yearly cost of each kind of fault on each feeder.

    `sums` holds the `cause_sums` of all partitions. `forecasts` has each feeder's expected failures in the next year,
    and `cautions` has the caution of each forecast, if it has one.
    """

    sums: pl.DataFrame
    causes: Sequence[str]
    forecasts: dict[str, float | None]
    cautions: dict[str, str | None]

    @cached_property
    def _fleet(self) -> pl.DataFrame:
        return totals(self.sums.sort("feeder"), ("kind",), ("failures", *MEASURES, *MEASURED)).sort("kind")

    def matches(self, cause: str | None) -> BoolArray:
        """Marks the kinds of fault that have this cause. If `cause` is None, all are marked."""
        return np.array(
            [not cause or kind[self.causes.index(cause)] == "1" for kind in self._fleet["kind"]], dtype=bool
        )

    def obstacle(self, feeder: str, cause: str | None) -> str | None:
        if self.forecasts.get(feeder) is None:
            return f'feeder "{feeder}" has no forecast. Check its spelling, and that it is in service'
        if not self.matches(cause).any():
            return (
                f'no failure in the log has the cause "{cause}". Give a cause as logged, or a cause_category'
            )
        if feeder not in self.sums["feeder"]:
            return f'feeder "{feeder}" has no failure on record, so the cost of a failure cannot be estimated'
        return None

    @quiet
    def yearly(self, feeder: str) -> FloatArray:
        """Returns what the feeder's faults are expected to cost in a year, with shape (kind of fault, measure).

        The MEASURES are customers interrupted, customer-minutes, energy in kWh, lost sales and customers' losses. A
        measure is NaN if none of the feeder's failures has a value for it.
        """
        own = self._fleet.select("kind").join(
            self.sums.filter(feeder=feeder), on="kind", how="left", maintain_order="left"
        )
        (failures, amount, measured), (all_failures, all_amount, all_measured) = (
            [rows.select(names).fill_null(0).to_numpy() for names in ("failures", MEASURES, MEASURED)]
            for rows in (own, self._fleet)
        )
        share = (failures + FLEET_FAILURES * all_failures / all_failures.sum()) / (
            failures.sum() + FLEET_FAILURES
        )
        # The fleet gives the mean cost of each kind of fault. `size` scales those to the cost of this feeder's own
        # failures.
        usual = np.where(
            all_measured > 0, all_amount / all_measured, all_amount.sum(axis=0) / all_measured.sum(axis=0)
        )
        size = np.where(
            measured.sum(axis=0) > 0,
            np.nan_to_num(amount.sum(axis=0) / (usual * measured).sum(axis=0)),
            np.nan,
        )
        return (
            self.forecasts[feeder]
            * share
            * (amount + FLEET_FAILURES * usual * size)
            / (measured + FLEET_FAILURES)
        )
