"""Rows that count one outage's customers more than once: each with its total, or with a running count."""

import polars as pl

from schemas.questions import Choice
from tasks.read.layout.model import Layout
from tasks.read.layout.profile import Profile, cells_of
from tasks.read.layout.summaries import FEWEST_EVENTS
from tasks.read.layout.time_candidates import Candidate

LEAST_REPEATED = 0.9
# The later of two true steps has more customers half the time, so ten in a row are no chance.
FEWEST_STEPS = 10

c = pl.col


def _repeats(layout: Layout, profiles: list[Profile], name: str, key: list[int]) -> bool:
    """Whether the rows that share the columns in `key` nearly always share this amount too."""
    if len(layout.columns.get(name, [])) != 1:
        return False
    # Rows that are equal in every column that is used count only once.
    rows = cells_of([profiles[position] for position in layout.used]).with_columns(
        **{f"key {position}": profiles[position].values for position in key},
        amount=profiles[layout.columns[name][0]].numbers,
    )
    outage = pl.selectors.starts_with("key")
    amounts = (
        rows.unique().filter(c("amount") > 1).drop_nulls(outage).group_by(outage).agg("amount")["amount"]
    )
    several = amounts.filter(amounts.list.len() > 1)
    repeated = several.filter(several.list.n_unique() == 1).list.first()
    return repeated.n_unique() >= FEWEST_EVENTS and len(repeated) >= LEAST_REPEATED * len(several)


def _may_be_the_whole(layout: Layout, name: str) -> str:
    return (
        f"have the same {layout.label(name)}, which may be the whole outage's. "
        "Each row counts them again, so the indices may be too high."
    )


def _doubt_totals(layout: Layout, profiles: list[Profile], start: Candidate, place: list[int]) -> None:
    name, ids = "customers_interrupted", layout.columns.get("outage_id", [])
    text = _may_be_the_whole(layout, name)
    revisions = (
        Choice("revisions", "last", "count only the last row of each outage on a feeder"),
        Choice("revisions", "steps", "each row has its own customers"),
    )
    if ids and _repeats(layout, profiles, name, ids):
        layout.ask("revisions", f"The rows of one {layout.label('outage_id')} {text}", *revisions)
    elif start.has_clock and _repeats(layout, profiles, name, place):
        text = f"Rows with one feeder and one start {text}"
        if ids:
            copies = Choice.column("outage_id", [], "they are one outage under several ids")
            layout.ask(
                "outage_id", text, Choice.confirmation("outage_id", "each has its own customers"), copies
            )
        else:
            layout.ask("revisions", text, *revisions)
    elif start.has_clock and _repeats(layout, profiles, name, start.positions):
        layout.ask(
            name,
            f"Rows with one start, on several feeders, {text}",
            Choice.confirmation(name, "each has its own customers, or you have made it so"),
        )
    elif start.has_clock and _repeats(layout, profiles, "customer_minutes", place):
        text = f"Rows with one feeder and one start {_may_be_the_whole(layout, 'customer_minutes')}"
        layout.ask(
            "customer_minutes",
            text,
            Choice.column("customer_minutes", [], "work them out from each row's customers and length"),
            Choice.confirmation("customer_minutes", "each row has its own"),
        )


def _doubt_running_counts(layout: Layout, profiles: list[Profile], start: Candidate, end: Candidate) -> None:
    """A step should give the customers that it restored. Some logs give all those restored so far, or still out."""
    name = "customers_interrupted"
    alike = [
        position for each in ("feeder", "outage_id", "cause") for position in layout.columns.get(each, [])
    ]
    rows = pl.DataFrame(
        {"start": start.instants, "end": start.instants + start.minutes_until(end), "all": 0}
        | {str(position): profiles[position].values for position in alike}
    ).with_columns(customers=profiles[layout.columns[name][0]].numbers)
    before = c("start", "end", "customers").shift().over("all", *map(str, alike)).name.prefix("last_")
    steps = rows.drop_nans(["start", "end"]).sort("start", "end").with_columns(before)
    steps = steps.filter(c("end") > c("last_end"), c("customers") != c("last_customers"))
    for is_step, is_running, meaning in (
        (c("start") == c("last_start"), c("customers") > c("last_customers"), "restored so far"),
        (c("start") == c("last_end"), c("customers") < c("last_customers"), "still out"),
    ):
        running, count = steps.filter(is_step).select(is_running.sum(), pl.len()).row(0)
        if running >= max(FEWEST_STEPS, LEAST_REPEATED * count):
            layout.ask(
                name,
                f"In {running:,} steps, {layout.label(name)} seems to give all the customers {meaning}. "
                "They would count once for each step. Export the customers that each step restored.",
                Choice.confirmation(name, "each row has its own customers"),
            )


def doubt_repeated_counts(
    layout: Layout, profiles: list[Profile], start: Candidate, end: Candidate | None
) -> None:
    """An export may have a row for each of an outage's steps, causes, feeders or calls."""
    if layout.is_snapshots or len(layout.columns.get("customers_interrupted", [])) != 1:
        return
    place = [*layout.columns.get("feeder", []), *layout.columns.get("load_point", []), *start.positions]
    _doubt_totals(layout, profiles, start, place)
    may_be_versions = any(question.about == "revisions" for question in layout.questions)
    if end and start.has_clock and not may_be_versions:
        _doubt_running_counts(layout, profiles, start, end)
