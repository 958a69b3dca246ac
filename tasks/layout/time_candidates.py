"""Finds the columns that could hold an outage's start or its end, and scores each by itself."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tasks.layout.conventions import time_form_of
from tasks.layout.draft import Draft
from tasks.layout.profile import TIME_SHAPES, Profile
from tasks.layout.split_times import split_dates
from tasks.layout.words import UNKNOWN, ideas
from tasks.read.headings import words
from tasks.read.values.dates import find_date
from tasks.read.values.ranges import half_of_range, several_dates
from tasks.read.values.timestamps import TimeRules, read_timestamps

Values = NDArray[np.float64]
START = "started_at"
END = "restored_at"
# The minutes in a day.
DAY = 1440
TIME_WORDS = {"date", "time", "stamp", "hours"}
# Numbers and spans under such headings measure something, and are not times of day.
MEASURE_WORDS = {
    "duration",
    "customers",
    "load",
    "power",
    "count",
    "id",
    "total",
    "calendar",
    "measure",
    "energy",
    "minutes",
}
# The score that each role (see `role_of`) gives a column as the start. A role that is not listed cannot be the start.
AS_START = {"start": 3.0, "plain": 1.5, "unknown": 1.0, "notice": 0.5, "estimate": -0.6}
# The score that each role gives a column as the end. A role that is not listed cannot be the end.
AS_END = {"end": 3.0, "plain": -1.0, "unknown": 0.0}
ON_THE_HOUR = r"^\d\d?:00(?::00)?$"
# At most this many candidates are compared for the start, and this many for the end.
MOST_CANDIDATES = 8
# Under a heading with one of these words, a time may be that of the paperwork, and not when supply was lost or
# restored.
PAPERWORK = {"ticket", "record", "report", "job", "order", "repair"}
INDIRECT_WORDS = {
    "start": {*PAPERWORK, "work", "storm"},
    "end": {*PAPERWORK, "first", "partial", "test", "trial"},
}


def role_of(column: Profile) -> str:
    """Returns what a heading says about its time.

    The role is start, end, plain (as in "Date"), unknown, notice (when it was reported), estimate (of the start), or
    other (as in "Last updated").
    """
    has = column.ideas
    if "estimate" in has:
        return "estimate" if "start" in has and "end" not in has else "other"
    if has & {"record", "other_event", "calendar"}:
        return "other"
    if "end" in has:
        return "end"
    if "notice" in has:
        return "notice"
    if "start" in has:
        return "start"
    # "Time In" and "To" are ends, but "Outage On" and "Time in UTC" are not.
    if "weak_end" in has and not has & {"event", "utc", UNKNOWN}:
        return "end"
    if "weak_start" in has and not has - TIME_WORDS - {"weak_start"}:
        return "start"
    return "unknown" if UNKNOWN in has or not has else "plain"


def _are_named_alike(date: Profile, clock: Profile) -> bool:
    """Whether a date and a time share the same unknown word, as "Rückkehr Datum" and "Rückkehr Zeit" do."""
    own = [{word for word in words(each.heading) if not ideas(word) <= TIME_WORDS} for each in (date, clock)]
    return role_of(date) == "unknown" and own[0] == own[1]


def _time_shape(column: Profile) -> str | None:
    """Returns the kind of time that a column holds, or None.

    A number such as 830, 8.30 or 45376 counts as a time only if the heading says so.
    """
    if column.shape in ("timestamp", "date") or (
        column.shape in TIME_SHAPES and "duration" not in column.ideas
    ):
        return column.shape
    is_named = column.ideas & {"date", "time", "stamp", "start", "end"} and not column.ideas & MEASURE_WORDS
    if column.shape != "number" or not is_named or not column.numbers.count():
        return None
    numbers = column.numbers.drop_nulls().sort()
    is_packed_time = ((numbers < 240_000) & (numbers % 10_000 < 6000) & (numbers % 100 < 60)).all()
    if is_packed_time and column.is_count and numbers[-1] > 80_000:
        return "clock"
    if numbers[len(numbers) // 2] > 18_000:
        return "date" if column.is_count and numbers[len(numbers) // 2] < 1e8 else "timestamp"
    if column.ideas & TIME_WORDS == {"date"} and numbers[-1] <= 31:
        return None
    return "clock" if ((numbers <= 2400) & (numbers % 100 < 60)).sum() >= 0.95 * len(numbers) else None


@dataclass(frozen=True, eq=False)
class Candidate:
    """Columns that could be a start or an end. `days` are since 1970, and `minutes` are into the day."""

    columns: tuple[Profile, ...]
    role: str
    score: float
    days: Values
    minutes: Values
    # Each time's offset from UTC in minutes, or NaN if the cell gives none.
    offsets: Values

    @property
    def positions(self) -> list[int]:
        return [column.position for column in self.columns]

    @property
    def described(self) -> str:
        return " + ".join(column.described for column in self.columns)

    @property
    def instants(self) -> Values:
        return self.days * DAY + np.nan_to_num(self.minutes)

    @property
    def has_clock(self) -> bool:
        return bool((self.minutes > 0).any())

    @property
    def has_seconds(self) -> bool:
        return bool((self.minutes % 1 > 0).any())

    @property
    def is_indirect(self) -> bool:
        said = {word for column in self.columns for word in words(column.heading)}
        return bool(said & INDIRECT_WORDS.get(self.role, set()))

    def minutes_until(self, end: "Candidate") -> Values:
        """The minutes from this start to `end` in each row. An end with no date is on the start's day, or the next."""
        undated = (end.minutes - np.nan_to_num(self.minutes)) % DAY
        dated = end.instants - self.instants - np.nan_to_num(end.offsets - self.offsets)
        return np.where(np.isnan(end.days), undated, dated)

    def differs_from(self, other: "Candidate") -> bool:
        mine, theirs = (
            np.nan_to_num(each.days) * DAY + np.nan_to_num(each.minutes) for each in (self, other)
        )
        # The same times in another zone differ by one of at most two amounts, for summer and winter. They count as
        # equal.
        is_other_zone = (
            "utc" in self.columns[-1].ideas ^ other.columns[-1].ideas
            and len(set(np.round(mine - theirs))) <= 2
        )
        return not is_other_zone and float(np.mean(np.abs(mine - theirs) > 1)) > 0.05


