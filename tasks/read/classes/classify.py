"""Gives each outage its class and its component, from the words in its type and cause."""

import re
from collections.abc import Sequence
from functools import lru_cache

import polars as pl

from schemas.settings import Classes
from tasks.read.classes import vocabulary as known
from tasks.read.values.cells import per_distinct

DEFAULT_RULE = "default"


def spaced_words(cell: pl.Expr) -> pl.Expr:
    """Lower-case words without accents, each between spaces. A slash is a word, so "O/L S/S" holds no "L/S"."""
    words = (
        cell.str.normalize("NFKD")
        .str.replace_all(r"[\u0300-\u036f]", "")
        .str.to_lowercase()
        .str.replace_all(r"([/\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}])", " $1 ")
    )
    return (" " + words + " ").str.replace_all(r"[^\p{L}\p{N}\p{M}/]+", " ")


@lru_cache(maxsize=256)
def _any_of(phrases: tuple[str, ...]) -> str:
    """A pattern for the longest of these phrases, from the space before it to the space after it."""
    spaced = pl.select(spaced_words(pl.lit(pl.Series(phrases, dtype=pl.String)))).to_series()
    patterns = [
        f"^{words}$" if phrase.startswith("=") else words
        for phrase, words in zip(phrases, spaced)
        if words.strip()
    ]
    return f"(?:{'|'.join(sorted(patterns, key=len, reverse=True)) or '$ '})"


def _denied(phrases: Sequence[str]) -> str:
    negation, qualifier = (
        re.sub(r" (?=[|)])", "", _any_of(tuple(each))) for each in (known.NEGATIONS, known.QUALIFIERS)
    )
    return f"{negation}{qualifier}*{_any_of(tuple(phrases))}"


def _labels(distinct: pl.Series, column: str, own: Classes) -> pl.DataFrame:
    """The class that each cell names on its own, and the rule that found it."""
    words = pl.col("words")

    def said(phrases: Sequence[str]) -> pl.Expr:
        return words.str.replace_all(_denied(phrases), " . ").str.extract(_any_of(tuple(phrases)), 0)

    rules = [
        (name, said(phrases), " (settings)")
        for name in ("load_shedding", "planned", "upstream", "forced")
        if (phrases := getattr(own, name))
    ]
    rules += [
        ("load_shedding", said(known.LOAD_SHEDDING), ""),
        ("planned", pl.when(said(known.UNPLANNED).is_null()).then(said(known.PLANNED)), ""),
        ("upstream", said(known.UPSTREAM), ""),
        ("forced", words.str.extract(_denied([*known.PLANNED, *known.WORK, *own.planned]), 0), ""),
        ("forced", said(known.UNPLANNED + known.FAULTS), ""),
        ("planned", said(known.WORK), ""),
    ]
    found = distinct.to_frame("cell").select(words=spaced_words(pl.col("cell")))
    found = found.select(
        match.str.strip_chars().str.replace_all(" / ", "/").alias(str(i))
        for i, (_, match, _) in enumerate(rules)
    )
    # A user's phrase yields to a longer one of theirs that holds it, so that they can make exceptions.
    mine = sum(bool(origin) for _, _, origin in rules)
    applies = [
        pl.col(str(i)).is_not_null() & ~_is_inside_longer(i, mine if i < mine else 0)
        for i in range(len(rules))
    ]
    return found.select(
        pl.coalesce(pl.when(it).then(pl.lit(name)) for it, (name, _, _) in zip(applies, rules)).alias(
            f"{column}_class"
        ),
        pl.coalesce(
            pl.when(it).then(f"{column}: " + pl.col(str(i)) + origin)
            for i, (it, (_, _, origin)) in enumerate(zip(applies, rules))
        ).alias(f"{column}_rule"),
    )


def _is_inside_longer(rule: int, rules: int) -> pl.Expr:
    own = pl.col(str(rule))
    others = [pl.col(str(other)) for other in range(rules) if other != rule]
    return pl.any_horizontal(
        pl.lit(False), *(((o != own) & o.str.contains(own, literal=True)).fill_null(False) for o in others)
    )


def classify(outage_type: pl.Series, cause: pl.Series, own: Classes) -> pl.DataFrame:
    """Shedding in either column wins. Else the type says planned or not, and the cause speaks where it is silent."""
    labels = per_distinct(outage_type, lambda cells: _labels(cells, "outage_type", own)).hstack(
        per_distinct(cause, lambda cells: _labels(cells, "cause", own))
    )
    by_type, by_cause = pl.col("outage_type_class"), pl.col("cause_class")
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
    )


@lru_cache(maxsize=16)
def _meanings(field: str) -> dict[str, str]:
    pairs = [(phrase, choice) for choice, phrases in known.CHOICES[field].items() for phrase in phrases]
    spaced = pl.select(spaced_words(pl.lit(pl.Series([phrase for phrase, _ in pairs])))).to_series()
    return dict(zip(spaced, (choice for _, choice in pairs)))


def choices(cells: pl.Series, field: str) -> pl.Series:
    """The standard word for each cell; a cell that has none is only put in lower case."""
    standard = spaced_words(pl.first()).replace_strict(
        _meanings(field), default=pl.first().str.to_lowercase()
    )
    return per_distinct(
        cells, lambda distinct: distinct.to_frame().select(standard.alias("choice"))
    ).to_series()


def components(cause: pl.Series) -> pl.Series:
    """The first component that each cause names."""
    meanings = _meanings("component")
    named = (
        spaced_words(pl.first())
        .str.extract(_any_of(tuple(meanings)), 0)
        .replace_strict(meanings, default=None)
    )
    return per_distinct(
        cause, lambda distinct: distinct.to_frame().select(named.alias("component"))
    ).to_series()
