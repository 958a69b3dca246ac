"""Moves a staged publication into place by renaming, so that a reader never sees a half-written file."""

import ctypes
import errno
import os
import shutil
import stat
import sys
import time
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from functools import reduce
from operator import and_
from pathlib import Path

from schemas.errors import FeederlifeError
from schemas.project import Project

RENAME_TRIES = 10
RENAME_PAUSE_SECONDS = 1.0
AT_FDCWD = -100
RENAME_EXCHANGE = 2
# Two names inside a published folder. WORKSHOP is the subfolder where new files wait to be renamed into place, and
# MANIFEST is the file that lists the published files.
WORKSHOP = ".swapping"
MANIFEST = ".published"


def staging_folder(project: Project) -> Path:
    """Returns an empty folder on the same volume as `published`, so that files can be renamed from it into there."""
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


def exchange(one: Path, other: Path) -> bool:
    """Swaps two folders atomically, and returns whether that worked. Only Linux supports it."""
    swap = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    return (
        swap is not None
        and swap(AT_FDCWD, os.fsencode(one), AT_FDCWD, os.fsencode(other), RENAME_EXCHANGE) == 0
    )


def _files_in(folder: Path) -> set[Path]:
    paths = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {path for path in paths if path.parts[0] != WORKSHOP}


def _keep_permissions(new: Path, old: Path) -> None:
    """Gives each new file or folder the mode and group of the one that it replaces.

    A file that replaces nothing gets only the permissions that all the replaced files have.
    """
    pairs = [(path, old / path.relative_to(new)) for path in (new, *new.rglob("*"))]
    strictest = reduce(and_, (before.stat().st_mode for _, before in pairs if before.is_file()), 0o666)
    for path, before in pairs:
        if before.exists():
            # On Windows the mode only says read-only, and such a file could not be replaced.
            if sys.platform != "win32":
                shutil.copymode(before, path)
                with suppress(PermissionError):
                    os.chown(path, -1, before.stat().st_gid)
        elif path.is_file():
            path.chmod(path.stat().st_mode & strictest | stat.S_IWUSR)


def _wait_until_closed(path: Path) -> None:
    """Waits until no reader has the file open. The test is a rename to the same name, which Windows then refuses."""
    for _ in range(RENAME_TRIES):
        with suppress(PermissionError):
            path.replace(path)
            return
        time.sleep(RENAME_PAUSE_SECONDS)
    raise FeederlifeError(
        f"{path} is held open, so nothing was published. Close the program that holds it and run again."
    )


@dataclass
class _Swap:
    """The renames that replace a publication.

    The `add_` methods do all the preparation. `commit` only renames, and undoes its renames if one of them fails.
    """

    # Each move is (new path, path to replace, path that keeps the old content for an undo). If the new path is None,
    # the move deletes the old file.
    moves: list[tuple[Path | None, Path, Path]] = field(default_factory=list)
    workshops: set[Path] = field(default_factory=set)

    def add_file(self, new: Path | None, old: Path, folder: Path) -> None:
        """Prepares one file's move. The new file first goes into `folder`, because that may be on another volume."""
        workshop = folder / WORKSHOP
        if workshop not in self.workshops:
            shutil.rmtree(workshop, ignore_errors=True)
            workshop.mkdir(parents=True)
            self.workshops.add(workshop)
        old.parent.mkdir(parents=True, exist_ok=True)
        if old.exists():
            _wait_until_closed(old)
        ready = new and Path(shutil.move(new, workshop / f"{len(self.moves)}.new"))
        self.moves.append((ready, old, workshop / f"{len(self.moves)}.old"))

    def add_folder(self, new: Path, old: Path, *, is_whole: bool) -> None:
        is_linked, names = old.resolve() != old, _files_in(new)
        if (
            is_whole
            and not is_linked
            and not os.path.ismount(old)
            and (not old.exists() or can_exchange(new, old))
        ):
            self.moves.append((new, old, new))
            return
        stale = _files_in(old) - names if is_whole else set()
        if is_whole and is_linked:
            # A linked folder may hold other things, so only what was published there is ever deleted.
            listed = (old / MANIFEST).read_text("utf-8").splitlines() if (old / MANIFEST).exists() else []
            stale &= set(map(Path, listed))
            (new / MANIFEST).write_text("\n".join(map(Path.as_posix, sorted(names))), "utf-8")
            names.add(Path(MANIFEST))
        for name in sorted(names | stale):
            self.add_file(new / name if name in names else None, old.resolve() / name, old.resolve())

    def commit(self) -> None:
        with ExitStack() as undo:
            for new, old, kept in self.moves:
                move(new, old, kept, undo)
            undo.pop_all()


def can_exchange(new: Path, old: Path) -> bool:
    (one := new.with_name(".one")).mkdir(exist_ok=True)
    (other := new.with_name(".other")).mkdir(exist_ok=True)
    return os.access(old, os.W_OK) and exchange(one, other)


def move(new: Path | None, old: Path, kept: Path, undo: ExitStack) -> None:
    if new and not old.exists():
        new.replace(old)
        undo.callback(old.replace, new)
    elif new == kept:
        if not exchange(new, old):
            raise PermissionError(errno.EACCES, "it cannot be moved", str(old))
        undo.callback(exchange, new, old)
    else:
        try:
            # A hard link keeps a backup, while the old file stays in place until the new one replaces it.
            kept.hardlink_to(old)
        except OSError:
            old.replace(kept)
        undo.callback(_put_back, kept, old)
        if new:
            new.replace(old)
        else:
            old.unlink(missing_ok=True)


def _put_back(kept: Path, old: Path) -> None:
    if not (old.exists() and kept.samefile(old)):
        kept.replace(old)


def publish(project: Project, folder: Path, *, is_whole: bool = True) -> None:
    """Publishes all the files in `folder`, or none. If `is_whole` is false, other published files are kept."""
    for name in _files_in(folder):
        # Flush the file to disk. Otherwise a power cut just after the rename could leave it empty.
        with (folder / name).open("r+b") as stream:
            os.fsync(stream.fileno())
    swap, published = _Swap(), project.published.resolve()
    try:
        for new in sorted(folder.iterdir(), key=Path.is_dir):
            old = published / new.name
            _keep_permissions(new, old)
            if new.is_dir():
                swap.add_folder(new, old, is_whole=is_whole)
            else:
                swap.add_file(new, old.resolve(), old.resolve().parent)
        # A client that opened the old database for writing may have left a write-ahead log. DuckDB would replay that
        # log onto the new database.
        Path(f"{project.published_database.resolve()}.wal").unlink(missing_ok=True)
        swap.commit()
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise
        place = str(error.filename2 or error.filename).partition(WORKSHOP)[0]
        raise FeederlifeError(
            f"{place} cannot be replaced ({error.strerror}), so nothing was published. Close any program that holds "
            "it, check that you may write there, and run again."
        ) from None
    finally:
        for each in (*swap.workshops, folder):
            shutil.rmtree(each, ignore_errors=True)
