"""Reliability mathematics on Polars frames. What `__all__` does not list is private."""

from feederlife.assets.gas_faults import diagnose_gases
from feederlife.assets.inspection import InspectionModel, maintained_life
from feederlife.assets.lifetimes import fit_lifetimes
from feederlife.assets.transformer_model import TransformerModel, thesis_formula_life
from feederlife.core.markov import MarkovChain, discrete_remaining_life
from feederlife.distributions.fitting import fit_distributions
from feederlife.indices.major_events import major_event_days
from feederlife.network.load_points import network_reliability
from feederlife.outage_frames import failure_forecasts, feeder_reliability, forecast_backtests, trend_findings
from feederlife.statistics.bartlett import exponential_tests
from feederlife.statistics.curves import reliability_curves
from feederlife.statistics.growth import growth_models
from feederlife.statistics.polynomial import failure_rate_model
from feederlife.statistics.trends import trend_tests

__all__ = [
    "InspectionModel",
    "MarkovChain",
    "TransformerModel",
    "diagnose_gases",
    "discrete_remaining_life",
    "exponential_tests",
    "failure_forecasts",
    "failure_rate_model",
    "feeder_reliability",
    "fit_distributions",
    "fit_lifetimes",
    "forecast_backtests",
    "growth_models",
    "maintained_life",
    "major_event_days",
    "network_reliability",
    "reliability_curves",
    "thesis_formula_life",
    "trend_findings",
    "trend_tests",
]
