"""A Parquet file that gains rows without the earlier ones being encoded again."""

import os
import shutil
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from warehouse.database import ROW_GROUP_ROWS

# A file is MAGIC, the row groups, a footer that lists them, the footer's length, and MAGIC again.
MAGIC = b"PAR1"
TRAILER_BYTES = 4 + len(MAGIC)
# Each addition is a row group of its own, and many small ones slow readers down.
MOST_SMALL_GROUPS = 60
# Text with more distinct bytes than this in a row group is stored plainly.
DICTIONARY_BYTES = 2**16


def _writer(sink: pa.NativeFile, schema: pa.Schema) -> pq.ParquetWriter:
    texts = [field.name for field in schema if field.type == pa.string()]
    return pq.ParquetWriter(
        sink, schema, use_dictionary=texts, dictionary_pagesize_limit=DICTIONARY_BYTES, store_schema=False
    )


def _footer_start(path: Path, footer: pq.FileMetaData) -> int:
    return path.stat().st_size - TRAILER_BYTES - footer.serialized_size


def write(rows: pa.RecordBatchReader, path: Path) -> None:
    with pa.OSFile(str(path), "wb") as sink, _writer(sink, rows.schema) as writer:
        for batch in rows:
            writer.write_batch(batch)


def can_grow(path: Path, schema: pa.Schema, rows: int) -> bool:
    """Whether the file has this many rows, written just as `write` would write them today."""
    empty = pa.BufferOutputStream()
    _writer(empty, schema).close()
    model = pq.read_metadata(pa.BufferReader(empty.getvalue()))
    try:
        footer = pq.read_metadata(path)
    except (OSError, pa.ArrowInvalid):
        return False
    return (
        (footer.created_by, footer.num_rows) == (model.created_by, rows)
        and footer.schema.equals(model.schema)
        and footer.num_row_groups < rows // ROW_GROUP_ROWS + MOST_SMALL_GROUPS
    )


def grow(rows: pa.RecordBatchReader, path: Path) -> None:
    """The old row groups keep their places in the file, so the old footer's entries still hold."""
    footer, old = pq.read_metadata(path), path.rename(path.with_suffix(".old"))
    os.truncate(old, _footer_start(old, footer))
    with pa.OSFile(str(path), "wb") as sink, _writer(sink, rows.schema) as writer, old.open("rb") as groups:
        groups.seek(len(MAGIC))
        shutil.copyfileobj(groups, sink, 2**22)
        for batch in rows:
            writer.write_batch(batch)
    old.unlink()
    added = pq.read_metadata(path)
    footer.append_row_groups(added)
    joined = pa.BufferOutputStream()
    footer.write_metadata_file(joined)
    os.truncate(path, _footer_start(path, added))
    with path.open("ab") as stream:
        stream.write(joined.getvalue().to_pybytes().removeprefix(MAGIC))
