"""Reads a file that may have crashed an earlier run. A separate process reads it, so that this run survives."""

import pickle
import shutil
import subprocess
import sys

from schemas.project import Project
from tasks.publish.last_run import files_being_read
from tasks.store.reading_jobs import FileJob, ParsedFile, propose_layouts, read_files
from warehouse.working.ledger import Outcome

KILLER = (
    "reading it killed an earlier run, and it still cannot be read, most likely because memory ran out. Save "
    "it as CSV, or split it."
)


def suspects_among(project: Project, jobs: list[FileJob]) -> list[FileJob]:
    marked = files_being_read(project)
    return [job for job in jobs if job.file_key in marked or job.reason == KILLER]


def read_apart(project: Project, jobs: list[FileJob]) -> dict[int, ParsedFile]:
    """Reads each file in its own process, and refuses it if that process dies.

    A file that was only being read when something else stopped the run, such as a power failure, loads normally.
    """
    parsed = {}
    for job in jobs:
        command = [sys.executable, "-P", "-m", __name__]
        child = subprocess.run(command, input=pickle.dumps((project, job)), capture_output=True, check=False)
        parsed[job.file_key] = ParsedFile(Outcome(KILLER)) if child.returncode else pickle.loads(child.stdout)
    shutil.rmtree(project.being_read, ignore_errors=True)
    return parsed


def _read_whole(project: Project, job: FileJob) -> ParsedFile:
    while (parsed := read_files(project, [job])[job.file_key]).lacks:
        if not (again := propose_layouts(project, [(job, parsed.lacks)])):
            break
        (job,) = again
    return parsed


if __name__ == "__main__":
    pickle.dump(_read_whole(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
