"""What an asset register or a laboratory's export leaves open."""

from schemas.questions import Choice
from schemas.settings import ReadOptions
from tasks.read.classes.classify import choices, has_phrase
from tasks.read.classes.vocabulary import FAILED, YES
from tasks.read.layout.model import Layout
from tasks.read.layout.profile import Profile
from tasks.read.layout.words import words

COMPARTMENT = r"(?i)\b(o?ltc|tap ?changer|div(erter)?|sel(ector)?|tank \d|compartment|bushing)\b"
# Up to this share of grades beyond the scale may be typing slips.
MOST_SLIPS = 0.02


def set_compartments_aside(layout: Layout, profiles: list[Profile]) -> None:
    """A register may list a tap changer under its transformer's id. That row must not replace the transformer's."""
    for position in layout.columns.get("asset_type", [])[:1]:
        kinds = profiles[position].cells.drop_nulls().unique(maintain_order=True)
        is_part = kinds.str.contains(COMPARTMENT) & ~choices(kinds, "asset_type").is_in(
            ["transformer", "breaker"]
        )
        if is_part.any():
            layout.set_aside[position] = [f"={kind}" for kind in kinds.filter(is_part)]


def doubt_undated_failures(layout: Layout, profiles: list[Profile], options: ReadOptions) -> None:
    """A life is fitted to the ages at which units failed, so a failure with no day would make every life too long."""
    if not layout.lacks("failed_on", options):
        return
    for column in profiles:
        is_flag = "failed" in words(column.heading)
        is_status = [column.position] == layout.columns.get("is_in_service") or column.ideas & {
            "status",
            "cause",
        }
        marks = [*(YES if is_flag else []), *(f"={word}" for word in (*FAILED, "failure"))]
        if (is_flag or is_status) and has_phrase(column.cells, marks).any():
            layout.ask(
                "failed_on",
                f"{column.described} marks some units as failed, but no column gives the day. "
                "Those failures do not count in the fitted lives, which may be too long.",
                Choice.column("failed_on", "HEADING", "name a column that has a day for failed units only"),
                Choice.column("failed_on", [], "the days are not known"),
            )


def drop_other_condition_scale(layout: Layout, profiles: list[Profile], options: ReadOptions) -> None:
    """On a scale of 1 to 5, the middle would pass for the worst, and the worst would be lost."""
    if "condition" not in layout.columns or "condition" in options.columns:
        return
    column = profiles[layout.columns["condition"][0]]
    if column.share_matching(r"^[cd]?(?:[4-9]|\d\d+)(?:\.\d+)?$") > MOST_SLIPS:
        del layout.columns["condition"]
        text = f"{column.described} is not used as the condition, because it has grades outside 1 (good) to 3 (poor)."
        layout.ask_column("condition", text, [], [column.position])
