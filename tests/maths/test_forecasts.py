from datetime import date

import numpy as np
import polars as pl
import pytest
from scipy import stats

from benchmarks import changing_feeders, weather
from feederlife.core.window import Window
from feederlife.forecasting.cautions import FALLING, RISING, cautions
from feederlife.forecasting.forecasts import Forecaster
from feederlife.forecasting.pooling import BLOCK_YEARS, Blocks, features, pool
from tests.support.logs import fleet_of
from tests.support.shared import one

BLOCKS, FEEDERS = 48, 2000
WINDOW = Window(date(2020, 1, 1), date(2023, 12, 10), "UTC")


def failure_forecasts(fleet, blocks):
    return Forecaster(fleet, blocks).forecasts()


def forecast_backtests(fleet, blocks):
    return Forecaster(fleet, blocks).backtests()


def simulated(seed, clustering=1, drift=0.0):
    """A fleet, its counts, and the counts of the 90 days after. `clustering` is their variance over their mean."""
    random = np.random.default_rng(seed)
    length = random.uniform(2, 40, FEEDERS)
    rates = 0.15 * length * random.gamma(3, 1 / 3, FEEDERS)
    expected = rates[:, None] * BLOCK_YEARS * (1 + drift * np.linspace(-0.5, 0.56, BLOCKS + 3))
    if clustering > 1:
        expected = random.gamma(expected / (clustering - 1), clustering - 1)
    counts = random.poisson(expected).astype(float)
    fleet = fleet_of([f"F{n:04}" for n in range(FEEDERS)], WINDOW, length_km=length)
    return (
        fleet,
        Blocks(counts[:, :BLOCKS], np.full((FEEDERS, BLOCKS), BLOCK_YEARS), np.full(FEEDERS, -1)),
        counts[:, BLOCKS:].sum(axis=1),
    )


@pytest.mark.parametrize(("clustering", "drift"), [(1, 0), (3, 0), (1, 0.8)])
def test_forecasts_are_unbiased_and_their_intervals_cover(clustering, drift):
    fleet, blocks, actual = simulated(1, clustering, drift)
    rows = failure_forecasts(fleet, blocks).filter(horizon_days=90)
    assert rows["expected_failures"].sum() == pytest.approx(actual.sum(), rel=0.1)
    errors = (actual - rows["expected_failures"].to_numpy()) ** 2
    assert (rows["dispersion"] * rows["expected_failures"]).sum() == pytest.approx(errors.sum(), rel=0.15)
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
    for score in ("mean_squared_error", "log_score"):
        assert before.group_by("model").agg(pl.col(score).mean()).sort(score)["model"][0] == "pooled"


def test_without_any_failure_there_is_no_forecast():
    fleet, blocks, _ = simulated(4)
    blocks.counts[:] = 0
    assert set(failure_forecasts(fleet, blocks).select("status", "expected_failures").rows()) == {
        ("too_few", None)
    }


def test_one_hurricane_does_not_spoil_the_years_after_it():
    fleet, blocks, _ = simulated(5)
    calm = failure_forecasts(fleet, blocks).filter(horizon_days=365)
    blocks.counts[:, 30] += np.random.default_rng(5).poisson(8, FEEDERS)
    after = failure_forecasts(fleet, blocks).filter(horizon_days=365)
    assert after["expected_failures"].sum() == pytest.approx(calm["expected_failures"].sum(), rel=0.05)
    assert after["upper_90"].sum() == pytest.approx(calm["upper_90"].sum(), rel=0.15)


def test_a_repaired_feeder_recovers():
    fleet, blocks, _ = simulated(6)
    blocks.counts[0] = [8] * (BLOCKS - 9) + [1] * 9
    repaired = failure_forecasts(fleet, blocks).filter(horizon_days=30).row(0, named=True)
    assert repaired["expected_failures"] < 2.5 and repaired["trend_source"] == "feeder"


@pytest.mark.parametrize(("left", "block"), [(0.05, 24), (0.05, 36), (0.3, 12), (0.3, 24)])
def test_a_fall_that_has_ended_is_forecast_where_it_stopped(left, block):
    fleet, blocks, _ = simulated(7)
    blocks.counts[:, block:] = np.random.default_rng(7).binomial(blocks.counts[:, block:].astype(int), left)
    expected = failure_forecasts(fleet, blocks).filter(horizon_days=365)["expected_failures"].sum()
    assert expected == pytest.approx(blocks.counts[:, -12:].sum(), rel=0.1)


def test_where_the_trouble_moves_about_the_forecast_follows_it_sooner():
    random = np.random.default_rng(10)
    walks = np.cumsum(random.normal(0, 0.25, (FEEDERS, BLOCKS)), axis=1)
    fleet, blocks, _ = simulated(10)
    blocks.counts[:] = random.poisson(np.exp(walks) / np.exp(walks).mean(axis=0))
    forecaster = Forecaster(fleet, blocks)
    blended = forecaster.forecasts().filter(horizon_days=365)["expected_failures"].to_numpy()
    pooled, truth = pool(blocks, features(fleet.feeders))[0].yearly_rate(365), np.exp(walks[:, -1])

    def divergence(rates):
        return stats.entropy(truth, rates)

    assert divergence(blended) < 0.97 * divergence(pooled)


