"""pandera schemas for parsed input. A check's name is the reason that users see."""

from datetime import UTC, datetime
from functools import cache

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
FIRST_PLAUSIBLE_YEAR = 1950

c = pl.col
# A row that breaks one of these contradicts itself, so no part of it can be trusted.
ROW_RULES: dict[str, dict[str, pl.Expr]] = {
    "outages": {
        "it ends before it starts": c("restored_at") >= c("started_at"),
        f"it starts before {FIRST_PLAUSIBLE_YEAR}": c("started_at")
        >= datetime(FIRST_PLAUSIBLE_YEAR, 1, 1, tzinfo=UTC),
    },
    "assets": {
        "it failed before it was installed": c("failed_on") >= c("installed_on"),
        "it was retired before it was installed": c("retired_on") >= c("installed_on"),
        "it failed after it was retired": c("failed_on") <= c("retired_on"),
        "it failed before observed_from, when records began": c("failed_on") >= c("observed_from"),
    },
    "sections": {"both of its ends are the same node": c("from_node") != c("to_node")},
}


def _rule(reason: str, holds: pl.Expr) -> pa.Check:
    return pa.Check(lambda data: data.lazyframe.select(holds.fill_null(True).alias("holds")), error=reason)


def _range_checks(column: Column) -> list[pa.Check]:
    return [] if column.low is None else [pa.Check.in_range(column.low, column.high or LARGEST)]


@cache
def input_schema(kind: str) -> pa.DataFrameSchema:
    """A failed column check on an optional value blanks that value. Any other failure rejects the row."""
    fields = INPUTS[kind].fields
    rules = ROW_RULES.get(kind, {}) | {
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
