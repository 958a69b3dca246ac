"""A main tank's health score by Ofgem's CNAIM v2.1 (2021), and its paper's condition from furans.

The tables are Ofgem's, used under the Open Government Licence. Each band includes its upper end. In CNAIM, a factor
multiplies the health score, and a collar is a lower limit on it.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from feederlife.core.groups import FloatArray
from feederlife.core.results import MISSING_INPUT, OK, finite, quiet

# Above this voltage a unit is in CNAIM's EHV class.
HV_KV = 20
# The divider in CNAIM's method for combining condition factors.
DIVIDER = 1.5
# CNAIM's failure constant K for HV transformers.
K_HV = 0.000078
# CNAIM's failure constant K for EHV transformers.
K_EHV = 0.000454
# The one-year failure probabilities from which a transformer's band is at least HI2, HI3, HI4 and HI5.
BAND_CHANCES = (0.02, 0.05, 0.1, 0.25)
# The degree of polymerisation (DP) of new paper.
NEW_DP = 1000
# The degree of polymerisation of paper at the end of its life.
END_DP = 200
# The upper limit on the paper's estimated remaining life, in years.
MOST_PAPER_YEARS = 40
# The factor and the collar for each grade of tank condition, for HV transformers.
TANK_HV = {
    "none": (0.9, 0.5),
    "superficial": (1, 0.5),
    "slight": (1.1, 0.5),
    "some": (1.25, 3),
    "substantial": (1.4, 8),
}
# The factor and the collar for each grade of tank condition, for EHV transformers.
TANK_EHV = {
    "none": (1, 0.5),
    "superficial": (1, 0.5),
    "slight": (1, 0.5),
    "some": (1.4, 4),
    "substantial": (1.8, 8),
}
# The factor and the collar for each grade of partial discharge.
DISCHARGE = {"low": (1, 0.5), "medium": (1.1, 0.5), "high": (1.3, 5.5), "confirmed": (1.5, 8)}
POINTS = (0, 2, 4, 8, 10)
GAS_POINTS = (0, 2, 4, 10, 16)

c = pl.col
IS_EHV = (c("voltage_kv") > HV_KV).fill_null(False)


def _banded(value: pl.Expr, uppers: Sequence[float], results: Sequence[float] | Sequence[str]) -> pl.Expr:
    """The result for the first band whose upper end is at least `value`. NULL for an unknown value."""
    return pl.coalesce(
        pl.when(value <= upper).then(pl.lit(result))
        for upper, result in zip([*uppers, np.inf], results, strict=True)
    )


def _by_class(hv: pl.Expr | float, ehv: pl.Expr | float) -> pl.Expr:
    return pl.when(IS_EHV).then(ehv).otherwise(hv)


def _graded(name: str, grades: dict, part: int) -> pl.Expr:
    return c(name).replace_strict(
        {grade: float(pair[part]) for grade, pair in grades.items()}, default=None, return_dtype=pl.Float64
    )


def gas_score() -> pl.Expr:
    middle = (_banded(c(gas), (10, 20, 50, 150), GAS_POINTS) for gas in ("ch4_ppm", "c2h4_ppm", "c2h6_ppm"))
    hydrogen, acetylene = (
        _banded(c("h2_ppm"), (20, 40, 100, 200), GAS_POINTS),
        _banded(c("c2h2_ppm"), (1, 5, 20, 100), POINTS),
    )
    return pl.sum_horizontal(50 * hydrogen, 120 * acetylene, *(30 * points for points in middle))


def _oil_points() -> list[pl.Expr]:
    acidity = c("acidity_mg_koh_g")
    return [
        80 * _banded(c("water_ppm"), (15, 30, 40, 50), POINTS),
        125
        * _by_class(
            _banded(acidity, (0.15, 0.3, 0.5), POINTS[1:]), _banded(acidity, (0.1, 0.15, 0.3, 0.4), POINTS)
        ),
        80 * _banded(c("iec_breakdown_kv"), (30, 40, 50), (10, 4, 2, 0)),
    ]


def _factors_and_collar(units: pl.DataFrame) -> tuple[FloatArray, FloatArray]:
    score = pl.sum_horizontal(_oil_points())
    oil = _by_class(
        _banded(score, (250, 500, 1000), (1, 1.1, 1.2, 1.4)),
        _banded(score, (50, 200, 500, 1000), (0.9, 1, 1.05, 1.1, 1.2)),
    )
    change = pl.when(c("previous_gas_score") > 0).then(c("gas_score") / c("previous_gas_score") - 1).round(9)
    factors = units.select(
        tank=_by_class(_graded("tank_condition", TANK_HV, 0), _graded("tank_condition", TANK_EHV, 0)),
        discharge=_graded("partial_discharge", DISCHARGE, 0),
        # Oil results can improve the score (a factor below 1) only if all three oil tests were made.
        oil=pl.when(pl.all_horizontal(points.is_not_null() for points in _oil_points()))
        .then(oil)
        .otherwise(oil.clip(1)),
        gas=_by_class(1.0, _banded(change, (-0.05, 0.05, 0.25, 1), (0.9, 1, 1.1, 1.2, 1.5))),
        furan=_banded(c("furan_ppm"), (4, 5, 6, 7), (1, 1.1, 1.25, 1.4, 1.6)),
    )
    collar = pl.max_horizontal(
        pl.lit(0.5),
        _by_class(_graded("tank_condition", TANK_HV, 1), _graded("tank_condition", TANK_EHV, 1)),
        _graded("partial_discharge", DISCHARGE, 1),
        pl.when(score > 1000).then(5.5),
        c("gas_score") / 220,
        2.33 * c("furan_ppm") ** 0.68,
    )
    return factors.cast(pl.Float64).fill_null(1).to_numpy(), units.with_columns(
        collar=collar.clip(upper_bound=10)
    )["collar"].to_numpy()


def _combined(factors: FloatArray) -> FloatArray:
    """Combines the condition factors by CNAIM's "maximum and multiple increment" method, using the four largest."""
    rising = np.sort(factors, axis=1)
    raised = rising[:, -1] + np.maximum(rising[:, -4:-1] - 1, 0).sum(axis=1) / DIVIDER
    return np.where(rising[:, -1] > 1, raised, rising[:, 0] + (rising[:, 1] - 1) / DIVIDER)


