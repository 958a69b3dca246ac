"""The assets that most need work."""

from typing import Any

from tasks.report.section import ReportData, Section

TEMPLATE = """
<h2>Maintenance worklist</h2>
{% if worklist.height %}
{% if worklist["is_placeholder"].any() %}<p class="alert">No transformer failure is on record, so
  their risk rests on a typical life of 40 years, and is not shown.
  Give <code>transformers.typical_life_years</code>, or an asset register with failures.</p>{% endif %}
<div class="scroll"><table>
  <tr><th class="n">Rank<th>Asset<th>Feeder<th>Action<th>Due<th class="n">Risk a year<th>Why
  {% for row in worklist.to_dicts() %}
  <tr><td class="n">{{ row.rank }}<td class="whole">{{ row.asset_id }}<td class="whole">{{ row.feeder or "–" }}
    <td class="whole"><strong>{{ row.action }}</strong><td class="whole">{{ row.due_on }}
    <td class="n">{{ row.risk | figure(",.0f") }}
    <td>{{ row.reason }}
  {% endfor %}
</table></div>
<p class="note">The first ten transformers and ten breakers, by due date and then by risk.
  Risk is the chance of failure within a year times the asset's
  {{ "replacement cost, in your currency" if worklist["consequence_unit"][0] == "cost" else "customers" }}.
  All are in <code>maintenance_worklist</code>.</p>
{% else %}<p>No asset needs action, or none is known: see <code>inbox/assets</code> and
  <code>inbox/inspections</code>.</p>{% endif %}
"""


def _values(data: ReportData) -> dict[str, Any]:
    return {"worklist": data.findings("worklist")}


SECTION = Section("worklist", "Worklist", TEMPLATE, _values)
