"""The assets to budget for, and the spares to hold."""

from typing import Any

from tasks.report.section import ReportData, Section

TOTALS = """
select year::varchar as "Year", sum(expected_failures) as "Expected failures", sum(advised_replacements) as
"Advised replacements",
    if(count(expected_cost) = count(expected_replacements), round(sum(expected_cost)), null)::bigint as "Spend"
from replacement_plan group by year order by year
"""
TEMPLATE = """
<h2>Replacement plan</h2>
<p class="note">Each year is the twelve months that end on {{ run.as_of.strftime("%d %B") }}. Advised
replacements are those on the worklist,
  and units that reach the age at which replacing costs less than running on.</p>
{{ table("replacements-by-year", totals) }}
<h3>By class</h3>
{{ table("replacement-plan", plan) }}
<h2>Spares</h2>
<p class="note">To cover the failures of {{ settings.lead_time_months | figure("g") }} months with a chance of
{{ settings.service_level | figure(".0%") }}.</p>
{{ table("spares", spares) }}
"""


def _values(data: ReportData) -> dict[str, Any] | None:
    if (plan := data.queries("replacement_plan")).is_empty():
        return None
    return {
        "plan": plan,
        "totals": data.queries.query(TOTALS),
        "spares": data.queries("spares"),
        "settings": data.plan.project.settings.spares,
    }


SECTION = Section("replacements-section", TEMPLATE, _values)
