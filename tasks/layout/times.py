"""Chooses an outage's start and end from the candidates, by how well each pair fits. It asks if two are close."""

import numpy as np

from schemas.questions import Choice
from tasks.layout.split_times import with_half_of_day
from tasks.layout.time_candidates import (
    AS_END,
    AS_START,
    DAY,
    END,
    START,
    TIME_WORDS,
    Candidate,
    TimeCandidates,
    Values,
    role_of,
)
from tasks.read.values.numbers import read_numbers

# If the best choice wins by less than this score, the user is asked.
CLOSE = 1.0
# The rows that are needed before asking about reversed times, or about a start with no time of day.
FEWEST_ROWS = 10
# A fallback column is offered if it could give a start to at least this share of the rows.
OFTEN_MISSING = 0.02


def _may_be_reversed(start: Candidate, end: Candidate) -> bool:
    """Whether the start and end may be swapped, because most outages would last over 12 hours.

    Swapped times cause no error, because an earlier end with no date is put on the next day.
    """
    lengths = start.minutes_until(end)[np.isnan(end.days)]
    known = lengths[np.isfinite(lengths)]
    return len(known) >= FEWEST_ROWS and float(np.mean(known > DAY / 2)) > 0.8


def _counts_from_midnight(start: Candidate, end: Candidate) -> bool:
    return not start.has_clock and (end.minutes > 0).sum() >= FEWEST_ROWS


