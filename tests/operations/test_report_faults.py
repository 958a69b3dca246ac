"""A fault in a part of the report never stops the audited tables from being published."""

import errno
import shutil

import polars as pl
import pytest

from schemas.errors import FeederlifeError
from schemas.project import Project
from tasks.publish import steps
from tasks.report import packs, section, summary, tiles
from tasks.report import page as writing
from tasks.report.sections import PAGES
from tests.support.pipeline import drop, make_project, publish, published_once, query
from tests.support.record import HEAD, REGISTER, row, steady

# For each part: the module and name of a function that it needs, and what the message calls the part.
PARTS = {
    "tile": (tiles, "_supply_tile", "the Supply tile"),
    "summary": (summary, "jobs_of", "the list of things to do"),
    "pack": (packs, "_targets", "the monthly pack for April 2024"),
    "all packs": (packs, "packs", "the monthly packs"),
    "stories": (writing, "write_stories", "the page of each feeder"),
    "plots": (section, "feeder_plots", "the probability plots"),
    "alert": (steps, "supply_alert", "the alert about short supply"),
    "report": (writing, "distribution", "the report"),
}


def raising(error):
    def broken(*_):
        raise error

    return broken


BROKEN = raising(TypeError("a <planted> fault"))


@pytest.fixture
def root(tmp_path_factory, tmp_path):
    """A project that has published 60 outages, and has one more in its inbox."""

    def make(root):
        publish(make_project(root, outages=HEAD + steady(), feeders=REGISTER))

    root = shutil.copytree(published_once(tmp_path_factory, "before-faults", make), tmp_path / "project")
    drop(root, "later.csv", HEAD + row("L1", 61))
    return root


@pytest.fixture(scope="module")
def damaged(tmp_path_factory):
    """A publication in which a tile, a section, the packs and the stories failed."""

    def make(root):
        with pytest.MonkeyPatch.context() as patch:
            for part in ("tile", "pack", "stories"):
                patch.setattr(*PARTS[part][:2], BROKEN)
            patch.setitem(PAGES, "events", ("Events", [section.Section("events", "{{ 1 / 0 }}")]))
            publish(make_project(root, outages=HEAD + steady(), feeders=REGISTER))

    return published_once(tmp_path_factory, "damaged-report", make)


def shown(browser, root, place, selector="main"):
    browser.goto(f"{Project.open(root).report.as_uri()}#{place}")
    browser.wait_for_selector("main[aria-busy=false]")
    return browser.inner_text(selector)


@pytest.mark.parametrize("part", PARTS)
def test_the_tables_are_published_and_the_run_names_the_part_that_failed(root, monkeypatch, part):
    module, function, name = PARTS[part]
    monkeypatch.setattr(module, function, BROKEN)
    publish(root)
    assert query(root, "from outages").height == 61
    for runs in (
        query(root, "from pipeline_runs"),
        pl.read_parquet(root / "published/parquet/pipeline_runs.parquet"),
    ):
        status, message = runs.sort("run_id").select("status", "message").row(-1)
        assert status == "partial"
        assert f"failed to make {name}." in message


@pytest.mark.parametrize(
    ("place", "words"),
    [
        ("overview", "An error in Feederlife stopped this tile"),
        ("events", 'failed to make the section "events"'),
        ("pack=2024-03", "failed to make the monthly pack for March 2024"),
        ("feeder=A", "TypeError: a <planted> fault"),
    ],
)
def test_a_part_that_failed_says_so_in_its_place(damaged, page, place, words):
    assert words in shown(page, damaged, place)


def test_the_other_parts_are_still_shown(damaged, page):
    assert "SAIDI" in shown(page, damaged, "overview", ".tiles")


def test_every_page_says_that_the_report_is_incomplete(damaged, page):
    assert "This report is incomplete." in shown(page, damaged, "feeders", "#faults")


def test_a_fault_in_the_report_is_not_called_a_doubt_about_the_input(damaged):
    assert "Correct the inputs" not in "".join(summary.published_summary(Project.open(damaged)))


def test_a_report_that_fails_as_a_whole_is_replaced_by_a_page_that_says_so(root, monkeypatch):
    monkeypatch.setattr(steps, "write_report", BROKEN)
    publish(root)
    assert "failed to make the report." in Project.open(root).report.read_text("utf-8")


def test_a_part_that_failed_raises_an_alert(root, monkeypatch):
    monkeypatch.setattr(tiles, "_supply_tile", BROKEN)
    assert [name for name, _ in publish(root)] == ["report.failed"]


@pytest.mark.parametrize("function", ["_overview", "summarise"])
def test_the_morning_summary_says_what_failed(root, monkeypatch, function):
    monkeypatch.setattr(summary, function, BROKEN)
    assert "a <planted> fault" in "".join(summary.published_summary(Project.open(root)))


@pytest.mark.parametrize(
    ("error", "ending"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), FeederlifeError),
        (RuntimeError("Query interrupted"), KeyboardInterrupt),
    ],
)
def test_a_full_disk_or_a_request_to_stop_still_ends_the_run(root, monkeypatch, error, ending):
    monkeypatch.setattr(tiles, "_supply_tile", raising(error))
    with pytest.raises(ending):
        publish(root)
