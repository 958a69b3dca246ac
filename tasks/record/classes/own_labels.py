"""Gives outages their class and category by the built-in rules, and then applies an engineer's own from causes.csv."""

import re
from typing import NamedTuple

import polars as pl

from schemas.names import name_key
from schemas.source_settings import Classes
from tasks.record.classes.classify import category_of_class, classify, components

RULE = "causes.csv"


class OwnLabel(NamedTuple):
    """The class and the category that an engineer gave a cause in causes.csv. None leaves one to the built-in rules."""

    outage_class: str | None
    cause_category: str | None


# An engineer's labels, keyed by the `cause_key` of the outage type and the cause.
OwnLabels = dict[str, OwnLabel]


def cause_key(outage_type: str | None, cause: str | None) -> str:
    """Returns the key by which an outage's type and cause are matched to a row of causes.csv.

    It ignores case and spacing, and the leading zeros that a spreadsheet drops from a code.
    """
    return "|".join(re.sub(r"^0+(?=\d+$)", "", name_key(text or "")) for text in (outage_type, cause))


def _with_own(labels: pl.DataFrame, own_labels: OwnLabels) -> pl.DataFrame:
    found = [
        own_labels.get(cause_key(*pair), (None, None))
        for pair in labels.select("outage_type", "cause").rows()
    ]
    rows = labels.hstack(
        pl.DataFrame(found, {"own_class": pl.String, "own_category": pl.String}, orient="row")
    )
    own = pl.col("own_class")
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


def labelled(words: pl.DataFrame, classes: dict[str, Classes], own_labels: OwnLabels) -> pl.DataFrame:
    """Adds `outage_class`, `class_rule`, `cause_category` and `component`.

    `words` has `source`, `outage_type`, `cause`, `marked_class` and `marked_by`. `classes` has each source's own words.
    """
    parts = []
    for (source,), rows in (words.partition_by("source", as_dict=True) or {("",): words}).items():
        own = classes.get(str(source), Classes())
        labels = classify(rows["outage_type"], rows["cause"], own, rows["marked_class"], rows["marked_by"])
        parts.append(rows.hstack(labels).with_columns(component=components(rows["cause"])))
    return _with_own(pl.concat(parts), own_labels) if own_labels else pl.concat(parts)