class TimeChooser:
    def __init__(self, candidates: TimeCandidates) -> None:
        self.candidates, self.draft, self.profiles = candidates, candidates.draft, candidates.profiles
        self._durations = [
            numbers["bare"].fill_null(numbers["converted"]).to_numpy()
            for each in self.profiles
            if "duration" in each.ideas and "estimate" not in each.ideas
            for numbers in [read_numbers(each.cells, ".", "minutes")]
        ]

    def _agrees_with_a_duration(self, lengths: Values) -> bool:
        with np.errstate(all="ignore"):
            return any(
                (np.abs(stated * scale - lengths) <= 3 + 0.02 * lengths).sum()
                > 0.7 * np.isfinite(stated + lengths).sum()
                > 0
                for stated in self._durations
                for scale in (1, 60, 1 / 60, DAY)
            )

    def _may_end(self, start: Candidate, end: Candidate) -> bool:
        clock = end.columns[-1]
        if clock.position in self.draft.ranges:
            # A code such as 1101-1203 can look like a range of times. A true range also gives the start.
            return clock in start.columns or "given" in (start.role, end.role)
        # If the starts are written as times, a plain number under "Restored" is a count, and one under "hours" is a
        # duration.
        is_amount = clock.shape == "number" != start.columns[-1].shape and (
            "hours" in clock.ideas or not clock.ideas & TIME_WORDS
        )
        return clock not in start.columns and (end.role == "given" or not is_amount)

    def _fit(self, start: Candidate, end: Candidate | None) -> float:
        """Scores how well `end` fits `start`: it should come later, and agree with any stated duration."""
        if end is None:
            return 0.0
        if not self._may_end(start, end):
            return -20.0
        lengths = start.minutes_until(end)
        known = lengths[np.isfinite(lengths)]
        if not len(known):
            # No row has both. If the end's column is wholly empty, its heading still counts. Otherwise this start is a
            # poor choice.
            is_empty = not np.isfinite(end.days).any() and not np.isfinite(end.minutes).any()
            return end.score + 2.1 * (end.role == "end" and is_empty)
        is_named = end.role in ("end", "given")
        follows = float(np.mean((known >= 0) & ((known < 90 * DAY) | is_named)))
        if not is_named and (follows < 0.9 or not np.median(known) > 0):
            return -20.0
        # An end with no date always follows the start, because it can be on the next day. So check that most outages
        # last under 12 hours.
        is_too_long = bool(np.isnan(end.days).all()) and np.median(known) > DAY / 2
        # The penalty for ends before their starts grows with the number of rows, so that a few rows cannot outweigh a
        # clear heading.
        return (
            end.score
            + min(len(known), 8) * (follows - 1)
            - is_too_long
            + 3 * self._agrees_with_a_duration(lengths)
        )

    def _mapping(self, candidate: Candidate, start: Candidate | None = None) -> list[int]:
        """Returns the column positions to read a candidate from. If the candidate is an end, pass its `start` too."""
        columns = with_half_of_day(candidate.positions, self.profiles)
        # A time with a separate AM/PM column must be mapped after a date column. An end with no date uses the start's.
        lacks_date = len(columns) > len(candidate.positions) == 1
        return [*(start.positions[:-1] if start and lacks_date else []), *columns]

    def choose(self) -> tuple[Candidate | None, Candidate | None]:
        """Returns the start and the end."""
        starts, ends = self.candidates.find(START), self.candidates.find(END)
        pairs = sorted(
            (
                (start.score + self._fit(start, end), start, end)
                for start in starts
                if start.score > -3
                for end in (None, *ends)
            ),
            key=lambda pair: -pair[0],
        )
        if not pairs:
            return None, None
        best, start, end = pairs[0]
        rivals = [(each, other) for score, each, other in pairs[1:] if score > best - CLOSE]
        is_proved = end is not None and self._agrees_with_a_duration(start.minutes_until(end))
        self.draft.has_clock = start.has_clock
        if START not in self.candidates.settled:
            start = self.candidates.finest(start, START)
            self.draft.columns[START] = self._mapping(start)
            self.draft.is_guess |= start.role in ("unknown", "notice", "estimate")
            if not is_proved:
                self._doubt_start(
                    start, end, [each for each, _ in rivals if each.differs_from(start)], starts
                )
        if END not in self.candidates.settled:
            if end:
                end = self.candidates.finest(end, END)
                self.draft.columns[END] = self._mapping(end, start)
            if not is_proved:
                self._doubt_end(start, end, [other for each, other in rivals if each is start and other])
        return start, end

    def prefer_finer(self, start: Candidate, end: Candidate) -> None:
        """Prefers a stated duration to a less precise time.

        The duration replaces an end that is only a date, or an end without seconds when the start has them. If the
        start has no time of day, it is calculated back from the end.
        """
        duration = self.draft.first("duration_minutes")
        if (
            not duration
            or {START, END} & self.draft.settled
            or duration.filled < np.isfinite(end.instants).mean()
        ):
            return
        is_finer = start.has_seconds and not end.has_seconds and not duration.is_count
        if np.isfinite(end.instants).any() and (not end.has_clock or is_finer):
            del self.draft.columns[END]
        elif (
            end.has_clock
            and not start.has_clock
            and np.isfinite(start.minutes).any()
            and np.isfinite(end.days).any()
        ):
            self.draft.columns[START] = self.draft.columns[END]

    def prefer_own_dates(self, start: Candidate, end: Candidate | None) -> None:
        """Takes the dates from a separate date column, if the timestamps fall on far fewer days than that column has.

        A program that converts a time of day may have added the date of the conversion.
        """
        days, shapes = len(set(start.days[np.isfinite(start.days)])), self.candidates.shapes
        dates = [
            each
            for each in self.draft.free
            if shapes.get(each) == "date" and role_of(each) in ("plain", "start")
        ]
        if (
            len(start.columns) == 1
            and not self.draft.settled & {START, END}
            and dates
            and dates[0].distinct >= 5 * days > 0
        ):
            for name, chosen in ((START, start), (END, end)):
                self.draft.columns |= {name: [dates[0].position, *chosen.positions[-1:]]} if chosen else {}
            text = (
                f"The times under {start.described} fall on very few days, so their dates are taken from "
                f"{dates[0].described}."
            )
            self.draft.ask_column(START, text, self.draft.columns[START], start.positions)

    def offer_fallback(self, start: Candidate, end: Candidate | None) -> None:
        """Asks whether another column gives the start for rows that have none. Such rows are otherwise rejected."""
        is_missing = start.columns[-1].values.is_null().to_numpy()
        used = {*start.columns, *(end.columns if end else ())}
        others = [
            each
            for each, shape in self.candidates.shapes.items()
            if shape == "timestamp"
            and each not in used
            and role_of(each) in AS_START
            and np.mean(is_missing & each.values.is_not_null().to_numpy()) >= OFTEN_MISSING
        ]
        if others:
            self.draft.ask(
                "fallback_columns",
                f"Some rows are rejected because {start.described} is blank, but they have a value under "
                f"{others[0].described}.",
                Choice(START, "", "those rows are not outages", "fallback_columns"),
                *(
                    Choice(START, each.heading, "use this column as their start", "fallback_columns")
                    for each in others[:2]
                ),
            )

    def _doubt_start(
        self, start: Candidate, end: Candidate | None, rivals: list[Candidate], others: list[Candidate]
    ) -> None:
        used = {*start.columns, *(end.columns if end else ())}
        clocks = [
            each
            for each, shape in self.candidates.shapes.items()
            if shape in ("clock", "timestamp") and each not in used and role_of(each) in AS_START
        ]
        if rivals:
            text = f"The start could be {start.described} or {rivals[0].described}. The first is used."
        elif start.role == "estimate":
            text = f"{start.described} is used as the start, but it is only an estimate."
        elif start.role == "notice":
            text = f"{start.described} is used as the start, but it may be when the outage was reported."
        elif start.role == "unknown" and not (end and end.role == "end"):
            text = f"{start.described} is used as the start, but its heading does not say that it is."
        elif clocks and not start.has_clock:
            text = f"The start {start.described} has no time of day, and {clocks[0].described} is not used."
        elif end and not self._durations and _counts_from_midnight(start, end):
            text = (
                f"The start {start.described} has no time of day, so each outage's duration is counted from "
                "midnight."
            )
        else:
            return
        options = [self._mapping(each) for each in (start, *rivals, *others) if each.score > -3]
        self.draft.ask_column(START, text, *options[:4])

    def _doubt_end(self, start: Candidate, end: Candidate | None, rivals: list[Candidate]) -> None:
        unused = [
            each
            for each in self.candidates.shapes
            if each not in start.columns and each.distinct > 1 and role_of(each) in AS_END
        ]
        if end and (differing := [each for each in rivals if each.differs_from(end)]):
            text = f"The end could be {end.described} or {differing[0].described}. The first is used."
            self.draft.ask_column(
                END, text, *(self._mapping(each, start) for each in (end, *differing[:2])), []
            )
        elif end and end.role == "end" and _may_be_reversed(start, end):
            text = (
                f"The time from {start.described} to {end.described} is usually over 12 hours. The two may be "
                "the other way round, as in a log of the hours with supply. If so, set both started_at and "
                "restored_at."
            )
            self.draft.ask_column(END, text, self._mapping(end, start), self._mapping(start)[-1:])
        elif end and end.is_indirect:
            text = f"{end.described} is used as the end, but it may not be when the last customer had supply again."
            self.draft.ask_column(END, text, self._mapping(end, start), [])
        elif end and end.role != "end":
            text = f"{end.described} is used as the end because it follows the start, but its heading does not say so."
            self.draft.ask_column(END, text, self._mapping(end, start), [])
        elif (
            not end
            and not self._durations
            and (
                unused := [
                    each
                    for each in unused
                    if self.candidates.shapes[each] != "date" or role_of(each) != "plain"
                ]
            )
        ):
            text = (
                f"No column gives the end, so there are no durations. {unused[0].described} is not used, "
                "because its values do not fit as ends."
            )
            self.draft.ask_column(END, text, [], *([each.position] for each in unused[:2]))
