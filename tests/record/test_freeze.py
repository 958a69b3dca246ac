"""A frozen period never moves, and every later change to it is accounted for."""

import shutil
from datetime import UTC, datetime, timedelta

import numpy as np
import openpyxl
import polars as pl
import pytest

from schemas.errors import FeederlifeError
from tasks.figures import evidence
from tests.support.pipeline import drop, load, make_project, publish_tables, published_once, query, run_tables
from tests.support.record import HEAD, REGISTER, correct, row, steady
from tests.support.servers import in_process
from tests.support.shared import one, shared

RETURN = (
    '[[returns]]\nname = "R"\nexcludes_major_event_days = true\nweights.planned = 0.5\ntime_unit = '
    '"hours"\nper_customers = 100\n'
)
COLUMNS = HEAD.strip().split(",")


@pytest.fixture(scope="session")
def nipsco(tmp_path_factory):
    """NIPSCO's log in four districts, with 2013 frozen. It ends before that year does, so the rest is declared
    quiet.
    """

    def make(root):
        drop(
            make_project(raw := root.with_name("raw")),
            "log.gz",
            shared("data/nipsco_2012_2013.csv.gz").read_bytes(),
        )
        rows = load(raw)[1]("outages").sort("position").select(COLUMNS).with_row_index()
        rows = rows.with_columns(
            outage_id=pl.format("N{}", "index"), feeder=pl.format("D{}", pl.col("index") % 4)
        ).drop("index")
        rows = pl.concat(
            [rows, rows.tail(1).with_columns(pl.col("^.*_at$").dt.offset_by("1y"), outage_id=pl.lit("Last"))]
        )
        make_project(
            root,
            RETURN,
            outages=rows,
            feeders="feeder,customers_served\n" + "".join(f"D{n},115000\n" for n in range(4)),
        )
        correct(root, {"action": "confirm", "outage_id": "Last"})
        publish_tables(root)
        for arguments in ((), ("--return", "r")):
            assert in_process("freeze", "2013", *arguments, "--project", root).returncode == 0

    return published_once(tmp_path_factory, "nipsco-frozen", make)


def changes(root, picks):
    """Each change, as a function that makes it and returns its reason and the id of an outage that it touches."""
    corrections = [{"action": "confirm", "outage_id": "Last"}]

    def correction(pick, reason, **cells):
        corrections.append({"outage_id": pick["outage_id"]} | cells)
        correct(root, *corrections)
        return reason, pick["outage_id"]

    def export(name, reason, pick):
        drop(root, f"{name}.csv", pl.DataFrame([pick]).select(COLUMNS))
        return reason, pick["outage_id"]

    def reclass(pick):
        pl.DataFrame({"cause": [pick["cause"]], "outage_class": ["planned"]}).write_csv(root / "causes.csv")
        return "reclassed", pick["outage_id"]

    def register():
        drop(root, "dated.csv", "feeder,customers_served,valid_from\nD0,125000,2013-02-01\n", "feeders")
        return "customers served", None

    def threshold():
        make_project(root, f"[indices]\nmajor_event_beta = 1.5\n{RETURN}")
        return "major event day", ""

    return {
        "late": lambda: export("late", "late", picks[0] | {"outage_id": "Late"}),
        "re-export": lambda: export(
            "again", "re-exported", picks[1] | {"restored_at": picks[1]["restored_at"] + timedelta(hours=1)}
        ),
        "change": lambda: correction(picks[2], "corrected", new_customers_interrupted=777),
        "remove": lambda: correction(picks[3], "removed", action="remove"),
        "exclude": lambda: correction(picks[4], "excluded", action="exclude"),
        "reclass": lambda: reclass(picks[5]),
        "register": register,
        "threshold": threshold,
    }


NAMES = list(changes(None, None))
MIXTURES = [[name] for name in NAMES] + [
    np.random.default_rng(seed).choice(NAMES, 5, replace=False).tolist() for seed in range(2)
]


