"""A monthly pack for the board, for each of the last twelve months. It uses the same rules as the first screen."""

from collections.abc import Callable, Iterator
from datetime import date, timedelta
from functools import partial
from typing import Any

import polars as pl

from tasks.report.figures import Judgement, outlook, percent, shown
from tasks.report.headline import Standing
from tasks.report.periods import Span
from tasks.report.running_chart import running_chart
from tasks.report.section import ReportData
from tasks.report.tiles import supply_verdict
from tasks.text import in_words

MONTHS = 12
NAMED_IN_CONCLUSION = 3
CAUSES_LISTED = 6
LOSSES = """
select month, split, part, outages as "Outages", round(customers_interrupted)::bigint as "Customers interrupted",
    round(customer_minutes / 60)::bigint as "Customer-hours",
    100 * customer_minutes / nullif(sum(customer_minutes) over whole, 0) as "Share of lost time, %",
    100 * nullif(estimated_customer_minutes, 0) / customer_minutes as "Estimated, % of those hours",
    coalesce("Share of lost time, %" / 100, outages / sum(outages) over whole) as share
from monthly_losses
window whole as (partition by month, split)
order by month, split, rank
"""
CLASSES = """
select month, sum(customer_minutes_unplanned) as "Unplanned outages", sum(customer_minutes_planned) as "Planned work",
    sum(customer_minutes_load_shedding) as "Load shedding"
from bi_feeder_months
where month >= $first
group by month
"""
SHORT_FEEDERS = """
select month, feeder as "Feeder", service_band as "Band", committed_hours as "Hours promised", mean_hours as
  "Hours supplied",
    100 * load_shedding_share as "Load shedding, % of the hours lost on short days",
    action_due || ', on ' || action_due_on as "Action that fell due"
from band_compliance
where month >= $first and (verdict <> 'met' or action_due is not null)
qualify row_number() over (partition by month order by mean_hours - committed_hours, feeder) <= 10
order by month, mean_hours - committed_hours, feeder
"""
EVENTS = """
select first_day, "Event", "State", "Outages", "Customers interrupted", "Most out at once", "Range of that peak",
    "Customer-hours", "Estimated, % of those hours"
from (@events)
join (select event_id, first_day from outage_events) on event_id = "Event"
order by first_day, event_id
"""


def is_month_end(day: date) -> bool:
    return (day + timedelta(1)).day == 1


def _figures(month: Standing, year: Standing) -> pl.DataFrame:
    def cells(period: Standing, name: str) -> list[str | None]:
        if period.now[name] is None:
            return [None] * 3
        decimals, now, before = period.measures[name].least_decimals, period.now[name], period.before[name]
        if (judged := period.change(name)).mood == "unknown":
            return [shown(now, decimals), None, None]
        words = {
            "good": f"✔ Better: {judged.detail}",
            "bad": f"✖ Worse: {judged.detail}",
            "even": "= About the same",
        }
        return [shown(now, decimals), shown(before, decimals), words[judged.mood]]

    rows = [
        (f"{measure.label}: {measure.meaning}", *cells(month, name), *cells(year, name))
        for name, measure in month.measures.items()
        if month.now[name] is not None or year.now[name] is not None
    ]
    headings = (
        "Figure",
        "The month",
        "A year before",
        "Change",
        "The year so far",
        "Last year so far",
        "Change so far",
    )
    return pl.DataFrame(rows, dict.fromkeys(headings, pl.String), orient="row")


def _targets(month: Standing, year: Standing) -> pl.DataFrame:
    rows = []
    for name, target in year.targets.items():
        days_in_year, cells = (target["period_end"] - target["period_start"]).days + 1, []
        for period in (month, year):
            value, part = period.now[name], target["target"] * period.now["days"] / days_in_year
            decimals = period.measures[name].least_decimals
            cells += [None if value is None else shown(value, decimals, part), shown(part, decimals, value)]
        rows.append((target["index"], *cells, f"{target['target']:,.12g}"))
    headings = (
        "Index",
        "The month",
        "The month’s target",
        "The year so far",
        "The target so far",
        "The year’s target",
    )
    return pl.DataFrame(rows, dict.fromkeys(headings, pl.String), orient="row")


