"""Notices a 12-hour clock with no AM or PM, on which an outage from 9:00 to 4:00 would seem to last 19 hours."""

import numpy as np

from schemas.questions import Choice
from tasks.read.layout.model import Layout
from tasks.read.layout.profile import Profile
from tasks.read.layout.time_candidates import DAY, Candidate

FEWEST_BACKWARD_ROWS = 3
FEWEST_SLIPS = 4
# Most outages are this short, so one with a slip seems to last from 12 hours to this much more.
SHORT_MINUTES = 4 * 60
HALF_OF_DAY = r"(?:^|[\d ])[ap]\.? ?m\b"


def find_twelve_hour_clock(layout: Layout, profiles: list[Profile], start: Candidate, end: Candidate) -> None:
    both, backward = np.concatenate([start.minutes, end.minutes]), int((end.minutes < start.minutes).sum())
    columns = [
        profiles[position] for name in ("started_at", "restored_at") for position in layout.columns[name]
    ]
    if (
        backward < FEWEST_BACKWARD_ROWS
        or ((both < 60) | (both >= 13 * 60)).any()
        or any(column.share_matching(HALF_OF_DAY) for column in columns)
    ):
        return
    layout.clock_hours = 12
    layout.ask(
        "clock_hours",
        f"No time is after 12:59, and {backward:,} ends are earlier in the day than their starts. The clock is taken "
        "to have 12 hours, so that 9:00 to 4:00 is seven hours. Starts may be half a day early.",
        Choice("clock_hours", 12),
        Choice("clock_hours", 24),
    )


def doubt_half_day_slips(layout: Layout, start: Candidate, end: Candidate) -> None:
    """On any clock, some clerks write 3:40 for 15:40. Long outages are rarer than shorter ones, but these are not."""
    # Many true outages are left overnight, and end in the morning.
    ends_at_night = np.isnan(end.days) & (end.minutes < start.minutes) & (end.minutes < 6 * 60)
    beyond = start.minutes_until(end)[ends_at_night & (end.minutes > 0)] - DAY / 2
    longer, shorter = (int(((side > 0) & (side < SHORT_MINUTES)).sum()) for side in (beyond, -beyond))
    if longer >= FEWEST_SLIPS + 2 * shorter:
        layout.ask(
            "clock_hours",
            f"{longer:,} of the first {len(end.minutes):,} rows start by day and end in the small hours, so they last "
            "over 12 hours. Their ends may be in the afternoon, as when 3:40 is written for 15:40.",
            Choice("clock_hours", 12, "no outage that passes midnight lasts over 12 hours"),
            Choice("clock_hours", 24, "they are right"),
        )
