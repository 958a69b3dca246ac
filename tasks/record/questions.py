"""Each source's open questions: those from single files, and those that arise only from all its rows together."""

import json
from collections.abc import Iterator
from typing import Any

import polars as pl

from schemas.project import where_settings_go
from schemas.questions import Choice, Question
from schemas.settings import Settings
from schemas.source_settings import Source
from tasks.record.source_questions import over_all_rows
from warehouse.database import Connection, fetch, sql
from warehouse.working import current_rows

# A register whose sum differs from the stated total by more than this share raises a question.
FAR_FROM_TOTAL = 0.1
PARENTS_INCLUDE = "parents_include_children"
AFFECTS = {
    "feeder": "figures by feeder",
    "substation": "figures by feeder",
    "feeder_separator": "figures by feeder",
    "restored_at": "durations, failure counts and indices",
    "clock_hours": "durations, failure counts and indices",
    "duration_unit": "durations, failure counts and indices",
    "duration_minutes": "durations, failure counts and indices",
    "customers_interrupted": "customer figures and indices",
    "customer_minutes": "customer figures and indices",
    "load_unit": "energy not supplied and its cost",
    "load_point": "customer figures and indices",
    "fallback_columns": "failure counts and figures by feeder",
    "sheets": "failure counts, customer figures and indices",
    "falling_counts": "customer figures and indices",
    "revisions": "customer figures and indices",
    **dict.fromkeys(
        ("outage_type", "cause", "classes", "set_aside", "outage_id", "rows", "midnight", "switching_column"),
        "failure counts, trends and indices",
    ),
}


def _padding_question(padded: pl.DataFrame) -> Question:
    spelling, name = padded.row(0)
    return Question(
        "match_padded_ids",
        f"{padded.height:,} ids are in the asset register only if leading zeros are ignored, such as "
        f"{spelling} for {name}. They are treated as the same assets.",
        (
            Choice("match_padded_ids", True, "they are the same assets"),
            Choice("match_padded_ids", False, "they are not"),
        ),
    )


def _growth_question(jump: dict[str, Any]) -> Question:
    about = f"growth_{jump['file_id']}"
    return Question(
        about,
        f"{jump['source_file']} changes {jump['subject']} from {jump['before']:,} to {jump['after']:,} "
        f"customers, which is too much to be normal growth. The new counts apply from {jump['holds_from']}. If "
        f"the old counts were wrong, give valid_from, or run: feederlife withdraw {jump['old_file_id']}.",
        (Choice.confirmation(about, "the change is real"),),
    )


def _parent_questions(connection: Connection, settings: Settings) -> Iterator[Question]:
    is_answered = any(PARENTS_INCLUDE in source.confirmed for source in settings.sources)
    for feeder, listed, below in () if is_answered else fetch(connection, sql("counted_parent")).rows():
        yield Question(
            PARENTS_INCLUDE,
            f"The register gives {feeder} {listed:,} customers, and the feeders that it supplies have "
            f"{below:,}. Does a parent's count include those of the feeders below it? Until you answer, "
            "Feederlife assumes that it does.",
            (
                Choice(PARENTS_INCLUDE, True, "it includes them", "confirmed"),
                Choice(PARENTS_INCLUDE, False, "it has only the parent's own customers", "confirmed"),
            ),
        )


def _total_questions(connection: Connection, settings: Settings) -> Iterator[Question]:
    """Asks a question if the register's customers do not seem to cover the whole utility."""
    # That package loads SciPy, which `feederlife check` does not need.
    from feederlife.indices.options import MOST_UNREGISTERED

    registered, share, last_day = fetch(connection, sql("register_cover")).row(0)
    totals = settings.indices.totals_by_year
    if registered and totals:
        total = totals[max((year for year in totals if year <= last_day.year), default=min(totals))]
        if abs(registered - total) > FAR_FROM_TOTAL * total:
            yield Question(
                "customers_served",
                f"The register's feeders have {registered:,.0f} customers, but indices.customers_served is "
                f"{total:,}. The system's indices count every outage, and are divided by the setting. If the "
                "setting is wrong, correct it.",
                (
                    Choice.confirmation(
                        "customers_served", "the total is right, and the register is not complete"
                    ),
                ),
            )
    elif registered and (share or 0) > MOST_UNREGISTERED:
        yield Question(
            "registered_feeders",
            f"{share:.0%} of the interruptions are on feeders for which the register has no customers, so the "
            "system's indices are those of the registered feeders only. Add those feeders to the register, or give "
            "the utility's total as customers_served under [indices].",
            (Choice.confirmation("registered_feeders", "only the registered feeders should count"),),
        )


def open_questions(
    connection: Connection, settings: Settings, *, is_reviewed: bool = False
) -> list[tuple[Source, Question]]:
    """One question for each source and subject. If several files raise the same question, the newest file's is used.

    Some questions can be asked only when the record `is_reviewed`, and its window is set.
    """
    sources = {source.name: source for source in settings.all_sources}
    files = current_rows.accounts(connection, "files").filter(
        pl.col("is_used") | ((pl.col("status") == "refused") & ~pl.col("is_gone"))
    )
    asked = [
        (sources[name], Question.from_stored(each))
        for name, stored in files.sort("load_order", descending=True)
        .select("source", "questions")
        .drop_nulls()
        .unique(maintain_order=True)
        .rows()
        for each in json.loads(stored)
    ]
    logs = files.filter("is_used", kind="outages").height
    asked += [(sources[name], question) for name, question in over_all_rows(connection, settings, logs)]
    padded = fetch(connection, "select spelling, name from derived.spellings where is_padded order by all")
    tests = [sources[name] for name in files.filter("is_used", kind="inspections")["source"]]
    if padded.height and tests and all(source.match_padded_ids is None for source in tests):
        asked.append((tests[0], _padding_question(padded)))
    jumps = fetch(connection, sql("register_jumps")).to_dicts()
    asked += [(sources[jump["source"]], _growth_question(jump)) for jump in jumps]
    for name in files.filter("is_used", kind="feeders")["source"].head(int(is_reviewed)):
        asked += [
            (sources[name], question)
            for question in (
                *_parent_questions(connection, settings),
                *_total_questions(connection, settings),
            )
        ]
    found: dict[tuple[str, str], tuple[Source, Question]] = {}
    for source, question in asked:
        if not source.confirmed.get(question.about) and not (
            question.about == "revisions" and source.revisions
        ):
            found.setdefault((source.name, question.about), (source, question))
    return list(found.values())


def questions_table(questions: list[tuple[Source, Question]]) -> pl.DataFrame:
    rows = [
        (
            source.name,
            question.about,
            question.text,
            f"{question.remedy.removesuffix('.')}, {where_settings_go(source)}.",
            AFFECTS.get(question.about, "all figures")
            if source.kind == "outages"
            else f"figures that use the {source.kind}",
        )
        for source, question in questions
    ]
    return pl.DataFrame(
        rows, schema=dict.fromkeys(("source", "about", "text", "answers", "affects"), pl.String), orient="row"
    )