def _largest(losses: pl.DataFrame) -> str:
    named = losses.drop_nulls("part").head(NAMED_IN_CONCLUSION)
    return "; ".join(f"{part} ({percent(share)})" for part, share in named.select("part", "share").rows())


def _prospects(year: Standing, as_of: date) -> Iterator[Judgement]:
    """The outlook for each of the year's targets. It uses all the data, including any after the pack's month."""
    for target in year.targets.values():
        judged, known_to = outlook(target), min(as_of, target["period_end"])
        later = f", based on the data to {in_words(known_to)}" * (known_to > year.span.last)
        yield Judgement(
            judged.mood,
            f"{target['index']} for the year to {in_words(target['period_end'])}",
            f"{str(judged)[0].lower()}{str(judged)[1:]}{later}.",
        )


def _lost_time(classes: pl.DataFrame) -> pl.DataFrame:
    """Returns a table of one month's customer-hours lost to unplanned outages, planned work and load shedding.

    `classes` is that month's row of the query CLASSES. The table has no rows unless there was load shedding.
    """
    rows = (
        classes.drop("month")
        .cast(pl.Float64)
        .unpivot(variable_name="Class", value_name="minutes")
        .drop_nulls()
    )
    minutes = pl.col("minutes")
    table = rows.select(
        "Class",
        (minutes / 60).round().alias("Customer-hours"),
        (100 * minutes / minutes.sum()).alias("Share, %"),
    )
    return table if classes["Load shedding"].sum() else table.clear()


def packs(data: ReportData) -> dict[date, Callable[[], dict[str, Any]]]:
    """Maps the last day of each month, the latest first, to a function that gives its template's values."""
    queries, as_of = data.queries, data.queries.run["as_of"]
    if not queries.run["outages"]:
        return {}
    headline, day = data.headline, pl.col("day")
    spans = headline.days.group_by(day.dt.month_start().alias("month")).agg(first=day.min(), last=day.max())
    months = [
        Span(first, last) for _, first, last in spans.sort("month", descending=True).head(MONTHS).rows()
    ]
    losses, classes, short, events = (
        queries.query(each, first=months[-1].first.replace(day=1))
        for each in (LOSSES, CLASSES, SHORT_FEEDERS, EVENTS)
    )

    def values(span: Span) -> dict[str, Any]:
        first = span.first.replace(day=1)
        month, year = (
            headline.standing(span, "month"),
            headline.standing(Span.year_to(headline.days, span.last), "year"),
        )
        causes, feeders = (losses.filter(month=first, split=split) for split in ("cause", "feeder"))
        supply = next(queries("supply_months").filter(month=first).iter_rows(named=True), None)
        chart = running_chart(headline, year)
        return {
            "months": months,
            "month": month,
            "year": year,
            "basis": str(headline),
            "is_still_out": queries("open_outages")["since"].is_between(year.span.first, span.last).any(),
            "counts": headline.rules["counts"],
            # The feeders to watch and the actions are those of today, so they belong in the latest packs only.
            "is_current": span in months[: 1 if is_month_end(as_of) else 2],
            "verdicts": [
                month.verdict("The month"),
                year.verdict("The year so far"),
                *_prospects(year, as_of),
            ],
            "lacks_target": headline.return_name and not year.targets,
            "share_of": "lost customer time" if causes["Customer-hours"].sum() else "outages",
            "main_causes": _largest(causes),
            "main_feeders": _largest(feeders),
            "supply": supply and supply | {"verdict": supply_verdict(supply)},
            "lost_time": _lost_time(classes.filter(month=first)),
            "short_feeders": short.filter(month=first).drop("month"),
            "figures": _figures(month, year),
            "targets": _targets(month, year),
            "charts_": [chart | {"height": 250}] if chart else [],
            "major_days": [*map(in_words, span.of(headline.days).filter("is_major_event_day")["day"])],
            "events": events.filter(pl.col("first_day").is_between(span.first, span.last)).drop("first_day"),
            **{
                name: rows.drop_nulls("part")
                .head(most)
                .drop("month", "split", "share")
                .rename({"part": heading})
                for name, rows, heading, most in (
                    ("causes", causes, "Cause", CAUSES_LISTED),
                    ("feeders", feeders, "Feeder", 10),
                )
            },
        }

    return {month.last: partial(values, month) for month in months}