def expected_life(units: pl.DataFrame) -> FloatArray:
    """CNAIM's normal expected life for the unit's class, 50 or 60 years, adjusted for its loading and its site.

    An EHV unit with no date of manufacture gets the shorter life.
    """
    site = (
        units.select(
            coast=_banded(c("coast_km"), (1, 5, 10, 20), (1.35, 1.1, 1.05, 1, 0.9)),
            height=_banded(c("altitude_m"), (100, 200, 300), (0.9, 1, 1.05, 1.1)),
            corrosion=_banded(c("corrosion_class"), (1, 2, 3, 4), (0.9, 0.95, 1, 1.1, 1.25)),
        )
        .cast(pl.Float64)
        .fill_null(1)
        .to_numpy()
    )
    harsh = (site > 1).sum(axis=1)
    outdoors = pl.lit(np.where(harsh > 0, site.max(axis=1) + 0.05 * (harsh - 1), site.min(axis=1)))
    location = (
        pl.when(c("is_indoor").fill_null(~IS_EHV)).then(0.9 + 0.25 * (outdoors - 0.9)).otherwise(outdoors)
    )
    duty = _by_class(
        *(
            _banded(c("peak_load_pct"), (50, 70, 100), each)
            for each in ((0.9, 0.95, 1, 1.4), (1, 1.05, 1.1, 1.4))
        )
    )
    normal = pl.when(IS_EHV, c("made_on").dt.year().fill_null(1980) >= 1980).then(50).otherwise(60)
    return units.select(normal / duty.fill_null(1) / location).to_series().to_numpy()


def cnaim_curve(score: Any) -> Any:
    """CNAIM's yearly probability of failure at this health score, divided by the failure constant K."""
    z = 1.087 * np.maximum(score, 4)
    return 1 + z + z**2 / 2 + z**3 / 6


def failure_constant(units: pl.DataFrame) -> FloatArray:
    return units.with_columns(k=_by_class(K_HV, K_EHV))["k"].to_numpy()


def _score_by_age(age: FloatArray, expected: FloatArray) -> FloatArray:
    return np.minimum(5.5, 0.5 * np.exp(np.log(11) / expected * age))


