"""Analysis results on their way to publication: Parquet parts in the shape that the registry declares."""

import io
import os
import uuid
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from schemas.tables import TABLES
from schemas.validation import DTYPES


def write_parquet(frame: pl.DataFrame, path: Path) -> None:
    """Whole or not at all, so that a task that was killed can simply be run again."""
    buffer = io.BytesIO()
    frame.write_parquet(buffer, compression="lz4", statistics=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{os.getpid()}-{uuid.uuid4().hex}.partial")
    partial.write_bytes(buffer.getbuffer())
    partial.replace(path)


def conformed(name: str, frame: pl.DataFrame) -> pl.DataFrame:
    """The table's columns, in order and type. One that the frame lacks is NULL."""
    dtypes = DTYPES | {"DOUBLE[]": pl.List(pl.Float64)}
    schema = pl.Schema({column.name: dtypes[column.type] for column in TABLES[name].columns})
    absent = [pl.lit(None).alias(column) for column in schema if column not in frame.columns]
    return frame.with_columns(absent).select(schema.names()).cast(schema).head(frame.height)


@dataclass(frozen=True)
class Results:
    """A name that is not in the registry holds intermediate figures, which are never published."""

    folder: Path

    def write(self, name: str, frame: pl.DataFrame, part: object = "all") -> None:
        write_parquet(
            conformed(name, frame) if name in TABLES else frame, self.folder / name / f"{part}.parquet"
        )

    def parts(self, name: str) -> list[Path]:
        return sorted((self.folder / name).glob("*.parquet"))

    def scan(self, name: str) -> pl.LazyFrame:
        parts = self.parts(name)
        return (
            pl.scan_parquet(parts, glob=False, hive_partitioning=False)
            if parts
            else conformed(name, pl.DataFrame()).lazy()
        )

    def read(self, name: str) -> pl.DataFrame:
        return self.scan(name).collect()
