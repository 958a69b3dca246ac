"""Which files a source holds, and what they are called."""

import errno
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import fsspec
from fsspec.utils import glob_translate

from schemas.settings import Source
from tasks.fetch import remote
from tasks.read.formats.detect import is_ignored

WILDCARD = re.compile(r"[*?\[]")

# Each file's path, with its size and time where the source gives them.
Listing = dict[str, dict[str, Any]]


def is_http(source: Source) -> bool:
    return remote.protocol_of(source).startswith("http")


def file_name(source: Source, root: Path, path: str) -> str:
    """How tables name a file: within the project by its relative path, else by its path or URL."""
    protocol = remote.protocol_of(source)
    if protocol == "file":
        name = path.removeprefix(f"{root.as_posix()}/")
    elif is_http(source):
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


def _local_details(path: Path) -> dict[str, Any]:
    stat = path.stat()
    return {"size": stat.st_size, "mtime": stat.st_mtime, "changed": stat.st_ctime_ns}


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
    found = {}
    for path in files:
        # One that has just been moved away is simply no longer there.
        with suppress(FileNotFoundError):
            if path.is_file():
                found[path.as_posix()] = _local_details(path)
    return found


def list_files(filesystem: fsspec.AbstractFileSystem, pattern: str, source: Source, root: Path) -> Listing:
    if remote.protocol_of(source) == "file":
        found = _list_local(pattern, root)
    elif is_http(source):
        is_folder = pattern.endswith("/")
        is_listing = is_folder or "*" in pattern.partition("?")[0]
        if is_listing:
            # A glob takes a failed request for an empty folder.
            filesystem.ls(pattern.partition("*")[0].rpartition("/")[0] + "/", detail=False)
        paths = filesystem.glob(f"{pattern}*" if is_folder else pattern) if is_listing else [pattern]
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
    # Hidden folders are skipped, unless the source's own path names them.
    named = pattern.split("/")
    return {
        path: info
        for path, info in sorted(found.items())
        if not is_ignored("/".join(part for part in path.split("/") if part not in named))
    }


def details(filesystem: fsspec.AbstractFileSystem, source: Source, path: str) -> dict[str, Any]:
    if remote.protocol_of(source) == "file":
        return _local_details(Path(path))
    filesystem.invalidate_cache()
    # A web server's headers cannot be trusted to change with the content.
    return {} if is_http(source) else filesystem.info(path)
