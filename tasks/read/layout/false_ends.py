"""Ends and durations that are well formed but untrue: a date copied from the start, or a stand-in for no value."""

import numpy as np
import polars as pl

from tasks.read.layout.model import Layout
from tasks.read.layout.profile import Profile
from tasks.read.layout.stand_ins import FEWEST_ROWS, ask_about_stand_in
from tasks.read.layout.time_candidates import DAY, Candidate
from tasks.read.values.outage_times import LONGEST, MINUTE

# By chance, one end in 24 at most falls on midnight.
SHARE_AT_MIDNIGHT = 0.1
SHARE_AT_ONE_INSTANT = 0.02
# Outages with a stand-in for their end seem this many times as long as the others.
TIMES_AS_LONG = 2


def find_copied_date(layout: Layout, start: Candidate, end: Candidate) -> None:
    """Where no end has a later date than its start, those with an earlier time came after midnight."""
    lengths = start.minutes_until(end)
    overnight = lengths[(lengths < 0) & (end.days == start.days)] + DAY
    if len(overnight) >= FEWEST_ROWS and np.median(overnight) < DAY / 2 and not (end.days > start.days).any():
        layout.copies_date_to_end = True
        layout.notes.append("the end's date is always the start's, so an earlier time is put on the next day")


def doubt_usual_end(layout: Layout, start: Candidate, end: Candidate) -> None:
    """A blank time is often saved as 00:00, and an open outage is given the time of the export."""
    lengths = start.minutes_until(end)
    is_known = np.isfinite(lengths) & np.isfinite(end.minutes)
    if is_known.sum() < 2 * FEWEST_ROWS or end.columns[-1].position in layout.ranges:
        return
    if np.isnan(end.days).all():
        is_suspect, share = is_known & np.isin(end.minutes // 1, (0, DAY - 1)), SHARE_AT_MIDNIGHT
    else:
        # One switching can end many outages, but not those of many days.
        is_far = is_known & (np.abs(lengths) > 7 * DAY) & (np.abs(lengths) <= LONGEST / MINUTE)
        usual = pl.Series(end.instants[is_far]).mode().sort().head(1)
        is_suspect, share = is_far & np.isin(end.instants, usual), SHARE_AT_ONE_INSTANT
    others = lengths[is_known & ~is_suspect]
    if (
        is_suspect.sum() >= max(FEWEST_ROWS, share * is_known.sum())
        and len(others)
        and abs(np.median(lengths[is_suspect])) > TIMES_AS_LONG * np.median(others)
    ):
        text = ", far from their starts. It may stand for an end that is not known."
        ask_about_stand_in(layout, end.columns[-1], pl.Series(is_suspect), text)


def doubt_zero_beside_no_end(layout: Layout, profiles: list[Profile]) -> None:
    """A formula often gives 0 until the end is filled in."""
    ends, durations = (layout.columns.get(name, []) for name in ("restored_at", "duration_minutes"))
    if not ends or len(durations) != 1 or layout.momentary:
        return
    column, is_open = profiles[durations[0]], profiles[ends[-1]].values.is_null()
    is_zero = column.values.str.contains(r"^[0:.,]+$").fill_null(False)
    is_suspect = is_open & is_zero
    if is_suspect.sum() >= FEWEST_ROWS and not is_open.all():
        text = (
            ", and no end. They count as momentary, and so as no failures, but their length may not be known."
        )
        ask_about_stand_in(layout, column, is_suspect, text)
