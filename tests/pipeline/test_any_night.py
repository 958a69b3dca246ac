"""A night publishes a whole report, whichever inputs it has and whichever day it is."""

import os
import shutil
from datetime import UTC, date, datetime, timedelta

import numpy as np
import polars as pl
import pytest

from schemas.inputs import INPUTS
from schemas.project import Project
from tasks import pipeline
from tasks.commands.demo import write_demo
from tasks.report.headline import Headline
from tasks.report.summary import summarise
from tasks.report.workbook import write_workbook
from tests.support.pipeline import audit_in_sql, settle_at_once
from warehouse.publication.query import published_queries

# For a longer search, set FEEDERLIFE_TEST_NIGHTS to the number of cases.
CASES = int(os.environ.get("FEEDERLIFE_TEST_NIGHTS", "5"))
# The first days of years, of the demo's regulatory year, and of March after a February of 28 and of 29 days.
FIRST_DAYS = [
    date(2024, 1, 1),
    date(2025, 1, 1),
    date(2023, 3, 1),
    date(2024, 3, 1),
    date(2024, 4, 1),
]


@pytest.fixture(scope="module")
def every_input(tmp_path_factory):
    write_demo(root := tmp_path_factory.mktemp("inputs"))
    return audit_in_sql(settle_at_once(root))


def cut_log(root, first, last, every):
    """Keeps only these days of the log, and of their rows only one in `every`."""
    day = pl.col("Date Out").str.to_date("%d/%m/%Y", strict=False)
    for path in (root / "inbox" / "outages").iterdir():
        rows = pl.read_csv(path, infer_schema=False).filter(day.is_between(first, last)).gather_every(every)
        path.unlink()
        if rows.height:
            rows.write_csv(path)


@pytest.mark.parametrize("seed", range(CASES))
def test_a_night_publishes_a_whole_report(every_input, tmp_path, seed):
    random, root = np.random.default_rng(seed), shutil.copytree(every_input, tmp_path / "project")
    as_of = FIRST_DAYS[seed % len(FIRST_DAYS)] + timedelta(int(random.choice([-2, -1, -1, 0, 0, 1, 11, 27])))
    # The log may go on after the as-of day, or may have stopped some days before it.
    last = as_of - timedelta(int(random.choice([-20, 0, 0, 1, 12, 45])))
    first = min(last, as_of, date(2024, 12, 31)) - timedelta(int(random.choice([3, 40, 400, 800])))
    cut_log(root, first, last, every=int(random.choice([1, 10, 200])))
    settings = root / "feederlife.toml"
    text = settings.read_text("utf-8").replace("start = 2019-01-01", "" if seed % 2 else f"start = {first}")
    settings.write_text(text, "utf-8")
    kinds = {kind for kind in INPUTS if random.random() < (0.8 if kind == "outages" else 0.5)} or {"outages"}
    for kind in set(INPUTS) - kinds:
        for path in (root / "inbox" / kind).iterdir():
            path.unlink()
    print(f"As of {as_of}, with {sorted(kinds)}, and a log from {first} to {last}")

    project = Project.open(root)
    assert pipeline.night(project, as_of, datetime.now(UTC), pipeline.Orchestrator()) == []
    with published_queries(project) as queries:
        assert summarise(Headline(queries)).faults == []
        assert "Summary" in write_workbook(queries, "Title", tmp_path / "export.xlsx")
