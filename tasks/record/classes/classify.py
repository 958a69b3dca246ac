"""Gives each outage its class and its component, from the words in its type and cause."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import polars as pl
from rapidfuzz import process
from rapidfuzz.distance import OSA

from schemas.source_settings import Classes
from tasks.read.garbled import ungarbled_cells
from tasks.read.phrases import any_of, has_phrase, spaced_words
from tasks.read.values.cells import per_distinct, repeated
from tasks.read.values.choices import BY_COLUMN, meanings
from tasks.record.classes import vocabulary as known
from tasks.record.classes.categories import CATEGORY_WORDS, OTHER_CAUSES

DEFAULT_RULE = "default"
LABELS = dict.fromkeys(("class", "rule", "category"), pl.String)
# A batch with more cells than this bypasses the cache of labels.
MOST_LOOKED_UP = 500
# The cache of labels is emptied when it holds more cells than this.
MOST_REMEMBERED = 10_000
# Phrases such as "breaker tripped". The device detected the fault, so it must not be taken for the cause.
OPERATED = (
    r" (?:circuit breaker|breaker|[ov]?cb|recloser|relay) (?:trip|tripped|tripping|open|opened|operated) "
)


def _preceded(phrases: Sequence[str], by: Sequence[str]) -> str:
    opening, qualifier = (re.sub(r" (?=[|)])", "", any_of(tuple(each))) for each in (by, known.QUALIFIERS))
    return f"{opening}{qualifier}*{any_of(tuple(phrases))}"


def _denied(phrases: Sequence[str]) -> str:
    return _preceded(phrases, by=known.NEGATIONS)


def _without_passing_mentions(words: pl.Series) -> pl.Series:
    """Removes words for another class that only say when a fault happened, as in "tripped after load shedding"."""
    words = words.str.replace_all(any_of(tuple(known.OWN_DEVICES)), " fault ")
    mention = _preceded(known.OCCASIONS, by=known.MEANWHILE)
    if not words.str.contains(mention).any():
        return words
    faults = (*known.FAULTS, *known.THEFT)
    is_fault = words.str.replace_all(_denied(faults), " . ").str.contains(any_of(faults))
    return words.str.replace_all(mention, " . ").zip_with(is_fault, words)


def _respelt(words: pl.Series) -> pl.Series:
    long = words.str.extract_all(r"[a-z]{7,14}").explode(empty_as_null=False).drop_nulls().unique().to_list()
    slips = {
        f" {word} ": f" {right} "
        for right in known.OFTEN_MISSPELT
        for word, edits, _ in process.extract(right, long, scorer=OSA.distance, score_cutoff=1, limit=None)
        if edits
    }
    return words.str.replace_many(slips) if slips else words


def cell_labels(cells: pl.Series, own: Classes) -> pl.DataFrame:
    """The `class` that each cell names on its own, the `rule` that found it, and the `category` of its cause."""
    if len(cells) > MOST_LOOKED_UP:
        return _labels(cells, own)
    # The same few cells recur in every batch and file, and building the patterns is slow, so the labels are cached.
    remembered = _remembered(own.model_dump_json())
    found = {cell: remembered.get(cell) for cell in cells}
    if new := [cell for cell, labels in found.items() if not labels]:
        found |= zip(new, _labels(pl.Series(new, dtype=pl.String), own).rows())
        if len(remembered) > MOST_REMEMBERED:
            remembered.clear()
        remembered |= found
    return pl.DataFrame([found[cell] for cell in cells], schema=LABELS, orient="row")


@lru_cache(maxsize=4)
def _remembered(own_classes: str) -> dict[str | None, Any]:
    return {}


def _labels(distinct: pl.Series, own: Classes) -> pl.DataFrame:
    words = pl.col("words")

    def said(phrases: Sequence[str], among: str = "telling") -> pl.Expr:
        return pl.col(among).str.replace_all(_denied(phrases), " . ").str.extract(any_of(tuple(phrases)), 0)

    def named(*kinds: str) -> pl.Expr:
        return words.str.extract(any_of(tuple(word for kind in kinds for word in CATEGORY_WORDS[kind])), 0)

    is_bare = (words.str.count_matches(" ") <= 7) & named(
        "lightning", "vegetation", "wildlife", "public", "weather"
    ).is_null()
    rules = [
        (name, said(phrases, among="words"), " (settings)")
        for name in ("load_shedding", "planned", "upstream", "forced")
        if (phrases := getattr(own, name))
    ]
    rules += [
        ("load_shedding", said(known.LOAD_SHEDDING), ""),
        ("planned", pl.when(said(known.UNPLANNED).is_null()).then(said(known.PLANNED)), ""),
        ("upstream", said(known.UPSTREAM), ""),
        ("upstream", pl.when(is_bare).then(said(known.LOSS_OF_SUPPLY)), ""),
        ("forced", words.str.extract(_denied([*known.PLANNED, *known.WORK, *own.planned]), 0), ""),
        ("forced", said(known.UNPLANNED + known.FAULTS), ""),
        ("planned", said(known.WORK), ""),
        ("load_shedding", said(known.ORDERED_OFF), ""),
        ("forced", named("lightning", "wildlife", "public", "weather"), ""),
        ("planned", said(known.LIKELY_WORK), " (likely)"),
        (
            "forced",
            pl.coalesce(named("vegetation", "unknown"), said(OTHER_CAUSES + known.LOSS_OF_SUPPLY)),
            "",
        ),
        # Equipment is also named in planned work.
        ("forced", named("equipment"), " (likely)"),
    ]
    found = _respelt(
        ungarbled_cells(distinct).to_frame("cell").select(words=spaced_words(pl.col("cell"))).to_series()
    ).to_frame()
    category = pl.coalesce(pl.when(named(kind).is_not_null()).then(pl.lit(kind)) for kind in CATEGORY_WORDS)
    categories = (
        found.select(words.str.replace_all(OPERATED, " unknown "))
        .select(pl.coalesce(category, pl.when(words.is_not_null()).then(pl.lit("other"))))
        .to_series()
    )
    found = found.with_columns(telling=_without_passing_mentions(found["words"])).select(
        match.str.strip_chars().str.replace_all(" / ", "/").alias(str(i))
        for i, (_, match, _) in enumerate(rules)
    )
    # If one of the user's phrases contains another, the longer one wins. That lets users define exceptions.
    mine = sum(origin == " (settings)" for _, _, origin in rules)
    applies = [
        pl.col(str(i)).is_not_null() & ~_is_inside_longer(i, mine if i < mine else 0)
        for i in range(len(rules))
    ]
    return found.select(
        pl.coalesce(pl.when(it).then(pl.lit(name)) for it, (name, _, _) in zip(applies, rules)).alias(
            "class"
        ),
        pl.coalesce(
            pl.when(it).then(pl.col(str(i)) + origin)
            for i, (it, (_, _, origin)) in enumerate(zip(applies, rules))
        ).alias("rule"),
        categories.alias("category"),
    )


def _is_inside_longer(rule: int, rules: int) -> pl.Expr:
    own = pl.col(str(rule))
    others = [pl.col(str(other)) for other in range(rules) if other != rule]
    return pl.any_horizontal(
        pl.lit(False), *(((o != own) & o.str.contains(own, literal=True)).fill_null(False) for o in others)
    )


def _column_labels(cells: pl.Series, column: str, own: Classes) -> pl.DataFrame:
    labels = per_distinct(cells, lambda distinct: cell_labels(distinct, own))
    return labels.with_columns(rule=f"{column}: " + pl.col("rule")).rename(lambda name: f"{column}_{name}")


def classify(
    outage_type: pl.Series,
    cause: pl.Series,
    own: Classes,
    marked_class: pl.Series | None = None,
    marked_by: pl.Series | None = None,
) -> pl.DataFrame:
    """The `outage_class`, `class_rule` and `cause_category` of each row.

    If either the type or the cause names load shedding, that is the class. Otherwise the type decides whether the
    outage was planned, and the cause decides if the type names no class. `marked_class` comes from the layout, either
    from a further column or as its default, and `marked_by` says which.
    """
    nothing = repeated(None, len(cause))
    mark, rule = (pl.lit(nothing if each is None else each) for each in (marked_class, marked_by))
    is_by_column = rule.str.starts_with(BY_COLUMN)
    labels = _column_labels(outage_type, "outage_type", own).hstack(_column_labels(cause, "cause", own))
    by_type, by_cause = pl.col("outage_type_class"), pl.col("cause_class")
    says_unplanned = has_phrase(cause, known.UNPLANNED + own.forced + own.upstream)
    takes_default = ~is_by_column & by_type.is_null() & ~says_unplanned
    labels = labels.with_columns(
        outage_type_class=pl.when(takes_default).then(mark).otherwise(by_type),
        outage_type_rule=pl.when(takes_default).then(rule).otherwise("outage_type_rule"),
    )
    cause_decides = (
        by_type.is_null()
        | ((by_cause == "load_shedding") & (by_type != "load_shedding"))
        | ((by_cause == "upstream") & (by_type == "forced"))
    )
    labels = labels.select(
        outage_class=pl.when(cause_decides).then(by_cause).otherwise(by_type).fill_null("forced"),
        class_rule=pl.when(cause_decides)
        .then("cause_rule")
        .otherwise("outage_type_rule")
        .fill_null(DEFAULT_RULE),
        cause_category=pl.coalesce(
            "cause_category", pl.col("outage_type_category").replace("other", None), pl.lit("unknown")
        ),
    )
    # Only a fault can become upstream.
    now = pl.col("outage_class")
    takes_mark = is_by_column & pl.when(mark == "upstream").then(now == "forced").otherwise(now != mark)
    return labels.with_columns(
        outage_class=pl.when(takes_mark).then(mark).otherwise(now),
        class_rule=pl.when(takes_mark).then(rule).otherwise("class_rule"),
    ).with_columns(cause_category=category_of_class().fill_null(pl.col("cause_category")))


def category_of_class() -> pl.Expr:
    """The cause category that an outage's class implies: "planned", or "supply" for upstream and load shedding.

    It is NULL for a forced outage, whose category comes from its cause.
    """
    kind = pl.col("outage_class")
    return pl.when(kind == "planned").then(pl.lit("planned")).when(kind != "forced").then(pl.lit("supply"))


def components(cause: pl.Series) -> pl.Series:
    """The first component that each cause names."""
    names = meanings("component")
    named = (
        spaced_words(pl.first())
        .str.replace_all(OPERATED, " ")
        .str.extract(any_of(tuple(names)), 0)
        .replace_strict(names, default=None)
    )
    return per_distinct(
        cause, lambda distinct: distinct.to_frame().select(named.alias("component"))
    ).to_series()
