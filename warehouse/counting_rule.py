"""The only definition of which outages count under a set of rules, as SQL over the columns of `outages`.

Major event days are found from the outages that count, so they cannot be excluded here. They are excluded later, from
the daily sums.
"""

from collections.abc import Iterator

from schemas.counting import Rules
from warehouse.database import literal

CLASS_NAMES = {
    "forced": "faults",
    "upstream": "loss of upstream supply",
    "planned": "planned work",
    "load_shedding": "load shedding",
}


def _exclusions(rules: Rules) -> Iterator[tuple[str, str]]:
    """Yields each SQL condition that stops an outage from counting, with the reason that an auditor is shown."""
    yield "is_held_out", "held for review"
    for outage_class, weight in rules.weights.items():
        if not weight:
            yield f"outage_class = {literal(outage_class)}", outage_class.replace("_", " ")
    if rules.minimum_minutes is None:
        yield "is_momentary", "too short"
    else:
        is_short = "<" if rules.includes_minimum else "<="
        yield f"counted_minutes {is_short} {float(rules.minimum_minutes)}::double", "too short"
    if rules.is_return:
        yield "is_excluded", "excluded by a correction"
    if causes := ", ".join(f"lower({literal(' '.join(cause.split()))})" for cause in rules.excluded_causes):
        yield f"lower(cause) in ({causes}) or cause_category in ({causes})", "excluded cause"
    if days := ", ".join(f"date {literal(day)}" for day in rules.excluded_days):
        yield f"local_day in ({days})", "excluded day"


def why_not_counted(rules: Rules) -> str:
    """Returns a SQL expression for the reason why an outage does not count. It is NULL for an outage that counts."""
    return f"(case {' '.join(f'when {test} then {literal(why)}' for test, why in _exclusions(rules))} end)"


def weight(rules: Rules) -> str:
    """Returns a SQL expression for an outage's weight, from 0 (not counted) to 1 (counted in full)."""
    by_class = " ".join(
        f"when {literal(name)} then {float(each)}::double" for name, each in rules.weights.items()
    )
    return f"if({why_not_counted(rules)} is null, case outage_class {by_class} end, 0)"


def _listed(phrases: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(phrases[:-1]), *phrases[-1:])))


def describe_rules(rules: Rules, momentary_minutes: float) -> dict[str, str]:
    """Gives the columns `counts` and `leaves_out` of the table counting_rules."""
    weights = {CLASS_NAMES[name]: each for name, each in rules.weights.items()}
    counted = [name + f" (with a weight of {each:g})" * (each != 1) for name, each in weights.items() if each]
    minutes = momentary_minutes if rules.minimum_minutes is None else rules.minimum_minutes
    too_short = f"under {minutes:g} minutes" if rules.includes_minimum else f"of {minutes:g} minutes or less"
    left_out = [
        *(name for name, each in weights.items() if not each),
        *["major event days"] * rules.excludes_major_event_days,
        *["other days that the settings list"] * bool(rules.excluded_days),
        *(f"the cause “{cause}”" for cause in rules.excluded_causes),
        f"outages {too_short}",
    ]
    major_days = ", on major event days too" * (not rules.excludes_major_event_days)
    return {"counts": (_listed(counted) or "nothing") + major_days, "leaves_out": _listed(left_out)}
