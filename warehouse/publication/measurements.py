"""Summarises the staged publication into small frames, one for each check of the audit."""

from collections.abc import Callable, Mapping, Sequence

import polars as pl

from schemas.columns import Table
from schemas.table_rules import TableRule, table_rules
from schemas.tables import TABLES
from warehouse.database import Connection, fetch, named_in, quoted, sql
from warehouse.shared_hashes import find_shared_hashes

# A function that takes a table's name, rules and rows, and returns the number of rows that break each rule.
TestTable = Callable[[str, Sequence[TableRule], pl.DataFrame], list[int]]
# Temporary tables that several checks read.
SUMMARIES = ("daily_counts", "populations", "unusual_spans")


def count_in_sql(connection: Connection, table: Table, rules: Sequence[TableRule]) -> list[int]:
    key, tests = quoted(table.key), [rule.is_broken for rule in rules if rule.is_broken]
    may_repeat = find_shared_hashes(connection, f"staged.{table.name}", key)
    # Usually no row breaks a rule. So it is faster to filter for broken rows first, and count only those by rule.
    broken = f"from staged.{table.name} where {' or '.join(tests)}"
    if not may_repeat and not fetch(connection, f"select count(*) {broken}").item():
        return [0] * len(rules)
    repeated = f"({sql('audit/repeated_keys', table=table.name, key=key)})" if may_repeat else "0"
    counts = [f"count(*) filter ({rule.is_broken})" if rule.is_broken else repeated for rule in rules]
    columns = ", ".join(f"{count} as rule_{number}" for number, count in enumerate(counts))
    return list(fetch(connection, f"select {columns} {broken}").row(0))


def _sizes(connection: Connection) -> dict[str, int]:
    counted = ", ".join(f"(select count(*) from staged.{name})" for name in TABLES)
    return dict(zip(TABLES, connection.execute(f"select {counted}").fetchall()[0]))


def _by_check(
    rules: Mapping[str, Sequence[TableRule]], counts: Mapping[str, list[int]]
) -> dict[str, pl.DataFrame]:
    """Regroups the counts of broken rows by check. An empty table has no entry in `counts`, and breaks no rule."""
    rows = [
        (rule.check, rule.subject, count)
        for name, own in rules.items()
        for rule, count in zip(own, counts.get(name, [0] * len(own)), strict=True)
    ]
    frame = pl.DataFrame(rows, schema=["check", "subject", "value"], orient="row")
    return {check: part for (check,), part in frame.partition_by("check", as_dict=True).items()}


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
    """Returns a frame for each check, with `subject`, `value` and, if two figures must be equal, `expected`.

    Some checks come from the rules of the table registry. `test_table` tests those on tables of up to `most_cells`
    cells, and SQL tests them on larger tables. Every other check has a query in warehouse/sql/audit.
    """
    rules = {name: list(table_rules(table)) for name, table in TABLES.items()}
    cells = {name: size * len(TABLES[name].columns) for name, size in _sizes(connection).items() if size}
    counts = {
        name: test_table(name, rules[name], fetch(connection, f"from staged.{name}"))
        if size <= most_cells
        else count_in_sql(connection, TABLES[name], rules[name])
        for name, size in cells.items()
    }
    for statement in (sql(f"audit/{name}") for name in SUMMARIES):
        connection.execute(statement, named_in(statement, parameters))
    found = {
        "every_feeder_has_its_row": _uncovered(connection, of_feeders=True),
        "every_asset_has_its_row": _uncovered(connection, of_feeders=False),
    }
    from_registry = {*found, *(rule.check for own in rules.values() for rule in own)}
    found |= {
        name: fetch(connection, sql(f"audit/{name}"), **parameters)
        for name in names
        if name not in from_registry
    }
    return found | _by_check(rules, counts)
