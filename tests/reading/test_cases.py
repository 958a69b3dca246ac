"""The synthetic files in cases/, each read with no settings."""

from pathlib import Path

import polars as pl
import pytest

from schemas.project import Project
from tasks.project.init import create_project
from tasks.report.summary import summarise
from tests.support.pipeline import analyse, load, publish
from tests.support.reading import check
from warehouse.publication.query import published_findings

CASES = {path.name[:2]: path for path in (Path(__file__).parent / "cases").glob("??_*")}
# Beside the figures named, no row is rejected or merged, and only the questions named are asked.
RIGHT = {
    "a1": {
        "feeders": 3,
        "classes": {"forced": 1, "planned": 1, "upstream": 1},
        "customers": 1055,
        "asks": ["feeder"],
    },
    "a2": {"classes": {"planned": 3}, "minutes": 780},
    "a3": {"classes": {"planned": 2}},
    "a4": {"classes": {"forced": 1, "planned": 1}, "minutes": 165},
    "a5": {"customers": 120, "minutes": 180, "asks": ["outage_type"]},
    "a6": {"classes": {"planned": 1}, "rejected": 2, "set_aside": 2},
    "b1": {"classes": {"forced": 4}, "minutes": 230},
    "b2": {"asks": ["restored_at"]},
    "b3": {"minutes": 240, "asks": ["started_at", "outage_type"]},
    "b4": {"minutes": 480, "asks": ["outage_type"]},
    "b5": {"feeders": 3, "classes": {"forced": 3}, "asks": ["feeder"]},
    "b6": {"starts": ["08:00"] * 5, "minutes": 900, "asks": ["outage_type"]},
    "b7": {"classes": {"forced": 2}, "customers": 140, "superseded": 1},
    "b8": {"starts": ["08:00", "09:00", "10:00"], "minutes": 720},
    "c1": {"classes": {"forced": 2, "upstream": 1}},
    "c2": {"classes": {"forced": 1, "load_shedding": 2}},
    "c3": {"classes": {"load_shedding": 4, "upstream": 1}},
    "c4": {"classes": {"planned": 7}, "asks": ["classes"]},
    "c5": {"classes": {"upstream": 3}},
    "d1": {"feeders": 3, "minutes": 360, "asks": ["outage_type"]},
    "d2": {"starts": ["08:30", "09:00"], "minutes": 690, "asks": ["outage_type"]},
    "d3": {"starts": ["09:00", "09:00"], "minutes": 180, "asks": ["outage_type"]},
    "d4": {"classes": {"planned": 5}, "minutes": 1500},
    "d5": {"feeders": 2, "classes": {"forced": 5}, "asks": ["outage_type"]},
    "d6": {"starts": ["09:00"], "minutes": 60, "asks": ["outage_type"]},
}


def figures(result):
    rows = result.accepted
    return {
        "feeders": rows["feeder"].n_unique(),
        "classes": result.classes,
        "customers": rows["customers_interrupted"].sum(),
        "minutes": rows["duration_minutes"].sum(),
        "starts": rows["started_at"].dt.strftime("%R").to_list(),
        "asks": [question.about for question in result.questions],
        "set_aside": result.rows_set_aside,
        **{name: result.counts[f"rows_{name}"] for name in ("rejected", "duplicate", "superseded")},
    }


@pytest.mark.parametrize("case", RIGHT)
def test_each_file_is_read_right(tmp_path, case):
    result = check(tmp_path, CASES[case].read_bytes())
    expected = {"asks": [], "rejected": 0, "duplicate": 0, "superseded": 0} | RIGHT[case]
    assert result.outcome.reason is None
    assert {name: figures(result)[name] for name in expected} == expected


@pytest.mark.parametrize(
    ("case", "kept", "name", "expected"), [("a5", 3, "customers", 120), ("d6", 1, "starts", ["09:00"])]
)
def test_each_heading_is_enough_by_itself(tmp_path, case, kept, name, expected):
    table = pl.read_csv(CASES[case], infer_schema=False)
    for heading in set(table.columns[kept:]) - {"Re-energized"}:
        assert (
            figures(check(tmp_path, table.select(*table.columns[:kept], heading).write_csv()))[name]
            == expected
        ), heading


def summary_of(root, case):
    create_project(root, "UTC", CASES[case])
    publish(root)
    with published_findings(Project.open(root)) as findings:
        return summarise(findings)


def test_a_log_whose_faults_were_all_rejected_says_so_first(tmp_path):
    summary = summary_of(tmp_path, "e3")
    assert (
        summary.cautions[0].startswith("No unplanned row could be used")
        and "Nothing stands out." not in summary.to_do
    )


def test_init_previews_what_the_run_does(tmp_path):
    shown = create_project(tmp_path, "UTC", CASES["f1"])
    intake, table = load(tmp_path)
    assert (intake.refused, shown.outcome.reason) == ({}, None)
    assert table("outages").select(shown.accepted.columns).equals(shown.accepted)


@pytest.mark.parametrize("case", ["e1", "e2"])
def test_carried_over_rows_or_one_day_give_no_verdict(tmp_path, case):
    create_project(tmp_path, "UTC", CASES[case])
    found = analyse(tmp_path)["trend_findings"]
    assert found.height and found["verdict"].count() == 0
