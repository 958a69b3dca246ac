"""The returns in the settings, with their targets and worst feeders."""

from typing import Any

from tasks.report.section import ReportData, Section

JUDGED = "select 1 from reliability_indices where level = 'feeder' and saifi is not null limit 1"
TEMPLATE = """
<h2>Regulatory returns</h2>
<p class="note">These figures help to fill in a regulator's form, and are not that form. SAIDI is the time without
  supply for each customer, SAIFI is the number of interruptions for each customer, and CAIDI is the duration of the
  average interruption.</p>
<ul id="rules">{% for each in rules %}
  <li><b>{{ each.rules }}</b> counts {{ each.counts }}. It leaves out {{ each.leaves_out }}.
    Its year starts on {{ each.year_starts_on }}.</li>
{% endfor %}</ul>
{% if targets.height %}<h3>This year's targets</h3>{{ table("targets", targets) }}{% endif %}
<h3>By period</h3>
{{ table("returns", returns) }}
{% if cannot_list %}<p class="alert">The worst feeders cannot be listed, because no feeder has a SAIFI. Give each
feeder's customers in the feeder register, and customer counts in the log.</p>{% endif %}
{% if worst_feeders.height %}<h3>Listed as worst feeders</h3>{{ table("listed-feeders", worst_feeders) }}{% endif %}
"""


def _values(data: ReportData) -> dict[str, Any] | None:
    if not data.plan.project.settings.returns:
        return None
    has_rule = any(entry.worst_feeders for entry in data.plan.project.settings.returns)
    tables = {name: data.queries(name) for name in ("returns", "targets", "worst_feeders")}
    rules = data.queries("counting_rules").filter("is_return").to_dicts()
    return tables | {"rules": rules, "cannot_list": has_rule and data.queries.query(JUDGED).is_empty()}


SECTION = Section("returns-section", TEMPLATE, _values)
