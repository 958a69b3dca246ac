"""Checks whether each row of a log is one outage.

A fix that needs neighbouring rows, or that has only weak evidence, is offered in a question and is not applied.
"""

import re

import numpy as np
import polars as pl

from schemas.inputs import INPUTS
from schemas.questions import Choice
from schemas.units import UNITS
from tasks.layout.conventions import DURATION
from tasks.layout.draft import Draft
from tasks.layout.profile import Profile
from tasks.layout.row_classes import share_of_faults
from tasks.layout.time_candidates import DAY, Candidate
from tasks.read import vocabulary as known
from tasks.read.heading_units import unit_in
from tasks.read.headings import words
from tasks.read.phrases import has_phrase, whole_cells
from tasks.read.switching import is_closing
from tasks.read.values.cells import DITTO, is_unwritten

# Rows with one of these statuses are always set aside, in addition to the cancellations that the first file has.
USUAL_CANCELLATIONS = ["cancelled", "canceled", "withdrawn", "rejected", "void", "deleted", "duplicate"]
# A status column describes the outage itself only if its heading has no ideas (see words.py) other than these.
OWN_STATUS = {"status", "event", "permit", "work", "subset", "actual"}
ZONE_HEADING = re.compile(
    r"(?:outage|event|local)?(?:timezone|tz|(?:utc|gmt)offset|fusohorario|zonahoraria|fuseauhoraire)"
    r"(?:name|id|code|offset)?"
)
# Patterns for a heading that states its `duration_form`.
NAMED_FORMS = {
    "d:h:m": r"\bd(?:d|ays?)?:h[a-z]*:m[a-z]*(?![a-z:])",
    "m:s": r"(?<![a-z:])m(?:m|ins?)?:s(?:s|ecs?)?\b",
}
# A column may need `fill_down` if at least this share of its cells are blank.
LEAST_BLANK = 0.2
# It must also have at least this many blank cells.
FEWEST_BLANKS = 3
# A log needs at least this many pairs of an opening and a closing to look like a list of breaker operations.
FEWEST_PAIRS = 3
# A log needs at least this many rows that follow the feeder's previous row by one day to look like daily totals.
FEWEST_DAYS = 10
# The share of rows that must fit a pattern, such as openings and closings that alternate on each feeder. Tickets are
# also "open" or "closed", but those do not alternate.
LEAST_IN_TURN = 0.9


def _ask_whether_they_happened(draft: Draft, column: Profile, values: list[str]) -> None:
    rules = draft.found.get("set_aside", {})
    draft.ask(
        "set_aside",
        f'Rows whose "{column.heading}" is {"; ".join(values[:4])} count as outages. Did they happen?',
        Choice("set_aside", rules | {column.heading: values}, "they did not")
        if rules
        else Choice(column.heading, values, "they did not", "set_aside"),
        Choice.confirmation("set_aside", "they did"),
    )


def find_cancellations(draft: Draft) -> None:
    """Sets aside the rows whose own status or flag says that they were cancelled.

    If such words appear in any other column, the user is asked.
    """
    doubts = []
    called_off = [*known.CALLED_OFF, *whole_cells([*known.DID_NOT_HAPPEN, *known.NO_OUTAGE])]
    for column in (each for each in draft.profiles if each.shape in ("text", "empty") or each.is_flag):
        is_free, heading = column.position not in draft.used, pl.Series([column.heading])
        if is_free and column.is_flag and has_phrase(heading, known.DID_NOT_HAPPEN).item():
            draft.put(
                "set_aside",
                column.heading,
                ["yes", "y", "true", "1", *column.written(has_phrase(column.cells, known.YES))],
            )
        elif is_free and "status" in column.ideas and column.ideas <= OWN_STATUS:
            seen = column.written(has_phrase(column.cells, known.DID_NOT_HAPPEN))
            draft.put(
                "set_aside",
                column.heading,
                list(dict.fromkeys([*map(str.lower, seen), *USUAL_CANCELLATIONS])),
            )
        elif is_free and column.is_flag and has_phrase(heading, ["exclude", "excluded", "invalid"]).item():
            doubts.append((column, column.written(has_phrase(column.cells, known.YES))))
        elif (marks := has_phrase(column.cells, called_off)).any() and share_of_faults(draft, marks) <= 0.5:
            doubts.append((column, column.written(marks)))
    steps = [each for each in draft.free if {"step", "stage"} & set(words(each.heading))]
    for column in (*draft.profiles_of("feeder")[-1:], *steps):
        has_start = draft.profiles_of("started_at")[-1].values.is_not_null()
        doubts.append(
            (column, column.written(has_phrase(column.cells, whole_cells(known.TOTALS)) & has_start))
        )
    for column, values in doubts:
        if values:
            _ask_whether_they_happened(draft, column, values)


def doubt_totals(draft: Draft, start: Candidate) -> None:
    """Asks whether rows are totals: if a column counts outages, or if feeders have a row every day with no times."""
    feeders = next((each.values for each in draft.profiles_of("feeder")), None)
    steps = (
        pl.DataFrame({"day": start.days})
        .select(pl.col("day").diff().over(pl.lit(feeders)).drop_nulls())
        .to_series()
    )
    if not start.has_clock and (steps.abs() == 1).sum() >= max(LEAST_IN_TURN * len(steps), FEWEST_DAYS):
        text = (
            "There is a row for nearly every day, with no time, so the rows may be daily totals. Each counts "
            "as one outage."
        )
        draft.ask("rows", text, Choice.confirmation("rows", "each row is one outage"))
    for column in draft.free:
        counts_them = "count" in column.ideas and column.ideas - {"count", "total"} in ({"event"}, {"start"})
        if counts_them and (column.numbers > 1).any():
            draft.ask(
                "rows",
                f"{column.described} suggests that a row may hold several outages, but each counts as one. "
                "Export a row for each outage.",
                Choice.confirmation("rows", "each row is one outage"),
            )


