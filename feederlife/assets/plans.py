"""What to budget and what to stock, for each class of interchangeable units."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import polars as pl
from scipy import stats

from feederlife.assets.outlook import STEPS_PER_YEAR, TIMES, YEARS, count_bounds, monthly, yearly_failures
from feederlife.assets.remaining_life import PLANNED_EDGES, Outlook
from feederlife.core.groups import FloatArray
from feederlife.core.results import quiet

c = pl.col


def asset_class() -> pl.Expr:
    """Units of one type with the same voltage and rating can stand in for each other."""

    def named(column: str, unit: str, unknown: str) -> pl.Expr:
        return pl.format(f"{{}} {unit}", c(column).cast(pl.String).str.strip_suffix(".0")).fill_null(unknown)

    return pl.concat_str(
        named("voltage_kv", "kV", "voltage unknown"),
        named("rated_kva", "kVA", "rating unknown"),
        separator=", ",
    )


@dataclass(frozen=True, eq=False)
class AssetClass:
    """`units` have `index`, their place in the outlook, and `replace_in_years` where that is advised."""

    units: pl.DataFrame
    outlook: Outlook

    @property
    def facts(self) -> dict[str, Any]:
        own = self.units.select("asset_type", "asset_class", "voltage_kv", "rated_kva").row(0, named=True)
        total, estimated = self.units.height, self.units["remaining_life_years"].count()
        notes: list[Any] = [
            estimated < total
            and f"{total - estimated:,} of its {total:,} units have no life estimate, and are left out",
            self.units["is_placeholder"].any() and "it rests on a typical life, not on this fleet's record",
            own["asset_type"] == "breaker"
            and self.units["basis"].eq("voltage_drop").any()
            and "worn contacts count as a failure, though an overhaul may mend them",
        ]
        return own | {
            "assets": total,
            "assets_estimated": estimated,
            "reason": "; ".join(filter(None, notes)) or None,
        }

    def _curves(self, units: pl.DataFrame) -> FloatArray:
        return self.outlook.failed_by[:, units["index"].to_numpy()]

    def _counts(self) -> tuple[FloatArray, FloatArray]:
        """Scenarios by years of failures, and each year's advised replacements. A unit that fails first is not
        replaced twice.
        """
        month = (c("replace_in_years") * STEPS_PER_YEAR).floor().cast(pl.Int64)
        units = self.units.with_columns(month=month.fill_null(len(TIMES)).clip(0, len(TIMES)))
        failed_by, replaced = np.zeros((2, len(self.outlook.failed_by), len(TIMES)))
        for (due,), alike in units.sort("month", "index").group_by("month", maintain_order=True):
            curve = np.pad(monthly(self._curves(alike).sum(axis=1)), ((0, 0), (1, 0)))
            failed_by += np.minimum(curve[:, 1:], curve[:, [due]])
            if due < len(TIMES):
                replaced[:, due] = alike.height - curve[:, due]
            else:
                # A breaker over its limit has failed already, and has no curve.
                failed_by += int(alike["is_over_limit"].sum())
        return yearly_failures(failed_by, self.outlook.new_failed_by, replaced).sum(axis=0), replaced[
            0
        ].reshape(YEARS, -1).sum(axis=1)

    def plan(self, as_of: date) -> pl.DataFrame:
        (failures, advised), facts = self._counts(), self.facts
        planned, forced = self.units.select(
            c("replacement_cost").mean(), c("failure_cost").fill_null(c("replacement_cost")).mean()
        ).row(0)
        columns = {"expected_failures": failures[0], "advised_replacements": advised}
        for side, count in zip(("", "_lower", "_upper"), (failures[0], *count_bounds(failures))):
            columns[f"expected_replacements{side}"] = count + advised
            columns[f"expected_cost{side}"] = count * (forced or np.nan) + advised * (planned or np.nan)
        rows = (
            pl.DataFrame(columns).fill_nan(None).select(pl.when(facts["assets_estimated"] > 0).then(pl.all()))
        )
        ahead = np.arange(1, YEARS + 1)
        return rows.with_columns(
            **{name: pl.lit(value) for name, value in facts.items()},
            years_ahead=ahead,
            year=as_of.year + ahead,
        )

    def spares(self, lead_time_months: float, service_level: float) -> dict[str, Any]:
        """Failures within the lead time are near Poisson, with the sum of the chances as mean (Chowdhury and
        Koval, 2005).
        """
        mean = np.interp(lead_time_months / 12, PLANNED_EDGES, self._curves(self.units)[0].sum(axis=0))
        stock = min(int(stats.poisson.ppf(service_level, max(mean, 1e-12))), self.units.height)
        covered = 1.0 if stock == self.units.height else stats.poisson.cdf(stock, mean)
        figures = {"expected_failures": mean, "spares_needed": stock, "chance_of_enough": covered}
        own = self.facts | {"lead_time_months": float(lead_time_months), "service_level": service_level}
        return own | (figures if own["assets_estimated"] else dict.fromkeys(figures))


def classes_of(outlook: Outlook, worklist: pl.DataFrame) -> Iterator[AssetClass]:
    """A replacement is advised now where the worklist says so, and else at the unit's economic age."""
    years_left = (c("economic_replacement_age_years") - c("age_years")).clip(lower_bound=0)
    units = (
        outlook.units.with_row_index()
        .drop("is_placeholder", strict=False)
        .join(
            worklist.select("asset_id", "action", "is_placeholder", "economic_replacement_age_years"),
            on="asset_id",
            maintain_order="left",
        )
        .with_columns(
            asset_class=asset_class(),
            is_over_limit=pl.coalesce("^is_over_limit$", False),
            replace_in_years=pl.when(action="replace")
            .then(0)
            .when(~c("is_placeholder"), c("remaining_life_years").is_not_null())
            .then(years_left),
        )
    )
    return (
        AssetClass(alike, outlook)
        for alike in units.sort("asset_class", maintain_order=True).partition_by("asset_class")
    )


@quiet
def plans(
    classes: list[AssetClass], as_of: date, lead_time_months: float, service_level: float
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """replacement_plan and spares. There must be a class."""
    return (
        pl.concat([each.plan(as_of) for each in classes], how="vertical_relaxed"),
        pl.DataFrame(
            [each.spares(lead_time_months, service_level) for each in classes], infer_schema_length=None
        ),
    )
