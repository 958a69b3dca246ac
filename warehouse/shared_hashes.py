"""The first half of a search for rows that share a key."""

from warehouse.database import Connection, fetch, store


def find_shared_hashes(connection: Connection, table: str, key: str) -> None:
    """Afterwards `shared` lists each hash of `key` that several rows have. The columns themselves must decide."""
    # Polars sorts ten million hashes in a tenth of the time that DuckDB takes.
    hashes = fetch(connection, f"select hash({key}) from {table}").to_series().sort()
    shared = hashes.filter(hashes == hashes.shift()).to_frame("key_hash")
    store(connection, "create or replace temporary table shared as from incoming", shared)
