"""From asset records in the inbox to remaining life and the worklist."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from scipy import linalg, stats

from benchmarks import fleets
from feederlife import TransformerModel
from tests.support.pipeline import analyse, make_project
from tests.support.shared import one

AS_OF = date(2024, 12, 31)
LOG = "feeder,start,cause,asset_id\nA,2020-01-01 10:00,E/F,\nA,2024-12-31 10:00,Transformer fault,LOGGED\n"
RATES = (
    "[transformers]\nfailure_rate = 0.1\nmaintenance_rate = "
    "0.9\nmaintenance_completion_rate = 36\nrepair_rate = 5.1\n"
)
TRANSFORMERS = """asset_id,asset_type,installed_on,failed_on,retired_on,voltage_kv,customers_served
given,transformer,2000-01-01,,,11,100
earlier,transformer,2000-01-01,,,11,100
later,transformer,2000-01-01,,,11,100
sound,transformer,2000-01-01,,,11,100
high voltage,transformer,2000-01-01,,,132,100
two kinds,transformer,2000-01-01,,,11,900
no gap,transformer,2014-12-31,,,11,100
undated,transformer,,,,11,
failed,transformer,2000-01-01,2020-06-01,,11,100
retired,transformer,2000-01-01,,2021-06-01,11,100
"""
INSPECTIONS = """Asset,Date,Condition,BDV (kV),Gap (mm),Dissipation 25C (%),Dissipation 100C (%),IFT (mN/m)
given,2024-12-31,2,10,1,9,,5
earlier,2019-12-31,2,,,,,
later,2024-12-31,1,,,,,
later,2025-02-01,3,,,,,
sound,2024-12-31,,23,1,0.5,5,25
high voltage,2024-12-31,,45,2,,,
two kinds,2024-12-31,,,,0.6,6,
two kinds,2024-12-31,,,,,,24
no gap,2024-12-31,,30,,,,
"""


def project(root, settings=RATES, **files):
    return make_project(
        root, settings, **{"outages": LOG, "assets": TRANSFORMERS, "inspections": INSPECTIONS} | files
    )


def test_states_lives_and_actions(tmp_path):
    results = analyse(project(tmp_path))
    lives, worklist = results["transformer_remaining_life"], results["maintenance_worklist"]
    found = lives.join(worklist, on="asset_id").select(
        "asset_id", "condition_state", "state_source", "action"
    )
    assert {name: tuple(rest) for name, *rest in found.rows()} == {
        "given": (2, "condition", "filter oil"),
        "earlier": (2, "condition", "resample"),
        "later": (3, "condition", "replace oil"),
        "sound": (1, "oil_test", "nothing"),
        "high voltage": (2, "oil_test", "resample"),
        "two kinds": (3, "oil_test", "replace oil"),
        "no gap": (2, "age", "inspect"),
        "undated": (2, "fleet_average", "inspect"),
        "LOGGED": (2, "fleet_average", "inspect"),
    }
    figures = (
        "remaining_life_years",
        "life_p10_years",
        "life_p50_years",
        "life_p90_years",
        "failure_probability_1y",
    )
    assert lives.filter(asset_id="given").select(figures).row(0) == pytest.approx(
        (16.75, 2.373, 11.838, 37.683, 0.02868), rel=2e-4
    )
    survived = linalg.expm(TransformerModel().chain.until("F") * 1827 / 365.25)[1]
    assert one(lives, asset_id="earlier")["probability_state_3"] == pytest.approx(
        survived[2] / survived.sum()
    )
    assert worklist["asset_id"][0] == "two kinds" and worklist["due_on"].drop_nulls().is_sorted()
    assert lives["markov_life_years"].equals(lives["remaining_life_years"])
    assert one(worklist, asset_id="undated")["consequence_source"] == "typical"
    fit = one(results["asset_lifetime_fits"], asset_type="transformer", category="all", method="mle")
    assert (fit["failures"], fit["suspensions"], fit["status"]) == (1, 8, "too_few")


def test_an_as_of_day_hides_later_inspections_and_failures(tmp_path):
    lives = analyse(project(tmp_path), date(2020, 1, 1))["transformer_remaining_life"]
    assert one(lives, asset_id="later")["state_source"] == "age" and "failed" in lives["asset_id"]


def test_with_few_failures_a_typical_life_is_updated_and_named(tmp_path):
    def life(folder, settings="", register=TRANSFORMERS):
        results = analyse(project(tmp_path / folder, settings, assets=register))
        return one(results["transformer_remaining_life"], asset_id="no gap") | {
            "is_placeholder": one(results["maintenance_worklist"], asset_id="no gap")["is_placeholder"]
        }

    survivors = TRANSFORMERS.replace("2020-06-01", "")
    bare, stated = (
        life("a", register=survivors),
        life("b", "[transformers]\ntypical_life_years = 25", survivors),
    )
    updated = life("c")
    assert "typical life for its class" in bare["reason"] and "updated by the 1 failure" in updated["reason"]
    assert [row["is_placeholder"] for row in (bare, stated, updated)] == [True, False, False]
    assert (bare["remaining_life_years"], stated["remaining_life_years"]) == pytest.approx(
        (54.9, 15.5), abs=0.1
    )
    assert 30 < updated["remaining_life_years"] < 50


def days_ago(years):
    return [AS_OF - timedelta(days=round(each * 365.25)) if each >= 0 else None for each in years]


def test_a_planted_rate_is_recovered_from_the_register(tmp_path):
    """With no maintenance, life is three exponential stages. Half of the fleet is still in service."""
    random = np.random.default_rng(1)
    age, life = random.uniform(0, 45, 3000), random.gamma(3, 1 / (3 * 0.05), 3000)
    register = pl.DataFrame(
        {
            "asset_id": range(3000),
            "asset_type": "transformer",
            "installed_on": days_ago(age),
            "failed_on": days_ago(age - life),
        }
    )
    results = analyse(project(tmp_path, "[transformers]\nmaintenance_rate = 0", assets=register))
    rate = (
        results["transformer_sensitivity"].filter("is_current", parameter="failure_rate").row(0, named=True)
    )
    assert (rate["value"], rate["rate_source"]) == (pytest.approx(0.05, rel=0.05), "asset_register")
    assert life[life < age].mean() < 0.85 * 20

    # The outlook against replacing every failed unit, in a simulation of the fitted law.
    fit = one(results["asset_lifetime_fits"], asset_type="transformer", category="all", method="mle")
    law, ages = stats.weibull_min(fit["shape"], scale=fit["scale"]), np.tile(age[life >= age], 100)
    times = (law.isf(random.random(len(ages)) * law.sf(ages)) - ages)[:, None] + np.cumsum(
        law.rvs((len(ages), 4), random) * [0, 1, 1, 1], axis=1
    )
    simulated = np.histogram(times, range(11))[0] / 100
    assert results["fleet_failure_forecasts"]["expected_failures"].to_list() == pytest.approx(
        simulated, rel=0.04
    )


def test_blown_fuses_end_no_life_and_are_listed(tmp_path):
    register = pl.DataFrame(
        {"asset_id": range(150), "asset_type": "transformer", "installed_on": date(2015, 1, 1)}
    )
    log = pl.DataFrame(
        {
            "feeder": "A",
            "asset_id": [*range(96), 7, 7, 7, 7],
            "start": days_ago(np.linspace(0.9, 0, 100)),
            "cause": "Transformer fuse blown",
        }
    )
    results = analyse(make_project(tmp_path, assets=register, outages=log))
    assert results["transformer_remaining_life"]["remaining_life_years"].min() > 25
    assert one(results["transformer_interruptions"], asset_id="7")["interruptions_12_months"] == 5
    worklist = results["maintenance_worklist"]
    assert "replace" not in worklist["action"] and worklist["reason"][0].startswith("5 interruptions")


def test_records_that_begin_late_are_noticed_and_allowed_for(tmp_path):
    register = fleets.transformers(1, "nothing")[0].drop("years_left")
    register = register.filter((pl.col("failed_on") >= date(2015, 1, 1)).fill_null(True))
    fit = one(
        analyse(project(tmp_path, "", assets=register))["asset_lifetime_fits"],
        asset_type="transformer",
        category="all",
        method="mle",
    )
    assert fit["mean_life_years"] == pytest.approx(35.7, rel=0.05) and "begin late" in fit["reason"]
    assert abs(fit["assumed_observed_from"] - date(2015, 1, 1)).days < 60


def test_a_fit_that_the_data_cannot_support_is_not_ok(tmp_path):
    register = pl.DataFrame(
        {"asset_id": range(300), "asset_type": "transformer", "installed_on": days_ago([30] * 300)}
    )
    register = register.with_columns(failed_on=pl.Series(days_ago([29.9, 28, 20, 15, 5, 1] + [-1] * 294)))
    results = analyse(project(tmp_path, "", assets=register))
    assert "ok" not in results["asset_lifetime_fits"]["status"]
    assert results["transformer_remaining_life"]["remaining_life_years"].max() < 100


def test_a_breakers_own_readings_and_its_overhaul_count(tmp_path):
    drops = {
        "climbing": [30, 35, 39.9],
        "steady": [20, 20.5, 20],
        "4% over": [30, 35, 41.6],
        "20% over": [30, 35, 48],
        "overhauled": [38, 45, 18],
    }
    register = pl.DataFrame(
        {
            "asset_id": list(drops),
            "asset_type": "breaker",
            "installed_on": date(2010, 1, 1),
            "voltage_drop_limit_mv": 40,
            "trip_limit": 20,
            "customers_served": [10, 10, 900, 10, 10],
        }
    )
    visits = [
        (name, day, mv, trips)
        for name, mvs in drops.items()
        for day, mv, trips in zip(days_ago([2, 1, 0]), mvs, [3, 3, 1])
    ]
    results = analyse(
        project(
            tmp_path,
            assets=register,
            inspections=pl.DataFrame(
                visits, ["asset_id", "inspected_on", "voltage_drop_mv", "trips"], orient="row"
            ),
        )
    )
    breakers, worklist = (
        results["breaker_remaining_life"],
        results["maintenance_worklist"].filter(asset_type="breaker"),
    )
    assert worklist.select("asset_id", "action").rows()[:3] == [
        (name, "overhaul") for name in ("20% over", "4% over", "climbing")
    ]
    assert one(breakers, asset_id="climbing")["failure_probability_1y"] > 0.9
    assert [one(breakers, asset_id=name)["trips"] for name in ("steady", "overhauled")] == [7, 1]


def test_breakers(tmp_path):
    ages = {
        "worn": 30,
        "far gone": 35,
        "overhauled": 28,
        "w1": 25,
        "w2": 33,
        "w3": 38,
        "sound": 20,
        "tripper": 7,
        "cable": 15,
    }
    register = pl.DataFrame({"asset_id": list(ages), "installed_on": days_ago(ages.values())}).with_columns(
        asset_type=pl.lit("breaker"),
        voltage_drop_limit_mv=40,
        trip_limit=2,
        line_type=pl.when(asset_id="cable").then(pl.lit("underground")).otherwise(pl.lit("overhead")),
        replacement_cost=pl.when(asset_id="worn").then(9000),
        customers_served=pl.when(asset_id="sound").then(200).otherwise(100),
    )
    drops = {
        "worn": [30, 41],
        "far gone": [45, 51],
        "overhauled": [45, 20],
        "w1": [9, 42],
        "w2": [9, 42],
        "w3": [9, 42],
        "sound": [9, 40],
        "cable": [9, 9],
    }
    visits = [
        {"asset_id": name, "inspected_on": day, "voltage_drop_mv": mv}
        for name, mvs in drops.items()
        for day, mv in zip(days_ago([2, 0]), mvs)
    ]
    visits += [
        {"asset_id": "tripper", "inspected_on": day, "trips": n}
        for day, n in zip(days_ago(range(6, -1, -1)), [0, 0, 0, 0, 0, 1, 1])
    ]
    results = analyse(project(tmp_path, assets=register, inspections=pl.DataFrame(visits)))
    fits, breakers, worklist = (
        results["asset_lifetime_fits"].filter(method="mle"),
        results["breaker_remaining_life"],
        results["maintenance_worklist"],
    )

    fleet = one(fits, criterion="voltage_drop", category="all")
    shape, _, scale = stats.weibull_min.fit(
        stats.CensoredData(right=[20, 15], left=[33, 26], interval=[(28, 30), (23, 25), (31, 33), (36, 38)]),
        5,
        scale=30,
        floc=0,
    )
    assert (fleet["shape"], fleet["scale"]) == pytest.approx((shape, scale), rel=1e-3)
    assert one(fits, criterion="voltage_drop_plus_25", category="all")["failures"] == 1
    small = one(fits, criterion="voltage_drop", category="underground")
    assert (small["is_borrowed"], small["shape"], small["failures"]) == (True, fleet["shape"], 0)

    overhead = one(fits, criterion="voltage_drop", category="overhead")
    law = stats.weibull_min(overhead["shape"], scale=overhead["scale"])
    assert one(breakers, asset_id="tripper")["failure_probability_1y"] == pytest.approx(
        1 - law.sf(8) / law.sf(7), rel=0.01
    )
    assert one(breakers, asset_id="cable")["failure_probability_1y"] < 0.1 * (1 - law.sf(16) / law.sf(15))
    assert (
        one(breakers, asset_id="worn")["remaining_life_years"],
        one(breakers, asset_id="overhauled")["age_years"],
    ) == (0, 0)
    tripper = one(breakers, asset_id="tripper")
    assert (
        tripper["trips_per_year"],
        tripper["poisson_chi_square"],
        tripper["poisson_p_value"],
    ) == pytest.approx((0.2857, 0.414, 1), abs=1e-3)
    assert tripper["trip_limit_probability_1y"] == pytest.approx(stats.poisson.sf(0, 2 / 7), rel=1e-3)
    actions = dict(worklist.select("asset_id", "action").rows())
    assert [actions[name] for name in ("worn", "far gone", "overhauled", "tripper")] == [
        "overhaul",
        "replace",
        "nothing",
        "inspect",
    ]
    assert (one(worklist, asset_id="sound")["consequence"], set(worklist["consequence_unit"])) == (
        18_000,
        {"cost"},
    )
