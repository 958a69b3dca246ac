"""The nightly steps called as plain functions, for tests that need a publication but not Prefect."""

from datetime import UTC, datetime

import duckdb
import polars as pl
from polars.testing import assert_frame_equal

from schemas.inputs import INPUTS
from schemas.project import Project
from schemas.tables import TABLES
from tasks import ingest, publication
from tasks.analyse import assets, feeders, fleet, network
from tasks.analyse.plan import plan_analysis
from tasks.project_lock import exclusive
from tasks.run_record import recorded_run
from warehouse import inputs
from warehouse.database import working_database
from warehouse.outages_cache import stage_outages
from warehouse.publish import publish

RESULTS = [name for name in TABLES if name not in ("pipeline_runs", "quality_checks")]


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
    return root


def outage_source(extra=""):
    return f'[[sources]]\nname = "outages"\nkind = "outages"\nsettle_seconds = 0\n{extra}\n'


def drop(root, name, content, kind="outages"):
    path = root / "inbox" / kind / name
    path.parent.mkdir(parents=True, exist_ok=True)
    content = content.write_csv() if isinstance(content, pl.DataFrame) else content
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def _ingest(project, now):
    intake = ingest.pull_sources(project, now)
    return ingest.store_files(project, intake, ingest.read_files(project, intake.jobs))


def _analyse(project, as_of, now):
    plan = plan_analysis(project, as_of, now)
    feeders.find_major_event_days(plan)
    for partition in plan.partitions:
        feeders.analyse_partition(plan, partition)
    for step in (fleet.analyse_fleet, network.analyse_network, assets.analyse_assets):
        step(plan)
    return plan


def load(root):
    """Ingests only. Returns the intake, and a function that reads a resolved table."""
    project = Project.open(root)
    with exclusive(project):
        intake = _ingest(project, datetime.now(UTC))

    def table(name):
        with working_database(project) as connection:
            return inputs.accounts(connection, name)

    return intake, table


def analyse(root, as_of=None):
    """Ingests and analyses. Returns every result by name."""
    project, now = Project.open(root), datetime.now(UTC)
    with exclusive(project):
        _ingest(project, now).require_something_to_publish()
        results = _analyse(project, as_of, now).results
        return {path.name: results.read(path.name) for path in results.folder.iterdir() if path.name != "log"}


def run(root, as_of=None, before_audit=lambda project, folder: None):
    """The whole pipeline. Returns this run's quality checks."""
    project, now = Project.open(root), datetime.now(UTC)
    with exclusive(project), recorded_run(project, now) as record:
        intake = _ingest(project, now)
        intake.require_something_to_publish()
        plan = _analyse(project, as_of, now)
        folder = stage_outages(project)
        publication.stage(plan, folder, record.id)
        before_audit(project, folder)
        checks = publication.audit(plan, folder, intake, record.id, now)
        publication.enforce_gates(project, folder, checks)
        publication.complete(plan, folder, record.id, record.problems)
        publish(project, folder)
    return checks


def query(root, sql):
    with duckdb.connect() as connection:
        path = str(root / "published" / "reliability.duckdb").replace("'", "''")
        connection.execute(f"attach '{path}' as p (read_only); use p; set TimeZone = 'UTC'")
        return pl.DataFrame(connection.sql(sql).to_arrow_table())


def assert_same_tables(left, right, names=RESULTS, **tolerance):
    for name in names:
        assert_frame_equal(
            *(query(root, f"from {name} order by all") for root in (left, right)),
            **tolerance or {"check_exact": True},
        )
