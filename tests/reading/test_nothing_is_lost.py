"""Ways in which rows and files could go missing without a word."""

import io
import json
import os
import shutil
import zipfile
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import openpyxl
import polars as pl
import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from schemas.project import Project
from tasks.read.values.local_time import instants, wall_clock
from tasks.store.reading_jobs import fingerprint
from tests.support.pipeline import analyse, drop, load, make_project, outage_source

HEAD = "ID,feeder,start,cause\n"


def day_file(day, first_id=1, hour=10):
    return HEAD + "".join(
        f"{first_id + n},{name},2024-03-{day:02} {hour}:00,E/F\n" for n, name in enumerate("AB")
    )


def starts(root):
    return sorted(load(root)[1]("outages")["started_at"].dt.strftime("%d %H"))


def test_a_row_counter_is_no_identity_and_a_resent_file_still_corrects(tmp_path):
    make_project(tmp_path)
    for day in range(10, 20):
        drop(tmp_path, f"{day}.csv", day_file(day))
    assert len(starts(tmp_path)) == 20
    drop(tmp_path, "10.csv", day_file(10, hour=11))
    assert starts(tmp_path)[:3] == ["10 11", "10 11", "11 10"]


def test_true_ids_that_begin_at_one_still_correct(tmp_path):
    three = day_file(10) + "3,C,2024-03-11 10:00,E/F\n"
    load(make_project(tmp_path, outages=three))
    drop(tmp_path, "resent.csv", three.replace("03-11", "03-12"))
    assert starts(tmp_path) == ["10 10", "10 10", "12 10"]


@pytest.mark.parametrize(("answer", "asked"), [("", ["outage_id"]), ("confirmed.corrections = true", [])])
def test_many_outages_moved_to_other_days_raise_a_question(tmp_path, answer, asked):
    make_project(tmp_path, outage_source(answer))
    for day in range(10, 14):
        # Each file covers the days before, so the rows with its ids there are taken to be corrected.
        drop(tmp_path, f"{day}.csv", day_file(day, first_id=500) + "9,Z,2024-03-01 10:00,E/F\n")
    assert analyse(tmp_path)["open_questions"]["about"].to_list() == asked


def test_only_a_line_of_totals_is_skipped_as_one(tmp_path):
    rows = "3,A,,Total system collapse\n,,,Total blackout\n,Total Gas Depot,,E/F\nTotal for March,,,\n,A,Total,\n"
    files = load(make_project(tmp_path, outages=day_file(20) + day_file(21, 4).removeprefix(HEAD) + rows))[1](
        "source_files"
    )
    assert files.select("rows_rejected", "rows_skipped").row(0) == (3, 2)


def test_an_unreadable_subfolder_is_reported_and_the_rest_loads(tmp_path, monkeypatch):
    drop(make_project(tmp_path, outages=day_file(20)), "locked/a.csv", day_file(21, 3))
    (tmp_path / "inbox/outages/loop").symlink_to(".")
    listing = Path.iterdir

    # The tests may run as root, whom no permission stops.
    def refuse(folder):
        if folder.name == "locked":
            raise PermissionError(13, "Permission denied")
        return listing(folder)

    monkeypatch.setattr(Path, "iterdir", refuse)
    intake, table = load(tmp_path)
    assert table("outages").height == 2 and [problem[:40] for problem in intake.problems] == [
        "inbox/outages/locked could not be listed"
    ]


def test_history_that_a_new_mapping_refuses_is_reported_every_night(tmp_path):
    load(make_project(tmp_path, outages=day_file(20)))
    (tmp_path / "inbox/outages/outages.csv").unlink()
    drop(
        make_project(tmp_path, outage_source('columns.cause = "Why"')),
        "new.csv",
        day_file(21, 3).replace("cause", "Why"),
    )
    assert [len(load(tmp_path)[0].refused) for _ in range(3)] == [1, 1, 1]


def test_correcting_a_sources_kind_loads_its_files(tmp_path):
    drop(tmp_path, "register.csv", "feeder,customers_served\nA,10\n", "other")
    for kind in ("outages", "feeders"):
        _, table = load(
            make_project(
                tmp_path, f'[[sources]]\nname = "x"\nkind = "{kind}"\nurl = "inbox/other"\nsettle_seconds = 0'
            )
        )
    assert (table("feeders").height, table("source_files")["status"].to_list()) == (1, ["loaded"])


def test_a_file_that_waited_does_not_supersede_its_correction(tmp_path):
    make_project(tmp_path, '[[sources]]\nname = "outages"\nkind = "outages"\nsettle_seconds = 600')
    first, correction = (
        drop(tmp_path, "a.csv", day_file(20, 70)),
        drop(tmp_path, "b.csv", day_file(20, 70, hour=11)),
    )
    for settled in (correction, first):
        os.utime(settled, (0, 1))
        assert starts(tmp_path) == ["20 11", "20 11"]
    assert load(tmp_path)[1]("source_files").height == 2


