"""Notices a 12-hour clock with no AM or PM, on which an outage from 9:00 to 4:00 would seem to last 19 hours."""

import numpy as np

from schemas.questions import Choice
from tasks.read.layout.model import Layout
from tasks.read.layout.profile import Profile
from tasks.read.layout.time_candidates import Candidate

FEWEST_BACKWARD_ROWS = 3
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
