"""An engineer's corrections: what each does, that it outlasts the exports, and that none fails silently."""

from datetime import datetime

import openpyxl
import pytest

from flows.cli import main
from tasks.commands.init import create_project
from tests.support.pipeline import drop, load, make_project, publish_tables, query, run_tables
from tests.support.record import HEAD, REGISTER, Night, correct, row, steady

LOG = row("007", 3) + row("E2", 4, feeder="B") + row("", 5)


@pytest.fixture
def root(tmp_path):
    return make_project(tmp_path, outages=HEAD + LOG, feeders=REGISTER)


def test_each_field_can_be_changed_and_the_key_stays(root):
    key = Night(root).outages["outage_key"][0]
    new = {"feeder": "b", "started_at": "2024-03-02 09:00", "restored_at": "2024-03-02 12:00"}
    new |= {"customers_interrupted": 50, "cause": "Lightning", "outage_class": "Upstream"}
    correct(
        root, {"action": "Change", "outage_key": key} | {f"new_{name}": value for name, value in new.items()}
    )
    shown = (
        "outage_key",
        "feeder",
        "customer_minutes",
        "cause_category",
        "outage_class",
        "class_rule",
        "is_corrected",
    )
    assert Night(root).outages.select(shown).row(0) == (
        key,
        "B",
        9000,
        "lightning",
        "upstream",
        "correction",
        True,
    )


def test_add_remove_and_exclude_reach_every_table(tmp_path):
    root = make_project(tmp_path, '[[returns]]\nname = "r"\n', outages=HEAD + LOG, feeders=REGISTER)
    added = {"feeder": "B", "started_at": "2024-03-04 20:00", "new_restored_at": "2024-03-04 22:00"}
    correct(
        root,
        {"action": "remove", "outage_id": "E2"},
        {"action": "exclude", "feeder": "a", "started_at": "2024-03-05 10:00"},
        {"action": "add", "new_customers_interrupted": 300, **added},
    )
    checks = run_tables(root)
    assert checks.filter(check_name="corrections_are_used")["passed"].item()
    assert query(root, "select saidi_minutes from bi_years").item() == (6000 + 6000 + 36000) / 2000
    assert (
        query(root, "select saidi from regulatory_returns where period_kind = 'year'").item()
        == (6000 + 36000) / 2000
    )
    assert query(root, "select reason from rejected_rows").item() == "set aside: removed by desk: checked"
    assert sorted(query(root, "select action from outage_versions where who = 'desk'")["action"]) == [
        "add",
        "exclude",
        "remove",
    ]
    assert query(root, "select distinct source from outages").item() == "outages"


def test_an_added_outage_that_the_export_later_brings_counts_once(root):
    correct(
        root,
        {"action": "add", "feeder": "B", "started_at": "2024-03-14 10:00", "new_customers_interrupted": 7},
    )
    Night(root)
    assert Night(root, late=row("E9", 14, feeder="B")).outages["customers_interrupted"].to_list() == [
        100,
        100,
        100,
        7,
    ]


def test_a_correction_outlasts_a_later_export_which_goes_to_review_until_it_is_undone(root, capsys):
    change = {
        "action": "change",
        "feeder": "B",
        "started_at": "2024-03-04 10:00",
        "new_customers_interrupted": 5,
    }
    correct(root, change)
    Night(root)
    night = Night(root, again=row("E2", 4, customers=200, feeder="B", hour=10.5))
    assert night.outages["customers_interrupted"][1] == 5
    assert "changed customers_interrupted again" in night["review_queue"]["doubt"].item()
    correct(root, change, {"action": "confirm", "outage_id": "E2"})
    assert Night(root)["review_queue"].is_empty()
    correct(root, {"action": "undo", "outage_id": "E2"})
    publish_tables(root)
    assert query(root, "select customers_interrupted from outages where outage_id = 'E2'").item() == 200
    assert query(root, "select action, state from outage_versions order by version").rows() == [
        ("export", "superseded"),
        ("change", "undone"),
        ("export", "current"),
        ("confirm", "undone"),
        ("undo", "current"),
    ]
    assert main(["explain", "e2", "--project", str(root)]) == 0
    story = capsys.readouterr().out
    assert all(
        part in story for part in ("outages.csv row 3", "again.csv row 2", "corrections.csv row 2", "checked")
    )


@pytest.mark.parametrize("day", ["3/3/2024 10:00;4/3/2024 1:00", "3/3/2024 10:00 AM;3/4/2024 1:00 AM"])
def test_a_file_saved_by_excel_works(root, day):
    text = (
        "Action;Outage ID;Started at;New restored at;New customers "
        f"interrupted;Why;Who\r\nchange;7;{day};1.200;Révisé;desk\r\n;;;;;;\r\n"
    )
    drop(root, "corrections.csv", text.encode("cp1252"), "corrections")
    night = Night(root)
    assert (
        night.outages.select("duration_minutes", "customers_interrupted").row(0) == (900, 1200)
        and not night.problems
    )


