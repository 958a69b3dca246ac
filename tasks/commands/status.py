"""How a project stands: its last run, the age of its data, and what needs attention."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from cronsim import CronSim, CronSimError

from schemas.audit import PROBLEMS
from schemas.project import Project
from tasks.lock import is_in_use
from tasks.progress import plural
from tasks.publish.last_run import LastRun, files_being_read
from warehouse.publication.glance import glance_at

FINE = 0
FAILED = 1
NEEDS_ATTENTION = 3
# A scheduled run counts as missed if it has not started this long after its time.
LATE_AFTER = timedelta(hours=2)
# A run is never overdue before it has taken this long.
LEAST_ALLOWED = timedelta(hours=1)
# After that, a run is overdue once it has taken this many times as long as the last published run.
OVERDUE_FACTOR = 3
ENDINGS = {
    "published": "published",
    "partial": "published, but left something out",
    "failed": "FAILED",
    "interrupted": "WAS KILLED before it finished",
}


def missed_run(project: Project, last_started: datetime, now: datetime) -> datetime | None:
    """The latest time at which the schedule called for a run that never began."""
    latest = (now - LATE_AFTER).astimezone(ZoneInfo(project.settings.timezone))
    try:
        due = next(CronSim(project.settings.schedule.cron, latest, reverse=True))
    except (CronSimError, StopIteration):
        return None
    return due if due > last_started else None


def project_status(project: Project, now: datetime) -> tuple[list[str], int]:
    """The lines to print, and the exit status."""
    zone = ZoneInfo(project.settings.timezone)
    published = glance_at(project.published_database) if project.published_database.exists() else None
    noted, finished = LastRun.read(project), published and LastRun(*published[:3])
    is_running = noted is not None and noted.status == "interrupted" and is_in_use(project)
    last = finished if is_running else noted or finished
    lines = [f"Running since {noted.started_at.astimezone(zone):%F %R}."] if noted and is_running else []
    attention = [] if published else ["Nothing is published yet."]
    allowed = max(LEAST_ALLOWED, timedelta(seconds=OVERDUE_FACTOR * published.seconds if published else 0))
    if noted and is_running and now - noted.started_at > allowed:
        hours = (now - noted.started_at) / timedelta(hours=1)
        attention.append(
            f"The run is overdue: it has lasted {hours:,.1f} hours, and no other run can start. Look at its "
            "log, and stop it."
        )
    if not is_running and (files := files_being_read(project)) and last and last.status == "interrupted":
        attention.append(
            f"It was reading {', '.join(files.values())}. If a file killed the run, the next run leaves that "
            "file out."
        )
    if last:
        lines.append(f"The last run, at {last.started_at.astimezone(zone):%F %R}, {ENDINGS[last.status]}.")
        attention += (last.message or "").splitlines()
        if not is_running and (due := missed_run(project, last.started_at, now)):
            attention.append(
                f"The run due at {due:%F %R} never began. Check that `feederlife serve` or your scheduler is up."
            )
    if published:
        age = plural((now.astimezone(zone).date() - published.as_of).days, "day")
        lines.append(f"Data to the end of {published.as_of}, {age} ago. Report: {project.report}")
        attention += [f"{PROBLEMS.get(name, name)}: {details}" for name, details in published.failed_checks]
        attention += [f"open question: {text}" for text in published.questions]
    has_failed = last is not None and last.status in ("failed", "interrupted")
    lines += (
        ["Needs attention:", *(f"  - {line}" for line in attention)]
        if attention
        else []
        if has_failed
        else ["Nothing needs attention."]
    )
    return lines, FAILED if has_failed else NEEDS_ATTENTION if attention else FINE
