import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from benchmarks.calibration import MODELS, fit_calibration
from feederlife import exponential_tests, failure_rate_model, fit_distributions, reliability_curves
from feederlife.distributions import weibull
from feederlife.distributions.simulated import anderson_darling_p_value
from feederlife.statistics.bartlett import bartlett_statistic
from feederlife.statistics.trends import chi_square_p_value
from tests.support.shared import one
from tests.support.textbook import reference

# SciPy's distribution, and our parameters from its fitted ones.
PEERS = {
    "exponential": (stats.expon, lambda loc, scale: {"scale": scale}),
    "weibull": (stats.weibull_min, lambda shape, loc, scale: {"shape": shape, "scale": scale}),
    "lognormal": (stats.lognorm, lambda sigma, loc, scale: {"sigma": sigma, "mu": np.log(scale)}),
    "normal": (stats.norm, lambda mu, sigma: {"mu": mu, "sigma": sigma}),
    "gamma": (stats.gamma, lambda shape, loc, scale: {"shape": shape, "scale": scale}),
}


def fits_of(values, **options):
    return fit_distributions(
        pl.DataFrame({"x": pl.Series(values, dtype=pl.Float64), "unit": 1}), value="x", by="unit", **options
    )


@pytest.mark.parametrize("name", PEERS)
@pytest.mark.parametrize(("shape", "n"), [(0.5, 12), (1.0, 60), (3.0, 300)])
def test_estimates_and_curves_match_scipy(name, shape, n):
    values = 80 * np.random.default_rng(n).weibull(shape, n)
    peer, translate = PEERS[name]
    theirs = peer.fit(values) if name == "normal" else peer.fit(values, floc=0)
    rows = fits_of(values).filter(distribution=name)
    ours, frozen = one(rows), peer(*theirs)
    assert {key: ours[key] for key in translate(*theirs)} == pytest.approx(translate(*theirs), rel=1e-4)
    assert -1e-9 <= ours["log_likelihood"] - frozen.logpdf(values).sum() < 1e-5
    assert ours["mean"] == pytest.approx(frozen.mean(), rel=1e-4)
    curve = one(reliability_curves(rows, hours=[50], by="unit"))
    assert (curve["density"], curve["reliability"]) == pytest.approx(
        (frozen.pdf(50), frozen.sf(50)), rel=1e-3
    )


@pytest.mark.parametrize(
    ("name", "family", "scale"),
    [
        ("normal", "norm", lambda x: x),
        ("lognormal", "norm", np.log),
        ("exponential", "expon", lambda x: x),
        ("weibull", "gumbel_l", np.log),
    ],
)
def test_anderson_darling_matches_scipy(name, family, scale):
    values = np.random.default_rng(3).gamma(2, 10, 40)
    expected = stats.anderson(scale(values), family, method="interpolate").statistic
    assert one(fits_of(values), distribution=name)["ad_statistic"] == pytest.approx(expected, rel=1e-6)


def test_cmh17_example():
    row = one(fits_of(reference("ad_stat17_sample")["value"]), distribution="weibull")
    assert row["ad_statistic"] == pytest.approx(0.5114, abs=5e-5)
    assert row["p_value"] == pytest.approx(0.18, abs=0.02)


def test_p_values_agree_with_stephens_tables():
    n = 100
    modifiers = {
        "normal": 1 + 0.75 / n + 2.25 / n**2,
        "exponential": 1 + 0.6 / n,
        "weibull": 1 + 0.2 / np.sqrt(n),
    }
    for family, alpha, critical in reference("ad_critical_values").rows():
        p_value = anderson_darling_p_value(family, np.array([critical / modifiers[family]]), np.array([n]))[0]
        assert p_value == pytest.approx(alpha, rel=0.15), (family, alpha)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("n", [8, 30, 120])
def test_calibration(model, n):
    rejected, coverage = fit_calibration(model, n, 6000)
    assert 0.04 <= rejected <= 0.06
    assert n < 30 or all(0.93 <= share <= 0.97 for share in coverage.values())


def test_least_squares_lines_match_numpy():
    values = np.sort(np.random.default_rng(4).weibull(1.4, 25) * 30)
    y = -np.log(1 - (np.arange(1, 26) - 0.3) / 25.4)
    rows = fits_of(values, least_squares=True).filter(method="least_squares")
    slope, intercept = np.polyfit(np.log(values), np.log(y), 1)
    assert one(rows, distribution="exponential")["rate"] == pytest.approx(
        np.linalg.lstsq(values[:, None], y)[0][0]
    )
    assert rows.select("shape", "scale").row(1) == pytest.approx((slope, np.exp(-intercept / slope)))
    assert not rows["is_best"].any()


def test_the_best_fit_is_the_lowest_aicc_that_is_not_rejected():
    random = np.random.default_rng(5)
    frame = pl.DataFrame({"unit": np.repeat(range(300), 25), "x": random.gamma(1.3, size=7500)})
    passed_over = 0
    for rows in fit_distributions(frame, value="x", by="unit").partition_by("unit"):
        contenders = rows.filter("is_adequate") if rows["is_adequate"].any() else rows
        assert one(rows, is_best=True)["aicc"] == contenders["aicc"].min()
        passed_over += contenders["aicc"].min() > rows["aicc"].min()
    assert passed_over
    assert not one(fits_of([1, 1.1, 1.2, 1.3, 900, 901, 902, 903] * 5), is_best=True)["is_adequate"]


