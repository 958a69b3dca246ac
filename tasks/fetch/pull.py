"""Takes a raw copy of each new file in a source, or of its query's result."""

import hashlib
import os
import time
import uuid
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import fsspec
import polars as pl

from schemas.project import Project
from schemas.secrets import without_secrets
from schemas.source_settings import Source
from tasks.fetch import remote
from tasks.fetch.listing import Walk, details, file_name, is_http, read_blocks, result_name
from tasks.fetch.query_result import BEGINNING, has_same_rows, write_result
from tasks.fetch.web import web_reply, whole_reply
from tasks.lock import is_disk_full
from tasks.progress import logger, plural
from tasks.read.formats.sheets import GIB
from warehouse.working.ledger import Sighting

LONGEST_WAIT_SECONDS = 5.0


def _stamp(seen: Mapping[str, Any]) -> str | None:
    """Returns a text that changes when the file does, so that an unchanged file need not be read every night.

    It is None if the source gives no ETag and no time of modification.
    """
    version = seen.get("ETag") or seen.get("mtime")
    return f"{seen['size']} {version} {seen.get('changed', '')}" if version else None


def _modified(seen: Mapping[str, Any]) -> float:
    """Returns the time of modification in seconds since 1970, or 0 if the source does not give one."""
    modified = seen.get("mtime") or 0
    return modified.timestamp() if isinstance(modified, datetime) else modified


def _settles_at(seen: Mapping[str, Any], settle_seconds: float, listed_at: float) -> float:
    modified = _modified(seen)
    # A time in the future comes from a wrong clock. Then we wait, and see whether the file still changes.
    return (
        modified + settle_seconds
        if modified <= time.time()
        else listed_at + min(settle_seconds, LONGEST_WAIT_SECONDS)
    )


class _TooLarge(Exception):
    pass


def _blocks(filesystem: fsspec.AbstractFileSystem, source: Source, path: str) -> Iterator[bytes]:
    return (
        whole_reply(partial(web_reply, filesystem), path, source)
        if is_http(source)
        else read_blocks(filesystem, path)
    )


def copy_file(blocks: Iterator[bytes], target: Path, limit: float) -> tuple[str, int]:
    digest, size = hashlib.sha256(), 0
    with target.open("wb") as output, ThreadPoolExecutor(1) as pool:
        for block in blocks:
            size += len(block)
            if size > limit:
                raise _TooLarge
            hashed = pool.submit(digest.update, block)
            output.write(block)
            hashed.result()
        output.flush()
        os.fsync(output.fileno())
    return digest.hexdigest(), size


