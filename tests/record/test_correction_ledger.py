"""A correction stays until an undo ends it, whatever becomes of its file."""

import shutil
from pathlib import Path

import pytest

from flows.cli import main
from tasks.publish import steps
from tests.support.pipeline import drop, load, make_project, publish_tables, query, run_tables
from tests.support.record import HEAD, correct, row
from tests.test_promises import unpack

UNDO = {"action": "undo", "outage_id": "E1"}
ADD = {"action": "add", "feeder": "B", "started_at": "2024-03-14 10:00", "new_customers_interrupted": 7}


@pytest.fixture
def root(tmp_path):
    return make_project(tmp_path, outages=HEAD + row("E1", 1) + row("E2", 2))


def count(customers, outage_id="E1", **cells):
    return {"outage_id": outage_id, "new_customers_interrupted": customers} | cells


class Loaded:
    """Loads the inbox, and holds what came of the corrections."""

    def __init__(self, root):
        table = load(root)[1]
        self.outages = table("outages").sort("started_at")
        self.counts = self.outages["customers_interrupted"].to_list()
        self.problems = table("correction_problems")["problem"].to_list()
        self.notices = " ".join(table("correction_notices")["notice"])


def night(root, *corrections, name="corrections.csv"):
    correct(root, *corrections, name=name)
    return Loaded(root)


def published_notes(root):
    publish_tables(root)
    return " ".join(
        query(root, "select notes from source_files where kind = 'corrections'")["notes"].drop_nulls()
    )


def test_a_correction_stays_when_its_file_is_saved_over(root):
    night(root, count(5))
    assert night(root, count(6, "E2")).counts == [5, 6]


def test_a_correction_stays_when_its_file_is_deleted_and_made_again(root):
    night(root, count(5), ADD)
    shutil.rmtree(root / "inbox" / "corrections")
    load(root)
    assert night(root, count(6, "E2")).counts == [5, 6, 7]


