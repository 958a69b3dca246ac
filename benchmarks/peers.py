"""Times other libraries' fits, in their own environment. Reads samples as JSON; prints seconds per feeder."""

import json
import sys
import time
import warnings

import lifelines
import numpy as np
import surpyval
from reliability import Fitters

QUIET = {"show_probability_plot": False, "print_results": False}
RELIABILITY = ("Exponential_1P", "Weibull_2P", "Lognormal_2P", "Normal_2P", "Gamma_2P")
PEERS = {
    "surpyval": lambda x: [
        getattr(surpyval, name).fit(x) for name in ("Exponential", "Weibull", "LogNormal", "Normal", "Gamma")
    ],
    "reliability": lambda x: [getattr(Fitters, f"Fit_{name}")(failures=x, **QUIET) for name in RELIABILITY],
    "lifelines (three fits)": lambda x: [
        getattr(lifelines, f"{name}Fitter")().fit(x) for name in ("Exponential", "Weibull", "LogNormal")
    ],
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    samples, timings = [np.array(sample) for sample in json.load(sys.stdin)], {}
    for peer, fit in PEERS.items():
        fit(samples[0])
        start = time.perf_counter()
        for sample in samples:
            fit(sample)
        timings[peer] = (time.perf_counter() - start) / len(samples)
    print(json.dumps(timings))
