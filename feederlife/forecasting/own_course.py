"""Estimates how each feeder's share of the fleet's failures has changed: not at all, by a trend, or by a step.

Each possible history is called a course. An average of the past is too low for a feeder that is getting worse, so the
courses are averaged by their posterior probability (Bayesian model averaging). Past time is then scaled to the present
share: a year in which the share was half of today's counts as half a year of exposure.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from feederlife.core.groups import FloatArray

# A trend multiplies or divides the share by one of these factors each year.
YEARLY_FACTORS = (1.25, 1.5, 2.0)
# A step multiplies or divides the share once by one of these factors. The largest is for a feeder that is new or
# renamed, which would otherwise look like a steep trend.
STEP_FACTORS = (2.0, 4.0, 50.0)
# The possible times of a step, in years before the forecast.
YEARS_SINCE_STEP = (0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 4.0)
# The courses are compared on this many recent years. Earlier years say little about the present course.
YEARS_JUDGED = 5.0
# The prior probability of a trend, and also that of a step. A higher value detects more real changes, but also reacts
# more to random variation on steady feeders.
CHANGE_CHANCE = 0.005


class OwnCourses(NamedTuple):
    # The share in each past block divided by the present share, with shape (feeder, block).
    past: FloatArray
    # The present trend of the share, as a fraction of the share per year.
    slope: FloatArray
    # The relative variance of the present share that comes from not knowing which course is true.
    relative_variance: FloatArray
    chance_of_change: FloatArray


def _candidates(ages: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Returns the ways ("courses") in which a feeder's share of all failures may have changed. The first is no change.

    `ages` are the ages of the 30-day blocks in years. The three arrays are ln(past share / present share) with shape
    (course, block), each course's slope per year, and its prior probability.
    """
    slopes, steps = (np.outer([1, -1], np.log(factors)).ravel() for factors in (YEARLY_FACTORS, STEP_FACTORS))
    stepped = [-step * (ages > years) for step, years in product(steps, YEARS_SINCE_STEP)]
    chances = [
        [1 - 2 * CHANGE_CHANCE],
        *([CHANGE_CHANCE / len(each)] * len(each) for each in (slopes, stepped)),
    ]
    return (
        np.vstack([0 * ages, -np.outer(slopes, ages), stepped]),
        np.concatenate([[0], slopes, np.zeros(len(stepped))]),
        np.concatenate(chances),
    )


def own_courses(
    counts: FloatArray, exposure: FloatArray, ages: FloatArray, dispersions: FloatArray, memory: FloatArray
) -> OwnCourses:
    """Estimates how each feeder's share of all failures has changed over time.

    It averages the possible histories (no change, a trend or a step) by their posterior probability. The likelihood
    depends on when the failures happened, not on their total. `counts` and `exposure` have shape (feeder, block).
    `ages` gives each 30-day block's age in years, and `memory` gives its weight.
    """
    logs, slopes, prior = _candidates(np.minimum(ages, YEARS_JUDGED))
    courses, is_judged = np.exp(logs), (ages < YEARS_JUDGED) * 1.0
    failures = (counts @ is_judged)[:, None]
    expected = np.where(failures > 0, exposure @ (courses * is_judged).T, 1)
    likelihood = counts @ (logs * is_judged).T - failures * np.log(expected)
    belief = special.softmax(likelihood / dispersions[:, None] + np.log(prior), axis=1)
    lags = np.log(courses @ memory)
    doubt = np.maximum(belief @ lags**2 - (belief @ lags) ** 2, 0)
    return OwnCourses(belief @ courses, belief @ slopes, doubt, 1 - belief[:, 0])
