"""Registers and laboratory sheets as utilities keep them. All are synthetic."""

from datetime import date
from itertools import cycle, islice

import polars as pl
import pytest
from pydantic import ValidationError

from schemas.source_settings import Source
from tests.support.formats import xlsx
from tests.support.reading import accepted, read

ROWS = 24
NAMES = [f"U{row}" for row in range(ROWS)]
REQUIRED = {
    "feeders": {"Feeder": NAMES},
    "projects": {"Project": NAMES},
    "assets": {"Asset ID": NAMES, "Asset type": "Transformer"},
    # A file with no known result is refused.
    "inspections": {"Asset ID": NAMES, "Sample date": "2020-03-25", "N2": 50_000},
}


@pytest.fixture
def reading(tmp_path):
    """Repeats each column's values down a sheet. Gives the first rows of a canonical column, and what is asked."""

    def first_values(kind, name, columns, /, **source):
        filled = {heading: list(islice(cycle(values), ROWS)) for heading, values in columns.items()}
        result = read(tmp_path, pl.DataFrame(REQUIRED[kind] | filled).write_csv(), kind=kind, **source)
        assert result.accepted.height == ROWS
        found = result.accepted[name].head(max(map(len, columns.values()))).to_list()
        return found, {question.about for question in result.reader.questions}

    return first_values


@pytest.mark.parametrize(
    ("kind", "name", "heading", "written", "meant"),
    [
        ("feeders", "length_km", "Length (ft)", 5280, 1.609344),
        ("feeders", "customers_served", "Customers ('000)", 1.2, 1200),
        ("feeders", "customers_served", "Customers (thousands)", 3, 3000),
        ("feeders", "customers_served", "Customers (year 2000)", 3, 3),
        ("feeders", "length_km", "Length (11 kV)", 12, 12),
        ("feeders", "voltage_kv", "Voltage", 11000, 11),
        ("assets", "voltage_kv", "Voltage", 765, 765),
        ("assets", "voltage_kv", "Voltage", "132/33/11 kV", 132),
        ("assets", "voltage_kv", "Voltage", "11kV/415V", 11),
        ("assets", "voltage_kv", "Voltage", "11000/415", 11),
        ("assets", "voltage_kv", "Voltage", "138Y-13.8", 138),
        ("inspections", "co2_ppm", "C02", 2000, 2000),
        ("inspections", "c2h2_ppm", "С2Н2", "35*", 35),
        ("inspections", "condition", "Condition", "Very poor", 3),
        ("assets", "replacement_cost", "Cost (N'000)", 5, 5e3),
        ("assets", "replacement_cost", "Cost (k€)", 5, 5e3),
        ("assets", "replacement_cost", "Cost (£m)", 1.5, 1.5e6),
        ("assets", "replacement_cost", "Cost (Rs lakh)", 5, 5e5),
        ("assets", "replacement_cost", "Cost (K)", 5, 5),
        ("assets", "replacement_cost", "Cost (O&M $)", 5, 5),
        ("assets", "peak_load_pct", "Loading", 0.65, 65),
        ("assets", "peak_load_pct", "Loading (%)", 0.65, 65),
        ("assets", "peak_load_pct", "Loading (% of MVA)", 65, 65),
        ("assets", "altitude_m", "Altitude (ft)", 5000, 1524),
        ("inspections", "furan_ppm", "2FAL (µg/L)", 12, 0.012),
        ("inspections", "furan_ppm", "2FAL (mg/kg)", 0.5, 0.5),
        ("inspections", "h2_ppm", "Hydrogen (ppm v/v)", 12, 12),
        ("inspections", "interfacial_tension_mn_m", "IFT (dynes/cm)", 32, 32),
        ("inspections", "interfacial_tension_mn_m", "IFT (N/m)", 0.032, 32),
        ("inspections", "interfacial_tension_mn_m", "IFT", 0.032, 32),
        ("inspections", "dielectric_kv", "BDV (kV/2.5mm)", 55, 55),
        ("inspections", "dielectric_kv", "BDV", 55000, 55),
        ("inspections", "dielectric_2mm_kv", "Dielectric (D1816 2mm)", 55, 55),
        ("inspections", "gap_mm", "Gap (mils)", 40, 1.016),
        ("projects", "share_removed", "Reduction", 30, 0.3),
        ("projects", "life_years", "Life (months)", 36, 3),
    ],
)
def test_a_number_is_brought_to_its_columns_unit(reading, kind, name, heading, written, meant):
    assert reading(kind, name, {heading: [written]}) == ([pytest.approx(meant)], set())


