"""Work that could be done, and work that was done."""

from dataclasses import replace
from operator import ge

from schemas.columns import amount, day, fraction, text
from schemas.inputs.common import OPTIONAL_FEEDER
from schemas.inputs.model import Field, Input, Rule
from schemas.inputs.network import SECTIONS

CURRENCY = "your currency"

PROJECTS = Input(
    ("project", "feeder", "cause", "section", "component"),
    (
        Field(
            text("project", "The project's name. One with several changes has a row for each"),
            "project name, project id, scheme, proposal, option",
            is_required=True,
            family="project",
        ),
        Field(
            amount("capital_cost", "Its cost to build. Those of a project's rows are added", CURRENCY),
            "capital, capex, investment, cost",
        ),
        Field(
            amount("yearly_cost", "Its cost each year. Those of a project's rows are added", CURRENCY),
            "annual cost, opex, running cost",
        ),
        Field(amount("life_years", "How long the benefit lasts", "years"), "life, lifetime, useful life"),
        OPTIONAL_FEEDER,
        Field(
            text("cause", "A cause as logged, or a cause_category, to remove a share of; else every cause"),
            "cause category, cause removed",
        ),
        Field(
            fraction("share_removed", "The share of those failures that it would prevent on the feeder"),
            "share, reduction",
        ),
        Field(
            text("section", "The section to change, or the name of a new tie"), "section id", family="section"
        ),
        Field(text("from_node", "One end of a new tie"), "from, from bus", family="node"),
        Field(text("to_node", "Its other end"), "to, to bus", family="node"),
        # Any word is kept, so that a wrong one stops its whole project and not just its row.
        Field(
            text("device", "The section's new device: none, breaker, fuse, disconnect or tie"), "new device"
        ),
        *(SECTIONS[name] for name in ("success_probability", "switching_hours", "repair_hours", "component")),
        Field(
            amount(
                "rate_factor", "Multiplies the failure rate of the section, or of the feeder's or component's"
            ),
            "failure rate factor, rate multiplier",
        ),
    ),
    is_kept_by_hand=True,
)
WORKS = Input(
    ("feeder", "work", "completed_on"),
    (
        replace(OPTIONAL_FEEDER, is_required=True),
        Field(
            day("completed_on", "The day on which the work was finished"),
            "completed, completion date, date completed, finished, finished on, done on, end date, date",
            is_required=True,
        ),
        Field(
            text("work", "The kind of work, such as tree trimming. Works of one kind are judged together"),
            "kind, kind of work, work type, type of work, work done, activity, type, description",
            family="work",
        ),
        Field(
            day("started_on", "The day on which it began; else completed_on"),
            "started, start date, date started",
        ),
    ),
    rules=(Rule("it was completed before it was started", "completed_on", ge, "started_on"),),
    is_kept_by_hand=True,
)
