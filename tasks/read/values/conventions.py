"""What must be decided for a file as a whole: the order of its dates and its decimal mark."""

import re
from collections import Counter
from dataclasses import dataclass, field

import polars as pl

from schemas.errors import Undecided
from schemas.inputs import INPUTS
from schemas.questions import Choice, Question
from tasks.read.formats.sheets import ReadContext
from tasks.read.layout.model import Layout
from tasks.read.values.cells import names_none, plain, repeated
from tasks.read.values.dates import Dated, find_date
from tasks.read.values.mixed_dates import MIXED, only_reading, settled_by_neighbours
from tasks.read.values.numbers import mark_evidence
from tasks.read.values.ranges import half_of_range
from tasks.read.values.swapped_dates import SwapEvidence, unswapped
from tasks.read.values.timestamps import date_and_time, date_parts

# Up to this share of the telling dates may contradict the rest and count as typing slips.
SLIP_SHARE = 0.1
# From this many different days, even such slips suggest that part of the log is in the other order.
FEWEST_CONTRARY_DAYS = 3
# With fewer different days than this, lying close together may be chance.
DENSE_DAYS = 5
OTHER_ORDER = {"dmy": "mdy", "mdy": "dmy"}
BETTER_SWAPPED = (
    "The rows are in far better order with day and month swapped in the dates up to the 12th, "
    "so a program may have mixed them up."
)
ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def column_cells(batch: pl.DataFrame, position: int) -> pl.Series:
    return batch.get_column(str(position), default=repeated(None, batch.height))


def mapped_cells(batch: pl.DataFrame, layout: Layout, name: str) -> list[pl.Series]:
    """The cells of a canonical column. Of a range, the start takes the first half and the end takes the second."""
    columns = [
        half_of_range(column_cells(batch, position), int(name == "restored_at"))
        if position in layout.ranges
        else column_cells(batch, position)
        for position in layout.columns[name]
    ]
    if name in layout.fallbacks:
        columns[-1] = column_cells(batch, layout.fallbacks[name]).zip_with(
            names_none(columns[-1]), columns[-1]
        )
    return columns


