"""Each gas sample's status by IEEE C57.104-2019.

The tables of limits come from secondary sources, not from the standard itself. See docs/assets.md.
"""

from typing import Any

import numpy as np
import polars as pl

from feederlife.assets import DAYS_PER_YEAR
from feederlife.assets.gas_faults import FAULT_GASES, diagnose_gases
from feederlife.core.groups import BoolArray, FloatArray, IntArray
from feederlife.core.results import MISSING_INPUT, OK, quiet

GASES = (*FAULT_GASES, "co_ppm", "co2_ppm")
NAMES = ("H2", "CH4", "C2H6", "C2H4", "C2H2", "CO", "CO2")
WORDS = ("hydrogen", "methane", "ethane", "ethylene", "acetylene", "carbon monoxide", "carbon dioxide")
# Two laboratory results for the same oil may differ by NOISE_PPM plus NOISE_SHARE of the level. This allowance is
# Feederlife's own. NOISE_PPM has one value for each gas, in the order of GASES.
NOISE_PPM = np.array([5, 2, 2, 2, 2, 25, 25])
# The part of that allowance that is proportional to the gas level.
NOISE_SHARE = 0.15
# Marks the most serious gases. Hydrogen, ethylene and acetylene come from discharges and from high temperatures,
# whereas methane and ethane also come from mild overheating.
IS_GRAVE = np.array([name in ("H2", "C2H4", "C2H2") for name in NAMES])
IS_FAULT_GAS = np.array([gas in FAULT_GASES for gas in GASES])
# The gases that indicate each fault. A fault is named only if one of its gases is raised or is clearly rising.
SIGNS = {
    "partial discharge": ("H2", "CH4"),
    "arcing": ("C2H2",),
    "overheating": ("CH4", "C2H6", "C2H4"),
}
# The families of Duval's triangle that each of those faults belongs to.
FAMILIES = {"partial discharge": ["PD"], "arcing": ["D", "DT"], "overheating": ["T", "DT"]}
MOST_GASES_NAMED = 3
# A transformer counts as sealed if its ratio of oxygen to nitrogen is at most this. Otherwise it counts as open.
SEALED_RATIO = 0.2
# The gas levels, in ppm, above which the status is at least 2. The shape is (sealed or open, age band, gas).
# The age bands are: unknown, under 10 years, 10 to 30 years, and over 30 years.
TABLE_1 = np.array(
    [
        [
            [80, 90, 90, 50, 1, 900, 9000],
            [75, 45, 30, 20, 1, 900, 5000],
            [75, 90, 90, 50, 1, 900, 10000],
            [100, 110, 150, 90, 1, 900, 10000],
        ],
        [
            [40, 20, 15, 50, 2, 500, 5000],
            [40, 20, 15, 25, 2, 500, 3500],
            [40, 20, 15, 60, 2, 500, 5500],
            [40, 20, 15, 60, 2, 500, 5500],
        ],
    ]
)
# The gas levels, in ppm, above which a sample has status 3. The shape is that of TABLE_1.
TABLE_2 = np.array(
    [
        [
            [200, 150, 175, 100, 2, 1100, 12500],
            [200, 100, 70, 40, 2, 1100, 7000],
            [200, 150, 175, 95, 2, 1100, 14000],
            [200, 200, 250, 175, 4, 1100, 14000],
        ],
        [
            [90, 50, 40, 100, 7, 600, 7000],
            [90, 60, 30, 80, 7, 600, 5000],
            [90, 60, 40, 125, 7, 600, 8000],
            [90, 30, 40, 125, 7, 600, 8000],
        ],
    ]
)
# The limits on the rise since the previous sample, in ppm, with shape (sealed or open, gas).
TABLE_3 = np.array([[40, 30, 25, 20, 0, 250, 2500], [25, 10, 7, 20, 0, 175, 1750]])
# The limits on the rate of rise, in ppm a year, with shape (sealed or open, span, gas). The samples span either 4 to 9
# months, or 10 to 24 months.
TABLE_4 = np.array(
    [
        [[50, 15, 15, 10, 0, 200, 1750], [20, 10, 9, 7, 0, 100, 1000]],
        [[25, 4, 3, 7, 0, 100, 1000], [10, 3, 2, 5, 0, 80, 800]],
    ]
)
# A rate of rise needs samples that span at least this many days (4 months).
SHORTEST_DAYS = 122
# A span of up to this many days, which is just under 10 months, uses the limits for 4 to 9 months.
NINE_MONTHS_DAYS = 303
# A rate of rise uses only the samples of this many days (24 months).
LONGEST_DAYS = 730
# A rate of rise needs at least this many samples.
FEWEST_SAMPLES = 3
# A rate of rise uses at most this many of the latest samples.
MOST_SAMPLES = 6
# Duval's triangle is used only if methane, ethylene and acetylene add up to at least this many ppm.
LEAST_FOR_TRIANGLE_PPM = 10

c = pl.col


