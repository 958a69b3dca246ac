"""Public exports, read with settings alone. The expected figures were computed from the files independently."""

import tomllib

import polars as pl
import pytest

from tasks.project.init import create_project
from tests.support.pipeline import analyse, drop, make_project, outage_source, query, run
from tests.support.shared import ROOT, one, shared

AUSGRID, ANEEL, BPA = "ausgrid_2020_2021.csv", "aneel_2025_sample.jsonl", "bpa_1999_customer_service.csv"
DOE, UNION = "doe_oe417_2000_2014.csv", "union_power_2018.json"


def published(root, name, timezone, settings=""):
    drop(make_project(root, outage_source(settings), timezone), name, shared(f"data/{name}").read_bytes())
    run(root)
    return one(query(root, "from source_files")), query(root, "from outages")


def test_bpa_with_the_documented_settings(tmp_path):
    drop(tmp_path, BPA, shared(f"data/{BPA}").read_bytes())
    (tmp_path / "feederlife.toml").write_text((ROOT / "docs" / "examples" / "bpa.toml").read_text())
    run(tmp_path)
    file, outages = one(query(tmp_path, "from source_files")), query(tmp_path, "from outages")
    assert (file["rows_accepted"], file["durations_disagreeing"], outages["feeder"].n_unique()) == (
        1780,
        0,
        558,
    )
    assert dict(outages["outage_class"].value_counts().rows()) == {"planned": 609, "forced": 1171}
    assert (
        outages["restored_at"].null_count(),
        outages.filter(outage_class="forced")["is_momentary"].sum(),
    ) == (14, 825)
    laplace = one(query(tmp_path, "from trend_tests"), level="system", test="laplace")
    assert (laplace["n"], laplace["statistic"]) == (344, pytest.approx(-1.90634, abs=1e-5))
    # Counted on the wall clock, which ignores the hour that summer time shifts, it is -1.90.
    settings = tmp_path / "feederlife.toml"
    settings.write_text(settings.read_text().replace("America/Los_Angeles", "UTC"))
    assert (
        round(one(analyse(tmp_path)["trend_tests"], level="system", test="laplace")["statistic"], 2) == -1.90
    )
    assert set(query(tmp_path, "select status, saifi from reliability_indices").rows()) == {
        ("missing_input", None)
    }
    scores = query(
        tmp_path,
        "select model, avg(mean_squared_error) as error, avg(coverage_90) "
        "as coverage from forecast_backtests group by all order by error",
    )
    assert scores["model"][0] == "pooled" and scores["coverage"][0] >= 0.88


def test_ausgrid(tmp_path):
    file, outages = published(tmp_path, AUSGRID, "Australia/Sydney", 'columns = {feeder = "LGA"}')
    totals = query(
        tmp_path,
        "select sum(customers_interrupted), sum(customer_minutes) from outage_breakdown where level = 'system'",
    )
    assert (file["rows_accepted"], outages["is_momentary"].sum()) == (1504, 10)
    assert totals.row(0) == pytest.approx((764_549, 91_934_860.6), abs=0.05)


def test_aneel(tmp_path):
    _, outages = published(
        tmp_path, ANEEL, "America/Sao_Paulo", 'columns = {feeder = ["siglaAgente", "alimentador"]}'
    )
    assert dict(outages["outage_class"].is_in(["forced", "upstream"]).value_counts().rows()) == {
        True: 946,
        False: 54,
    }
    assert (outages["outage_class"] == "planned").sum() == 54


def test_doe(tmp_path):
    file, outages = published(tmp_path, DOE, "America/New_York", 'columns = {feeder = "Respondent"}')
    rejected = query(tmp_path, "from rejected_rows")
    assert (file["rows_read"], file["rows_rejected"]) == (1652, 29)
    assert (
        rejected["reason"]
        .str.contains("ends before it starts|started_at cannot be read|feeder is missing")
        .all()
    )
    says_shed = pl.col("cause").str.contains("(?i)shed")
    assert (
        outages.filter(says_shed.fill_null(False) != (pl.col("outage_class") == "load_shedding"))["cause"]
        .str.contains("(?i)under.?frequency|rolling|curtail|load management")
        .all()
    )
    assert (
        pl.read_csv(shared(f"data/{DOE}"), infer_schema=False)["Event Description"]
        .unique()
        .str.contains("(?i)shed")
        .sum()
        == 48
    )
    assert one(outages, source_row=2)["customers_interrupted"] == 420_000


def test_union_power(tmp_path):
    file, outages = published(tmp_path, UNION, "America/New_York")
    assert (file["rows_accepted"], set(outages["outage_class"]), outages["restored_at"].count()) == (
        145,
        {"forced"},
        0,
    )
    assert (
        query(tmp_path, "select count(availability) from feeder_reliability where failures > 0").item() == 0
    )


@pytest.mark.parametrize(
    ("name", "start", "end"),
    [
        (BPA, "Out Datetime", {"restored_at": "In Datetime"}),
        (AUSGRID, ["Start Date", "Start Time"], {"duration_minutes": "Ave Dur. (min)"}),
        (ANEEL, "dataHoraInicio", {"restored_at": "dataHoraFim", "duration_minutes": "duracaoMinutos"}),
        (
            DOE,
            ["Date Event Began", "Time Event Began"],
            {"restored_at": ["Date of Restoration", "Time of Restoration"]},
        ),
        (UNION, "OutageStartTime", {}),
    ],
)
def test_init_finds_the_times_unaided(tmp_path, name, start, end):
    create_project(tmp_path, "UTC", shared(f"data/{name}"))
    columns = tomllib.loads((tmp_path / "feederlife.toml").read_text())["sources"][0]["columns"]
    assert columns.items() >= {"feeder": columns["feeder"], "started_at": start, **end}.items()
