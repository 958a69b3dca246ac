"""Feeders that supply feeders. Each customer and each minute counts once."""

from collections import Counter
from datetime import date, datetime, timedelta

import numpy as np
import polars as pl
import pytest

from tests.support.pipeline import analyse, make_project, published_once, query, run_tables
from tests.support.reading import read
from tests.support.shared import one

HEAD = "feeder,started_at,restored_at,customers_interrupted,cause\n"
REGISTER = (
    "feeder,customers_served,band,supplied_by,average_load_kw\nP,3000,,,\nA,2000,A,P,200\nB,1000,A,P,100\n"
)
PARENT_OFF = "P,2024-03-01 06:00,2024-03-02 20:00,,Tree\n"
SETTINGS = '[money]\ntariff_per_kwh = 1\n[[returns]]\nname = "R"\ngroup_by = "feeder"\n'
YEAR = {"period": "2024", "scope": "unplanned", "major_events": "included"}


def answered(includes):
    source = '[[sources]]\nname = "feeders"\nkind = "feeders"\nsettle_seconds = 0\n'
    return f"{source}confirmed.parents_include_children = {includes}\n"


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """P is off for 38 hours, and the log also has A off for two of them."""
    log = HEAD + PARENT_OFF + "A,2024-03-01 10:00,2024-03-01 12:00,2000,Tree\n"
    return published_once(
        tmp_path_factory,
        "supply-tree",
        lambda root: run_tables(
            make_project(root, SETTINGS, outages=log, feeders=REGISTER), date(2024, 3, 2)
        ),
    )


def test_the_system_counts_each_customer_once(example):
    system = one(query(example, "from reliability_indices"), level="system", **YEAR)
    assert (system["customers_served"], system["saidi_minutes"], system["saifi"]) == pytest.approx(
        (3000, 2280, 1)
    )


def test_the_parents_row_carries_every_minute_and_the_nested_row_none(example):
    assert query(example, "select feeder, customer_minutes from outages order by 1").rows() == [
        ("A", 0),
        ("P", 6_840_000),
    ]


@pytest.mark.parametrize(
    ("figure", "expected"),
    [
        (
            "select subject, saidi_minutes from reliability_indices where level = 'feeder' and period = '2024' "
            "and scope = 'unplanned' and major_events = 'included'",
            [2280, 2280, None],
        ),
        ("select subject, saidi from regulatory_returns where level = 'group'", [2280, 2280, None]),
        ("select feeder, customer_minutes_unplanned / 2280 from bi_feeder_months", [2000, 1000, 0]),
        ("select feeder, sum(lost_sales) from interruption_costs group by 1", [7600, 3800, 0]),
        ("select feeder, count(*) from failures where hour(started_at) = 6 group by 1", [1]),
        ("select subject, customer_minutes_rank from critical_components where level = 'feeder'", [2, 3, 1]),
    ],
    ids=["indices", "returns", "view", "costs", "failures", "rank"],
)
def test_each_feeder_has_its_share(example, figure, expected):
    assert query(example, f"{figure} order by 1")[:, 1].to_list() == pytest.approx(expected)


def test_the_feeders_below_lose_their_hours_of_supply(tmp_path):
    log = (
        HEAD
        + PARENT_OFF
        + "A,2024-03-01 10:00,2024-03-01 12:00,,Tree\nP,2024-03-03 10:00,2024-03-03 11:00,5,Tree\n"
    )
    days = analyse(make_project(tmp_path, outages=log, feeders=REGISTER))["daily_supply"].sort(
        "feeder", "day"
    )
    assert days["hours_supplied"].to_list() == [6, 4, 24] * 2


def test_supply_is_followed_without_any_counts(tmp_path):
    log = "feeder,started_at,restored_at\nTop,2024-03-01 06:00,2024-03-01 16:00\n"
    register = "feeder,band,supplied_by\nTop,,\nMiddle,,Top\nA,A,Middle\n"
    assert (
        analyse(make_project(tmp_path, outages=log, feeders=register))["daily_supply"][
            "hours_supplied"
        ].item()
        == 14
    )


