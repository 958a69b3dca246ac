"""Rows of a log that are no outage: cancelled permits, nil returns, other services, and totals of steps."""

import polars as pl

from schemas.questions import Choice
from tasks.read.classes import vocabulary as known
from tasks.read.classes.classify import has_phrase
from tasks.read.layout.model import Layout
from tasks.read.layout.profile import SAMPLE_ROWS, Profile
from tasks.read.layout.scores import YES_OR_NO
from tasks.read.layout.words import words

# The headings of flags, by the answer under which a row may be no outage. A regulator's exclusion still happened.
DOUBTFUL_FLAGS = (
    (known.phrases("exclude, excluded, ignore, invalid, =test, is test, test record"), known.YES),
    (
        known.phrases(
            "=valid, is valid, =include, =included, is outage, =interruption, supply interrupted, supply affected, "
            "supply lost, loss of supply, =customers interrupted, =customers affected, is current, is latest"
        ),
        known.NO,
    ),
)
TOTAL_ROW = r"^(?:grand |sub.?)?totals?$|\stotals?$"
TEST_FEEDER = r"^(?:test|dummy|training)(?:[ _-]?(?:feeder|fdr|circuit|ckt))?[ _-]?\d*$"
FEWEST_COMPLAINTS, SHARE_OF_COMPLAINTS = 3, 0.02


def _says(heading: str, phrases: list[str]) -> bool:
    return bool(has_phrase(pl.Series([heading]), phrases).item())


def _commonest(cells: pl.Series) -> list[str]:
    counts = cells.str.strip_chars().value_counts()
    return counts.sort("count", cells.name, descending=True).to_series().head(4).to_list()


def _doubt(layout: Layout, column: Profile, doubtful: pl.Series) -> None:
    values = _commonest(doubtful)
    cancelled = column.cells.filter(has_phrase(column.cells, known.DID_NOT_HAPPEN)).unique(
        maintain_order=True
    )
    layout.ask(
        "set_aside",
        f'Rows whose "{column.heading}" is {"; ".join(values)} count as outages. Did they all happen?',
        Choice.confirmation("set_aside", "they did"),
        Choice(column.heading, [*cancelled, *values], "keep in the list those that did not", "set_aside"),
    )


def _read_flag(layout: Layout, column: Profile) -> None:
    if _says(column.heading, known.DID_NOT_HAPPEN):
        layout.set_aside[column.position] = known.YES
    for headings, answers in DOUBTFUL_FLAGS:
        if _says(column.heading, headings) and (is_doubtful := has_phrase(column.cells, answers)).any():
            _doubt(layout, column, column.cells.filter(is_doubtful))


def _find_cancellations(layout: Layout, profiles: list[Profile]) -> None:
    """Rows that a status or a flag calls cancelled did not happen. A status that is not understood is asked about."""
    whole = known.whole_cells(known.DID_NOT_HAPPEN)
    for column in profiles:
        is_free = column.position not in {*layout.used, layout.switching}
        if is_free and column.share_matching(YES_OR_NO) > 0.9:
            _read_flag(layout, column)
        elif "status" in column.ideas or (
            is_free and column.is_labels and has_phrase(column.cells, whole).any()
        ):
            layout.set_aside[column.position] = known.DID_NOT_HAPPEN
            is_understood = has_phrase(column.cells, known.DID_NOT_HAPPEN + known.HAPPENED)
            doubtful = column.cells.filter(column.values.is_not_null() & ~is_understood)
            if (
                is_free
                and column.is_labels
                and column.distinct > 1
                and len(doubtful) > 0.05 * len(column.cells)
            ):
                _doubt(layout, column, doubtful)


