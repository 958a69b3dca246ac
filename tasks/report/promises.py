"""Describes consecutive days of short supply in sentences."""

from typing import Any

import polars as pl

from tasks.progress import plural
from tasks.text import in_words, listed
from warehouse.publication.query import Queries

TOLD_AT_MOST = 2


def short_run(row: dict[str, Any]) -> str:
    promise = f"{row['committed_hours']:g} hours" + (
        f" (band {row['service_band']})" if row["service_band"] else ""
    )
    if row["short_days_running"]:
        days = ("at least " if row["is_run_lower_bound"] else "") + plural(row["short_days_running"], "day")
        text = (
            f"{row['feeder']} {'has been' if row['is_going'] else 'was'} under its promised {promise} for "
            f"{days} in a row, to {in_words(row['day'])}"
        )
    else:
        text = f"{row['feeder']} was under its promised {promise} in the week to {in_words(row['day'])}"
    clauses = [
        text,
        not row["short_days_running"] and f"it had {row['mean_7_days']:.1f} hours a day",
        {"explanation": "an explanation is due", "downgrade": "a downgrade is due"}.get(row["action_due"]),
        row["hours_needed"]
        and (
            f"it needs {row['hours_needed']:.1f} hours on each remaining day to meet the month’s promise"
            if row["hours_needed"] <= 24
            else "the month’s promise can no longer be met"
        ),
    ]
    return "; ".join(str(clause) for clause in clauses if clause) + "."


def short_runs(runs: pl.DataFrame) -> list[str]:
    lines = [short_run(row) for row in runs.head(TOLD_AT_MOST).to_dicts()]
    others = runs["feeder"][TOLD_AT_MOST:]
    return (
        [*lines, f"These were also short for several days in the last week: {listed(others)}."]
        if len(others)
        else lines
    )


def supply_alert(queries: Queries) -> str | None:
    """The alert about runs of short days that are still going on, or that grew since the last publication."""
    is_new = pl.col("day") > queries.run["previous_as_of"] if queries.run["previous_as_of"] else pl.lit(True)
    return " ".join(short_runs(queries("short_runs").filter(pl.col("is_going") | is_new))) or None
