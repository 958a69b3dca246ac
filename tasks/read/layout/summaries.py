"""Rows that are not one outage each: totals, readings at a fixed interval, or copies of one outage."""

import re

import polars as pl

from schemas.questions import Choice
from tasks.read.layout.model import Layout
from tasks.read.layout.outage_groups import uncounted
from tasks.read.layout.profile import Profile
from tasks.read.layout.time_candidates import DAY, Candidate

TALLY = (
    r"(?i)\b(?:nos?|number|count|frequency)\.? of (?:outage|interruption|trip|fault|breakdown)"
    r"|^(?:total )?(?:outage|interruption|trip|tripping|fault|breakdown)(?:s|s? count| frequency)$"
)
FEWEST_GAPS, LEAST_REGULAR = 20, 0.8
FEWEST_EVENTS = 5
NEAR_MINUTES, LEAST_COPIED = 5, 0.1
INTERVALS = {1.0: "day", 7.0: "week", 30.0: "month"}


def _ask(layout: Layout, text: str) -> None:
    layout.ask(
        "rows",
        f"{text} Export one row for each outage.",
        Choice.confirmation("rows", "each row is one outage"),
    )


def doubt_one_outage_a_row(layout: Layout, profiles: list[Profile]) -> None:
    """A row may add up a day's outages, or list them in a way that is not understood. They would count as one."""
    starts = [profiles[position] for position in layout.columns["started_at"]]
    used = layout.used - set(layout.columns.get("outage_type", []))
    for column in profiles:
        if column.position in used:
            continue
        is_tally = (
            [each.shape for each in starts] == ["date"]
            and re.search(TALLY, column.heading)
            and column.is_count
            and (column.numbers > 1).any()
        )
        is_second = column.shape == starts[-1].shape and (
            column.shape == "range"
            or ("start" in column.ideas and uncounted(column.heading) == uncounted(starts[-1].heading))
        )
        if is_tally or (is_second and column.values.ne_missing(starts[-1].values).any()):
            _ask(
                layout,
                f"{column.described} suggests that a row holds several outages, but each row counts as one. "
                "Failure counts may be too low.",
            )


def doubt_regular_rows(layout: Layout, profiles: list[Profile], start: Candidate) -> None:
    """Outages do not come like clockwork. Load shedding does, but then each row has its own length."""
    has_length = {"restored_at", "duration_minutes"} & set(layout.columns)
    if has_length and start.has_clock:
        return
    names = {str(each): profiles[each].cells for each in layout.columns.get("feeder", [])}
    rows = pl.DataFrame({"minute": start.instants, "all": 0, **names}).drop_nans("minute").unique()
    gaps = rows.sort("minute").select(pl.col("minute").diff().over("all", *names)).to_series().drop_nulls()
    gaps = gaps.set(gaps.is_between(28 * DAY, 31 * DAY), 30 * DAY)
    usual = gaps.quantile(0.5) or 0
    if len(gaps) >= FEWEST_GAPS and (gaps == usual).sum() >= LEAST_REGULAR * len(gaps):
        every = INTERVALS.get(usual / DAY, f"{usual:g} minutes")
        _ask(
            layout,
            f"Each feeder has a row every {every}, so the rows may be totals or readings. Each counts as an outage.",
        )


def doubt_near_copies(layout: Layout, profiles: list[Profile], start: Candidate, end: Candidate) -> None:
    """An export that joins two records, such as SCADA's and the operator's, has each outage twice, minutes apart."""
    if layout.is_guess or "outage_id" in layout.columns:
        return
    alike = [
        position
        for name in ("feeder", "customers_interrupted", "load_point", "asset_id")
        for position in layout.columns.get(name, [])
    ]
    rows = pl.DataFrame(
        {"start": start.instants, "length": start.minutes_until(end), "all": 0}
        | {str(position): profiles[position].values for position in alike}
    ).filter(pl.col("length").fill_nan(0) > 2 * NEAR_MINUTES)
    is_copy = pl.col("start").diff().is_between(0, NEAR_MINUTES, closed="right") & (
        (pl.col("start") + pl.col("length")).diff().abs() <= NEAR_MINUTES
    )
    copies = rows.sort("start").select(is_copy.over("all", *map(str, alike)).sum()).item()
    if copies >= max(LEAST_COPIED * rows.height, FEWEST_EVENTS):
        _ask(
            layout,
            f"{copies:,} of the first {len(start.days):,} rows begin and end within {NEAR_MINUTES} minutes of another "
            "on their feeder, and may be copies. Each counts as an outage.",
        )