def condition_scores(units: pl.DataFrame) -> tuple[FloatArray, FloatArray]:
    """Returns two health scores: one without the oil's water, acidity and breakdown voltage, and one from age alone.

    A unit of unknown age is treated as new, so in effect only the minimum scores that its test results impose (CNAIM's
    "collars") raise its score. The change in the gases since the previous sample is also left out, because a worse
    earlier sample would otherwise improve the score.
    """
    left_out = ("water_ppm", "acidity_mg_koh_g", "iec_breakdown_kv", "previous_gas_score")
    factors, collar = _factors_and_collar(
        units.with_columns(pl.lit(None, pl.Float64).alias(name) for name in left_out)
    )
    initial = _score_by_age(units["age_years"].fill_null(0).to_numpy(), expected_life(units))
    return np.maximum(np.minimum(initial * _combined(factors), 10), collar), initial


def paper_figures(is_upgraded: bool) -> dict[str, pl.Expr]:
    """The paper's degree of polymerisation (DP), its band and its remaining life, from the furan level.

    DP comes from the equation of Chendong (1991), or from its variant for thermally upgraded paper.
    """
    furan = pl.when(c("furan_ppm") > 0).then(c("furan_ppm"))
    dp = (((4.51 - (880 * furan).log10()) if is_upgraded else (1.51 - furan.log10())) / 0.0035).clip(
        lower_bound=1
    )
    used = (1 / dp - 1 / NEW_DP) / (1 / END_DP - 1 / NEW_DP)
    band = _banded(
        dp, (250, 450, 700), ("end of life", "advanced ageing", "moderate ageing", "little ageing")
    )
    return {
        "paper_dp": dp,
        "paper_band": pl.when(furan_ppm=0).then(pl.lit("no ageing detected")).otherwise(band),
        "paper_life_years": pl.when(used > 0).then(
            (c("age_years") * (1 - used) / used).clip(0, MOST_PAPER_YEARS)
        ),
    }


@quiet
def transformer_health(units: pl.DataFrame, is_upgraded: bool = False) -> pl.DataFrame:
    """Adds each transformer's health score, its bands and its paper's condition.

    `units` has the register's columns, `age_years`, each test's latest result, the last two gas scores, and
    `founded_probability`. That is the one-year failure probability without any part that comes from a default life.
    """
    age, expected, (factors, collar) = (
        units["age_years"].to_numpy(),
        expected_life(units),
        _factors_and_collar(units),
    )
    usual_ageing = np.log(11) / expected
    score = np.maximum(np.minimum(_score_by_age(age, expected) * _combined(factors), 10), collar)
    ageing = np.where(score > 0.5, np.minimum(2 * usual_ageing, np.log(score / 0.5) / age), usual_ageing)
    pace = ageing / np.clip(1 + (score - 2) / 7, 1, 1.5)
    rows = finite(
        units.with_columns(
            expected_life_years=expected,
            health_score=score,
            health_score_5y=np.minimum(15, score * np.exp(5 * pace)),
            years_to_hi5=np.maximum(np.log(8 / score) / pace, 0),
            cnaim_failure_probability=failure_constant(units) * cnaim_curve(score),
            **paper_figures(is_upgraded),
        )
    )
    band, has_age = (
        pl.sum_horizontal(c("health_score") >= edge for edge in (0, 3, 5.5, 6.5, 8)),
        c("age_years").is_not_null(),
    )
    least = 1 + pl.sum_horizontal(c("founded_probability") >= chance for chance in BAND_CHANCES)
    return rows.with_columns(
        cnaim_band=pl.when(has_age).then(pl.format("HI{}", band)),
        health_band=pl.when(has_age | (least > 1)).then(pl.format("HI{}", pl.max_horizontal(band, least))),
        status=pl.when(has_age).then(pl.lit(OK)).otherwise(pl.lit(MISSING_INPUT)),
        reason=pl.when(~has_age)
        .then(pl.lit("the health score needs installed_on or manufactured_on"))
        .when(least > band)
        .then(
            pl.lit(
                "the health band is set by the unit's chance of failure, which is higher than its health score suggests"
            )
        ),
    )
