"""What an asset register or a laboratory's export leaves open: tap changers' rows, and the unit of furans."""

import polars as pl

from schemas.inputs.assets import INSPECTIONS
from schemas.questions import Choice
from schemas.settings import ReadOptions
from tasks.read.classes.classify import choices
from tasks.read.layout.headings import unit_in
from tasks.read.layout.model import Layout
from tasks.read.layout.profile import Profile

COMPARTMENT = r"(?i)\b(o?ltc|tap ?changer|div(erter)?|sel(ector)?|tank \d|compartment|bushing)\b"
# Paper is spent at about 5 ppm, so a column that passes this is in ppb.
MOST_FURAN_PPM = 30


def set_compartments_aside(layout: Layout, profiles: list[Profile]) -> None:
    """A register may list a tap changer under its transformer's id. That row must not replace the transformer's."""
    for position in layout.columns.get("asset_type", [])[:1]:
        kinds = profiles[position].cells.drop_nulls().unique(maintain_order=True)
        is_part = kinds.str.contains(COMPARTMENT) & ~choices(kinds, "asset_type").is_in(
            ["transformer", "breaker"]
        )
        if is_part.any():
            layout.set_aside[position] = [f"={kind}" for kind in kinds.filter(is_part)]


def find_furan_unit(layout: Layout, profiles: list[Profile], options: ReadOptions) -> None:
    """A wrong unit would be out a thousandfold, so furans are used without one only if they cannot be in ppm."""
    if "furan_ppm" not in layout.columns or options.furan_unit:
        return
    column = profiles[layout.columns["furan_ppm"][0]]
    has_own_units = column.cells.str.contains("(?i)pp[mb]").any()
    if unit_in(column.heading, INSPECTIONS["furan_ppm"]) or has_own_units:
        return
    if (column.cells.cast(pl.Float64, strict=False) > MOST_FURAN_PPM).any():
        layout.furan_unit, outcome = "ppb", "It is too high for ppm, and is read as ppb."
    else:
        outcome = "It is not used."
        del layout.columns["furan_ppm"]
    if column.values.count():
        layout.ask(
            "furan_unit",
            f"{column.described} gives furans with no unit. {outcome}",
            Choice("furan_unit", "ppb"),
            Choice("furan_unit", "ppm"),
        )
