"""Each breaker's remaining life, from contact wear under both limits and from its trips."""

from datetime import date

import numpy as np
import polars as pl

from feederlife.assets.fleet_fits import VOLTAGE_DROP_CRITERIA, aged, usable_fits, with_fit, years_between
from feederlife.assets.trips import trip_figures
from feederlife.core.results import MISSING_INPUT, OK, TOO_FEW, finite, quiet


def _life_under(
    units: pl.DataFrame, readings: pl.DataFrame, fits: pl.DataFrame, criterion: str, as_of: date
) -> pl.DataFrame:
    """Life conditional on age; none if the last reading is over the limit.

    A sound reading after a failed one means an overhaul, and the contacts' age starts again from it.
    """
    visit = pl.col("inspected_on")
    is_over = pl.col("voltage_drop_mv") > pl.col("voltage_drop_limit_mv") * VOLTAGE_DROP_CRITERIA.get(
        criterion, 1
    )
    history = readings.group_by("asset_id").agg(
        is_over_limit=visit.filter(is_over).max() == visit.max(),
        overhauled_on=visit.filter(visit > visit.filter(is_over).max()).min(),
    )
    rows = units.join(history, on="asset_id", how="left", maintain_order="left")
    since = (
        pl.coalesce("overhauled_on", "installed_on")
        if criterion in VOLTAGE_DROP_CRITERIA
        else pl.col("installed_on")
    )
    rows = with_fit(rows, usable_fits(fits, "breaker", criterion)).with_columns(
        pl.col("is_over_limit").fill_null(False),
        age_years=years_between(since, pl.lit(as_of)).clip(lower_bound=0),
    )
    life, is_worn = aged(rows), rows["is_over_limit"].to_numpy()
    return rows.with_columns(
        remaining_life_years=np.where(is_worn, 0, life.mean_remaining_life()),
        failure_probability_1y=np.where(is_worn, 1, life.failure_probability(1)),
    )


@quiet
def breaker_remaining_life(
    units: pl.DataFrame, inspections: pl.DataFrame, fits: pl.DataFrame, as_of: date
) -> pl.DataFrame:
    """Where the fleet has no fit to voltage drop, its recorded failures are the `basis`."""
    readings = inspections.drop_nulls("voltage_drop_mv").join(
        units.select("asset_id", "voltage_drop_limit_mv"), on="asset_id"
    )
    criterion = "voltage_drop" if usable_fits(fits, "breaker", "voltage_drop").height else "failure"
    relaxed = _life_under(units, readings, fits, "voltage_drop_plus_25", as_of)
    latest = readings.sort("inspected_on", "voltage_drop_mv").unique("asset_id", keep="last")
    rows = finite(
        _life_under(units, readings, fits, criterion, as_of)
        .with_columns(
            remaining_life_plus_25_years=relaxed["remaining_life_years"],
            failure_probability_plus_25_1y=relaxed["failure_probability_1y"],
        )
        .join(
            latest.select("asset_id", "inspected_on", "voltage_drop_mv"),
            on="asset_id",
            how="left",
            maintain_order="left",
        )
        .join(trip_figures(units, inspections, as_of), on="asset_id", how="left", maintain_order="left")
    )
    has_life, has_age = pl.col("remaining_life_years").is_not_null(), pl.col("age_years").is_not_null()
    return rows.with_columns(
        basis=pl.when("is_over_limit").then(pl.lit("voltage_drop")).when(has_life).then(pl.lit(criterion)),
        status=pl.when(has_life)
        .then(pl.lit(OK))
        .when(has_age)
        .then(pl.lit(TOO_FEW))
        .otherwise(pl.lit(MISSING_INPUT)),
        reason=pl.when(has_life)
        .then(None)
        .when(has_age)
        .then(pl.lit("too few breakers have failed or passed their limit to fit a life"))
        .otherwise(pl.lit("the asset register gives no installed_on")),
    )
