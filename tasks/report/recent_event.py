"""What the first screen, the terminal and the email lead with when an event is going on, or has just ended."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import polars as pl

from tasks.progress import plural
from tasks.report.figures import outlook, percent, shown
from tasks.report.headline import Headline
from tasks.report.periods import Span
from tasks.text import in_words, listed
from warehouse.publication.query import Queries

Event = dict[str, Any]


@dataclass(frozen=True)
class RecentEvent:
    event_id: str
    is_ongoing: bool
    headline: str
    lines: list[str]


def _moment(moment: datetime) -> str:
    return f"{moment:%H:%M} on {in_words(moment.date())}"


def _customers(event: Event) -> Iterator[str]:
    so_far = " so far" * event["is_ongoing"]
    if event["customers_interrupted"] is None:
        yield f"It has {plural(event['outages'], 'outage')}{so_far}. The log does not give their customers."
        return
    yield (
        f"{event['customers_interrupted']:,.0f} customer interruptions in {plural(event['outages'], 'outage')}{so_far}."
    )
    if (peak := event["peak_customers_out"]) is not None:
        low, high = (f"{event[f'peak_customers_out_{end}']:,.0f}" for end in ("lower", "upper"))
        likely = f" (estimated: between {low} and {high})" * (low != high)
        yield f"The peak was {peak:,.0f} customers without supply{likely}, at {_moment(event['peak_at'])}."
    parts = [f"{event['customers_still_out']:,.0f} customers are known to be still out."] * event[
        "is_ongoing"
    ]
    if event["customers_without_end"]:
        parts.append(
            f"{event['customers_without_end']:,.0f} ({percent(event['estimated_end_share'])}) have no logged "
            "end, so their time without supply is estimated."
        )
    yield " ".join(parts) or "Each of its outages has a logged end."


def _places(queries: Queries, event: Event) -> Iterator[str]:
    if (others := queries("other_open_outages", event_id=event["event_id"])).height:
        customers = f", with {others['customers'].sum():,.0f} customers" * bool(others["customers"].sum())
        yield f"Apart from this event, these are still out{customers}: {listed(others['feeder'])}."
    waits = [
        f"{feeder}, {shown(hours)} hours{' so far' * is_still_out}"
        + ("" if customers is None else f" ({plural(round(customers), 'customer')})")
        for feeder, hours, customers, is_still_out in queries(
            "longest_waits", event_id=event["event_id"], counted_to=event["counted_to"]
        ).rows()
    ]
    if waits:
        yield f"Longest waits: {'; '.join(waits)}."
    places = queries("worst_places", event_id=event["event_id"])
    if places.height:
        parts = [
            f"{name} ({plural(outages, 'outage') if hours is None else f'{hours:,.0f} customer-hours'})"
            for name, outages, hours in places.select("place", "outages", "hours").rows()
        ]
        yield f"Worst {places['kind'][0]}s: {', '.join(parts)}."


def _effect_on_the_year(headline: Headline, event: Event) -> Iterator[str]:
    days = headline.days.filter(pl.col("day").is_between(event["first_day"], event["ended_at"].date()))
    judged = days.drop_nulls(["is_major_event_day", "threshold_minutes"]).select("day", "is_major_event_day")
    if judged.height:
        told = (
            f"{in_words(day)} is {'' if is_major else 'not '}a major event day"
            for day, is_major in judged.rows()
        )
        yield f"{'; '.join(told)}."
    if event["saidi_minutes"] is not None:
        so_far = " so far" * event["is_ongoing"]
        yield f"All its outages together add {shown(event['saidi_minutes'])} minutes to SAIDI{so_far}."
    year = headline.standing(Span.year_to(headline.days, days["day"][-1]), "year")
    if "saidi" in year.targets and year.now["saidi"] is not None:
        earlier = year.span.of(headline.days).filter(pl.col("day") < event["first_day"])["year_saidi"]
        before = (earlier[-1] if len(earlier) else 0) or 0
        yield (
            f"By the return’s rules, the event’s days took the year’s SAIDI from {shown(before)} to "
            f"{year.value('saidi')} {headline.time_unit}. {outlook(year.targets['saidi'])}."
        )


def recent_event(headline: Headline) -> RecentEvent | None:
    """The largest event that is going on, or else the largest that ended in the last three days."""
    queries = headline.queries
    for event in queries("recent_event", since=queries.run["as_of"] - timedelta(3)).to_dicts():
        began = f"began at {_moment(event['started_at'])}"
        if event["is_ongoing"]:
            lead = f"A storm or other event is still going on. It {began}."
        elif event["restored_at"]:
            lead = f"A storm or other event {began}, and ended at {_moment(event['restored_at'])}."
        else:
            lead = f"A storm or other event {began}. Its end is not known."
        lines = [*_customers(event), *_places(queries, event), *_effect_on_the_year(headline, event)]
        return RecentEvent(event["event_id"], event["is_ongoing"], lead, lines)
    return None
