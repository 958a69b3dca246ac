"""What the analyses read from the working database."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime

import polars as pl

from schemas.counting import Rules
from schemas.inputs import INPUTS
from schemas.settings import Settings
from warehouse.counting_rule import weight
from warehouse.database import Connection, fetch, quoted, sql, store
from warehouse.results import Results

BATCH_ROWS = 500_000

# The columns that decide an outage's class, together with its source.
CLASSED_BY = ("outage_type", "cause", "marked_class", "marked_by")
SAME_WORDS = " and ".join(
    f"rows.{name} is not distinct from classes.{name}" for name in ("source", *CLASSED_BY)
)


def rows_of(connection: Connection, kind: str) -> pl.DataFrame:
    """The current rows of one kind of input, in the order in which they were loaded."""
    columns = quoted([*INPUTS[kind].names, *INPUTS[kind].labels])
    if INPUTS[kind].is_kept_by_hand:
        columns += ", concat_ws(', ', source_file, source_sheet) || ' row ' || source_row as origin"
    order = ", valid_from" if kind == "feeders" else ""
    return fetch(connection, f"select {columns} from derived.{kind} order by load_order, position{order}")


def summary(connection: Connection, name: str, settings: Settings, **parameters: object) -> pl.DataFrame:
    """Runs one of the SQL files that summarise the log, such as busy_days or logged_feeders."""
    return fetch(connection, sql(name), momentary_minutes=settings.outages.momentary_minutes, **parameters)


def accounts(connection: Connection, table: str) -> pl.DataFrame:
    """Returns this run's `files`, `source_files` or `rejected_rows`."""
    return fetch(connection, f"from derived.{table}")


def served(connection: Connection) -> pl.DataFrame:
    """Returns the `figures` of this run's SupplyTree, as `store_supply_tree` stored them."""
    return fetch(connection, "select * exclude (first_day, stop_day) from derived.served")


def parents(connection: Connection) -> pl.DataFrame:
    return fetch(connection, "select feeder, source as supplied_by from derived.links where steps_up = 1")


def store_plan(connection: Connection, feeders: pl.DataFrame, first_day: date | None, last_day: date) -> None:
    """Stores each feeder's substation and customers in `derived.places`, and the window in `derived.window`.

    `first_day` is None if the settings give the start of the window.
    """
    store(
        connection,
        "create or replace table derived.places as from incoming",
        feeders.select(
            "feeder",
            "substation",
            "customers_served",
            "own_customers",
            "supplied_by",
            "out_of_service_from",
            "log_rows",
        ),
    )
    connection.execute(
        "create or replace table derived.window as select ?::date as first_day, ? as last_day",
        [first_day, last_day],
    )


def weight_column(place: int) -> str:
    """Returns the name of the column in which `analysed_outages` gives the weights under `rules[place]`."""
    return f"weight_{place}"


def analysed_outages(
    connection: Connection,
    record: Results,
    end: datetime,
    places: pl.DataFrame,
    rules: Sequence[Rules],
    table: str,
) -> Iterator[pl.DataFrame]:
    """Yields the outages that start before `end` in batches, with only the columns that the analyses need.

    The first batch is empty, and gives the schema. The feeder's name is replaced by its `part` and `code` from
    `places`. `table` is "outages" for the rows as logged, or "outage_shares" for their shares on the feeders that they
    cut off.
    """
    store(connection, "create or replace temporary table places as from incoming", places)
    weights = ", ".join(f"{weight(each)} as {weight_column(place)}" for place, each in enumerate(rules))
    tables = {name: record.as_sql(name) for name in ("outages", "outage_shares")}
    query = sql("analysed_outages", **tables, weights=weights)
    if table == "outages":
        query = f"select * exclude (outage_key) from ({query})"
    else:
        query = sql("analysed_shares", **tables, rows=query)
    batches = connection.sql(query, params={"end": end}).to_arrow_reader(BATCH_ROWS)
    yield pl.DataFrame(batches.schema.empty_table())
    for batch in batches:
        yield pl.DataFrame(batch)
