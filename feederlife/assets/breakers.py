"""Each breaker's remaining life, from the fleet's wear, its own readings and its trips."""

from datetime import date

import numpy as np
import polars as pl

from feederlife.assets.contact_wear import contact_readings, present_wear, wear_evidence
from feederlife.assets.fleet_fits import VOLTAGE_DROP_CRITERIA, usable_fits, with_fit, years_between
from feederlife.assets.remaining_life import FIGURES, LAW, Outlook, remaining_life
from feederlife.assets.trips import trip_figures
from feederlife.core.results import MISSING_INPUT, OK, TOO_FEW, finite, quiet

# The Weibull parameters for a breaker whose readings are rising, but which has no usable fit or no known age. Shape 1
# is a constant hazard, so its own readings decide its remaining life.
AGELESS = dict(zip(LAW, (1.0, 40.0, 0.0, 1.0, 0.0)))

c = pl.col


def _life_under(units: pl.DataFrame, fits: pl.DataFrame, criterion: str, as_of: date) -> Outlook:
    """Estimates each breaker's remaining life, with `criterion` as the definition of failure.

    A breaker whose last reading is over the limit has no life left, and is left out of the failure curves.
    """
    multiple, today = VOLTAGE_DROP_CRITERIA.get(criterion, 1), pl.lit(as_of)
    rows = with_fit(units, usable_fits(fits, "breaker", criterion))
    is_ageless = c("is_climbing") & (
        c("shape").is_null() | c("installed_on").is_null() | (criterion == "failure")
    )
    follows_wear = is_ageless | (criterion != "failure")
    age = years_between(pl.coalesce(pl.when(follows_wear).then("renewed_on"), "installed_on"), today).clip(
        lower_bound=0
    )
    unseen = (
        pl.when(follows_wear, c("share").is_not_null())
        .then(years_between(c("inspected_on"), today).clip(lower_bound=0))
        .otherwise(0.0)
    )
    is_over = (c("share") > multiple).fill_null(False)
    rows = rows.with_columns(
        **{name: pl.when(is_ageless).then(value).otherwise(name) for name, value in AGELESS.items()},
        fit_category=pl.when(~is_ageless).then("fit_category"),
        slope=pl.when(follows_wear).then("slope"),
        known_age=age,
        age_years=pl.when(~is_over).then(age.fill_null(pl.when(is_ageless).then(unseen))),
        unseen_years=unseen,
        limit=np.log(multiple),
        is_over_limit=is_over,
        is_placeholder=False,
        has_fault=False,
        rating_error=0.0,
        basis=pl.when(is_over | is_ageless).then(pl.lit("voltage_drop")).otherwise(pl.lit(criterion)),
    )
    outlook = remaining_life(rows, wear_evidence)
    worn = (
        pl.when("is_over_limit").then(float("probability" in name)).otherwise(name).alias(name)
        for name in FIGURES
    )
    return outlook._replace(units=outlook.units.with_columns(*worn, age_years="known_age"))


@quiet
def breaker_remaining_life(
    units: pl.DataFrame, inspections: pl.DataFrame, fits: pl.DataFrame, as_of: date
) -> Outlook:
    """Estimates each breaker's remaining life, and adds its trip figures.

    Life ends when the contact voltage drop passes its limit. If the fleet has no usable fit for that, the fit to
    recorded failures is used instead. The column `basis` says which.
    """
    units = present_wear(units, contact_readings(units, inspections))
    criterion = "voltage_drop" if usable_fits(fits, "breaker", "voltage_drop").height else "failure"
    outlook, relaxed = (
        _life_under(units, fits, criterion, as_of),
        _life_under(units, fits, "voltage_drop_plus_25", as_of).units,
    )
    has_life, has_age = c("remaining_life_years").is_not_null(), c("age_years").is_not_null()
    rows = outlook.units.with_columns(
        remaining_life_plus_25_years=relaxed["remaining_life_years"],
        failure_probability_plus_25_1y=relaxed["failure_probability_1y"],
        basis=pl.when(has_life).then("basis"),
        status=pl.when(has_life)
        .then(pl.lit(OK))
        .when(has_age)
        .then(pl.lit(TOO_FEW))
        .otherwise(pl.lit(MISSING_INPUT)),
        reason=pl.when(has_life)
        .then(
            pl.when(c("fit_category").is_null(), ~c("is_over_limit")).then(
                pl.lit("the estimate is based only on the rise in this breaker's contact voltage drop")
            )
        )
        .when(has_age)
        .then(pl.lit("too few breakers have failed or passed their limit to fit a lifetime distribution"))
        .otherwise(pl.lit("the asset register gives no installed_on")),
    )
    trips = trip_figures(units, inspections, as_of)
    return outlook._replace(units=finite(rows.join(trips, on="asset_id", how="left", maintain_order="left")))
