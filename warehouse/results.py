"""Passes tables from one step to the next, as Parquet files in the run's scratch folder."""

import io
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import polars as pl
import pyarrow.parquet as pq

from schemas.errors import Defect
from schemas.project import Project
from schemas.tables import TABLES
from schemas.validation import DTYPES
from warehouse.database import (
    ROW_GROUP_ROWS,
    Connection,
    connect,
    define_local_day,
    glob_safe,
    interruptible,
    literal,
)

QUICKEST = {"compression": "lz4", "statistics": False}
AS_PUBLISHED: dict[str, Any] = {"compression": "snappy", "row_group_size": ROW_GROUP_ROWS}


def write_parquet(frame: pl.DataFrame, path: Path, options: Mapping[str, Any] = QUICKEST) -> Path:
    """Writes the file whole or not at all, so that a task that was killed can simply be run again."""
    buffer = io.BytesIO()
    frame.write_parquet(buffer, **options)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{os.getpid()}-{uuid.uuid4().hex}.partial")
    partial.write_bytes(buffer.getbuffer())
    return partial.replace(path)


def _schema(name: str) -> dict[str, pl.DataType]:
    dtypes = DTYPES | {"DOUBLE[]": pl.List(pl.Float64)}
    return {column.name: dtypes[column.type] for column in TABLES[name].columns}


def empty_table(name: str) -> pl.DataFrame:
    return pl.DataFrame(schema=_schema(name))


def conformed(name: str, frame: pl.DataFrame) -> pl.DataFrame:
    """Gives the frame the column order and types of the registry's table. It must have exactly the table's columns."""
    schema = _schema(name)
    missing, undeclared = set(schema) - set(frame.columns), set(frame.columns) - set(schema)
    if missing or undeclared:
        raise Defect(
            f"{name} lacks the columns {sorted(missing)} and has the undeclared {sorted(undeclared)}"
        )
    return pl.DataFrame([frame[column].cast(dtype) for column, dtype in schema.items()])


@dataclass(frozen=True)
class Results:
    """The files that hold each table. A step returns one of these, and the next step is given it."""

    parts: Mapping[str, tuple[Path, ...]] = field(default_factory=dict)

    @classmethod
    def write(cls, folder: Path, tables: Mapping[str, pl.DataFrame]) -> "Results":
        """Writes each table to `folder`.

        A table that is not in the registry is intermediate, and is never published.
        """
        paths = {}
        for name, frame in tables.items():
            rows, options = (conformed(name, frame), AS_PUBLISHED) if name in TABLES else (frame, QUICKEST)
            paths[name] = (write_parquet(rows, folder / f"{name}.parquet", options),)
        return cls(paths)

    def __add__(self, other: "Results") -> "Results":
        """Combines two results. A table that is in both has the rows of both."""
        names = {**self.parts, **other.parts}
        return Results({name: self.parts.get(name, ()) + other.parts.get(name, ()) for name in names})

    def only(self, names: Iterable[str]) -> "Results":
        return Results({name: self._files(name) for name in names})

    def _files(self, name: str) -> tuple[Path, ...]:
        if name not in self.parts:
            raise Defect(f'"{name}" was asked for, but the step has only {sorted(self.parts)}')
        return self.parts[name]

    def scan(self, name: str) -> pl.LazyFrame:
        """Returns a table as a lazy frame. A missing file is an error, and is never read as an empty table."""
        return pl.scan_parquet(list(self._files(name)), glob=False, hive_partitioning=False)

    def read(self, name: str) -> pl.DataFrame:
        return self.scan(name).collect()

    def as_sql(self, name: str) -> str:
        """Returns the SQL expression that reads the table's files."""
        paths = ", ".join(literal(glob_safe(path)) for path in self._files(name))
        return f"read_parquet([{paths}], hive_partitioning = false)"

    def attach(self, connection: Connection, prefix: str = "") -> None:
        """Makes a temporary view of each table."""
        for name in self.parts:
            connection.execute(f"create or replace temporary view {prefix}{name} as from {self.as_sql(name)}")

    @contextmanager
    def database(self, project: Project) -> Iterator[Connection]:
        """A database in memory, with a view of each table."""
        settings = project.settings
        limits = {
            "memory_limit": f"{settings.compute.database_memory_gib}GiB",
            "temp_directory": str(project.scratch / f"spill-{uuid.uuid4().hex}"),
        }
        with interruptible(), connect(":memory:", settings.timezone, **limits) as connection:  # type: ignore[arg-type]
            define_local_day(connection, settings.timezone)
            self.attach(connection)
            yield connection

    def export(self, name: str, path: Path) -> int:
        """Writes a table of the registry as one file, and returns its number of rows."""
        first, *others = self._files(name)
        if others:
            self.scan(name).sink_parquet(path, **AS_PUBLISHED)
        else:
            shutil.copyfile(first, path)
        return pq.read_metadata(path).num_rows
