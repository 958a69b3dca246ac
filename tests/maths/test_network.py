from itertools import combinations

import numpy as np
import polars as pl
import pytest

from feederlife import MarkovChain
from feederlife.log.failures import find_failures
from feederlife.network.observed import with_observed_figures
from tests.support.logs import fleet_of, log_of, outage
from tests.support.networks import rbts, section, solve
from tests.support.shared import one
from tests.support.textbook import reference


@pytest.mark.parametrize("case", range(4))
def test_rbts_bus_2_system_indices(case):
    published = reference("rbts2_published_system").row(case, named=True)
    result = rbts(published["conductor"], published["transformer_h"])
    row = one(result.network_indices, level="system")
    ours = {
        "saifi": row["saifi"],
        "saidi": row["saidi_minutes"] / 60,
        "caidi": row["caidi_minutes"] / 60,
        "asai": row["asai"],
        "ens_kwh": row["ens_kwh"],
        "aens_kwh": row["aens_kwh"],
    }
    for (name, value), digits in zip(ours.items(), (3, 2, 2, 6, 0, 2)):
        assert round(value, digits) == published[name], name
    assert result.section_contributions["saidi_minutes"].sum() == pytest.approx(row["saidi_minutes"])


def test_rbts_bus_2_load_points():
    points = rbts("line", 200).load_point_reliability
    for _, name, rate, hours, annual in (
        reference("rbts2_published_load_points").filter(conductor="line").rows()
    ):
        row = one(points, node=name)
        assert row["failures_per_year"] == pytest.approx(rate, abs=0.0011)
        assert row["outage_hours"] == pytest.approx(hours, abs=0.05)
        assert row["unavailability_hours_per_year"] == pytest.approx(annual, abs=0.01)


@pytest.mark.parametrize(("has_tie", "saidi_hours"), [(True, 1.5125), (False, 1.7375)])
def test_billintons_feeder(has_tie, saidi_hours):
    rows = reference("billinton_3lp").rows()
    sections = [
        section(name, a, b, km * rate, float(repair), device, 0.5)
        for name, a, b, km, rate, repair, device, _, _ in rows
    ]
    sections += [section("tie", "N3", "Other", None, None, "tie", 1.0)] * has_tie
    system = one(
        solve(sections, {row[2]: row[7] for row in rows}, ["SUB", "Other"]).network_indices, level="system"
    )
    assert (system["saifi"], system["saidi_minutes"] / 60) == pytest.approx((1.225, saidi_hours))


def test_the_bridge():
    cuts = solve([section(*row) for row in reference("bridge").rows()], {"T": 1}).minimal_cut_sets
    assert set(cuts.select("sections", "cut_order").rows()) == {
        ("1,4", 2),
        ("2,5", 2),
        ("1,3,5", 3),
        ("2,3,4", 3),
    }


def reachable(edges, sources):
    found = set(sources)
    while more := {b for edge in edges for a, b in (edge, edge[::-1]) if a in found} - found:
        found |= more
    return found


@pytest.mark.parametrize("seed", range(40))
def test_cut_sets_equal_brute_force(seed):
    random = np.random.default_rng(seed)
    size, sources = int(random.integers(4, 9)), [0, 1][: 1 + seed % 2]
    edges = [(int(random.integers(node)), node) for node in range(1, size)]
    edges += [tuple(random.choice(size, 2, replace=False).tolist()) for _ in range(random.integers(0, 6))]
    names, expected = "abcdefghijklmnop", set()
    for order in (1, 2, 3):
        for cut in combinations(range(len(edges)), order):
            for node in set(range(size)) - reachable(
                [e for i, e in enumerate(edges) if i not in cut], sources
            ):
                if not any(
                    (str(node), ",".join(names[i] for i in part)) in expected
                    for k in (1, 2)
                    for part in combinations(cut, k)
                ):
                    expected.add((str(node), ",".join(names[i] for i in cut)))
    result = solve(
        [section(name, *edge) for name, edge in zip(names, edges)],
        dict.fromkeys(range(len(sources), size), 1),
        sources,
    )
    assert sorted(result.minimal_cut_sets.select("node", "sections").rows()) == sorted(expected)
    for point in result.load_point_reliability.to_dicts():
        cuts = result.minimal_cut_sets.filter(node=point["node"])
        assert (point["failures_per_year"], point["cut_sets"]) == (
            pytest.approx(cuts["failures_per_year"].sum(), rel=1e-5),
            cuts.height,
        )


