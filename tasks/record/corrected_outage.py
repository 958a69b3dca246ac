"""Applies an outage's corrections to it."""

from dataclasses import dataclass, field
from datetime import datetime

from tasks.record.correction_ledger import Entry
from tasks.record.correction_rows import Row

MEASURED = ("started_at", "restored_at", "customers_interrupted")
# The fields that both an export and a correction can give.
LOGGED = ("feeder", *MEASURED, "customer_minutes", "cause")


@dataclass
class Corrected:
    # The corrected outage. None if it is neither in the log nor added by a correction.
    outage: Row | None
    removal: Entry | None = None
    # The text for the review queue, if a later export changed a corrected field again.
    overruled: str | None = None
    # The corrections that would make the outage end before it starts. They are not applied.
    failed: list[Entry] = field(default_factory=list)


def _scaled_customer_minutes(old: Row, new: Row) -> float | None:
    """Scales the logged customer-minutes in proportion to the corrected duration and customer count.

    A duration or a count that was unknown gives no ratio, and leaves them unchanged. If the old value was zero, this
    returns None, and the customer-minutes are later calculated from the new values.
    """
    minutes: float | None = old.get("customer_minutes")
    for name in ("duration_minutes", "customers_interrupted"):
        before, after = old.get(name), new.get(name)
        if minutes is not None and before is not None and after is not None and before != after:
            minutes = minutes * after / before if before else None
    return minutes


def _changed(outage: Row, entry: Entry) -> Row | None:
    """The outage with one correction applied, or None if it would then end before it starts."""
    values = {
        "corrected_class" if name == "outage_class" else name: each for name, each in entry.values.items()
    }
    new: Row = outage | values | {"corrected": sorted({*(outage.get("corrected") or ()), *entry.values})}
    start, end = new["started_at"], new.get("restored_at")
    if end and end.timestamp() < start.timestamp():
        return None
    if not values.keys().isdisjoint(MEASURED):
        new["duration_minutes"] = end and (end.timestamp() - start.timestamp()) / 60
        new["stated_minutes"] = None
        new["customer_minutes"] = values.get("customer_minutes", _scaled_customer_minutes(outage, new))
    if new["feeder"] != outage.get("feeder"):
        new["substation"] = None
    return new | {
        "is_excluded": outage.get("is_excluded", False) or entry.action == "exclude",
        "is_confirmed": outage.get("is_confirmed", False),
    }


def current_version(versions: list[Row]) -> Row | None:
    return next((each for each in versions if not each["has_ended"]), None)


def _changed_since(versions: list[Row], moment: datetime) -> list[str]:
    """The fields that exports have changed since `moment`."""
    current = current_version(versions)
    then = [each for each in versions if each["first_seen_at"] <= moment]
    if not (current and then) or current["first_seen_at"] <= moment:
        return []
    return [name for name in LOGGED if current[name] != then[-1][name]]


def corrected(versions: list[Row], in_force: list[Entry]) -> Corrected:
    """Applies one outage's corrections, `in_force`, in order to its current version.

    `versions` has the outage as each export gave it. A correction holds even if a later export changes the same field,
    and the result then says so in `overruled`.
    """
    logged = current_version(versions)
    entries, result = [each for each in in_force if each.action != "undo"], Corrected(logged)
    # If no export has the outage, the entry that adds it comes first.
    if not logged and (added := next((each for each in entries if each.action == "add"), None)):
        entries.sort(key=lambda each: each is not added)
        result.outage = {"outage_key": added.outage_key, "outage_id": added.logged_id, "has_ended": False}
    overruled: set[str] = set()
    for entry in entries:
        if result.outage is None:
            break
        if entry.action == "remove":
            result.removal = entry
        elif outage := _changed(result.outage, entry):
            result.outage, resent = outage, _changed_since(versions, entry.first_seen_at)
            if entry.action == "confirm" and set(resent).isdisjoint(MEASURED):
                outage["is_confirmed"], overruled = True, set()
            overruled -= entry.values.keys()
            overruled |= {
                name for name in resent if logged and entry.values.get(name, logged[name]) != logged[name]
            }
        else:
            result.failed.append(entry)
            if "started_at" not in result.outage:
                result.outage = None
    if names := " and ".join(name for name in LOGGED if name in overruled):
        result.overruled = f"A later export changed {names} again. The correction still holds."
    return result
