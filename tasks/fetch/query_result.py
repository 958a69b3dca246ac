"""Writes a query's result as a Parquet file of text cells, which is then read like any other file.

Each value is written in an unambiguous form: a time in ISO 8601, and a decimal number with the TYPED prefix. A value's
text never depends on other rows, so the size of the batches does not matter.
"""

import hashlib
import json
from collections.abc import Sequence
from contextlib import closing
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from itertools import chain
from pathlib import Path
from types import NoneType
from typing import Any

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from schemas.settings import Limits
from schemas.source_settings import Source
from tasks.fetch.remote import UnreachableSource
from tasks.read.formats.sheets import GIB, TYPED

# The value of :since until a result has been loaded. It is not the year 1, which SQL Server's datetime cannot hold.
BEGINNING = datetime(1900, 1, 1)
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
DIGEST_KEY = b"feederlife.rows_digest"
# The digest uses two 64-bit hashes of each row, with these seeds.
SEEDS = (1, 2)


def _other_text(value: Any) -> str:
    if isinstance(value, timedelta):
        # MySQL also returns a time of day as a timedelta. The form hh:mm:ss can be read as a time or as a duration.
        minutes, seconds = divmod(round(abs(value).total_seconds()), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, bytes | memoryview):
        # A single byte is MySQL's BIT.
        return str(value[0]) if len(value) == 1 else value.hex()
    return (
        json.dumps(value, default=str, ensure_ascii=False) if isinstance(value, dict | list) else str(value)
    )


def _texts_of_type(values: Sequence[Any], kind: type) -> pl.Series:
    if kind is Decimal:
        digits = pl.Series([value if value is None else f"{value:f}" for value in values], dtype=pl.String)
        return TYPED + digits.str.replace(r"\.0*$|(\.\d*[1-9])0+$", "${1}")
    if kind is float:
        return TYPED + pl.Series(values, dtype=pl.Float64).cast(pl.String).str.strip_suffix(".0")
    if kind is datetime:
        # pyarrow would drop the offsets, because importing pandera sets PYARROW_IGNORE_TIMEZONE.
        if next(filter(None, values)).tzinfo:
            spans = pa.array([value and value - EPOCH for value in values], pa.duration("us"))
            return pl.Series(spans).cast(pl.Int64).cast(pl.Datetime("us", "UTC")).cast(pl.String)
        return pl.Series(pa.array(values, pa.timestamp("us"))).cast(pl.String)
    if dtype := {str: pl.String, int: pl.Int128, bool: pl.Boolean, date: pl.Date}.get(kind):
        return pl.Series(values, dtype=dtype).cast(pl.String)
    return pl.Series([value if value is None else _other_text(value) for value in values], dtype=pl.String)


def _texts(values: Sequence[Any]) -> pl.Series:
    """Converts one column to text. Its values may have several types, as SQLite allows."""
    kinds = set(map(type, values)) - {NoneType}
    if len(kinds) == 1:
        return _texts_of_type(values, *kinds)
    texts = pl.Series(dtype=pl.String).clear(len(values))
    for kind in kinds:
        texts = texts.fill_null(
            _texts_of_type([each if type(each) is kind else None for each in values], kind)
        )
    return texts


def write_result(
    source: Source, root: Path, target: Path, limits: Limits, since: datetime = BEGINNING
) -> int:
    """Runs the query, writes its result to `target`, and returns the number of rows.

    The rows keep their order. The file's metadata has a digest of the rows that does not depend on their order.
    """
    # SQLAlchemy is slow to import, and most projects have no database source.
    from tasks.fetch.database import query_batches

    with closing(query_batches(source, root, since)) as batches:
        names, first_rows = next(batches)
        if unclear := [name for name in names if not name or names.count(name) > 1]:
            raise UnreachableSource(
                f'its query has a column named "{unclear[0]}" that is blank or repeated. Give each column its '
                "own name, with AS."
            )
        schema = pa.schema([(name, pa.large_string()) for name in names])
        count, sums = 0, [0] * len(SEEDS)
        with target.open("wb") as file, pq.ParquetWriter(file, schema, use_dictionary=False) as writer:
            for rows in filter(None, chain([first_rows], (rows for _, rows in batches))):
                cells = pl.DataFrame({str(place): _texts(column) for place, column in enumerate(zip(*rows))})
                writer.write_table(cells.to_arrow().rename_columns(names))
                count += cells.height
                sums = [
                    old + int(cells.hash_rows(seed).cast(pl.Int128).sum()) for old, seed in zip(sums, SEEDS)
                ]
                if file.tell() > limits.file_gib * GIB:
                    raise UnreachableSource(
                        f"its result is over the limit of {limits.file_gib:g} GiB. Select fewer rows or columns, "
                        "or raise limits.file_gib."
                    )
            digest = hashlib.sha256(json.dumps([names, count, sums]).encode()).hexdigest()
            writer.add_key_value_metadata({DIGEST_KEY: digest})
    return count


def has_same_rows(result: Path, other: Path) -> bool:
    """Whether two results have the same digest of rows.

    It is False if `other` is missing or is not a query's result.
    """
    try:
        digests = [(pq.read_metadata(path).metadata or {}).get(DIGEST_KEY) for path in (result, other)]
    except (OSError, pa.ArrowInvalid):
        return False
    return digests[0] == digests[1]
