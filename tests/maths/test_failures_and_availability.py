from datetime import date

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal
from scipy import stats

from feederlife import MarkovChain
from feederlife.core.window import Window
from feederlife.log.energised import energised_hours, share_of_feeder, whole_feeder_outages
from feederlife.log.failures import find_failures
from feederlife.log.outage_log import CLASSES
from feederlife.statistics import availability, by_subject
from feederlife.statistics.by_subject import level_fits, trends_and_growth, with_renewal
from tests.support.logs import fleet_of, log_of, outage
from tests.support.shared import one


def reliability(outages, fleet=None):
    log = log_of(fleet or fleet_of(["A"]), outages)
    off = whole_feeder_outages(log, share_of_feeder(log, np.full(log.rows.height, np.nan)))
    energised = energised_hours(log, off, log.window.years.edges)
    return availability.feeder_reliability(
        log.fleet, find_failures(log, 21), availability.state_history(log), energised
    )


def test_rows_linked_by_id_or_start_are_one_failure():
    rows = [
        outage("A", 10, 2, outage_id="x"),
        outage("A", 11, 2, outage_id="x"),
        outage("A", 11, 4, outage_id="y"),
        outage("A", 16, 1, outage_id="y"),
        outage("B", 10, 1, outage_id="x"),
        outage("A", 50, 5 / 60),
        outage("A", 60, 1, "planned"),
        outage("A", 100, None),
        outage("A", 5000, 3, outage_id="x"),
    ]
    failures = find_failures(log_of(fleet_of(["A", "B"]), rows), 21)
    assert failures.select("feeder", "gap_hours", "repair_hours", "log_rows").rows() == [
        ("A", None, 6, 4),
        ("A", 90, None, 1),
        ("A", 4900, 3, 1),
        ("B", None, 1, 1),
    ]


def test_two_state_model():
    row = one(
        reliability(
            [
                outage("A", 100, 10),
                outage("A", 105, 10),
                outage("A", 900, 5),
                outage("A", 2000, 740, "load_shedding"),
            ]
        ),
        period="all",
    )
    failure_rate, repair_rate = 3 / (8760 - 20), 3 / 20
    assert row["availability"] == pytest.approx(repair_rate / (failure_rate + repair_rate))
    assert row["forced_outage_rate"] == pytest.approx(failure_rate / (failure_rate + repair_rate))
    assert row["mtbf_hours"] == pytest.approx(1 / failure_rate + 1 / repair_rate)
    assert row["mttr_hours"] == pytest.approx(25 / 3)
    assert row["failures_per_energised_year"] == pytest.approx(3 * 8760 / 8000)
    assert (row["failures_per_year_lower"], row["failures_per_year_upper"]) == pytest.approx(
        (stats.gamma.ppf(0.025, 3), stats.gamma.ppf(0.975, 4))
    )


def test_unknown_ends_do_not_pass_for_perfect_availability():
    rows = reliability([outage("A", 100, None)], fleet_of(["A", "B"]))
    assert rows.filter(period="all").select("failures", "availability", "status").rows() == [
        (1, None, "missing_input"),
        (0, 1.0, "ok"),
    ]


def test_downtime_is_split_at_the_local_new_year_and_counts_from_entry_into_service():
    window = Window(date(2023, 1, 1), date(2024, 12, 31), "America/Sao_Paulo")
    fleet = fleet_of(["A", "B"], window, in_service_from=[None, date(2024, 7, 1)])
    rows = reliability([outage("A", 8758, 5, window=window)], fleet)
    assert rows.select("feeder", "period", "observed_hours", "failures", "downtime_hours").rows() == [
        ("A", "all", 17544, 1, 5),
        ("A", "2023", 8760, 1, 2),
        ("A", "2024", 8784, 0, 3),
        ("B", "all", 184 * 24, 0, 0),
        ("B", "2024", 184 * 24, 0, 0),
    ]


