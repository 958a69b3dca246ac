"""The audit's warnings, and what became of each file."""

from typing import Any

from tasks.report.section import ReportData, Section

TEMPLATE = """
<h2>Data quality</h2>
<p>{{ checks["passed"].sum() }} of {{ checks.height }} checks passed. <a href="../data_docs/index.html">Data
  Docs</a> has them all.</p>
<ul class="warnings">{% for line in summary.warnings %}<li>{{ line }}</li>{% endfor %}</ul>
{% if review.height %}<h3>Outages to review</h3>{{ table("review", review) }}<h3>Files</h3>{% endif %}
{{ table("files", files) }}
{% if rejections.height %}<h3>Why rows were rejected</h3>{{ table("rejections", rejections) }}{% endif %}
"""
HEADINGS = ("File", "Status", "Read", "Accepted", "Superseded", "Duplicate", "Rejected", "Remarks")


def _values(data: ReportData) -> dict[str, Any]:
    files = data.findings("files").drop("file_id")
    return {
        "checks": data.findings("checks"),
        "files": files.rename(dict(zip(files.columns, HEADINGS))),
        "review": data.findings("review"),
        "rejections": data.findings("rejections"),
    }


SECTION = Section("quality", "Data quality", TEMPLATE, _values)
