"""The assets that have work, in the order of work."""

from typing import Any

from tasks.report.section import ReportData, Section

TEMPLATE = """
<h2>Maintenance worklist</h2>
{% if is_placeholder %}<p class="alert">No transformer failure is on record, so their risk rests on a typical
life, and is not shown.
  Give <code>transformers.typical_life_years</code>, or a register with failures.</p>{% endif %}
<p class="note">{{ worklist.height | figure }} of {{ assets | figure }} assets have work. The search box finds
the others. They are in order of due date, and then
  of risk: the chance of failure within a year times the asset's cost, or its customers.</p>
{% if worklist.height %}{{ table("worklist", worklist) }}{% endif %}
"""


def _values(data: ReportData) -> dict[str, Any] | None:
    worklist, typical = (
        data.queries("whole_worklist"),
        data.queries.query("from maintenance_worklist where is_placeholder and risk is not null limit 1"),
    )
    assets = data.queries("asset_counts")["assets"].item()
    return {"worklist": worklist, "assets": assets, "is_placeholder": typical.height} if assets else None


SECTION = Section("worklist-section", TEMPLATE, _values)
