"""Every check passes on sound data, and has a case that makes it fire."""

import shutil
from datetime import date, timedelta

import polars as pl
import pytest

from schemas.audit import GATES, PROBLEMS, warnings
from schemas.errors import FeederlifeError
from schemas.project import Project
from schemas.settings import Quality
from schemas.table_rules import table_rules
from schemas.tables import TABLES
from tasks.analyse import ANALYSES
from tasks.audit.staged import audit
from tasks.audit.suites import Suites
from tasks.plan.analysis import run_analysis
from tests.support.formats import zipped
from tests.support.pipeline import audit_in_sql, copy_of, drop, make_project, outage_source, query, run
from tests.support.plain_judge import PlainJudge
from warehouse.publication.measurements import count_in_sql, measure
from warehouse.publication.staging import definition, staged_database

# Each changes only the subject of its own gate.
DAMAGE = {
    "keys_are_unique": "insert into staged.failure_rate_models from staged.failure_rate_models limit 1",
    "keys_are_present": "update staged.reliability_curves set feeder = null where rowid = "
    "(select min(rowid) from staged.reliability_curves)",
    "values_are_in_range": "update staged.trend_tests set p_value = 1.5, statistic = 'nan' where subject = 'Teak 1'",
    "labels_are_known": "update staged.growth_models set status = 'fine'",
    "rows_add_up": "update staged.source_files set rows_read = rows_read + 1",
    "rows_are_published": "delete from staged.rejected_rows",
    "failures_add_up": "update staged.trend_tests set n = n + 1 where subject = 'Teak 1'",
    "failures_match_the_log": "update staged.failures set feeder = 'Teak 2' where feeder = 'Teak 3'",
    "customer_minutes_match_the_log": "update staged.outage_breakdown set customer_minutes = customer_minutes / 2",
    "views_match_the_tables": "create or replace view staged.bi_outages as "
    "select counted_customers::bigint as customers_interrupted, 10 * customer_minutes as customer_minutes from outages",
    "restatements_add_up": "delete from staged.restatements where rank = 2",
    "saidi_changes_add_up": "delete from staged.saidi_changes where part = 'longer outages'",
    "daily_sums_match_the_indices": "update staged.daily_sums set year_saidi = year_saidi * 1.001 where is_return",
    "events_match_the_log": "update staged.outage_events set peak_customers_out = peak_customers_out - 1",
    "restoration_matches_the_log": "update staged.restoration_times set share_within_3h = share_within_3h * 0.9",
    "no_history_is_lost": "update derived.files set rows_published = if(source_file like '%2024%', null, "
    "2 * rows_read), "
    "next_order = load_order where kind = 'outages'",
    "every_feeder_has_its_row": "delete from staged.failure_forecasts where feeder = 'Teak 2'",
    "every_asset_has_its_row": "delete from staged.maintenance_worklist where rank = 50",
    "availability_adds_up": "update staged.feeder_reliability set forced_outage_rate = 0",
    "one_fit_is_best": "update staged.distribution_fits set is_best = true",
    "programme_keeps_its_rules": "update staged.maintenance_worklist set action = 'replace' where action = 'nothing'",
    "plan_adds_up": "update staged.replacement_plan set expected_failures = expected_failures / 2",
    "spares_give_their_cover": "update staged.spares set spares_needed = spares_needed + 1",
}


def test_every_check_passes_on_the_demo(demo):
    checks = query(demo, "from quality_checks where run_id = 2")
    # The demo has one mistyped row that nobody has corrected.
    assert checks.filter(passed=False)["check_name"].to_list() == ["nothing_is_held"]
    assert set(checks["check_name"]) == {check.name for check in (*GATES, *warnings(Quality()))}
    suites = {path.name for path in (demo / "published" / "data_docs" / "validations").iterdir()}
    assert (
        {"gates", "warnings", "trend_tests", "maintenance_worklist"}
        <= suites
        <= {"gates", "warnings", *TABLES}
    )


