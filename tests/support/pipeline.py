"""Runs the pipeline without Prefect, as far as a test needs it, and reads what it published."""

import os
import shutil
import uuid
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import cache
from unittest.mock import patch

import duckdb
import polars as pl
from filelock import FileLock
from polars.testing import assert_frame_equal

from schemas.inputs import INPUTS
from schemas.project import Project
from schemas.tables import TABLES
from tasks import pipeline
from tasks.analyse import ANALYSES
from tasks.audit.staged import audit
from tasks.audit.suites import SCHEMA
from tasks.lock import exclusive
from tasks.publish.steps import copy_to_postgres
from tests.support.plain_judge import PlainJudge
from warehouse.database import working_database
from warehouse.working import current_rows

RESULTS = [name for name in TABLES if name not in ("pipeline_runs", "pipeline_steps", "quality_checks")]


def make_project(root, settings="", timezone="UTC", **files):
    """`files` maps a kind to the text or frame of one CSV file. Sources do not wait for files to settle."""
    root.mkdir(exist_ok=True, parents=True)
    unset = [kind for kind in INPUTS if f'kind = "{kind}"' not in settings]
    sources = "".join(
        f'[[sources]]\nname = "{kind}"\nkind = "{kind}"\nsettle_seconds = 0\n' for kind in unset
    )
    (root / "feederlife.toml").write_text(f'timezone = "{timezone}"\n{settings}\n{sources}', "utf-8")
    for kind, content in files.items():
        drop(root, f"{kind}.csv", content, kind)
    return root if "[compute]" in settings else audit_in_sql(root)


def audit_in_sql(root):
    """The tables are held to the same rules, five seconds sooner than by Great Expectations."""
    with (root / "feederlife.toml").open("a") as settings:
        settings.write("[compute]\naudit_cells = 0\n")
    return root


def settle_at_once(root):
    """For a project that `init` made."""
    settings = root / "feederlife.toml"
    settings.write_text(
        settings.read_text("utf-8").replace("\nkind =", "\nsettle_seconds = 0\nkind ="), "utf-8"
    )
    return root


def copy_of(demo, tmp_path):
    return audit_in_sql(shutil.copytree(demo, tmp_path / "copy"))


def outage_source(extra=""):
    return f'[[sources]]\nname = "outages"\nkind = "outages"\nsettle_seconds = 0\n{extra}\n'


def drop(root, name, content, kind="outages"):
    path = root / "inbox" / kind / name
    path.parent.mkdir(parents=True, exist_ok=True)
    content = content.write_csv() if isinstance(content, pl.DataFrame) else content
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


class Watcher(pipeline.Orchestrator):
    """Keeps the audit's results, and calls `before[function]` with the arguments of each step that runs it."""

    def __init__(self, before):
        self.before, self.checks = before, None

    def step(self, title, function, *arguments):
        self.before.get(function, lambda *_: None)(*arguments)
        return super().step(title, function, *arguments)

    def show_checks(self, checks):
        self.checks = checks


def load(root):
    """Ingests only. Returns the intake, and a function that reads a resolved table."""
    project = Project.open(root)
    with exclusive(project):
        intake = pipeline.ingest(project, datetime.now(UTC), pipeline.Orchestrator())

    def table(name):
        with working_database(project) as connection:
            return current_rows.accounts(connection, name)

    return intake, table


class Analysed:
    """Gives each result by name. It runs only the analyses that the result needs, when it is first asked for."""

    def __init__(self, plan):
        self.plan, self.results, self.done = plan, plan.tables, set()
        self.mark = plan.project.results / str(uuid.uuid4())
        self.mark.touch()

    def _make(self, name):
        for analysis in ANALYSES:
            if name in analysis.returns and analysis.title not in self.done:
                self.done.add(analysis.title)
                for needed in analysis.reads:
                    self._make(needed)
                self.results = pipeline.analyse_each(
                    [analysis], self.plan, self.results, pipeline.Orchestrator()
                )

    def __getitem__(self, name):
        assert self.mark.exists(), "the project has been run again since"
        self._make(name)
        return self.results.read(name)


def analyse(root, as_of=None):
    """Ingests, and sets the window."""
    project, now = Project.open(root), datetime.now(UTC)
    shutil.rmtree(project.scratch, ignore_errors=True)
    project.scratch.mkdir(parents=True)
    with working_database(project):
        pipeline.ingest(project, now, pipeline.Orchestrator()).require_something_to_publish()
        return Analysed(pipeline.finish_record(project, as_of, now, pipeline.Orchestrator()))


def run(root, as_of=None, before=None):
    """The whole pipeline. Returns this run's quality checks."""
    watcher = Watcher(before or {})
    pipeline.night(Project.open(root), as_of, datetime.now(UTC), watcher)
    return watcher.checks


@contextmanager
def _tables_only():
    """Leaves out the report, and the descriptions of the tables and columns."""
    with (
        patch("tasks.publish.steps.write_report", lambda _, folder, __: folder.mkdir()),
        patch("warehouse.publication.staging._comments", lambda *_: []),
    ):
        yield


def run_tables(root, as_of=None, before=None):
    """Like `run` in half the time, for tests that read only the tables. The gates are still enforced."""
    with _tables_only(), patch("tasks.audit.staged.Suites", PlainJudge):
        return run(root, as_of, before)


class Publisher(pipeline.Orchestrator):
    """Leaves out the audit and the copy to PostgreSQL."""

    def __init__(self):
        self.alerts = []

    def alert(self, name, message):
        self.alerts.append((name, message))

    def step(self, title, function, *arguments):
        if function is audit:
            arguments[1].joinpath("data_docs").mkdir()
            return pl.DataFrame(schema=SCHEMA)
        return [] if function is copy_to_postgres else function(*arguments)


def publish(root):
    """A night without the audit, for tests of what is published and how. Returns the alerts."""
    publisher = Publisher()
    pipeline.night(Project.open(root), None, datetime.now(UTC), publisher)
    return publisher.alerts


def publish_tables(root):
    """Like `publish`, for tests that read only the tables."""
    with _tables_only():
        return publish(root)


@cache
def _client():
    return duckdb.connect()


def _answers(root, queries):
    path = str(root / "published" / "reliability.duckdb").replace("'", "''")
    with _client().cursor() as connection:
        connection.execute(f"attach '{path}' as p (read_only); use p; set TimeZone = 'UTC'")
        try:
            return [pl.DataFrame(connection.sql(sql).to_arrow_table()) for sql in queries]
        finally:
            connection.execute("use memory; detach p")


def query(root, sql):
    return _answers(root, [sql])[0]


def assert_same_tables(left, right, names=RESULTS, **tolerance):
    """The time at which a run happened is left out."""
    queries = [
        f"select columns(lambda name: name <> 'received_at') from {name} order by all" for name in names
    ]
    for pair in zip(_answers(left, queries), _answers(right, queries)):
        assert_frame_equal(*pair, **tolerance or {"check_exact": True})


def published_once(tmp_path_factory, name, make):
    """A project that the first worker to need it publishes for them all. Tests must not change it."""
    base = tmp_path_factory.getbasetemp()
    root = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / name
    with FileLock(root.with_suffix(".lock")):
        if not (made := root.with_suffix(".made")).exists():
            shutil.rmtree(root, ignore_errors=True)
            make(root)
            made.touch()
    return root
