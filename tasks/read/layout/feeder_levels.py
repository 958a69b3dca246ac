"""A column for each level, such as "33 kV feeder" and "11 kV feeder". A row is about the lowest that it names."""

import re

from schemas.inputs import INPUTS
from schemas.questions import Choice
from schemas.settings import ReadOptions
from tasks.read.classes.evidence import NO_WORDS
from tasks.read.layout.model import Layout
from tasks.read.layout.profile import Profile
from tasks.read.layout.scores import TAKEN, Evidence, score
from tasks.read.values.cells import names_none


def _levels(profiles: list[Profile]) -> list[Profile]:
    """The best column of feeders at each voltage, lowest first."""
    found = sorted(
        (float(voltage[1]), -fit, each.position)
        for each in profiles
        if (voltage := re.search(r"(\d+(?:\.\d+)?) ?kv", each.heading.lower()))
        and (fit := score(Evidence(each, NO_WORDS), INPUTS["outages"]["feeder"])) >= TAKEN
        and each.filled
    )
    best = {voltage: position for voltage, _, position in reversed(found)}
    return [profiles[best[voltage]] for voltage in sorted(best)]


def choose_lowest_level(layout: Layout, profiles: list[Profile], options: ReadOptions) -> None:
    levels = _levels(profiles)
    if len(levels) < 2:
        return
    lower, upper, *_ = levels
    if layout.lacks("feeder", options):
        layout.columns["feeder"] = [lower.position]
        text = f"The feeder is taken from {lower.described}, not from {upper.described}."
        layout.ask_column(
            "feeder", text, [lower.position], [upper.position], [upper.position, lower.position]
        )
    if options.kind != "outages":
        return
    is_upper = names_none(lower.cells) & upper.values.is_not_null()
    if (
        "feeder" not in options.fallback_columns
        and layout.columns.get("feeder") == [lower.position]
        and is_upper.any()
    ):
        layout.fallbacks["feeder"] = upper.position
        layout.ask(
            "fallback_columns",
            f'Where "{lower.heading}" names no feeder, the outage is put on "{upper.heading}".',
            Choice("feeder", upper.heading, "that is right", "fallback_columns"),
            Choice(
                "feeder", "", "such rows are to be rejected, or filled in by fill_down", "fallback_columns"
            ),
        )
