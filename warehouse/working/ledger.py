"""The ledger of file versions, and the rows read from each."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass
from datetime import datetime
from itertools import count
from pathlib import Path

import polars as pl

from schemas.errors import UsageError
from schemas.source_settings import Source
from warehouse.database import Connection, bulk_insert, fetch, glob_safe, sql, store


@dataclass(frozen=True)
class Sighting:
    """A file as it was last seen in its source. `sha256` is None if the file was too large to copy."""

    stamp: str | None
    sha256: str | None
    size_bytes: int
    saved_at: datetime | None = None


@dataclass(frozen=True)
class Outcome:
    """The result of reading a file. `reason` is set if the file was refused."""

    reason: str | None = None
    rows_read: int = 0
    rows_skipped: int = 0
    values_unreadable: int = 0
    durations_disagreeing: int = 0
    doubtful_sheets: int = 0
    has_customer_column: bool = False
    notes: str | None = None
    # Both are JSON: the questions that the file raises, and the headings that each canonical column was read from.
    questions: str | None = None
    mapping: str | None = None
    is_snapshots: bool = False
    layouts: list[str] | None = None


# The published id does not depend on when the file was loaded.
FILE_ID = "left(md5(concat_ws('/', source, source_file, sha256)), 12)"

LAST_PUBLISHED_DAY = "select max(as_of) from runs where status in ('published', 'partial')"


def file_versions(connection: Connection) -> pl.DataFrame:
    return fetch(connection, f"select *, {FILE_ID} as file_id from files order by load_order")


def sightings(connection: Connection, source: str) -> dict[str, Sighting]:
    rows = connection.execute(
        "select source_file, stamp, sha256, size_bytes from sightings where source = ?", [source]
    )
    return {name: Sighting(*rest) for name, *rest in rows.fetchall()}


def record_sightings(
    connection: Connection,
    source: Source,
    seen: Mapping[str, Sighting],
    delayed: Collection[str],
    now: datetime,
    refused: Collection[str] = (),
) -> None:
    """Adds new file versions to the ledger in name order. Content that the source has loaded before is skipped.

    A `delayed` file reserves its place in the load order, so that it cannot supersede a newer file that is loaded
    first. A `refused` file has returned to an earlier content, which must not become its latest version.
    """
    files, places = file_versions(connection), fetch(connection, "from reserved_places")
    key, order = (
        max(files["file_key"], default=0),
        max([*files["load_order"], *places["load_order"]], default=0),
    )
    orders = count(order + 1)
    reserved = dict(places.filter(source=source.name).select("source_file", "load_order").rows())
    versions = (
        files.filter(source=source.name, kind=source.kind)
        .select("source_file", "sha256", "file_key", "is_withdrawn")
        .rows()
    )
    by_content = {(name, sha256): file_key for name, sha256, file_key, _ in versions}
    current = {name: sha256 for name, sha256, _, is_withdrawn in versions if not is_withdrawn}
    # An incremental source sends only changes. A result that equals an older one may change the rows back, so it is
    # skipped only if it equals the latest.
    loaded = {sha256 for _, sha256, _, _ in (versions[-1:] if source.is_incremental else versions)}
    added = []
    for name in sorted({*seen, *delayed}):
        if name not in seen:
            # Only a new file reserves a place. A new version of a known file goes last, whenever it arrives.
            if name not in reserved and name not in current:
                connection.execute(
                    "insert into reserved_places values (?, ?, ?)", [source.name, name, next(orders)]
                )
            continue
        if name in reserved:
            connection.execute(
                "delete from reserved_places where source = ? and source_file = ?", [source.name, name]
            )
        sha256 = seen[name].sha256
        is_changed = current.get(name, sha256) != sha256
        if (name, sha256) in by_content:
            # A return to earlier content is a change too.
            if is_changed and name not in refused:
                connection.execute(
                    "update files set load_order = ?, rows_published = nullif(rows_published, 0) "
                    "where file_key = ? and not is_withdrawn",
                    [next(orders), by_content[name, sha256]],
                )
        elif (is_changed and source.is_snapshot(name)) or not sha256 or sha256 not in loaded:
            if is_changed:
                # The earlier versions lose their confirmation. If one of them returns, it must be confirmed again.
                connection.execute(
                    "update files set is_confirmed = false where source = ? and source_file = ?",
                    [source.name, name],
                )
            key += 1
            loaded.add(sha256)
            added.append(
                {
                    "file_key": key,
                    "load_order": reserved.get(name) or next(orders),
                    "source_file": name,
                    "sha256": sha256,
                    "size_bytes": seen[name].size_bytes,
                    "saved_at": seen[name].saved_at,
                }
            )
    if added:
        rows = pl.DataFrame(
            added, schema_overrides={"sha256": pl.String, "saved_at": pl.Datetime("us", "UTC")}
        )
        rows = rows.with_columns(source=pl.lit(source.name), kind=pl.lit(source.kind), first_seen_at=now)
        store(
            connection,
            f"insert into files by name select *, ({LAST_PUBLISHED_DAY}) + 1 as holds_from from incoming",
            rows,
        )
    connection.execute("delete from sightings where source = ?", [source.name])
    if seen:
        listed = [
            {"source": source.name, "source_file": name, **asdict(sighting)}
            for name, sighting in seen.items()
        ]
        store(
            connection,
            "insert into sightings by name from incoming",
            pl.DataFrame(listed, infer_schema_length=None).drop("saved_at"),
        )


def order_by_reach(connection: Connection, file_keys: list[int]) -> None:
    """Reorders the outage files that arrived together, so that the file with the latest outage is loaded last."""
    connection.execute(sql("record/arrival_order"), {"keys": file_keys})


def mark_cut_short(connection: Connection, file_key: int) -> None:
    connection.execute("update files set is_cut_short = true where file_key = ?", [file_key])


def note_published_rows(connection: Connection) -> None:
    connection.execute(
        "update files set rows_published = rows_accepted from (select file_id, rows_accepted from "
        "derived.source_files "
        f"where status <> 'refused') where file_id = {FILE_ID}"
    )


def move_file(connection: Connection, file_key: int, source: str) -> None:
    connection.execute("update files set source = ? where file_key = ?", [source, file_key])


def change_kind(connection: Connection, file_key: int, kind: str) -> None:
    connection.execute("update files set kind = ?, fingerprint = null where file_key = ?", [kind, file_key])


def rename_file(connection: Connection, source: str, old: str, new: str) -> None:
    connection.execute(
        "update files set source_file = ? where source = ? and source_file = ?", [new, source, old]
    )


def record_outcome(connection: Connection, file_key: int, fingerprint: str, outcome: Outcome) -> None:
    values = asdict(outcome) | {"fingerprint": fingerprint, "kept_reason": None}
    assignments = ", ".join(f"{name} = ${name}" for name in values)
    connection.execute(
        f"update files set {assignments}, was_loaded = was_loaded or $reason is null where file_key = $file_key",
        values | {"file_key": file_key},
    )


def keep_rows(connection: Connection, file_key: int, fingerprint: str, reason: str) -> None:
    """Records why a file that was loaded before is now refused. Its stored rows stay in use."""
    connection.execute(
        "update files set kept_reason = ?, fingerprint = ? where file_key = ?",
        [reason, fingerprint, file_key],
    )


def add_note(connection: Connection, file_key: int, note: str) -> None:
    """Adds a note to the file's row in the ledger, and to its row in this run's `source_files`."""
    noted = "notes = concat_ws('; ', $note, notes)"
    for statement in (
        f"update files set {noted} where file_key = $key",
        f"update derived.source_files set {noted} where file_id in (select {FILE_ID} from files where file_key = $key)",
    ):
        connection.execute(statement, {"note": note, "key": file_key})


def stored_layouts(connection: Connection) -> dict[str, str]:
    return dict(connection.execute("select name, text from layouts").fetchall())


def store_layouts(connection: Connection, texts: Mapping[str, str]) -> None:
    if stored_layouts(connection) != texts:
        connection.execute("delete from layouts")
        connection.execute(
            "insert into layouts select unnest(?::varchar[]), unnest(?::varchar[])",
            [[*texts], [*texts.values()]],
        )


def replace_rows(connection: Connection, table: str, file_keys: list[int], parts: Iterable[Path]) -> None:
    """Deletes these files' rows from the table, and inserts the rows of the Parquet files `parts`."""
    connection.execute(f"delete from {table} where file_key in (select unnest(?::integer[]))", [file_keys])
    if paths := [glob_safe(path) for path in parts]:
        rows = fetch(
            connection, "select sum(num_rows) from parquet_file_metadata($paths)", paths=paths
        ).item()
        # The insert may reorder the rows, because `position` records their order.
        with bulk_insert(connection, rows):
            connection.execute(
                f"insert into {table} by name from read_parquet(?, hive_partitioning = false)", [paths]
            )


