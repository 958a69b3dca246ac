"""What an asset register or a laboratory's export leaves open."""

from tasks.read.classes.classify import choices
from tasks.read.layout.model import Layout
from tasks.read.layout.profile import Profile

COMPARTMENT = r"(?i)\b(o?ltc|tap ?changer|div(erter)?|sel(ector)?|tank \d|compartment|bushing)\b"


def set_compartments_aside(layout: Layout, profiles: list[Profile]) -> None:
    """A register may list a tap changer under its transformer's id. That row must not replace the transformer's."""
    for position in layout.columns.get("asset_type", [])[:1]:
        kinds = profiles[position].cells.drop_nulls().unique(maintain_order=True)
        is_part = kinds.str.contains(COMPARTMENT) & ~choices(kinds, "asset_type").is_in(
            ["transformer", "breaker"]
        )
        if is_part.any():
            layout.set_aside[position] = [f"={kind}" for kind in kinds.filter(is_part)]
