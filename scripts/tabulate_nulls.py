"""Simulates the null distributions behind Anderson-Darling p-values and Weibull bounds.

    python -m scripts.tabulate_nulls

Seeded: it writes the same feederlife/distributions/simulated.json every time, in a few minutes.
"""

import json
from pathlib import Path

import numpy as np

from feederlife.core.bounds import TAIL
from feederlife.core.groups import FloatArray, Groups
from feederlife.distributions import DISTRIBUTIONS
from feederlife.distributions.base import Estimates
from feederlife.distributions.fitting import anderson_darling

SEED = 1366
SIZES = [5, 6, 7, 8, 10, 13, 18, 30, 60, 150, 600]
GAMMA_SHAPES = [0.05, 0.1, 0.2, 0.35, 0.6, 1, 2, 5, 50]
UPPER_TAILS = [
    0.999,
    0.99,
    0.95,
    0.9,
    0.8,
    0.7,
    0.6,
    0.5,
    0.4,
    0.3,
    0.2,
    0.15,
    0.1,
    0.075,
    0.05,
    0.025,
    0.01,
    0.001,
]
SAMPLES = 100_000
BATCH = 2_000
TARGET = Path(__file__).parents[1] / "feederlife" / "distributions" / "simulated.json"


def simulate(family: str, n: int, shape: float = 1.0) -> Estimates:
    """Fits to samples of unit scale, with their A². A gamma of shape 1 is also the unit Weibull."""
    distribution = next(each for each in DISTRIBUTIONS if each.name == family)
    random = np.random.default_rng([SEED, n, round(shape * 100), DISTRIBUTIONS.index(distribution)])
    batches = []
    for _ in range(SAMPLES // BATCH):
        rows = random.normal(size=(BATCH, n)) if family == "normal" else random.gamma(shape, size=(BATCH, n))
        sample = Groups.from_rows(np.sort(rows))
        fit = distribution.fit(sample)
        batches.append(fit | {"statistic": anderson_darling(distribution, sample, fit)})
    return {name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]}


def critical_values(fits: Estimates) -> FloatArray:
    return np.quantile(fits["statistic"], 1 - np.array(UPPER_TAILS))


def pivots(fits: Estimates, n: int) -> FloatArray:
    each = np.log(fits["shape"]), fits["shape"] * np.log(fits["scale"])
    return np.concatenate([np.quantile(pivot, [TAIL, 1 - TAIL]) for pivot in each]) * np.sqrt(n)


def main() -> None:
    weibull = [simulate("weibull", n) for n in SIZES]
    tables = {
        "sizes": SIZES,
        "gamma_shapes": GAMMA_SHAPES,
        "upper_tails": UPPER_TAILS,
        "weibull": [critical_values(fits) for fits in weibull],
        "weibull_pivots_times_root_n": [pivots(fits, n) for fits, n in zip(weibull, SIZES)],
        "exponential": [critical_values(simulate("exponential", n)) for n in SIZES],
        "normal": [critical_values(simulate("normal", n)) for n in SIZES],
        "gamma": [[critical_values(simulate("gamma", n, shape)) for n in SIZES] for shape in GAMMA_SHAPES],
    }
    rounded = {name: np.round(np.array(table), 4).tolist() for name, table in tables.items()}
    TARGET.write_text(json.dumps(rounded).replace("], ", "],\n") + "\n")


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        main()
