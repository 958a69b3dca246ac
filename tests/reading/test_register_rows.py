"""Registers and laboratory sheets whose rows are not one feeder, asset or sample each. All are synthetic."""

import pytest

from schemas.project import Project
from tasks.project.init import create_project
from tests.support.reading import accepted, check, read


def register(tmp_path, content, **source):
    result = check(tmp_path, content, kind="feeders", **source)
    return result.accepted.select("feeder", "customers_served").rows(), result.questions


def test_a_registers_totals_are_no_feeders_but_a_feeder_may_be_called_total(tmp_path):
    content = "Feeder,Customers\nA,10\nB,20\nHill Total,30\nC,5\nTotal Depot,6\nGrand Total,41\n"
    assert register(tmp_path, content) == ([("A", 10), ("B", 20), ("C", 5), ("Total Depot", 6)], [])


def test_subtotals_beyond_the_sample_are_set_aside_too(tmp_path):
    content = "Feeder,Customers\n" + "".join(f"A{n},10\nB{n},{n}\nS{n} Total,{n + 10}\n" for n in range(800))
    assert len(register(tmp_path, content)[0]) == 1600


@pytest.mark.parametrize(
    ("heading", "parts", "expected"),
    [
        ("Tariff", ("Domestic", "Shops"), [("F1", 30), ("F2", 70)]),
        (
            "Substation",
            ("Hill", "Lake"),
            [("Hill / F1", 10), ("Lake / F1", 20), ("Hill / F2", 30), ("Lake / F2", 40)],
        ),
        ("Year", (2023, 2024), [("F1", 10), ("F1", 20), ("F2", 30), ("F2", 40)]),
    ],
)
def test_several_rows_for_a_feeder_are_asked_about_and_the_first_answer_uses_them_all(
    tmp_path, heading, parts, expected
):
    rows = [f"F{n // 2 + 1},{parts[n % 2]},{10 * n + 10}\n" for n in range(4)]
    content = f"Feeder,{heading},Customers\n{''.join(rows)}"
    found, (question,) = register(tmp_path, content)
    assert found == [("F1", 20), ("F2", 40)]
    key, value, _, table = question.choices[0]
    assert register(tmp_path, content, **{table: {key: value}} if table else {key: value}) == (expected, [])
    assert register(tmp_path, content, revisions="last") == (found, [])


def test_assets_that_share_an_id_are_asked_about(tmp_path):
    content = "Asset ID,Substation,Type,Installed\nT1,Hill,Transformer,1980\nT1,Lake,Transformer,1995\n"
    (question,) = check(tmp_path, content, kind="assets").questions
    assert question.choices[0].line == 'asset_id = ["Substation", "Asset ID"]'


def test_a_laboratory_export_with_a_row_for_each_result(tmp_path):
    results = [
        "T1,2020-03-25,Hydrogen,20,ppm",
        "T2,2020-03-25,Hydrogen,7,ppm",
        "T1,2020-03-25,Acetylene,<1,ppm",
        "T1,2020-03-25,Furan,150,ppb",
        "T1,2020-03-25,Colour,2,",
        "T1,2021-03-25,Acetylene,9,ppm",
    ]
    content = "\n".join(["Asset ID,Sample date,Parameter,Result,Unit", *results])
    columns = "asset_id", "h2_ppm", "c2h2_ppm", "furan_ppm"
    assert accepted(tmp_path, content, *columns, kind="inspections", stage=check) == [
        ("T1", 20, 0, 0.15),
        ("T2", 7, None, None),
        ("T1", None, 9, None),
    ]
    # The settings that init writes must read this file, and a later one with fewer tests.
    root = tmp_path / "project"
    assert create_project(root, "UTC", tmp_path / "log.csv").accepted["h2_ppm"].to_list() == [20, 7, None]
    (settings,) = Project.open(root).settings.sources
    later = "\n".join(content.splitlines()[:3])
    assert accepted(tmp_path, later, "h2_ppm", kind="inspections", columns=settings.columns) == [(20,), (7,)]


def test_a_lists_total_is_no_project(tmp_path):
    assert accepted(tmp_path, "Project,Cost\nA,10\nTOTAL:,10\n", "project", kind="projects") == [("A",)]


def test_described_assets_are_known_and_other_equipment_is_set_aside(tmp_path):
    kinds = {
        "Power Transformer 33/11kV": "transformer",
        "500kVA pole-mounted transformer": "transformer",
        "SF6 Circuit Breaker": "breaker",
        "11 kV VCB": "breaker",
    }
    others = ["33kV Current Transformer", "Voltage transformer", "CT", "33 kV Isolator", "Relay", "Battery"]
    rows = "".join(f"A{n},{kind}\n" for n, kind in enumerate([*kinds, *others, "Transformer plinth"]))
    result = read(tmp_path, f"Asset ID,Type\n{rows}", kind="assets")
    assert (result.outcome.reason, result.accepted["asset_type"].to_list()) == (None, list(kinds.values()))
    assert result.rejected["reason"].str.starts_with("set aside").to_list() == [True] * 6 + [False]


@pytest.mark.parametrize(
    ("content", "asked"),
    [
        ("Feeder,Source feeder,Customers\nMain,,1500\nHill,Main,700\nLake,Main,800", ["customers_served"]),
        ("Feeder,Source feeder,Customers\nMain,,40\nHill,Main,700\nLake,Main,800", []),
        ("Feeder,Substation,Customers\nHill,Hill,900\nLake,Hill,800", []),
        ("Feeder,Status,Customers\nHill,Active,900\nLake,Proposed,800", ["set_aside"]),
        ("Feeder,Status,Customers\nHill,Active,900\nLake,Proposed,0", []),
    ],
)
def test_customers_who_may_count_twice_or_not_exist_are_asked_about(tmp_path, content, asked):
    assert [each.about for each in read(tmp_path, content, kind="feeders").reader.questions] == asked


def test_a_register_with_a_column_for_each_voltage_lists_the_lower_feeders(tmp_path):
    content = "33kV Feeder,11kV Feeder,Customers\nMain,,1500\nMain,Hill,700\nMain,Lake,800"
    assert accepted(tmp_path, content, "feeder", "customers_served", kind="feeders") == [
        ("Hill", 700),
        ("Lake", 800),
    ]


@pytest.mark.parametrize(("device", "asked"), [("NO", ["device"]), ("No", []), ("N/O", [])])
def test_a_device_that_may_be_an_open_point_is_asked_about(tmp_path, device, asked):
    sections = f"section,from,to,device\n1,S,A,fuse\n2,A,B,{device}\n"
    assert [each.about for each in read(tmp_path, sections, kind="sections").reader.questions] == asked
