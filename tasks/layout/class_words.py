"""Measures how many of a column's cells name a class or a cause, as evidence of what the column holds."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import polars as pl

from schemas.source_settings import Classes
from tasks.layout.words import ideas
from tasks.read.headings import words
from tasks.read.phrases import has_phrase
from tasks.read.values.cells import per_distinct
from tasks.record.classes import vocabulary as known
from tasks.record.classes.classify import cell_labels, classify

FLAG_WORDS = {"maintenance": "planned", "shutdown": "planned", "fault": "unplanned"}
# A column is judged on a sample of at most this many cells.
CELLS = 400
# Only this many characters of each cell are read.
CHARACTERS = 200
TYPE_WORDS = [
    *known.PLANNED,
    *known.UNPLANNED,
    *known.LOAD_SHEDDING,
    *known.ORDERED_OFF,
    "fault",
    "=maintenance",
    "=shutdown",
]


class WordShares(NamedTuple):
    """The shares of a column's filled cells that name an outage type, any class or cause, a fault, or another class."""

    # The share that are short, and say planned, unplanned or load shedding.
    typed: float
    # The share that name any class or cause.
    explained: float
    faults: float
    not_faults: float


NO_WORDS = WordShares(0, 0, 0, 0)


def word_shares(columns: Sequence[pl.Series], own: Classes) -> list[WordShares]:
    """Measures what share of each column's cells name an outage class or a cause, from a sample of the cells.

    `own` has the source's own words for the classes. All columns are classified together, because building the patterns
    is slow.
    """
    samples = [
        column.drop_nulls().gather_every(column.count() // CELLS + 1).str.head(CHARACTERS)
        for column in columns
    ]
    if not any(map(len, samples)):
        return [NO_WORDS] * len(columns)
    rows = pl.concat(
        sample.to_frame("cell").with_columns(column=pl.lit(place)) for place, sample in enumerate(samples)
    )
    kind = pl.col("class")
    is_type = has_phrase(rows["cell"], [*TYPE_WORDS, *own.planned, *own.load_shedding, *own.forced])
    shares = (
        rows.hstack(per_distinct(rows["cell"], lambda cells: cell_labels(cells, own)))
        .with_columns(is_type=is_type & (rows["cell"].str.len_chars() <= 45))
        .group_by("column")
        .agg(
            pl.col("is_type").mean(),
            explained=kind.is_not_null().mean(),
            faults=(kind.eq_missing("forced") & ~pl.col("rule").str.ends_with("(likely)")).mean(),
            not_faults=(kind != "forced").fill_null(False).mean(),
        )
    )
    found = {place: WordShares(*rest) for place, *rest in shares.rows()}
    return [found.get(place, NO_WORDS) for place in range(len(columns))]


def is_unknown_type(cells: pl.Series, own: Classes) -> pl.Series:
    labels = per_distinct(cells, lambda distinct: cell_labels(distinct, own))
    return labels["class"].is_null() & ~has_phrase(cells, known.NEUTRAL_TYPES)


def classes_differ(
    one: Mapping[str, pl.Series | None], other: Mapping[str, pl.Series | None], own: Classes
) -> bool:
    """Whether two choices of `outage_type` and `cause` would class more than a few rows differently."""
    given = next(cells for cells in other.values() if cells is not None)

    def classes(choice: Mapping[str, pl.Series | None]) -> pl.Series:
        kind, cause = (
            given.clear(len(given)) if cells is None else cells
            for cells in (choice["outage_type"], choice["cause"])
        )
        return classify(kind, cause, own)["outage_class"]

    return (classes(one) != classes(other)).sum() > 0.05 * len(given)


def flag_meanings(heading: str) -> frozenset[str]:
    """What a yes under this heading may mean: planned, unplanned, both or neither."""
    said = " ".join(word for word in words(heading) if word not in ("is", "flag"))
    return ideas(FLAG_WORDS.get(said, heading)) & {"planned", "unplanned"}


def yes_means(heading: str) -> str | None:
    return next(iter(meant)) if len(meant := flag_meanings(heading)) == 1 else None
