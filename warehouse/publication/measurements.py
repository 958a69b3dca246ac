"""Sums up the staged publication into the small frames that the audit judges."""

from collections.abc import Callable, Mapping, Sequence

import polars as pl

from schemas.columns import Table
from schemas.table_rules import TableRule, table_rules
from schemas.tables import TABLES
from warehouse.database import Connection, fetch, named_in, quoted, sql
from warehouse.shared_hashes import find_shared_hashes

# Gives the number of a table's rows that break each rule, with the table in memory.
TestTable = Callable[[str, Sequence[TableRule], pl.DataFrame], list[int]]


def _count_in_sql(connection: Connection, table: Table, rules: Sequence[TableRule]) -> list[int]:
    key = quoted(table.key)
    find_shared_hashes(connection, f"staged.{table.name}", key)
    repeated = f"({sql('audit/repeated_keys', table=table.name, key=key)})"
    counts = [f"count(*) filter ({rule.is_broken})" if rule.is_broken else repeated for rule in rules]
    columns = ", ".join(f"{count} as rule_{number}" for number, count in enumerate(counts))
    return list(fetch(connection, f"select {columns} from staged.{table.name}").row(0))


def _broken_rules(connection: Connection, test_table: TestTable, most_cells: int) -> pl.DataFrame:
    found = []
    for table in TABLES.values():
        rules, size = (
            list(table_rules(table)),
            fetch(connection, f"select count(*) from staged.{table.name}").item(),
        )
        if size * len(table.columns) > most_cells:
            counts = _count_in_sql(connection, table, rules)
        else:
            counts = test_table(table.name, rules, fetch(connection, f"from staged.{table.name}"))
        found += [(rule.check, rule.subject, count) for rule, count in zip(rules, counts, strict=True)]
    return pl.DataFrame(found, schema=["check", "subject", "value"], orient="row")


def _uncovered(connection: Connection, *, of_feeders: bool) -> pl.DataFrame:
    return pl.concat(
        fetch(connection, sql("audit/coverage", table=table.name, **vars(table.covers)))
        for table in TABLES.values()
        if table.covers and (table.covers.population == "feeders") == of_feeders
    )


def measure(
    connection: Connection,
    names: list[str],
    parameters: Mapping[str, object],
    test_table: TestTable,
    most_cells: int,
) -> dict[str, pl.DataFrame]:
    """For each check, rows of `subject`, `value` and, where two figures must agree, `expected`.

    A check that does not come from the registry has a query of its own name in warehouse/sql/audit.
    The registry's rules go to `test_table` for tables of up to `most_cells`, and to SQL for larger ones.
    """
    for statement in (sql("audit/daily_counts"), sql("audit/populations")):
        connection.execute(statement, named_in(statement, parameters))
    by_check = _broken_rules(connection, test_table, most_cells).partition_by("check", as_dict=True)
    found = {check: rows for (check,), rows in by_check.items()}
    found["every_feeder_has_its_row"] = _uncovered(connection, of_feeders=True)
    found["every_asset_has_its_row"] = _uncovered(connection, of_feeders=False)
    return found | {
        name: fetch(connection, sql(f"audit/{name}"), **parameters) for name in names if name not in found
    }
