"""From `init` to a run: questions, their answers, the causes file, and rows that are set aside."""

import json
import os
import pty
import subprocess

import polars as pl
import pytest

from schemas.errors import UsageError
from schemas.project import Project
from tasks.commands.init import create_project
from tests.support.formats import xlsx
from tests.support.pipeline import analyse, drop, load, make_project, publish, query
from tests.support.reading import check
from tests.support.servers import BIN, feederlife

MESSY = "Town,Start,Reason\nOjo,2024-03-25 10:00,Gremlins\nOjo,2024-03-26 10:00,Gremlins\nIba,2024-03-27 10:00,=Wind\n"


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


@pytest.fixture
def sample(tmp_path):
    (tmp_path / "sample.csv").write_text(MESSY)
    return tmp_path / "sample.csv"


def test_open_questions_lead_the_report_until_their_lines_are_uncommented(tmp_path, sample, page):
    create_project(root := tmp_path / "p", "UTC", sample)
    publish(root)
    assert set(query(root, "from open_questions")["about"]) == {"feeder", "classes"}
    page.goto((root / "published" / "report" / "index.html").as_uri())
    assert "provisional" in page.inner_text("#provisional") and "2 questions" in page.inner_text("#to-do")
    page.click("#provisional a")
    assert 'feeder = "Town"' in page.inner_text("#questions + ul")
    for line in ('feeder = "Town"', "confirmed.classes = true"):
        edit(root / "feederlife.toml", f"# {line}", line)
    assert analyse(root)["open_questions"].is_empty()


def test_init_asks_at_a_terminal(tmp_path, sample):
    ours, theirs = pty.openpty()
    os.write(ours, b"9\n1\n\n")
    subprocess.run(
        [BIN / "feederlife", "init", tmp_path / "p", "--from", sample],
        stdin=theirs,
        stdout=theirs,
        check=True,
        timeout=120,
    )
    assert b"is used in its place" in os.read(ours, 10_000)
    source = Project.open(tmp_path / "p").settings.sources[0]
    assert (source.columns["feeder"], source.confirmed) == ("Town", {})
    assert (tmp_path / "p" / "feederlife.toml").read_text().count("QUESTION") == 1


def test_a_file_with_no_start_still_gives_json_and_a_project_to_edit(tmp_path):
    (path := tmp_path / "odd.csv").write_text("Feeder,Zq\nOjo,soon\n")
    result = feederlife("check", path, "--json", cwd=tmp_path)
    found = json.loads(result.stdout)
    assert (result.returncode, found["columns"], found["rows"]["read"]) == (3, {"feeder": ["Feeder"]}, 0)
    assert [(each["about"], each["choices"]) for each in found["questions"]] == [("started_at", ["Zq"])]
    assert create_project(tmp_path / "p", "UTC", path, "outages").outcome.reason
    assert '# started_at = "Zq"' in (tmp_path / "p" / "feederlife.toml").read_text()


def test_the_causes_file_is_corrected_in_a_spreadsheet_and_keeps_up_with_the_log(tmp_path, sample):
    create_project(root := tmp_path / "p", "UTC", sample)
    causes = pl.read_csv(path := root / "causes.csv")
    assert causes.select("rows", "cause", "cause_category").rows() == [
        (2, "Gremlins", "other"),
        (1, "'=Wind", "weather"),
    ]
    corrected = causes.with_columns(
        outage_class=pl.Series(["Load shedding", "forced"]),
        cause_category=pl.Series(["other", "vegetation"]),
        note=pl.Series(["é", None]),
    )
    path.write_bytes(corrected.write_csv(separator=";").encode("cp1252"))
    drop(root, "z.csv", "Town,Start,Reason\nIba,2024-03-28 10:00,Bird\n")
    for _ in range(2):
        assert sorted(
            load(root)[1]("outages").select("cause", "outage_class", "cause_category").unique().rows()
        ) == [
            ("=Wind", "forced", "vegetation"),
            ("Bird", "forced", "wildlife"),
            ("Gremlins", "load_shedding", "supply"),
        ]
    assert pl.read_csv(path).select("rows", "note").rows() == [(2, "é"), (1, None), (1, None)]
    assert load(root)[0].jobs == [] and analyse(root)["open_questions"]["about"].to_list() == ["feeder"]
    edit(path, "Load shedding", "shed")
    with pytest.raises(UsageError, match=r'causes.csv, row 2: unknown outage_class "shed". Did you mean'):
        load(root)


def test_a_later_cancellation_withdraws_a_permit_and_is_counted(tmp_path):
    head = "Permit No,Feeder,Start,Status\n"
    load(
        make_project(
            tmp_path, outages=head + "P1,A,2024-03-25 10:00,Approved\nP7,B,2024-03-26 10:00,Approved\n"
        )
    )
    drop(tmp_path, "z.csv", head + "P1,A,2024-03-25 10:00,Cancelled\nP9,C,,Cancelled\nP5,C,,Cancelled\n")
    table = load(tmp_path)[1]
    assert table("outages")["outage_id"].to_list() == ["P7"]
    assert table("source_files").select(
        "rows_read", "rows_superseded", "rows_rejected", "rows_set_aside"
    ).rows() == [(2, 1, 0, 0), (3, 0, 3, 3)]
    assert set(table("rejected_rows")["reason"]) == {'set aside: "Status" is "Cancelled"'}
    assert json.loads(table("rejected_rows")["raw"][0])["Permit No"] == "P1"


