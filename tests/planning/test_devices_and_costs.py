"""Devices that may fail, the cost of predicted interruptions, and the site for a recloser."""

from itertools import product

import numpy as np
import polars as pl
import pytest

from feederlife.network.model import Network
from feederlife.network.reclosers import recloser_sites
from tests.support.networks import CHAPTER_7_LOADS, CURVES, chapter_7, rbts, section, solve
from tests.support.pipeline import analyse, make_project
from tests.support.shared import one


def system(result):
    row = one(result.network_indices, level="system")
    return (
        row["saifi"],
        row["saidi_minutes"] / 60,
        row["ens_kwh"] and row["ens_kwh"] / 1000,
        row["customer_losses"],
    )


@pytest.mark.parametrize(
    ("layout", "expected"),
    [
        ((), (2.2, 6.0, 84.0)),
        ((1,), (1.15333, 3.90667, 54.8, 64_833.47)),
        ((1, True), (1.15333, 2.57667, 35.2, 38_380.47)),
        ((0.9, True), (1.258, 2.629, 35.93)),
        ((1, True, 1), (1.15333, 1.795, 25.05, 24_681.59)),
        ((1, True, 0.6), (1.15333, 2.10767, 29.11)),
    ],
)
def test_billinton_and_allans_six_cases(layout, expected):
    found = system(solve(chapter_7(*layout), CHAPTER_7_LOADS, ("S", "Other"), damage_curves=CURVES))
    assert found[: len(expected)] == pytest.approx(expected, rel=4e-6)


@pytest.mark.parametrize(
    ("devices", "expected"),
    [
        ((), (0.60235, 22.49643, 231.263)),
        (("fuse",), (0.24821, 4.16299, 43.824)),
        (("disconnect", "tie"), (0.60235, 6.74983, 67.286)),
        (("disconnect",), (0.60235, 9.93408, 149.188)),
    ],
)
def test_rbts_bus_2_with_fewer_devices(devices, expected):
    assert system(rbts("line", 200, devices=devices))[:3] == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize(
    ("hours", "load", "cost"),
    [
        (200, "average_mw", 199_679),
        (200, "peak_mw", 326_708),
        (10, "average_mw", 34_577),
        (10, "peak_mw", 56_580),
    ],
)
def test_each_fault_on_rbts_bus_2_is_priced_at_its_own_duration(hours, load, cost):
    assert round(system(rbts("line", hours, load, damage_curves=CURVES))[3]) == cost


def test_a_sector_with_no_curve_leaves_no_total():
    assert system(rbts("line", 10, damage_curves={"residential": CURVES["residential"]}))[3] is None


def random_feeder(random, devices):
    sections = [section(0, "S", 0, device="breaker", switching=1.0)]
    for n in range(1, 9):
        ends = [random.integers(max(n - 3, 0), n), n][:: random.choice([1, -1], p=[0.8, 0.2])]
        sections.append(section(n, *ends, random.uniform(0.1, 1), 5.0, str(random.choice(devices)), 1.0))
    return sections, {
        n: {"customers": int(random.integers(1, 99)), "average_load_kw": 10.0} for n in range(9)
    }


@pytest.mark.parametrize(
    ("device", "failed"), [("fuse", "disconnect"), ("disconnect", "none"), ("tie", None)]
)
@pytest.mark.parametrize("seed", range(3))
def test_chances_of_working_give_the_mean_of_every_outcome(seed, device, failed):
    random = np.random.default_rng(seed)
    sections, loads = random_feeder(random, ["fuse", "disconnect", "none"])
    if device == "tie":
        sections += [section(f"t{n}", n, "Other", None, None, "tie", random.uniform(1, 4)) for n in (6, 7, 8)]
    unsure = {
        each["section"]: random.uniform(0.3, 0.9)
        for each in [each for each in sections if each["device"] == device][-3:]
    }

    def figures(rows):
        return np.array(
            system(solve(rows, loads, ("S", "Other"), damage_curves={"default": CURVES["commercial"]}))
        )

    mean = 0
    for works in product((True, False), repeat=len(unsure)):
        broken = [name for name, each in zip(unsure, works) if not each]
        rows = [each | {"device": failed} if each["section"] in broken else each for each in sections]
        chance = np.prod([1 - chance if name in broken else chance for name, chance in unsure.items()])
        mean += chance * figures([each for each in rows if each["device"]])
    assert unsure and figures(
        [each | {"success_probability": unsure.get(each["section"])} for each in sections]
    ) == pytest.approx(mean)


@pytest.mark.parametrize("seed", range(4))
def test_no_other_site_for_a_recloser_is_better(seed):
    sections, loads = random_feeder(np.random.default_rng(seed), ["fuse", "disconnect", "none", "none"])
    sections = [
        each | {"success_probability": 0.8 if each["device"] == "fuse" else None} for each in sections
    ]
    nodes = pl.DataFrame(
        [{"node": "S", "is_source": True}, *({"node": str(name), **load} for name, load in loads.items())]
    )
    site = one(recloser_sites(Network.build(pl.DataFrame(sections), nodes)))
    tried = {}
    for each in (each for each in sections if each["device"] not in ("fuse", "breaker")):
        near, far = sorted((each["from_node"], each["to_node"]))
        others = [other for other in sections if other is not each]
        tried[each["section"]] = system(
            solve([*others, each | {"device": "breaker", "from_node": near, "to_node": far}], loads)
        )
    best = min(tried, key=lambda name: tried[name][0])
    assert site["section"] == best and (
        site["saifi_after"],
        site["saidi_minutes_after"] / 60,
    ) == pytest.approx(tried[best][:2])


def test_the_logs_costs_by_hand_and_none_without_a_price(tmp_path):
    files = {
        "outages": (
            "feeder,started_at,duration_minutes,cause,load_kw\nA,2024-01-01 "
            "10:00,120,E/F,100\nA,2024-01-02 10:00,600,E/F,10\n"
            "A,2024-01-03 10:00,,E/F,10\nA,2024-01-04 10:00,60,L/S,\nB,2024-01-05 10:00,30,E/F,50\n"
        ),
        "feeders": "feeder,customers_served,average_load_kw,service_band,sector\nA,10,400,A,Homes\nB,10,,,\n",
    }
    money = (
        "[money]\ntariff_per_kwh = 2\nband_tariffs_per_kwh.A = 3\nvalue_of_lost_load_per_kwh = "
        "7\ndamage_curves.homes = [[60, 1], [240, 7]]"
    )
    costs = analyse(make_project(tmp_path / "priced", money, **files))["interruption_costs"]
    figures = ["unpriced_outages", "energy_kwh", "lost_sales", "customer_losses"]
    assert costs.sort("feeder", "outage_class").select(figures).rows() == (
        [(1, 300, 900, 100 * 3 + 10 * 19), (0, 400, 1200, 400), (0, 25, 50, 175)]
    )
    assert analyse(make_project(tmp_path / "unpriced", **files))["interruption_costs"].is_empty()
