"""The failures to expect among some units over the next ten years, if each failed unit is replaced by a new one."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl
from scipy import stats

from feederlife.assets.remaining_life import PLANNED_EDGES, Outlook
from feederlife.core.bounds import TAIL
from feederlife.core.groups import FloatArray
from feederlife.core.results import MISSING_INPUT, Obstacle, judged, quiet
from feederlife.forecasting.spread import negative_binomial

YEARS = 10
STEPS_PER_YEAR = 12
YEARS_AHEAD = np.arange(1, YEARS + 1)
TIMES = np.arange(1, YEARS * STEPS_PER_YEAR + 1) / STEPS_PER_YEAR
# A curve at PLANNED_EDGES, multiplied by this matrix, is that curve at TIMES.
TO_MONTHS = np.array([np.interp(TIMES, PLANNED_EDGES, each) for each in np.eye(len(PLANNED_EDGES))])

c = pl.col


def by_year(months: FloatArray) -> FloatArray:
    return months.reshape(*months.shape[:-1], YEARS, STEPS_PER_YEAR).sum(axis=-1)


def count_variance(totals: FloatArray, own_variance: float = 0.0) -> FloatArray:
    """The variance of a number of failures, from random variation and from the uncertainty of the fit.

    `totals` has the expected number under each scenario, along its first axis. `own_variance` is an additional variance
    of the logarithm of that number.
    """
    moved = np.nan_to_num(np.log(totals[1:] / totals[0]), posinf=0, neginf=0)
    return totals[0] + totals[0] ** 2 * ((moved**2).sum(axis=0) + own_variance)


def count_bounds(totals: FloatArray, own_variance: float = 0.0) -> tuple[FloatArray, FloatArray]:
    """The 95% bounds on each year's count. `totals` has the shape (scenario, year)."""
    law = negative_binomial(totals[0], count_variance(totals, own_variance))
    return np.fmin(stats.nbinom.ppf(TAIL, *law), totals[0]), np.fmax(stats.nbinom.isf(TAIL, *law), totals[0])


def rating_variance(units: pl.DataFrame, weight: pl.Expr | float = 1.0) -> float:
    """The variance of the logarithm of these units' expected failures, that comes from their ratings.

    Each kVA rating multiplies its units' hazard by an estimated factor, and `rating_error` is the standard error of
    that factor's logarithm. Each unit's expected failures are multiplied by `weight` before they are summed.
    """
    ratings = units.group_by("nominal_kva", "rating_error").agg(
        total=(c("failure_probability_5y") * weight).sum()
    )
    shares = ratings.sort(pl.all()).select(c("total") / c("total").sum() * c("rating_error"))
    return float((shares.to_series().fill_nan(0) ** 2).sum())


