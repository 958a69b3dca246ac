"""What each cause is expected to cost a feeder in the coming year: its forecast, shared out by its record."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from feederlife.core.groups import BoolArray, FloatArray
from feederlife.core.results import quiet
from feederlife.indices.breakdown import totals
from feederlife.planning.causes import has_cause

# What a project saves is always an array of these.
MEASURES = ("customers", "customer_minutes", "energy_kwh", "lost_sales", "customer_losses")
MEASURED = tuple(f"with_{name}" for name in MEASURES)
# A feeder's own record is joined by this many failures like the whole fleet's.
FLEET_FAILURES = 5

c = pl.col


def cause_sums(rows: pl.DataFrame, failures: pl.DataFrame, causes: Sequence[str]) -> pl.DataFrame:
    """Sums of the `priced` faults by feeder and `kind`, which has a 1 for each of the causes that they match."""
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
    """`sums` are every partition's `cause_sums`, and `forecasts` the failures expected on each feeder in a year.

    `cautions` holds what should be known of a feeder's forecast, if anything.
    """

    sums: pl.DataFrame
    causes: Sequence[str]
    forecasts: dict[str, float | None]
    cautions: dict[str, str | None]

    @cached_property
    def _fleet(self) -> pl.DataFrame:
        return totals(self.sums.sort("feeder"), ("kind",), ("failures", *MEASURES, *MEASURED)).sort("kind")

    def matches(self, cause: str | None) -> BoolArray:
        """Which kinds of fault have this cause. With none, all do."""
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
            return f'feeder "{feeder}" has no failure on record to show what one costs'
        return None

    @quiet
    def yearly(self, feeder: str) -> FloatArray:
        """Kinds of fault by MEASURES. NaN for a measure that none of the feeder's failures has."""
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
        # The fleet shows which kinds cost more than others, and the feeder how much its own failures cost.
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
