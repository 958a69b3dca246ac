"""The list of actions, with the most urgent first.

The days allowed for each are Feederlife's own choice, and are counted from the as-of day.
"""

from collections.abc import Iterator
from datetime import date, timedelta
from textwrap import shorten
from typing import Any, NamedTuple

import polars as pl

from tasks.progress import plural
from tasks.report.cautions import Caution
from tasks.report.figures import outlook
from tasks.report.links import link_to
from tasks.report.promises import short_run
from tasks.report.recent_event import RecentEvent
from tasks.report.watch_list import Watched
from tasks.text import dates_in_words, in_words, listed
from warehouse.publication.query import Queries

# The largest number of actions in the list.
MOST = 5
LONGEST_REASON = 160
WEEK = timedelta(7)
MONTH = timedelta(30)
QUARTER = timedelta(90)
VAGUE_CAUSES = ("unknown", "other")
# A feeder that is not getting worse is listed only if its share of the losses is at least this multiple of the mean
# feeder's share.
OUTSTANDING = 2
# The words that go before an asset's name, for the actions whose own name does not read as an instruction.
INSTRUCTIONS = {
    "resample": "Take a new oil sample from",
    "filter oil": "Filter the oil of",
    "replace oil": "Replace the oil of",
}


class Job(NamedTuple):
    due: date
    # An instruction, which is also the words of the link to its evidence.
    title: str
    why: str
    link: str

    def __str__(self) -> str:
        return f"By {in_words(self.due)}: {self.title}. {self.why}"


def explained(finding: dict[str, Any]) -> str:
    """A row of trend_findings: the size of the change, and what drives it."""
    causes = [
        each for each in (finding["driving_causes"] or "").split(", ") if each not in ("", *VAGUE_CAUSES)
    ]
    return finding["finding"] + f". The change is mostly from {' and '.join(causes)}" * bool(causes) + "."


def _open_outages(queries: Queries) -> Iterator[Job]:
    """Yields one to-do item for all the open outages together, so that none is pushed off the list."""
    still_out = queries("open_outages")
    for feeder, since, customers in still_out.head(1).rows():
        size = f", with {plural(customers, 'customer')}" if customers else ""
        others = f" These are also still out: {listed(still_out['feeder'][1:])}." * (still_out.height > 1)
        yield Job(
            queries.run["as_of"],
            f"Restore {feeder}, or log the end of its outage",
            f"The log has shown it as still out since {in_words(since)}{size}.{others}",
            link_to("feeder", feeder, "outages"),
        )


def _supply(queries: Queries) -> Iterator[Job]:
    """Jobs for the last week's runs of short days, and for other actions that fell due this month.

    Downgrades come first.
    """
    runs = queries("short_runs").filter(pl.col("is_going") | pl.col("action_due").is_not_null()).head(MOST)
    told, jobs = set(runs.select("feeder", "action_due").rows()), []
    for row in runs.to_dicts():
        title = (
            "Restore the promised hours of supply on" if row["is_going"] else "Explain the short supply of"
        )
        jobs.append(
            (row["action_due"], row["day"], f"{title} {row['feeder']}", short_run(row), row["feeder"])
        )
    for feeder, band, hours, action, day in queries("breaches").head(MOST).rows():
        if (feeder, action) not in told:
            title = "Review the service band of" if action == "downgrade" else "Explain the short supply of"
            why = (
                f"{'A' if action == 'downgrade' else 'An'} {action} fell due on {in_words(day)}, "
                f"after several days in a row with less than {hours:g} hours of supply (band {band})."
            )
            jobs.append((action, day, f"{title} {feeder}", why, feeder))
    for place, (_, day, title, why, feeder) in enumerate(
        sorted(jobs, key=lambda each: each[0] != "downgrade")
    ):
        # The list may have room for only the first, so that one names the others.
        others = [] if place else [each for each in queries("breaches")["feeder"] if each != feeder]
        also = f" An action also fell due for {listed(others)}." if others else ""
        yield Job(day, title, why + also, link_to("feeder", feeder, "hours-of-supply"))


