"""What to budget in each of the next ten years: the programme's replacements, and the expected failures."""

from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from feederlife.assets.outlook import (
    YEARS,
    YEARS_AHEAD,
    AssetClass,
    by_year,
    count_bounds,
    has_life_model,
    rating_variance,
)
from feederlife.core.groups import FloatArray
from feederlife.core.results import finite, joined_reasons, quiet

IS_FIRST_YEAR = YEARS_AHEAD == 1

c = pl.col


class _Failures(NamedTuple):
    """The expected number and cost of asset failures in each year. Assets with no price add nothing to the costs."""

    # The expected number of failures, their cost, and the sum of their squared costs. Each has the shape (scenario,
    # year), and leaves out the breakers that have failed already.
    number: FloatArray
    cost: FloatArray
    squared_cost: FloatArray
    # The remaining fields have one value for each year. "Certain" refers to the breakers that have failed already.
    certain_number: FloatArray
    certain_cost: FloatArray
    cost_without_programme: FloatArray
    # The programme pays this much for breakers that have failed already. It must not be paid twice.
    paid_by_programme: FloatArray

    @classmethod
    def of(cls, alike: AssetClass) -> "_Failures":
        weights = alike.units["failure_price"].fill_null(0).to_numpy() ** np.arange(3)[:, None]
        number, cost, squared_cost = by_year(np.add(*alike.failures(weights, has_programme=True)))
        without = by_year(np.add(*alike.failures(weights[1:2], has_programme=False)))[0, 0]
        gone = alike.failed_already
        paid = gone.drop_nulls("cost").select(pl.min_horizontal("cost", "failure_price").sum()).item()
        return cls(
            number,
            cost,
            squared_cost,
            gone.height * IS_FIRST_YEAR,
            gone["failure_price"].sum() * IS_FIRST_YEAR,
            without,
            paid * IS_FIRST_YEAR,
        )

    def spending(self, programme_cost: FloatArray, own_variance: float) -> dict[str, FloatArray]:
        """The total expected cost in each year, with 95% bounds.

        For the bounds, all failures are given one effective price, which preserves the mean and the variance of the
        cost.
        """
        price = np.nan_to_num(self.squared_cost[0] / self.cost[0], nan=1)
        lower, upper = count_bounds(self.cost / price, own_variance)
        certain = programme_cost + self.certain_cost - self.paid_by_programme
        return {
            "expected_cost": certain + self.cost[0],
            "expected_cost_lower": certain + np.minimum(lower * price, self.cost[0]),
            "expected_cost_upper": certain + np.maximum(upper * price, self.cost[0]),
        }


def _yearly(units: pl.DataFrame) -> tuple[FloatArray, FloatArray]:
    """Returns the number of planned replacements in each coming year, and the sum of those costs that are known.

    `years_ahead` in `units` is the year of a unit's replacement, counted from 1.
    """
    due = units.drop_nulls("years_ahead")
    years = due["years_ahead"].to_numpy() - 1
    return (
        np.bincount(years, minlength=YEARS).astype(float),
        np.bincount(years, due["cost"].fill_null(0).to_numpy(), minlength=YEARS).astype(float),
    )


def _blanked(figures: dict[str, FloatArray], is_known: bool) -> dict[str, FloatArray]:
    return {name: values * (1.0 if is_known else np.nan) for name, values in figures.items()}


def _counted_twice(classes: list[AssetClass]) -> pl.Expr:
    twice = sum(each.failed_already["years_ahead"].count() for each in classes)
    note = (
        f"the programme's breakers that are over their limit ({twice:,}) also count as failures, but the spend "
        "includes their price only once"
    )
    return pl.when(pl.lit(IS_FIRST_YEAR & (twice > 0))).then(pl.lit(note))


