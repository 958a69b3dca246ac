"""What outages cost the utility in sales, and its customers in losses. The two are never added here."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from feederlife.core.damage import Curves, by_sector, cost_per_kw
from feederlife.indices.breakdown import totals
from feederlife.log.outage_log import UNSPECIFIED, Fleet

c = pl.col


@dataclass(frozen=True)
class Prices:
    tariff: float | None
    band_tariffs: Mapping[str, float]
    curves: Curves

    def __bool__(self) -> bool:
        return self.tariff is not None or bool(self.band_tariffs or self.curves)

    def tariffs(self, bands: pl.Series) -> pl.Series:
        own = {band.lower(): tariff for band, tariff in self.band_tariffs.items()}
        return bands.str.to_lowercase().replace_strict(own, default=self.tariff, return_dtype=pl.Float64)


def priced(rows: pl.DataFrame, fleet: Fleet, prices: Prices) -> pl.DataFrame:
    """Adds `energy_kwh`, `lost_sales` and `customer_losses` to rows of `interruptions`."""
    hours, code = rows["minutes"].to_numpy() / 60, rows["code"]
    per_kw = by_sector(
        fleet.feeders["sector"].gather(code), prices.curves, lambda curve: cost_per_kw(curve, hours)
    )
    energy = c("kw") * c("minutes") / 60
    return rows.with_columns(
        energy_kwh=energy,
        lost_sales=energy * prices.tariffs(fleet.feeders["service_band"]).gather(code),
        customer_losses=c("kw") * pl.Series(per_kw, nan_to_null=True),
    )


def interruption_costs(rows: pl.DataFrame, fleet: Fleet, prices: Prices) -> pl.DataFrame:
    """Returns the table `interruption_costs`, from rows that `priced` has given their costs."""
    key = ("feeder", "year", "outage_class", "cause_category", "cause")
    amounts = ("energy_kwh", "lost_sales", "customer_losses")
    each = rows.select(
        "feeder",
        "outage_class",
        "cause_category",
        *amounts,
        c("cause").fill_null(UNSPECIFIED),
        year=pl.lit(pl.Series(fleet.window.year_of(rows["day"].to_numpy()))),
        outages="is_first_step",
        estimated=c("customer_minutes_lower").is_not_null(),
        open="is_open",
        unpriced_outages=c("energy_kwh").is_null(),
    )
    return (
        totals(each, key, ("outages", "unpriced_outages", "estimated", "open", *amounts))
        .with_columns(
            reason=pl.when(c("energy_kwh").is_null())
            .then(pl.lit("a cost needs durations, and load_kw or average_load_kw"))
            .when(c("unpriced_outages") > 0)
            .then(pl.lit("some loads or ends are unknown, so figures are lower bounds"))
            .when(c("customer_losses").is_null(), bool(prices.curves))
            .then(pl.lit("money.damage_curves has no curve for the feeder's sector, and no default curve"))
            .when(c("lost_sales").is_null(), bool(prices.band_tariffs))
            .then(pl.lit("the feeder's service band has no tariff, and tariff_per_kwh is not set"))
            .when(c("open") > 0)
            .then(pl.lit("some outages are still going on, so these are the costs so far"))
            .when(c("estimated") > 0)
            .then(pl.lit("some ends or customer counts are estimated"))
        )
        .drop("estimated", "open")
    )
