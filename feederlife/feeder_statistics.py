"""Trends and fits for the subjects of one level."""

import polars as pl

from feederlife import levels
from feederlife.fitting import fit_samples
from feederlife.growth import fit_growth
from feederlife.outage_log import Fleet
from feederlife.results import OK
from feederlife.trends import run_trend_tests


def trends_and_growth(fleet: Fleet, failures: pl.DataFrame, level: str) -> tuple[pl.DataFrame, pl.DataFrame]:
    observed = levels.failure_times(fleet, failures, level)
    return run_trend_tests(*observed), fit_growth(*observed)


def level_fits(fleet: Fleet, failures: pl.DataFrame, level: str, variable: str) -> pl.DataFrame:
    rows = fit_samples(*levels.samples(fleet, failures, level, variable), least_squares=True)
    return rows.with_columns(variable=pl.lit(variable))


def with_renewal(gap_fits: pl.DataFrame, trends: pl.DataFrame) -> pl.DataFrame:
    """A fit to gaps assumes that they are alike and independent; a trend or a correlation says they are not."""
    verdicts = (
        trends.filter(pl.col("test").is_in(["lewis_robinson", "serial_correlation"]), pl.col("status") == OK)
        .group_by("level", "subject")
        .agg(is_renewal=pl.col("verdict").is_in(["no_trend", "independent"]).all())
    )
    return gap_fits.drop("is_renewal").join(
        verdicts, on=["level", "subject"], how="left", maintain_order="left"
    )
