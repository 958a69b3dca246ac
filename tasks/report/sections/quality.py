"""The audit's warnings, and what became of each file."""

from typing import Any

from tasks.report.section import ReportData, Section

TEMPLATE = """
<h2>Data quality</h2>
<p>{{ checks["passed"].sum() }} of {{ checks.height }} checks passed. <a href="../data_docs/index.html">Data
  Docs</a> has them all.</p>
<ul class="warnings">{% for line in summary.warnings %}<li>{{ line }}</li>{% endfor %}</ul>
<div class="scroll"><table id="files">
  <tr><th>File<th>Status<th class="n">Read<th class="n">Accepted<th class="n">Superseded<th class="n">Duplicate
    <th class="n">Rejected<th>Remarks
  {% for row in files.head(table_rows).to_dicts() %}
  <tr><td>{{ row.source_file }}
    <td>{{ row.status }}{% for name in ("read", "accepted", "superseded", "duplicate", "rejected") %}
    <td class="n">{{ row["rows_" ~ name] | figure }}{% endfor %}<td>{{ (row.remarks or "") | truncate(300) }}
  {% endfor %}
</table></div>
{{ rest(files, "source_files") }}
"""


def _values(data: ReportData) -> dict[str, Any]:
    return {"checks": data.findings("checks"), "files": data.findings("files")}


SECTION = Section("quality", "Data quality", TEMPLATE, _values)
