"""How much a transformer's last test says about its life, learnt from the fleet's records.

The condition state follows an ordered logistic model with two predictors: the share of its life that the unit had used
at the test, and its age. Only the share of life can distinguish two units of the same age.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy import optimize, special

from feederlife.assets.remaining_life import cells
from feederlife.core.groups import FloatArray, IntArray
from feederlife.core.results import quiet

# The prior means of the model's five parameters. In order, they are: the slope on the share of life used; the slope on
# age; the threshold of state 2; the distance from there to the threshold of state 3; and the slope on the log odds of
# the share of life. The last lets tests be more informative at the very start and end of a life.
PRIOR = np.array([3.0, 0.0, 2.5, 1.5, 0.0])
# The prior standard deviations of the same five parameters.
PRIOR_ERRORS = np.array([3.0, 2.0, 4.0, 2.0, 0.5])
# The bounds on the five parameters. Both slopes on the share of life are at least zero, so a worse test result never
# lengthens the estimated life.
LIMITS = [(0, 40), (-40, 40), (-40, 60), (0.01, 40), (0, 10)]
# A larger fleet is thinned evenly to at most this many units for the fit.
MOST_UNITS = 6000


class _Tests(NamedTuple):
    """The condition state (1 to 3) that each transformer's last test found, and the model's predictors of it.

    `age` is the age at the test divided by the Weibull scale. `used` is the share of the life that had passed at the
    test, with a column for each length that the life may have. `odds` is the log odds of that share.
    """

    state: IntArray
    age: FloatArray
    used: FloatArray
    odds: FloatArray

    @classmethod
    def of(cls, units: pl.DataFrame, lives: FloatArray) -> "_Tests":
        state, age, scale = (units[name].to_numpy()[:, None] for name in ("seen_state", "seen_age", "scale"))
        used = np.minimum(age / lives, 1)
        inside = 0.02 + 0.96 * used
        return cls(state, age / scale, used, np.log(inside / (1 - inside)))


def _reading(values: FloatArray, tests: _Tests) -> tuple[FloatArray, Iterator[FloatArray]]:
    """Returns the probability of the condition state that each unit's test found, for each length of its life.

    `values` are the five parameters of the ordered logistic model. The second result yields the derivative of that
    probability with respect to each of them.
    """
    state, age, used, odds = tests
    level = values[0] * used + values[4] * odds + (values[1] * age - values[2])
    thresholds = np.array([-np.inf, 0, values[3], np.inf])
    at_least, above = special.expit(level - thresholds[state - 1]), special.expit(level - thresholds[state])

    def slopes() -> Iterator[FloatArray]:
        up, down = at_least * (1 - at_least), above * (1 - above)
        slope = up - down
        yield from (slope * used, slope * age, -slope, down * (state == 2) - up * (state == 3), slope * odds)

    return at_least - above, slopes()


@dataclass(frozen=True, eq=False)
class ConditionLink:
    values: FloatArray
    # The parameters when the first slope is one standard error higher. They give the uncertainty of the fit.
    moved: FloatArray

    @classmethod
    @quiet
    def learn(cls, units: pl.DataFrame) -> "ConditionLink":
        """Fits the ordered logistic model of the condition state to the transformers that were tested.

        In `units`, `seen_state` is the state that the test found, and `seen_age` is the age at the test. `age_years` is
        the age at failure, or when the unit was last seen working.
        """
        units = units.gather_every(units.height // MOST_UNITS + 1).with_columns(unseen_years=0.0)
        chances, lives = cells(units, units["shape"].to_numpy(), units["scale"].to_numpy())
        # The first time interval is at the unit's last known age. For a failed unit, that age is its life.
        chances[units["failed"].to_numpy()] = np.eye(1, chances.shape[1])
        tests = _Tests.of(units, lives)

        def cost(values: FloatArray) -> tuple[float, FloatArray]:
            reading, slopes = _reading(values, tests)
            likelihood, away = (
                np.maximum((chances * reading).sum(axis=1), 1e-100),
                (values - PRIOR) / PRIOR_ERRORS,
            )
            gradient = np.array([((chances * slope).sum(axis=1) / likelihood).sum() for slope in slopes])
            return away @ away / 2 - np.log(likelihood).sum(), away / PRIOR_ERRORS - gradient

        best = optimize.minimize(cost, PRIOR, jac=True, method="L-BFGS-B", bounds=LIMITS).x
        information = (
            np.array([cost(best + step)[1] for step in 1e-4 * np.eye(len(best))]) - cost(best)[1]
        ) / 1e-4
        # At a parameter's bound, the curvature may be less than that of the prior, so it is given that floor.
        sizes, directions = np.linalg.eigh((information + information.T) / 2)
        covariance = directions / np.maximum(sizes, PRIOR_ERRORS.max() ** -2) @ directions.T
        return cls(best, np.clip(best + covariance[0] / np.sqrt(covariance[0, 0]), *np.transpose(LIMITS)))

    def __call__(self, units: pl.DataFrame, lives: FloatArray, is_moved: bool) -> FloatArray:
        is_tested, chance = units["seen_state"].is_not_null().to_numpy(), np.ones(lives.shape)
        tests = _Tests.of(units.filter(is_tested), lives[is_tested])
        chance[is_tested] = _reading(self.moved if is_moved else self.values, tests)[0]
        return chance
