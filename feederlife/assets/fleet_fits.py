"""Lifetimes from the asset register and inspections, and their fits by type, category and criterion."""

from datetime import date

import numpy as np
import polars as pl

from feederlife.assets import DAYS_PER_YEAR
from feederlife.assets.contact_wear import contact_readings
from feederlife.assets.interval_fit import Lives, fit_intervals
from feederlife.assets.lifetimes import MIN_FAILURES, UNSUPPORTED, AgedUnits, fit_lifetimes
from feederlife.assets.remaining_life import LAW
from feederlife.core.bounds import Z
from feederlife.core.results import MISSING_INPUT, OK

FLEET = ("asset_type", "criterion")
# The contact voltage drop that counts as a breaker's failure, as a multiple of its limit.
VOLTAGE_DROP_CRITERIA = {"voltage_drop": 1.0, "voltage_drop_plus_25": 1.25}
# A fit on fewer failures is published, with its wide bounds, but no asset's life rests on it.
MIN_FAILURES_TO_USE = 5
# A fit with a longer mean life is rejected. No real fleet lives so long, so failures are too few or are missing.
LONGEST_MEAN_LIFE_YEARS = 150
CATEGORIES = {
    "line_type": pl.col("line_type"),
    "voltage": pl.format("{} kV", pl.col("voltage_kv").cast(pl.String).str.strip_suffix(".0")),
}


def years_between(earlier: pl.Expr, later: pl.Expr) -> pl.Expr:
    return (later - earlier).dt.total_days() / DAYS_PER_YEAR


def last_in_service(as_of: date) -> pl.Expr:
    """The day on which an asset failed or was retired, or `as_of` if it is still in service.

    It is NULL if the asset left service on an unknown day.
    """
    return pl.min_horizontal("failed_on", "retired_on").fill_null(
        pl.when(pl.col("is_in_service").fill_null(True)).then(as_of)
    )


def in_service(assets: pl.DataFrame, asset_type: str) -> pl.DataFrame:
    return assets.filter(
        pl.col("asset_type") == asset_type,
        pl.col("failed_on").is_null(),
        pl.col("retired_on").is_null(),
        pl.col("is_in_service").fill_null(True),
    )


def _worn_out(assets: pl.DataFrame, readings: pl.DataFrame, criterion: str) -> pl.DataFrame:
    """The life of each breaker's original contacts, before any overhaul.

    `sound_on` is the last day on which they were within the limit. `last_seen` is the first reading over the limit if
    they `failed`, and otherwise the last reading.
    """
    visit, is_over = pl.col("inspected_on"), pl.col("share") > VOLTAGE_DROP_CRITERIA[criterion]
    seen = (
        readings.filter(pl.col("share").is_not_null(), overhauls=0)
        .filter(is_over.cum_sum().shift(fill_value=0).over("asset_id") == 0)
        .group_by("asset_id")
        .agg(
            first_seen=visit.min(),
            last_seen=visit.max(),
            sound_on=visit.filter(~is_over).max(),
            failed=is_over.any(),
        )
    )
    # If records began after installation, worn breakers may be missing from them. Such a breaker therefore counts only
    # from its first reading, and only if that reading was within the limit.
    is_late = (pl.col("observed_from") > pl.col("installed_on")).fill_null(False)
    return (
        assets.join(seen, on="asset_id")
        .filter(~is_late | pl.col("sound_on").is_not_null())
        .with_columns(
            pl.col("sound_on").fill_null(pl.col("installed_on")),
            observed_from=pl.when(is_late).then("first_seen"),
            criterion=pl.lit(criterion),
        )
    )


