"""pandera schemas for parsed input. A check's name is the reason that users see."""

from functools import lru_cache

import pandera.polars as pa
import polars as pl

from schemas.columns import Column
from schemas.inputs import INPUTS

DTYPES: dict[str, pl.DataType] = {
    "VARCHAR": pl.String(),
    "DOUBLE": pl.Float64(),
    "BIGINT": pl.Int64(),
    "BOOLEAN": pl.Boolean(),
    "DATE": pl.Date(),
    "TIMESTAMPTZ": pl.Datetime("us", "UTC"),
}
# No count or measurement comes near this, and products of such numbers still fit a double.
LARGEST = 1e15

c = pl.col


def _rule(reason: str, holds: pl.Expr) -> pa.Check:
    return pa.Check(lambda data: data.lazyframe.select(holds.fill_null(True).alias("holds")), error=reason)


def _range_checks(column: Column) -> list[pa.Check]:
    return [] if column.low is None else [pa.Check.in_range(column.low, column.high or LARGEST)]


@lru_cache(maxsize=256)
def input_schema(kind: str, empty: frozenset[str] = frozenset()) -> pa.DataFrameSchema:
    """Builds the pandera schema that validates the parsed rows of one kind of input.

    The caller blanks an optional value that fails its column's check, and rejects a row for any other failure. `empty`
    names the optional columns that hold no value, and so need no checks.
    """
    fields = [field for field in INPUTS[kind].fields if field.name not in empty]
    rules = {
        rule.reason: rule.holds(c(rule.left), c(rule.right) if isinstance(rule.right, str) else rule.right)
        for rule in INPUTS[kind].rules
        if empty.isdisjoint((rule.left, rule.right))
    }
    rules |= {
        f"{field.name} is not one of {', '.join(field.column.values)}": c(field.name).is_in(
            field.column.values
        )
        for field in fields
        if field.column.values
    }
    columns = {
        field.name: pa.Column(
            DTYPES[field.column.type], _range_checks(field.column), nullable=not field.is_required
        )
        for field in fields
    }
    return pa.DataFrameSchema(
        columns, checks=[_rule(reason, holds) for reason, holds in rules.items()], name=kind
    )