def _days_since(samples: pl.DataFrame, back: int) -> FloatArray:
    """The days since the unit's sample `back` places before each. NaN if it has none."""
    is_same = c("asset_id") == c("asset_id").shift(back)
    days = (c("inspected_on") - c("inspected_on").shift(back)).dt.total_days().cast(pl.Float64)
    return samples.select(pl.when(is_same).then(days)).to_series().to_numpy()


def _rates(samples: pl.DataFrame, levels: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each gas's least-squares slope in ppm a year, and the days that it spans. NaN with too few recent samples."""
    rows = np.flatnonzero(_days_since(samples, FEWEST_SAMPLES - 1) <= LONGEST_DAYS)
    n, t, tt, y, ty, span = np.zeros((6, len(rows), len(GASES)))
    for back in range(MOST_SAMPLES):
        gases, days = levels[np.maximum(rows - back, 0)], _days_since(samples, back)[rows, None]
        used = (days <= LONGEST_DAYS) & ~np.isnan(gases)
        years, amount = np.where(used, -days / DAYS_PER_YEAR, 0), np.where(used, gases, 0)
        n, t, tt, y, ty = n + used, t + years, tt + years**2, y + amount, ty + years * amount
        span = np.where(used, days, span)
    is_known = (n >= FEWEST_SAMPLES) & (span >= SHORTEST_DAYS) & ~np.isnan(levels[rows])
    rates, spans = np.full((2, *levels.shape), np.nan)
    rates[rows], spans[rows] = np.where(is_known, (n * ty - t * y) / (n * tt - t**2), np.nan), span
    return rates, spans


def _in_words(tests: dict[str, tuple[FloatArray, FloatArray]], fails: BoolArray, gas: IntArray) -> pl.Series:
    """Returns a sentence for each oil sample about the first limit that one of its gases exceeds, or NULL if none.

    `gas` is the position in NAMES of the gas to describe for each sample. `tests` maps each sentence's template to the
    measured values and their limits. `fails` marks the limits exceeded, with shape (sample, test, gas).
    """
    row = np.arange(len(gas))
    own = fails[row, :, gas]
    test = own.argmax(axis=1)
    value, limit = (np.choose(test, [each[row, gas] for each in side]) for side in zip(*tests.values()))
    rows = pl.DataFrame(
        {
            "test": np.where(own.any(axis=1), test, -1),
            "name": pl.Series(NAMES).gather(gas),
            "word": pl.Series(WORDS).gather(gas),
            "value": value,
            "limit": limit.astype(np.int64),
        }
    )
    shown = c("value").round(1).cast(pl.String).str.strip_suffix(".0")
    sentences = (
        pl.when(test=number).then(pl.format(text, "word", "name", shown, "limit"))
        for number, text in enumerate(tests)
    )
    return rows.select(pl.coalesce(sentences)).to_series()


def _with_status(samples: pl.DataFrame) -> pl.DataFrame:
    is_open = (
        samples.select(~((c("o2_ppm") / c("n2_ppm")) <= SEALED_RATIO).fill_null(False))
        .to_series()
        .to_numpy()
        .astype(int)
    )
    age, levels = samples["age_years"].to_numpy(), samples.select(GASES).to_numpy(order="c")
    band, (rates, span) = np.where(np.isnan(age), 0, 1 + (age >= 10) + (age > 30)), _rates(samples, levels)
    rises = np.where(np.isnan(_days_since(samples, 1))[:, None], np.nan, levels - np.roll(levels, 1, axis=0))
    rate_limits = np.where(span <= NINE_MONTHS_DAYS, TABLE_4[is_open, 0], TABLE_4[is_open, 1])
    # The four tests, in order of priority.
    tests = {
        "high {}: {} is {} ppm, against a limit of {} ppm (IEEE C57.104, table 2)": (
            levels,
            TABLE_2[is_open, band],
        ),
        "rising {}: {} gains {} ppm a year, against a limit of {} ppm a year (IEEE C57.104, table 4)": (
            rates,
            rate_limits,
        ),
        "raised {}: {} is {} ppm, against a first limit of {} ppm (IEEE C57.104, table 1)": (
            levels,
            TABLE_1[is_open, band],
        ),
        "more {}: {} rose {} ppm since the previous sample, against a limit of {} ppm (IEEE C57.104, table 3)": (
            rises,
            TABLE_3[is_open],
        ),
    }
    is_over: Any = np.stack([values > limits + 1e-9 for values, limits in tests.values()], axis=1)
    over_2, fast, over_1, rose = is_over.any(axis=2).T
    status = np.where(over_2 | fast, 3, np.where(over_1 | rose, 2, 1))
    is_clear = (
        np.stack([rates * span / DAYS_PER_YEAR, rises], axis=1) > (NOISE_PPM + NOISE_SHARE * levels)[:, None]
    )
    is_rising, multiple = (
        (is_over[:, 1::2] & is_clear).any(axis=1),
        np.nan_to_num(levels / TABLE_2[is_open, band]),
    )
    # Sorts each sample's gases with the most serious first. In lexsort, the last key has the highest priority.
    keys = multiple, is_over[:, 2], is_rising, is_over[:, 0], is_over[:, 0] & IS_GRAVE
    worst = np.lexsort((*keys, is_over.any(axis=1) * (1 + IS_FAULT_GAS)))[:, ::-1]
    # The deciding gas is the worst that fails a test of the sample's own status.
    deciding = is_over & (np.array([3, 3, 2, 2]) == status[:, None])[..., None]
    place = np.take_along_axis(deciding.any(axis=1), worst, axis=1).argmax(axis=1)
    gas = worst[np.arange(len(status)), place]
    is_sign = is_over[:, 0] | is_over[:, 2] | is_rising
    named = [pl.lit(_in_words(tests, is_over, each)) for each in worst.T[:MOST_GASES_NAMED]]
    return samples.with_columns(
        *(
            pl.Series(f"{gas.removesuffix('_ppm')}_limit_ppm", TABLE_2[is_open, band, place])
            for place, gas in enumerate(GASES)
        ),
        gas_status=status,
        needs_confirmation=(status > 1) & ~over_1 & ~over_2,
        is_gassing=is_over[:, 1::2, : len(FAULT_GASES)].any(axis=(1, 2)),
        is_clearly_rising=is_rising[:, IS_FAULT_GAS].any(axis=1),
        is_high=is_over[:, 0, : len(FAULT_GASES)].any(axis=1),
        has_fault_gas=is_over[:, :, : len(FAULT_GASES)].any(axis=(1, 2)),
        deciding_gas=pl.when(pl.lit(status > 1)).then(pl.Series(NAMES).gather(gas)),
        has_high_acetylene=is_over[:, 0, NAMES.index("C2H2")],
        # The highest level among hydrogen, ethylene and acetylene, as a multiple of its limit in table 2.
        gas_multiple=multiple[:, IS_GRAVE].max(axis=1),
        finding=_in_words(tests, deciding, gas).fill_null("every gas is within its limits"),
        gas_finding=pl.concat_str(named, separator="; ", ignore_nulls=True),
        **{fault: is_sign[:, np.isin(NAMES, signs)].any(axis=1) for fault, signs in SIGNS.items()},
    )


def _for_diagnosis(gas: str) -> pl.Expr:
    """The concentration of a gas in ppm. A result below a stated detection limit counts as half of that limit."""
    limit = c("detection_limits").str.extract(rf"\b{gas}<(\S+)").cast(pl.Float64)
    return (limit / 2).fill_null(c(gas)).alias(gas)


@quiet
def gas_status(samples: pl.DataFrame) -> pl.DataFrame:
    """Adds each sample's status and diagnosis.

    `samples` has one row per unit and day, with its gases, `detection_limits`, `age_years` and `is_mineral_oil`.
    """
    rows = _with_status(samples.sort("asset_id", "inspected_on"))
    zones = diagnose_gases(rows.select(map(_for_diagnosis, FAULT_GASES)))
    rows = rows.with_columns(zones["duval_triangle"], zones["duval_pentagon"])
    is_scant = pl.sum_horizontal("ch4_ppm", "c2h4_ppm", "c2h2_ppm") < LEAST_FOR_TRIANGLE_PPM
    is_fault, triangle = c("has_fault_gas") & c("is_mineral_oil"), c("duval_triangle")
    why_no_type = (
        pl.when(gas_status=1)
        .then(pl.lit(""))
        .when(~c("has_fault_gas"))
        .then(pl.lit("; no fault is named, because only CO or CO2 is raised"))
        .when(pl.any_horizontal(c(FAULT_GASES).is_null()))
        .then(pl.lit("; a gas that the diagnosis needs was not measured"))
        .when(is_scant)
        .then(pl.lit("; there is too little gas for a diagnosis by the Duval triangle"))
        .otherwise(pl.lit(""))
    )
    return rows.with_columns(
        pl.when("is_mineral_oil").then(
            c("gas_status", "needs_confirmation", "is_gassing", "deciding_gas", "is_clearly_rising")
        ),
        duval_triangle=pl.when(is_fault, ~is_scant).then(triangle),
        duval_pentagon=pl.when(is_fault).then("duval_pentagon"),
        status=pl.when("is_mineral_oil").then(pl.lit(OK)).otherwise(pl.lit(MISSING_INPUT)),
        reason=pl.when("is_mineral_oil")
        .then(c("finding") + why_no_type)
        .otherwise(pl.lit("the limits are for mineral oil only")),
    ).with_columns(
        fault_family=triangle.str.strip_chars_end("123"),
        fault_type=pl.when(triangle == c("duval_pentagon")).then(triangle),
        supported_fault=pl.concat_str(
            (
                pl.when(fault, triangle.str.strip_chars_end("123").is_in(families)).then(pl.lit(fault))
                for fault, families in FAMILIES.items()
            ),
            separator=" and ",
            ignore_nulls=True,
        ).replace("", None),
    )
