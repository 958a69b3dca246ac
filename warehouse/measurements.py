"""Sums up the staged publication into the small frames that the audit judges."""

from collections.abc import Callable, Iterator, Mapping

import polars as pl

from schemas.columns import Table
from schemas.tables import TABLES
from warehouse.database import Connection, fetch, literal, sql
from warehouse.shared_hashes import find_shared_hashes
from warehouse.staging import quoted

Conditions = Iterator[tuple[str, str]]


def _missing_keys(table: Table) -> Conditions:
    return ((name, f'"{name}" is null') for name in table.key)


def _out_of_range(table: Table) -> Conditions:
    for column in table.columns:
        name = f'"{column.name}"'
        tests = [f"not isfinite({name})"] if column.type == "DOUBLE" else []
        tests += [
            f"{name} {sign} {limit}"
            for sign, limit in (("<", column.low), (">", column.high))
            if limit is not None
        ]
        if column.name.endswith("_lower"):
            tests.append(f"{name} > {column.name.removesuffix('lower')}upper")
        if tests:
            yield column.name, " or ".join(tests)


def _unknown_labels(table: Table) -> Conditions:
    return (
        (c.name, f'"{c.name}" not in ({", ".join(map(literal, c.values))})')
        for c in table.columns
        if c.values
    )


def _count_rows(connection: Connection, conditions: Callable[[Table], Conditions]) -> pl.DataFrame:
    counts = []
    for table in TABLES.values():
        if columns := [
            f'count(*) filter ({test}) as "{table.name}.{name}"' for name, test in conditions(table)
        ]:
            counts.append(
                fetch(connection, f"select {', '.join(columns)} from staged.{table.name}").unpivot(
                    variable_name="subject"
                )
            )
    return pl.concat(counts)


def _repeated_keys(connection: Connection) -> pl.DataFrame:
    counts = []
    for table in TABLES.values():
        find_shared_hashes(connection, f"staged.{table.name}", quoted(table.key))
        counts.append(fetch(connection, sql("audit/repeated_keys", table=table.name, key=quoted(table.key))))
    return pl.concat(counts)


FROM_REGISTRY: dict[str, Callable[[Connection], pl.DataFrame]] = {
    "keys_are_unique": _repeated_keys,
    "keys_are_present": lambda connection: _count_rows(connection, _missing_keys),
    "values_are_in_range": lambda connection: _count_rows(connection, _out_of_range),
    "labels_are_known": lambda connection: _count_rows(connection, _unknown_labels),
}


def measure(
    connection: Connection, names: list[str], parameters: Mapping[str, object]
) -> dict[str, pl.DataFrame]:
    """For each check, rows of `subject`, `value` and, where two figures must agree, `expected`."""
    connection.execute(sql("audit/daily_counts"), {name: parameters[name] for name in ("start", "end")})
    return {
        name: FROM_REGISTRY[name](connection)
        if name in FROM_REGISTRY
        else fetch(connection, sql(f"audit/{name}"), **parameters)
        for name in names
    }
