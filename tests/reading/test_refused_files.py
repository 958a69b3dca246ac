"""A refused file is a problem until the user removes or overwrites it, and no longer."""

from tests.support.pipeline import analyse, drop, load, make_project, outage_source
from tests.support.record import HEAD, row, steady


def test_the_question_about_a_wrong_file_goes_with_the_file(tmp_path):
    wrong = drop(
        make_project(tmp_path, outages=HEAD + steady()), "phones.csv", "Name,Phone\nAda,0803\nBo,0805\n"
    )
    asked = analyse(tmp_path)["open_questions"].filter(about="started_at")
    assert "remove it" in asked["text"].item()
    assert "started_at = []" not in asked["answers"].item()
    wrong.unlink()
    assert analyse(tmp_path)["open_questions"].is_empty()


def test_an_overwritten_file_is_not_refused_again_when_the_settings_change(tmp_path):
    drop(make_project(tmp_path, outages=HEAD + steady()), "late.csv", HEAD + "L1,A,01:22.0,02:22.0,5,Tree\n")
    assert len(load(tmp_path)[0].refused) == 1
    drop(tmp_path, "late.csv", HEAD + row("L1", 61))
    assert load(tmp_path)[0].refused == {}
    intake, table = load(make_project(tmp_path, outage_source('date_order = "dmy"')))
    assert intake.refused == {}
    assert "removed or overwritten" in table("source_files").filter(status="refused")["reason"].item()


def test_a_refused_file_that_has_left_the_inbox_is_loaded_once_the_settings_allow(tmp_path):
    unclear = drop(make_project(tmp_path), "log.csv", "feeder,start\nA,03/04/2024 10:00\n")
    assert len(load(tmp_path)[0].refused) == 1
    unclear.unlink()
    _, table = load(make_project(tmp_path, outage_source('date_order = "dmy"')))
    assert f"{table('outages')['started_at'].item():%F}" == "2024-04-03"