def test_an_unknown_cause_among_much_shedding_is_asked_about(tmp_path):
    causes = ["L/S"] * 160 + ["E/F"] * 20 + ["Gremlins"] * 20
    log = "feeder,start,cause\n" + "".join(
        f"F{n},2024-03-25 10:00,{cause}\n" for n, cause in enumerate(causes)
    )
    assert [question.about for question in check(tmp_path, log).questions] == ["classes"]


@pytest.mark.parametrize(
    ("first", "second", "is_asked"),
    [
        ("22:00,24:00", "00:00,03:00", True),
        ("22:00,23:59", "00:01,03:00", True),
        ("22:00,23:50", "00:00,03:00", False),
        ("00:00,24:00", "00:00,24:00", False),
    ],
)
def test_faults_that_are_cut_at_midnight_are_asked_about(tmp_path, first, second, is_asked):
    rows = "".join(f"F{n},25/03/2024,{first},Tree\nF{n},26/03/2024,{second},Tree\n" for n in range(3))
    result = check(tmp_path, f"Feeder,Date,Time off,Time on,Cause\n{rows}", zone="Asia/Kathmandu")
    assert [each.about for each in result.questions] == ["midnight"] * is_asked


def test_outages_that_several_sheets_hold_are_asked_about_and_the_answer_counts_them_once(tmp_path):
    headings, row = ["Feeder", "Start", "Customers", "Cause"], ["Hill", "2024-03-25 08:00", 40]
    book = xlsx({"All": [headings, [*row, "Tree"]], "Faults": [headings, [*row, "Tree on line"]]})
    (question,) = check(tmp_path, book, name="log.xlsx").questions
    answered = check(tmp_path, book, name="log.xlsx", sheets=question.choices[-1].value)
    assert (answered.accepted["customers_interrupted"].to_list(), list(answered.questions)) == ([40], [])


def test_sheets_of_shedding_and_of_cancelled_work(tmp_path):
    names = {"LS": 25, "Cancelled shutdowns": 26}
    book = xlsx(
        {name: [["Feeder", "Start"], ["Hill", f"2024-03-{day} 08:00"]] for name, day in names.items()}
    )
    result = check(tmp_path, book, name="log.xlsx")
    assert {"outage_type", "sheets"} <= {each.about for each in result.questions}
    answered = check(tmp_path, book, name="log.xlsx", sheets=["LS"], constants={"outage_type": "{sheet}"})
    assert (answered.classes, answered.questions) == ({"load_shedding": 1}, [])


def fortnight(feeder="Hill", start="08:00", end="09:00", reference="E", more=0):
    rows = (
        f"{reference}{day},{feeder},2024-03-{day} {start},2024-03-{day} {end},{day * 7 + more},Tree"
        for day in range(13, 27)
    )
    return "\n".join(["Outage ID,Feeder,Start,End,Customers,Cause", *rows])


@pytest.mark.parametrize(
    ("second", "is_asked"),
    [
        (fortnight(reference="X"), True),
        (fortnight(feeder="11kV Hill"), False),
        (fortnight(reference="X", start="09:00", end="10:00"), True),
        (fortnight(end="09:30"), False),
        (fortnight(reference="X", feeder="Lake", more=1), False),
    ],
    ids=["other ids", "moved", "another zone", "corrections", "another district"],
)
def test_outages_that_a_second_file_sends_in_another_form_are_asked_about(tmp_path, second, is_asked):
    root = make_project(tmp_path, outages=fortnight())
    drop(root, "second.csv", second)
    assert analyse(root)["open_questions"]["about"].to_list() == ["files"] * is_asked


@pytest.mark.parametrize(
    ("length", "settings", "asked"), [(2, {}, 1), (120, {}, 0), (2, {"duration_unit": "minutes"}, 0)]
)
def test_work_that_always_takes_minutes_may_be_in_hours(tmp_path, length, settings, asked):
    rows = "".join(f"Hill,2024-03-{day} 08:{day},{length},Maintenance\n" for day in range(13, 27))
    result = check(
        tmp_path, f"Feeder,Start,Lasted,Cause\n{rows}", columns={"duration_minutes": "Lasted"}, **settings
    )
    assert [each.about for each in result.questions] == ["duration_unit"] * asked


@pytest.mark.parametrize(
    ("length", "settings", "asked"), [(95, {}, 1), (9, {}, 0), (95, {"duration_unit": "hours"}, 0)]
)
def test_faults_that_usually_last_days_may_be_in_a_smaller_unit(tmp_path, length, settings, asked):
    rows = "".join(f"F{day},2024-03-{day} 08:{day},{length},Tree\n" for day in range(13, 27))
    result = check(tmp_path, f"Feeder,Start,Duration (hours),Cause\n{rows}", **settings)
    assert [each.about for each in result.questions] == ["duration_unit"] * asked
