"""Marks the forecasts of feeders that seem to be changing.

A caution never says which way the forecast errs. A real trend makes it lag, but a run of luck makes it overshoot.
"""

import polars as pl

from feederlife.core.groups import FloatArray

# A feeder's own trend is remarked on if it is expected to move its share by this much in a year.
NOTABLE_SLOPE = 0.01
RISING, FALLING = (
    f"its failures seem to be {way}, so this forecast is less sure than most" for way in ("rising", "falling")
)
FOR_VERDICT = {"deteriorating": RISING, "improving": FALLING}


def cautions(feeders: pl.Series, slopes: FloatArray, findings: pl.DataFrame | None) -> pl.Series:
    """Each feeder's caution, or NULL. A finding outranks the forecast's own slope, and a recent one an older one."""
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
