"""Every asset in the order of work."""

from typing import Any

from tasks.report.section import ReportData, Section

TEMPLATE = """
<h2>Maintenance worklist</h2>
{% if is_placeholder %}<p class="alert">No transformer failure is on record, so their risk rests on a typical life of
  40 years, and is not shown. Give <code>transformers.typical_life_years</code>,
  or a register with failures.</p>{% endif %}
<p class="note">By due date, and then by risk: the chance of failure within a year times the asset's cost, or its
  customers. Each asset's name leads to its evidence.</p>
{{ table("assets", worklist) }}
"""


def _values(data: ReportData) -> dict[str, Any] | None:
    worklist, typical = (
        data.findings("whole_worklist"),
        data.findings.query("from maintenance_worklist where is_placeholder and risk is not null limit 1"),
    )
    return {"worklist": worklist, "is_placeholder": typical.height} if worklist.height else None


SECTION = Section("worklist", "Worklist", TEMPLATE, _values)
