"""Updates the rows of one PostgreSQL table, and sends only the parts (groups of rows) that have changed.

The table `feederlife_parts` stores a digest of each part, and is written in the same transaction as the rows. A digest
is trusted only if the part still has the same number of rows, and all of them come from that transaction. So if anyone
else edits, deletes or restores rows, their part is sent again.
"""

import io
from typing import TYPE_CHECKING

import polars as pl

from schemas.columns import Table

if TYPE_CHECKING:
    from psycopg import Cursor
    from psycopg.sql import Composable

RECORD = "feederlife_parts"
# The column that divides each large table into parts, chosen so that a run changes few parts. Any other table is one
# part.
PARTS = {
    **dict.fromkeys(("outages", "failures"), "local_day"),
    **dict.fromkeys(("reliability_indices", "feeder_reliability"), "period"),
    **dict.fromkeys(("outage_breakdown", "interruption_costs"), "year"),
    **dict.fromkeys(("asset_tests", "transformer_gas_status"), "inspected_on"),
    **dict.fromkeys(("rejected_rows", "source_files"), "file_id"),
    **dict.fromkeys(("daily_supply", "daily_saidi"), "day"),
    "distribution_fits": "subject",
    "exponential_tests": "feeder",
    "band_compliance": "month",
    "regulatory_returns": "period_start",
    "result_history": "as_of",
    **dict.fromkeys(("frozen_figures", "restatements"), "freeze_id"),
    **dict.fromkeys(("quality_checks", "pipeline_steps"), "run_id"),
}
BATCH_ROWS = 100_000


def prepare_record(cursor: "Cursor", schema: str) -> None:
    from psycopg.sql import SQL, Identifier

    columns = "table_name text, part text, digest text, rows bigint, written_by text, primary key (table_name, part)"
    cursor.execute(SQL("create table if not exists {} ({})").format(Identifier(schema, RECORD), SQL(columns)))
    # Parts are named by text, so PostgreSQL must write dates in the same format as Polars.
    cursor.execute("set local datestyle = 'ISO'")


def _part_in_sql(table: Table) -> "Composable":
    from psycopg.sql import SQL, Identifier

    return (
        SQL("coalesce({}::text, '')").format(Identifier(PARTS[table.name]))
        if table.name in PARTS
        else SQL("''::text")
    )


def _part(table: Table) -> pl.Expr:
    return pl.col(PARTS[table.name]).cast(pl.String).fill_null("") if table.name in PARTS else pl.lit("")


def _digests(table: Table, rows: pl.LazyFrame) -> dict[str, tuple[str, int]]:
    """Returns the digest and the row count of each part. The digest does not depend on the order of the rows."""
    hashes = rows.select(pl.struct(pl.all()).hash().cast(pl.Int128).alias("hash"), _part(table).alias("part"))
    sums = (
        hashes.group_by("part")
        .agg(pl.col("hash").sum().cast(pl.String), pl.len())
        .collect(engine="streaming")
    )
    return {part: (digest, count) for part, digest, count in sums.rows()}


def _held(cursor: "Cursor", schema: str, table: Table) -> dict[str, tuple[str | None, int]]:
    """Returns the digest and the row count of each part in PostgreSQL. The digest is None if it cannot be trusted."""
    from psycopg.sql import SQL, Identifier

    query = SQL(
        "select part, case when count(*) = 1 then min(digest) end, sum(rows)::bigint from "
        "(select {} as part, xmin::text as written_by, count(*) as rows from {} group by 1, 2) as found left join "
        "(select * from {} where table_name = {}) as recorded using (part, written_by, rows) group by part"
    ).format(_part_in_sql(table), Identifier(schema, table.name), Identifier(schema, RECORD), table.name)
    return {part: (digest, count) for part, digest, count in cursor.execute(query)}


def send_rows(cursor: "Cursor", schema: str, table: Table, rows: pl.LazyFrame) -> None:
    from psycopg.sql import SQL, Identifier

    columns = SQL(", ").join(map(Identifier, table.names))
    statement = SQL("copy {} ({}) from stdin (format csv, encoding 'utf8')").format(
        Identifier(schema, table.name), columns
    )
    with cursor.copy(statement) as copy:
        for batch in rows.collect_batches(chunk_size=BATCH_ROWS):
            buffer = io.BytesIO()
            # Sorting puts a part's rows on few disk pages. PostgreSQL logs whole pages when it deletes rows, so a
            # later delete then writes less.
            (batch.sort(PARTS[table.name]) if table.name in PARTS else batch).write_csv(
                buffer, include_header=False
            )
            copy.write(buffer.getbuffer())


def update_rows(
    cursor: "Cursor", schema: str, table: Table, rows: pl.LazyFrame, *, has_new_columns: bool
) -> None:
    from psycopg.sql import SQL, Identifier

    arrays = [column.name for column in table.columns if column.type.endswith("[]")]
    rows = rows.select(table.names).with_columns(
        ("{" + pl.col(name).cast(pl.List(pl.String)).list.join(",") + "}").alias(name) for name in arrays
    )
    wanted, held = _digests(table, rows), _held(cursor, schema, table)
    stale = sorted(part for part in {*wanted, *held} if has_new_columns or wanted.get(part) != held.get(part))
    if not stale:
        return
    record, chosen = Identifier(schema, RECORD), SQL("in (select unnest({}::text[]))").format(stale)
    # TRUNCATE would wait for every reader and then block them all.
    cursor.execute(
        SQL("delete from {} where {} {}").format(Identifier(schema, table.name), _part_in_sql(table), chosen)
    )
    cursor.execute(SQL("delete from {} where table_name = {} and part {}").format(record, table.name, chosen))
    send_rows(cursor, schema, table, rows.filter(_part(table).is_in(stale)))
    # A row's xmin is the low 32 bits of the id of the transaction that wrote it.
    ((written_by,),) = cursor.execute("select mod(txid_current(), 4294967296)::text")
    with cursor.copy(SQL("copy {} from stdin").format(record)) as copy:
        for part in stale:
            if part in wanted:
                copy.write_row((table.name, part, *wanted[part], written_by))
