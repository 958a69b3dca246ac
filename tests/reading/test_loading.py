"""What happens to rows across files and nights."""

import os
import shutil
import threading

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schemas.errors import UsageError
from schemas.project import Project
from tests.support.formats import zipped
from tests.support.pipeline import drop, load, make_project, outage_source
from warehouse.database import working_database
from warehouse.working.ledger import set_withdrawn

HEAD = "id,feeder,start,duration_minutes,cause\n"
COUNTS = ("rows_read", "rows_accepted", "rows_superseded", "rows_duplicate", "rows_rejected")


def durations(root):
    return sorted(load(root)[1]("outages")["duration_minutes"].fill_null(-1))


def counts(root):
    return load(root)[1]("source_files").select(COUNTS).rows()


def withdraw(root, name, is_withdrawn=True):
    with working_database(Project.open(root)) as connection:
        set_withdrawn(connection, name, is_withdrawn)


def test_overlaps_corrections_and_outages_closed_later(tmp_path):
    make_project(tmp_path)
    drop(
        tmp_path,
        "1.csv",
        HEAD
        + "a,F,2024-03-01 10:00,10,\nb,F,2024-03-02 10:00,,\nc,F,2024-03-03 10:00,30,\n,G,2024-03-03 10:00,40,\n",
    )
    drop(
        tmp_path,
        "2.csv",
        HEAD
        + "a,f,2024-03-01 10:00,10,\nb,F,2024-03-02 10:00,20,\nc,F,2024-03-03 11:00,35,\n"
        + ",G,2024-03-03 10:00,45,\nc,G,2024-03-09,50,\n",
    )
    assert durations(tmp_path) == [10, 20, 35, 45, 50]
    assert counts(tmp_path) == [(4, 1, 3, 0, 0), (5, 4, 0, 1, 0)]


@pytest.mark.parametrize(("revisions", "expected"), [("steps", [30, 90, 200]), ("last", [90, 200])])
def test_restoration_stages_with_offsets_and_a_reference_reused_next_year(tmp_path, revisions, expected):
    make_project(tmp_path, outage_source(f'revisions = "{revisions}"'))
    head = "Incident Reference,Restoration Stage,Feeder,Start Date Time,End Date Time\n"
    drop(
        tmp_path,
        "2023.csv",
        head
        + "R1,1,F,2023-06-01T10:00:00+01:00,2023-06-01T10:30:00+01:00\n"
        + "R1,2,F,2023-06-01T10:00:00+01:00,2023-06-01T10:30:00Z\n",
    )
    drop(tmp_path, "2024.csv", head + "R1,1,F,2024-01-05T10:00:00+00:00,2024-01-05T13:20:00+00:00\n")
    assert durations(tmp_path) == expected


def test_a_snapshot_replaces_all_it_said_before_even_with_what_it_once_said(tmp_path):
    make_project(tmp_path, outage_source('mode = "snapshot"'))
    first, second = HEAD + "a,F,2024-03-01,10,\nb,F,2024-03-02,20,\n", HEAD + "a,F,2024-03-01,15,\n"
    for content, expected in ((first, [10, 20]), (second, [15]), ("not a log", [15]), (first, [10, 20])):
        drop(tmp_path, "live.csv", content)
        assert durations(tmp_path) == expected
    assert sorted(counts(tmp_path)) == [(0, 0, 0, 0, 0), (1, 0, 1, 0, 0), (2, 2, 0, 0, 0)]


def test_a_later_member_of_an_archive_corrects_an_earlier_one(tmp_path):
    drop(
        make_project(tmp_path),
        "week.zip",
        zipped(**{"../2.csv": HEAD + "a,F,2024-03-01,15,\n", "../1.csv": HEAD + "a,F,2024-03-01,10,\n"}),
    )
    assert durations(tmp_path) == [15]


def test_copies_hidden_files_and_lock_files_are_not_loaded(tmp_path):
    make_project(tmp_path)
    for n, name in enumerate(
        ["a.csv", "copy of a.csv", ".hidden.csv", "~$a.xlsx", ".sync/b.csv", "upload.csv.part"]
    ):
        drop(tmp_path, name, HEAD + f"{n // 2},F,2024-03-01,10,\n")
    intake, table = load(tmp_path)
    assert table("source_files")["source_file"].to_list() == ["inbox/outages/a.csv"] and not intake.refused
    assert load(tmp_path)[0].jobs == []


def test_a_file_still_being_written_waits(tmp_path):
    make_project(tmp_path, outage_source().replace("= 0", "= 1"))
    path, stop = drop(tmp_path, "growing.csv", HEAD + "a,F,2024-03-01,10,\n"), threading.Event()

    def write():
        while not stop.wait(0.05):
            with path.open("a") as stream:
                stream.write("\n")

    (writer := threading.Thread(target=write)).start()
    intake, table = load(tmp_path)
    stop.set()
    writer.join()
    assert intake.waiting == ["inbox/outages/growing.csv"] and table("outages").is_empty()
    assert durations(tmp_path) == [10]


def test_files_dated_by_a_wrong_clock_are_watched_and_then_loaded(tmp_path):
    path = drop(
        make_project(tmp_path, outage_source().replace("= 0", "= 0.2")),
        "a.csv",
        HEAD + "a,F,2024-03-01,10,\n",
    )
    os.utime(path, (2**32, 2**32))
    assert durations(tmp_path) == [10]


