"""The pipeline finds what was planted in the synthetic utility."""

import re

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import feederlife
from feederlife.forecasting.cautions import RISING
from schemas.errors import UsageError
from schemas.tables import TABLES
from tasks.commands.demo import assets, file_a_year, outages, utility, write_demo
from tests.support.pipeline import (
    RESULTS,
    analyse,
    assert_same_tables,
    copy_of,
    drop,
    publish_tables,
    query,
    run_tables,
)
from tests.support.shared import ROOT, one


def test_the_deteriorating_feeders_are_found(demo):
    trends = query(
        demo,
        "from trend_tests where level = 'feeder' and test = 'lewis_robinson' and verdict = 'deteriorating'",
    )
    assert set(trends["subject"]) == set(utility.DETERIORATING)
    # The weakest of the four has p = 0.006 but q = 0.059, and so is not on the list to act on.
    assert (trends["q_value"] < 0.05).sum() == 3
    growth = query(demo, "from growth_models").filter(pl.col("subject").is_in(utility.DETERIORATING))
    assert (growth["shape_lower"] > 1).all()


def test_shedding_is_set_apart_and_storms_become_major_event_days(demo):
    classes = dict(query(demo, "select distinct cause, outage_class from outages").rows())
    assert {cause for cause, name in classes.items() if name != "forced"} == {
        *(
            "L/S",
            "L/S GS",
            "330KV L/S",
            "Load shedding",
            "MTNC",
            "Permit for tree trimming",
            "33kV source lost",
        )
    }
    major = set(query(demo, "select day from daily_saidi where is_major_event_day")["day"])
    storms = set(query(demo, "select started_at::date as day from failures where cause like 'Storm%'")["day"])
    assert len(major) >= 5 and major <= storms


def test_the_bad_rows_are_rejected_and_the_overlap_is_counted_once(demo):
    assert dict(query(demo, "select kind, count(*) from rejected_rows group by all").rows()) == {
        "outages": len(outages.BAD_ROWS),
        "assets": 1,
        "inspections": 1,
    }
    assert query(demo, "select sum(rows_duplicate)::int from source_files").item() == outages.REPEATED_ROWS


def test_the_planted_lifetimes_are_recovered(demo):
    fits = query(demo, "from asset_lifetime_fits where category = 'all' and method = 'mle'")
    transformers = one(fits, asset_type="transformer")
    assert transformers["shape_lower"] < assets.TRANSFORMER_SHAPE < transformers["shape_upper"]
    for row, scale in (
        (transformers, assets.TRANSFORMER_SCALE),
        (one(fits, criterion="voltage_drop"), assets.BREAKER_SCALE),
    ):
        assert row["scale_lower"] < scale < row["scale_upper"]
    lives = query(demo, "from transformer_remaining_life")
    assert one(lives, asset_id=outages.LOG_ONLY_TRANSFORMER)["state_source"] == "fleet_average"
    assert query(demo, "select count(distinct action) from maintenance_worklist").item() == 8
    worklist = query(demo, "from maintenance_worklist where urgency = 'now'")
    assert [
        one(worklist, asset_id=name)["action"] for name in (assets.OVERHEATING, assets.NEW_ACETYLENE)
    ] == ["investigate", "investigate"]


def test_the_forecast_of_every_deteriorating_feeder_is_cautioned(demo):
    reasons = query(
        demo,
        "select reason from failure_forecasts where feeder in "
        "(select subject from trend_findings where level = 'feeder' and verdict = 'deteriorating')",
    )["reason"]
    assert set(reasons) == {RISING}


def test_forecasts_beat_both_baselines_and_cover_the_feeder_that_never_failed(demo):
    scores = query(
        demo,
        "select model, avg(mean_squared_error) as error, avg(coverage_90) "
        "as coverage from forecast_backtests group by all order by error",
    )
    assert scores["model"][0] == "pooled" and scores["coverage"][0] >= 0.88
    assert (
        one(query(demo, "from failure_forecasts"), feeder=utility.NEVER_FAILS, horizon_days=365)[
            "expected_failures"
        ]
        > 0
    )


def test_the_analyses_fill_every_column_that_the_registry_declares(demo):
    empty = {
        f"{name}.{column.name}"
        for name in TABLES
        for column in query(demo, f"from {name}")
        if not column.count()
    }
    # These are empty because the demo has no such input, and nothing to complain of.
    expected = r".*\.(reason|notes|details|message|source_sheet|in_service_from|similar_feeder)"
    expected += (
        r"|.*\.(out_of_service_from|assumed_observed_from)|(open_questions|unobserved_periods|"
        r"feeder_changes)\..*|outages\.assumed_customers|band_compliance\.hours_needed"
        r"|outages\.(dispatched|arrived)_at|restoration_times\.(waiting|travel|repair)_minutes|.*\.work_done"
        r"|assets\.spare_group|outage_details\..*|(frozen_figures|restatements)\.return_name"
        r"|outages\.(open_minutes|minutes_(lower|upper))|outage_events\.counted_to|outage_versions\.customer_minutes"
    )
    assert {name for name in empty if not re.fullmatch(expected, name)} == set()


def test_the_python_api_gives_the_published_tables(demo):
    log = query(demo, "from outages").with_columns(
        pl.col("started_at", "restored_at").dt.convert_time_zone("Africa/Lagos")
    )
    window = {"start": utility.FIRST_DAY, "as_of": utility.LAST_DAY, "feeders": query(demo, "from feeders")}
    for name in ("feeder_reliability", "failure_forecasts", "forecast_backtests"):
        published = query(demo, f"from {name}")
        assert_frame_equal(
            getattr(feederlife, name)(log, **window).select(published.columns),
            published,
            check_row_order=False,
        )
    with pytest.raises(ValueError, match="started_at"):
        feederlife.feeder_reliability(log.drop("started_at"), **window)


def test_the_documented_queries_answer(demo):
    queries = re.findall(r"```sql\n(.*?)```", (ROOT / "docs" / "bi.md").read_text(), re.DOTALL)
    assert len(queries) == 10 and all(query(demo, each).height for each in queries)


def test_a_second_run_changes_no_result(demo, tmp_path):
    again = copy_of(demo, tmp_path)
    publish_tables(again)
    assert_same_tables(demo, again)
    assert query(again, "select status from pipeline_runs")["status"].to_list() == ["published"] * 3


def test_nights_and_partitions_make_no_difference(demo, tmp_path):
    write_demo(tmp_path)
    with (tmp_path / "feederlife.toml").open("a") as settings:
        settings.write("[compute]\npartition_rows = 9000\naudit_cells = 0\n")
    last = tmp_path / "inbox" / "outages" / "synthetic_outages_2024.csv"
    content = last.read_bytes()
    last.unlink()
    analyse(tmp_path)
    drop(tmp_path, last.name, content)
    file_a_year(tmp_path)
    run_tables(tmp_path)
    assert_same_tables(
        demo, tmp_path, [name for name in RESULTS if name != "result_history"], rel_tol=1e-11, abs_tol=0
    )


def test_the_demo_will_not_mix_with_a_users_files(tmp_path):
    (tmp_path / "mine.csv").touch()
    with pytest.raises(UsageError, match="not empty"):
        write_demo(tmp_path)