@pytest.mark.parametrize("seed", range(40))
def test_radial_feeders_equal_a_switch_by_switch_simulation(seed):
    """Fails each section in turn, opens the devices around it, and closes ties, fastest first."""
    random, size = np.random.default_rng(seed), 14
    parent = {node: int(random.integers(max(node - 4, 0), node)) for node in range(1, size)}
    device = {
        n: "breaker" if parent[n] == 0 else str(random.choice(["none", "disconnect", "disconnect", "fuse"]))
        for n in parent
    }
    rate, repair, switching = (
        dict(zip(parent, random.uniform(*span, size))) for span in ((0.1, 1), (2, 9), (0.2, 3))
    )
    ties = sorted((random.uniform(0.5, 4), *random.choice(size, 2, replace=False).tolist()) for _ in range(4))
    edges = {node: (parent[node], node) for node in parent}
    frequency, downtime = np.zeros(size), np.zeros(size)
    for failed in parent:
        tripped = failed
        while device[tripped] not in ("breaker", "fuse"):
            tripped = parent[tripped]
        zone = reachable([edge for n, edge in edges.items() if device[n] == "none"], [failed])
        usable = [edge for edge in edges.values() if not zone & set(edge)]
        for node in set(parent) - reachable([edge for n, edge in edges.items() if n != tripped], [0]):
            waits = [0, *(hours for hours, _, _ in ties)]
            restored = [
                wait
                for wait in waits
                if node
                in reachable(usable + [(a, b) for h, a, b in ties if h <= wait and not zone & {a, b}], [0])
            ]
            frequency[node] += rate[failed]
            downtime[node] += rate[failed] * min(
                repair[failed], max(switching[failed], min(restored, default=np.inf))
            )
    sections = [section(n, *edges[n], rate[n], repair[n], device[n], switching[n]) for n in parent]
    sections += [section(f"t{n}", a, b, None, None, "tie", hours) for n, (hours, a, b) in enumerate(ties)]
    points = solve(sections, dict.fromkeys(parent, 1), [0]).load_point_reliability.sort(
        pl.col("node").cast(int)
    )
    assert points["failures_per_year"].to_list() == pytest.approx(frequency[1:])
    assert points["unavailability_hours_per_year"].to_list() == pytest.approx(downtime[1:])


@pytest.mark.parametrize("order", [2, 3])
def test_overlapping_and_scheduled_outages_match_a_markov_chain(order):
    """Parallel lines, the first of which is taken out for work only while all are up."""
    rates, repairs, work_rate, work_hours = [0.5, 0.3, 0.8][:order], [5.0, 9.0, 3.0][:order], 2.0, 6.0
    moves, states = (
        {("u" * order, "w" + "u" * (order - 1)): work_rate},
        ["u" * order, "w" + "u" * (order - 1)],
    )
    for state in states:
        for i, letter in enumerate(state):
            after = state[:i] + ("d" if letter == "u" else "u") + state[i + 1 :]
            moves[state, after] = (
                rates[i] if letter == "u" else 8760 / (repairs[i] if letter == "d" else work_hours)
            )
            states += [after] * (after not in states)
    shares = MarkovChain.from_rates(moves).steady_state()
    lines = [section(i, "S", "T", *pair) for i, pair in enumerate(zip(rates, repairs))]
    lines[0] |= {"scheduled_outages_per_year": work_rate, "scheduled_hours": work_hours}
    point = one(solve(lines, {"T": 1}).load_point_reliability)
    assert point["unavailability_hours_per_year"] == pytest.approx(
        8760 * sum(p for s, p in shares.items() if "u" not in s), rel=0.01
    )
    assert point["failures_per_year"] == pytest.approx(
        sum(shares[a] * r for (a, b), r in moves.items() if "u" not in b), rel=0.01
    )


