"""Finds the rows that may share a key by comparing hashes, which is far quicker than grouping them all."""

import polars as pl

from warehouse.database import Connection, fetch, store


def find_shared_hashes(connection: Connection, table: str, key: str) -> bool:
    """Returns whether two rows have the same hash of `key`. If so, the temporary table `shared` lists those hashes.

    Different keys can have the same hash, so the caller must also compare the columns.
    """
    # NumPy sorts ten million hashes in a small part of the time that DuckDB or Polars takes.
    hashes = fetch(connection, f"select hash({key}) from {table}").to_series().to_numpy(writable=True)
    hashes.sort()
    shared = pl.DataFrame({"key_hash": hashes[1:][hashes[1:] == hashes[:-1]]})
    if shared.height:
        store(connection, "create or replace temporary table shared as from incoming", shared)
    return shared.height > 0
