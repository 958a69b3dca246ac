"""The synthetic files in cases/, each read with no settings."""

from pathlib import Path

import polars as pl
import pytest

from schemas.project import Project
from tasks.commands.init import create_project
from tasks.report.headline import Headline
from tasks.report.summary import summarise
from tests.support.pipeline import analyse, drop, load, publish_tables, settle_at_once
from tests.support.reading import check
from warehouse.publication.query import published_queries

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
    publish_tables(root)
    with published_queries(Project.open(root)) as queries:
        return summarise(Headline(queries))


def test_a_log_whose_faults_were_all_rejected_says_so_first(tmp_path):
    summary = summary_of(tmp_path, "e3")
    assert summary.cautions[0].lines[0].startswith("No unplanned row could be used")
    assert summary.to_do[0].why == summary.cautions[0].brief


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


FOLDER = Path(__file__).parent / "cases"
NEW_YORK = "America/New_York"
# A name with a history is the night's file, read in a project that was made from that history.
CORRECT = {
    "correct/claim_status.csv": {"rows": 8},
    "correct/dig_in_by.csv": {"rows": 10},
    "correct/storm_night.csv": {"minutes": 8335},
    "correct/hours_from_10s_scan.csv": {"minutes": 2420},
    "correct/closed_today_night.csv": {"minutes": 23_850},
    "correct/steps_last_updated.csv": {"rows": 18, "customers": 5925, "asks": ["revisions"]},
    "correct/shed_scheme_night.csv": {"classes": {"forced": 3}},
    "correct/om_title_night.csv": {"classes": {"forced": 3}},
    "correct/hhmm_night.csv": {"first": "2024-06-14 00:15", "minutes": 85},
    "correct/offset_column.csv": {"minutes": 300},
    "correct/cp1251_night.csv": {"feeders": {"Ф-10", "Ф-12"}},
    "correct/feeder_nat.csv": {"rows": 8},
    "correct/linea_rota.csv": {"classes": {"forced": 6}},
    "correct/year_long.csv": {"first": "2023-04-01 08:00", "last": "2024-03-31 17:00"},
    "exports/seconds_dropped.csv": {"rows": 7, "customers": 704, "momentary": 0},
    "exports/dates_and_restoration_minutes.csv": {"minutes": 1489, "momentary": 1},
    "exports/kva_report_with_indices.xlsx": {
        "rows": 8,
        "kva": 1160,
        "customers": 0,
        "asks": ["customers_interrupted"],
    },
    "exports/incident_id_and_origin.csv": {"ids": 5, "asks": ["classes"]},
    "exports/open_quote_swallows_rows.tsv": {"rows": 8},
    "exports/notes_under_blank_headings.csv": {"rows": 6, "customers": 210},
    "exports/backslash_quote.csv": {"rows": 6},
}
REFUSED = {
    "correct/first_of_month.csv": "cannot tell day from month",
    "exports/transformers_taken_for_feeders.csv": "no column was recognised",
    "exports/formula_without_value.xlsx": '"Customers affected" holds formulas with no stored value',
    "exports/start_without_year.csv": "it has no year. Set year",
}


def test_every_case_is_listed():
    names = {path.relative_to(FOLDER).as_posix() for path in FOLDER.glob("*/*") if "history" not in path.name}
    assert {name for name in names if not name.startswith("equipment/")} == {*CORRECT, *REFUSED}


@pytest.mark.parametrize("name", CORRECT)
def test_a_correct_file_is_read_as_it_is_written(tmp_path, name):
    history = FOLDER / name.replace("_night", "_history")
    shown = create_project(tmp_path, NEW_YORK if "offset" in name else "UTC", history)
    drop(tmp_path, Path(name).name, (FOLDER / name).read_bytes())
    settle_at_once(tmp_path)
    intake, table = load(tmp_path)
    rows = table("outages").filter(pl.col("source_file").str.ends_with(Path(name).name))
    found = {
        "rows": rows.height,
        "minutes": round(rows["duration_minutes"].sum()),
        "customers": rows["customers_interrupted"].sum(),
        "kva": rows["kva_interrupted"].sum(),
        "classes": dict(rows["outage_class"].value_counts().rows()),
        "feeders": set(rows["feeder"]),
        "ids": rows["outage_id"].n_unique(),
        "momentary": (rows["duration_minutes"] <= 5).sum(),
        "first": f"{rows['started_at'].min():%F %R}",
        "last": f"{rows['restored_at'].max():%F %R}",
        "asks": [question.about for question in shown.questions],
    }
    expected = {"asks": []} | CORRECT[name]
    assert ({key: found[key] for key in expected}, intake.refused) == (expected, {})


@pytest.mark.parametrize("name", REFUSED)
def test_a_file_that_cannot_be_read_for_sure_is_refused_with_the_cause(tmp_path, name):
    assert REFUSED[name] in create_project(tmp_path, NEW_YORK, FOLDER / name).outcome.reason


@pytest.mark.parametrize("year", [2023, "estRestoreFullDateTime"])
def test_a_missing_year_can_be_given(tmp_path, year):
    content = (FOLDER / "exports/start_without_year.csv").read_bytes()
    assert figures(check(tmp_path, content, year=year))["starts"][:2] == ["03:15", "06:40"]
    assert set(check(tmp_path, content, year=year).accepted["started_at"].dt.strftime("%Y-%m")) == {"2023-03"}