def test_scheduled_work_on_a_radial_section_is_no_cut():
    line = section(1, "S", "T", scheduled_outages_per_year=3.0, scheduled_hours=8.0)
    assert one(solve([line], {"T": 1}).load_point_reliability)["failures_per_year"] == pytest.approx(0.1)


def test_a_device_at_the_far_end_does_not_guard_its_own_section():
    sections = [
        section(1, "S", "A", 1.0, device="breaker"),
        section(2, "B", "A", 2.0, device="fuse"),
        section(3, "B", "C", 4.0, device="none"),
    ]
    assert solve(sections, {"A": 1, "C": 1}).load_point_reliability["failures_per_year"].to_list() == [3, 7]


def test_mistakes_are_named_and_spoil_only_what_depends_on_them():
    sections = [
        section(1, "S", "Good", device="breaker"),
        section(2, "S", "Mill"),
        section(3, "Mill", "Scool"),
        section(4, "S", "Farm", None),
    ]
    result = solve(sections, {"Good": 1, "Mill": 1, "School": 1, "Farm": 1})
    reasons = dict(result.load_point_reliability.select("node", "reason").rows())
    assert reasons["Good"] is None and "unknown node Scool" in reasons["Mill"]
    assert (
        "School has no path to a source" in reasons["School"]
        and "section 4 has no failures_per_year" in reasons["Farm"]
    )
    assert result.load_point_reliability["failures_per_year"].count() == 1 and len(result.problems) == 3
    assert result.network_indices.select("saifi", "status").rows() == [(None, "missing_input")]
    assert result.section_contributions["rank"].count() == 0


def test_past_the_row_limit_the_largest_cuts_are_listed_and_the_indices_stay_whole():
    chain = [section(n, n - 1 or "S", n, repair=float(n)) for n in range(1, 6)]
    whole, limited = (
        solve(chain, dict.fromkeys(range(1, 6), 1), max_cut_set_rows=limit) for limit in (100, 3)
    )
    assert sorted(limited.minimal_cut_sets["sections"]) == ["4", "4", "5"]
    assert limited.load_point_reliability.equals(whole.load_point_reliability)


@pytest.mark.parametrize(
    ("missing_days", "rate"),
    [(0, 8 / 40 * 5), (73, pytest.approx(8 / 0.8 / 40 * 5)), (348, pytest.approx(4 * 365 / 17 / 40 * 5))],
)
def test_missing_figures_are_taken_from_the_time_that_the_log_covers(missing_days, rate):
    fleet = fleet_of(["A", "B"], length_km=[10.0, 30.0])
    fleet.unobserved[0, 365 - missing_days :] = True
    failures = find_failures(
        log_of(fleet, [outage("AB"[n % 2], 110 * n, 2 + n % 2, component="line") for n in range(8)]), 21
    ).with_columns(local_day=pl.col("started_at").dt.date())
    given = [
        section(1, "S", "X", None, None, component="line", length_km=5.0),
        section(2, "X", "Y", 0.7, None, component="fuse"),
    ]
    sections = (
        pl.DataFrame(given).cast({"repair_hours": pl.Float64}).with_columns(feeder=pl.lit(None, pl.String))
    )
    rows = with_observed_figures(sections, fleet, failures.lazy()).select(
        "failures_per_year", "repair_hours", "rate_source", "repair_source"
    )
    assert rows.rows() == [
        (rate, 2.5, "observed", "observed"),
        (0.7, None, "given", None),
    ]
