"""When a log was being kept: where its record begins, and the stretches that are missing from it."""

import numpy as np
from scipy import special

from feederlife.core.groups import BoolArray, IntArray

# A silence is taken for a lost export when luck would give one anywhere in the log less often than this.
BY_LUCK = 1e-3
SHORTEST_GAP_DAYS = 7
# A silence is judged by the pace of this many days with outages on each side, since seasons differ.
NEIGHBOURS = 20
# At most this share of the days with failures can be carried-over or mistyped rows.
MOST_STRAYS = 0.1
FEWEST_DAYS = 10


def first_regular_day(days: IntArray) -> int:
    """The first of these distinct, ascending days, after any few that lie far too sparsely before the rest."""
    first, least = 0, BY_LUCK / 10
    for strays in range(1, int(MOST_STRAYS * len(days)) + 1 if len(days) > FEWEST_DAYS else 0):
        following = days[strays : strays + NEIGHBOURS + 1]
        lead, span = days[strays] - days[0], following[-1] - following[0]
        # The chance that so few of these days fall in the lead, if all were spread evenly over both spans.
        chance = special.betainc(len(following) - 1, strays, span / (lead + span))
        if chance < least and lead / strays > 10 * span / (len(following) - 1):
            first, least = strays, chance
    return int(days[first])


def silent_days(is_busy: BoolArray, shortest: int = SHORTEST_GAP_DAYS) -> BoolArray:
    """The days of each silence that is too long to be luck. `is_busy` marks the days with any outage."""
    busy, silent = np.flatnonzero(is_busy), np.zeros(len(is_busy), dtype=bool)
    edges = np.concatenate([[-1], busy, [len(is_busy)]])
    lengths = np.diff(edges) - 1
    for place in np.flatnonzero(lengths >= shortest) if len(busy) >= FEWEST_DAYS else ():
        # The other silences nearby show what is usual. The longest of them may be another lost export.
        sides = (
            lengths[max(place - NEIGHBOURS, 1) : place],
            lengths[place + 1 : min(place + 1 + NEIGHBOURS, len(busy))],
        )
        usual = [np.sort(side)[:-1] for side in sides if len(side) >= FEWEST_DAYS / 2]
        # The chance of so long a run, with the share of quiet days unknown but for what that side shows.
        chances = [
            np.exp(
                special.betaln(side.sum() + lengths[place] + 0.5, len(side))
                - special.betaln(side.sum() + 0.5, len(side))
            )
            for side in usual
        ]
        if chances and max(chances) * len(busy) < BY_LUCK:
            silent[edges[place] + 1 : edges[place + 1]] = True
    return silent


def runs_of(marked: BoolArray) -> list[tuple[int, int]]:
    """The first and last position of each run of marked ones."""
    changes = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    return list(zip(changes[::2].tolist(), (changes[1::2] - 1).tolist()))
