"""The units to replace in each of the next ten years, within a yearly budget.

A failure costs `failure_cost`. That includes `replacement_cost`, which must be spent some day in any case. So keeping a
unit for one more year costs its probability of failure multiplied by the difference between the two. Replacing the unit
saves money when that cost exceeds a new unit's equivalent yearly cost.
"""

from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from feederlife.assets.condition_hazard import cumulative_hazard
from feederlife.assets.outlook import YEARS, YEARS_AHEAD
from feederlife.assets.remaining_life import EDGES, Outlook
from feederlife.assets.replacement import equivalent_yearly_cost
from feederlife.assets.wording import percent, rounded_amount
from feederlife.core.results import quiet

# The index in EDGES of the end of each year.
YEAR_ENDS = np.searchsorted(EDGES, YEARS_AHEAD)

c = pl.col


class Programme(NamedTuple):
    # The rows of replacement_programme.
    funded: pl.DataFrame
    # A row for each unit and year in which a replacement would save money, but does not fit in the budget.
    unfunded: pl.DataFrame


def _options(outlook: Outlook, urgent: pl.DataFrame, discount_rate: float) -> pl.DataFrame:
    """A row for each unit and year in which a replacement saves money, and one row for each urgent unit."""
    units = outlook.units
    failed_by = np.pad(outlook.failed_by[0][:, YEAR_ENDS], ((0, 0), (1, 0)))
    chance = np.clip(np.diff(failed_by) / (1 - failed_by[:, :-1]), 0, 1)
    # A default life never justifies a replacement. With one, only the hazard that a unit's tests add is counted.
    founded = (
        -np.expm1(-np.diff(cumulative_hazard(units)[:, YEAR_ENDS], prepend=0))
        if units["is_placeholder"].any()
        else chance
    )
    cost = units["replacement_cost"].to_numpy()
    extra, law = units["failure_cost"].to_numpy() - cost, units["law"].to_numpy()
    renewing = equivalent_yearly_cost(outlook.new_failed_by[0][law], cost, extra, discount_rate)
    keeping = founded * extra[:, None]
    is_urgent = units["asset_id"].is_in(urgent["asset_id"].implode()).to_numpy()
    pays = (keeping > renewing[:, None]) & np.isfinite(chance)
    place, year = np.nonzero(np.where(is_urgent[:, None], YEARS_AHEAD == 1, pays))
    new_chance = outlook.new_failed_by[0, law[place], YEAR_ENDS[0]]
    loss = pl.coalesce("failure_cost", "replacement_cost")
    return (
        units.select(
            "asset_id",
            "asset_type",
            "asset_class",
            "is_over_limit",
            "is_placeholder",
            cost="replacement_price",
            is_priced=c("replacement_cost").is_not_null(),
            loss=loss,
        )[place]
        .with_columns(
            years_ahead=year + 1,
            is_urgent=is_urgent[place],
            failure_probability=pl.when("is_over_limit").then(1.0).otherwise(pl.lit(chance[place, year])),
            new_chance=np.where(new_chance > 0, new_chance, np.nan),
            fails_before=failed_by[place, year],
            keeping=keeping[place, year],
            renewing=renewing[place],
        )
        .fill_nan(None)
        .with_columns(
            risk_before=c("failure_probability") * c("loss"),
            risk_after=c("new_chance") * c("loss"),
            yearly_gain=pl.when(~c("is_urgent")).then(c("keeping") - c("renewing")),
        )
    )


def _within_budget(options: pl.DataFrame, budget: float) -> pl.DataFrame:
    """Adds `is_funded` and `is_over_budget` to one year's options, which are sorted with the best first.

    A unit that does not fit in the remaining budget is skipped, and the next is tried. An urgent unit is always funded.
    """
    funded, over = [], []
    for cost, is_urgent in options.select(c("cost").fill_null(0), "is_urgent").iter_rows():
        funded.append(is_urgent or cost <= budget)
        over.append(cost > max(budget, 0))
        budget -= cost * funded[-1]
    return options.with_columns(
        is_funded=pl.Series(funded, dtype=pl.Boolean), is_over_budget=pl.Series(over, dtype=pl.Boolean)
    )


def _reason() -> pl.Expr:
    pays = pl.format(
        "Its chance of failure in that year is {}. Keeping it has an expected failure cost of {} a year{}, on "
        "top of the price of replacing it. A new unit costs {} a year",
        percent(c("failure_probability")),
        rounded_amount(c("keeping")),
        pl.when("is_placeholder").then(pl.lit(" (from its test results alone)")).otherwise(pl.lit("")),
        rounded_amount(c("renewing")),
    )
    sentences = (
        pl.when("is_urgent").then(pl.format("It cannot wait. {}", "finding")).otherwise(pays),
        pl.when(c("years_ahead") > 1).then(
            pl.format("The chance that it fails before that year is {}", percent(c("fails_before")))
        ),
        pl.when("is_over_budget").then(pl.lit("It does not fit in the budget")),
        pl.when(c("cost").is_null())
        .then(pl.lit("It has no replacement_cost, so it is not counted against the budget"))
        .when(~c("is_priced"))
        .then(pl.lit("It has no replacement_cost, so its cost is the mean of its class")),
    )
    return pl.concat_str(sentences, separator=". ", ignore_nulls=True) + "."


@quiet
def replacement_programme(
    outlooks: list[Outlook], urgent: pl.DataFrame, budget: float | None, discount_rate: float, as_of: date
) -> Programme:
    """Each year, the units that gain most for their cost are taken until the budget is spent.

    Args:
        outlooks: The units of each type, with their prices. All types share the budget.
        urgent: The `asset_id` and the `finding` of each unit that cannot wait. They use the budget first.
        budget: What may be spent in each year. Money that is left over is not carried forward.
        discount_rate: The continuous yearly rate.
        as_of: The day before the first year.
    """
    options = pl.concat(
        (_options(each, urgent, discount_rate) for each in outlooks), how="vertical_relaxed"
    ).sort(
        ~c("is_urgent"),
        -c("yearly_gain") / c("cost"),
        -c("failure_probability"),
        "asset_id",
        nulls_last=True,
    )
    years = []
    for year in range(1, YEARS + 1):
        years.append(_within_budget(options.filter(years_ahead=year), np.inf if budget is None else budget))
        options = options.filter(~c("asset_id").is_in(years[-1].filter("is_funded")["asset_id"].implode()))
    rows = pl.concat(years)
    funded = rows.filter("is_funded").join(urgent, on="asset_id", how="left", maintain_order="left")
    return Programme(
        funded.with_row_index("rank", offset=1).with_columns(
            reason=_reason(), year=as_of.year + c("years_ahead")
        ),
        rows.filter(~c("is_funded")),
    )
