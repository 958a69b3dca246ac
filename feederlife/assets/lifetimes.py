"""Two-parameter Weibull fits to lifetimes, with suspensions and late entry."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import optimize, special

from feederlife.core.bounds import Z
from feederlife.core.groups import BoolArray, FloatArray, label_columns, require_numeric
from feederlife.core.results import DEGENERATE, OK, TOO_FEW, finite, quiet
from feederlife.distributions.base import median_ranks
from feederlife.distributions.weibull import weibull_mean

MIN_FAILURES = 2
SHAPE_RANGE = (0.01, 1000.0)
METHODS = ("mle", "rank_regression_x", "rank_regression_y")
SCHEMA = {
    "method": pl.String,
    "failures": pl.Int64,
    "suspensions": pl.Int64,
    **{f"{name}{side}": pl.Float64 for name in ("shape", "scale") for side in ("", "_lower", "_upper")},
    **dict.fromkeys(("mean_life_years", "log_likelihood", "correlation"), pl.Float64),
    "status": pl.String,
    "reason": pl.String,
    "parameter_correlation": pl.Float64,
}
# A fit is rejected if its mean life is more than this many times the greatest observed age.
FURTHEST_EXTRAPOLATION = 1000
LATE_ENTRY = (
    "rank regression cannot allow for units whose records begin late (left truncation), so prefer the mle fit"
)
UNSUPPORTED = {
    "status": DEGENERATE,
    "reason": "the fitted mean life is too far beyond the oldest unit's age to be trusted",
}


def johnson_ranks(age: FloatArray, failed: BoolArray) -> tuple[FloatArray, FloatArray]:
    """The failures' ages in order, and their ranks adjusted for suspensions. At a tie the failure is first."""
    order = np.lexsort((~failed, age))
    still_in_service = (len(age) - np.arange(len(age)))[failed[order]]
    remaining = np.cumprod(still_in_service / (still_in_service + 1))
    return age[order][failed[order]], (len(age) + 1) * (1 - remaining)


def _maximum_likelihood(age: FloatArray, failed: BoolArray, entry: FloatArray) -> dict[str, object]:
    """The maximum likelihood fit.

    The profile likelihood of the shape is concave, so the root of its derivative is the maximum.
    """
    peak, count = age.max(), failed.sum()
    exits, entries = np.log(age[age > 0] / peak), np.log(entry[entry > 0] / peak)
    mean_log = np.log(age[failed] / peak).mean()

    def moment(shape: float, power: int) -> float:
        return (np.exp(shape * exits) @ exits**power) - (np.exp(shape * entries) @ entries**power)

    def slope(shape: float) -> float:
        return 1 / shape + mean_log - moment(shape, 1) / moment(shape, 0)

    if not slope(SHAPE_RANGE[0]) > 0 > slope(SHAPE_RANGE[1]):
        return {
            "status": DEGENERATE,
            "reason": "the likelihood has no maximum, for example because all failures are at the greatest age",
        }
    shape = optimize.brentq(slope, *SHAPE_RANGE, xtol=1e-13)
    total = moment(shape, 0)
    log_scale = np.log(total / count) / shape
    centre = moment(shape, 1) / total
    # The observed information, inverted, for ln shape and ln scale.
    shape_variance = 1 / (count * (1 + shape**2 * (moment(shape, 2) / total - centre**2)))
    scale_variance = 1 / (count * shape**2) + (centre - log_scale) ** 2 * shape_variance
    scale = peak * np.exp(log_scale)
    fit: dict[str, object] = {
        "log_likelihood": count * (np.log(shape / scale) + (shape - 1) * (mean_log - log_scale) - 1),
        "mean_life_years": weibull_mean(shape, scale),
        "parameter_correlation": (centre - log_scale) * np.sqrt(shape_variance / scale_variance),
    }
    for name, value, variance in (("shape", shape, shape_variance), ("scale", scale, scale_variance)):
        factor = np.exp(Z * np.sqrt(variance))
        fit |= {name: value, f"{name}_lower": value / factor, f"{name}_upper": value * factor}
    return fit


def _rank_regression(age: FloatArray, failed: BoolArray, method: str) -> dict[str, object]:
    ages, ranks = johnson_ranks(age, failed)
    if ages[0] == ages[-1]:
        return {"status": DEGENERATE, "reason": "all failures are at one age"}
    x, y = np.log(ages), np.log(-np.log1p(-median_ranks(ranks, len(age))))
    (xx, xy), (_, yy) = np.cov(x, y)
    shape = yy / xy if method == "rank_regression_x" else xy / xx
    scale = np.exp(x.mean() - y.mean() / shape)
    correlation = min(xy / np.sqrt(xx * yy), 1.0)
    return {
        "shape": shape,
        "scale": scale,
        "mean_life_years": weibull_mean(shape, scale),
        "correlation": correlation,
    }


