"""Lifetimes from the asset register and inspections, and their fits by type, category and criterion."""

from datetime import date

import polars as pl

from feederlife.assets import DAYS_PER_YEAR
from feederlife.assets.lifetimes import AgedUnits, fit_lifetimes
from feederlife.core.results import MISSING_INPUT, OK

FLEET = ("asset_type", "criterion")
# The contact voltage drop that counts as a breaker's failure, as a multiple of its limit.
VOLTAGE_DROP_CRITERIA = {"voltage_drop": 1.0, "voltage_drop_plus_25": 1.25}
# A fit on fewer failures is published, with its wide bounds, but no asset's life rests on it.
MIN_FAILURES_TO_USE = 5
CATEGORIES = {
    "line_type": pl.col("line_type"),
    "voltage": pl.format("{} kV", pl.col("voltage_kv").cast(pl.String).str.strip_suffix(".0")),
}


def years_between(earlier: pl.Expr, later: pl.Expr) -> pl.Expr:
    return (later - earlier).dt.total_days() / DAYS_PER_YEAR


def in_service(assets: pl.DataFrame, asset_type: str) -> pl.DataFrame:
    return assets.filter(
        pl.col("asset_type") == asset_type, pl.col("failed_on").is_null(), pl.col("retired_on").is_null()
    )


def lifetimes(assets: pl.DataFrame, inspections: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """Age, failed and entry under each criterion. A unit retired without failing is a suspension."""
    left = pl.min_horizontal("failed_on", "retired_on").fill_null(as_of)
    records = [
        assets.with_columns(criterion=pl.lit("failure"), last_seen=left, failed=pl.col("failed_on") == left)
    ]
    readings = inspections.drop_nulls("voltage_drop_mv").join(
        assets.filter(pl.col("asset_type") == "breaker").drop_nulls("voltage_drop_limit_mv"), on="asset_id"
    )
    for criterion, multiple in VOLTAGE_DROP_CRITERIA.items():
        is_over = pl.col("voltage_drop_mv") > pl.col("voltage_drop_limit_mv") * multiple
        # A breaker is known to be sound only up to its last reading.
        seen = readings.group_by("asset_id").agg(
            last_seen=pl.col("inspected_on").filter(is_over).min().fill_null(pl.col("inspected_on").max()),
            failed=is_over.any(),
        )
        records.append(assets.join(seen, on="asset_id").with_columns(criterion=pl.lit(criterion)))
    installed = pl.col("installed_on")
    return (
        pl.concat(records, how="diagonal")
        .select(
            *FLEET,
            "asset_id",
            pl.col("failed").fill_null(False),
            # A failure on the day of installation is placed at midday.
            age=years_between(installed, pl.col("last_seen")).clip(lower_bound=0.5 / DAYS_PER_YEAR),
            entry=years_between(installed, pl.col("observed_from")).clip(lower_bound=0).fill_null(0),
            **CATEGORIES,
        )
        .filter(pl.col("entry") <= pl.col("age"))
        .sort(*FLEET, "asset_id")
    )


def lifetime_fits(lives: pl.DataFrame, min_category_failures: int) -> pl.DataFrame:
    """A category with too few failures, or no fit of its own, shows its fleet's."""
    grouped = pl.concat(
        lives.with_columns(category=category).drop_nulls("category")
        for category in [pl.lit("all"), *map(pl.col, CATEGORIES)]
    )
    fits = fit_lifetimes(grouped, age="age", failed="failed", entry="entry", by=[*FLEET, "category"])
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


def usable_fits(fits: pl.DataFrame, asset_type: str, criterion: str) -> pl.DataFrame:
    return fits.filter(
        pl.col("failures") >= MIN_FAILURES_TO_USE,
        asset_type=asset_type,
        criterion=criterion,
        method="mle",
        status=OK,
        is_borrowed=False,
    )


def with_fit(units: pl.DataFrame, fits: pl.DataFrame) -> pl.DataFrame:
    """Adds the `fit_category`, `shape` and `scale` that apply: by line type, else voltage, else the fleet."""
    fitted = fits["category"].implode()
    choices = (
        pl.when(category.is_in(fitted)).then(category) for category in (*CATEGORIES.values(), pl.lit("all"))
    )
    return units.with_columns(fit_category=pl.coalesce(choices)).join(
        fits.select("shape", "scale", fit_category="category"),
        on="fit_category",
        how="left",
        maintain_order="left",
    )


def aged(units: pl.DataFrame) -> AgedUnits:
    return AgedUnits(*(units[name].to_numpy() for name in ("age_years", "shape", "scale")))
