from datetime import date

import numpy as np
import polars as pl
import pytest

from feederlife.core.window import Window
from feederlife.forecasting.forecasts import failure_forecasts, forecast_backtests
from feederlife.forecasting.pooling import BLOCK_YEARS, Blocks
from tests.support.logs import fleet_of
from tests.support.shared import one

BLOCKS, FEEDERS = 48, 2000
WINDOW = Window(date(2020, 1, 1), date(2023, 12, 10), "UTC")


def simulated(seed, clustering=1, drift=0.0):
    """A fleet, its counts, and the counts of the 90 days after. Failures come `clustering` at a time."""
    random = np.random.default_rng(seed)
    length = random.uniform(2, 40, FEEDERS)
    rates = 0.15 * length * random.gamma(3, 1 / 3, FEEDERS)
    expected = rates[:, None] * BLOCK_YEARS * (1 + drift * np.linspace(-0.5, 0.56, BLOCKS + 3))
    counts = clustering * random.poisson(expected / clustering).astype(float)
    fleet = fleet_of([f"F{n:04}" for n in range(FEEDERS)], WINDOW, length_km=length)
    return (
        fleet,
        Blocks(counts[:, :BLOCKS], np.full((FEEDERS, BLOCKS), BLOCK_YEARS)),
        counts[:, BLOCKS:].sum(axis=1),
    )


@pytest.mark.parametrize(("clustering", "drift"), [(1, 0), (3, 0), (1, 0.8)])
def test_forecasts_are_unbiased_and_their_intervals_cover(clustering, drift):
    fleet, blocks, actual = simulated(1, clustering, drift)
    rows = failure_forecasts(fleet, blocks).filter(horizon_days=90)
    assert rows["expected_failures"].sum() == pytest.approx(actual.sum(), rel=0.1)
    assert rows["dispersion"][0] == pytest.approx(clustering, rel=0.05)
    assert ((rows["lower_90"] <= actual) & (rows["upper_90"] >= actual)).mean() >= 0.9
    assert (rows["trend_source"] != "none").mean() == pytest.approx(float(drift > 0), abs=0.01)
    if clustering == 1:
        assert rows["probability_no_failure"].mean() == pytest.approx((actual == 0).mean(), abs=0.03)


def test_a_feeder_that_never_failed_is_forecast_from_its_length():
    fleet, blocks, _ = simulated(2)
    rows = failure_forecasts(fleet, blocks).filter(horizon_days=365).with_columns(fleet.feeders["length_km"])
    spotless = rows.filter(blocks.counts.sum(axis=1) == 0).sort("length_km")["expected_failures"]
    assert len(spotless) > 10 and spotless.min() > 0 and spotless.is_sorted()


def test_a_backtest_sees_nothing_after_its_origin():
    fleet, blocks, _ = simulated(3)
    before = forecast_backtests(fleet, blocks)
    blocks.counts[:, -3:] += 5
    after = forecast_backtests(fleet, blocks)
    assert after["expected_failures"].to_list() == before["expected_failures"].to_list()
    last = before.filter(pl.col("origin") == pl.col("origin").max())
    own_rate = blocks.counts[:, :-3].mean(axis=1) * 3
    assert one(last, model="own_rate")["mean_squared_error"] == pytest.approx(
        np.mean((blocks.counts[:, -3:].sum(axis=1) - 15 - own_rate) ** 2)
    )
    errors = dict(before.group_by("model").agg(pl.col("mean_squared_error").mean()).rows())
    assert errors["pooled"] < min(errors["own_rate"], errors["fleet_mean"])


def test_without_any_failure_there_is_no_forecast():
    fleet, blocks, _ = simulated(4)
    blocks.counts[:] = 0
    assert set(failure_forecasts(fleet, blocks).select("status", "expected_failures").rows()) == {
        ("too_few", None)
    }