def test_history_is_reread_under_new_settings_after_the_inbox_is_emptied(tmp_path):
    make_project(tmp_path, outages="feeder,start,Why\nOld,03/04/2024,Rota\n")
    assert "date_order" in load(tmp_path)[0].obstacle
    shutil.rmtree(tmp_path / "inbox")
    make_project(
        tmp_path,
        '[aliases]\nold = "New"\n'
        + outage_source(
            'date_order = "mdy"\ncolumns = {cause = "Why"}\nclasses = {load_shedding = ["rota"]}'
        ),
    )
    ((feeder, start, outage_class),) = (
        load(tmp_path)[1]("outages").select("feeder", "started_at", "outage_class").rows()
    )
    assert (feeder, start.month, outage_class) == ("New", 3, "load_shedding")


def test_a_missing_raw_copy_is_reported_and_drops_nothing(tmp_path):
    load(make_project(tmp_path, outages=HEAD + "a,F,2024-03-01,10,\n"))
    for folder in ("inbox", "state/raw"):
        shutil.rmtree(tmp_path / folder)
    intake, table = load(make_project(tmp_path, timezone="Africa/Lagos"))
    assert "raw copy" in str(intake.refused) and table("outages")["duration_minutes"].to_list() == [10]


def test_renaming_a_source_loads_nothing_twice(tmp_path):
    load(make_project(tmp_path, outages=HEAD + "a,F,2024-03-01,10,\n"))
    make_project(
        tmp_path,
        outage_source('url = "inbox/outages/*"').replace('name = "outages"', 'name = "control-room"'),
    )
    assert load(tmp_path)[1]("outages")["source"].to_list() == ["control-room"]


def test_a_withdrawn_file_gives_way_to_what_it_replaced(tmp_path):
    make_project(tmp_path, outages=HEAD + "a,F,2024-03-01,10,\n")
    drop(tmp_path, "wrong.csv", HEAD + "a,F,2024-03-01,99,\n")
    assert durations(tmp_path) == [99]
    withdraw(tmp_path, "wrong.csv")
    assert durations(tmp_path) == [10]
    withdraw(tmp_path, "wrong.csv", is_withdrawn=False)
    drop(tmp_path, "wrong.csv", HEAD + "a,F,2024-03-01,98,\n")
    assert durations(tmp_path) == [98]
    with pytest.raises(UsageError, match="has 2 versions"):
        withdraw(tmp_path, "wrong.csv")


def test_an_inspection_waits_for_its_asset(tmp_path):
    make_project(tmp_path, inspections="asset_id,inspected_on,condition\nt1,2024-01-20,2\nT1,2001-01-20,1\n")
    assert (
        load(tmp_path)[1]("rejected_rows")["reason"].to_list()
        == ["asset t1 is not in the asset register"] * 2
    )
    drop(tmp_path, "assets.csv", "asset_id,asset_type,installed_on\nT1,transformer,2010-01-20\n", "assets")
    table = load(tmp_path)[1]
    assert table("inspections")["asset_id"].to_list() == ["T1"]
    assert table("rejected_rows").select("source_row", "reason").rows() == [
        (3, "it was inspected before it was installed, on 2010-01-20")
    ]


ROW = st.tuples(
    st.sampled_from(["", "a", "b"]),
    st.sampled_from(["F", "f", "G"]),
    st.sampled_from(["2024-03-01", "2024-03-02", "2024-09-01"]),
    st.sampled_from(["10", "20", "-5"]),
)


@settings(max_examples=8)
@given(st.lists(st.lists(ROW, min_size=1, max_size=6), min_size=2, max_size=4))
def test_loading_over_several_nights_equals_loading_at_once(tmp_path_factory, files):
    nightly, at_once = (make_project(tmp_path_factory.mktemp("project")) for _ in range(2))
    # Files that arrive together are taken in the order of their latest starts.
    files.sort(key=lambda rows: max((row[2] for row in rows if row[3] != "-5"), default=""))
    for number, rows in enumerate(files):
        for root in (nightly, at_once):
            drop(root, f"{number}.csv", HEAD + "".join(",".join(row) + ",\n" for row in rows))
        one_by_one = load(nightly)[1]
    together = load(at_once)[1]
    for name in ("outages", "source_files", "rejected_rows"):
        assert sorted(one_by_one(name).drop("^load_order$").rows(), key=str) == sorted(
            together(name).drop("^load_order$").rows(), key=str
        )
    assert all(read == sum(rest) for read, *rest in together("source_files").select(COUNTS).rows())


def test_a_copy_that_lost_its_seconds_replaces_the_rows_and_does_not_double_them(tmp_path):
    root = make_project(tmp_path)
    drop(
        root,
        "a.csv",
        "Feeder,Start\nHill,2024-03-25 08:00:11\nHill,2024-03-25 08:00:41\nHill,2024-03-25 08:01:05\n",
    )
    assert load(root)[1]("outages").height == 3
    drop(root, "b.csv", "Feeder,Start\nHill,25/03/2024 08:01\n")
    assert load(root)[1]("outages")["started_at"].sort().dt.second().to_list() == [11, 41, 0]
