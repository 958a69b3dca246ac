"""The system's figures for a month or a year so far, as the table daily_sums gives them."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import polars as pl

from tasks.text import in_words
from warehouse.publication.query import Queries

# A log that starts within a week of a period is taken to cover it.
LATE_START = timedelta(7)
# Until a year has this many days, "this year" means the year that has just ended. A few days are too few to judge.
FEWEST_DAYS = 28
c = pl.col


@dataclass(frozen=True)
class Span:
    first: date
    last: date

    @classmethod
    def year_to(cls, days: pl.DataFrame, last: date) -> "Span":
        """Returns the days from the start of the reporting year to `last`.

        The span never starts before the first of `days`. `days` has the rows of daily_sums under one set of counting
        rules, which decide when the year starts.
        """
        return cls(max(days.filter(day=last)["year_start"].item(), days["day"][0]), last)

    @classmethod
    def this_year(cls, days: pl.DataFrame) -> "Span":
        year = cls.year_to(days, days["day"][-1])
        is_young = (year.last - year.first).days + 1 < FEWEST_DAYS and year.first > days["day"][0]
        return cls.year_to(days, year.first - timedelta(1)) if is_young else year

    def years_before(self, years: int) -> "Span":
        first, after = pl.Series([self.first, self.last + timedelta(1)]).dt.offset_by(f"-{years}y")
        return Span(first, after - timedelta(1))

    def of(self, days: pl.DataFrame) -> pl.DataFrame:
        """The rows of a daily table that fall within the span.

        There are none if the table starts too late to cover it.
        """
        return days.filter(
            c("day").is_between(self.first, self.last), days["day"][0] <= self.first + LATE_START
        )

    def __str__(self) -> str:
        return f"{in_words(self.first).removesuffix(f' {self.last.year}')} to {in_words(self.last)}"


def system_days(queries: Queries, return_name: str | None = None) -> pl.DataFrame:
    """The rows of daily_sums under a return's rules, or else under IEEE 1366."""
    return queries("system_days", return_name=return_name)


def system_figures(days: pl.DataFrame, span: Span, period: str) -> dict[str, Any]:
    """The figures of a `span` that starts with its `period`, "month" or "year". One that is not known is None."""

    def total(name: str) -> pl.Expr:
        return pl.when(pl.len() > 0, c(name).null_count() == 0).then(c(name).sum())

    return (
        span.of(days)
        .select(
            c(f"^{period}_(sai|cai).*$").last().name.map(lambda name: name.removeprefix(f"{period}_")),
            failures=total("failures"),
            timed_failures=total("timed_failures"),
            # Where most failures have no end, the sum of the others would mislead.
            hours_failed=pl.when(
                c("hours_failed").sum() > 0, 2 * c("timed_failures").sum() >= c("failures").sum()
            ).then(c("hours_failed").sum()),
            customer_hours=pl.when(c("customer_minutes").sum() > 0).then(total("customer_minutes") / 60),
            # Without customers served there is no index, and the share is that of the customer-hours.
            estimated_share=c(f"{period}_estimated_share")
            .last()
            .fill_null((c("estimated_customer_minutes").sum() / total("customer_minutes")).fill_nan(0)),
            days=pl.len(),
            missing_days=c("is_missing").sum(),
        )
        .row(0, named=True)
    )
