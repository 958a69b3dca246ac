"""The last twelve months' indices, and their course month by month."""

from typing import Any

from tasks.report.charts import (
    BLUE,
    ORANGE,
    Figure,
    figure,
    trace,
)
from tasks.report.section import ReportData, Section
from tasks.report.summary import estimate_note
from warehouse.publication.query import Findings

MONTHLY_INDICES = """
select period, major_events, saifi, saidi_minutes
from reliability_indices
where level = 'system' and period_kind = 'month' and scope = 'unplanned'
order by period
"""
TEMPLATE = """
<h2>Indices</h2>
<dl class="tiles">
  <div><dt>SAIFI</dt><dd>{{ headline.saifi | figure(",.2f") }}</dd></div>
  <div><dt>SAIDI, minutes</dt><dd>{{ headline.saidi_minutes | figure(",.0f") }}</dd></div>
  <div><dt>CAIDI, minutes</dt><dd>{{ headline.caidi_minutes | figure(",.0f") }}</dd></div>
  <div><dt>ASAI</dt><dd>{{ headline.asai | figure(".3%") }}</dd></div>
</dl>
<p class="note">Forced and upstream outages over
  {{ "the window, which is under 12 months" if headline.is_partial else "the last 12 months" }}, major event
    days included. {{ estimate }}</p>
{{ charts("indices", figures) }}
"""


def _charts(findings: Findings) -> list[Figure]:
    months, charts = findings.query(MONTHLY_INDICES), []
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
            charts.append(
                chart | {"note": "A year with too little history before it has no major event days."}
            )
    return charts


def _values(data: ReportData) -> dict[str, Any] | None:
    headline = next(iter(data.findings("headline").drop_nulls("saifi").to_dicts()), None)
    return headline and {
        "headline": headline,
        "estimate": estimate_note(headline),
        "figures": _charts(data.findings),
    }


SECTION = Section("indices-section", "Indices", TEMPLATE, _values)