def _class_plan(alike: AssetClass, failures: _Failures, has_model: bool) -> pl.DataFrame:
    facts, units = alike.facts, alike.units
    advised, programme_cost = _yearly(units)
    lower, upper = count_bounds(failures.number, rating_variance(units))
    expected = failures.number[0] + failures.certain_number
    counts = {
        "expected_failures": expected,
        "expected_replacements": expected + advised,
        "expected_replacements_lower": lower + failures.certain_number + advised,
        "expected_replacements_upper": upper + failures.certain_number + advised,
    }
    costs = failures.spending(programme_cost, rating_variance(units, c("failure_price")))
    is_estimated = has_model and facts["assets_estimated"] > 0
    is_unpriced = (advised > 0) & (units["replacement_price"].count() == 0)
    figures = {
        **_blanked(counts, is_estimated),
        **_blanked(costs, is_estimated and units["failure_price"].count() > 0),
        "advised_replacements": advised,
        "programme_cost": np.where(is_unpriced, np.nan, programme_cost),
    }
    return (
        finite(pl.DataFrame(figures))
        .with_columns(**{name: pl.lit(value) for name, value in facts.items()}, years_ahead=YEARS_AHEAD)
        .with_columns(
            pl.when(~pl.lit(is_unpriced)).then(c("^expected_cost.*$")).name.keep(),
            reason=joined_reasons(c("reason").cast(pl.String), _counted_twice([alike])),
        )
    )


def _budgets(
    classes: list[AssetClass], failures: _Failures, unfunded: pl.DataFrame, note: str | None
) -> pl.DataFrame:
    columns = "asset_type", "nominal_kva", "rating_error", "failure_probability_5y", "remaining_life_years"
    units = pl.concat(
        each.units.select(*columns, "failure_price", "is_placeholder", "years_ahead", "cost")
        for each in classes
    )
    asset_type, has_model = units["asset_type"][0], has_life_model(classes)
    covered = units.drop_nulls(["failure_price", "remaining_life_years"]).height
    replacements, programme_cost = _yearly(units)
    unpriced = _yearly(units.filter(c("cost").is_null()))[0]
    waiting, waiting_cost = _yearly(unfunded.filter(asset_type=asset_type))
    costs = failures.spending(programme_cost, rating_variance(units, c("failure_price"))) | {
        "risk_with_programme": failures.cost[0] + failures.certain_cost,
        "risk_without_programme": failures.cost_without_programme + failures.certain_cost,
    }
    figures = {
        "years_ahead": YEARS_AHEAD,
        "replacements": replacements.astype(int),
        "programme_cost": np.where((unpriced > 0) & (unpriced == replacements), np.nan, programme_cost),
        **_blanked({"expected_failures": failures.number[0] + failures.certain_number}, has_model),
        **_blanked(costs, has_model and covered > 0),
        "unfunded_replacements": waiting.astype(int),
        "unfunded_cost": waiting_cost,
    }
    left_out = (
        f"the costs leave out the failures of {units.height - covered:,} of the {units.height:,} units, which "
        "have no price or no life estimate"
    )
    return finite(pl.DataFrame(figures)).with_columns(
        asset_type=pl.lit(asset_type),
        reason=joined_reasons(
            pl.when(pl.lit(covered < units.height)).then(pl.lit(left_out)),
            pl.when(pl.lit(unpriced > 0)).then(
                pl.format("no cost is known for {} of the replacements", pl.lit(unpriced.astype(int)))
            ),
            _counted_twice(classes),
            pl.lit(note, pl.String),
            pl.when(pl.lit(units["is_placeholder"].any())).then(
                pl.lit("until transformers.typical_life_years is set, no unit is replaced for its age alone")
            ),
        ),
    )


@quiet
def plans(
    classes: list[AssetClass], unfunded: pl.DataFrame, as_of: date, note: str | None
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows of replacement_plan and of replacement_budgets, for the classes of one type of asset.

    `note` says where their life model came from.
    """
    failures, has_model = [_Failures.of(each) for each in classes], has_life_model(classes)
    plan = pl.concat(
        (_class_plan(*each, has_model) for each in zip(classes, failures)), how="vertical_relaxed"
    )
    budgets = _budgets(classes, _Failures(*(np.sum(each, axis=0) for each in zip(*failures))), unfunded, note)
    year = as_of.year + c("years_ahead")
    return plan.with_columns(year=year), budgets.with_columns(year=year)