@pytest.mark.parametrize("made", MIXTURES, ids="+".join)
def test_changes_to_a_frozen_year_add_up_and_name_their_reasons(nipsco, tmp_path, made):
    root = shutil.copytree(nipsco, tmp_path / "project")
    filed = query(root, "select saidi_minutes, saifi from bi_years where year = '2013-01-01'").row(0)
    picks = query(
        root,
        "select distinct on (cause) outages.* from outages join daily_saidi on day = local_day where year(day) = 2013 "
        "and saidi_minutes < 0.3 and outage_class = 'forced' and not is_momentary and "
        "customers_interrupted between 2 and 500 "
        "and cause is not null order by cause, outage_key",
    ).to_dicts()
    makers = changes(root, picks)
    expected = [makers[name]() for name in made]
    publish_tables(root)
    figures, restated = (
        query(root, "from frozen_figures where level = 'system'"),
        query(root, "from restatements"),
    )
    assert figures.filter(pl.col("measure").is_in(["saidi_minutes", "saifi"]), freeze_id=1).sort("measure")[
        "frozen_value"
    ].to_list() == list(filed)
    for freeze, measure, column in [
        *((freeze, "saidi_minutes", "saidi_change_minutes") for freeze in (1, 2)),
        *((freeze, "saifi", "saifi_change") for freeze in (1, 2)),
        (1, "saidi_ordinary_minutes", "saidi_ordinary_change_minutes"),
    ]:
        frozen, current = figures.filter(freeze_id=freeze, measure=measure)[
            "frozen_value", "current_value"
        ].row(0)
        assert restated.filter(freeze_id=freeze)[column].sum() == pytest.approx(current - frozen, abs=1e-9)
    of_return = restated.filter(return_name="R")
    for reason, outage_id in expected:
        assert (
            outage_id in ["", *of_return.filter(reason=reason)["outage_id"]] and reason in of_return["reason"]
        )
    assert set(restated["reason"]) - {"estimated differently", "major event day"} <= {
        reason for reason, _ in expected
    }
    assert "excluded" not in restated.filter(freeze_id=1)["reason"]


@pytest.fixture
def march(tmp_path):
    log = HEAD + steady() + row("P", 9, cause="Planned work") + row("=X", 10, None)
    correct(make_project(tmp_path, outages=log, feeders=REGISTER), {"action": "remove", "outage_id": "S3"})
    publish_tables(tmp_path)
    return tmp_path


def sheet(path, name):
    headings, *rows = openpyxl.load_workbook(path)[name].values
    return pl.DataFrame(rows, headings, orient="row", infer_schema_length=None)


def test_the_evidence_sums_to_the_filed_figure_and_a_second_freeze_keeps_the_first(march, monkeypatch):
    refusals = {
        "2024-04": "not over",
        str(datetime.now(UTC).year): "not over",
        "2023": "no figures",
        "24": "not a period",
    }
    for period, words in refusals.items():
        assert words in in_process("freeze", period, "--project", march).stderr
    assert "Estimated: 1 outage" in in_process("freeze", "2024-03", "--project", march).stdout
    first = march / "evidence" / "2024-03-revision-1.xlsx"
    outages, filed = sheet(first, "Outages"), sheet(first, "Figures").row(0, named=True)
    assert outages["saidi_minutes"].sum() == pytest.approx(filed["saidi_minutes"]) and outages[
        "saifi"
    ].sum() == pytest.approx(31 / 20)
    assert outages.filter(counted="no").select("outage_id", "why_not", "source_row").rows() == [
        ("P", "planned", 62)
    ]
    assert sheet(first, "Corrections").select("outage_id", "action", "who").rows() == [
        ("S3", "remove", "desk")
    ]

    drop(march, "late.csv", HEAD + row("L", 20, 10) + row("New", 61))
    make_project(march, "[outages]\nmomentary_minutes = 60")
    run_tables(march)
    assert set(query(march, "from restatements")["reason"]) == {"late", "setting", "estimated differently"}
    told = query(march, "from pipeline_runs order by run_id")["restated"][-1]
    assert "for the year to 29 Apr 2024: SAIDI went from" in told and "late +30.00" in told
    monkeypatch.setattr(evidence, "MOST_ROWS", 10)
    assert "revision 2" in in_process("freeze", "2024-03", "--project", march).stdout
    assert in_process("withdraw", "late.csv", "--project", march).returncode == 0
    shutil.rmtree(march / "published")
    run_tables(march)
    frozen = query(
        march, "from frozen_figures where level = 'system' and measure = 'saidi_minutes' order by revision"
    )["frozen_value"]
    second = march / "evidence" / "2024-03-revision-2.xlsx"
    assert frozen[0] == pytest.approx(filed["saidi_minutes"])
    assert sheet(second, "Outages")["saidi_minutes"].sum() == pytest.approx(frozen[1])
    assert pl.read_csv(second.with_suffix(".csv"))["saidi_minutes"].sum() == pytest.approx(frozen[1])
    assert query(march, "select revision, outage_id from restatements where reason = 'removed'").rows() == [
        (2, "L")
    ]