def test_each_gate_fails_by_itself_when_only_its_subject_is_damaged(demo, tmp_path, monkeypatch):
    failed = {}

    def damage_each_in_turn(connection, _, *arguments):
        for gate, damage in DAMAGE.items():
            connection.execute(f"begin; {damage}")
            measured = measure(connection, [each.name for each in GATES], *arguments)
            connection.execute("rollback")
            verdicts = Suites(tmp_path, gate).judge(GATES, measured)
            assert PlainJudge(tmp_path, gate).judge(GATES, measured).equals(verdicts)
            failed[gate] = verdicts.filter(passed=False)["check_name"].to_list()
        raise FeederlifeError("every gate has been tried")

    monkeypatch.setattr("tasks.audit.staged.measure", damage_each_in_turn)
    with pytest.raises(FeederlifeError, match="every gate"):
        run(copy_of(demo, tmp_path))
    assert failed == {gate.name: [gate.name] for gate in GATES}


def test_every_gate_fires_and_the_last_publication_stays(demo, tmp_path):
    root = shutil.copytree(demo, tmp_path / "project")

    def damage(plan, folder, *_):
        with staged_database(plan.project, folder) as connection:
            connection.execute("; ".join(DAMAGE.values()))

    with pytest.raises(FeederlifeError, match="audit failed") as failure:
        run(root, before={audit: damage})
    assert set(DAMAGE) == {gate.name for gate in GATES}
    assert [name for name in DAMAGE if f"{PROBLEMS[name]}:" not in str(failure.value)] == []
    assert (
        "trend_tests.statistic; trend_tests.p_value" in str(failure.value)
        and (root / "state" / "failed_audit" / "index.html").exists()
    )
    page = next((root / "state" / "failed_audit").glob("validations/growth_models/**/*.html")).read_text()
    assert "status is one of" in page and "fine" in page
    assert query(root, "from pipeline_runs").height == 2
    run(audit_in_sql(root))
    assert query(root, "from pipeline_runs")["status"].to_list() == [
        "published",
        "published",
        "failed",
        "published",
    ]
    assert query(root, "from quality_checks where not passed and severity = 'error'").height == len(GATES)


def daily(first, days, each_day, cause):
    return "".join(
        f"Ikorodu,{first + timedelta(day)} {hour:02}:00,,,{cause}\n"
        for day in range(days)
        for hour in range(each_day)
    )


