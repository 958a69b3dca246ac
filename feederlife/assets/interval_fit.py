"""A Weibull fit to interval-censored lives, which are known only to end between two ages. A prior is optional."""

from typing import NamedTuple

import numpy as np
from scipy import optimize

from feederlife.core.bounds import Z
from feederlife.core.groups import FloatArray
from feederlife.core.results import DEGENERATE, quiet
from feederlife.distributions.weibull import weibull_mean

# The prior standard deviations of log shape and log scale around their typical values.
PRIOR_ERRORS = np.array([0.25, 0.3])
# The step, in log shape and log scale, of the finite differences that give the information matrix.
STEP = 1e-4


class Lives(NamedTuple):
    """Each unit's ages: when last seen working (`sound`), when found `failed`, and when records began (`entry`).

    `failed` equals `sound` if the life is known exactly, and is infinite if the life has not ended.
    """

    sound: FloatArray
    failed: FloatArray
    entry: FloatArray

    def log_likelihood(self, logs: FloatArray) -> float:
        shape, scale = np.exp(logs)
        sound, failed, entry = ((age / scale) ** shape for age in self)
        ending = np.where(self.sound == self.failed, shape * sound / self.sound, -np.expm1(sound - failed))
        return float((entry - sound + np.log(np.maximum(ending, 1e-300))).sum())


@quiet
def fit_intervals(lives: Lives, typical: tuple[float, float] | None = None) -> dict[str, object]:
    """Fits a Weibull distribution, and returns columns of a row of `fit_lifetimes`.

    If a `typical` shape and scale are given, they are the centre of a prior, and the fit is the posterior mode.
    """
    start = np.log(np.array(typical or (3.0, np.median(lives.failed[np.isfinite(lives.failed)]) * 1.2)))

    def cost(logs: FloatArray) -> float:
        prior = (((logs - start) / PRIOR_ERRORS) ** 2).sum() / 2 if typical else 0
        return float(np.nan_to_num(prior - lives.log_likelihood(logs), nan=1e300))

    simplex = start + np.array([[0, 0], [0.3, 0], [0, 0.2]])
    found = optimize.minimize(
        cost,
        start,
        method="Nelder-Mead",
        options={"xatol": 1e-6, "fatol": np.inf, "initial_simplex": simplex},
    )
    best, steps = found.x, STEP * np.eye(2)
    information = np.array(
        [
            [cost(best + a + b) - cost(best + a - b) - cost(best - a + b) + cost(best - a - b) for a in steps]
            for b in steps
        ]
    ) / (4 * STEP**2)
    if not (found.success and np.isfinite(information).all() and np.linalg.eigvalsh(information)[0] > 0.01):
        return {
            "status": DEGENERATE,
            "reason": "the readings are not enough to determine the Weibull shape and scale",
        }
    covariance = np.linalg.inv(information)
    errors = np.sqrt(np.diag(covariance))
    fit: dict[str, object] = {
        "log_likelihood": lives.log_likelihood(best),
        "mean_life_years": float(weibull_mean(*np.exp(best))),
        "parameter_correlation": float(covariance[0, 1] / errors.prod()),
    }
    for name, log, error in zip(("shape", "scale"), best, errors):
        fit |= {
            f"{name}{side}": float(np.exp(log + sign * Z * error))
            for side, sign in (("", 0), ("_lower", -1), ("_upper", 1))
        }
    return fit