@pytest.mark.parametrize(
    ("kind", "name", "heading"),
    [
        ("assets", "peak_load_pct", "Loading (MVA)"),
        ("assets", "peak_load_pct", "Loading (A)"),
        ("inspections", "water_ppm", "Moisture (% sat)"),
        ("inspections", "o2_ppm", "O2 (vol%)"),
        ("inspections", "ch4_ppm", "CH4 (ppm/day)"),
        ("inspections", "ch4_ppm", "CH4 (limit)"),
        ("inspections", "dielectric_kv", "BDV (kV/cm)"),
        ("inspections", "voltage_drop_mv", "Voltage drop (V)"),
    ],
)
def test_another_measure_under_a_known_name_is_not_used(reading, kind, name, heading):
    assert reading(kind, name, {heading: [12]})[0] == [None]


def test_percentages_that_a_workbook_stores_as_fractions(tmp_path):
    rows = [["Asset ID", "Type", "Utilisation"], ["T1", "Transformer", 0.65], ["T2", "Transformer", 1.2]]
    result = read(tmp_path, xlsx({"Register": rows}), name="assets.xlsx", kind="assets")
    assert result.accepted["peak_load_pct"].to_list() == [65, 120]
    assert result.reader.tables[0].layout.units == {"peak_load_pct": "pu"}


def test_lengths_too_great_for_kilometres_are_asked_about_until_a_unit_is_set(reading):
    lengths = {"Length": [5280]}
    assert reading("feeders", "length_km", lengths) == ([5.28], {"length_km"})
    assert reading("feeders", "length_km", lengths, units={"length_km": "ft"}) == ([1.609344], set())


@pytest.mark.parametrize(
    ("units", "message"),
    [
        ({"length_km": "furlongs"}, 'length_km: unknown unit "furlongs". The choices are feet, ft'),
        ({"lenght_km": "m"}, 'Did you mean "length_km"'),
        ({"feeder": "m"}, "feeder has no other unit"),
    ],
)
def test_a_wrong_unit_in_the_settings_is_named(units, message):
    with pytest.raises(ValidationError, match=message):
        Source(name="register", kind="feeders", units=units)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("1985", date(1985, 7, 1)),
        ("1985.0", date(1985, 7, 1)),
        ("1985,0", date(1985, 7, 1)),
        ("FY1985", date(1985, 7, 1)),
        ("1985-00-00", date(1985, 7, 1)),
        ("2528", date(1985, 7, 1)),
        ("1905-06-07", date(1985, 7, 1)),
        ("1980s", date(1985, 1, 1)),
        ("1980-1989", date(1985, 1, 1)),
        ("c. 1965", date(1965, 7, 1)),
        ("Mar-85", date(1985, 3, 15)),
        ("March 1985", date(1985, 3, 15)),
        ("03/1985", date(1985, 3, 15)),
        ("1985-03", date(1985, 3, 15)),
        ("198503", date(1985, 3, 15)),
        ("1,985", date(1985, 7, 1)),
        ("1985/86", date(1985, 12, 31)),
        ("1999-2000", date(1999, 12, 31)),
        ("1931-05-20", date(1931, 5, 20)),
        ("1900-01-01", None),
        ("1905-01-15", None),
        ("Phase 12", None),
    ],
)
def test_a_day_that_is_roughly_known_or_not_at_all(reading, written, meant):
    assert reading("assets", "installed_on", {"Installed": [written]})[0] == [meant]


