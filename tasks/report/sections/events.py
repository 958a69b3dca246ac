"""Storms and other bursts of outages, and how quickly supply comes back."""

from typing import Any

from tasks.report.section import ReportData, Section
from tasks.report.tiles import RANGE_ASSUMES

TEMPLATE = """
<h2>Storms and other events</h2>
<p class="note">An event is a burst of unplanned outages, found from the log alone. Each is named by its first day.
  Its totals include all of its outages.{% if has_ranges %} {{ range_assumes }}.{% endif %}</p>
{% if events.height %}{{ table("events", events) }}{% else %}<p>The log has none.</p>{% endif %}
<h2>How quickly supply is restored</h2>
<p class="note">These times are of the unplanned outages whose end is logged.{% if 2 * timed < outages %}
  <b>They are based on only {{ timed | figure }} of {{ outages | figure }} outages.</b> The others may have been much
  shorter or longer, so these times may not be typical of the network.{% endif %}</p>
{{ table("restoration", restoration) }}
"""


def _values(data: ReportData) -> dict[str, Any] | None:
    events, restoration = data.queries("events"), data.queries("restoration")
    if restoration.is_empty():
        return None
    whole = restoration.filter(By="whole log")
    return {
        "events": events,
        "has_ranges": events["Range of that peak"].count(),
        "range_assumes": RANGE_ASSUMES,
        "restoration": restoration,
        "outages": whole["Outages"].sum(),
        "timed": (whole["Outages"] - whole["No end logged"].fill_null(0)).sum(),
    }


SECTION = Section("events-section", TEMPLATE, _values)
