"""Duval's methods and the gas status, against worked examples and labelled public faults."""

from datetime import date, timedelta

import polars as pl
import pytest

from feederlife import diagnose_gases
from feederlife.assets.gas_faults import FAULT_GASES, pentagon_centroid
from feederlife.assets.gas_status import GASES, gas_status
from tests.support.shared import shared


@pytest.mark.parametrize(
    ("gases", "centroid", "zones"),
    [
        ((31, 192, 130, 31, 0), (-17.3, -9.1), ("T1", "T1")),
        ((37800, 1740, 249, 8, 8), (-0.23, 30.27), ("PD", "PD")),
        ((440, 89, 19, 304, 757), (15.52, 7.48), ("D2", "D1")),
        ((100, 200, 110, 670, 11), (5.92, -17.33), ("T3", "T3")),
    ],
)
def test_worked_examples(gases, centroid, zones):
    sample = pl.DataFrame([gases], FAULT_GASES, orient="row")
    assert [each[0] for each in pentagon_centroid(sample)] == pytest.approx(centroid, abs=0.05)
    assert diagnose_gases(sample).row(0) == (*gases, *zones)


def test_a_gas_that_was_not_measured_is_not_zero():
    samples = pl.DataFrame([(None, 200, 110, 670, 11), (100, 200, 110, None, 11)], FAULT_GASES, orient="row")
    assert diagnose_gases(samples).select("duval_triangle", "duval_pentagon").rows() == [
        ("T3", None),
        (None, None),
    ]


@pytest.mark.parametrize(
    ("name", "figures"),
    [("dga_tc10_99.xlsx", (99, 0.939, 0.859)), ("dga_dgalab_589.xlsx", (577, 0.607, 0.619))],
)
def test_labelled_faults(name, figures):
    from python_calamine import CalamineWorkbook

    heading, *rows = CalamineWorkbook.from_path(str(shared(f"data/{name}"))).get_sheet_by_index(0).to_python()
    cases = (
        pl.DataFrame(rows, [each.lower() + "_ppm" for each in heading], orient="row")
        .select(*FAULT_GASES, "act_ppm")
        .unique()
    )
    found = diagnose_gases(cases.unique(FAULT_GASES, keep="none"))
    label = pl.Series(["", "PD", "D1", "D2", "T1", "T2", "T3"]).gather(found["act_ppm"].cast(int))
    assert (
        found.height,
        *((found[method] == label).mean() for method in ("duval_triangle", "duval_pentagon")),
    ) == pytest.approx(figures, abs=0.001)


def status_of(age, **gases):
    samples = pl.DataFrame(dict.fromkeys(GASES, 0) | gases | {"o2_ppm": 1, "n2_ppm": 100}).cast(pl.Float64)
    days = [date(2020, 1, 1) + timedelta(183 * n) for n in range(samples.height)]
    facts = {
        "asset_id": pl.lit("T"),
        "age_years": float(age),
        "is_mineral_oil": True,
        "detection_limits": pl.lit(None, pl.String),
    }
    return gas_status(samples.with_columns(inspected_on=pl.Series(days), **facts)).row(-1, named=True)


def test_the_status_depends_on_age_and_names_the_gas_and_table():
    assert [status_of(age, ch4_ppm=[150])["gas_status"] for age in (35, 5)] == [2, 3]
    assert status_of(35, ch4_ppm=[110])["gas_status"] == 1
    rising = status_of(20, h2_ppm=[10, 25, 40])
    assert (rising["gas_status"], rising["needs_confirmation"]) == (3, True)
    assert rising["reason"].startswith("rising hydrogen: H2 gains 29.9 ppm a year, against a limit of 20")


def test_no_fault_is_named_for_a_sound_unit_or_for_carbon_oxides_alone():
    for row in (status_of(20, ch4_ppm=[30]), status_of(20, ch4_ppm=[30], co_ppm=[2000])):
        assert (row["duval_triangle"], row["duval_pentagon"], row["fault_family"]) == (None, None, None)
    assert "only CO or CO2" in row["reason"]
