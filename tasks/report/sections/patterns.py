"""What the log alone shows: months, times of day, repair times and momentary outages."""

from typing import Any

import polars as pl

from tasks.read.values.local_time import wall_clock
from tasks.report.charts import BLUE, GREEN, ORANGE, RED, Figure, figure, trace
from tasks.report.section import ReportData, Section
from warehouse.publication.query import Queries

MONTHS = """
select date_trunc('month', local_day)::date::varchar as month, count(*) as failures, sum(repair_hours) as hours
from failures group by all order by all
"""
OTHER_MONTHS = """
select date_trunc('month', local_day)::date::varchar as month,
    nullif(count(*) filter (is_momentary and outage_class = 'forced'), 0) as momentary,
    sum(load_kw * counted_minutes) / 60000 as energy
from outages where is_unplanned and not is_held_out and local_day between $window_start and $as_of
group by all order by all
"""
QUARTER_HOURS = (
    "select to_timestamp(epoch_us(started_at) // 900000000 * 900) as started_at, count(*) as "
    "failures from failures group by all"
)
REPAIRS = """
select len(list_filter($edges::double[], lambda edge: repair_hours > edge)) as band, sum(failures) as failures
from (select ceil(repair_hours * 2) / 2 as repair_hours, count(*) as failures
    from failures where repair_hours > 0 group by all)
group by all order by all
"""
TIMED = "select count(repair_hours) as timed, count(*) as failures from failures"
REPAIR_EDGES = [0.5, 1, 2, 4, 8, 12, 24, 48]
TEMPLATE = """
<h2>Patterns in the log</h2>
{{ charts("pattern-charts", figures) }}
"""


def _resting_on(queries: Queries) -> str:
    """Returns a title's suffix, such as ", for only 40 of 100 failures", if most failures have no end time."""
    timed, failures = queries.query(TIMED).row(0)
    return f", for only {timed:,} of {failures:,} failures" if 2 * timed < failures else ""


def _monthly(queries: Queries) -> list[Figure]:
    months, others = queries.query(MONTHS), queries.query(OTHER_MONTHS)
    return [
        figure(
            title, [trace(unit, rows["month"].to_list(), rows[name], colour, "bars")], {"type": "date"}, unit
        )
        for rows, name, title, unit, colour in (
            (months, "failures", "Failures by month", "failures", BLUE),
            (months, "hours", f"Hours failed by month{_resting_on(queries)}", "feeder-hours", RED),
            (others, "momentary", "Momentary faults by month", "faults", GREEN),
            (others, "energy", "Energy not supplied in unplanned outages that give a load", "MWh", ORANGE),
        )
        if rows[name].sum()
    ]


def _times(queries: Queries) -> list[Figure]:
    quarters, repairs, charts = queries.query(QUARTER_HOURS), queries.query(REPAIRS, edges=REPAIR_EDGES), []
    hours = (
        quarters.with_columns(hour=wall_clock(quarters["started_at"]).dt.hour())
        .group_by("hour")
        .agg(pl.col("failures").sum())
        .sort("hour")
    )
    # A log with dates alone has every failure at midnight.
    if hours.height > 1:
        bars = trace("failures", hours["hour"].to_list(), hours["failures"], BLUE, "bars")
        charts.append(
            figure("Failures by time of day", [bars], {"title": {"text": "hour"}, "dtick": 3}, "failures")
        )
    if repairs.height:
        names = [
            *(f"{low:g}–{high:g}" for low, high in zip([0, *REPAIR_EDGES], REPAIR_EDGES)),
            f"over {REPAIR_EDGES[-1]}",
        ]
        counts = dict(repairs.rows())
        bars = trace("failures", names, (counts.get(band, 0) for band in range(len(names))), RED, "bars")
        charts.append(
            figure(
                f"Time to restore supply{_resting_on(queries)}",
                [bars],
                {"title": {"text": "hours"}, "type": "category"},
                "failures",
            )
        )
    return charts


def _values(data: ReportData) -> dict[str, Any] | None:
    figures = _monthly(data.queries) + _times(data.queries)
    return {"figures": figures} if figures else None


SECTION = Section("patterns", TEMPLATE, _values)
