"""The fits against a SciPy loop and other libraries, and how networks and fleets scale."""

import json
import subprocess
from pathlib import Path

import numpy as np
import polars as pl
from scipy import stats

import feederlife
from benchmarks import fleets
from benchmarks.measure import report, seconds

FEEDERS = 10_000
# A loop's cost is the same for every feeder, so the slow ones are timed on the first of them.
SCIPY_FEEDERS = 2_000
PEER_FEEDERS = 40
PEERS_PYTHON = Path(__file__).parents[1] / ".venv" / "peers" / "bin" / "python"


def _scipy_loop(samples: list[np.ndarray]) -> None:
    for sample in samples:
        stats.norm.fit(sample)
        for distribution in (stats.expon, stats.weibull_min, stats.lognorm, stats.gamma):
            distribution.fit(sample, floc=0)


def fits() -> None:
    random = np.random.default_rng(1)
    samples = [
        random.uniform(50, 900) * random.weibull(random.uniform(0.6, 1.8), n)
        for n in random.integers(10, 191, FEEDERS)
    ]
    frame = pl.DataFrame(
        {"feeder": np.repeat(range(FEEDERS), [len(s) for s in samples]), "gap": np.concatenate(samples)}
    )
    ours = seconds(lambda: feederlife.fit_distributions(frame, value="gap", by="feeder"), 3) / FEEDERS
    loop = seconds(lambda: _scipy_loop(samples[:SCIPY_FEEDERS])) / SCIPY_FEEDERS
    report(
        "Five fits with p-values, against a SciPy loop",
        loop / ours,
        "× faster",
        f"{ours * 1e3:.3f} and {loop * 1e3:.1f} ms a feeder",
        at_least=100,
    )
    given = json.dumps([sample.tolist() for sample in samples[:PEER_FEEDERS]])
    output = subprocess.check_output(
        [PEERS_PYTHON, Path(__file__).with_name("peers.py")], input=given, text=True
    )
    for peer, theirs in json.loads(output.splitlines()[-1]).items():
        report(f"The same, against {peer}", theirs / ours, "× faster", f"{theirs * 1e3:.0f} ms a feeder")


def _radial_network(size: int) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Feeders of 25 main sections and 25 fused spurs, tied to each other in pairs."""
    n = pl.col("n")
    sections = pl.DataFrame({"n": range(size)}).select(
        section=n,
        from_node=pl.when(n % 50 == 0).then(-1).otherwise(n - 2 + n % 2),
        to_node=n,
        device=pl.when(n % 50 == 0)
        .then(pl.lit("breaker"))
        .when(n % 2 == 0)
        .then(pl.lit("disconnect"))
        .otherwise(pl.lit("fuse")),
        failures_per_year=0.05,
        repair_hours=5.0,
        switching_hours=1.0,
    )
    ties = sections.filter(pl.col("section") % 100 == 48).with_columns(
        section=-pl.col("section"), from_node=pl.col("to_node") + 50, device=pl.lit("tie")
    )
    nodes = pl.DataFrame({"node": [-1, *range(1, size, 2)], "customers": 50}).with_columns(
        is_source=pl.col("node") < 0
    )
    return pl.concat([sections, ties]), nodes


def _transformer_seconds(size: int) -> float:
    register, tests = fleets.transformers(0, fleets.TESTS_FOLLOW[0], size)
    return seconds(lambda: fleets.estimate(register, tests), 2)


def scaling() -> None:
    small, large = (
        seconds(lambda n=network: feederlife.network_reliability(*n), 5)
        for network in map(_radial_network, (10_000, 100_000))
    )
    report(
        "100,000 radial sections against 10,000",
        large / small,
        "×",
        f"{large:.2f} and {small:.3f} s",
        at_most=12,
    )
    small, large = map(_transformer_seconds, (50_000, 500_000))
    report(
        "500,000 transformers against 50,000",
        large / small,
        "×",
        f"{large:.2f} and {small:.2f} s",
        at_most=12,
    )