@pytest.mark.parametrize("placeholder", ["1900-01-01", "1970-01-01"])
def test_a_placeholder_for_no_failure_does_not_reject_the_survivors(reading, placeholder):
    columns = {"Installed": [1985], "Failure date": [placeholder, "2015-03-04"]}
    assert reading("assets", "failed_on", columns) == ([None, date(2015, 3, 4)], set())


def test_the_first_day_of_1970_is_real_among_other_new_years_days(reading):
    days = [date(year, 1, 1) for year in (1970, 1968, 1991)]
    assert reading("assets", "installed_on", {"Installed": days})[0] == days


def test_a_mean_count_of_customers_is_rounded(reading):
    columns = {"Average number of customers": [1200.5, 310.5, 45]}
    assert reading("feeders", "customers_served", columns) == ([1201, 311, 45], set())


@pytest.mark.parametrize(
    ("name", "heading"),
    [
        ("installed_on", "Date of commissioning"),
        ("installed_on", "Install year"),
        ("installed_on", "In service"),
        ("installed_on", "In-service date"),
        ("installed_on", "Data de instalação"),
        ("manufactured_on", "Date of manufacture"),
        ("retired_on", "Decommissioned"),
        ("retired_on", "Removal date"),
    ],
)
def test_days_under_other_names(reading, name, heading):
    assert reading("assets", name, {heading: [1999]}) == ([date(1999, 7, 1)], set())


@pytest.mark.parametrize(
    ("heading", "written", "meant", "asked"),
    [
        ("Status", ["In Service", "Scrapped", "Spare", "Active"], [True, False, False, True], set()),
        ("Status", ["In-service", "Failed"], [True, False], {"failed_on"}),
        ("Status", [0, 1], [None, None], set()),
        ("In service", ["Y", "N"], [True, False], set()),
        ("Retired", ["Y", "N"], [False, True], set()),
        ("Retired", ["Retired", None], [False, None], set()),
        ("Failed", [1, 0], [False, True], {"failed_on"}),
        ("Reason for removal", ["Failure", None], [None, None], {"failed_on"}),
    ],
)
def test_units_that_have_left_service_on_no_known_day(reading, heading, written, meant, asked):
    found, questions = reading("assets", "is_in_service", {heading: written})
    assert (found, questions - {"retired_on"}) == (meant, asked)


@pytest.mark.parametrize("grades", [[1, 3, 5], ["C1", "C3", "C4"], [1, 3, 85]])
def test_a_condition_on_another_scale_is_not_used(reading, grades):
    assert reading("inspections", "condition", {"Condition": grades}) == ([None] * 3, {"condition"})
    assert reading("inspections", "condition", {"Condition": grades[:2]}) == ([1, 3], set())


def test_a_first_row_of_words_is_not_taken_for_a_second_row_of_headings(reading):
    assert reading("assets", "is_indoor", {"Siting": ["Indoor", "Outdoor"]})[0] == [None, None]
    assert reading("assets", "is_indoor", {"Indoor/Outdoor": ["Indoor", "Outdoor"]})[0] == [True, False]


@pytest.mark.parametrize(
    "parts", [("Residential", "Commercial"), ("HT", "LT"), ("Metered", "Unmetered"), ("MD", "Non-MD")]
)
def test_customers_divided_among_columns_are_added_up(reading, parts):
    columns = {f"{parts[0]} customers": [40, None, 7], f"{parts[1]} customers": [900, 30, 8]}
    assert reading("feeders", "customers_served", columns) == ([940, 30, 15], {"customers_served"})
    assert reading("feeders", "customers_served", columns | {"Customers": [999, 31, 16]})[0] == [999, 31, 16]


def test_a_list_of_columns_is_added_up_each_in_its_own_unit(reading):
    lengths = {"Overhead (km)": [2, None, None, 4], "Cable (m)": ["500", "300", None, "short"]}
    found, _ = reading("feeders", "length_km", lengths, columns={"length_km": list(lengths)})
    assert found == [2.5, 0.3, None, None]


@pytest.mark.parametrize("heading", ["Customers per km", "Customer complaints", "Inactive customers"])
def test_other_counts_of_customers_are_not_those_served(reading, heading):
    assert reading("feeders", "customers_served", {heading: [23]})[0] == [None]


