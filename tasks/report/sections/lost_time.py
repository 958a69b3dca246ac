"""Lost time by class, and the causes of failures."""

from typing import Any

import polars as pl

from tasks.report.charts import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    Figure,
    figure,
    label,
    trace,
)
from tasks.report.section import ReportData, Section
from warehouse.publication.query import Findings

YEARLY_CLASSES = """
select year, outage_class, sum(hours) as hours, sum(customer_minutes) as customer_minutes
from outage_breakdown
where level = 'system'
group by all
order by year
"""
CAUSES = """
select cause, sum(failures) as failures, sum(sum(failures)) over ()::bigint as total
from outage_breakdown
where level = 'system' and outage_class = 'forced' and failures > 0
group by cause
order by 2 desc, cause
limit 15
"""
TEMPLATE = """
<h2>Where the time goes</h2>
<ul>{% for line in summary.overview %}<li>{{ line }}</li>{% endfor %}</ul>
{{ charts("lost-time", figures) }}
"""


CLASS_COLOURS = {"forced": RED, "upstream": ORANGE, "planned": BLUE, "load_shedding": GREY}


def _charts(findings: Findings) -> list[Figure]:
    years, causes, charts = findings.query(YEARLY_CLASSES), findings.query(CAUSES), []
    by_customers = bool(years["customer_minutes"].sum())
    lost = pl.col("customer_minutes") / 60 if by_customers else pl.col("hours")
    if years.select(lost.sum()).item():
        bars = [
            trace(
                name.replace("_", " "), rows["year"].to_list(), rows.select(lost).to_series(), colour, "bars"
            )
            for name, colour in CLASS_COLOURS.items()
            if (rows := years.filter(outage_class=name)).height
        ]
        charts.append(
            figure(
                "Lost time by class",
                bars,
                {"dtick": 1},
                "customer-hours" if by_customers else "feeder-hours",
                barmode="stack",
            )
        )
    if causes.height:
        places = list(range(causes.height))
        names = {"tickvals": places, "ticktext": [label(cause) for cause in causes["cause"]], "tickangle": 35}
        running = causes["failures"].cum_sum() / causes["total"]
        traces = [
            trace("failures", places, causes["failures"], BLUE, "bars"),
            trace("running share", places, running, RED, "lines+markers", yaxis="y2"),
        ]
        share_axis = {
            "overlaying": "y",
            "side": "right",
            "range": [0, 1.05],
            "tickformat": ".0%",
            "showgrid": False,
            "dtick": 0.25,
        }
        charts.append(figure("Causes of failures", traces, names, "failures", yaxis2=share_axis))
    return charts


def _values(data: ReportData) -> dict[str, Any] | None:
    return {"figures": _charts(data.findings)} if data.findings.run["outages"] else None


SECTION = Section("lost-time-section", "Lost time", TEMPLATE, _values)
