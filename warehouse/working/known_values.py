"""Fills the blanks in a later version of an outage with the known values of the version before it."""

from collections.abc import Collection
from typing import Any

from schemas.inputs import INPUTS
from schemas.layouts import UNNAMED

# A row's values by column. Times are microseconds since 1970.
Values = dict[str, Any]

MICROSECONDS_A_MINUTE = 60_000_000
MARKS = ("marked_class", "marked_by", "open_words", "customers_at_least", "customers_at_most")
COLUMNS = (*INPUTS["outages"].names, *MARKS, "has_row_counter", "set_aside")
TIMES = [field.name for field in INPUTS["outages"].fields if field.column.type == "TIMESTAMPTZ"]
# Each of these groups of columns states one fact. A group is copied from the earlier version only if all of its
# columns are blank.
END = ("restored_at", "duration_minutes", "open_words")
COUNT = ("customers_interrupted", "customers_at_least", "customers_at_most")
CLASS_MARK = ("marked_class", "marked_by")
# These describe a place on the feeder, so they do not follow an outage that moves to another.
ON_THE_FEEDER = ("substation", "load_point", "asset_id")
STATEMENTS = (
    END,
    COUNT,
    CLASS_MARK,
    *((name,) for name in INPUTS["outages"].names if name not in (*END, *COUNT, "outage_id")),
)


def _rescaled(customer_minutes: float, new: Values, old: Values) -> float | None:
    """Scales the earlier customer-minutes to a changed duration or customer count.

    Returns None if the changed value was zero before, or if the outage has become open.
    """
    for name in ("duration_minutes", "customers_interrupted"):
        if None not in (new[name], old[name]) and new[name] != old[name]:
            if not old[name]:
                return None
            customer_minutes *= new[name] / old[name]
    return None if new["open_words"] and not old["open_words"] else customer_minutes


def _is_within_bounds(count: int | None, row: Values) -> bool:
    least, most = row["customers_at_least"], row["customers_at_most"]
    return (
        count is not None and (least is None or count >= int(least)) and (most is None or count <= int(most))
    )


def completed(row: Values, old: Values, only: Collection[str] | None, keeps_peak: bool) -> Values:
    """Returns `row` with its blanks filled from `old`. If `only` is given, blanks in other columns stay blank."""
    new = dict(row)
    if row["feeder"] == UNNAMED:
        new["feeder"] = old["feeder"]
    if old["outage_id"] and (row["outage_id"] is None or row["has_row_counter"]):
        new |= {"outage_id": old["outage_id"], "has_row_counter": old["has_row_counter"]}
    for names in STATEMENTS:
        is_blank = all(row[name] is None for name in names) and (only is None or names[0] in only)
        if is_blank and (names[0] not in ON_THE_FEEDER or new["feeder"] == old["feeder"]):
            new |= {name: old[name] for name in names}
    if row["restored_at"] is None and new["restored_at"] is not None:
        minutes = (new["restored_at"] - new["started_at"]) / MICROSECONDS_A_MINUTE
        new |= {"duration_minutes": minutes} if minutes >= 0 else dict.fromkeys(END)
    count, old_count = new["customers_interrupted"], old["customers_interrupted"]
    is_only_bounded = count is None and any(row[name] for name in COUNT)
    if (is_only_bounded and _is_within_bounds(old_count, row)) or (
        keeps_peak and (old_count or 0) > (count or int(row["customers_at_least"] or 0))
    ):
        new |= {name: old[name] for name in COUNT}
    if row["customer_minutes"] is None and new["customer_minutes"] is not None:
        new["customer_minutes"] = _rescaled(new["customer_minutes"], new, old)
    return new
