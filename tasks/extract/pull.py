"""Lists a source's files and takes a raw copy of each new one."""

import errno
import hashlib
import os
import re
import time
import uuid
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

import fsspec
from fsspec.utils import glob_translate

from schemas.project import Project
from schemas.settings import Source
from tasks.extract import remote
from tasks.extract.formats import is_ignored
from tasks.extract.sheets import GIB
from warehouse.files import Sighting

LONGEST_WAIT_SECONDS = 5.0
WILDCARD = re.compile(r"[*?\[]")

Listing = dict[str, dict[str, Any]]


@dataclass
class Pull:
    """What one source had tonight."""

    sightings: dict[str, Sighting] = field(default_factory=dict)
    waiting: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def _is_http(source: Source) -> bool:
    return remote.protocol_of(source).startswith("http")


def file_name(source: Source, root: Path, path: str) -> str:
    """How tables name a file: within the project by its relative path, else by its path or URL."""
    protocol = remote.protocol_of(source)
    if protocol == "file":
        name = path.removeprefix(f"{root.as_posix()}/")
    elif _is_http(source):
        name = path.partition("?")[0]
    else:
        host = source.location.split("/")[2].rpartition("@")[2] if path.startswith("/") else ""
        name = f"{protocol}://{host}{path}"
    return name.encode(errors="surrogateescape").decode(errors="replace")


def claims(source: Source, root: Path, name: str) -> bool:
    """Whether the source would pick up a file of this name, were it still there."""
    pattern = re.sub(r"(?<=://)[^/@]*@", "", source.location).rstrip("/")
    if remote.protocol_of(source) == "file":
        pattern = file_name(source, root, remote.connect(source, root)[1])
    return any(re.match(glob_translate(each), name) for each in (pattern, f"{pattern}/**")) or pattern == name


def _fixed_folder(pattern: str) -> str:
    """The part of a pattern before the first name with a wildcard in it; all of it, if there is none."""
    return WILDCARD.split(pattern)[0].rpartition("/")[0] if WILDCARD.search(pattern) else pattern


def _list_local(pattern: str, root: Path) -> Listing:
    paths = [Path(pattern)]
    if not paths[0].exists():
        # Brackets in the project's own path are not wildcards.
        relative = pattern.removeprefix(f"{root.as_posix()}/")
        fixed = _fixed_folder(relative)
        if not (root / fixed).is_dir():
            raise FileNotFoundError(errno.ENOENT, "no such file or folder", fixed)
        paths = list((root / fixed).glob(relative[len(fixed) :].lstrip("/")))
    files = [each for path in paths for each in (path.rglob("*") if path.is_dir() else [path])]
    return {path.as_posix(): {} for path in files if path.is_file()}


def _list(filesystem: fsspec.AbstractFileSystem, pattern: str, source: Source, root: Path) -> Listing:
    if remote.protocol_of(source) == "file":
        found = _list_local(pattern, root)
    elif _is_http(source):
        is_folder = pattern.endswith("/")
        is_listing = is_folder or "*" in pattern.partition("?")[0]
        if is_listing:
            # A glob takes a failed request for an empty folder.
            filesystem.ls(pattern.partition("*")[0].rpartition("/")[0] + "/", detail=False)
        paths = filesystem.glob(pattern + "*" * is_folder) if is_listing else [pattern]
        found = {
            path: {} for path in paths if not path.endswith("/") and (path == pattern or "?" not in path)
        }
    else:
        # A glob takes a missing folder for an empty one. In S3 they are the same, so ask for the bucket.
        filesystem.info(pattern.partition("/")[0] or _fixed_folder(pattern) or "/")
        lister = filesystem.glob if WILDCARD.search(pattern) else filesystem.find
        found = {
            path: info for path, info in lister(pattern, detail=True).items() if info["type"] != "directory"
        }
    # The folders that the source itself names may be hidden ones.
    named = pattern.split("/")
    return {
        path: info
        for path, info in sorted(found.items())
        if not is_ignored("/".join(part for part in path.split("/") if part not in named))
    }