def test_one_odd_value_does_not_change_a_columns_unit(reading):
    assert reading("feeders", "length_km", {"Length": [12, 8, 9000]}) == ([12, 8, 9000], set())


def test_units_from_before_1950_with_two_digit_years(reading):
    found, _ = reading(
        "assets", "installed_on", {"Installed": ["25/03/48", "Mar-39", "25/03/24", "25/03/2040"]}
    )
    assert [day.year for day in found] == [1948, 1939, 2024, 2040]


def test_of_several_years_customers_the_latest_that_is_no_forecast_is_taken(tmp_path):
    content = (
        "Feeder,Customers 2022,Customers 2024,Customers 2023,Customers 2030 forecast\nHill,100,140,120,300\n"
    )
    assert accepted(tmp_path, content, "customers_served", kind="feeders") == [(140,)]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Transformer ID,Installed\nT1,1985", "transformer"),
        ("Transformer ID,Type\nT1,ONAN", "transformer"),
    ],
)
def test_a_list_of_one_kind_of_asset_needs_no_type(tmp_path, content, expected):
    assert accepted(tmp_path, content, "asset_type", kind="assets") == [(expected,)]


def test_current_transformers_do_not_pass_for_transformers(tmp_path):
    content = "Current transformers\nAsset ID,Installed\nC1,1985"
    assert "asset_type" in read(tmp_path, content, kind="assets").outcome.reason


def test_a_length_in_parts_is_added_up(tmp_path):
    result = read(tmp_path, "Feeder,OH length (km),UG length (km)\nHill,12.7,0.1", kind="feeders")
    assert result.accepted["length_km"].to_list() == [pytest.approx(12.8)]
    assert [each.about for each in result.reader.questions] == ["length_km"]


@pytest.mark.parametrize("poles", ["RYB", "ABC", ("L1", "L2", "L3")])
def test_a_breakers_voltage_drop_is_that_of_its_worst_pole(reading, poles):
    drops = dict(zip((f"Voltage drop {pole} phase (mV)" for pole in poles), ([9, 4], [5, None], [4, 7])))
    assert reading("inspections", "voltage_drop_mv", drops) == ([9, 7], set())


@pytest.mark.parametrize(
    ("counts", "meant"),
    [(range(100, 124), ([None] * ROWS, {"trips"})), ([3, 0, 5, 1, 2], ([3, 0, 5, 1, 2], set()))],
    ids=["a counter", "counts"],
)
def test_a_trip_counter_is_not_taken_for_the_trips_of_each_interval(reading, counts, meant):
    tests = {"Asset ID": ["B1", "B2"], "Sample date": [f"{year}-03-25" for year in range(2000, 2024)]}
    found, asked = reading("inspections", "trips", tests | {"Trip count": counts})
    assert (found[: len(counts)], asked) == meant


def test_an_acid_number_that_lost_its_decimal_mark_is_not_used(reading):
    assert reading("inspections", "acidity_mg_koh_g", {"Acidity": [0.07, 72]})[0] == [0.07, None]


def test_flags_and_furans_with_decimal_commas(reading):
    assert reading("assets", "is_in_service", {"In service": ["1,0", "0,0"]}) == ([True, False], set())
    assert reading("inspections", "furan_ppm", {"Furfural": ["54,0"]}) == ([0.054], {"furan_unit"})


def test_a_title_only_suggests_the_kind_of_asset(tmp_path):
    content = "List of 33 kV circuit breakers\nAsset ID,Type,Installed\nB1,SF6,1985"
    (question,) = read(tmp_path, content, kind="assets").reader.questions
    assert question.choices[0].line == 'constants.asset_type = "breaker"'


def test_failures_with_no_day_are_asked_about(tmp_path):
    content = "Asset ID,Type,Installed,Status\nT1,Transformer,1985,Failed\nT2,Transformer,1990,In service"
    assert [each.about for each in read(tmp_path, content, kind="assets").reader.questions] == ["failed_on"]
