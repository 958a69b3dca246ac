"""Dates whose day and month a spreadsheet has swapped.

A spreadsheet that expects the month first takes a typed 05/03/2024 for 3 May, and leaves 25/03/2024 as text. Its column
then has two kinds of cell: true dates, all wrong and none after the 12th, and texts, all after the 12th.
A program such as pandas makes the same mistake, but converts the texts too. Then only the order of the rows shows it.
So it is when the spreadsheet is saved as text again, with its true dates in the order of the others.
"""

from dataclasses import dataclass, field

import polars as pl

from tasks.read.values.cells import per_distinct, plain
from tasks.read.values.dates import find_date

TRUE_DATE = r"^(\d{4})-(\d\d)-(\d\d)"
# With fewer different days left as text than this, the pattern may be chance.
FEWEST_DAYS = 3
# The same where there are no texts, for the days on each side of the 12th.
FEWEST_CONVERTED_DAYS = 8


def unswapped(cells: pl.Series) -> pl.Series:
    return cells.str.replace(r"^(\d{4})-(\d\d)-(0\d|1[0-2])", "${1}-${3}-${2}")


def _readings(distinct: pl.Series) -> pl.DataFrame:
    """Each cell's days since 1970, as it is and swapped back. For a text, how many orders make it a date."""
    texts = distinct.to_frame().select(plain(pl.first())).to_series()
    dates, others = (
        [find_date(text) if text else None for text in each] for each in (texts, unswapped(texts))
    )
    columns = {
        "day": [each and (each.dmy or each.mdy) for each in dates],
        "month_first": [each and (each.mdy or each.dmy) for each in dates],
        "unswapped": [each and (each.dmy or each.mdy) for each in others],
        "orders": [
            bool(each.dmy) + bool(each.mdy) if each and each.depends_on_order else 0 for each in dates
        ],
    }
    return pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.Int64)).with_columns(
        day_of_month=texts.str.extract(TRUE_DATE, 3).cast(pl.Int64)
    )


def _are_enough(early: int, late: int) -> bool:
    """Monthly dates also lie closer when swapped, so days after the 12th must be about as common as usual."""
    return early >= FEWEST_CONVERTED_DAYS and late >= max(FEWEST_CONVERTED_DAYS, early / 2)


@dataclass
class SwapEvidence:
    # The different days, up to the 12th and after it.
    early_dates: set[int] = field(default_factory=set)
    late_dates: set[int] = field(default_factory=set)
    early_texts: set[int] = field(default_factory=set)
    late_texts: set[int] = field(default_factory=set)
    # The days between each row and the next, added up, with the dates as they are and with them swapped back.
    jumps: float = 0
    jumps_unswapped: float = 0
    # The same with the doubtful texts read month first. In `jumps` they are day first.
    jumps_month_first: float = 0

    def observe(self, dates: pl.Series) -> None:
        rows = per_distinct(dates, _readings).drop_nulls("day")
        for day, day_of_month, orders in rows.select("day", "day_of_month", "orders").unique().rows():
            if day_of_month is not None:
                (self.early_dates if day_of_month <= 12 else self.late_dates).add(day)
            if orders:
                (self.early_texts if orders == 2 else self.late_texts).add(day)
        self.jumps += float(rows["day"].diff().abs().sum())
        self.jumps_unswapped += float(rows["unswapped"].diff().abs().sum())
        self.jumps_month_first += float(rows["month_first"].diff().abs().sum())

    def texts_are_swapped(self, order: str) -> bool:
        """Whether the texts up to the 12th are plainly in better order when read against that of the later ones."""
        jumps = {"dmy": self.jumps, "mdy": self.jumps_month_first}
        return min(jumps.values()) < 0.5 * jumps[order] and _are_enough(
            len(self.early_texts), len(self.late_texts)
        )

    @property
    def has_pattern(self) -> bool:
        has_true_dates = self.jumps != self.jumps_unswapped and not self.late_dates
        return has_true_dates and len(self.late_texts) >= max(FEWEST_DAYS, 10 * len(self.early_texts))

    @property
    def is_likely(self) -> bool:
        """Unless the rows are plainly in better order as they are."""
        return self.jumps_unswapped < 1.5 * self.jumps

    @property
    def is_plain(self) -> bool:
        return self.jumps_unswapped < 0.5 * self.jumps

    @property
    def was_converted(self) -> bool:
        return self.is_plain and _are_enough(len(self.early_dates), len(self.late_dates))