def test_a_feeder_that_stepped_up_is_forecast_at_its_new_level():
    found = changing_feeders.accuracy(changing_feeders.COURSES["tripled two years ago"], changing=10, runs=4)
    assert found[True][0] == pytest.approx(1, abs=0.08) and found[False][0] == pytest.approx(1, abs=0.03)


def test_a_new_feeder_is_not_taken_for_one_that_keeps_rising():
    found = changing_feeders.accuracy(changing_feeders.COURSES["new 20 months ago"], changing=10, runs=4)
    assert found[True][0] == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(("factor", "caution"), [(2, RISING), (0.5, FALLING)])
def test_a_feeders_own_trend_is_followed_and_remarked_on(factor, caution):
    fleet, blocks, _ = simulated(11)
    blocks.counts[0] = np.random.default_rng(11).poisson(6 * factor**-blocks.ages)
    rows = failure_forecasts(fleet, blocks).filter(horizon_days=365)
    moving, last_year = rows.row(0, named=True), blocks.counts[0, -12:].sum()
    assert (moving["status"], moving["trend_source"], moving["reason"]) == ("ok", "feeder", caution)
    assert moving["lower_90"] <= factor**0.5 * 6 / BLOCK_YEARS <= moving["upper_90"]
    assert (moving["expected_failures"] > last_year) == (factor > 1)


def test_a_finding_outranks_the_forecasts_own_slope_and_a_recent_one_an_older_one():
    findings = pl.DataFrame(
        [
            ("feeder", "A", "recent", "deteriorating"),
            ("feeder", "A", "long_run", "improving"),
            ("feeder", "B", "long_run", "improving"),
            ("feeder", "C", "long_run", None),
            ("substation", "D", "recent", "deteriorating"),
        ],
        schema=["level", "subject", "kind", "verdict"],
        orient="row",
    )
    feeders, slopes = pl.Series(list("ABCD")), np.array([0, 0.1, 0.1, 0])
    assert cautions(feeders, slopes, findings).to_list() == [RISING, FALLING, RISING, None]
    assert cautions(feeders, slopes, findings.clear()).to_list() == [None, RISING, RISING, None]


def test_steady_feeders_are_seldom_remarked_on():
    fleet, blocks, _ = simulated(12)
    assert failure_forecasts(fleet, blocks)["reason"].is_not_null().mean() < 0.05


def test_a_feeder_far_worse_than_its_like_is_not_explained_away():
    fleet, blocks, _ = simulated(13)
    shortest = fleet.feeders["length_km"].arg_min()
    blocks.counts[shortest] = 2
    worst = failure_forecasts(fleet, blocks).filter(horizon_days=365).row(shortest, named=True)
    assert worst["expected_failures"] == pytest.approx(2 / BLOCK_YEARS, rel=0.25)


def test_the_wet_season_is_forecast():
    fleet, blocks, _ = simulated(8)
    is_wet = np.cos(2 * np.pi * (BLOCK_YEARS * (np.arange(BLOCKS) - BLOCKS - 1))) > 0.5
    blocks.counts[:, is_wet] *= 3
    totals = dict(
        failure_forecasts(fleet, blocks)
        .group_by("horizon_days")
        .agg(pl.col("expected_failures").sum())
        .rows()
    )
    assert totals[90] / 90 > 1.5 * totals[365] / 365


@pytest.mark.skipif(not weather.BC_HYDRO.exists(), reason="the public log is not here")
def test_the_chances_given_on_bc_hydros_log_are_those_observed():
    loss, given, observed, covered = weather.bc_hydro_backtest().values()
    assert loss <= 1.98 and given == pytest.approx(observed, abs=0.02) and covered >= 0.9


def test_feeders_known_only_from_the_log_are_neither_foreseen_nor_overrated():
    random = np.random.default_rng(9)
    rates = random.gamma(0.5, 0.4, 20_000)
    counts = random.poisson(rates[:, None] * BLOCK_YEARS, (len(rates), BLOCKS)).astype(float)
    rates, counts = rates[counts.any(axis=1)], counts[counts.any(axis=1)]
    fleet = fleet_of([f"F{n:05}" for n in range(len(rates))], WINDOW)
    blocks = Blocks(counts, np.full(counts.shape, BLOCK_YEARS), (counts > 0).argmax(axis=1))
    expected = failure_forecasts(fleet, blocks).filter(horizon_days=365)["expected_failures"].sum()
    assert (
        expected == pytest.approx(rates.sum(), rel=0.08)
        and counts.sum() / (BLOCKS * BLOCK_YEARS) > 1.2 * rates.sum()
    )
    assert forecast_backtests(fleet, blocks)["feeders"][-1] == counts[:, :-3].any(axis=1).sum()
