"""Adds a caution to the forecasts of feeders whose failure rate seems to be changing.

A caution does not say whether the forecast is too high or too low. The forecast lags behind a real trend, but it
overreacts to a run of good or bad luck.
"""

import polars as pl

from feederlife.core.groups import FloatArray

# A feeder gets a caution if its share of the failures is expected to change by more than this fraction in a year.
NOTABLE_SLOPE = 0.01
RISING, FALLING = (
    f"its failures seem to be {way}, so this forecast is less certain than most"
    for way in ("rising", "falling")
)
FOR_VERDICT = {"deteriorating": RISING, "improving": FALLING}


def cautions(feeders: pl.Series, slopes: FloatArray, findings: pl.DataFrame | None) -> pl.Series:
    """Returns each feeder's caution, or NULL.

    A trend finding has priority over the forecast's own slope, and a `recent` finding over a `long_run` one.
    """
    slope = pl.lit(pl.Series(slopes))
    suspected = pl.select(
        pl.when(slope > NOTABLE_SLOPE).then(pl.lit(RISING)).when(slope < -NOTABLE_SLOPE).then(pl.lit(FALLING))
    ).to_series()
    if findings is None:
        return suspected
    found = findings.filter(pl.col("verdict").is_in(list(FOR_VERDICT)), level="feeder")
    latest = found.sort(pl.col("kind") == "recent").select("subject", "verdict")
    shown = {feeder: FOR_VERDICT[verdict] for feeder, verdict in latest.rows()}
    return feeders.replace_strict(shown, default=suspected, return_dtype=pl.String)
