"""The system's figures over any days, from one table of daily sums."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import polars as pl

from warehouse.publication.query import Queries

# A log that starts within a week of a period is taken to cover it.
LATE_START = timedelta(7)
# A few days of January say nothing, so until then "this year" is the one just ended.
FEWEST_DAYS = 28
c = pl.col


def in_words(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


@dataclass(frozen=True)
class Span:
    first: date
    last: date

    @classmethod
    def this_year(cls, queries: Queries) -> "Span":
        start, last = queries.run["window_start"], queries.run["as_of"]
        if (into := last.timetuple().tm_yday) < FEWEST_DAYS and start.year < last.year:
            last -= timedelta(into)
        return cls(max(last.replace(month=1, day=1), start), last)

    def years_before(self, years: int) -> "Span":
        first, after = pl.Series([self.first, self.last + timedelta(1)]).dt.offset_by(f"-{years}y")
        return Span(first, after - timedelta(1))

    def of(self, days: pl.DataFrame) -> pl.DataFrame:
        """Its rows of a table by `day`; none if that starts too late."""
        return days.filter(
            c("day").is_between(self.first, self.last), days["day"][0] <= self.first + LATE_START
        )

    def __str__(self) -> str:
        return f"{in_words(self.first).removesuffix(f' {self.last.year}')} to {in_words(self.last)}"


def system_figures(queries: Queries, span: Span) -> dict[str, Any]:
    """Unplanned, with major event days. A figure that cannot be told is None."""
    days = span.of(queries("system_days"))

    def total(name: str) -> pl.Expr:
        return pl.when(pl.len() > 0, c(name).null_count() == 0).then(c(name).sum())

    served = c("customers_served").mean()
    return days.select(
        failures=total("failures"),
        hours_failed=pl.when(c("hours_failed").sum() > 0).then(c("hours_failed").sum()),
        customer_hours=total("all_minutes") / 60,
        saidi=total("minutes") / served,
        saifi=total("customers") / served,
        caidi=pl.when(served > 0, total("customers") > 0).then(total("minutes") / total("customers")),
        estimated_share=(c("estimated_minutes").sum() / total("all_minutes")).fill_nan(0),
    ).row(0, named=True)
