"""The cautions that a reader must see before trusting the figures."""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from schemas.audit import PROBLEMS
from tasks.progress import plural
from tasks.report.faults import OPENING
from warehouse.publication.query import Queries

# The audit warnings that are shown above the figures, each with the figures that it makes doubtful.
DOUBTED_BY = {
    "log_is_kept_as_before": "Recent figures",
    "causes_are_classified": "Recent figures",
    "register_is_logged": "The indices",
}
# A caution is shown if the rejected rows exceed this share of the unplanned outages and rejected rows together.
MANY_REJECTED = 0.2


class Caution(NamedTuple):
    # One sentence for a manager, which names no setting or table.
    brief: str
    # What to do about it, as an instruction.
    action: str
    # The lines for the person who does that.
    lines: list[str]


def _about_the_rows(queries: Queries) -> Iterator[Caution]:
    classes, (rejected, first_reason) = queries("classes"), queries("rejected_outages").row(0)
    if classes.height and classes["unknown_ends"].sum() == classes["log_rows"].sum():
        brief = "The log gives no outage’s end, so it cannot show how long customers were without supply."
        remedy = "Only counts of outages are given. Export the end or the duration, or name its column in the layout."
        yield Caution(brief, "Add the outages’ ends to the export", [f"{brief} {remedy}"])
    unplanned = int(classes.filter(pl.col("outage_class").is_in(["forced", "upstream"]))["outages"].sum())
    if rejected and not unplanned:
        yield Caution(
            "No unplanned outage in the log could be read, so these figures mean nothing yet.",
            "Correct the rows that could not be read",
            [
                "No unplanned row could be used: every one that the log has is among the "
                f"{plural(rejected, 'row')} rejected ({first_reason}). The count of failures means nothing "
                "until those rows are corrected: see rejected_rows."
            ],
        )
    elif rejected > MANY_REJECTED * (unplanned + rejected):
        yield Caution(
            f"{plural(rejected, 'row')} of the log could not be read, so these figures may be far too low.",
            "Correct the rows that could not be read",
            [
                f"{plural(rejected, 'outage row')} could not be used ({first_reason}), while "
                f"{plural(unplanned, 'unplanned outage')} could. Failures and indices may be far too low: see "
                "rejected_rows."
            ],
        )


def _about_questions(queries: Queries) -> Iterator[Caution]:
    if (questions := queries("questions")).height:
        asked = f"{plural(questions.height, 'question')} about the input"
        until = f"until {asked} {'is' if questions.height == 1 else 'are'} answered"
        affected = "; ".join(questions["affects"].unique(maintain_order=True))
        lines = [f"{text} {answers}" for text, answers in questions.select("text", "answers").rows()]
        yield Caution(
            f"These figures are provisional {until}.",
            f"Answer {asked}",
            [f"Provisional {until}: {affected}.", *lines],
        )


def left_out(queries: Queries) -> list[Caution]:
    """The inputs that the run could not use. The terminal and the email report these separately."""
    lines = [line for line in (queries.run["message"] or "").splitlines() if not line.startswith(OPENING)]
    brief = "Some inputs could not be used, so these figures may be incomplete."
    return [Caution(brief, "Correct the inputs that could not be used", lines)] if lines else []


def cautions_and_warnings(queries: Queries) -> tuple[list[Caution], list[str]]:
    cautions, warnings = [*_about_the_rows(queries), *_about_questions(queries)], []
    for name, details in queries("checks").filter(~pl.col("passed")).select("check_name", "details").rows():
        if name in DOUBTED_BY:
            doubt = f"{DOUBTED_BY[name]} are in doubt, because {PROBLEMS[name]}"
            cautions.append(Caution(f"{doubt}.", "Check the input that is in doubt", [f"{doubt}: {details}"]))
        else:
            warnings.append(details if name == "sources_are_reachable" else f"{PROBLEMS[name]}: {details}")
    return cautions, warnings
