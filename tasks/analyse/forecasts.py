"""Failure forecasts, their backtests, and the spread of the feeders' failure rates."""

import polars as pl

from feederlife.forecasting.forecasts import failure_forecasts, forecast_backtests
from feederlife.forecasting.pooling import Blocks
from feederlife.statistics.polynomial import failure_rate_model
from tasks.analyse.analysis import Analysis, Given, Tables


def forecast_failures(given: Given) -> Tables:
    blocks = Blocks.count(given.fleet, given.failures("started_at"))
    rates = given.tables.read("feeder_reliability").filter(period="all")["failures_per_year"].to_numpy()
    degrees = range(1, given.settings.statistics.polynomial_degree + 1)
    return {
        "failure_forecasts": failure_forecasts(given.fleet, blocks),
        "forecast_backtests": forecast_backtests(given.fleet, blocks),
        "failure_rate_models": pl.concat(failure_rate_model(rates, degree=degree) for degree in degrees),
    }


FORECASTS = Analysis(
    "Forecast failures",
    forecast_failures,
    returns=("failure_forecasts", "forecast_backtests", "failure_rate_models"),
    reads=("failures", "feeder_reliability"),
)
