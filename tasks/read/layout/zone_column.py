"""Finds a log's column of time zones."""

import re

from schemas.questions import Choice
from tasks.read.layout.model import Layout
from tasks.read.layout.profile import Profile
from tasks.read.layout.words import squashed
from tasks.read.values.cells import texts
from tasks.read.values.zone_cells import zone_of

HEADING = re.compile(
    r"(?:outage|event|local)?(?:timezone|tz|(?:utc|gmt)offset|fusohorario|zonahoraria|fuseauhoraire)"
    r"(?:name|id|code|offset)?"
)


def find_zone_column(layout: Layout, profiles: list[Profile], timezone: str) -> None:
    column = next((each for each in profiles if HEADING.fullmatch(squashed(each.heading))), None)
    if not column:
        return
    labels = texts(column.cells).drop_nulls().unique(maintain_order=True)
    zones = {label: zone_of(label, timezone) for label in labels}
    layout.zone_column = column.position
    if set(zones.values()) - {None, timezone}:
        layout.notes.append(f'times that state no zone are in the one under "{column.heading}"')
    if unknown := [label for label, zone in zones.items() if zone is None]:
        layout.ask(
            "timezone",
            f'In "{column.heading}", {"; ".join(unknown[:4])} is not understood. Those rows are taken to be in '
            f"{timezone}. If they are in several zones, write each as a name such as America/Chicago.",
            Choice("timezone", timezone, "or another zone: all the times are in it"),
        )
