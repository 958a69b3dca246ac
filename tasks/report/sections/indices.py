"""The indices year by year, and month by month."""

from typing import Any

from tasks.report.charts import (
    BLUE,
    ORANGE,
    Figure,
    figure,
    trace,
)
from tasks.report.section import ReportData, Section
from warehouse.publication.query import Queries

MONTHLY_INDICES = """
select period, major_events, saifi, saidi_minutes
from reliability_indices
where level = 'system' and period_kind = 'month' and scope = 'unplanned'
order by period
"""
TEMPLATE = """
<h2>By year</h2>
<p class="note">Forced and upstream outages, by IEEE 1366. Load shedding and planned work are left out. A
return has rules of its own, and so other figures.</p>
{{ table("years", years) }}
{{ charts("indices", figures) }}
"""


def _charts(queries: Queries) -> list[Figure]:
    months, charts = queries.query(MONTHLY_INDICES), []
    whole, ordinary = (months.filter(major_events=events) for events in ("included", "excluded"))
    for title, column, unit in (("SAIDI", "saidi_minutes", "minutes"), ("SAIFI", "saifi", "interruptions")):
        if whole[column].count():
            periods, major = whole["period"].to_list(), whole[column] - ordinary[column].fill_null(0)
            bars = [
                trace("ordinary days", periods, ordinary[column], BLUE, "bars"),
                trace("major event days", periods, major, ORANGE, "bars"),
            ]
            chart = figure(
                f"{title} by month, unplanned",
                bars,
                {"type": "date"},
                f"{unit} per customer",
                barmode="stack",
            )
            charts.append(chart)
    return charts


def _values(data: ReportData) -> dict[str, Any] | None:
    return (
        {"years": data.queries("years"), "figures": _charts(data.queries)}
        if data.queries.run["outages"]
        else None
    )


SECTION = Section("indices-section", TEMPLATE, _values)
