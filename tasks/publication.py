"""Write, audit, publish: the steps between the analyses' results and what readers see."""

import shutil
from datetime import datetime
from pathlib import Path

import polars as pl

from schemas.audit import GATES, warnings
from schemas.errors import FeederlifeError
from schemas.project import Project
from tasks.analyse.plan import Plan
from tasks.audit.validate import validate
from tasks.ingest import Intake
from tasks.report.page import write_report
from tasks.run_record import run_status, save_history
from warehouse import runs, staging
from warehouse.database import working_database
from warehouse.measurements import measure
from warehouse.postgres import PostgresError, publish_to_postgres
from warehouse.publish import publish, staging_folder
from warehouse.query import staged_findings


def stage(plan: Plan, folder: Path, run_id: int) -> None:
    with working_database(plan.project) as connection:
        runs.record_window(connection, run_id, plan.window.first_day, plan.window.as_of)
    staging.stage_tables(plan.project, folder, plan.results)


def _audit_parameters(plan: Plan, intake: Intake, now: datetime) -> dict[str, object]:
    settings = plan.project.settings
    limits = {
        source.name: source.stale_after_days or settings.quality.stale_after_days
        for source in settings.all_sources
        if source.kind == "outages" or source.stale_after_days
    }
    return {
        "now": now,
        "start": plan.window.start,
        "end": plan.window.end,
        "as_of": plan.window.as_of,
        "watched_sources": list(limits),
        "stale_after_days": list(limits.values()),
        "longest_outage_days": settings.quality.longest_outage_days,
        "silent_days": settings.quality.silent_days,
        "refused_files": list(intake.refused),
        "source_problems": intake.problems,
    }


def audit(plan: Plan, folder: Path, intake: Intake, run_id: int, now: datetime) -> pl.DataFrame:
    """This run's rows of quality_checks, which are kept whether or not it goes on to publish."""
    checks = [*GATES, *warnings(plan.project.settings.quality)]
    with staging.staged_database(plan.project, folder) as connection:
        measurements = measure(
            connection, [check.name for check in checks], _audit_parameters(plan, intake, now)
        )
        results = validate(checks, measurements, folder / "data_docs", f"run-{run_id}")
        runs.record_checks(connection, run_id, results)
    return results


def enforce_gates(project: Project, folder: Path, checks: pl.DataFrame) -> None:
    kept = project.state / "failed_audit"
    shutil.rmtree(kept, ignore_errors=True)
    failed = checks.filter(severity="error", passed=False)
    if failed.height:
        shutil.move(folder / "data_docs", kept)
        lines = [f"  {name}: {details}" for name, details in failed.select("check_name", "details").rows()]
        raise FeederlifeError(
            "\n".join(
                [f"the audit failed, so the last publication stays. See {kept / 'index.html'}.", *lines]
            )
        )


def complete(plan: Plan, folder: Path, run_id: int, problems: list[str]) -> None:
    """Adds the pipeline's records and the report to an audited publication."""
    save_history(plan)
    with staging.staged_database(plan.project, folder) as connection:
        for name in staging.RECORDS:
            staging.stage_record(connection, folder, name)
        runs.end_run(connection, run_id, *run_status(problems), table="staged.pipeline_runs")
        staging.export_table(connection, folder, "pipeline_runs")
        with staged_findings(connection) as findings:
            write_report(findings, plan, folder / "report")


def copy_to_postgres(project: Project, names: list[str]) -> list[str]:
    """What went wrong, if anything. The files are published by now, so this cannot fail the run."""
    try:
        if project.settings.publish.postgres_url_env:
            publish_to_postgres(project, names)
    except PostgresError as error:
        return [str(error)]
    return []


def republish_history(project: Project) -> list[str]:
    """Refreshes result_history in the current publication, and leaves every other table as it is."""
    if not project.published_database.exists():
        return []
    folder = staging_folder(project)
    shutil.copy(project.published_database, folder)
    with staging.staged_database(project, folder) as connection:
        staging.stage_record(connection, folder, "result_history")
    publish(project, folder, is_whole=False)
    return copy_to_postgres(project, ["result_history"])
