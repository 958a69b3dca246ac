"""Gives each outage its class and its component, from the words in its type and cause."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import polars as pl
from rapidfuzz import process
from rapidfuzz.distance import OSA

from schemas.settings import Classes
from tasks.read.classes import vocabulary as known
from tasks.read.classes.categories import CATEGORY_WORDS, OTHER_CAUSES
from tasks.read.layout.words import ideas
from tasks.read.layout.words import words as heading_words
from tasks.read.values.cells import per_distinct
from tasks.read.values.garbled import ungarbled_cells

DEFAULT_RULE = "default"
LABELS = dict.fromkeys(("class", "rule", "category"), pl.String)
MOST_LOOKED_UP, MOST_REMEMBERED = 500, 10_000
# Stands for the ... of a phrase while it is split into words.
GAP = "anyoneword"
TICK = r"^\s*[✓✔√]\s*$"
FLAG_WORDS = {"maintenance": "planned", "shutdown": "planned", "fault": "unplanned"}
# Protection that operated has shown a fault, and has not caused it.
OPERATED = (
    r" (?:circuit breaker|breaker|[ov]?cb|recloser|relay) (?:trip|tripped|tripping|open|opened|operated) "
)


def spaced_words(cell: pl.Expr) -> pl.Expr:
    """Lower-case words without accents, each between spaces. A slash is a word, so "O/L S/S" holds no "L/S"."""
    words = (
        cell.str.normalize("NFKD")
        .str.replace_all(r"[\u0300-\u036f]", "")
        .str.replace_all(r"([a-z]{3})([A-Z][a-z])", "$1 $2")
        .str.to_lowercase()
        .str.replace_all(r"([0-9])kv", "$1 kv")
        .str.replace_all(r"([/\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}])", " $1 ")
    )
    return (" " + words + " ").str.replace_all(r"[^\p{L}\p{N}\p{M}/]+", " ")


@lru_cache(maxsize=256)
def _any_of(phrases: tuple[str, ...]) -> str:
    """A pattern for the longest of these phrases, from the space before it to the space after it."""
    marked = pl.Series([phrase.replace(" ... ", f" {GAP} ") for phrase in phrases], dtype=pl.String)
    spaced = pl.select(spaced_words(pl.lit(marked)).str.replace_all(f" {GAP} ", " (?:[^ ]+ )?")).to_series()
    patterns = [
        f"^{words}{'' if phrase.endswith(' *') else '$'}" if phrase.startswith("=") else words
        for phrase, words in zip(phrases, spaced)
        if words.strip()
    ]
    return f"(?:{'|'.join(sorted(patterns, key=len, reverse=True)) or '$ '})"


def _preceded(phrases: Sequence[str], by: Sequence[str]) -> str:
    opening, qualifier = (re.sub(r" (?=[|)])", "", _any_of(tuple(each))) for each in (by, known.QUALIFIERS))
    return f"{opening}{qualifier}*{_any_of(tuple(phrases))}"


def _denied(phrases: Sequence[str]) -> str:
    return _preceded(phrases, by=known.NEGATIONS)


def _without_passing_mentions(words: pl.Series) -> pl.Series:
    """Leaves out the words for another class, where they are only part of the story of a fault."""
    words = words.str.replace_all(_any_of(tuple(known.OWN_DEVICES)), " fault ")
    mention = _preceded(known.OCCASIONS, by=known.MEANWHILE)
    if not words.str.contains(mention).any():
        return words
    faults = (*known.FAULTS, *known.THEFT)
    is_fault = words.str.replace_all(_denied(faults), " . ").str.contains(_any_of(faults))
    return words.str.replace_all(mention, " . ").zip_with(is_fault, words)


def has_phrase(cells: pl.Series, phrases: Sequence[str]) -> pl.Series:
    found = spaced_words(pl.first()).str.contains(_any_of(tuple(phrases))).fill_null(False)
    return per_distinct(cells, lambda distinct: distinct.to_frame().select(found.alias("found"))).to_series()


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
    # Batch after batch and file after file have the same few cells, and building the patterns is most of the cost.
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
        return pl.col(among).str.replace_all(_denied(phrases), " . ").str.extract(_any_of(tuple(phrases)), 0)

    def named(*kinds: str) -> pl.Expr:
        return words.str.extract(_any_of(tuple(word for kind in kinds for word in CATEGORY_WORDS[kind])), 0)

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
    # A user's phrase yields to a longer one of theirs that holds it, so that they can make exceptions.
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


def flag_meanings(heading: str) -> frozenset[str]:
    """What a yes under this heading may mean: planned, unplanned, both or neither."""
    said = " ".join(word for word in heading_words(heading) if word not in ("is", "flag"))
    return ideas(FLAG_WORDS.get(said, heading)) & {"planned", "unplanned"}


def type_from_flag(cells: pl.Series, heading: str) -> pl.Series:
    """A column such as "Planned?" holds yes and no, which become planned and unplanned."""
    meant = flag_meanings(heading)
    if len(meant) != 1:
        return cells
    yes, no = ("planned", "unplanned") if "planned" in meant else ("unplanned", "planned")
    # S is for sim or sí. Under such a heading it may also be for scheduled, which comes to the same.
    phrases = [*known.YES, "=s"] if yes == "planned" else known.YES
    is_yes = has_phrase(cells, phrases) | cells.str.contains(TICK).fill_null(False)
    return cells.set(is_yes, yes).set(has_phrase(cells, known.NO), no)


def classify(
    outage_type: pl.Series, cause: pl.Series, own: Classes, title_class: tuple[str, str] | None = None
) -> pl.DataFrame:
    """`outage_class`, `class_rule` and `cause_category`.

    Shedding in either column wins. Otherwise the type says planned or not, and the cause decides where it is silent.
    `title_class` is a class for every row and the title that gives it, unless their own words say unplanned.
    """
    pairs = pl.DataFrame({"outage_type": outage_type, "cause": cause})
    distinct = pairs.unique()
    labelled = distinct.hstack(_classify(distinct["outage_type"], distinct["cause"], own, title_class))
    return pairs.join(labelled, on=pairs.columns, how="left", nulls_equal=True, maintain_order="left").drop(
        pairs.columns
    )


def _column_labels(cells: pl.Series, column: str, own: Classes) -> pl.DataFrame:
    labels = per_distinct(cells, lambda distinct: cell_labels(distinct, own))
    return labels.with_columns(rule=f"{column}: " + pl.col("rule")).rename(lambda name: f"{column}_{name}")


def _classify(
    outage_type: pl.Series, cause: pl.Series, own: Classes, title_class: tuple[str, str] | None
) -> pl.DataFrame:
    labels = _column_labels(outage_type, "outage_type", own).hstack(_column_labels(cause, "cause", own))
    by_type, by_cause = pl.col("outage_type_class"), pl.col("cause_class")
    if title_class:
        name, title = title_class
        is_open = by_type.is_null() & ~has_phrase(cause, known.UNPLANNED + own.forced + own.upstream)
        labels = labels.with_columns(
            outage_type_class=pl.when(is_open).then(pl.lit(name)).otherwise(by_type),
            outage_type_rule=pl.when(is_open).then(pl.lit(f"heading: {title}")).otherwise("outage_type_rule"),
        )
    cause_decides = (
        by_type.is_null()
        | ((by_cause == "load_shedding") & (by_type != "load_shedding"))
        | ((by_cause == "upstream") & (by_type == "forced"))
    )
    return labels.select(
        outage_class=pl.when(cause_decides).then(by_cause).otherwise(by_type).fill_null("forced"),
        class_rule=pl.when(cause_decides)
        .then("cause_rule")
        .otherwise("outage_type_rule")
        .fill_null(DEFAULT_RULE),
        cause_category=pl.coalesce(
            "cause_category", pl.col("outage_type_category").replace("other", None), pl.lit("unknown")
        ),
    ).with_columns(cause_category=category_of_class().fill_null(pl.col("cause_category")))


def with_marks(labels: pl.DataFrame, marked: str, is_marked: pl.Series, heading: str) -> pl.DataFrame:
    """The labels, with the class that another column marks. Only a fault can become upstream."""
    now = pl.col("outage_class")
    changes = pl.lit(is_marked) & (now == "forced" if marked == "upstream" else now != marked)
    new = {
        "outage_class": marked,
        "class_rule": f"column: {heading[:60]}",
        "cause_category": "supply",
    }
    return labels.with_columns(
        pl.when(changes).then(pl.lit(value)).otherwise(name).alias(name) for name, value in new.items()
    )


def category_of_class() -> pl.Expr:
    """NULL for a forced outage, whose category comes from its cause."""
    kind = pl.col("outage_class")
    return pl.when(kind == "planned").then(pl.lit("planned")).when(kind != "forced").then(pl.lit("supply"))


@lru_cache(maxsize=16)
def _meanings(field: str) -> dict[str, str]:
    pairs = [(phrase, choice) for choice, phrases in known.CHOICES[field].items() for phrase in phrases]
    spaced = pl.select(spaced_words(pl.lit(pl.Series([phrase for phrase, _ in pairs])))).to_series()
    return dict(zip(spaced, (choice for _, choice in pairs)))


def undescribed(words: pl.Expr) -> pl.Expr:
    """Spaced words without ratings and adjectives: "33/11 kV power transformer" becomes "transformer"."""
    describing = f" (?:{'|'.join(sorted(known.DESCRIBING, key=len, reverse=True)).replace(' ', '  ')}) "
    # Spaces are doubled so that each match has its own.
    bare = words.str.replace_all(" ", "  ").str.replace_all(rf"{describing}| \d+(?:[km]va?|a)? ", " ")
    return bare.str.replace_all(" +", " ")


def choices(cells: pl.Series, field: str) -> pl.Series:
    """The standard word for each cell; a cell that has none is only put in lower case."""
    words = spaced_words(pl.first())
    spellings = [words, undescribed(words)] if field in ("asset_type", "device") else [words]
    standard = pl.coalesce(
        *(each.replace_strict(_meanings(field), default=None) for each in spellings),
        pl.first().str.to_lowercase(),
    )
    return per_distinct(
        cells, lambda distinct: distinct.to_frame().select(standard.alias("choice"))
    ).to_series()


def components(cause: pl.Series) -> pl.Series:
    """The first component that each cause names."""
    meanings = _meanings("component")
    named = (
        spaced_words(pl.first())
        .str.replace_all(OPERATED, " ")
        .str.extract(_any_of(tuple(meanings)), 0)
        .replace_strict(meanings, default=None)
    )
    return per_distinct(
        cause, lambda distinct: distinct.to_frame().select(named.alias("component"))
    ).to_series()