@dataclass
class Conventions:
    """`source` tells the user where settings go."""

    context: ReadContext
    source: str
    date_order: str | None = None
    duration_scale: float | None = None
    # Whether day and month are swapped back in a spreadsheet's true dates, and in texts up to the 12th.
    is_swapped: bool = False
    swaps_texts: bool = False
    _swaps: SwapEvidence = field(default_factory=SwapEvidence)
    _dates: dict[Dated, tuple[str, str]] = field(default_factory=dict)
    _marks: dict[str, Counter[str]] = field(default_factory=dict)
    _ambiguous_numbers: bool = False

    def observe(self, batch: pl.DataFrame, layout: Layout) -> None:
        for name, positions in layout.columns.items():
            kind = INPUTS[self.context.options.kind][name].column.type
            columns = mapped_cells(batch, layout, name)
            if kind in ("TIMESTAMPTZ", "DATE"):
                self._observe_dates(
                    date_parts(date_and_time(columns)[0])["front"], layout.heading(positions[0])
                )
            elif kind in ("DOUBLE", "BIGINT") and not self.context.options.decimal:
                points, commas, either = mark_evidence(columns[0])
                self._marks.setdefault(name, Counter()).update({".": points, ",": commas})
                self._ambiguous_numbers |= kind == "DOUBLE" and either is not None

    def _observe_dates(self, dates: pl.Series, heading: str) -> None:
        self._swaps.observe(dates)
        if self.context.options.date_order not in ("ymd", MIXED):
            for text in dates.unique().sort().to_frame().select(plain(pl.first())).to_series().drop_nulls():
                if (dated := find_date(text)) and dated.depends_on_order:
                    self._dates.setdefault(dated._replace(rest=""), (text, heading))

    def _telling(self) -> dict[str, list[Dated]]:
        return {
            "dmy": [each for each in self._dates if each.dmy is not None and each.mdy is None],
            "mdy": [each for each in self._dates if each.mdy is not None and each.dmy is None],
        }

    @property
    def is_undecided(self) -> bool:
        """Whether more of the file must be looked at."""
        has_mark = any(marks.total() for marks in self._marks.values())
        has_order = self.context.options.date_order or not self._dates or any(self._telling().values())
        return not has_order or (self._ambiguous_numbers and not has_mark)

    def _refuse_order(self, problem: str, choices: tuple[str, ...] = ("dmy", "mdy")) -> Undecided:
        return Undecided(problem, "date_order", choices, self.source)

    def _reads_better_year_first(self, order: str) -> bool:
        """24-03-15 is a fair day-first date too, but a log read that way jumps from year to year."""
        year_first = [each.ymd for each in self._dates]
        other = [day for each in self._dates if (day := getattr(each, order)) is not None]
        if not other or None in year_first:
            return False
        days = [day for day in year_first if day is not None]
        return 2 * (max(days) - min(days)) < max(other) - min(other)

    def _infer_without_telling_dates(self) -> None:
        """No day is above 12. Dotted dates are day first, and a log's days lie close together."""
        texts = [text for text, _ in self._dates.values()]
        days = {order: {getattr(each, order) for each in self._dates} - {None} for order in ("dmy", "mdy")}
        if not days["dmy"] or self._reads_better_year_first("dmy"):
            return
        close, scattered = sorted(days, key=lambda order: max(days[order]) - min(days[order]))
        is_dense = len(days[close]) >= DENSE_DAYS and 5 * (max(days[close]) - min(days[close])) < max(
            days[scattered]
        ) - min(days[scattered])
        if is_dense and self.context.options.kind == "outages":
            self.date_order = close
            self.context.note(
                f"dates read {ORDER_NAMES[close]}, which keeps them close together ({texts[0]})"
            )
        elif all(re.search(r"\d\.\d+\.\d{4}", text) for text in texts):
            self.date_order = "dmy"
            self.context.note(f"dates read day first, as dotted dates are ({texts[0]})")

    def _ask_about_swap(self, text: str) -> None:
        text += (
            " They are swapped back."
            if self.is_swapped or self.swaps_texts
            else " They are left as they are."
        )
        choices = (
            Choice("swapped_dates", True, "swap them back"),
            Choice("swapped_dates", False, "they are right"),
        )
        self.context.questions.append(Question("swapped_dates", text, choices))

    def _decide_swap(self) -> None:
        setting, swaps = self.context.options.swapped_dates, self._swaps
        if setting is not None:
            self.is_swapped = setting and (swaps.was_converted or not swaps.late_dates)
            return
        self.is_swapped = swaps.was_converted or (swaps.has_pattern and swaps.is_likely)
        if swaps.was_converted:
            self._ask_about_swap(BETTER_SWAPPED)
        elif swaps.has_pattern and swaps.is_plain:
            self.context.note(
                "a spreadsheet had swapped day and month up to the 12th, and they are swapped back; "
                "set swapped_dates = false if that is wrong"
            )
        elif swaps.has_pattern:
            self._ask_about_swap(
                "Only the dates after the 12th are text, so a spreadsheet may have swapped day and month in the others."
            )

    def _infer_order(self) -> None:
        telling = self._telling()
        order, other = sorted(telling, key=lambda each: -len(telling[each]))
        if not telling[order]:
            self._infer_without_telling_dates()
            return
        (text, heading), found = self._dates[telling[order][0]], len(telling[order])
        if len(telling[other]) > SLIP_SHARE * (found + len(telling[other])):
            raise self._refuse_order(
                f'"{heading}" mixes day-first and month-first dates ({text}; {self._dates[telling[other][0]][0]})',
                (MIXED, order, other),
            )
        if self._reads_better_year_first(order):
            raise self._refuse_order(f'cannot tell day from year in "{heading}" ({text})', ("ymd", order))
        self.date_order = order
        self.context.note(f"dates read {ORDER_NAMES[order]} ({text})")

    def _doubt_order(self, order: str) -> None:
        """Dates in the other order cannot be read if they are after the 12th, but the rest are misread."""
        other = OTHER_ORDER[order]
        if len(contrary := self._telling()[other]) >= FEWEST_CONTRARY_DAYS:
            text = (
                f"{len(contrary):,} dates can only be {ORDER_NAMES[other]}, such as {self._dates[contrary[0]][0]}, and "
                "are not read. Others beside them may be read with day and month swapped."
            )
            choices = (
                Choice("date_order", MIXED, "the rows around each date decide"),
                Choice.confirmation("date_order", "only those are wrong"),
            )
            self.context.questions.append(Question("date_order", text, choices))

    def _decide_swap_of_texts(self, order: str) -> None:
        setting = self.context.options.swapped_dates
        self.swaps_texts = setting is not False and self._swaps.texts_are_swapped(order)
        if self.swaps_texts and setting is None:
            self._ask_about_swap(BETTER_SWAPPED)

    def decide(self) -> None:
        self._decide_swap()
        self.date_order = self.context.options.date_order
        if not self.date_order:
            self._infer_order()
        if (order := self.date_order) in OTHER_ORDER:
            self._doubt_order(order)
            self._decide_swap_of_texts(order)

    def mended_dates(self, columns: list[pl.Series]) -> list[pl.Series]:
        first, *others = map(unswapped, columns) if self.is_swapped else columns
        return [settled_by_neighbours(first) if self.date_order == MIXED else first, *others]

    def choose_day(self, dated: Dated) -> int | None:
        if self.date_order == MIXED:
            return only_reading(dated)
        if self.date_order:
            is_swapped = self.swaps_texts and None not in (dated.dmy, dated.mdy)
            return getattr(dated, OTHER_ORDER[self.date_order] if is_swapped else self.date_order)
        if dated.dmy == dated.mdy:
            return dated.dmy
        text, heading = self._dates.get(dated._replace(rest=""), ("late in the file", "a date column"))
        raise self._refuse_order(f'cannot tell day from month in "{heading}" ({text}; no day is above 12)')

    def decimal_mark(self, name: str) -> str | None:
        """The setting, else what the column shows, else what the file's other columns show."""
        for marks in (self._marks.get(name, Counter()), sum(self._marks.values(), Counter[str]())):
            if not self.context.options.decimal and marks.total():
                return marks.most_common(1)[0][0]
        return self.context.options.decimal

    def mark_without_evidence(self, example: str, heading: str, separator: str | None) -> str:
        """Semicolons hint at decimal commas, and commas between fields rule them out."""
        if separator == "," or (separator != ";" and "," not in example):
            self.context.note(
                f'{heading} read with a decimal point ({example}); set decimal = "," if that is wrong'
            )
            return "."
        problem = f"cannot tell a decimal mark from a thousands mark in {heading} ({example})"
        raise Undecided(problem, "decimal", (".", ","), self.source)
