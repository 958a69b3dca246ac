"""The flows that deployments name. The steps themselves are in tasks/pipeline.py."""

from datetime import UTC, date, datetime
from pathlib import Path

from prefect import flow

from flows.alerts import NIGHTLY_FLOW, alert
from flows.steps import PrefectOrchestrator
from schemas.project import Project
from tasks import pipeline


@flow(name=NIGHTLY_FLOW, persist_result=False)
def nightly(project: str, as_of: date | None = None) -> list[str]:
    """Loads new exports, analyses, audits and publishes. Returns what had to be left out.

    Args:
        project: The project folder.
        as_of: The last day of the window; by default the day of the last outage.
    """
    try:
        opened = Project.open(project)
        return pipeline.night(opened, as_of, datetime.now(UTC), PrefectOrchestrator(opened))
    except Exception as error:
        alert(Path(project).resolve(), "run.failed", f"the run failed: {error}")
        raise


@flow(name="feederlife-backfill", persist_result=False)
def backfill(project: str, days: list[date]) -> list[str]:
    """Adds past as-of days to result_history. Every other published table stays as it is."""
    opened = Project.open(project)
    return pipeline.backfill(opened, days, datetime.now(UTC), PrefectOrchestrator(opened))