def test_the_worst_feeders_can_be_filed(tmp_path):
    rule = '[[returns]]\nname = "r"\nworst_feeders = { index = "saidi", top_share = 0.6 }\n'
    this_year = (
        steady() + row("Big", 30, 23, 900, "C", cause="Cable") + row("More", 31, 20, feeder="B", cause="Wind")
    )
    works = "feeder,work,completed_on\nB,Trimming,2024-04-01\nB,Old,2020-01-01\n"
    register = REGISTER + "C,1000\n"
    correct(tmp_path, {"action": "confirm", "outage_id": "More"})
    publish_tables(
        make_project(
            tmp_path,
            rule,
            outages=HEAD + "".join(row(f"O{day}", day, 0.5, 10) for day in range(-70, 0, 2)) + this_year,
            feeders=register,
            works=works,
        )
    )
    listed = "select feeder, rank, previous_rank, outages, leading_causes, work_done, is_doubtful from worst_feeders"
    assert query(tmp_path, f"{listed} where year(period_start) = 2024 order by rank").rows() == [
        ("C", 1, 2, 1, "Cable (100%)", None, True),
        ("B", 2, 2, 31, "Tree (75%), Wind (25%)", "Trimming (2024-04-01)", False),
    ]


def test_a_frozen_return_is_tracked_by_its_own_rules_after_the_settings_change(tmp_path):
    log = HEAD + steady() + row("P", 9, cause="Planned work")
    publish_tables(
        make_project(
            tmp_path,
            '[[returns]]\nname = "R"\nperiods = ["month"]\nweights.planned = 0.5\n',
            outages=log,
            feeders=REGISTER,
        )
    )
    assert in_process("freeze", "2024-03", "--return", "R", "--project", tmp_path).returncode == 0
    make_project(tmp_path, '[[returns]]\nname = "Licence"\nfirst_month = 4\n')
    drop(tmp_path, "late.csv", HEAD + row("L", 20, 10, cause="Planned work"))
    run_tables(tmp_path)
    figure = one(query(tmp_path, "from frozen_figures"), level="system", measure="saidi_minutes")
    assert figure["current_value"] - figure["frozen_value"] == pytest.approx(0.5 * 600 * 100 / 2000)
    assert query(tmp_path, "select return_name, outage_id, reason from restatements").rows() == [
        ("R", "L", "late")
    ]