def lifetimes(assets: pl.DataFrame, inspections: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """Each asset's `age`, `failed` and `entry` (its age when records began), under each criterion of failure.

    An asset that was retired without failing is a suspension, that is, a right-censored life.
    """
    left = last_in_service(as_of)
    readings = contact_readings(assets.filter(asset_type="breaker"), inspections)
    records = [
        assets.with_columns(
            criterion=pl.lit("failure"), last_seen=left, sound_on=left, failed=pl.col("failed_on") == left
        ),
        *(_worn_out(assets, readings, criterion) for criterion in VOLTAGE_DROP_CRITERIA),
    ]
    installed = pl.col("installed_on")
    return (
        pl.concat(records, how="diagonal")
        .select(
            *FLEET,
            "asset_id",
            pl.col("failed").fill_null(False),
            # A failure on the day of installation is placed at midday.
            age=years_between(installed, pl.col("last_seen")).clip(lower_bound=0.5 / DAYS_PER_YEAR),
            sound_age=years_between(installed, pl.col("sound_on")).clip(lower_bound=0.5 / DAYS_PER_YEAR),
            entry=years_between(installed, pl.col("observed_from")).clip(lower_bound=0).fill_null(0),
            **CATEGORIES,
        )
        .filter(pl.col("entry") <= pl.col("age"))
        .sort(*FLEET, "asset_id")
    )


def as_intervals(lives: pl.DataFrame) -> Lives:
    return Lives(
        lives["sound_age"].to_numpy(),
        np.where(lives["failed"], lives["age"], np.inf),
        lives["entry"].to_numpy(),
    )


def _fits(grouped: pl.DataFrame) -> pl.DataFrame:
    """Fits each group's lifetimes by each method.

    A voltage drop passes its limit at an unknown time between two readings. Maximum likelihood treats that as interval
    censoring, and rank regression uses the later reading.
    """
    key = [*FLEET, "category"]
    fits = fit_lifetimes(grouped, age="age", failed="failed", entry="entry", by=key)
    rows = []
    for row in fits.to_dicts():
        counted = {name: row[name] for name in (*key, "method", "failures", "suspensions")}
        if row["method"] == "mle" and row["criterion"] != "failure" and row["failures"] >= MIN_FAILURES:
            lives = grouped.filter(**{name: row[name] for name in key})
            row = counted | {"status": OK} | fit_intervals(as_intervals(lives))
        rows.append(
            counted | UNSUPPORTED if (row.get("mean_life_years") or 0) > LONGEST_MEAN_LIFE_YEARS else row
        )
    return pl.DataFrame(rows, schema=fits.schema)


def lifetime_fits(lives: pl.DataFrame, min_category_failures: int) -> pl.DataFrame:
    """Fits Weibull distributions to the lives of each type of asset: as a whole, by line type and by voltage.

    A line type or voltage with fewer than `min_category_failures` failures, or whose own fit fails, gets the fit of the
    whole type if there is one. Its rows are then marked `is_borrowed`.
    """
    fits = _fits(
        pl.concat(
            lives.with_columns(category=category).drop_nulls("category")
            for category in [pl.lit("all"), *map(pl.col, CATEGORIES)]
        )
    )
    is_small = (pl.col("failures") < min_category_failures) | (pl.col("status") != OK)
    key, own = [*FLEET, "method"], ["category", "failures", "suspensions"]
    fleets = fits.filter(pl.col("category") == "all", pl.col("status") == OK).drop(own)
    borrowed = fits.filter(pl.col("category") != "all", is_small).select(*key, *own).join(fleets, on=key)
    note = pl.lit("too few failures in this category: the whole fleet's fit is shown")
    kept = fits.join(borrowed, on=[*key, "category"], how="anti")
    rows = [kept.with_columns(is_borrowed=False), borrowed.with_columns(is_borrowed=True, reason=note)]
    for asset_type in {"transformer", "breaker"} - set(lives["asset_type"]):
        absent = {"asset_type": asset_type, "criterion": "failure", "category": "all", "method": "mle"}
        reason = f"the asset register has no {asset_type} with installed_on"
        rows.append(
            pl.DataFrame([absent | {"is_borrowed": False, "status": MISSING_INPUT, "reason": reason}])
        )
    return pl.concat(rows, how="diagonal_relaxed").sort(*key, "category")


def usable_fits(
    fits: pl.DataFrame, asset_type: str, criterion: str, fewest: int = MIN_FAILURES_TO_USE
) -> pl.DataFrame:
    return fits.filter(
        pl.col("failures") >= fewest,
        asset_type=asset_type,
        criterion=criterion,
        method="mle",
        status=OK,
        is_borrowed=False,
    )


def with_fit(units: pl.DataFrame, fits: pl.DataFrame) -> pl.DataFrame:
    """Adds each unit's `fit_category` and Weibull parameters (the columns in LAW).

    The fit for its line type is preferred, then the fit for its voltage, and then the whole fleet's.
    """
    fitted = fits["category"].implode()
    choices = (
        pl.when(category.is_in(fitted)).then(category) for category in (*CATEGORIES.values(), pl.lit("all"))
    )
    errors = {
        f"{name}_error": (pl.col(f"{name}_upper") / pl.col(name)).log() / Z for name in ("shape", "scale")
    }
    return units.with_columns(fit_category=pl.coalesce(choices)).join(
        fits.with_columns(**errors).select(*LAW, fit_category="category"),
        on="fit_category",
        how="left",
        maintain_order="left",
    )


def aged(units: pl.DataFrame) -> AgedUnits:
    return AgedUnits(*(units[name].to_numpy() for name in ("age_years", "shape", "scale")))