def test_every_warning_fires_and_none_stops_publication(tmp_path):
    head, gone = (
        "feeder,start,end,duration_minutes,cause\n",
        '[[sources]]\nname = "gone"\nurl = "no/such/folder"\n[[sources]]\nname = "typo"\nurl = "inbox/*.cvs"\n',
    )
    steady = daily(date(2024, 1, 1), 100, 1, "E/F") + daily(date(2024, 5, 1), 100, 1, "E/F")
    run(
        make_project(
            tmp_path,
            "[outages]\ncount_once_across_sources = false\n"
            '[[returns]]\nname = "r"\ngroup_by = "group"\nsaidi_targets.Urban = 1\nexcluded_causes = ["Goats"]\n'
            + gone
            + outage_source()
            + '[[sources]]\nname = "scada"\nurl = "inbox/scada"\nsettle_seconds = 0\n',
            outages=head + steady,
            feeders="feeder,customers_served\nIkorodu,10\nClosed,5\n",
        )
    )
    odd = (
        "Ikorudu,2024-08-20 10:00,2024-08-20 11:00,5,\nIkorodu,2024-08-21 23:00,,many,\nIkorodu,2099-01-01,,,\n"
        + "Ikorodu,never,,,\n" * 40
    )
    drop(
        tmp_path, "next.csv", head + daily(date(2024, 8, 9), 30, 6, "Gremlins").replace(",,,", ",,30,") + odd
    )
    drop(
        tmp_path,
        "typos.csv",
        "feeder,start,end,substation,customers\nIkorodu,2024-02-01 "
        "12:00,2042-02-01,East,21\nIkorodu,2024-02-02 12:00,,West,\n",
    )
    drop(
        tmp_path,
        "old.csv",
        head
        + "Ikorodu,2019-03-03 10:00,,,E/F\n"
        + daily(date(2024, 1, 1), 80, 1, "E/F").replace("Ikorodu", "Shut"),
    )
    drop(tmp_path, "blinks.csv", head + daily(date(2024, 2, 1), 20, 9, "E/F").replace(":00,,,", ":30,,1,"))
    drop(tmp_path, "scada.csv", head + daily(date(2024, 1, 1), 3, 1, "Trip"), "scada")
    old_units = "".join(f"T{n},transformer,1975-01-01,\n" for n in range(20))
    drop(
        tmp_path,
        "assets.csv",
        f"asset_id,asset_type,installed_on,failed_on\n{old_units}X,transformer,1975-01-01,2024-05-05\n",
        "assets",
    )
    drop(tmp_path, "junk.csv", "not a log")
    parts = {"1.csv": "action,outage_id,why,who\n,E1,,\n", "2.csv": "outage_id,new_cause\nE1,Wind\n"}
    drop(tmp_path, "parts.zip", zipped(**parts), "corrections")
    drop(
        tmp_path,
        "hours.csv",
        head + "".join(f"Ikorodu,2024-03-{day} 15:00,2024-03-{day} 16:00,7,E/F\n" for day in range(10, 21)),
    )
    drop(tmp_path, "corrections.csv", "action,outage_id,why,who\nremove,E404,test,desk\n", "corrections")
    (tmp_path / "causes.csv").write_text("cause,outage_class\n3.1,planned\n")
    drop(tmp_path, "feeders.csv", "feeder,customers_served,band,supplied_by\nIkorodu,10,Z,Gone\n", "feeders")
    drop(tmp_path, "nodes.csv", "node,is_source,customers\nS,yes,\nA,no,1\nIsland,no,1\n", "nodes")
    drop(
        tmp_path,
        "sections.csv",
        "section,from,to,failures_per_year,repair_hours\n1,S,A,1,1\n2,A,S,1,1\n",
        "sections",
    )
    drop(tmp_path, "works.csv", "feeder,completed_on\nNowhere,2024-03-15\n", "works")
    failed = dict(run(tmp_path).filter(passed=False).select("check_name", "details").rows())
    evidence = {
        "parents_are_known": '"Gone", which is not in the register',
        "source_is_fresh": "outages (nothing since 2024-09-07)",
        "sources_are_reachable": 'source "gone"',
        "files_are_used": "junk.csv",
        "sheets_are_used": "parts.zip",
        "log_has_no_silent_stretch": "21 days after 2024-04-09",
        "nothing_is_held": "typos.csv row 2",
        "corrections_are_used": "corrections.csv row 2: it matches no outage",
        "own_labels_are_used": '"3.1"',
        "feeders_are_logged_throughout": "Shut fell silent on 2024-03-20",
        "sources_do_not_overlap": "outages and scada (3 outages)",
        "volume_is_steady": "182 rows in 30 days",
        "log_is_kept_as_before": "of faults have no end",
        "earlier_log_is_even": "of faults have a momentary length",
        "register_is_logged": "1 feeder with 33% of the customers, such as Closed",
        "rejections_are_steady": "next.csv (40 of 223 rows)",
        "causes_are_classified": "100% of recent rows",
        "feeders_are_registered": "Ikorudu",
        "feeder_names_are_distinct": "Ikorudu (like Ikorodu)",
        "values_are_readable": "next.csv (1)",
        "durations_agree": "hours.csv (11)",
        "feeders_have_one_substation": "Ikorodu (East, West)",
        "failure_records_are_complete": "transformers (none before 2023-12-31)",
        "sources_have_files": '"typo" (inbox/*.cvs)',
        "no_sections_are_parallel": "1 and 2",
        "network_is_complete": "Island has no path",
        "planning_inputs_are_usable": 'works.csv row 2: feeder "Nowhere"',
    }
    # A test of freezes makes the last one fire.
    assert (
        set(failed)
        == set(evidence)
        == {each.name for each in warnings(Quality())} - {"frozen_periods_are_in_the_log"}
    )
    assert {name: failed[name] for name, words in evidence.items() if words not in failed[name]} == {}
    assert all(
        each in failed["planning_inputs_are_usable"] for each in ('the band "z"', '"Urban"', '"Goats"')
    )
    assert query(tmp_path, "from pipeline_runs").height == 2
    doubts = (
        query(tmp_path, "select source_file || ' ' || source_row || ' ' || doubt as told from review_queue")[
            "told"
        ]
        .str.join()
        .item()
    )
    assert all(
        words in doubts
        for words in (
            "old.csv 2 It lies long before",
            "next.csv 182 Its stated duration",
            "next.csv 184 It starts after",
            "typos.csv 2 It cuts off 21",
        )
    )


