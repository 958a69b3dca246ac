"""Trends and fits for the subjects of one level."""

from collections.abc import Sequence

import polars as pl

from feederlife.core.results import OK, stacked
from feederlife.distributions.fitting import fit_samples
from feederlife.log import subjects
from feederlife.log.outage_log import Fleet
from feederlife.statistics.growth import fit_growth
from feederlife.statistics.trends import run_trend_tests


def trends_and_growth(
    fleet: Fleet, failures: pl.DataFrame, levels: Sequence[str]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The trend tests, without q-values, and the power-law fits."""
    observed = [subjects.failure_times(fleet, failures, level) for level in levels]
    return stacked([run_trend_tests(*each) for each in observed]), stacked(
        [fit_growth(*each) for each in observed]
    )


def level_fits(fleet: Fleet, failures: pl.DataFrame, level: str, variable: str) -> pl.DataFrame:
    rows = fit_samples(*subjects.samples(fleet, failures, level, variable), least_squares=True)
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