def _details(filesystem: fsspec.AbstractFileSystem, source: Source, path: str) -> dict[str, Any]:
    if remote.protocol_of(source) == "file":
        stat = Path(path).stat()
        return {"size": stat.st_size, "mtime": stat.st_mtime, "changed": stat.st_ctime_ns}
    filesystem.invalidate_cache()
    # A web server's headers cannot be trusted to change with the content.
    return {} if _is_http(source) else filesystem.info(path)


def _stamp(details: Mapping[str, Any]) -> str | None:
    """Changes whenever the content does, which spares reading an unchanged file every night."""
    version = details.get("ETag") or details.get("mtime")
    return f"{details['size']} {version} {details.get('changed', '')}" if version else None


def _age_seconds(details: Mapping[str, Any]) -> float:
    modified = details.get("mtime") or 0
    return time.time() - (modified.timestamp() if isinstance(modified, datetime) else modified)


class _TooLarge(Exception):
    pass


def _blocks(filesystem: fsspec.AbstractFileSystem, source: Source, path: str) -> Iterator[bytes]:
    with filesystem.open(path, "rb", **({"block_size": 0} if _is_http(source) else {})) as stream:
        while block := stream.read(2**22):
            yield block


def _copy(blocks: Iterator[bytes], target: Path, limit: float) -> tuple[str, int]:
    digest, size = hashlib.sha256(), 0
    with target.open("wb") as output:
        for block in blocks:
            size += len(block)
            if size > limit:
                raise _TooLarge
            digest.update(block)
            output.write(block)
        output.flush()
        os.fsync(output.fileno())
    return digest.hexdigest(), size


def _take(
    filesystem: fsspec.AbstractFileSystem,
    project: Project,
    source: Source,
    path: str,
    seen: Mapping[str, Any],
) -> Sighting | None:
    """A raw copy of the file, named by its content; None if it is still being written."""
    stamp, limit = _stamp(seen), project.settings.limits.file_gib * GIB
    young_for = source.settle_seconds - max(_age_seconds(seen), 0)
    if young_for > LONGEST_WAIT_SECONDS:
        return None
    time.sleep(max(young_for, 0))
    partial = project.scratch / uuid.uuid4().hex
    try:
        if (seen.get("size") or 0) > limit:
            raise _TooLarge
        digest, size = _copy(_blocks(filesystem, source, path), partial, limit)
        if stamp != _stamp(_details(filesystem, source, path)):
            return None
        partial.replace(project.raw_copies / digest)
    except _TooLarge:
        return Sighting(None, None, seen.get("size") or int(limit))
    finally:
        partial.unlink(missing_ok=True)
    return Sighting(stamp, digest, size)


def _is_our_fault(error: Exception) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def pull_source(project: Project, source: Source, known: Mapping[str, Sighting]) -> Pull:
    """`known` holds the earlier sightings by name. A failure is reported, and never raised past its source."""
    pull, failures = Pull(), {}

    def attempt() -> None:
        filesystem, pattern = remote.connect(source, project.root)
        try:
            listing = _list(filesystem, pattern, source, project.root)
            # All are looked at before any is waited for, so that one wait serves them all.
            stats = {path: info or _details(filesystem, source, path) for path, info in listing.items()}
            for path, seen in stats.items():
                name = file_name(source, project.root, path)
                earlier = pull.sightings.get(name) or known.get(name)
                try:
                    is_unchanged = earlier and earlier.stamp and earlier.stamp == _stamp(seen)
                    if (
                        sighting := earlier
                        if is_unchanged
                        else _take(filesystem, project, source, path, seen)
                    ):
                        pull.sightings[name] = sighting
                    elif name not in pull.waiting:
                        pull.waiting.append(name)
                except OSError as error:
                    if _is_our_fault(error) or remote.is_transient(error):
                        raise
                    failures[name] = error
        finally:
            if hasattr(filesystem, "client"):
                filesystem.client.close()

    try:
        remote.with_retries(source, attempt)
    except Exception as error:
        if _is_our_fault(error):
            raise
        is_unused_inbox = source.url is None and isinstance(error, FileNotFoundError)
        if not is_unused_inbox:
            pull.problems.append(f'source "{source.name}" is unreachable: {remote.describe(error, source)}')
    pull.problems += [
        f"{name} could not be fetched: {remote.describe(error, source)}" for name, error in failures.items()
    ]
    return pull
