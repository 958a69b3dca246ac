import numpy as np
import polars as pl
import pytest
from scipy import integrate, stats

from feederlife import fit_lifetimes
from feederlife.assets.lifetimes import AgedUnits, johnson_ranks
from feederlife.assets.trips import poisson_chi_square, poisson_p_value
from feederlife.core.groups import Groups
from tests.support.shared import one, shared
from tests.support.textbook import reference


def units(name):
    return reference(name).select(pl.col("time", "failed").repeat_by("count").explode())


def fit(frame, method="mle", **columns):
    return one(fit_lifetimes(frame, **{"age": "time", "failed": "failed"} | columns), method=method)


@pytest.mark.parametrize(
    ("name", "method", "shape", "scale"),
    [
        ("weibull_nist", "mle", 1.7208, 606.528),
        ("weibull_shock_absorber", "mle", 3.16047, 27718.7),
        ("weibull_shock_absorber", "rank_regression_x", 2.753265, 28554.8),
    ],
)
def test_published_fits(name, method, shape, scale):
    row = fit(units(name), method)
    assert (row["shape"], row["scale"]) == pytest.approx((shape, scale), rel=2e-5)


def test_johnson_ranks():
    rivets = units("weibull_abernethy_rivets")
    assert johnson_ranks(rivets["time"].to_numpy(), rivets["failed"].to_numpy() == 1)[1] == pytest.approx(
        [1.125, 2.4375, 3.75, 5.0625, 6.375]
    )


@pytest.mark.parametrize(
    ("name", "shape", "scale", "naive"),
    [("power_transformer", 3.466, 81.44, 4.12), ("circuit_breaker", 3.727, 81.15, 5.08)],
)
def test_relife_fleets(name, shape, scale, naive):
    frame = pl.read_csv(shared(f"data/relife_{name}.csv"))
    row = fit(frame, failed="event", entry="entry")
    assert (round(row["shape"], 3), round(row["scale"], 2)) == (shape, scale)
    assert round(fit(frame, failed="event")["shape"], 2) == naive


def test_few_failures_among_many_survivors_match_scipy():
    frame = pl.DataFrame({"time": [3.0, 7, 7, 11] + [12.0] * 5000, "failed": [True] * 4 + [False] * 5000})
    data = stats.CensoredData.right_censored(frame["time"], ~frame["failed"])
    shape, _, scale = stats.weibull_min.fit(data, 1.5, floc=0, scale=500)
    row = fit(frame)
    assert (row["shape"], row["scale"]) == pytest.approx((shape, scale), rel=1e-3)
    ours = stats.weibull_min(row["shape"], scale=row["scale"])
    assert row["log_likelihood"] == pytest.approx(ours.logpdf([3, 7, 7, 11]).sum() + 5000 * ours.logsf(12))


def test_bounds_cover_with_late_entry_and_censoring():
    random, size = np.random.default_rng(1), 1500 * 200
    life, entry = 30 * random.weibull(2.5, size), random.uniform(0, 25, size)
    frame = pl.DataFrame(
        {
            "fleet": np.arange(size) // 200,
            "time": np.minimum(life, entry + 10),
            "failed": life < entry + 10,
            "entry": entry,
        }
    )
    rows = fit_lifetimes(
        frame.filter(life > entry), age="time", failed="failed", entry="entry", by="fleet"
    ).filter(method="mle")
    for name, truth in (("shape", 2.5), ("scale", 30)):
        assert 0.93 <= ((rows[f"{name}_lower"] < truth) & (rows[f"{name}_upper"] > truth)).mean() <= 0.97


@pytest.mark.parametrize(
    ("times", "failed", "statuses"),
    [
        ([5, 6, 7], [0, 0, 0], ["too_few"] * 3),
        ([5, 6, 7], [0, 1, 0], ["too_few"] * 3),
        ([5, 9, 9, 9], [0, 1, 1, 1], ["degenerate"] * 3),
        ([5, 5, 5, 9], [1, 1, 1, 0], ["ok", "degenerate", "degenerate"]),
    ],
)
def test_awkward_fleets(times, failed, statuses):
    assert (
        fit_lifetimes(pl.DataFrame({"t": times, "f": failed}), age="t", failed="f")["status"].to_list()
        == statuses
    )


def test_an_impossible_row_is_named():
    with pytest.raises(ValueError, match="Row 1 "):
        fit(pl.DataFrame({"time": [4, 2], "failed": [1, 1], "entry": [0, 3]}), entry="entry")


@pytest.mark.parametrize("age", [0, 20, 45, 140])
def test_remaining_life_is_conditional_on_age(age):
    law, unit = (
        stats.weibull_min(5.134, scale=39.16),
        AgedUnits(np.array([float(age)]), np.array([5.134]), np.array([39.16])),
    )

    def surviving(years):
        return np.exp(law.logsf(age + years) - law.logsf(age))

    assert unit.mean_remaining_life()[0] == pytest.approx(
        integrate.quad(surviving, 0, 100, points=[0.5, 2])[0], rel=1e-6
    )
    assert unit.failure_probability(1)[0] == pytest.approx(1 - surviving(1))


def test_stevanovics_trip_example():
    counts = Groups.from_rows(np.array([[0, 0, 0, 0, 0, 1, 1.0]]))
    assert poisson_chi_square(counts, np.full(7, 2 / 7))[0] == pytest.approx(0.414, abs=5e-4)
    assert poisson_p_value([0, 0, 0, 0, 0, 1, 1]) == 1
    # All three trips in one of seven years: 7 ways in 7 ** 3.
    assert poisson_p_value([3, 0, 0, 0, 0, 0, 0]) == pytest.approx(1 / 49)
    assert poisson_p_value([3, 0], years=[3, 1]) == pytest.approx(1 - 3 * 0.75**2 * 0.25)


def test_the_simulated_trip_test_holds_its_level():
    random = np.random.default_rng(2)
    years = np.array([1, 1, 2, 1, 3, 1, 1, 2])
    assert (
        0.035
        <= np.mean([poisson_p_value(random.poisson(3 * years), years) < 0.05 for _ in range(2000)])
        <= 0.06
    )
