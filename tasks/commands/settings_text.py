"""Writes a new project's feederlife.toml: the answers that were given, and the open questions as comments."""

from collections.abc import Mapping, Sequence

from schemas.questions import Choice, Question, toml_value
from tasks.commands.describe import wrapped
from tasks.progress import printable

HEADER = """\
# Feederlife settings. Only the time zone is required; docs/configuration.md lists the rest.
timezone = {timezone}

# To use one of the settings below, remove the # from both of its lines.

# [indices]
# customers_served = 460000    # SAIDI and SAIFI need this total, or a feeder register in inbox/feeders

# [observation]
# start = 2021-01-01    # the first day for which the log is complete
"""


def _comment(text: str) -> str:
    return " ".join(printable(text).split())


def _question_lines(questions: Sequence[Question], *, of_columns: bool) -> list[str]:
    """The questions as TOML comments.

    Each answer is placed in its own table, so removing its # answers the question.
    """
    lines = []
    for question in questions:
        own = [choice for choice in question.choices if (choice.table == "columns") == of_columns]
        if own:
            elsewhere = (
                f" Another answer is {'above' if of_columns else 'below'}."
                if len(own) < len(question.choices)
                else ""
            )
            lines += [
                "",
                *(
                    f"# {line.strip()}"
                    for line in wrapped(
                        _comment(f"QUESTION: {question.text} Remove the # from one answer.{elsewhere}")
                    )
                ),
            ]
            lines += [
                f"# {choice.line}" + (f"    # {_comment(choice.meaning)}" if choice.meaning else "")
                for choice in own
            ]
    return lines


def settings_text(
    timezone: str,
    kind: str | None = None,
    answers: Sequence[Choice] = (),
    questions: Sequence[Question] = (),
    database: Mapping[str, object] | None = None,
) -> str:
    """Returns the text of a new feederlife.toml, with the `answers` as settings and the open `questions` as comments.

    `kind` is the sample file's kind of input. If it is None, there was no sample, and no source is written. `database`
    holds the source's url, query and credentials, if the sample came from a database.
    """
    header = HEADER.format(timezone=toml_value(timezone))
    if kind is None:
        return header
    lines = [
        "[[sources]]",
        f'name = "{"outage-log" if kind == "outages" else kind}"',
        f'kind = "{kind}"',
        *(f"{key} = {toml_value(value)}" for key, value in (database or {"url": f"inbox/{kind}"}).items()),
        *(choice.line for choice in answers if choice.table != "columns"),
        *_question_lines(questions, of_columns=False),
        "",
        "[sources.columns]    # canonical name = heading, to override the layouts of this source",
        *(choice.line for choice in answers if choice.table == "columns"),
        *_question_lines(questions, of_columns=True),
    ]
    return "\n".join([header, *lines, ""])