def test_a_frozen_period_whose_file_is_withdrawn_is_accounted_for(tmp_path):
    make_project(tmp_path, feeders=REGISTER)
    drop(tmp_path, "march.csv", HEAD + steady(31))
    drop(tmp_path, "april.csv", HEAD + "".join(row(f"A{day}", day) for day in range(32, 61)))
    publish_tables(tmp_path)
    assert in_process("freeze", "2024-03", "--project", tmp_path).returncode == 0
    assert in_process("withdraw", "march.csv", "--project", tmp_path).returncode == 0
    assert "2024-03" in one(run_tables(tmp_path), check_name="frozen_periods_are_in_the_log")["details"]
    frozen = one(query(tmp_path, "from frozen_figures"), level="system", measure="saidi_minutes")[
        "frozen_value"
    ]
    assert query(tmp_path, "from restatements")["saidi_change_minutes"].sum() == pytest.approx(-frozen)


def test_a_restatement_says_what_changed_from_what_to_what(march):
    assert in_process("freeze", "2024-03", "--project", march).returncode == 0
    correct(march, {"outage_id": "S5", "new_customers_interrupted": 250}, name="more.csv")
    publish_tables(march)
    assert "from 100 to 250" in one(query(march, "from restatements"), outage_id="S5")["detail"]


def test_a_failed_freeze_leaves_no_workbook(march, monkeypatch):
    def fail_after_writing(*arguments):
        evidence.write_evidence(*arguments)
        raise FeederlifeError("the disk is full")

    monkeypatch.setattr("tasks.commands.freeze.write_evidence", fail_after_writing)
    assert in_process("freeze", "2024-03", "--project", march).returncode == 1
    assert list(march.glob("evidence/*")) == []


def test_the_evidence_is_enough_to_work_out_the_threshold_again(nipsco):
    workbook = nipsco / "evidence" / "2013-revision-1.xlsx"
    stated = one(sheet(workbook, "Threshold"))
    logs = np.log(
        sheet(workbook, "Days behind the threshold")
        .filter(pl.col("saidi_minutes") > 0)["saidi_minutes"]
        .to_numpy()
    )
    assert (stated["alpha"], stated["beta"]) == pytest.approx((logs.mean(), logs.std(ddof=1)))
    assert stated["threshold_minutes"] == pytest.approx(np.exp(logs.mean() + 2.5 * logs.std(ddof=1)))


def test_a_rule_for_worst_feeders_that_cannot_be_applied_says_so(tmp_path):
    rule = '[[returns]]\nname = "r"\nworst_feeders = { index = "saidi", top_share = 0.6 }\n'
    checks = run_tables(make_project(tmp_path, rule, outages=HEAD + steady()))
    assert "customers_served" in one(checks, check_name="planning_inputs_are_usable")["details"]


@pytest.mark.parametrize(
    "heavy",
    [row("Heavy", 20, 12, 500), row("Heavy", 20, 8, 250) + row("Heavy", 20, 16, 250)],
    ids=["one row", "two steps"],
)
def test_freezing_names_the_heavy_outages_that_nobody_has_confirmed(tmp_path, heavy):
    publish_tables(make_project(tmp_path, outages=HEAD + steady() + heavy, feeders=REGISTER))
    assert (
        "Not confirmed: outage Heavy on A, 20 Mar 2024, is 49.2% of the customer-minutes. "
        "It counts 500 customers for 12.0 hours."
    ) in " ".join(in_process("freeze", "2024-03", "--project", tmp_path).stdout.split())


def test_the_evidence_and_the_restatements_name_every_correction(march):
    correct(march, {"outage_id": "S5", "new_customer_minutes": 1000}, name="more.csv")
    publish_tables(march)
    assert in_process("freeze", "2024-03", "--project", march).returncode == 0
    corrections = sheet(march / "evidence" / "2024-03-revision-1.xlsx", "Corrections")
    assert one(corrections, outage_id="S5")["new_customer_minutes"] == 1000
    correct(march, {"outage_id": "S5", "action": "undo", "who": "Cy"}, name="undo.csv")
    publish_tables(march)
    assert one(query(march, "from restatements"), outage_id="S5")["detail"].endswith("undo, by Cy: checked")