def add_rows(connection: Connection, table: str, rows: pl.DataFrame) -> None:
    store(connection, f"insert into {table} by name from incoming", rows)


def _named(connection: Connection, name: str, path: str) -> pl.DataFrame:
    """Returns the file versions whose file_id is `name`, or whose source_file ends in `name` or equals `path`."""
    return file_versions(connection).filter(
        (pl.col("file_id") == name)
        | ("/" + pl.col("source_file")).str.ends_with(f"/{name}")
        | (pl.col("source_file") == path)
    )


def _unknown(name: str, state: str) -> UsageError:
    return UsageError(
        f'no {state} file is called "{name}". List them with: feederlife sql "from source_files"'
    )


def set_confirmed(connection: Connection, name: str, path: str = "") -> str:
    """Confirms the version of the file that its source holds now, or else the latest. Returns its source_file."""
    matches = _named(connection, name, path).filter(~pl.col("is_withdrawn"))
    if matches["source_file"].n_unique() != 1:
        raise UsageError(
            f'"{name}" matches no file, or more than one. Give a file_id from: feederlife sql "from source_files"'
        )
    present = matches.join(fetch(connection, "from sightings"), ["source", "source_file", "sha256"], "semi")
    chosen = present if present.height else matches
    connection.execute("update files set is_confirmed = true where file_key = ?", [chosen["file_key"][-1]])
    return chosen["source_file"][-1]


def set_withdrawn(connection: Connection, name: str, is_withdrawn: bool, path: str = "") -> pl.DataFrame:
    """Withdraws or restores one file version, or all files of the source called `name`. Returns their ledger rows."""
    changes = pl.col("is_withdrawn") != is_withdrawn
    matches = _named(connection, name, path).filter(changes)
    if matches.height > 1:
        lines = matches.select(
            pl.format(
                "  {}  {}  {} rows, first seen {}",
                "file_id",
                "source_file",
                "rows_read",
                pl.col("first_seen_at").dt.strftime("%F %R"),
            )
        )
        raise UsageError(
            "\n".join([f'"{name}" has {matches.height} versions. Give the id of one:', *lines.to_series()])
        )
    if matches.is_empty() and (matches := file_versions(connection).filter(changes, source=name)).is_empty():
        raise _unknown(name, "loaded" if is_withdrawn else "withdrawn")
    connection.execute(
        "update files set is_withdrawn = ? where list_contains(?, file_key)",
        [is_withdrawn, matches["file_key"].to_list()],
    )
    return matches
