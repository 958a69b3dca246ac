"""A finding in an engineer's words, and the causes and components that drive it."""

import polars as pl

from feederlife.core.groups import IntArray
from feederlife.findings.comparisons import EARLIER_WEEKS, RECENT_WEEKS
from feederlife.log.counts import WEEK
from feederlife.log.outage_log import SYSTEM, Fleet

# A cause or a component is named if it accounts for this share of the change.
DRIVING_SHARE = 0.25
KEY = ["level", "subject", "kind"]

c = pl.col


def _percent(ratio: float) -> str:
    return f"{ratio - 1:+.0%}"


def _sentence(row: dict) -> str | None:
    ratio, low, high = (row[f"rate_ratio{side}"] for side in ("", "_lower", "_upper"))
    if row["verdict"] is None or None in (ratio, low, high):
        return None
    years = (
        f"{row['first_year']} to {row['last_year']}"
        if row["first_year"] < row["last_year"]
        else str(row["last_year"])
    )
    if row["verdict"] == "transfer":
        own, other = ("rose", "fell") if ratio > 1 else ("fell", "rose")
        when = f"over {years}" if row["kind"] == "long_run" else "in the last 13 weeks"
        return f"Probably a transfer of load: its failures {own} {when}, as those of {row['transfer_with']} {other}"
    if row["verdict"] == "ended":
        return f"Failures {'rose' if ratio > 1 else 'fell'} for part of {years}, but that has since ended"
    if row["kind"] == "long_run":
        bounds, against = (
            f"{_percent(low)} to {_percent(high)}",
            " relative to the rest of the network" * row["is_relative"],
        )
        if row["verdict"] == "no_trend":
            is_shared = not low <= 1 <= high and row["level"] != "system"
            verdict = "Not clearly different from the rest of the network" if is_shared else "No clear trend"
            return f"{verdict} over {years}: likely between {bounds.replace(' to ', ' and ')} a year"
        return (
            f"Failures are {'rising' if ratio > 1 else 'falling'} {abs(ratio - 1):.0%} a year{against} "
            f"over {years} (likely {bounds})"
        )
    if low <= 1 <= high:
        return (
            f"No clear change in the last 13 weeks: likely {low:.1f} to {high:.1f} times the failures "
            f"usual for the season over {years}"
        )
    opening = (
        "This could be chance, because many feeders were tested. The"
        if row["verdict"] == "no_trend"
        else "The"
    )
    return (
        f"{opening} last 13 weeks had {ratio:.1f} times the failures usual for the season over {years}. "
        f"Outside storms, expect about {row['next_ratio']:.1f} times the usual number in the next 13 weeks "
        f"(likely {row['next_ratio_lower']:.1f} to {row['next_ratio_upper']:.1f})"
    )


def _drivers(found: pl.DataFrame, failures: pl.DataFrame, fleet: Fleet, label: str) -> pl.DataFrame:
    """The labels whose failures per day changed most between the earlier and the later period."""
    days, recent = fleet.window.days, RECENT_WEEKS * WEEK
    is_recent = c("kind") == "recent"
    # The long run compares whole years where it can, so that both periods have the same seasons.
    span = max(days // 2 // 364, 1) * 364 if days >= 728 else days - 364
    late_from = pl.when(is_recent).then(days - recent).otherwise(days - span)
    early_from = (
        pl.when(is_recent)
        .then(max(days - recent - EARLIER_WEEKS * WEEK, 0))
        .otherwise(days - span - max(span, 364))
    )
    early_to = pl.when(is_recent).then(late_from).otherwise(early_from + span)
    weight = (c("day") >= late_from) / (days - late_from) - c("day").is_between(
        early_from, early_to, closed="left"
    ) / (early_to - early_from)
    names = {"system": pl.lit(SYSTEM), "substation": c("substation"), "feeder": c("feeder")}
    rows = pl.concat(
        failures.select("feeder", "day", label=label, subject=name).join(
            found.filter(level=level), on="subject"
        )
        for level, name in names.items()
    )
    # Count at most one failure per feeder, day and label, so that a single storm cannot dominate.
    changes = (
        rows.unique([*KEY, "feeder", "day", "label"])
        .group_by(*KEY, "label")
        .agg(change=(weight * pl.when(c("verdict") == "improving").then(-1).otherwise(1)).sum().round(9))
        .filter(
            c("change") >= DRIVING_SHARE * c("change").clip(lower_bound=0).sum().over(KEY), c("change") > 0
        )
    )
    return (
        changes.drop_nulls()
        .sort("change", "label", descending=[True, False])
        .group_by(KEY)
        .agg(c("label").str.join(", "))
    )


def with_words(
    findings: pl.DataFrame, failures: pl.DataFrame, fleet: Fleet, event_days: IntArray
) -> pl.DataFrame:
    """Adds a sentence to each trend finding, and the causes and components that drive a rise or a fall.

    `failures` has feeder, substation, day, cause_category and component. It needs to cover only the subjects that are
    deteriorating or improving. Failures on `event_days` are ignored.
    """
    found = findings.filter(c("verdict").is_in(["deteriorating", "improving"])).select(*KEY, "verdict")
    failures = failures.filter(~c("day").is_in(event_days.tolist())).cast({pl.Categorical: pl.String})
    for label, name in (("cause_category", "driving_causes"), ("component", "driving_components")):
        drivers = _drivers(found, failures, fleet, label).rename({"label": name})
        findings = findings.join(drivers, on=KEY, how="left", maintain_order="left")
    return findings.with_columns(
        finding=pl.Series(list(map(_sentence, findings.to_dicts())), dtype=pl.String)
    )
