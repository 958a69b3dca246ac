"""The questions and doubts about the input, the audit's warnings, and what became of each file."""

from typing import Any

from tasks.report.section import ReportData, Section

TEMPLATE = """
{% if summary.left_out or summary.cautions %}
<h2 id="questions">Questions and doubts</h2>
<ul class="warnings">
{% for caution in summary.left_out + summary.cautions %}
  {% for line in caution.lines %}<li>{{ line }}</li>{% endfor %}
{% endfor %}
</ul>
{% endif %}
<h2 id="caveats">What the figures are based on</h2>
<ul>
{% for line in summary.overview %}<li>{{ line }}</li>{% endfor %}
{% for tile in summary.tiles if tile.caveats %}
  <li><b>{{ tile.label }}.</b> {{ tile.caveats | join(". ") }}.</li>
{% endfor %}
</ul>
<h2 id="to-review">Outages to review</h2>
{% if review.height %}
<p class="note">A held value counts as unknown, and is estimated. To correct or confirm it, run
  <code>feederlife export review.xlsx</code>, fill in its Review sheet, and save it in
  <code>inbox/corrections</code>.</p>
{{ table("review", review) }}
{% else %}<p>There are none.</p>{% endif %}
{% if corrections.height %}<h2>Corrections</h2>{{ table("corrections", corrections) }}{% endif %}
<h2 id="checks">Checks</h2>
<p>{{ checks["passed"].sum() }} of {{ checks.height }} checks passed. <a href="../data_docs/index.html">Data Docs</a>
  lists them all.</p>
<ul class="warnings">{% for line in summary.warnings %}<li>{{ line[:1] | upper }}{{ line[1:] }}</li>{% endfor %}</ul>
<h2>Files</h2>
{{ table("files", files) }}
{% if rejections.height %}<h3>Why rows were rejected</h3>{{ table("rejections", rejections) }}{% endif %}
"""
HEADINGS = ("File", "Status", "Rows read", "Accepted", "Superseded", "Duplicate", "Rejected", "Remarks")


def _values(data: ReportData) -> dict[str, Any]:
    files = data.queries("files").drop("file_id")
    tables = {name: data.queries(name) for name in ("checks", "review", "corrections", "rejections")}
    return tables | {"files": files.rename(dict(zip(files.columns, HEADINGS)))}


SECTION = Section("quality", TEMPLATE, _values)
