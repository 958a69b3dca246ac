"""A laboratory's ways of writing a result that is beyond what its instrument can measure."""

import polars as pl

from tasks.read.values.cells import repeated, tidy

UNITS_WITH_LIMITS = ("ppm", "kV", "mg KOH/g", "%")
# A star draws the eye to a high result.
MARKS = r"^\s*[<>≤≥]=?\s*|\s*\*+\s*$"
NOT_FOUND = r"(?i)^(n[./]? ?d\.?|bdl|lod|<\s*(lod|loq|dl|mdl)|(not|none?)[ -]detect(ed)?|nil|traces?)$"


def without_limits(cells: pl.Series) -> tuple[pl.Series, pl.Series]:
    """The cells with "<1" and ">60" as their numbers and "ND" as 0; and which were below their number."""
    if cells.cast(pl.Float64, strict=False).null_count() == cells.null_count():
        return cells, repeated(False, len(cells), pl.Boolean)
    text = tidy(pl.first())
    is_absent = text.str.contains(NOT_FOUND)
    found = cells.to_frame().select(
        cell=pl.when(is_absent).then(pl.lit("0")).otherwise(pl.first().str.replace_all(MARKS, "")),
        is_below=(text.str.contains("^[<≤]") & ~is_absent).fill_null(False),
    )
    return found["cell"], found["is_below"]
