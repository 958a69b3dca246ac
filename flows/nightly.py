"""inbox -> read -> validate -> classify -> DuckDB -> analyse -> audit -> publish"""

from datetime import UTC, date, datetime
from pathlib import Path

from prefect import flow, unmapped

from flows import steps
from flows.alerts import NIGHTLY_FLOW, alert
from flows.artifacts import show_checks
from flows.compute import task_runner
from schemas.project import Project
from schemas.tables import TABLES
from tasks import publication
from tasks.analyse.plan import Plan
from tasks.ingest import Intake, batches
from tasks.progress import log, plural
from tasks.project_lock import exclusive
from tasks.run_record import recorded_run, save_history


@flow(name="feederlife-ingest", flow_run_name="Ingest", validate_parameters=False, persist_result=False)
def ingest(project: Project, now: datetime, parallel: int) -> Intake:
    intake = steps.pull_sources(project, now)
    log.info("Reading %s", plural(len(intake.jobs), "file"))
    outcomes = {}
    if intake.jobs:
        for part in steps.read_files.map(unmapped(project), batches(intake.jobs, parallel)).result():
            outcomes.update(part)
    for problem in intake.problems:
        alert(project.root, "source.unreachable", problem)
    intake = steps.store_files(project, intake, outcomes)
    for refusal in intake.refused.values():
        alert(project.root, "file.refused", f"refused {refusal}")
    intake.require_something_to_publish()
    return intake


@flow(name="feederlife-analysis", flow_run_name="Analysis", validate_parameters=False, persist_result=False)
def analysis(project: Project, as_of: date | None, now: datetime) -> Plan:
    plan = steps.plan_analysis(project, as_of, now)
    steps.find_major_event_days(plan)
    if plan.partitions:
        steps.analyse_partition.map(unmapped(plan), list(plan.partitions)).result()
    steps.analyse_fleet(plan)
    steps.analyse_network(plan)
    steps.analyse_assets(plan)
    return plan


def _run(project: Project, as_of: date | None, now: datetime) -> list[str]:
    with exclusive(project), recorded_run(project, now) as run:
        runner, parallel = task_runner(project.settings.compute)
        intake = ingest.with_options(task_runner=runner)(project, now, parallel)
        # The outages table needs no analysis, so it is written on the cores that the analysis leaves idle.
        outages = steps.stage_outages.submit(project)
        try:
            plan = analysis.with_options(task_runner=runner)(project, as_of, now)
        finally:
            outages.wait()
        folder = outages.result()

        log.info("Writing and auditing the tables")
        steps.stage(plan, folder, run.id)
        checks = steps.audit(plan, folder, intake, run.id, now)
        show_checks(checks)
        for details in checks.filter(check_name="source_is_fresh", passed=False)["details"]:
            alert(project.root, "source.stale", f"stale source: {details}")
        publication.enforce_gates(project, folder, checks)

        log.info("Publishing")
        run.problems += [*intake.problems, *(f"refused {refusal}" for refusal in intake.refused.values())]
        steps.complete(plan, folder, run.id, run.problems)
        steps.publish(project, folder)
        if project.settings.publish.postgres_url_env:
            for problem in steps.copy_to_postgres(project, list(TABLES)):
                alert(project.root, "postgres.failed", problem)
                run.problems.append(problem)
        steps.show_findings(project, intake.read_ids)
    return run.problems


@flow(name=NIGHTLY_FLOW, persist_result=False)
def nightly(project: str, as_of: date | None = None) -> list[str]:
    """Loads new exports, analyses, audits and publishes. Returns what had to be left out.

    Args:
        project: The project folder.
        as_of: The last day of the window; by default the day of the last outage.
    """
    try:
        return _run(Project.open(project), as_of, datetime.now(UTC))
    except Exception as error:
        alert(Path(project).resolve(), "run.failed", f"the run failed: {error}")
        raise


@flow(name="feederlife-backfill", persist_result=False)
def backfill(project: str, days: list[date]) -> list[str]:
    """Adds past as-of days to result_history. Every other published table stays as it is."""
    opened, now = Project.open(project), datetime.now(UTC)
    with exclusive(opened):
        runner, parallel = task_runner(opened.settings.compute)
        intake = ingest.with_options(task_runner=runner)(opened, now, parallel)
        for day in days:
            save_history(analysis.with_options(task_runner=runner)(opened, day, now))
        return [*intake.problems, *intake.refused.values(), *publication.republish_history(opened)]