def test_a_version_that_was_saved_over_before_it_was_applied_is_not_lost(root, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr("tasks.record.build._give_classes", lambda *_: 1 / 0)
        night(root, count(5))
    assert night(root, count(6, "E2")).counts == [5, 6]


@pytest.mark.parametrize("rows", [[], [count(6)], None], ids=["taken out", "edited", "file deleted"])
def test_a_correction_is_named_once_when_its_row_goes(root, rows):
    path = correct(root, count(5))
    assert published_notes(root) == ""
    path.unlink() if rows is None else correct(root, *rows)
    assert "(id E1, feeder A, 2024-03-01 10:00" in (notes := published_notes(root))
    assert "the action undo" in notes
    assert published_notes(root) == ""


def test_a_night_that_fails_leaves_its_notice_for_the_next(root):
    night(root, count(5))
    correct(root)
    with pytest.raises(ZeroDivisionError):
        run_tables(root, before={steps.stage: lambda *_: 1 / 0})
    assert "stay in force" in published_notes(root)


def test_a_file_that_a_spreadsheet_saved_again_has_no_new_rows(root):
    drop(root, "more.csv", HEAD + row("007", 3))
    night(root, {"outage_id": "007", "new_restored_at": "2024-03-03 12:00"})
    night(root, {"action": "undo", "outage_id": "007"}, name="later.csv")
    loaded = night(root, {"outage_id": "7", "new_restored_at": "3/3/2024 12:00"})
    assert (loaded.outages["duration_minutes"][2], loaded.notices, loaded.problems) == (60, "", [])


def test_a_row_that_never_found_its_outage_is_reported_only_while_it_is_in_a_file(root):
    assert len(night(root, count(5, "E404")).problems) == 1
    (root / "inbox" / "corrections" / "corrections.csv").unlink()
    loaded = Loaded(root)
    assert (loaded.problems, loaded.notices) == ([], "")


def test_a_row_waits_for_its_outage(root):
    night(root, count(5, "E3"))
    drop(root, "late.csv", HEAD + row("E3", 3))
    assert Loaded(root).counts == [100, 100, 5]


def test_undo_ends_all_earlier_corrections_although_their_rows_stay(root):
    rows = [count(5), {"action": "remove", "outage_id": "E1"}, count(6, "E2")]
    night(root, *rows)
    assert night(root, *rows, UNDO).counts == [100, 6]


def test_an_undo_stays_when_its_own_row_goes(root):
    night(root, count(5))
    night(root, count(5), UNDO)
    assert night(root, count(5)).counts == [100, 100]


def test_undo_ends_an_added_outage(root):
    night(root, ADD)
    loaded = night(root, ADD | {"action": "undo"})
    assert (loaded.counts, loaded.problems) == ([100, 100], [])


def test_a_row_below_an_undo_applies_even_if_it_repeats_one_above(root):
    night(root, count(5), UNDO)
    assert night(root, count(5), UNDO, count(5)).counts == [5, 100]


def test_an_undone_row_that_comes_back_is_named_and_not_applied(root):
    night(root, count(5))
    night(root, UNDO)
    loaded = night(root, count(5))
    assert loaded.counts == [100, 100]
    assert "write a new reason" in loaded.notices


def test_withdraw_undoes_the_corrections_of_a_file_and_can_be_reversed(root):
    night(root, count(5))
    night(root, count(6), count(7, "E2"), name="wrong.csv")
    assert main(["withdraw", "wrong.csv", "--project", str(root)]) == 0
    assert Loaded(root).counts == [5, 100]
    assert main(["withdraw", "--undo", "wrong.csv", "--project", str(root)]) == 0
    assert Loaded(root).counts == [6, 7]


def test_the_correction_first_seen_later_wins_whichever_file_was_saved_last(root):
    night(root, count(5))
    night(root, count(6), name="second.csv")
    assert night(root, count(5), count(7, "E2")).counts == [6, 7]


def test_two_that_conflict_in_one_night_are_both_reported_every_night_and_not_applied(root):
    correct(root, count(5), name="other.csv")
    night(root, count(6))
    loaded = Loaded(root)
    assert loaded.counts == [100, 100]
    assert ["a different new_customers_interrupted" in each for each in loaded.problems] == [True, True]


def test_a_conflict_ends_when_one_of_its_rows_is_taken_out(root):
    night(root, count(5), count(6))
    loaded = night(root, count(6))
    assert (loaded.counts, loaded.problems) == ([6, 100], [])


def test_two_in_one_night_that_give_different_fields_both_apply(root):
    loaded = night(root, count(5), {"outage_id": "E1", "new_cause": "Wind"})
    assert loaded.outages.select("customers_interrupted", "cause").row(0) == (5, "Wind")


def test_a_correction_stays_bound_when_next_year_has_a_ticket_with_the_same_number(root):
    night(root, count(5))
    drop(root, "next_year.csv", HEAD + row("E1", 366))
    loaded = Loaded(root)
    assert (loaded.counts, loaded.problems) == ([5, 100, 100], [])


def test_a_correction_follows_its_outage_when_the_time_zone_is_put_right(root):
    night(root, count(5), ADD)
    loaded = Loaded(make_project(root, timezone="Africa/Lagos"))
    assert (loaded.counts, loaded.problems, loaded.notices) == ([5, 100, 7], [], "")


def test_a_corrected_feeder_follows_a_later_alias(root):
    night(root, {"outage_id": "E1", "new_feeder": "Old"})
    night(root)
    assert Loaded(make_project(root, '[aliases]\nOld = "New"\n')).outages["feeder"][0] == "New"


@pytest.fixture
def upgraded(tmp_path):
    """A project on which version 0.2 ran three times. Its log has E1 to E10, each with 100 customers for an hour.

    E1 has 11 customers by two rows without a name. E2 ends on a date without a time. One file gives E3 first 31 and
    then 32. E4 has 41 from the file saved last, and 42 from the file first seen last. The row for E5 was taken out.
    E6 is removed. The file that gave E7 71 was deleted. E8 has 81, and an outage with 20 customers is added.
    """
    unpack(Path(__file__).parent / "projects" / "synthetic-corrected-by-0.2.tar.xz", tmp_path)
    return tmp_path


AS_0_2_LEFT_THEM = [11, 100, 32, 41, 100, 71, 81, 100, 100, 20]


def test_an_upgrade_keeps_what_was_applied_and_what_was_undone(upgraded):
    load(upgraded)
    loaded = Loaded(upgraded)
    assert (loaded.counts, loaded.problems) == (AS_0_2_LEFT_THEM, [])
    assert loaded.outages["duration_minutes"][1] == 14 * 60


def test_an_upgrade_keeps_the_corrections_of_a_file_that_is_saved_over_in_the_same_night(upgraded):
    assert night(upgraded, count(100, "E9")).counts == AS_0_2_LEFT_THEM


def test_an_upgraded_correction_can_be_undone(upgraded):
    assert night(upgraded, UNDO, name="undo.csv").counts == [100, *AS_0_2_LEFT_THEM[1:]]


def test_withdrawing_an_upgraded_version_undoes_only_the_rows_that_it_brought(upgraded):
    files = load(upgraded)[1]("source_files").filter(source_file="inbox/corrections/corrections.csv")
    assert main(["withdraw", files["file_id"][-1], "--project", str(upgraded)]) == 0
    assert Loaded(upgraded).counts == [100 if each == 81 else each for each in AS_0_2_LEFT_THEM]