@dataclass
class TimeCandidates:
    draft: Draft
    # The columns that matching by name alone would choose.
    by_name: dict[str, list[int]]
    timezone: str
    shapes: dict[Profile, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.profiles, self.settled = self.draft.profiles, self.draft.settled
        taken = {
            p for name, positions in self.draft.columns.items() if name not in (START, END) for p in positions
        }
        free = [each for each in self.profiles if each.position not in taken]
        has_date = any(each.shape in ("date", "timestamp") and role_of(each) != "other" for each in free)
        self._split_dates = [] if has_date else split_dates(free)
        taken |= {each.position for columns in self._split_dates for each in columns}
        self.shapes = {
            each: shape
            for each in self.profiles
            if each.position not in taken and (shape := _time_shape(each))
        }
        self.draft.ranges = {each.position for each, shape in self.shapes.items() if shape == "range"}
        dates = [
            find_date(text)
            for each in self.shapes
            for text in each.values.drop_nulls().unique(maintain_order=True).head(100)
        ]
        orders = Counter(
            order for dated in dates if dated for order in ("dmy", "mdy") if getattr(dated, order) is not None
        )
        self._order = "mdy" if orders["mdy"] > orders["dmy"] else "dmy"
        self._read: dict[tuple[object, ...], tuple[Values, Values, Values]] = {}

    def _values(self, columns: tuple[Profile, ...], name: str) -> tuple[Values, Values, Values]:
        has_range = any(column.position in self.draft.ranges for column in columns)
        key = (*columns, has_range and name)
        if key not in self._read:
            cells = [self._cells(column, name) for column in columns]
            form = self.draft.options.time_form or time_form_of(columns[-1].cells)[0]
            form = form if self.shapes.get(columns[-1], "clock") == "clock" else "h.mm"
            read = read_timestamps(cells, TimeRules(self.timezone, self._order, form, allows_slips=True))
            good = read.select(
                pl.when(~pl.col("is_bad")).then(pl.col("day", "micros", "offset")).cast(pl.Float64)
            )
            days, micros, offsets = (column.to_numpy() for column in good)
            self._read[key] = days, micros / 60e6, offsets / 60
        return self._read[key]

    def _cells(self, column: Profile, name: str) -> pl.Series:
        if column.position in self.draft.ranges:
            return half_of_range(column.cells, int(name == END))
        cells = column.cells.set(column.values.is_null(), None)
        if column.shape == "date" and cells.str.contains(r"\d\D+\d+\D+\d+\D+\d+\D+\d+\D+\d").any():
            return pl.Series([cell and several_dates(cell)[0] for cell in cells], dtype=pl.String)
        return cells

    def _groups(self, name: str) -> Iterator[tuple[Profile, ...]]:
        """Yields the sets of columns that could give the time `name`, which is started_at or restored_at.

        These are each column alone, each date that is split over columns, and each date with a time of day that could
        belong to it.
        """
        dates = [(each,) for each, shape in self.shapes.items() if shape == "date"] + self._split_dates
        clocks = [each for each, shape in self.shapes.items() if shape in ("clock", "range")]
        yield from ((each,) for each in self.shapes)
        yield from self._split_dates
        for date, clock in product(dates, clocks):
            # An end that has no date column of its own is tried as a time of day alone, and not paired with the start's
            # date.
            is_undated_end = (
                name == END and role_of(date[-1]) != "end" and not _are_named_alike(date[-1], clock)
            )
            is_other_side = (
                "end" in (role_of(date[-1]), role_of(clock)) if name == START else role_of(clock) == "start"
            )
            if not (is_undated_end or is_other_side):
                yield *date, clock

    def _from_day(self, columns: tuple[Profile, ...]) -> tuple[Profile, ...]:
        """Drops the year and month columns of a split date, so that the day's heading represents all three."""
        return columns[2:] if columns[:3] in self._split_dates else columns

    def _role(self, columns: tuple[Profile, ...], name: str) -> str:
        roles = [role_of(column) for column in self._from_day(columns)]
        own = "start" if name == START else "end"
        if barred := next((role for role in roles if role in ("estimate", "other", "notice")), None):
            return barred
        if columns[-1].position in self.draft.ranges:
            return own
        return own if own in roles else roles[-1]

    def _candidate(self, columns: tuple[Profile, ...], name: str, role: str, score: float) -> Candidate:
        days, minutes, offsets = self._values(columns, name)
        has = frozenset().union(*(column.ideas for column in columns))
        is_known = np.isfinite(days) | (np.isfinite(minutes) & (name == END))
        if len(columns) > 1:
            is_known &= np.isfinite(minutes)
        score += 2 * (float(is_known.mean()) - 1) if is_known.any() else -3 if name == END else -9
        score += 2.0 * bool((minutes > 0).any()) + 1.2 * ("actual" in has) - 1.2 * ("planned" in has)
        # A date that goes with the time of day has the same role, and is usually the column before it.
        date, *clocks = self._from_day(columns)
        if clocks:
            score += 0.2 * (clocks[0].position - date.position == 1) + 1.1 * (role_of(date) == role)
        # A column of plain numbers scores less, because it may hold something else, such as pole numbers.
        score -= 0.5 * (columns[-1].shape == "number")
        # A time that is the same in every row is probably when the report was made.
        if len(days) > 2 and all(column.distinct == 1 for column in columns) and role != "start":
            score -= 1.5
        candidate = Candidate(columns, role, score, days, minutes, offsets)
        return replace(candidate, score=score - 1.4 * candidate.is_indirect)

    def _belong_together(self, columns: tuple[Profile, ...], name: str) -> bool:
        """Whether these columns can form one time: a date with a time of day, or with a timestamp on the same day."""
        if any(column.position in self.draft.ranges for column in columns):
            return False
        if columns[-1].shape == "number" and "minutes" in columns[-1].ideas:
            # A column of minutes is part of a time of day only if it follows a column of hours. Otherwise it is a
            # duration.
            return len(columns) > 1 and (
                columns[-2].shape == "number" or columns[-2].share_matching(ON_THE_HOUR) == 1
            )
        if len(columns) != 2 or columns[1].shape not in ("timestamp", "date", "empty"):
            return True
        first, second = (self._values((column,), name)[0] for column in columns)
        return columns[0].shape == "date" and (first == second).sum() > 0.9 * np.isfinite(second).sum()

    def alone(self, column: Profile, name: str) -> Candidate:
        return self._candidate((column,), name, role_of(column), 0)

    def finest(self, chosen: Candidate, name: str) -> Candidate:
        """Returns another column that has the same times with seconds, if `chosen` has only minutes.

        Otherwise `chosen`.
        """
        roles = {chosen.role, "plain", "unknown"}
        free = [
            each
            for each in self.draft.free
            if self.shapes.get(each) == "timestamp" and role_of(each) in roles
        ]
        for column in () if chosen.has_seconds else free:
            other = self._candidate((column,), name, chosen.role, chosen.score)
            is_same = (np.abs(np.nan_to_num(other.minutes - chosen.minutes, nan=DAY)) < 1).sum()
            if other.has_seconds and is_same >= 0.95 * np.isfinite(chosen.minutes).sum() > 0:
                return other
        return chosen

    def find(self, name: str) -> list[Candidate]:
        if name in self.settled:
            columns = tuple(
                self.profiles[p] for p in self.draft.columns.get(name, []) if p < len(self.profiles)
            )
            return [self._candidate(columns, name, "given", 20)] if columns else []
        worth = AS_START if name == START else AS_END
        scores = {
            group: (role, worth[role])
            for group in self._groups(name)
            if (role := self._role(group, name)) in worth
        }
        # Matching by name also recognises other arrangements, such as a date, an hour and a minute, or two columns both
        # called "Date".
        named = tuple(self.profiles[position] for position in self.by_name.get(name, []))
        is_piece = any(named[0] in columns for columns in self._split_dates if named)
        if named and not is_piece and self._belong_together(named, name):
            role = self._role(named, name)
            if role in worth:
                scores[named] = role, worth[role] + (1.3 if len(named) > 1 else 0.3)
        best = sorted(scores, key=lambda group: -scores[group][1] - len(group))[:MOST_CANDIDATES]
        return [self._candidate(group, name, *scores[group]) for group in best]