@pytest.mark.parametrize(
    ("answer", "served", "is_asked"), [("", 3000, True), ("true", 3000, False), ("false", 6000, False)]
)
def test_whether_a_parent_includes_its_children_is_asked_once(tmp_path, answer, served, is_asked):
    tables = analyse(
        make_project(tmp_path, answer and answered(answer), outages=HEAD + PARENT_OFF, feeders=REGISTER)
    )
    assert tables["daily_saidi"].select("customers_served", "saidi_minutes").row(0) == (served, 2280)
    assert ("parents_include_children" in tables["open_questions"]["about"]) == is_asked


def test_a_loop_and_an_unknown_parent_are_reported(tmp_path):
    register = "feeder,customers_served,supplied_by\nP,10,A\nA,20,P\nB,30,Gone\n"
    checks = run_tables(
        make_project(
            tmp_path, outages=HEAD + "P,2024-03-01 06:00,2024-03-01 07:00,10,Tree\n", feeders=register
        )
    )
    details = one(checks, check_name="parents_are_known")["details"]
    assert 'B is supplied by "Gone", which is not in the register' in details
    assert "P is supplied by A is supplied by P, which is a loop" in details
    assert query(tmp_path, "from daily_saidi")["customers_served"].item() == 60


@pytest.mark.parametrize("heading", ["Source 33kV Feeder", "Parent feeder"])
@pytest.mark.parametrize("own", ["11kV Feeder", "Feeder Name"])
def test_the_parents_heading_is_recognised(tmp_path, heading, own):
    rows = read(
        tmp_path, f"{heading},{own},Customers\nOjo 33,Hill,10\nOjo 33,Lake,20\n", kind="feeders"
    ).accepted
    assert rows.select("feeder", "supplied_by").rows() == [("Hill", "Ojo 33"), ("Lake", "Ojo 33")]


def random_network(random, name):
    """Register rows, log rows, and the minutes and interruptions of each feeder's own customers, counted one by one."""
    parents = [None, *(int(random.integers(n)) for n in range(1, 6))]
    own = [
        10 * int(random.integers(0, 3)) if n in parents else 10 * int(random.integers(1, 3)) for n in range(6)
    ]

    def below(n):
        return [n, *(each for child in range(6) if parents[child] == n for each in below(child))]

    off, log = {n: np.zeros((own[n], 200), bool) for n in range(6)}, []
    for n in range(6):
        # A feeder's own outages do not overlap each other, and one of a part cuts off its first customers.
        for start, stop in np.sort(random.choice(100, 4, replace=False)).reshape(2, 2) * 2 + [
            n % 2,
            1 - n % 2,
        ]:
            count = (
                sum(own[each] for each in below(n)) if n in parents or random.random() < 0.5 else own[n] // 2
            )
            for each in below(n):
                off[each][:count, start:stop] = True
            times = (datetime(2024, 3, 1) + timedelta(minutes=10 * int(each)) for each in (start, stop))
            log.append((f"{name}-{n}", *times, count, str(random.choice(["Tree", "Load shedding"]))))
    register = [
        (
            f"{name}-{n}",
            sum(own[each] for each in below(n)),
            None if parents[n] is None else f"{name}-{parents[n]}",
        )
        for n in range(6)
    ]
    return register, log, {f"{name}-{n}": 10 * int(minutes.sum()) for n, minutes in off.items() if own[n]}


def test_no_arrangement_of_parents_makes_a_customer_count_twice(tmp_path):
    random, register, log, expected = np.random.default_rng(0), [], [], Counter()
    for name in range(60):
        rows, outages, minutes = random_network(random, f"N{name}")
        register, log, expected = register + rows, log + outages, expected + Counter(minutes)
    log = pl.DataFrame(log, HEAD.strip().split(","), orient="row")
    register = pl.DataFrame(register, ["feeder", "customers_served", "supplied_by"], orient="row")
    tables = analyse(make_project(tmp_path, outages=log, feeders=register))
    indices = tables["reliability_indices"].filter(**YEAR | {"scope": "all"})
    found = dict(indices.filter(level="feeder").select("subject", "customer_minutes").drop_nulls().rows())
    assert found == pytest.approx(dict(expected))
    assert tables["outages"]["customer_minutes"].sum() == pytest.approx(expected.total())
