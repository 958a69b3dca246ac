"""Re-examines each finding: whether a fall in a neighbour's failures explains it, and whether it has since ended."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import special

from feederlife.core.groups import FloatArray
from feederlife.findings.comparisons import EARLIER_WEEKS, RECENT_WEEKS, YEAR_WEEKS

# Neighbours explain a rise if their failures together fell by at least this share of it, at about the same time.
EXPLAINED = 0.6
# The largest number of neighbours that may explain one rise.
MOST_NEIGHBOURS = 3
# A neighbour at the same substation must have a correlation below this with the rising subject's failures over time.
OPPOSED = -0.3
# The correlation must be below this if the rising subject's substation is unknown.
MIRRORED = -0.8
# The correlation must be below this if the other subject is not at the rising subject's substation.
MIRRORED_ELSEWHERE = -0.92
# A change has ended if two conditions hold. First, the latest rate is back within this factor of the earlier mean.
BACK_WITHIN = 1.1
# Second, the latest rate has turned back from that of the year before by more than this many standard errors.
TURNED = 2.3


@dataclass(frozen=True, eq=False)
class Courses:
    """The weekly failures of one level's subjects, with shape (subject, week).

    `place` is the number of each subject's substation, or -1 if that is unknown.
    """

    counts: FloatArray
    # The share of each week that counts: 0 where the subject was not seen, and less than 1 in a week with an event.
    seen: FloatArray
    place: np.ndarray
    # The network's failures in each week as a multiple of the usual, without the subjects that have a finding. None if
    # the remaining subjects have too few failures.
    pace: FloatArray | None

    def _blocks(self, weekly: FloatArray, size: int) -> FloatArray:
        return np.add.reduceat(weekly[..., ::-1], np.arange(0, weekly.shape[-1], size), axis=-1)

    def has_ended(self, subject: int, sign: int) -> bool:
        counts = self.counts[subject]
        pace = self.seen[subject] * (1.0 if self.pace is None else self.pace)
        # A half year can be judged only if the other subjects show the seasonal pattern.
        for weeks in (YEAR_WEEKS,) if self.pace is None else (YEAR_WEEKS, YEAR_WEEKS // 2):
            spans = slice(-weeks, None), slice(-weeks - YEAR_WEEKS, -weeks), slice(None, -weeks)
            (late, before, early), (late_time, before_time, early_time) = (
                [each[span].sum() for span in spans] for each in (counts, pace)
            )
            share = late_time / (late_time + before_time)
            z = (late - share * (late + before)) / np.sqrt((late + before) * share * (1 - share))
            if sign * z < -TURNED and sign * np.log(late / late_time / (early / early_time)) < np.log(
                BACK_WITHIN
            ):
                return True
        return False

    def transfers(self, risers: np.ndarray, kind: str) -> dict[int, list[int]]:
        """Maps each rising subject to the subjects whose falling failures explain the rise, if there are any.

        A fall can be shared among several rises, but explains no more than its own size in total.
        """
        is_recent = kind == "recent"
        weeks = slice(-EARLIER_WEEKS - RECENT_WEEKS if is_recent else None, None)
        counts, logged = self.counts[:, weeks], self.seen[:, weeks].max(axis=0)
        pace = logged * (1.0 if self.pace is None else self.pace[weeks])
        pace, time = pace / pace.sum(), np.arange(len(pace), dtype=float)
        contrast = (time >= len(time) - RECENT_WEEKS).astype(float) if is_recent else time
        contrast -= pace @ contrast
        totals, change = counts.sum(axis=1), counts @ contrast
        z = np.nan_to_num(change / np.sqrt(totals * (pace @ contrast**2)))
        fallers = np.flatnonzero(z < special.ndtri(0.01))
        pairs, size = [], RECENT_WEEKS if is_recent else YEAR_WEEKS // 2

        def shape(subjects: np.ndarray) -> FloatArray:
            excess = self._blocks(counts[subjects] - totals[subjects, None] * pace, size)
            return excess / np.linalg.norm(excess, axis=1, keepdims=True)

        for riser, likeness in zip(risers, shape(risers) @ shape(fallers).T):
            is_near = (self.place == self.place[riser]) & (self.place >= 0)
            # Among many subjects, one will have fallen by chance, so divide the significance level by the number
            # searched.
            searched = np.where(is_near[fallers], is_near.sum(), len(counts))
            is_real = z[fallers] < special.ndtri(0.01 / searched)
            limit = MIRRORED if self.place[riser] < 0 else MIRRORED_ELSEWHERE
            is_alike = (likeness < limit) & (-EXPLAINED * change[fallers] < change[riser])
            is_opposed = is_near[fallers] & (likeness < OPPOSED) | is_alike
            # A fall is assigned first to a rise at its own substation, and then to the rise that it mirrors most
            # closely.
            claim = likeness - 2 * is_near[fallers]
            pairs += [(claim[at], riser, fallers[at]) for at in np.flatnonzero(is_real & is_opposed)]
        left, found = -change, {}
        for riser in dict.fromkeys(each for _, each, _ in sorted(pairs)):
            neighbours = [faller for _, each, faller in sorted(pairs) if each == riser and left[faller] > 0][
                :MOST_NEIGHBOURS
            ]
            needed, falls = EXPLAINED * change[riser], np.cumsum(left[neighbours])
            if neighbours and 0 < needed <= falls[-1]:
                found[riser] = neighbours[: np.searchsorted(falls, needed) + 1]
                left[found[riser]] = np.maximum(falls[: len(found[riser])] - change[riser], 0)
        return found


def with_second_look(rows: pl.DataFrame, courses: Courses, kind: str) -> pl.DataFrame:
    """Revises the verdicts in `rows`, the trend findings of one level (such as feeders) and one `kind`.

    A verdict becomes "transfer" if failures seem only to have moved between neighbours, whom the new column
    `transfer_with` names. A long-run rise or fall that has since stopped becomes "ended".
    """
    verdicts, names = rows["verdict"].to_list(), rows["subject"]
    partners: dict[int, list[int]] = {}
    for riser, neighbours in courses.transfers(
        np.flatnonzero(rows["verdict"].eq_missing("deteriorating")), kind
    ).items():
        partners[riser] = neighbours
        for each in (each for each in neighbours if verdicts[each] == "improving"):
            partners.setdefault(each, []).append(riser)
    for subject, verdict in enumerate(verdicts):
        if subject in partners:
            verdicts[subject] = "transfer"
        elif kind == "long_run" and verdict in ("deteriorating", "improving"):
            verdicts[subject] = (
                "ended" if courses.has_ended(subject, 1 if verdict == "deteriorating" else -1) else verdict
            )
    named = [
        ", ".join(names.gather(partners[subject])) if subject in partners else None
        for subject in range(rows.height)
    ]
    return rows.with_columns(
        verdict=pl.Series(verdicts, dtype=pl.String), transfer_with=pl.Series(named, dtype=pl.String)
    )