@dataclass
class Pull:
    """Fetches one source's files for this run. `known` has what earlier runs saw of each file, by name."""

    project: Project
    source: Source
    known: Mapping[str, Sighting]
    sightings: dict[str, Sighting] = field(default_factory=dict)
    waiting: set[str] = field(default_factory=set)
    unfetched: set[str] = field(default_factory=set)
    problems: list[str] = field(default_factory=list)

    def _take(
        self, filesystem: fsspec.AbstractFileSystem, path: str, seen: Mapping[str, Any], listed_at: float
    ) -> Sighting | None:
        """A raw copy of the file, named by its content; None if it is still being written."""
        stamp, limit = _stamp(seen), self.project.settings.limits.file_gib * GIB
        wait = _settles_at(seen, self.source.settle_seconds, listed_at) - time.time()
        if wait > LONGEST_WAIT_SECONDS:
            return None
        time.sleep(max(wait, 0))
        unfinished = self.project.scratch / uuid.uuid4().hex
        try:
            if (seen.get("size") or 0) > limit:
                raise _TooLarge
            digest, size = copy_file(_blocks(filesystem, self.source, path), unfinished, limit)
            if stamp != _stamp(details(filesystem, self.source, path)):
                return None
            unfinished.replace(self.project.raw_copies / digest)
        except _TooLarge:
            return Sighting(None, None, seen.get("size") or int(limit))
        finally:
            unfinished.unlink(missing_ok=True)
        modified = _modified(seen)
        return Sighting(stamp, digest, size, datetime.fromtimestamp(modified, UTC) if modified > 0 else None)

    def _attempt(self) -> None:
        filesystem, pattern = remote.connect(self.source, self.project.root)
        self.problems.clear()
        try:
            listed_at, walk = (
                time.time(),
                Walk(filesystem, self.source, self.project.root, problems=self.problems),
            )
            for path, seen in walk.files(pattern).items():
                name = file_name(self.source, self.project.root, path)
                earlier = self.sightings.get(name) or self.known.get(name)
                try:
                    is_unchanged = earlier and earlier.stamp and earlier.stamp == _stamp(seen)
                    sighting = earlier if is_unchanged else self._take(filesystem, path, seen, listed_at)
                except Exception as error:
                    if is_disk_full(error) or remote.is_transient(error):
                        raise
                    self.problems.append(f"{name} could not be fetched: {self._described(error)}")
                    self.unfetched.add(name)
                    continue
                if sighting:
                    self.sightings[name] = sighting
                else:
                    self.waiting.add(name)
        finally:
            if hasattr(filesystem, "client"):
                filesystem.client.close()

    def _described(self, error: Exception) -> str:
        return without_secrets(remote.describe(error, self.source), self.project.settings)

    def run(self) -> None:
        """Fetches the source, with retries. A failure is added to `problems`, and does not stop the other sources."""
        try:
            remote.with_retries(self.source, self._attempt)
        except Exception as error:
            if is_disk_full(error):
                raise
            # A missing inbox is not a problem, because a restored backup has none.
            is_in_inbox = (self.source.url or "inbox/").startswith("inbox/")
            if not (is_in_inbox and isinstance(error, FileNotFoundError)):
                self.problems.append(f'source "{self.source.name}" is unreachable: {self._described(error)}')


@dataclass(kw_only=True)
class QueryPull(Pull):
    """Fetches one database source for this run. `versions` has its rows of the ledger, in the order of loading.

    Each result of a plain query is a new version of one file. With :since, each result is a separate file, so a row is
    never treated as deleted only because a later result lacks it.
    """

    versions: pl.DataFrame

    def _since(self) -> datetime:
        """Returns the value of :since: when the last loaded result was fetched, minus `overlap_days`.

        A result that was refused or withdrawn does not count, so its rows are fetched again.
        """
        loaded = self.versions.filter(
            pl.col("source_file").str.starts_with(result_name(self.source)),
            pl.col("reason").is_null(),
            was_loaded=True,
            is_withdrawn=False,
        )
        if loaded.is_empty():
            return BEGINNING
        zone = ZoneInfo(self.source.timezone or self.project.settings.timezone)
        since = max(loaded["first_seen_at"]) - timedelta(self.source.overlap_days)
        return since.astimezone(zone).replace(tzinfo=None, microsecond=0)

    def _raw_copy(self, result: Path) -> Sighting:
        for sha256, size in self.versions.tail(1).select("sha256", "size_bytes").drop_nulls().rows():
            if has_same_rows(result, self.project.raw_copies / sha256):
                return Sighting(None, sha256, size)
        with result.open("r+b") as file:
            sha256 = hashlib.file_digest(file, "sha256").hexdigest()
            os.fsync(file.fileno())
        size = result.stat().st_size
        result.replace(self.project.raw_copies / sha256)
        return Sighting(None, sha256, size)

    def _attempt(self) -> None:
        name, since = result_name(self.source), self._since()
        unfinished = self.project.scratch / uuid.uuid4().hex
        try:
            rows = write_result(
                self.source, self.project.root, unfinished, self.project.settings.limits, since
            )
            if self.source.is_incremental:
                logger.info('Source "%s" has %s since %s', self.source.name, plural(rows, "row"), since)
                name += f"-part-{self.versions.height + 1}"
            if rows or not self.source.is_incremental:
                self.sightings[name] = self._raw_copy(unfinished)
        finally:
            unfinished.unlink(missing_ok=True)
