"""An engineer's own class or category for a type and cause. They outrank every rule."""

import re
from typing import NamedTuple

import polars as pl

from schemas.names import name_key
from tasks.read.classes.classify import category_of_class
from tasks.read.values.cells import per_distinct

RULE = "causes.csv"


class Correction(NamedTuple):
    """None leaves that label to the rules."""

    outage_class: str | None
    cause_category: str | None


# By `cause_key` of the type and the cause.
Corrections = dict[str, Correction]


def cause_key(outage_type: str | None, cause: str | None) -> str:
    """Ignores case and spacing, and the leading zeros that a spreadsheet drops from a code."""
    return "|".join(re.sub(r"^0+(?=\d+$)", "", name_key(text or "")) for text in (outage_type, cause))


def corrected(
    labels: pl.DataFrame, outage_type: pl.Series, cause: pl.Series, corrections: Corrections
) -> pl.DataFrame:
    if not corrections:
        return labels

    def look_up(pairs: pl.Series) -> pl.DataFrame:
        found = [corrections.get(cause_key(*pair.split("\n")), (None, None)) for pair in pairs]
        return pl.DataFrame(found, schema={"own_class": pl.String, "own_category": pl.String}, orient="row")

    own = pl.col("own_class")
    rows = labels.hstack(per_distinct(outage_type.fill_null("") + "\n" + cause.fill_null(""), look_up))
    # A row that is no longer planned or shed cannot keep that as its category.
    kept = (
        pl.when((own == "forced") & (pl.col("outage_class") != "forced"))
        .then(pl.lit("other"))
        .otherwise("cause_category")
    )
    return (
        rows.with_columns(
            outage_class=pl.coalesce(own, "outage_class"),
            class_rule=pl.when(own.is_not_null()).then(pl.lit(RULE)).otherwise("class_rule"),
            cause_category=kept,
        )
        .with_columns(cause_category=pl.coalesce("own_category", category_of_class(), "cause_category"))
        .select(labels.columns)
    )
