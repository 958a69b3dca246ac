"""Whether the work that was done lowered the failures."""

from typing import Any

from tasks.report.section import ReportData, Section

TEMPLATE = """
<h2>Did the finished work lower the failures?</h2>
<p class="note">The table compares the failures after the work with those expected without it.
  A plain comparison with earlier years overstates the benefit on the worst feeders, which would have improved anyway.
  One feeder seldom has enough failures to show an effect.</p>
{{ table("works", works) }}
"""


def _values(data: ReportData) -> dict[str, Any] | None:
    works = data.queries("works")
    return {"works": works} if works.height else None


SECTION = Section("works-section", TEMPLATE, _values)