def _find_words(layout: Layout, profiles: list[Profile]) -> None:
    """A sheet that lists every feeder every day says so where one had no outage. A remark may call a row off."""
    causes = known.whole_cells(known.NO_OUTAGE)
    remarks = [each.position for each in profiles if "remark" in each.ideas]
    # As a cause, "nil" only means that none was found.
    for positions, phrases in (
        (layout.columns.get("cause", []), [*causes, *known.CALLED_OFF]),
        (layout.columns["started_at"], [*causes, "=nil"]),
        (remarks, known.CALLED_OFF),
    ):
        for position in positions:
            cells = profiles[position].cells
            # In a longer sheet, the first such remark may come after the sample.
            may_come_later = position in remarks and len(cells) == SAMPLE_ROWS
            if position not in layout.set_aside and (may_come_later or has_phrase(cells, phrases).any()):
                layout.set_aside[position] = phrases


def _find_totals_of_steps(layout: Layout, profiles: list[Profile]) -> None:
    """Beside "Partial", a step called "Total" is only the last. Beside numbers, it adds them up."""
    totals = known.whole_cells(known.TOTALS)
    for column in (each for each in profiles if {"step", "stage"} & set(words(each.heading))):
        is_total = has_phrase(column.cells, totals)
        others = column.values.filter(~is_total).drop_nulls()
        if is_total.any() and len(others) and others.str.contains(r"\d").all():
            layout.set_aside[column.position] = totals


def _find_false_feeders(layout: Layout, profiles: list[Profile]) -> None:
    """A total may carry a date. A feeder may also be named for a Total filling station, but then it has causes."""
    causes = [profiles[p].values for name in ("cause", "outage_type") for p in layout.columns.get(name, [])]
    has_start = profiles[layout.columns["started_at"][-1]].values.is_not_null()
    for column in (profiles[position] for position in layout.columns.get("feeder", [])[-1:]):
        is_total = column.values.str.contains(TOTAL_ROW).fill_null(False) & has_start
        is_doubtful = is_total | column.values.str.contains(TEST_FEEDER).fill_null(False)
        if not is_doubtful.any():
            continue
        if any(each.filter(~is_total).count() > len(each) / 2 for each in causes):
            is_doubtful &= ~is_total
            if is_total.any() and not any(each.filter(is_total).count() for each in causes):
                layout.set_aside[column.position] = known.whole_cells(column.cells.filter(is_total).unique())
        if is_doubtful.any():
            _doubt(layout, column, column.cells.filter(is_doubtful))


def _doubt_complaints(layout: Layout, profiles: list[Profile]) -> None:
    """A log of calls also has those about supply that never failed."""
    for column in (profiles[p] for name in ("outage_type", "cause") for p in layout.columns.get(name, [])):
        is_complaint = has_phrase(column.cells, known.COMPLAINTS)
        if is_complaint.sum() >= max(FEWEST_COMPLAINTS, SHARE_OF_COMPLAINTS * len(is_complaint)):
            _doubt(layout, column, column.cells.filter(is_complaint))


def _find_other_services(layout: Layout, profiles: list[Profile]) -> None:
    """Water and gas also cause faults, so the column must hold little but services."""
    for column in (each for each in profiles if each.is_labels and "cause" not in each.ideas):
        is_electric = has_phrase(column.cells, known.ELECTRICITY)
        if not is_electric.any():
            continue
        is_other = has_phrase(column.cells, known.OTHER_SERVICES) & ~is_electric
        if is_other.any() and (is_electric | is_other).sum() >= 0.9 * column.values.count():
            layout.set_aside[column.position] = known.whole_cells(column.cells.filter(is_other).unique())


def find_no_outage_rows(layout: Layout, profiles: list[Profile]) -> None:
    if _says(layout.sheet, [*known.DID_NOT_HAPPEN, "=example", "=examples", "=template", "=instructions"]):
        layout.ask(
            "sheets",
            f'The rows of "{layout.sheet}" count as outages. Did they happen?',
            Choice.confirmation("sheets", "they did"),
            Choice("sheets", ["SHEET"], "list the other sheets"),
        )
    _find_cancellations(layout, profiles)
    _find_words(layout, profiles)
    _find_totals_of_steps(layout, profiles)
    _find_other_services(layout, profiles)
    _find_false_feeders(layout, profiles)
    _doubt_complaints(layout, profiles)
