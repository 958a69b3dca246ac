"""Failure forecasts for every feeder, and the rolling-origin backtest that scores them."""

from typing import Any

import numpy as np
import polars as pl
from scipy import special, stats

from feederlife.core.groups import HOURS_PER_YEAR, FloatArray
from feederlife.core.results import TOO_FEW, Obstacle, judged, quiet, stacked
from feederlife.forecasting.pooling import BLOCK_DAYS, Blocks, features, pool
from feederlife.log.outage_log import Fleet

HORIZON_DAYS = (30, 90, 365)
BACKTEST_BLOCKS = 3
MAX_ORIGINS = 12
TAIL = 0.05
TREND_SOURCES = pl.Series(["none", "fleet", "feeder"])
FIGURES: dict[str, Any] = {
    "expected_failures": pl.Float64,
    **dict.fromkeys(("lower_90", "upper_90"), pl.Int64),
    **dict.fromkeys(("probability_no_failure", "own_weight", "dispersion"), pl.Float64),
    "trend_source": pl.String,
}
BACKTEST_COLUMNS: dict[str, Any] = {
    "model": pl.String,
    "origin": pl.Date,
    **dict.fromkeys(("horizon_days", "feeders", "failures"), pl.Int64),
    **dict.fromkeys(("mean_squared_error", "coverage_90", "expected_failures"), pl.Float64),
}


def _negative_binomial(mean: FloatArray, variance: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Size and probability for these moments. A variance equal to the mean gives the Poisson limit."""
    probability = np.minimum(np.nan_to_num(mean / variance, nan=1.0), 1 - 1e-8)
    return np.maximum(mean, 1e-12) * probability / (1 - probability), probability


@quiet
def failure_forecasts(fleet: Fleet, blocks: Blocks) -> pl.DataFrame:
    has_failures = blocks.counts.any()
    model = pool(blocks, features(fleet.feeders)) if has_failures else None
    no_history = Obstacle(
        np.full(len(fleet), not has_failures), TOO_FEW, "no feeder has failed in the window"
    )
    horizons = []
    for days in HORIZON_DAYS:
        figures: dict[str, object] = {
            name: pl.Series([None] * len(fleet), dtype=dtype) for name, dtype in FIGURES.items()
        }
        if model:
            mean, variance = model.predict(days * 24 / HOURS_PER_YEAR)
            counts = stats.nbinom(*_negative_binomial(mean, variance))
            figures = {
                "expected_failures": mean,
                "lower_90": counts.ppf(TAIL).astype(np.int64),
                "upper_90": counts.ppf(1 - TAIL).astype(np.int64),
                "probability_no_failure": counts.pmf(0),
                "own_weight": model.own_weight,
                "dispersion": np.full(len(fleet), model.dispersion),
                "trend_source": TREND_SOURCES.gather(model.trend_source),
            }
        facts = {"feeder": fleet.feeders["feeder"], "horizon_days": np.full(len(fleet), days)}
        horizons.append(judged(facts, figures, no_history))
    return stacked(horizons).sort("feeder", "horizon_days")


def _score(actual: FloatArray, mean: FloatArray, variance: FloatArray) -> dict[str, float]:
    size, probability = _negative_binomial(mean, variance)
    at_most = special.betainc(size, actual + 1, probability)
    below = np.where(actual > 0, special.betainc(size, np.maximum(actual, 1), probability), 0)
    return {
        "mean_squared_error": float(np.mean((actual - mean) ** 2)),
        "coverage_90": float(np.mean((at_most >= TAIL) & (below < 1 - TAIL))),
        "expected_failures": float(mean.sum()),
    }


@quiet
def forecast_backtests(fleet: Fleet, blocks: Blocks) -> pl.DataFrame:
    """Refits at each origin on what came before it, and scores the 90 days after it against two baselines."""
    size, design, rows = blocks.counts.shape[1], features(fleet.feeders), []
    for origin in range(size - BACKTEST_BLOCKS, BACKTEST_BLOCKS, -BACKTEST_BLOCKS)[:MAX_ORIGINS]:
        past, future = blocks.span(0, origin), blocks.span(origin, origin + BACKTEST_BLOCKS)
        n, years, ahead = past.counts.sum(axis=1), past.years.sum(axis=1), future.years.sum(axis=1)
        if not n.any():
            continue
        scored, actual = years > 0, future.counts.sum(axis=1)
        own, fleet_mean = n / years * ahead, n.sum() / years.sum() * ahead
        predictions = {
            "pooled": pool(past, design).predict(ahead),
            "own_rate": (own, own),
            "fleet_mean": (fleet_mean, fleet_mean),
        }
        for model, (mean, variance) in predictions.items():
            facts = {
                "model": model,
                "origin": fleet.window.day(fleet.window.days - (size - origin) * BLOCK_DAYS),
                "horizon_days": BACKTEST_BLOCKS * BLOCK_DAYS,
                "feeders": int(scored.sum()),
                "failures": int(actual[scored].sum()),
            }
            rows.append(facts | _score(actual[scored], mean[scored], variance[scored]))
    return pl.DataFrame(rows[::-1], schema=BACKTEST_COLUMNS)