@given(
    st.lists(st.tuples(st.integers(-20, 300), st.integers(1, 60), st.integers(0, 3)), min_size=1, max_size=25)
)
def test_states_match_an_hour_by_hour_count_and_the_generators_steady_state(spans):
    history = availability.state_history(
        log_of(fleet_of(["A"]), [outage("A", at, hours, CLASSES[tier]) for at, hours, tier in spans])
    )
    timeline = np.full(8760, availability.UP)
    for at, hours, tier in spans:
        hit = slice(max(at, 0), max(at + hours, 0))
        timeline[hit] = np.minimum(timeline[hit], tier)
    assert history.hours[0, 0].tolist() == np.bincount(timeline, minlength=5).tolist()
    visited = np.unique(timeline)
    chain = MarkovChain(tuple(map(str, visited)), history.generators()[0][np.ix_(visited, visited)])
    assert list(chain.steady_state().values()) == pytest.approx(history.hours[0, 0, visited] / 8760, abs=1e-9)


def test_probability_up_matches_the_two_state_formula():
    history = availability.state_history(
        log_of(fleet_of(["A"]), [outage("A", at, 8) for at in range(100, 8000, 400)])
    )
    failing, repairing, hours = 20 / 8600, 1 / 8, np.array([0, 1, 6, 48, 4096])
    expected = (repairing + failing * np.exp(-(failing + repairing) * hours)) / (failing + repairing)
    assert availability.probability_up(history, hours)[0] == pytest.approx(expected)


def test_a_growing_network_is_not_a_deteriorating_one():
    random, names = np.random.default_rng(1), [f"F{n:02}" for n in range(20)]
    fleet = fleet_of(names, in_service_from=[None] * 10 + [date(2023, 7, 2)] * 10, substation=["S"] * 20)
    starts = {
        name: random.uniform(4368 * (n >= 10), 8759, 40 if n < 10 else 20) for n, name in enumerate(names)
    }
    failures = find_failures(
        log_of(fleet, [outage(name, at, component="line") for name in names for at in starts[name]]), 21
    )
    naive = (np.concatenate(list(starts.values())).mean() / 8760 - 0.5) * np.sqrt(12 * 600)
    assert naive > 5
    for level in ("system", "substation", "component"):
        assert one(trends_and_growth(fleet, [failures], [level])[0], test="laplace")["verdict"] == "no_trend"


def test_a_trend_marks_the_gap_fits_as_misleading():
    random, fleet = np.random.default_rng(2), fleet_of(["rising", "steady"])
    rows = [
        outage(name, 8759 * at**power)
        for name, power in (("rising", 0.4), ("steady", 1))
        for at in random.random(80)
    ]
    failures = find_failures(log_of(fleet, rows), 21)
    fits = with_renewal(
        level_fits(fleet, failures, "feeder", "gap_hours"),
        trends_and_growth(fleet, [failures], ["feeder"])[0],
    )
    assert set(fits.select("subject", "is_renewal").rows()) == {("rising", False), ("steady", True)}


def test_sums_and_counts_give_what_the_failures_themselves_give(monkeypatch):
    random, fleet = np.random.default_rng(5), fleet_of(["A", "B"])
    outages = [
        outage(
            "AB"[n % 2],
            hour,
            random.integers(1, 40) / 4,
            component=("line", "cable", None)[n % 3] if hour > 3000 else None,
        )
        for n, hour in enumerate(np.sort(random.uniform(0, 8700, 3000)))
    ]
    failures, levels = find_failures(log_of(fleet, outages), 21), ["component", "system"]
    months = failures.sort("start").with_columns(span=pl.col("day") // 30).partition_by("span")
    for whole, summed in zip(
        trends_and_growth(fleet, [failures], levels),
        trends_and_growth(fleet, months, levels, pl.Series(["cable", "line"])),
    ):
        assert_frame_equal(whole, summed, rel_tol=1e-10)

    whole = level_fits(fleet, failures, "system", "repair_hours")
    counts = failures.group_by("repair_hours").len("failures").with_columns(subject=pl.lit("all"))
    keys = whole.select("level", "subject").head(1)
    assert_frame_equal(whole, by_subject.counted_fits(keys, counts, "repair_hours"), rel_tol=1e-10)
    monkeypatch.setattr(by_subject, "MOST_POINTS", 300)
    coarse = by_subject.counted_fits(keys, counts, "repair_hours")
    assert_frame_equal(whole.filter(method="mle"), coarse.filter(method="mle"), rel_tol=1e-9)
    assert coarse["scale"].drop_nulls().to_list() == pytest.approx(
        whole["scale"].drop_nulls().to_list(), rel=0.01
    )