@dataclass(frozen=True, eq=False)
class AssetClass:
    """The assets of one `asset_class`, which share a stock of spares, with their failure probabilities over time.

    In `units`, `index` is the asset's position in the arrays of `outlook`. An asset in the replacement programme also
    has `years_ahead`, the year of its replacement, counted from 1.
    """

    units: pl.DataFrame
    outlook: Outlook

    @cached_property
    def failed_already(self) -> pl.DataFrame:
        """The breakers that are over their limit. They have no curve, and count as failures of the first month."""
        return self.units.filter("is_over_limit")

    @cached_property
    def facts(self) -> dict[str, Any]:
        """The columns that describe the class. A spare group has a voltage or a rating only if its units agree."""
        total, estimated = self.units.height, self.units["remaining_life_years"].count()
        notes: list[Any] = [
            estimated < total
            and f"{total - estimated:,} of its {total:,} units have no life estimate, and are left out",
            self.units["is_placeholder"].any()
            and "the estimate is based on a typical life, not on this fleet's record",
            self.units["basis"].eq("voltage_drop").any()
            and "worn contacts count as a failure, though an overhaul may repair them",
        ]
        sizes = {"voltage_kv": self.units["nominal_kv"], "rated_kva": self.units["nominal_kva"]}
        return {
            **self.units.select("asset_type", "asset_class").row(0, named=True),
            **{name: values[0] if values.n_unique() == 1 else None for name, values in sizes.items()},
            "assets": total,
            "assets_estimated": estimated,
            "reason": "; ".join(filter(None, notes)) or None,
        }

    @cached_property
    def _curves(self) -> FloatArray:
        return np.nan_to_num(self.outlook.failed_by[:, self.units["index"].to_numpy()])

    @cached_property
    def _new_chances(self) -> FloatArray:
        """A replacement's chance of failing in each month of its life, with the shape (scenario, month)."""
        new = self.outlook.new_failed_by[:, self.units["law"].to_numpy(), : len(PLANNED_EDGES)]
        # The replacements' life is the mean over today's units, weighted by each unit's probability of failing.
        weights = (self._curves[0, :, -1] + 1e-9) * (new[0, :, -1] > 0)
        return np.diff(weights @ new / max(weights.sum(), 1e-9) @ TO_MONTHS, prepend=0)

    def failures(self, weights: FloatArray, *, has_programme: bool) -> tuple[FloatArray, FloatArray]:
        """The failures among today's units, and among their replacements, without those that have failed already.

        `weights` has the shape (weight, unit): a row of ones gives counts, and a row of prices gives costs. Each result
        has the shape (weight, scenario, month). The programme renews a unit at the end of its year.
        """
        years = self.units["years_ahead"].fill_null(YEARS).to_numpy() if has_programme else YEARS
        years = np.where(self.units["is_over_limit"], YEARS, years)
        first, installed = np.zeros((2, len(weights), len(self._curves), len(TIMES)))
        for year in np.unique(years):
            is_due, end = years == year, year * STEPS_PER_YEAR
            curve = np.einsum("wu,sue->wse", weights[:, is_due], self._curves[:, is_due]) @ TO_MONTHS
            first[..., :end] += np.maximum(np.diff(curve[..., :end], prepend=0), 0)
            installed[..., end - 1] += weights[:, is_due].sum(axis=1, keepdims=True) - curve[..., end - 1]
        installed += first
        renewed = np.zeros(first.shape)
        for month in range(1, len(TIMES)):
            since = self._new_chances[:, month - 1 :: -1]
            renewed[..., month] = ((installed + renewed)[..., :month] * since).sum(axis=-1)
        return first, renewed

    @cached_property
    def counts(self) -> FloatArray:
        """The expected failures in each month if no replacements are planned, with shape (2, scenario, month).

        The first entry is for today's units, and the second is for the units that replace them after they fail.
        """
        return np.array(self.failures(np.ones((1, self.units.height)), has_programme=False))[:, 0]


def classes_of(outlook: Outlook, programme: pl.DataFrame) -> Iterator[AssetClass]:
    units = outlook.units.with_row_index().join(
        programme.select("asset_id", "years_ahead", "cost"), on="asset_id", how="left", maintain_order="left"
    )
    for alike in units.sort("asset_class", maintain_order=True).partition_by("asset_class"):
        yield AssetClass(alike, outlook)


def has_life_model(classes: list[AssetClass]) -> bool:
    """Whether any unit has a life estimate, apart from breakers that are already over their limit."""
    return any(each.facts["assets_estimated"] > each.failed_already.height for each in classes)


@quiet
def fleet_failure_forecast(classes: list[AssetClass], note: str | None = None) -> pl.DataFrame:
    """The yearly expected failures of one type of asset, over all its classes, with no planned replacements."""
    first, renewed = by_year(np.sum([each.counts for each in classes], axis=0))
    totals = first + renewed
    certain = sum(each.failed_already.height for each in classes) * (YEARS_AHEAD == 1)
    lower, upper = count_bounds(totals)
    rows = judged(
        {
            "asset_type": classes[0].facts["asset_type"],
            "years_ahead": YEARS_AHEAD,
            **{name: sum(each.facts[name] for each in classes) for name in ("assets", "assets_estimated")},
        },
        {
            "expected_failures": totals[0] + certain,
            "expected_first_failures": first[0] + certain,
            "expected_failures_lower": lower + certain,
            "expected_failures_upper": upper + certain,
        },
        Obstacle(
            np.full(YEARS, not has_life_model(classes)),
            MISSING_INPUT,
            "no unit of this fleet has a life estimate",
        ),
    )
    return rows.with_columns(c("reason").fill_null(pl.lit(note, pl.String)))
