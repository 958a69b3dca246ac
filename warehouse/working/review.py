"""The last stages of the record: holds the values that cannot be true, and estimates those that are unknown."""

from datetime import date, datetime

import polars as pl

from schemas.counting import Rules
from schemas.settings import Settings
from warehouse.counting_rule import why_not_counted
from warehouse.database import Connection, fetch, joins_as_written, literal, named_in, sql, store, transaction
from warehouse.shared_hashes import find_shared_hashes
from warehouse.working.versions import REFERENCE

ASSUMES_CUSTOMERS = {"always": "true", "never": "false", "no_column": "not has_customer_column"}
# A group of similar outages needs this many known values before its mean is used as an estimate.
FEWEST_ALIKE = 10
# The widest group, which is all outages of one kind, needs only this many known values.
FEWEST_KNOWN = 5
# A size class needs this many known durations. With fewer, smaller classes are added to the comparison.
FEWEST_OF_A_SIZE = 50
# An end is held only if the duration is over this many times the 99th percentile of similar outages, and over this
# many times the 90th percentile of the other outages of its day.
TOO_LONG_TIMES = 3
# An outage matters enough to be held or listed if it has this share of its year's customer-minutes.
WEIGHTY_SHARE = 0.01
# In a small log every outage has that share, so a listed outage must also be this many times the mean outage.
WEIGHTY_TIMES = 5
# A year needs this many outages before any is listed for its share of the customer-minutes.
FEWEST_WEIGHED = 20
# At most this many outages a year are listed for their share of the customer-minutes.
MOST_WEIGHTY = 3
# An unplanned outage that has been open for this many days is more likely forgotten than still out.
STALE_DAYS = 30
HAS_UNKNOWNS = "select 1 from derived.reviewed where known_minutes is null or known_customers is null limit 1"
# Rows with equal values of these expressions may be restoration steps of one outage.
SAME_OUTAGE = f"feeder, {REFERENCE}, if({REFERENCE} is null, started_at, null)"


def _stated_total(settings: Settings) -> str:
    """Returns SQL for the utility's total customers on `local_day`, from the settings. It is NULL if none is set."""
    totals = settings.indices.totals_by_year
    later = " ".join(
        f"when year(local_day) >= {year} then {total}" for year, total in reversed(totals.items())
    )
    return f"(case {later} else {next(iter(totals.values()))} end)::double" if totals else "null::double"


def store_supply_tree(
    connection: Connection, figures: pl.DataFrame, links: pl.DataFrame, problems: list[str]
) -> None:
    """Stores the `figures`, `links` and `problems` of a SupplyTree as tables in the schema `derived`."""
    store(
        connection,
        "create or replace table derived.served as select *, coalesce(valid_from, '-infinity') as first_day, "
        "lead(valid_from, 1, 'infinity') over (partition by feeder order by valid_from nulls first) as stop_day "
        "from incoming",
        figures,
    )
    store(connection, "create or replace table derived.links as from incoming", links)
    connection.execute(
        "create or replace table derived.link_problems as select unnest(?::varchar[]) as problem", [problems]
    )


def review_record(
    connection: Connection, settings: Settings, last_day: date, has_as_of: bool, now: datetime
) -> None:
    """Makes `derived.doubts` and `derived.record`. An outage is compared only with those up to `last_day`.

    `last_day` is the as-of day if the user gave one, and otherwise today.
    """
    parameters = {
        "last_day": last_day,
        "has_as_of": has_as_of,
        "now": now,
        "stale_days": STALE_DAYS,
        "longest_outage_days": settings.quality.longest_outage_days,
        "id_reuse_days": settings.outages.id_reuse_days,
        "fewest_alike": FEWEST_ALIKE,
        "fewest_known": FEWEST_KNOWN,
        "fewest_of_a_size": FEWEST_OF_A_SIZE,
        "too_long_times": TOO_LONG_TIMES,
        "weighty_share": WEIGHTY_SHARE,
        "weighty_times": WEIGHTY_TIMES,
        "fewest_weighed": FEWEST_WEIGHED,
        "most_weighty": MOST_WEIGHTY,
    }

    def execute(name: str, **parts: str) -> None:
        statement = sql(f"record/{name}", **parts)
        connection.execute(statement, named_in(statement, parameters))

    with transaction(connection):
        execute(
            "sized_outages",
            momentary_minutes=f"{float(settings.outages.momentary_minutes)}::double",
            assumes=ASSUMES_CUSTOMERS[settings.indices.assume_customers],
            last_day=f"date {literal(last_day)}",
            stated_total=_stated_total(settings),
        )
        execute("open_outages")
        execute("review")
        execute("reviewed_outages", why_not_counted=why_not_counted(Rules()))
        if find_shared_hashes(connection, "derived.outages", SAME_OUTAGE):
            execute("later_steps", same_outage=SAME_OUTAGE)
        if fetch(connection, HAS_UNKNOWNS).height:
            with joins_as_written(connection):
                execute("estimates")
        if fetch(connection, "from derived.links limit 1").height:
            execute("shares")
        execute("heaviest_outages")
