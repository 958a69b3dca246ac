import numpy as np
import polars as pl
import pytest
from scipy import stats

from benchmarks.calibration import false_alarms, growth_coverage
from feederlife import growth_models, trend_tests
from tests.support.shared import one, shared
from tests.support.textbook import reference


def events(name):
    rows = reference(name).with_columns(unit=1)
    return rows.filter(event="failure"), {"time": "time_h", "by": "unit", "end": rows["time_h"][-1]}


def on_times(times, end=None):
    return trend_tests(pl.DataFrame({"t": times, "unit": 1}), time="t", by="unit", end=end)


@pytest.mark.parametrize(
    ("name", "test", "expected", "within"),
    [
        ("nist_case1", "mil_hdbk_189", 37.23, 0.005),
        ("nist_case1", "laplace", -1.3269, 5e-5),
        ("nist_five_repairs", "mil_hdbk_189", 13.28, 0.005),
        ("nist_five_repairs", "laplace", -1.1257, 5e-5),
        ("lhd_machine", "laplace", 0.605, 5e-4),
        ("lhd_machine", "lewis_robinson", 0.681, 5e-4),
        ("halfbeak", "laplace", 7.596, 5e-4),
        ("halfbeak", "lewis_robinson", 4.7035, 5e-5),
    ],
)
def test_published_statistics(name, test, expected, within):
    failures, arguments = events(name)
    assert one(trend_tests(failures, **arguments), test=test)["statistic"] == pytest.approx(
        expected, abs=within
    )


def test_published_power_laws():
    def fit(name, **changes):
        failures, arguments = events(name)
        return one(growth_models(failures, **arguments | changes))

    assert (fit("nist_case1")["shape"], fit("nist_case1")["shape_unbiased"]) == pytest.approx(
        (0.5372, 0.4835), abs=5e-5
    )
    assert fit("halfbeak")["shape"] == pytest.approx(2.7603, abs=5e-5)
    crow = fit("crow_amsaa_22", end=None)
    assert (crow["shape"], crow["scale_hours"] ** -crow["shape"]) == pytest.approx((0.6142, 0.4239), abs=5e-5)


@pytest.mark.parametrize(("heading", "expected"), [("ANNEX 3.2 --", 0.078), ("ANNEX 3.16 --", 0.862)])
def test_thesis_annexes_end_at_their_last_failure(heading, expected):
    table = shared("papers/003_66a57d22b3520242.txt").read_text().split(heading)[1].split("TOT")[0]
    times = [float(line.split("\t")[1]) for line in table.splitlines() if line[:1].isdigit() and "\t" in line]
    assert one(on_times(times), test="laplace")["statistic"] == pytest.approx(expected, abs=5e-4)


def test_correlation_and_q_values_match_scipy():
    random = np.random.default_rng(1)
    samples = [
        np.sort(100 * random.random(n) ** power)
        for n, power in zip(range(3, 63), random.uniform(0.5, 1.2, 60))
    ]
    frame = (
        pl.DataFrame({"unit": range(60), "t": samples}).explode("t").sample(fraction=1, shuffle=True, seed=1)
    )
    rows = trend_tests(frame, time="t", by="unit", end=100)
    gaps, found = np.diff(samples[40]), one(rows, unit=40, test="serial_correlation")
    assert (found["statistic"], found["p_value"]) == pytest.approx(tuple(stats.pearsonr(gaps[:-1], gaps[1:])))
    for family in rows.filter(status="ok").partition_by("test"):
        assert family["q_value"].to_list() == pytest.approx(stats.false_discovery_control(family["p_value"]))


def test_verdicts_follow_the_direction():
    crowding_late = 100 * np.linspace(0.01, 1, 60) ** 0.4
    for times, verdict in ((crowding_late, "deteriorating"), (100.01 - crowding_late, "improving")):
        assert set(on_times(times, end=100.01).filter(pl.col("test") != "serial_correlation")["verdict"]) == {
            verdict
        }


@pytest.mark.parametrize(
    ("times", "statuses"),
    [
        ([None], ["too_few"] * 4),
        ([5.0, 9.0], ["too_few"] * 4),
        ([24.0 * day for day in range(1, 9)], ["ok", "degenerate", "ok", "degenerate"]),
        ([0.0, 3, 4, 20, 31, 33, 90], ["ok"] * 4),
    ],
)
def test_awkward_histories_get_an_answer_or_a_reason(times, statuses):
    rows = on_times(times, end=200)
    assert rows["status"].to_list() == statuses
    assert (rows["statistic"].is_null() == rows["reason"].is_not_null()).all()


@pytest.mark.parametrize(
    ("times", "end", "words"),
    [([-1.0], 5, "negative"), ([9.0], 5, "earlier than"), (["a"], 5, "not numbers")],
)
def test_wrong_calls_are_explained(times, end, words):
    with pytest.raises(ValueError, match=words):
        on_times(times, end)


def test_clustering_fools_laplace_but_not_lewis_robinson():
    alarms = false_alarms(shape=0.5, n=80, samples=8000)
    assert 0.15 < alarms["laplace"] < 0.18
    assert 0.04 <= alarms["lewis_robinson"] <= 0.06


def test_power_law_bounds_cover():
    assert all(0.93 <= share <= 0.97 for share in growth_coverage(30, 8000).values())
