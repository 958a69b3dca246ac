"""Major event days by the 2.5 beta method of IEEE 1366."""

import numpy as np
import polars as pl

from feederlife.core.groups import FloatArray
from feederlife.core.results import MISSING_INPUT, OK, finite, quiet
from feederlife.core.window import Window
from feederlife.indices.options import SCOPES

HISTORY_YEARS = 5


def daily_sums(rows: pl.DataFrame, days: int) -> FloatArray:
    """For each day, the unplanned customer-minutes, and the interruptions with and without that figure."""
    counted = rows.filter(pl.col("tier") <= SCOPES["unplanned"], ~pl.col("is_momentary"))
    minutes = counted.select(
        pl.when(pl.col("customers_served").is_not_null()).then("customer_minutes")
    ).to_series()
    weights = minutes.fill_null(0), minutes.is_not_null(), minutes.is_null()
    day = counted["day"].to_numpy()
    return np.array([np.bincount(day, weight.cast(pl.Float64).to_numpy(), days) for weight in weights])


def major_event_days(daily: pl.DataFrame, *, beta_multiple: float = 2.5) -> pl.DataFrame:
    """Adds `threshold_minutes` and `is_major_event_day`, by the 2.5 beta method of IEEE 1366.

    A year's threshold is exp(alpha + 2.5 beta), where alpha and beta are the mean and sample deviation of the logs
    of the non-zero days in up to five previous calendar years.

    Args:
        daily: One row for each day, with `day` and `saidi_minutes`.
        beta_multiple: The 2.5 of the formula.

    Example:
        >>> days = pl.date_range(date(2023, 1, 1), date(2024, 1, 1), eager=True)
        >>> daily = pl.DataFrame({"day": days, "saidi_minutes": [1, 2, 3, 4, 5] * 73 + [60]})
        >>> major_event_days(daily).filter("is_major_event_day")["day"].item()
        datetime.date(2024, 1, 1)
    """
    year = pl.col("day").dt.year()
    thresholds = []
    for current in daily.select(year.unique()).to_series():
        history = daily.filter(
            year.is_between(current - HISTORY_YEARS, current - 1), pl.col("saidi_minutes") > 0
        )
        logs = np.log(history.sort("day")["saidi_minutes"].to_numpy())
        alpha, beta = (logs.mean(), logs.std(ddof=1)) if len(logs) > 1 else (np.nan, np.nan)
        thresholds.append((current, len(logs), alpha, beta, np.exp(alpha + beta_multiple * beta)))
    schema = {"year": pl.Int32, "threshold_days": pl.Int64} | dict.fromkeys(
        ("alpha", "beta", "threshold_minutes"), pl.Float64
    )
    by_year = finite(pl.DataFrame(thresholds, schema=schema, orient="row"))
    return (
        daily.with_columns(year=year)
        .join(by_year, on="year", how="left", maintain_order="left")
        .with_columns(
            is_major_event_day=(pl.col("saidi_minutes") > pl.col("threshold_minutes")).fill_null(False)
        )
        .drop("year")
    )


@quiet
def daily_saidi(
    window: Window, sums: FloatArray, customers: FloatArray, beta_multiple: float
) -> pl.DataFrame:
    minutes, measured, unmeasured = sums
    saidi = np.where((measured == 0) & (unmeasured > 0), np.nan, minutes / customers)
    daily = pl.DataFrame(
        {
            "day": pl.date_range(window.first_day, window.as_of, eager=True),
            "saidi_minutes": saidi,
            "customers_served": np.where(customers > 0, customers, np.nan),
            "unmeasured_interruptions": unmeasured.astype(np.int64),
        }
    )
    status = pl.when(pl.col("saidi_minutes").is_null()).then(pl.lit(MISSING_INPUT)).otherwise(pl.lit(OK))
    return major_event_days(finite(daily).with_columns(status=status), beta_multiple=beta_multiple)
