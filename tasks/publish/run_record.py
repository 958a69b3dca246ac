"""Keeps each run's row of pipeline_runs, and its headline figures."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime

from schemas.project import Project
from tasks.analyse.plan import Plan
from tasks.publish.history import headline_figures
from tasks.publish.last_run import LastRun
from warehouse.database import working_database
from warehouse.results import Results
from warehouse.working import ledger, runs


@dataclass
class Run:
    id: int
    started_at: datetime
    problems: list[str] = field(default_factory=list)


def run_status(problems: list[str]) -> tuple[str, str | None]:
    return "partial" if problems else "published", "\n".join(problems) or None


@contextmanager
def recorded_run(project: Project, now: datetime) -> Iterator[Run]:
    LastRun(now, "interrupted").save(project)
    try:
        with working_database(project) as connection:
            run = Run(runs.begin_run(connection, now, project.settings.timezone), now)
        yield run
    except Exception as error:
        # What stopped the run, such as a full disk, may stop this too; the run then stays "interrupted".
        with suppress(Exception):
            LastRun(now, "failed", str(error)[:2000]).save(project)
            with working_database(project) as connection:
                runs.end_run(connection, run.id, "failed", str(error)[:2000])
        raise
    with working_database(project) as connection:
        runs.end_run(connection, run.id, *run_status(run.problems))
        ledger.note_published_rows(connection)
    LastRun(now, *run_status(run.problems)).save(project)


def save_history(plan: Plan, results: Results) -> None:
    with working_database(plan.project) as connection:
        runs.record_history(connection, headline_figures(results, plan.window.as_of))
