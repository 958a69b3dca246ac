"""A transformer's condition state from its oil tests."""

from dataclasses import dataclass

import polars as pl

# Limits for service-aged oil at up to 69 kV, up to 230 kV, and above.
DIELECTRIC_1MM_KV = (23, 28, 30)
DIELECTRIC_2MM_KV = (40, 47, 50)
TENSION_MN_M = (25, 30, 32)
DISSIPATION_25C_PCT = 0.5
DISSIPATION_100C_PCT = 5.0


@dataclass(frozen=True)
class OilRule:
    """How many kinds of test (dielectric, dissipation, interfacial tension) must fail for each state."""

    failed_tests_for_state_2: int = 1
    failed_tests_for_state_3: int = 2


def _by_voltage(limits: tuple[int, int, int]) -> pl.Expr:
    voltage = pl.col("voltage_kv").fill_null(0)
    return pl.when(voltage <= 69).then(limits[0]).when(voltage <= 230).then(limits[1]).otherwise(limits[2])


def oil_state(rule: OilRule) -> pl.Expr:
    """1, 2 or 3; NULL for an inspection with no test that can be judged."""
    gap, strength = pl.col("gap_mm"), pl.col("dielectric_kv")
    below_1mm, below_2mm = (
        strength < _by_voltage(DIELECTRIC_1MM_KV),
        strength < _by_voltage(DIELECTRIC_2MM_KV),
    )
    # With no gap stated, a reading counts only if both limits agree on it.
    weak = pl.when(gap < 1.5).then(below_1mm).when((gap >= 1.5) | (below_1mm == below_2mm)).then(below_2mm)
    lossy = pl.max_horizontal(
        pl.col("dissipation_25c_pct") > DISSIPATION_25C_PCT,
        pl.col("dissipation_100c_pct") > DISSIPATION_100C_PCT,
    )
    slack = pl.col("interfacial_tension_mn_m") < _by_voltage(TENSION_MN_M)
    # One visit's tests may be spread over several rows.
    kinds = [kind.cast(pl.Int64).max().over("asset_id", "inspected_on") for kind in (weak, lossy, slack)]
    failed = pl.sum_horizontal(kinds)
    state = 1 + (failed >= rule.failed_tests_for_state_2).cast(pl.Int64)
    state = pl.when(failed >= rule.failed_tests_for_state_3).then(3).otherwise(state)
    return pl.when(pl.coalesce(kinds).is_not_null()).then(state)
