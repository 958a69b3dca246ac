"""The candidate projects, in the order in which to fund them."""

from typing import Any

from tasks.report.section import ReportData, Section

TEMPLATE = """
<h2>Which projects to fund</h2>
<p class="note">The project with the best benefit for its cost comes first. The others are then calculated again,
  because benefits overlap. This is a ranking, not an optimum, and it is based on the shares and costs that you gave.
  {% if money.currency %}Amounts are in {{ money.currency }}.{% endif %}
  {% if money.budget is none %}No budget is set.
  {% else %}The budget is {{ money.currency }} {{ money.budget | figure(",.0f") }}.{% endif %}
  Net present values (NPV) count lost sales and customers' losses, whichever are priced, discounted at
  {{ (100 * money.discount_rate) | figure("g") }}% a year.</p>
{{ table("projects", projects) }}
"""


def _values(data: ReportData) -> dict[str, Any] | None:
    projects = data.queries("projects")
    return {"projects": projects, "money": data.plan.project.settings.money} if projects.height else None


SECTION = Section("projects-section", TEMPLATE, _values)
