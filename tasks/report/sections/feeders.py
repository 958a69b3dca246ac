"""The feeders from the worst down, and those that are changing."""

from typing import Any

from tasks.report.section import ReportData, Section
from tasks.report.to_do import explained

TEMPLATE = """
<h2>Worst feeders, last 12 months</h2>
<p class="note">By {{ "customers' time lost to unplanned outages" if by_customers else "hours failed, since the
log counts no customers" }}.</p>
{{ table("worst-feeders", worst) }}
<h2>What is changing</h2>
<p class="note">These findings allow for seasons, storms, load shedding, and for testing many feeders at once.
  {{ tested | figure }} of {{ run.feeders | figure }} feeders could be tested.{% if tested < run.feeders %} For
  most of the others, {{ usual_reason }}.{% endif %}</p>
<ul>{% for line in system %}<li>{{ line }}</li>{% endfor %}</ul>
{% if findings.height %}{{ table("changing-feeders", findings) }}{% endif %}
"""


def _values(data: ReportData) -> dict[str, Any] | None:
    if not data.queries.run["outages"]:
        return None
    system = [
        f"The whole system, {'over the years' if row['kind'] == 'long_run' else 'lately'}. "
        + (explained(row) if row["verdict"] else f"Cannot tell, because {row['reason']}.")
        for row in data.queries("system_trend").to_dicts()
    ]
    worst, tested = data.queries("feeders"), data.queries("tested").row(0, named=True)
    return tested | {
        "findings": data.queries("findings"),
        "worst": worst,
        "by_customers": worst["Customer-hours lost"].count(),
        "system": system,
    }


SECTION = Section("feeders-section", TEMPLATE, _values)