def test_sql_finds_the_same_faults_in_a_table_too_large_for_memory(demo, tmp_path):
    def damage(plan, folder, *_):
        with staged_database(plan.project, folder) as connection:
            connection.execute("; ".join(list(DAMAGE.values())[:4]))

    with pytest.raises(FeederlifeError) as failure:
        run(copy_of(demo, tmp_path), before={audit: damage})
    faults = (
        "failure_rate_models",
        "reliability_curves.feeder",
        "trend_tests.statistic; trend_tests.p_value",
        "growth_models.status",
    )
    assert [
        name for name, fault in zip(DAMAGE, faults) if f"{PROBLEMS[name]}: {fault}." not in str(failure.value)
    ] == []


def test_results_that_agree_with_each_other_but_not_with_the_stored_rows_are_stopped(demo, tmp_path):
    def halve_a_partition(analysis, plan, *_):
        if analysis is not ANALYSES[0]:
            return
        piece = max(plan.partitions[0].parts["outages"], key=lambda path: path.stat().st_size)
        pl.read_parquet(piece).gather_every(2).write_parquet(piece)

    with pytest.raises(FeederlifeError, match="audit failed") as failure:
        run(copy_of(demo, tmp_path), before={run_analysis: halve_a_partition})
    failed = [line.split(":")[0].strip() for line in str(failure.value).splitlines()[1:]]
    assert failed[:2] == [PROBLEMS["failures_match_the_log"], PROBLEMS["customer_minutes_match_the_log"]]


def test_the_recount_follows_failures_linked_through_other_rows(tmp_path):
    rows = [("a", 1), ("b", 2), ("a", 3), ("b", 3), ("c", 3), ("c", 4), ("a", 28), ("", 28), ("", 29)]
    log = "outage_id,feeder,start\n" + "".join(f"{name},F,2024-03-{day:02} 10:00\n" for name, day in rows)
    assert run(make_project(tmp_path, outages=log)).filter(severity="error")["passed"].all()
    assert query(tmp_path, "select log_rows from failures order by started_at")["log_rows"].to_list() == [
        6,
        2,
        1,
    ]


def test_a_check_that_crashes_has_not_passed(tmp_path, monkeypatch):
    checks = [GATES[0], warnings(Quality())[0]]
    measured = {check.name: pl.DataFrame({"subject": ["x"], "value": [0]}) for check in checks}
    monkeypatch.setattr(
        "tasks.audit.suites._one_frame", lambda *_: pl.DataFrame({"subject": ["x"], "other": [0]})
    )
    suites = Suites(tmp_path, "run")
    assert suites.judge(checks, measured)["passed"].to_list() == [False, False]
    rules = list(table_rules(TABLES["exponential_tests"]))
    assert suites.test_table("exponential_tests", rules, pl.DataFrame({"other": [0]})) == [1] * len(rules)


@pytest.mark.parametrize("value", ["nan", "inf", "-1"])
def test_sql_finds_one_bad_value_among_many_stored_row_groups(tmp_path, value):
    table = TABLES["asset_tests"]
    rules = list(table_rules(table))
    project = Project.open(make_project(tmp_path))
    with staged_database(project, tmp_path) as connection:
        connection.execute(definition(table))
        connection.execute(
            "insert into staged.asset_tests select range, '2024-01-01', 'water_ppm', "
            f"if(range = 200000, '{value}'::double, 5), null, null from range(300000)"
        )
    with staged_database(project, tmp_path) as connection:
        counts = count_in_sql(connection, table, rules)
    assert [(rule.subject, count) for rule, count in zip(rules, counts) if count] == [
        ("asset_tests.value", 1)
    ]
