"""Compares a file that was saved again with its version before, to catch a copy that stopped part-way."""

import hashlib
from pathlib import Path
from typing import Any

import polars as pl

from schemas.inputs import INPUTS
from schemas.source_settings import Source

# A snapshot that loses more than this share of its rows is refused until a person confirms it.
LOST_SHARE = 0.2
# It is accepted, however, if it loses fewer than this many rows and no more than half of them.
FEWEST_LOST = 5
# The number of bytes that are hashed at a time.
BLOCK = 2**22

# A row of the ledger.
FileVersion = dict[str, Any]


def stops_in_mid_row(part: FileVersion, whole: FileVersion, raw_copies: Path) -> bool:
    """Whether `part` is the beginning of `whole`, up to a place within one of its lines."""
    path, left = raw_copies / str(whole["sha256"]), part["size_bytes"]
    if not (0 < left < whole["size_bytes"] and path.exists()):
        return False
    with path.open("rb") as stream:
        stream.seek(left - 1)
        if set(stream.read(2)) & set(b"\r\n"):
            return False
        stream.seek(0)
        digest = hashlib.sha256()
        while left and (block := stream.read(min(left, BLOCK))):
            digest.update(block)
            left -= len(block)
    return digest.hexdigest() == part["sha256"]


def why_snapshot_is_short(new: FileVersion, rows: int, last: FileVersion, raw_copies: Path) -> str | None:
    """The reason to refuse a new snapshot that has `rows` rows, if it looks like a failed export."""
    lost = last["rows_read"] - rows
    if stops_in_mid_row(new, last, raw_copies):
        problem = "it is a copy of the last version that is cut short in the middle of a row"
    elif lost > LOST_SHARE * last["rows_read"] and (lost >= FEWEST_LOST or lost > rows):
        problem = f"it has {f'only {rows:,}' if rows else 'no'} rows, where the last version had {last['rows_read']:,}"
    else:
        return None
    return (
        f"{problem}, so the last version stays in use. Export it again, or if this one is right, run: "
        f"feederlife confirm {new['file_id']}"
    )


def short_returns(
    files: pl.DataFrame, source: Source, held: dict[str, str | None], raw_copies: Path
) -> dict[str, tuple[str, str]]:
    """Finds the snapshots that have gone back to an earlier version, if that version is too short to accept.

    Returns each file's name with its file_id and the reason. `files` is the ledger of files, and `held` gives the
    content hash of each file that the source now holds.
    """
    if INPUTS[source.kind].is_kept_by_hand:
        return {}
    loaded = files.filter(
        pl.col("reason").is_null(), source=source.name, kind=source.kind, was_loaded=True, is_withdrawn=False
    )
    latest = {file["source_file"]: file for file in loaded.iter_rows(named=True)}
    return {
        name: (file["file_id"], reason)
        for file in loaded.filter(is_confirmed=False).iter_rows(named=True)
        if held.get(name := file["source_file"]) == file["sha256"] != latest[name]["sha256"]
        and source.is_snapshot(name)
        and (reason := why_snapshot_is_short(file, file["rows_read"], latest[name], raw_copies))
    }