@pytest.mark.parametrize(
    ("values", "statuses"),
    [
        ([None], ["too_few"] * 5),
        ([1, 2, 3, 4], ["too_few"] * 5),
        ([7] * 9, ["degenerate"] * 5),
        ([-1, 2, 3, 4, 5], ["degenerate"] * 5),
        ([0, 2, 3, 4, 5], ["ok", "degenerate", "degenerate", "ok", "degenerate"]),
        ([1 / 3600, 0.02, 3, 900, 8760, 400_000], ["ok"] * 5),
        ([1000, 1000.01, 1000.02, 1000.01, 999.99], ["ok"] * 5),
    ],
)
def test_awkward_samples(values, statuses):
    assert fits_of(values)["status"].to_list() == statuses


def test_rounded_values_are_fitted_with_a_caveat():
    values = np.ceil(np.random.default_rng(6).exponential(2, 200))
    row = one(fits_of(values), distribution="weibull")
    assert row["shape"] == pytest.approx(stats.weibull_min.fit(values, floc=0)[0], rel=1e-4)
    assert "tied" in row["reason"]


def test_a_search_that_stops_short_is_not_passed_off_as_a_fit(monkeypatch):
    monkeypatch.setattr(weibull, "MAX_STEPS", 1)
    row = one(fits_of([1, 2, 4, 8, 90]), distribution="weibull")
    assert (row["status"], row["shape"]) == ("not_converged", None)


@given(st.lists(st.floats(1e-4, 1e6) | st.sampled_from([1.0, 2.0]), min_size=5, max_size=40))
def test_any_positive_sample_reaches_its_optimum(values):
    rows = fits_of(values)
    assert set(rows["status"]) in ({"ok"}, {"degenerate"})
    if rows["status"][0] == "ok":
        # Both contain the exponential, so neither can fit worse.
        likelihood = dict(rows.select("distribution", "log_likelihood").rows())
        assert min(likelihood["weibull"], likelihood["gamma"]) >= likelihood["exponential"] - 1e-7
        assert rows["p_value"].is_between(0, 1).all() and rows["is_best"].sum() == 1


# Megbowon and Popoola's four feeders.
@pytest.mark.parametrize(
    ("n", "total", "log_total", "expected", "is_exponential"),
    [
        (61, 8568.79, 275.45, 44.80, True),
        (230, 8706.78, 766.2, 119.19, False),
        (117, 6610.37, 419.17, 90.46, False),
        (38, 6998.4, 179.65, 31.68, True),
    ],
)
def test_bartlett(n, total, log_total, expected, is_exponential):
    statistic = bartlett_statistic(n, total, log_total)
    assert statistic == pytest.approx(expected, abs=0.005)
    assert (chi_square_p_value(statistic, n - 1) >= 0.10) == is_exponential
    # A sample with the same sums: all values but one are equal.
    common = optimize.brentq(
        lambda x: (n - 1) * np.log(x) + np.log(total - (n - 1) * x) - log_total, 1e-6, total / n
    )
    row = one(
        exponential_tests(
            pl.DataFrame({"x": [common] * (n - 1) + [total - (n - 1) * common], "unit": 1}),
            value="x",
            by="unit",
        )
    )
    assert (row["bartlett_statistic"], row["rate"], row["is_exponential"]) == (
        pytest.approx(statistic),
        pytest.approx(n / total),
        is_exponential,
    )


def test_karas_konya4_line():
    standard = np.array([-1.5, -0.5, 0, 0.5, 1.5]) / np.std([-1.5, -0.5, 0, 0.5, 1.5])
    fit = fits_of(np.exp(5.533591979 + 1.064268901 * standard)).filter(distribution="lognormal")
    curve = one(reliability_curves(fit, hours=[118], by="unit"))
    assert (curve["density"], curve["reliability"]) == pytest.approx((0.002456939, 0.763262669), abs=1e-9)
    assert curve["hazard"] == pytest.approx(0.003219, abs=5e-7)
    assert one(fit)["mean"] == pytest.approx(445.82, abs=0.005)


def test_polynomial_matches_numpy_with_each_point_left_out():
    rates = np.sort(np.random.default_rng(7).gamma(3, 2, 15))
    x, model = np.arange(1, 16), one(failure_rate_model(rates[::-1], degree=4))
    fit = np.polynomial.Polynomial.fit
    left_out = [fit(np.delete(x, i), np.delete(rates, i), 4)(x[i]) for i in range(15)]
    assert model["coefficients"] == pytest.approx(fit(x, rates, 4).convert().coef)
    for name, predicted in (("r_squared", fit(x, rates, 4)(x)), ("r_squared_left_out", left_out)):
        assert model[name] == pytest.approx(1 - np.mean((rates - predicted) ** 2) / rates.var())
    assert [one(failure_rate_model(each))["status"] for each in ([1, 2, 3], [2] * 9)] == [
        "too_few",
        "degenerate",
    ]
