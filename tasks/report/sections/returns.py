"""The returns in the settings, with their targets and worst feeders."""

from typing import Any

from tasks.report.section import ReportData, Section

TEMPLATE = """
<h2>Returns</h2>
<p class="note">The indices under the rules in your settings. They are not a regulator's form.</p>
{% if targets.height %}<h3>This year's targets</h3>{{ table("targets", targets) }}<h3>By period</h3>{% endif %}
{{ table("returns", returns) }}
{% if worst_feeders.height %}<h3>Listed as worst feeders</h3>{{ table("listed-feeders", worst_feeders) }}{% endif %}
"""


def _values(data: ReportData) -> dict[str, Any] | None:
    if not data.plan.project.settings.returns:
        return None
    return {name: data.queries(name) for name in ("returns", "targets", "worst_feeders")}


SECTION = Section("returns-section", TEMPLATE, _values)
