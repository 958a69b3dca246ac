"""Moves a staged publication into place by renaming, so that readers never meet a half-written file."""

import ctypes
import os
import shutil
import sys
import time
from pathlib import Path

from schemas.errors import FeederlifeError
from schemas.project import Project

RENAME_TRIES = 10
RENAME_PAUSE_SECONDS = 1.0
AT_FDCWD, RENAME_EXCHANGE = -100, 2


def staging_folder(project: Project) -> Path:
    """An empty folder from which files can be renamed into `published`, which may be on another volume."""
    project.published.mkdir(exist_ok=True)
    inside, outside = project.published / ".staging", project.scratch / "staging"
    for folder in (inside, outside):
        shutil.rmtree(folder, ignore_errors=True)
    outside.mkdir()
    try:
        outside.rename(inside)
    except OSError:
        inside.mkdir()
        return inside
    return inside.rename(outside)


def flush(path: Path) -> None:
    """Writes the file to disk. Otherwise a power cut just after the rename could leave it empty."""
    with path.open("r+b") as stream:
        os.fsync(stream.fileno())


def replace_file(new: Path, old: Path) -> None:
    """Windows refuses to replace a file that a reader holds open, so wait a little for it."""
    old.parent.mkdir(parents=True, exist_ok=True)
    for _ in range(RENAME_TRIES):
        try:
            new.replace(old)
            return
        except PermissionError:
            time.sleep(RENAME_PAUSE_SECONDS)
    raise FeederlifeError(
        f"{old} is held open or is read-only, and cannot be replaced. Close the program that holds it and run again."
    )


def _exchange(new: Path, old: Path) -> bool:
    """Swaps two folders in one step, where the system can."""
    swap = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    return (
        swap is not None
        and swap(AT_FDCWD, os.fsencode(new), AT_FDCWD, os.fsencode(old), RENAME_EXCHANGE) == 0
    )


def _replace_folder(new: Path, old: Path) -> None:
    if not old.exists():
        new.rename(old)
        return
    shutil.copymode(old, new)
    if not _exchange(new, old):
        files = sorted(path.relative_to(new) for path in new.rglob("*") if path.is_file())
        for name in files:
            replace_file(new / name, old / name)
        for path in old.rglob("*"):
            if path.is_file() and path.relative_to(old) not in files:
                path.unlink()


def publish(project: Project, folder: Path, *, is_whole: bool = True) -> None:
    """The database goes first: if a reader blocks it, nothing has changed yet."""
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    for path in files:
        flush(path)
    database = folder / project.published_database.name
    # A client that opened the old file for writing may have left a log, which DuckDB would replay onto the new one.
    project.published_database.with_suffix(".duckdb.wal").unlink(missing_ok=True)
    replace_file(database, project.published_database)
    if is_whole:
        for part in sorted(folder.iterdir()):
            _replace_folder(part, project.published / part.name)
    else:
        for path in set(files) - {database}:
            replace_file(path, project.published / path.relative_to(folder))
    shutil.rmtree(folder)
