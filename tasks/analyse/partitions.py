"""Divides the outages among partitions of feeders, and keeps the pieces so that a night deals out only what is new."""

import shutil
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import chain, repeat

import polars as pl

from feederlife.outage_log import codes_of
from schemas.project import Project
from warehouse import inputs
from warehouse.database import Connection
from warehouse.publish import flush
from warehouse.results import Results, conformed

# Even a small log is split, so that a second core or worker has something to do.
MIN_PARTITIONS = 2
# Rows that are not in the cache are dealt out again every night, so past this share it is rebuilt.
MOST_UNCACHED = 0.1
LABELS = ("feeder", "outage_class", "cause", "component")


@dataclass(frozen=True)
class Pieces:
    """Where tonight's outages are: in `cache`, but for the rows of `stale_files`, and in `fresh`."""

    cache: Results
    stale_files: tuple[int, ...]
    fresh: Results

    def read(self, partition: int, where: pl.Expr | bool = True) -> pl.DataFrame:
        name = f"log/{partition}"
        scans = [
            place.scan(name).filter(~pl.col("file_key").is_in(stale), where).drop("file_key")
            for place, stale in ((self.cache, self.stale_files), (self.fresh, ()))
            if place.parts(name)
        ]
        if not scans:
            return conformed("outages", pl.DataFrame()).with_columns(has_customer_column=True, ordinal=0)
        return pl.concat(scans).collect()


def with_partitions(feeders: pl.DataFrame, partition_rows: int) -> pl.DataFrame:
    """A substation is never split, so its figures are complete within one partition.

    Substations take turns in the order in which they were first logged, so a new one moves no other.
    """
    wanted = max(MIN_PARTITIONS, round(int(feeders["log_rows"].sum()) / partition_rows))
    unit = ("substation", "lone_feeder")
    return (
        feeders.with_columns(lone_feeder=pl.when(pl.col("substation").is_null()).then("feeder"))
        .sort(pl.col("first_logged_on").min().over(unit), *unit, nulls_last=True)
        .with_columns(part=pl.struct(unit).rle_id().cast(pl.Int64) % wanted)
        .drop("lone_feeder")
        .sort("feeder")
    )


def _write_pieces(batches: Iterator[pl.DataFrame], feeders: pl.DataFrame, place: Results) -> None:
    with ThreadPoolExecutor(2) as pool:
        for number, batch in enumerate(batches):
            # Labels repeat, and are moved and written faster as codes.
            coded = batch.cast(dict.fromkeys(LABELS, pl.Categorical))
            part = feeders["part"].gather(codes_of(coded["feeder"], feeders["feeder"]))
            pieces = coded.with_columns(part).partition_by("part", as_dict=True, include_key=False)
            names = (f"log/{partition}" for (partition,) in pieces)
            list(pool.map(place.write, names, pieces.values(), repeat(f"{number:06}")))


def _cached_end(cache: Results, feeders: pl.DataFrame, end: datetime) -> datetime | None:
    """Before when the cached outages start, if they fit tonight's window and partitions."""
    if not cache.parts("end"):
        return None
    cached_end = cache.read("end").item()
    moved = cache.read("assignment").join(feeders, on="feeder").filter(pl.col("part") != pl.col("part_right"))
    return cached_end if cached_end <= end and moved.is_empty() else None


def _rebuild(
    connection: Connection, project: Project, feeders: pl.DataFrame, files: pl.DataFrame, end: datetime
) -> None:
    """Built aside and renamed, so that a run that dies leaves a whole cache or none."""
    new, old = Results(project.scratch / "new_partitions"), project.scratch / "old_partitions"
    with suppress(FileNotFoundError):
        project.partitions_cache.rename(old)
        shutil.rmtree(old)
    _write_pieces(inputs.analysed_outages(connection, project.settings, end), feeders, new)
    new.write("assignment", feeders.filter(pl.col("log_rows") > 0).select("feeder", "part"))
    new.write("files", files)
    new.write("end", pl.DataFrame({"end": end}))
    for path in new.folder.rglob("*.parquet"):
        flush(path)
    new.folder.rename(project.partitions_cache)


def deal_out(
    connection: Connection, project: Project, feeders: pl.DataFrame, end: datetime, fresh: Results
) -> Pieces:
    """Puts each outage that starts before `end` in its feeder's partition."""
    cache, settings = Results(project.partitions_cache), project.settings
    files = inputs.analysed_files(connection, settings)
    if cached_end := _cached_end(cache, feeders, end):
        cached = cache.read("files")
        kept = set(files.join(cached, on=files.columns, how="semi")["file_key"])
        changed, stale = set(files["file_key"]) - kept, set(cached["file_key"]) - kept
        usable = inputs.count_outages(connection, list(kept), cached_end)
        if usable >= (1 - MOST_UNCACHED) * int(feeders["log_rows"].sum()):
            batches = chain(
                inputs.analysed_outages(connection, settings, end, files=list(changed)),
                inputs.analysed_outages(connection, settings, end, files=list(kept), start=cached_end),
            )
            _write_pieces(batches, feeders, fresh)
            return Pieces(cache, tuple(stale), fresh)
    _rebuild(connection, project, feeders, files, end)
    return Pieces(cache, (), fresh)
