"""The audit's warnings, and what became of each file."""

from typing import Any

from tasks.report.section import ReportData, Section

TEMPLATE = """
{% if summary.cautions or run.message %}
<h2>Questions and doubts</h2>
<ul class="warnings">{% for line in (run.message or "").splitlines() + summary.cautions %}<li>{{ line }}</li>{%
endfor %}</ul>
{% endif %}
<h2>Outages to review</h2>
{% if review.height %}
<p class="note">A held value counts as unknown, and is estimated. To settle one, run <code>feederlife export
review.xlsx</code>, fill in
  its Review sheet, and save it in <code>inbox/corrections</code>.</p>
{{ table("review", review) }}
{% else %}<p>None.</p>{% endif %}
<h2>Checks</h2>
<p>{{ checks["passed"].sum() }} of {{ checks.height }} checks passed. <a href="../data_docs/index.html">Data
Docs</a> has them all.</p>
<ul class="warnings">{% for line in summary.warnings %}<li>{{ line }}</li>{% endfor %}</ul>
<h2>Files</h2>
{{ table("files", files) }}
{% if rejections.height %}<h3>Why rows were rejected</h3>{{ table("rejections", rejections) }}{% endif %}
"""
HEADINGS = ("File", "Status", "Read", "Accepted", "Superseded", "Duplicate", "Rejected", "Remarks")


def _values(data: ReportData) -> dict[str, Any]:
    files = data.queries("files").drop("file_id")
    return {
        "checks": data.queries("checks"),
        "files": files.rename(dict(zip(files.columns, HEADINGS))),
        "review": data.queries("review"),
        "rejections": data.queries("rejections"),
    }


SECTION = Section("quality", TEMPLATE, _values)