def _assets(queries: Queries) -> Iterator[Job]:
    for row in queries("worklist").head(MOST).to_dicts():
        instruction = INSTRUCTIONS.get(row["action"], row["action"].capitalize())
        title = f"{instruction} {row['asset_type']} {row['asset_id']}"
        yield Job(
            row["due_on"],
            title,
            shorten(dates_in_words(row["reason"]), LONGEST_REASON, placeholder=" …"),
            link_to("asset", row["asset_id"]),
        )


def _review(queries: Queries) -> Iterator[Job]:
    outages, held, feeder, day, doubt = queries("queue").row(0)
    if outages:
        title = (
            f"Correct or confirm {plural(held, 'outage')} that cannot be right"
            if held
            else f"Check {plural(outages, 'outage')} against the control room’s records"
        )
        why = f"{feeder} on {in_words(day)}: {doubt}"
        yield Job(
            queries.run["as_of"] + (WEEK if held else QUARTER), title, why, link_to("data", at="to-review")
        )


def _feeders(queries: Queries, watched: list[Watched]) -> Iterator[Job]:
    due, findings = queries.run["as_of"] + MONTH, queries("deteriorating")
    for each in watched:
        is_outstanding = each.share * queries.run["feeders"] >= OUTSTANDING and not each.is_mostly_storms
        if each.is_getting_worse or is_outstanding:
            trend = [explained(row) for row in findings.filter(feeder=each.feeder).to_dicts()]
            why = " ".join([f"In the last 12 months it had {each.loss}.", *trend])
            yield Job(
                due,
                f"Find and fix the causes of the outages on {each.feeder}",
                why,
                link_to("feeder", each.feeder),
            )
    for row in queries("system_trend").filter(verdict="deteriorating").tail(1).to_dicts():
        title = "Find out why the whole system fails more often"
        yield Job(due, title, explained(row), link_to("feeders", at="trends"))


def _targets(queries: Queries) -> Iterator[Job]:
    """Yields a to-do item for the first reliability target that is at risk in a year that is not yet over."""
    as_of = queries.run["as_of"]
    for row in queries("targets_at_risk").filter(pl.col("period_end") > as_of).head(1).to_dicts():
        where = "the whole system" if row["level"] == "system" else f"the {row['subject']} feeders"
        what = "the time without supply" if row["index"] == "SAIDI" else "the number of interruptions"
        yield Job(
            min(as_of + MONTH, row["period_end"]),
            f"Decide how to cut {what} on {where}",
            f"{row['index']} in the return “{row['return_name']}”. {outlook(row)}.",
            link_to("returns", at="targets"),
        )


def _projects(queries: Queries) -> Iterator[Job]:
    if (chosen := queries("chosen_projects")).height:
        title = (
            f"Approve the {plural(chosen.height, 'project')} that the budget covers"
            if chosen["is_chosen"][0]
            else "Choose which projects to fund"
        )
        why = f"In order of priority: {listed(chosen['project'])}."
        yield Job(queries.run["as_of"] + QUARTER, title, why, link_to("plans", at="projects-section"))


def jobs_of(
    queries: Queries, cautions: list[Caution], event: RecentEvent | None, watched: list[Watched]
) -> list[Job]:
    """Chooses the items ("jobs") of the report's to-do list, and sorts them by the day on which they are due.

    The first job of every kind is chosen before the second of any kind, so one long list cannot hide the others.
    """
    as_of, restore = queries.run["as_of"], "Restore the customers whom the event has cut off"
    kinds = (
        [Job(as_of, restore, event.headline, link_to("event", event.event_id))]
        if event and event.is_ongoing
        else [],
        _open_outages(queries),
        [Job(as_of, each.action, each.brief, link_to("data", at="questions")) for each in cautions],
        _supply(queries),
        _assets(queries),
        _review(queries),
        _feeders(queries, watched),
        _targets(queries),
        _projects(queries),
    )
    # Of the jobs that are due already, restoring customers comes first.
    ranked = sorted(
        (place, max(job.due, as_of), number, job)
        for number, kind in enumerate(kinds)
        for place, job in enumerate(kind)
    )
    return [job for *_, job in sorted(ranked[:MOST], key=lambda each: each[1:3])]
