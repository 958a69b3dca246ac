"""The assets that most need work."""

from typing import Any

from tasks.report.section import ReportData, Section

TEMPLATE = """
<h2>Maintenance worklist</h2>
{% if worklist.height %}
{% if worklist["is_placeholder"].any() %}<p class="alert">Some transformers are ranked on placeholder rates from
  the literature, which are not findings about this fleet.
  Give <code>transformers.failure_rate</code>, or an asset register with failures.</p>{% endif %}
<div class="scroll"><table>
  <tr><th class="n">Rank<th>Asset<th>Feeder<th>Action<th class="n">Risk<th>Why
  {% for row in worklist.to_dicts() %}
  <tr><td class="n">{{ row.rank }}<td class="whole">{{ row.asset_id }}<td class="whole">{{ row.feeder or "–" }}
    <td class="whole"><strong>{{ row.action }}</strong><td class="n">{{ row.risk | figure(",.0f") }}
    <td>{{ row.reason }}
  {% endfor %}
</table></div>
<p class="note">The ten transformers and ten breakers at most risk that need action.
  Risk is the chance of failure within a year times its cost, or its customers.
  All are in <code>maintenance_worklist</code>.</p>
{% else %}<p>No asset needs action, or none is known: see <code>inbox/assets</code> and
  <code>inbox/inspections</code>.</p>{% endif %}
"""


def _values(data: ReportData) -> dict[str, Any]:
    return {"worklist": data.findings("worklist")}


SECTION = Section("worklist", "Worklist", TEMPLATE, _values)