def doubt_blanks(draft: Draft) -> None:
    """Asks about `fill_down` if a date or a name seems to be written once, with blanks in the rows below it."""
    kind = INPUTS[draft.options.kind]
    *dates, key = draft.profiles_of(kind.required[-1])

    def is_written_once(column: Profile) -> bool:
        cells = column.cells.filter(key.values.is_not_null())
        is_blank = is_unwritten(cells) | cells.str.contains(DITTO).fill_null(False)
        written = cells.filter(~is_blank)
        is_often = is_blank.sum() >= max(LEAST_BLANK * len(cells), FEWEST_BLANKS)
        return is_often and not is_blank[0] and written.n_unique() >= 0.9 * len(written)

    if headings := [
        each.heading for each in (*dates, *draft.profiles_of(kind.required[0])) if is_written_once(each)
    ]:
        draft.ask(
            "fill_down",
            f'Under "{" and ".join(headings)}", each value is written once and followed by blanks. The rows '
            "with a blank are rejected.",
            Choice("fill_down", headings, "a blank repeats the row above"),
            Choice("fill_down", [], "a blank is unknown"),
        )


def doubt_switching_list(draft: Draft) -> None:
    """Asks whether the log is a SCADA list, in which one row opens a breaker and a later row closes it.

    The list may have the oldest or the newest row first.
    """
    feeders = pl.concat_str(
        pl.lit(""), *(each.cells for each in draft.profiles_of("feeder")), ignore_nulls=True
    )
    closes = pl.col("closes")
    for column in (each for each in draft.profiles if each.names and each.shape == "text"):
        events = pl.select(closes=is_closing(column.cells), feeder=feeders).drop_nulls()
        before, after = (closes.shift(step).over("feeder") for step in (1, -1))
        in_turn = events.select(
            ((~before | ~after).fill_null(False) & ~before.fill_null(False)).filter(closes)
        ).to_series()
        if in_turn.sum() >= max(LEAST_IN_TURN * len(in_turn), FEWEST_PAIRS):
            draft.ask(
                "switching_column",
                f'"{column.heading}" seems to list breaker openings and closings, but every row counts as an outage.',
                Choice(
                    "switching_column", column.heading, "an opening lasts until the feeder's next closing"
                ),
                Choice("switching_column", "", "every row is an outage"),
            )


def doubt_twelve_hours(draft: Draft, start: Candidate, end: Candidate) -> None:
    minutes = np.concatenate([start.minutes, end.minutes])
    minutes = minutes[np.isfinite(minutes)]
    has_half = any(each.share_matching(r"[ap]\.? ?m\b") for each in draft.profiles_of("started_at"))
    is_morning = len(minutes) >= 2 * FEWEST_PAIRS and minutes.min() >= 60 and minutes.max() < DAY / 2 + 60
    if is_morning and not has_half and ((end.minutes < start.minutes) & ~(end.days > start.days)).any():
        draft.ask(
            "clock_hours",
            "No time is after 12:59, and some ends are earlier than their starts. The times are read on a "
            "24-hour clock.",
            Choice("clock_hours", 12, "the log uses a 12-hour clock without AM or PM"),
            Choice("clock_hours", 24),
        )


def find_zones(draft: Draft) -> None:
    """Finds the time zone from a column of zones, or from a heading such as "Start (UTC+1)".

    A heading with "GMT/BST" means local time, and not UTC.
    """
    for column in draft.profiles:
        said = words(column.heading)
        if ZONE_HEADING.fullmatch("".join(said)):
            draft.found["zone_column"] = column.heading
        elif stated := re.search(
            r"(?:utc|gmt) ?([+−-]) ?(\d|1[0-3]|0\d):?([0-5]\d)?(?!\d)", column.heading.lower()
        ):
            hours = int(stated[2]) + int(stated[3] or 0) / 60
            draft.put("utc_offsets", column.heading, hours if stated[1] == "+" else -hours)
        elif "utc" in column.ideas or {"gmt", "bst"} & set(said) == {"gmt"}:
            draft.put("utc_offsets", column.heading, 0)


def find_duration_form(draft: Draft) -> None:
    """Decides how durations with colons are read.

    Even under the heading "minutes", 0:45 usually means 0 hours 45 minutes. But if most values are like 45:10, they are
    read as minutes and seconds, because otherwise most outages would last for days.
    """
    for column in draft.profiles_of("duration_minutes")[:1]:
        named = [form for form, name in NAMED_FORMS.items() if re.search(name, column.heading.lower())]
        is_long = column.share_matching(r"^(?:2[4-9]|[3-9]\d|\d{3,}):\d\d$") > 0.5
        if not named and is_long and UNITS["minutes"].get(unit_in(column.heading, DURATION) or "") == 1:
            named = ["m:s"]
            text = f"{column.described} is read as minutes and seconds, so that 90:00 is 90 minutes."
            draft.ask("duration_form", text, Choice("duration_form", "m:s"), Choice("duration_form", "h:m:s"))
        draft.found["duration_form"] = next(iter(named), "h:m:s")