@pytest.mark.parametrize(
    ("correction", "words"),
    [
        ({"action": "remove", "outage_id": "E404"}, "matches no outage"),
        ({"action": "remove", "outage_id": "Twice"}, "matches 2 rows"),
        ({"action": "delete", "outage_id": "E2"}, "The choices are"),
        ({"action": "change", "outage_id": "E2"}, "gives no new value"),
        ({"action": "remove", "feeder": "B"}, "names no outage"),
        ({"outage_id": "E2", "new_restored_at": "soon"}, 'new_restored_at "soon"'),
        ({"outage_id": "E2", "new_customers_interrupted": "-3"}, "is not a count"),
        ({"outage_id": "E2", "new_restored_at": "2024-03-01 10:00"}, "would end before it starts"),
        ({"action": "remove", "outage_id": "E2", "who": ""}, "does not say who, so"),
        ({"action": "remove", "outage_id": "E2", "why": ""}, "does not say why, so"),
        ({"outage_id": "E2", "new_restored_at": "2024-03-05"}, '"2024-03-05" has no time of day'),
        ({"action": "add", "feeder": "A", "started_at": "2024-03-15"}, "has no time of day"),
        ({"outage_id": "E2", "new_customer_minutes": "many"}, "is not a number of customer-minutes"),
        ({"action": "undo", "outage_id": "E2"}, "has no correction to undo"),
        ({"action": "add", "feeder": "A", "started_at": "2/3/2024 10:00"}, "day or the month first"),
    ],
)
def test_a_correction_that_cannot_be_used_changes_nothing_and_is_reported(root, correction, words):
    before = Night(root, more=row("Twice", 6) + row("Twice", 6, feeder="B")).outages
    correct(root, correction)
    load(root)
    night = Night(root)
    assert night.outages.equals(before) and len(night.problems) == 1 and words in night.problems[0]


def test_an_id_that_matches_several_rows_is_reported_with_what_tells_them_apart(tmp_path):
    steps = row("T", 6) + row("T", 6, hours=3, customers=40, feeder="B")
    root = make_project(tmp_path, timezone="Asia/Tokyo", outages=HEAD + steps)
    correct(root, {"action": "remove", "outage_id": "T"})
    night = Night(root)
    key = night.outages["outage_key"][1]
    assert f"{key} (id T, feeder B, 2024-03-06 10:00 to 2024-03-06 13:00, 40 customers)" in night.problems[0]


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        ({"new_restored_at": "2024-03-01 13:50"}, 28_750),
        ({"new_started_at": "2024-03-01 12:00"}, 15_000),
        ({"new_customers_interrupted": 300}, 10_000),
        ({"new_customers_interrupted": 300, "new_restored_at": "2024-03-01 12:00"}, 5_000),
        ({"new_restored_at": "2024-03-01 13:50", "new_customer_minutes": 20_000}, 20_000),
        ({"new_customer_minutes": 1234.5}, 1234.5),
        ({"new_cause": "Wind"}, 30_000),
    ],
)
def test_logged_customer_minutes_are_scaled_unless_new_ones_are_given(tmp_path, new, expected):
    log = HEAD.replace("cause", "customer_minutes") + row("E1", 1, hours=4, customers=900, cause="30000")
    correct(root := make_project(tmp_path, outages=log), {"outage_id": "E1"} | new)
    assert Night(root).outages["customer_minutes"].item() == pytest.approx(expected)


def test_the_review_sheet_is_filled_in_saved_and_run(tmp_path):
    root, sheet = tmp_path / "project", tmp_path / "review.xlsx"
    create_project(root, "Africa/Lagos", None)
    assert (root / "inbox" / "corrections" / "corrections.csv").read_text("utf-8-sig").startswith("action,")
    slips = row("X1", 10, customers=9_000_000) + row("X2", 20, hours=9000) + row("X3", 30, customers=5000)
    publish_tables(
        make_project(root, timezone="Africa/Lagos", outages=HEAD + steady() + slips, feeders=REGISTER)
    )
    assert main(["export", str(sheet), "--project", str(root)]) == 0
    book = openpyxl.load_workbook(sheet)
    headings, *rows = book["Review"].rows
    cells = {
        each["outage_id"].value: each
        for each in (dict(zip((h.value for h in headings), line)) for line in rows)
    }
    assert list(cells) == ["X1", "X2", "X3"]
    cells["X1"]["new_customers_interrupted"].value = 900
    cells["X2"]["new_restored_at"].value = datetime(2024, 3, 20, 12, 30)
    for name in ("X1", "X2"):
        cells[name]["why"].value, cells[name]["who"].value = "Mistyped", "desk"
    book.save(saved := root / "inbox" / "corrections" / "review.xlsx")
    night = Night(root)
    assert night.outages.filter("is_corrected")["customer_minutes"].to_list() == [54_000, 15_000]
    assert night["review_queue"].filter("is_held")["outage_id"].to_list() == ["X3"]
    assert night.problems == []
    assert main(["export", str(saved), "--project", str(root)]) == 2
