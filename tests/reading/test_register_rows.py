"""Registers and laboratory sheets whose rows are not one feeder, asset or sample each. All are synthetic."""

import pytest

from tests.support.reading import accepted, check, read


def register(tmp_path, content, **source):
    result = check(tmp_path, content, kind="feeders", **source)
    return result.accepted.select("feeder", "customers_served").rows(), result.questions


def test_a_registers_totals_are_no_feeders_but_a_feeder_may_be_called_total(tmp_path):
    content = "Feeder,Customers\nA,10\nB,20\nHill Total,30\nC,5\nTotal Depot,6\nGrand Total,41\n"
    rows = [("A", 10), ("B", 20), ("Hill Total", 30), ("C", 5), ("Total Depot", 6)]
    found, (question,) = register(tmp_path, content)
    assert (found, question.about) == (rows, "set_aside")
    rows.remove(("Hill Total", 30))
    assert register(tmp_path, content, set_aside={"Feeder": ["Hill Total", "Grand Total"]}) == (rows, [])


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
