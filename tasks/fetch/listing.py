"""Which files a source holds, and what they are called."""

import hashlib
import os
import re
import stat
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import partial
from operator import itemgetter
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import fsspec
from fsspec.utils import glob_translate

from schemas.source_settings import Source
from tasks.fetch import remote, web
from tasks.read.formats.detect import is_ignored

WILDCARD = re.compile(r"[*?\[]")
# How the name of a query's result ends, unless the query has :since.
WHOLE_RESULT = re.compile(r"#query-[0-9a-f]{8}$")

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


def result_name(source: Source) -> str:
    """Returns the file name of a query's result: the database's address, and a hash that identifies the query."""
    scheme, _, address = source.location.partition("?")[0].partition("://")
    mark = hashlib.sha256(" ".join([source.location, *str(source.query).split()]).encode()).hexdigest()[:8]
    return f"{scheme.partition('+')[0]}://{re.sub('^[^/]*@', '', address)}#query-{mark}"


def claims(source: Source, root: Path, name: str) -> bool:
    """Whether a file of this name matches the source's url or query. The file need not still exist."""
    if source.query:
        return name.startswith(result_name(source))
    pattern = re.sub(r"(?<=://)[^/@]*@", "", source.location).rstrip("/")
    if remote.protocol_of(source) == "file":
        pattern = file_name(source, root, remote.connect(source, root)[1])
    flags = re.IGNORECASE if WILDCARD.search(pattern) else 0
    return (
        any(re.match(glob_translate(each), name, flags) for each in (pattern, f"{pattern}/**"))
        or pattern == name
    )


def _fixed_folder(pattern: str) -> str:
    """The part of a pattern before the first name with a wildcard in it; all of it, if there is none."""
    return WILDCARD.split(pattern)[0].rpartition("/")[0] if WILDCARD.search(pattern) else pattern


def _local_details(path: Path) -> dict[str, Any]:
    facts = path.stat()
    return {"size": facts.st_size, "mtime": facts.st_mtime, "changed": facts.st_ctime_ns}


def _local_entries(folder: str) -> list[dict[str, Any]]:
    entries = []
    for path in Path(folder).iterdir():
        # Skip a file that was moved away after the folder was listed.
        with suppress(FileNotFoundError):
            kind = {stat.S_IFDIR: "directory", stat.S_IFREG: "file"}.get(stat.S_IFMT(path.stat().st_mode))
            entries.append({"name": path.as_posix(), "type": kind, **_local_details(path)})
    return entries


def read_blocks(filesystem: fsspec.AbstractFileSystem, path: str) -> Iterator[bytes]:
    with filesystem.open(path, "rb") as stream:
        while block := stream.read(2**22):
            yield block


@dataclass
class Walk:
    """Lists a source folder by folder. The libraries' own functions would treat an unreadable folder as empty."""

    filesystem: fsspec.AbstractFileSystem
    source: Source
    root: Path
    found: Listing = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    # The folders already listed, because a symbolic link can lead back to one.
    visited: set[tuple[str, int]] = field(default_factory=set)

    @property
    def _is_local(self) -> bool:
        return remote.protocol_of(self.source) == "file"

    def _entries(self, folder: str) -> list[dict[str, Any]]:
        if self._is_local:
            return _local_entries(folder)
        if is_http(self.source):
            return web.index_entries(partial(web.web_reply, self.filesystem), folder)
        # S3 marks a folder with an empty object of its name.
        entries = [
            each for each in self.filesystem.ls(folder, detail=True) if each["name"].rstrip("/") != folder
        ]
        return [self._target(each["name"]) if each["type"] == "link" else each for each in entries]

    def _target(self, link: str) -> dict[str, Any]:
        try:
            return self.filesystem.info(link) | {"name": link}
        except FileNotFoundError:
            return {"name": link, "type": None}

    def _real_path(self, folder: str) -> str:
        if hasattr(self.filesystem, "ftp"):
            return self.filesystem.ftp.normalize(folder)
        return os.path.realpath(folder) if self._is_local else folder

    def _descend(self, folder: str, parts: list[str]) -> None:
        try:
            self._match(folder, parts)
        except Exception as error:
            if remote.is_transient(error):
                raise
            self.problems.append(
                f"{file_name(self.source, self.root, folder)} could not be listed: "
                f"{remote.describe(error, self.source)}"
            )

    def _match(self, folder: str, parts: list[str]) -> None:
        """Lists the files in `folder` that match `parts`, the rest of the pattern.

        Hidden names are skipped, unless the pattern names them exactly.
        """
        if (visit := (self._real_path(folder), len(parts))) in self.visited:
            return
        self.visited.add(visit)
        is_deep = parts[0] == "**"
        wanted, *rest = (parts[1:] or ["*"]) if is_deep else parts
        for entry in sorted(self._entries(folder), key=itemgetter("name")):
            path = entry["name"].rstrip("/")
            name = unquote(path.rpartition("/")[2]) if is_http(self.source) else path.rpartition("/")[2]
            if is_ignored(name) and name != wanted:
                continue
            pattern = unquote(wanted) if is_http(self.source) else wanted
            # Wildcards ignore case, because Windows may save a file as LOG.XLSX or as log.xlsx.
            is_wanted = (
                fnmatchcase(name.lower(), pattern.lower()) if WILDCARD.search(pattern) else name == pattern
            )
            if entry["type"] == "file" and is_wanted and not rest and not entry["name"].endswith("/"):
                self.found[entry.get("link", path)] = entry
            elif entry["type"] == "directory":
                if is_deep:
                    self._descend(path, parts)
                # On a local disk, a folder that matches the pattern includes all its contents.
                if is_wanted and (rest or (self._is_local and parts != ["**"])):
                    self._descend(path, rest or ["**"])

    def _look_up(self, path: str) -> dict[str, Any]:
        if self._is_local:
            return {"type": "directory" if Path(path).is_dir() else "file", **_local_details(Path(path))}
        return self.filesystem.info(path)

    def files(self, pattern: str) -> Listing:
        if is_http(self.source):
            address = pattern.partition("?")[0]
            if not pattern.endswith("/") and "*" not in address:
                return {pattern: {}}
            pattern = f"{address}*" if address.endswith("/") else address
            fixed = pattern.partition("*")[0].rpartition("/")[0]
        else:
            # Brackets in the project's own path are not wildcards.
            own = (
                f"{self.root.as_posix()}/"
                if self._is_local and pattern.startswith(f"{self.root.as_posix()}/")
                else ""
            )
            fixed = (
                pattern
                if self._is_local and Path(pattern).exists()
                else own + _fixed_folder(pattern.removeprefix(own))
            )
        rest, fixed = pattern[len(fixed) :].strip("/"), fixed.rstrip("/") or "/"
        if remote.protocol_of(self.source) == "s3":
            # S3 does not distinguish a missing folder from an empty one, so only the bucket must exist.
            self.filesystem.info(fixed.partition("/")[0])
            try:
                self.filesystem.info(fixed)
            except FileNotFoundError:
                return {}
        if not rest and (single := self._look_up(fixed))["type"] != "directory":
            return {fixed: single}
        self._match(fixed, (rest or "**").split("/"))
        return dict(sorted(self.found.items()))


def details(filesystem: fsspec.AbstractFileSystem, source: Source, path: str) -> dict[str, Any]:
    if remote.protocol_of(source) == "file":
        return _local_details(Path(path))
    filesystem.invalidate_cache()
    # A web server's headers cannot be trusted to change with the content.
    return {} if is_http(source) else filesystem.info(path)
