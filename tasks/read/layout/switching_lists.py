"""Recognises a SCADA list, in which one row opens a breaker and a later one closes it."""

import polars as pl

from schemas.questions import Choice
from schemas.settings import ReadOptions
from tasks.read.classes.classify import has_phrase
from tasks.read.classes.vocabulary import CLOSING, OPENING
from tasks.read.layout.model import Layout
from tasks.read.layout.profile import Profile

FEWEST_PAIRS, FEWEST_CODED_PAIRS = 3, 10
# Tickets are open or closed too, but a feeder's tickets do not take turns at it.
LEAST_IN_TURN = 0.9


def is_closing(cells: pl.Series) -> pl.Series:
    """False for an opening. NULL for any other event, and for a cell that names both."""
    opens, closes = has_phrase(cells, OPENING), has_phrase(cells, CLOSING)
    return closes.set(opens == closes, None)


def _closings_in_turn(events: pl.DataFrame) -> pl.Series:
    """For each closing, whether it lies between openings at other times. The list may run either way."""

    def is_opening(step: int) -> pl.Expr:
        return (~pl.col("closes").shift(step) & (pl.col("time").shift(step) != pl.col("time"))).over("feeder")

    is_repeat = pl.col("closes").shift().over("feeder").fill_null(False)
    in_turn = (is_opening(1) | is_opening(-1)).fill_null(False) & ~is_repeat
    return events.drop_nulls("closes").select(in_turn.filter("closes")).to_series()


def find_switching(layout: Layout, profiles: list[Profile], options: ReadOptions) -> None:
    if options.switching_column is not None or "restored_at" in layout.columns:
        return

    def joined(name: str) -> pl.Expr:
        parts = (pl.lit(profiles[position].cells) for position in layout.columns.get(name, []))
        return pl.concat_str(pl.lit(""), *parts, separator=" ", ignore_nulls=True)

    for column in (each for each in profiles if each.names and each.shape in ("text", "number")):
        is_coded = column.shape == "number" and column.distinct == 2 and column.share_matching("^[01]$") == 1
        closes = column.values == "1" if is_coded else is_closing(column.cells)
        if closes.sum() < (FEWEST_CODED_PAIRS if is_coded else FEWEST_PAIRS):
            continue
        in_turn = _closings_in_turn(
            pl.select(closes=closes, feeder=joined("feeder"), time=joined("started_at"))
        )
        if in_turn.sum() < LEAST_IN_TURN * len(in_turn):
            continue
        if is_coded and closes.sum() > LEAST_IN_TURN * len(closes) / 2:
            layout.ask(
                "rows",
                f'"{column.heading}" is 0 and 1 in turn, so the rows may be openings and closings. Each counts as '
                "an outage. Write them as Open and Closed, and they will be paired.",
                Choice.confirmation("rows", "each row is one outage"),
            )
        elif not is_coded:
            layout.switching = column.position
            layout.ask(
                "switching_column",
                f'"{column.heading}" lists openings and closings. '
                "Each opening is taken for an outage that lasts until the feeder's next closing.",
                Choice("switching_column", column.heading, "that is right"),
                Choice("switching_column", "", "every row is an outage"),
            )
            return
