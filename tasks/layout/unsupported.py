"""Tables that cannot be read a row at a time. Each is refused with the way to reshape it."""

import re

import numpy as np
import polars as pl

from schemas.errors import RefusedFile
from schemas.inputs import INPUTS
from tasks.layout.draft import Draft
from tasks.layout.profile import Profile
from tasks.layout.time_candidates import DAY, END, START, Candidate, TimeCandidates, role_of
from tasks.layout.words import ideas
from tasks.read.headings import words
from tasks.read.values.ranges import SEVERAL_TIMES
from tasks.record.classes.classify import cell_labels

NAMED_SECTION = re.compile(r"(?i)^(?:name of )?(?:\d+ ?kv )?(?:feeder|sub.?station)(?: name)? ?:")
ONE_ROW_EACH = "Give each outage, or each step of its restoration, a row of its own."
MOST_TITLE_WORDS = 5


def _is_numbered_like(column: Profile, other: Profile) -> bool:
    """Whether two headings differ only by a number, as "Off 1" and "Off 2" do, or are the same."""
    own, others = (
        re.sub(r"\d+(?:st|nd|rd|th)?", "", "".join(words(each.heading))) for each in (column, other)
    )
    return own == others and role_of(column) in ("start", "end")


def _lie_apart(start: Candidate, end: Candidate, other: Candidate) -> bool:
    """Whether another start is outside the row's outage in most of the rows that have it."""
    is_given = np.isfinite(other.minutes)
    # The times of a plan or a permit may be far from the outage's own. If the row has both, they are one outage.
    if other.columns[0].ideas & {"planned", "permit", "work"} and np.isfinite(start.minutes[is_given]).any():
        return False
    later = np.nan_to_num(other.days - start.days) * DAY + other.minutes - start.minutes
    is_within = (later > -60) & ~(later > start.minutes_until(end))
    return bool((is_given & ~is_within).sum() > is_given.sum() / 2)


def refuse_side_by_side(
    draft: Draft, candidates: TimeCandidates, start: Candidate, end: Candidate | None
) -> None:
    """Refuses a table that has several outages side by side in one row.

    If the settings identify the end's column without ambiguity, each row is accepted as one outage.
    """
    last, named = (end or start).columns[-1], draft.options.columns.get(END)
    named = named[-1] if isinstance(named, list) and named else named
    if END in draft.settled and (
        not isinstance(named, str) or sum(named in each.names for each in draft.profiles) < 2
    ):
        return
    others = [each for each in candidates.shapes if each.position not in draft.used and each.filled]
    timed = [each for each in others if candidates.shapes[each] != "date"]
    twins = [each for each in timed if _is_numbered_like(each, last) or (each.shape == last.shape == "range")]
    if end and any(each.ideas & {"end", "weak_end"} for each in timed):
        twins += [
            each
            for each in timed
            if role_of(each) == "start" and _lie_apart(start, end, candidates.alone(each, START))
        ]
    if twins:
        raise RefusedFile(
            f'its rows hold several outages side by side, as under "{last.heading}" and "{twins[0].heading}". '
            f"{ONE_ROW_EACH} If each row is one outage, name the column of restored_at by its position in the settings."
        )


def refuse_sections(draft: Draft, titles: list[str]) -> None:
    """Refuses a table in which a title or a separate row gives the feeder, class or date of the rows below it."""
    cells = pl.DataFrame({str(each.position): each.values for each in draft.profiles})
    is_alone = cells.select(pl.sum_horizontal(pl.all().is_not_null()) == 1).to_series()
    alone = [text for each in draft.profiles if each.shape != "empty" for text in each.written(is_alone)]
    short = [text for text in alone if len(text.split()) <= MOST_TITLE_WORDS and "total" not in ideas(text)]
    sections = [text for text in (*titles, *alone) if NAMED_SECTION.match(text) and draft.lacks("feeder")]
    if draft.lacks("outage_type") and len(draft.profiles) > 2:
        labels = cell_labels(pl.Series(short, dtype=pl.String), draft.options.classes)["class"]
        sections += [text for text, name in zip(short, labels) if name in ("planned", "load_shedding")]
    stations = [text for text in short if re.search(r"(?i)(?:sub.?station|s/s)(?:$| ?:)", text)]
    sections += stations if len(stations) > 1 and draft.lacks("substation") else []
    dates = draft.profiles_of(START)[0]
    if not is_alone.all() and not dates.values.filter(~is_alone).str.contains(r"\d").any():
        sections += dates.written(is_alone)
    if sections:
        raise RefusedFile(
            f'"{sections[0][:60]}" seems to be a subheading for the rows below it. Put it in a column of its '
            "own, and fill that column in every row."
        )


def refuse_lists_in_cells(draft: Draft) -> None:
    for column in draft.profiles:
        if (
            role_of(column) in ("start", "end", "plain", "unknown")
            and column.share_matching(SEVERAL_TIMES) > 0.1
        ):
            raise RefusedFile(f'cells under "{column.heading}" list several times. {ONE_ROW_EACH}')
    for column in draft.profiles if END not in draft.columns else ():
        is_named = {"unit", "units", "uom"} & set(words(column.heading))
        if (
            is_named
            and column.share_matching(r"^(?:d|days?|h|hrs?|hours?|m|mins?|minutes?)$") > 0.9
            and column.distinct > 1
        ):
            raise RefusedFile(
                f'"{column.heading}" gives each duration its own unit. Write the number and the unit in one '
                "cell, as in 2 hours."
            )


def refuse_result_list(draft: Draft) -> None:
    """Refuses a laboratory's export that has one row for each result, with the test's name in another column."""
    values = [each for each in draft.free if {"result", "value", "reading"} & set(words(each.heading))]
    tests = [
        each
        for each in draft.profiles
        if each.share_matching(r"^(?:h2|ch4|c2h[246]|hydrogen|methane|acetylene|bdv|water)\b") > 0.05
    ]
    if values and tests and not any(INPUTS["inspections"][name].column.unit for name in draft.columns):
        raise RefusedFile(
            f'it has a row for each result, named under "{tests[0].heading}". Give each sample one row, with a column '
            "for each test, as a pivot table does."
        )
