"""Divides the outages among partitions of feeders, so that each can be analysed by itself."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from warehouse.results import write_parquet

# The smallest number of partitions for a log that is split, so that a second core or worker has work to do.
MIN_PARTITIONS = 2
# A log with fewer rows than this need not be split.
FEWEST_ROWS_TO_SPLIT = 200
# These repeat from row to row, and are moved and written faster as categories.
LABELS = ("outage_class", "cause", "cause_category", "component", "asset_id", "load_point")


def with_partitions(feeders: pl.DataFrame, partition_rows: int) -> pl.DataFrame:
    """Adds `part`, the number of the partition (a group of feeders analysed together) that each feeder is in.

    A partition has about `partition_rows` rows of the log. A substation is never split, so its figures are complete
    within one partition.
    """
    rows = int(feeders["log_rows"].sum())
    wanted = max(MIN_PARTITIONS if rows >= FEWEST_ROWS_TO_SPLIT else 1, round(rows / partition_rows))
    unit = ("substation", "lone_feeder")
    return (
        feeders.with_columns(lone_feeder=pl.when(pl.col("substation").is_null()).then("feeder"))
        .sort(pl.col("first_logged_on").min().over(unit), *unit, nulls_last=True)
        .with_columns(part=pl.struct(unit).rle_id().cast(pl.Int64) % wanted)
        .drop("lone_feeder")
        .sort("feeder")
    )


def places(feeders: pl.DataFrame) -> pl.DataFrame:
    """Each feeder's `part`, and its `code`: its position among that partition's feeders."""
    return feeders.select("feeder", "part", code=pl.int_range(pl.len(), dtype=pl.Int32).over("part"))


def write_partitions(
    batches: Iterator[pl.DataFrame], parts: pl.Series, folder: Path
) -> dict[int, tuple[Path, ...]]:
    """Writes the outages to Parquet files by their partition number, `part`, and returns each partition's paths.

    Every batch is split and written before the next is read, to save memory.
    """
    paths: dict[int, list[Path]] = {partition: [] for partition in parts.unique().sort()}
    for number, batch in enumerate(batches):
        coded = batch.cast(dict.fromkeys(LABELS, pl.Categorical))
        pieces = coded.partition_by("part", as_dict=True, include_key=False)
        for partition, written in paths.items():
            rows = pieces.get((partition,), coded.clear().drop("part"))
            written.append(write_parquet(rows, folder / f"{partition}-{number}.parquet"))
    return {partition: tuple(written) for partition, written in paths.items()}
