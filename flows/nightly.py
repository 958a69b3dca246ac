"""The flows that deployments name. The steps themselves are in tasks/pipeline.py."""

from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from prefect import flow, get_run_logger
from prefect.runtime import flow_run
from prefect.states import Completed

from flows.alerts import NIGHTLY_FLOW, alert
from flows.steps import PrefectOrchestrator
from schemas.errors import FeederlifeError
from schemas.project import Project
from tasks import pipeline


def _run_name() -> str:
    try:
        zone = ZoneInfo(Project.open(flow_run.parameters["project"]).settings.timezone)
    except (FeederlifeError, OSError):
        zone = ZoneInfo("UTC")
    return f"{Path(flow_run.parameters['project']).name} {datetime.now(zone):%F}"


@flow(name=NIGHTLY_FLOW, flow_run_name=_run_name, persist_result=False)
def nightly(project: str, as_of: date | None = None) -> Any:
    """Loads new exports, analyses, audits and publishes. Returns what had to be left out.

    If there is any such thing, the run's state is named Incomplete.

    Args:
        project: The project folder.
        as_of: The last day of the window; by default the day of the last outage.
    """
    try:
        opened = Project.open(project)
        problems = pipeline.night(opened, as_of, datetime.now(UTC), PrefectOrchestrator(opened))
    except Exception as error:
        alert(Path(project).resolve(), "run.failed", f"the run failed: {error}")
        raise
    for problem in problems:
        get_run_logger().warning("Published without: %s", problem)
    get_run_logger().info("The report is at %s", opened.report)
    if problems:
        return Completed(
            name="Incomplete", message=f"Published, but: {'; '.join(problems)}"[:1000], data=problems
        )
    return Completed(message=f"Published. The report is at {opened.report}", data=problems)


@flow(name="feederlife-backfill", persist_result=False)
def backfill(project: str, days: list[date]) -> list[str]:
    """Adds past as-of days to result_history. Every other published table stays as it is."""
    opened = Project.open(project)
    return pipeline.backfill(opened, days, datetime.now(UTC), PrefectOrchestrator(opened))
