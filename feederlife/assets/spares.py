"""The stock of spares that covers the failures during one delivery lead time."""

from typing import Any

import numpy as np
from scipy import stats

from feederlife.assets.outlook import STEPS_PER_YEAR, TIMES, AssetClass, count_variance, rating_variance
from feederlife.core.results import quiet
from feederlife.forecasting.spread import negative_binomial


@quiet
def spares_for(alike: AssetClass, lead_time_months: float, service_level: float) -> dict[str, Any]:
    """Returns the stock of spares that one class of assets needs, as a row of the table `spares`.

    The stock covers the failures during one delivery lead time, with probability `service_level`. Those include
    failures of the replacement units installed in that time. If its mean is known, the number of failures is close to
    Poisson (Chowdhury and Koval, 2005). The mean is itself an estimate, so a negative binomial distribution is used.
    """
    share_of_month = np.clip(lead_time_months + 1 - TIMES * STEPS_PER_YEAR, 0, 1)
    first, renewed = alike.counts @ share_of_month
    totals, certain = first + renewed, alike.failed_already.height
    variance = count_variance(totals, rating_variance(alike.units))
    law = negative_binomial(totals[0], variance)
    # Each of today's units fails only once, so a small class never needs more than this.
    units = alike.facts["assets_estimated"]
    most = units + stats.poisson.ppf(service_level, max(renewed[0], 1e-12))
    stock = int(min(certain + stats.nbinom.ppf(service_level, *law), most))
    price = alike.units["replacement_price"].mean()
    figures = {
        "expected_failures": totals[0] + certain,
        "expected_first_failures": first[0] + certain,
        "failures_variance": float(variance),
        "spares_needed": stock,
        "chance_of_enough": max(
            stats.nbinom.cdf(stock - certain, *law), stats.poisson.cdf(stock - units, renewed[0])
        ),
        "cost": None if price is None else stock * price,  # type: ignore[operator]
    }
    own = alike.facts | {"lead_time_months": float(lead_time_months), "service_level": service_level}
    return own | (figures if units else dict.fromkeys(figures))
