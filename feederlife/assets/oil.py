"""A transformer's condition state from its oil tests."""

from dataclasses import dataclass

import polars as pl

c = pl.col
# The limits below are those of IEEE C57.106 for service-aged oil. A triple gives the limits for equipment of
# up to 69 kV, under 230 kV, and 230 kV or more. This one is the minimum breakdown voltage with a 1 mm gap.
DIELECTRIC_1MM_KV = (23, 28, 30)
# The minimum breakdown voltage with a 2 mm gap.
DIELECTRIC_2MM_KV = (40, 47, 50)
# The minimum interfacial tension.
TENSION_MN_M = (25, 30, 32)
# The maximum water content.
WATER_PPM = (35, 25, 20)
# The maximum dissipation factor at 25 °C.
DISSIPATION_25C_PCT = 0.5
# The maximum dissipation factor at 100 °C.
DISSIPATION_100C_PCT = 5.0


@dataclass(frozen=True)
class OilRule:
    """How many kinds of oil test must fail to put a transformer in condition state 2, and in state 3 (the worst).

    The kinds are dielectric strength, dissipation factor and interfacial tension.
    """

    failed_tests_for_state_2: int = 1
    failed_tests_for_state_3: int = 2


def _by_voltage(limits: tuple[int, int, int]) -> pl.Expr:
    voltage = pl.col("voltage_kv").fill_null(0)
    return pl.when(voltage <= 69).then(limits[0]).when(voltage < 230).then(limits[1]).otherwise(limits[2])


def _number(value: pl.Expr) -> pl.Expr:
    return value.cast(pl.Float64).round_sig_figs(3).cast(pl.String).str.strip_suffix(".0")


def oil_limits() -> dict[str, pl.Expr]:
    """Each test's limit for a row, by its `voltage_kv` and `gap_mm`."""
    return {
        "dielectric_kv": pl.when(c("gap_mm") >= 1.5)
        .then(_by_voltage(DIELECTRIC_2MM_KV))
        .otherwise(_by_voltage(DIELECTRIC_1MM_KV)),
        "dissipation_25c_pct": pl.lit(DISSIPATION_25C_PCT),
        "dissipation_100c_pct": pl.lit(DISSIPATION_100C_PCT),
        "interfacial_tension_mn_m": _by_voltage(TENSION_MN_M),
        "water_ppm": _by_voltage(WATER_PPM),
    }


def _tests() -> dict[str, tuple[pl.Expr, pl.Expr]]:
    """For each kind of oil test, an expression for whether a row fails it, and one that describes the failure."""
    gap, strength, tension = c("gap_mm"), c("dielectric_kv"), c("interfacial_tension_mn_m")
    at_1mm, at_2mm, least_tension = map(_by_voltage, (DIELECTRIC_1MM_KV, DIELECTRIC_2MM_KV, TENSION_MN_M))
    # If the gap is not stated, a reading counts only if it passes both gaps' limits or fails both.
    least = (
        pl.when(gap >= 1.5)
        .then(at_2mm)
        .when(gap.is_not_null() | (strength < at_1mm) | (strength >= at_2mm))
        .then(at_1mm)
    )
    cold, hot = (
        c("dissipation_25c_pct") > DISSIPATION_25C_PCT,
        c("dissipation_100c_pct") > DISSIPATION_100C_PCT,
    )
    lossy = "dissipation factor at {} °C is {}%, above the limit of {}%"
    return {
        "weak": (
            strength < least,
            pl.format("breakdown voltage is {} kV, below the minimum of {} kV", _number(strength), least),
        ),
        "lossy": (
            pl.max_horizontal(cold, hot),
            pl.when(cold)
            .then(pl.format(lossy, 25, _number(c("dissipation_25c_pct")), DISSIPATION_25C_PCT))
            .otherwise(pl.format(lossy, 100, _number(c("dissipation_100c_pct")), DISSIPATION_100C_PCT)),
        ),
        "slack": (
            tension < least_tension,
            pl.format(
                "interfacial tension is {} mN/m, below the minimum of {} mN/m",
                _number(tension),
                least_tension,
            ),
        ),
    }


def oil_visits(inspections: pl.LazyFrame, rule: OilRule) -> pl.LazyFrame:
    """One row for each unit and day, in date order, with any given `condition` and the state from its oil tests.

    `oil` is the state 1, 2 or 3, and is NULL if no test can be judged. `oil_finding` describes the failed tests.
    `confirmed_oil` is stricter, because a low breakdown voltage is often caused by poor sampling. It counts one only if
    the previous one was also low, and the oil is not known to be dry.
    """
    tests = _tests()

    def state(*kinds: pl.Expr | str) -> pl.Expr:
        failed = pl.sum_horizontal(kinds)
        return (
            pl.when(failed >= rule.failed_tests_for_state_3)
            .then(3)
            .otherwise(1 + (failed >= rule.failed_tests_for_state_2).cast(pl.Int64))
        )

    was_weak = c("weak").shift().forward_fill().over("asset_id").fill_null(False)
    return (
        inspections.with_columns(
            is_wet=c("water_ppm") > _by_voltage(WATER_PPM),
            **{name: fails for name, (fails, _) in tests.items()},
            **{f"{name}_words": pl.when(fails).then(words) for name, (fails, words) in tests.items()},
        )
        # One visit's tests may be spread over several rows.
        .group_by("asset_id", "inspected_on")
        .agg(c("condition", "is_wet", *tests).max(), c("^.*_words$").last(ignore_nulls=True))
        .sort("asset_id", "inspected_on")
        .with_columns(
            oil=pl.when(pl.coalesce(*tests).is_not_null()).then(state(*tests)),
            confirmed_oil=state(c("weak") & was_weak & c("is_wet").fill_null(True), "lossy", "slack"),
            oil_finding=pl.concat_str("^.*_words$", separator=", and ", ignore_nulls=True),
        )
    )