def test_restoring_a_file_restores_its_rows(tmp_path):
    make_project(tmp_path)
    for hour in (10, 11, 10):
        drop(tmp_path, "a.csv", day_file(20, 70, hour))
        assert starts(tmp_path) == [f"20 {hour}"] * 2


def test_a_snapshot_whose_folder_moves_still_loses_its_removed_rows(tmp_path):
    load(make_project(tmp_path, outage_source('mode = "snapshot"'), outages=day_file(20)))
    shutil.move(tmp_path / "inbox/outages", tmp_path / "inbox/moved")
    drop(tmp_path, "outages.csv", day_file(20).rpartition("2,B")[0], "moved")
    assert starts(make_project(tmp_path, outage_source('mode = "snapshot"\nurl = "inbox/moved"'))) == [
        "20 10"
    ]


def test_an_error_reply_does_not_empty_a_snapshot_and_one_page_is_asked_about(tmp_path):
    records = [{"feeder": "A", "start": "2024-03-20 10:00", "cause": "E/F"}]
    drop(
        make_project(tmp_path, outage_source('mode = "snapshot"')),
        "a.json",
        json.dumps({"next": "/2", "results": records}),
    )
    assert analyse(tmp_path)["open_questions"]["about"].to_list() == ["url"]
    drop(tmp_path, "a.json", json.dumps({"error": "token expired", "results": []}))
    intake, table = load(tmp_path)
    assert "token expired" in str(intake.refused) and table("outages").height == 1


def workbook(cells, date_1904=False):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904 if date_1904 else book.epoch
    book.active.append(["feeder", "start", "duration"])
    for row, column, value, style in cells:
        book.active.cell(row + 1, column + 1, value).number_format = style
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(("is_1904", "serial"), [(False, 45371.5), (True, 43909.5)])
@pytest.mark.parametrize("days", [0.25, 1.125, 70])
def test_serials_and_long_durations_in_both_of_excels_calendars(tmp_path, is_1904, serial, days):
    drop(
        make_project(tmp_path),
        "a.xlsx",
        workbook([(1, 0, "A", "@"), (1, 1, serial, "General"), (1, 2, days, "h:mm")], date_1904=is_1904),
    )
    assert load(tmp_path)[1]("outages").select("started_at", "duration_minutes").row(0) == (
        datetime(2024, 3, 20, 12, tzinfo=UTC),
        days * 1440,
    )


def test_a_tiny_workbook_with_a_far_off_cell_is_refused_whatever_extent_it_states(tmp_path):
    honest, lying = workbook([(1, 0, "A", "@"), (999_998, 98, "x", "@")]), io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(honest)) as original, zipfile.ZipFile(lying, "w") as copy:
        for name in original.namelist():
            copy.writestr(name, original.read(name).replace(b"A1:CU999999", b"A1:C2"))
    drop(make_project(tmp_path), "a.xlsx", honest)
    drop(tmp_path, "b.xlsx", lying.getvalue())
    assert ["CU999999" in reason for reason in load(tmp_path)[0].refused.values()] == [True, True]


def test_a_late_evening_stays_on_its_day_where_the_libraries_rules_differ(tmp_path):
    log = "feeder,start,cause\nA,2026-11-29 10:00,E/F\nA,2026-11-30 23:30,E/F\n"
    results = analyse(make_project(tmp_path, timezone="America/Vancouver", outages=log))
    assert (results["daily_saidi"]["day"].max(), results["failures"].height) == (date(2026, 11, 30), 2)


@pytest.mark.parametrize(
    "name", ["America/Vancouver", "Africa/Casablanca", "Australia/Lord_Howe", "Europe/Dublin"]
)
def test_wall_clocks_and_instants_are_pythons(name):
    from zoneinfo import ZoneInfo

    walls = [datetime(2025, 1, 1) + timedelta(minutes=50 * step) for step in range(22_000)]
    micros = pl.Series(walls).dt.epoch("us")
    first, second = instants(micros, micros.clear(len(walls)), name)
    assert first.to_list() == [wall.replace(tzinfo=ZoneInfo(name)).timestamp() * 1e6 for wall in walls]
    repeated = second.filter(second != first).cast(pl.Datetime("us", name))
    assert len(repeated) and (wall_clock(repeated) == pl.Series(walls).filter(second != first)).all()


def test_a_change_in_the_zones_rules_rereads_history(tmp_path, monkeypatch):
    settings = Project.open(make_project(tmp_path)).settings
    before = fingerprint(settings, settings.sources[0], [], None)
    monkeypatch.setattr("tasks.store.reading_jobs.clock_changes", lambda _: ((0, 3600),))
    assert fingerprint(settings, settings.sources[0], [], None) != before


def test_an_old_workbook_may_count_from_1904_too(tmp_path):
    book = xlwt.Workbook()
    book.dates_1904, sheet = True, book.add_sheet("log")
    for column, cells in enumerate([("feeder", "A"), ("start", 43909.5)]):
        for row, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(content := io.BytesIO())
    drop(make_project(tmp_path), "a.xls", content.getvalue())
    assert load(tmp_path)[1]("outages")["started_at"].item() == datetime(2024, 3, 20, 12, tzinfo=UTC)
