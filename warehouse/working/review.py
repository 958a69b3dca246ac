"""The last stages of the record: holds the values that cannot be true, and estimates those that are unknown."""

from datetime import date, datetime

from schemas.settings import Settings
from warehouse.database import Connection, fetch, literal, named_in, sql, transaction

ASSUMES_CUSTOMERS = {"always": "true", "never": "false", "no_column": "not has_customer_column"}
# The known values that a group of like outages needs, and that a whole kind of outage needs.
FEWEST_ALIKE, FEWEST_KNOWN = 10, 5
HAS_UNKNOWNS = "select 1 from derived.reviewed where known_minutes is null or known_customers is null limit 1"


def review_record(connection: Connection, settings: Settings, last_day: date, now: datetime) -> None:
    """Makes `derived.doubts` and `derived.record`. An outage is compared only with those up to `last_day`."""
    parameters = {
        "last_day": last_day,
        "now": now,
        "total_customers": settings.indices.customers_served,
        "longest_outage_days": settings.quality.longest_outage_days,
        "fewest_alike": FEWEST_ALIKE,
        "fewest_known": FEWEST_KNOWN,
    }
    sized = sql(
        "record/sized_outages",
        momentary_minutes=f"{float(settings.outages.momentary_minutes)}::double",
        assumes=ASSUMES_CUSTOMERS[settings.indices.assume_customers],
        last_day=f"date {literal(last_day)}",
    )
    with transaction(connection):
        for statement in (sized, sql("record/review"), sql("record/reviewed_outages")):
            connection.execute(statement, named_in(statement, parameters))
        if fetch(connection, HAS_UNKNOWNS).height:
            connection.execute(statement := sql("record/estimates"), named_in(statement, parameters))
