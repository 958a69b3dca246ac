"""The assets that have work, in the order of work."""

from typing import Any

from tasks.report.section import ReportData, Section

TEMPLATE = """
<h2>Maintenance worklist</h2>
{% if is_placeholder %}<p class="alert">No transformer failure is on record, so their risk rests on a typical
life, and is not shown.
  Give <code>transformers.typical_life_years</code>, or a register with failures.</p>{% endif %}
<p class="note">{{ worklist.height | figure }} of {{ assets | figure }} assets need work
  {%- if samples.height %}, and {{ samples.height | figure }} more need only a routine sample{% endif %}.
  The search box finds the others. The list is in order of due date, and then of risk: the chance of failure
  within a year times the cost of that failure, or times the asset's customers.</p>
{% if worklist.height %}{{ table("worklist", worklist) }}{% endif %}
{% if samples.height %}
<h2>Sampling schedule</h2>
<p class="note">These transformers need a new oil sample, which can wait for more than 90 days.</p>
{{ table("sampling-schedule", samples) }}
{% endif %}
"""


def _values(data: ReportData) -> dict[str, Any] | None:
    if not (assets := data.queries("asset_counts")["assets"].item()):
        return None
    typical = data.queries.query(
        "from maintenance_worklist where is_placeholder and risk is not null limit 1"
    )
    return {
        "worklist": data.queries("whole_worklist"),
        "samples": data.queries("sampling_schedule"),
        "assets": assets,
        "is_placeholder": typical.height,
    }


SECTION = Section("worklist-section", TEMPLATE, _values)