@quiet
def _fit_group(age: FloatArray, failed: BoolArray, entry: FloatArray) -> list[dict[str, object]]:
    rows = []
    for method in METHODS:
        counted = {"method": method, "failures": failed.sum(), "suspensions": (~failed).sum(), "status": OK}
        row = dict(counted)
        if failed.sum() < MIN_FAILURES:
            row |= {"status": TOO_FEW, "reason": f"needs {MIN_FAILURES} failures"}
        elif (age[failed] == 0).any():
            row |= {"status": DEGENERATE, "reason": "a failure is at age zero"}
        elif method == "mle":
            row |= _maximum_likelihood(age, failed, entry)
        else:
            caveat = LATE_ENTRY if entry.any() else None
            row |= {"reason": caveat} | _rank_regression(age, failed, method)
        is_supported = row.get("mean_life_years", 0) <= FURTHEST_EXTRAPOLATION * age.max()
        rows.append(row if is_supported else counted | UNSUPPORTED)
    return rows


def fit_lifetimes(
    frame: pl.DataFrame,
    *,
    age: str,
    failed: str,
    entry: str | None = None,
    by: str | Sequence[str] | None = None,
) -> pl.DataFrame:
    """Weibull fits by maximum likelihood and by rank regression on X and on Y: three rows for each group.

    With R(t) = exp(-(t / scale) ** shape), a failure adds ln f(age) to the log-likelihood and a survivor ln
    R(age), each less ln R(entry).

    Args:
        frame: One row for each unit.
        age: The column of ages: at failure, or when last seen working.
        failed: The column that is true if the unit failed, and false if it was last seen working.
        entry: The column of ages at which records began. The likelihood allows for failures before then being unknown.
        by: The column, or columns, that name each group.

    Returns:
        The columns of the table `asset_lifetime_fits`, with a row for each group and method.

    Source:
        Meeker and Escobar, Statistical Methods for Reliability Data (1998).

    Example:
        >>> units = pl.DataFrame({"years": [21, 28, 33, 36, 40, 40], "failed": [True] * 4 + [False] * 2})
        >>> round(fit_lifetimes(units, age="years", failed="failed").filter(method="mle")["scale"].item())
        38
    """
    labels = label_columns(by)
    require_numeric(frame, [age, failed, *([entry] if entry else [])], labels)
    units = frame.select(
        *labels,
        _age=pl.col(age).cast(pl.Float64),
        _failed=pl.col(failed).cast(pl.Float64),
        _entry=pl.col(entry).cast(pl.Float64).fill_null(0) if entry else pl.lit(0.0),
    )
    is_valid = (
        pl.col("_age").is_finite()
        & pl.col("_entry").is_between(0, pl.col("_age"))
        & pl.col("_failed").is_in([0.0, 1.0])
    )
    invalid = units.select(~is_valid.fill_null(False)).to_series().arg_true()
    if len(invalid):
        raise ValueError(
            f"Row {invalid[0]} is not a lifetime: it needs 0 <= entry <= age, and failed true or false."
        )
    groups = units.sort(labels).partition_by(labels, as_dict=True) if labels else {(): units}
    rows = [
        dict(zip(labels, key)) | row
        for key, group in groups.items()
        for row in _fit_group(
            group["_age"].to_numpy(), group["_failed"].to_numpy() == 1, group["_entry"].to_numpy()
        )
    ]
    return finite(pl.DataFrame(rows, schema={**{name: frame.schema[name] for name in labels}, **SCHEMA}))


@dataclass(frozen=True, eq=False)
class AgedUnits:
    """Units that have survived to `age` under a Weibull distribution. A NaN input gives a NaN result."""

    age: FloatArray
    shape: FloatArray
    scale: FloatArray

    def _hazard_by(self, age: FloatArray) -> FloatArray:
        return (age / self.scale) ** self.shape

    def failure_probability(self, years: float) -> FloatArray:
        return -np.expm1(self._hazard_by(self.age) - self._hazard_by(self.age + years))

    @quiet
    def mean_remaining_life(self) -> FloatArray:
        hazard, power = self._hazard_by(self.age), 1 / self.shape
        exact = special.gamma(power) * special.gammaincc(power, hazard) * np.exp(hazard)
        # At ages far beyond the scale, the exact formula underflows and overflows, so an asymptotic series is used.
        series = hazard ** (power - 1) * (1 + (power - 1) / hazard * (1 + (power - 2) / hazard))
        return self.scale * power * np.where(hazard > 500, series, exact)
