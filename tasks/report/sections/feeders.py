"""The feeders that are changing, and all of them from the worst down."""

from typing import Any

from tasks.report.feeder_plots import feeder_plots
from tasks.report.section import ReportData, Section

TEMPLATE = """
{% if findings.height %}
<h2>Feeders that are changing</h2>
<p class="note">These allow for seasons, storms, load shedding, and for testing many feeders at once.</p>
{{ table("deteriorating", findings) }}
{% endif %}
<h2>Worst feeders, last 12 months</h2>
<p class="note">By {{ "customers' time lost to unplanned outages"
  if by_customers else "hours failed, since the log counts no customers" }}.
  Click a heading for another order, or a name for that feeder's page.</p>
{{ table("worst", worst) }}
<script id="feeder-data" type="application/json">{{ plots | tojson }}</script>
"""


def _values(data: ReportData) -> dict[str, Any] | None:
    if not data.findings.run["outages"]:
        return None
    places, worse, worst = (
        data.plan.project.settings.report.feeders,
        data.findings("deteriorating")["feeder"],
        data.findings("feeders"),
    )
    # Deteriorating feeders get up to half of the plots, the worst get the rest, and any left go back to the first.
    plotted = list(dict.fromkeys([*worse.head(places // 2), *worst["Feeder"].head(places), *worse]))[:places]
    return {
        "findings": data.findings("findings"),
        "worst": worst,
        "by_customers": worst["Customer-hours lost"].count(),
        "plots": feeder_plots(data.findings, plotted, data.plan.window.end),
    }


SECTION = Section("feeders", "Feeders", TEMPLATE, _values)
