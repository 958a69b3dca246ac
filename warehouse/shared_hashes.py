"""Finds the rows that may share a key by comparing hashes, which is far quicker than grouping them all."""

from warehouse.database import Connection, fetch, store


def find_shared_hashes(connection: Connection, table: str, key: str) -> bool:
    """Whether any hash of `key` is repeated. If so, the table `shared` lists those that are.

    Hashes can collide, so compare the columns too.
    """
    # Polars sorts ten million hashes in a tenth of the time that DuckDB takes.
    hashes = fetch(connection, f"select hash({key}) from {table}").to_series().sort()
    shared = hashes.filter(hashes == hashes.shift()).to_frame("key_hash")
    if shared.height:
        store(connection, "create or replace temporary table shared as from incoming", shared)
    return shared.height > 0
