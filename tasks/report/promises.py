"""Runs of short supply, and targets at risk, in sentences."""

from typing import Any

import polars as pl

from tasks.progress import plural
from tasks.text import listed
from warehouse.publication.query import Findings

TOLD_AT_MOST = 2


def _run(row: dict[str, Any]) -> str:
    promise = f"{row['committed_hours']:g} hours" + (
        f" (band {row['service_band']})" if row["service_band"] else ""
    )
    if row["short_days_running"]:
        days = ("at least " if row["is_run_lower_bound"] else "") + plural(row["short_days_running"], "day")
        text = (
            f"{row['feeder']} {'has been' if row['is_going'] else 'was'} under its {promise} for "
            f"{days} running, to {row['day']}"
        )
    else:
        text = f"{row['feeder']} was under its {promise} in the week to {row['day']}"
    clauses = [
        text,
        row["mean_7_days"] is not None and f"its 7-day mean was {row['mean_7_days']:.1f}",
        {"explanation": "an explanation is due", "downgrade": "a downgrade is due"}.get(row["action_due"]),
        row["hours_needed"]
        and (
            f"it needs {row['hours_needed']:.1f} hours on each day left to meet the month"
            if row["hours_needed"] <= 24
            else "the month can no longer be met"
        ),
    ]
    return "; ".join(str(clause) for clause in clauses if clause) + "."


def short_runs(runs: pl.DataFrame) -> list[str]:
    lines = [_run(row) for row in runs.head(TOLD_AT_MOST).to_dicts()]
    others = runs["feeder"][TOLD_AT_MOST:]
    return (
        [*lines, f"Also short for days running in the last week: {listed(others)}."] if len(others) else lines
    )


def supply_alert(findings: Findings) -> str | None:
    """Of the runs that are still going, or that grew since the last publication."""
    is_new = (
        pl.col("day") > findings.run["previous_as_of"] if findings.run["previous_as_of"] else pl.lit(True)
    )
    return " ".join(short_runs(findings("short_runs").filter(pl.col("is_going") | is_new))) or None


def targets_at_risk(findings: Findings) -> list[str]:
    return [
        f"{row['return_name']}, {'whole system' if row['subject'] == 'all' else row['subject']}: {row['index']} is "
        f"{row['value']:,.{2 if row['value'] < 100 else 0}f} against a target of {row['target']:,.12g}, "
        + (
            "which is missed."
            if row["probability"] == 1
            else f"with a {row['probability']:.0%} chance of missing it by {row['period_end']}."
        )
        + (
            f" That is an estimate, between {row['lower']:,.1f} and {row['upper']:,.1f}; as logged it "
            f"is {row['as_logged'] or 0:,.1f}."
            if row["lower"] < row["upper"]
            else ""
        )
        for row in findings("targets_at_risk").head(TOLD_AT_MOST).to_dicts()
    ]
