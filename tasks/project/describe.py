"""A preview in words, in brief, and as JSON."""

import json
import textwrap

import polars as pl

from schemas.inputs import INPUTS
from schemas.questions import Question
from tasks.progress import plural
from tasks.project.check import Preview
from tasks.read.layout.model import MissingColumns
from tasks.read.misspellings import similar_feeders
from tasks.read.values.local_time import wall_clock
from tasks.report.text import as_table

SHOWN_CAUSES = 1000
SHOWN_REJECTIONS = 20
WIDTH = 100
ROWS = "rows_"
SHOWN_MISSPELLINGS = 5
MISSPELLINGS = "Possible misspellings (not merged; merge one under [aliases])"


def wrapped(text: str, indent: str = "", most_lines: int | None = None) -> list[str]:
    return textwrap.wrap(
        text, WIDTH, initial_indent=indent, subsequent_indent=" " * (len(indent) or 2), max_lines=most_lines
    )


def question_lines(question: Question) -> list[str]:
    return [*wrapped(question.text, "  - "), *(f"      {choice.instruction}" for choice in question.choices)]


def _row_counts(result: Preview) -> str:
    counts = result.counts | {"rows_skipped": result.outcome.rows_skipped}
    set_aside = f" Of the rejected, {result.rows_set_aside:,} are set aside." if result.rows_set_aside else ""
    return f"Rows: {', '.join(f'{count:,} {name.removeprefix(ROWS)}' for name, count in counts.items())}.{set_aside}"


def _outage_figures(result: Preview) -> list[str]:
    rows = result.accepted
    if result.reader.source.kind != "outages" or rows.is_empty():
        return []
    first, last = wall_clock(rows["started_at"].sort().gather([0, -1])).dt.strftime("%F %R")
    return [
        f"{plural(rows['feeder'].n_unique(), 'feeder')}, from {first} to {last} ({result.reader.settings.timezone}); "
        f"{rows['restored_at'].null_count():,} with no end.",
        f"Classes: {', '.join(f'{name} {count:,}' for name, count in result.classes.items())}.",
    ]


def _misspellings(result: Preview) -> pl.DataFrame:
    feeders = (
        result.accepted.group_by("feeder").len("log_rows").with_columns(is_registered=False).sort("feeder")
    )
    return feeders.select("feeder", similar_feeders(feeders)).drop_nulls()


def _cause_lines(result: Preview) -> list[str]:
    lines = [
        "",
        "Causes (correct them in the project's causes.csv):",
        as_table(result.causes.head(SHOWN_CAUSES), "  "),
    ]
    if result.causes.height > SHOWN_CAUSES:
        lines.append("  and rarer ones; --csv gives every row's class.")
    if (slips := _misspellings(result)).height:
        lines += ["", f"{MISSPELLINGS}:", as_table(slips, "  ")]
    return lines


def _column_lines(result: Preview) -> list[str]:
    lines, source = [], result.reader.source
    shown: list[dict[str, str]] = []
    for sheet, layout in result.reader.layouts:
        mapping = {name: layout.label(name) for name in INPUTS[source.kind].names if name in layout.columns}
        if mapping not in shown:
            shown.append(mapping)
            lines += ["", "Columns" + (f' in "{sheet.name}"' if sheet.name else "") + ":"]
            lines += [f"  {name:<26} {heading}" for name, heading in mapping.items()]
            if layout.switching is not None:
                lines.append(f'  {"(open or closed)":<26} "{layout.heading(layout.switching)}"')
            lines += [
                f"  {name:<26} always {value!r}"
                for name, value in {**layout.constants, **source.constants}.items()
            ]
            if unused := [
                names[0]
                for position, names in enumerate(layout.names)
                if names
                and position
                not in {*layout.used, *layout.marking, layout.switching, *layout.fallbacks.values()}
            ]:
                lines.append(f"  {'(not used)':<26} {', '.join(unused)}")
    return lines


def describe(result: Preview) -> str:
    lines = _column_lines(result)
    if result.outcome.rows_read:
        lines += ["", _row_counts(result)]
    if result.outcome.notes:
        lines.append(f"Notes: {result.outcome.notes}.")
    if figures := _outage_figures(result):
        lines += ["", *figures, *_cause_lines(result)]
    if result.rejected.height:
        columns = [name for name in ("source_sheet", "source_row", "reason") if result.rejected[name].count()]
        first = f" (the first {SHOWN_REJECTIONS})" if result.rejected.height > SHOWN_REJECTIONS else ""
        lines += [
            "",
            f"Rejected rows{first}:",
            as_table(result.rejected.select(columns).head(SHOWN_REJECTIONS), "  "),
        ]
    if result.questions:
        lines += ["", "Questions (answer each with one of its settings, under the source's [[sources]]):"]
        lines += [line for question in result.questions for line in question_lines(question)]
    return "\n".join(lines)


def describe_briefly(result: Preview) -> list[str]:
    """At most eighteen lines."""
    columns = [
        f"{name} = {layout.label(name)}"
        for _, layout in result.reader.layouts[:1]
        for name in INPUTS[result.reader.source.kind].names
        if name in layout.columns
    ]
    lines = wrapped(f"Columns: {'; '.join(columns)}.", most_lines=5) if columns else []
    if result.outcome.reason:
        lines += wrapped(f"A run will refuse this file: {result.outcome.reason}", most_lines=4)
    else:
        lines += [*wrapped(_row_counts(result)), *_outage_figures(result)]
    if result.questions:
        lines.append(
            f"{plural(len(result.questions), 'question')} to answer, or the figures stay provisional:"
        )
        lines += [
            line for question in result.questions[:4] for line in wrapped(question.text, "  - ", most_lines=2)
        ]
    return lines


def remarks(result: Preview) -> list[str]:
    """What the accepted rows alone would not tell a reader."""
    found = [result.outcome.notes] if result.outcome.notes else []
    found += [
        f"{result.rejected.height:,} rejected, the first being {reason}"
        for reason in result.reader.reasons[:1]
    ]
    has_outages = result.reader.source.kind == "outages" and not result.accepted.is_empty()
    if has_outages and (slips := _misspellings(result)).height:
        pairs = [f'"{name}" for "{other}"' for name, other in slips.head(SHOWN_MISSPELLINGS).rows()]
        others = f" and {slips.height - len(pairs):,} more" if slips.height > len(pairs) else ""
        found.append(f"{MISSPELLINGS}: {', '.join(pairs)}{others}.")
    return found + [f"{question.text} {question.remedy}" for question in result.questions]


def as_json(result: Preview) -> str:
    refusal = result.reader.refusal
    layouts = [layout for _, layout in result.reader.layouts] or (
        [refusal.layout] if isinstance(refusal, MissingColumns) else []
    )
    names = INPUTS[result.reader.source.kind].names
    found = {
        "kind": result.reader.source.kind,
        "refused": result.outcome.reason,
        "columns": {
            name: list(map(layout.heading, layout.columns[name]))
            for layout in layouts[::-1]
            for name in names
            if name in layout.columns
        },
        "rows": {
            name: result.counts[ROWS + name]
            for name in ("read", "accepted", "rejected", "duplicate", "superseded")
        },
        "rows_set_aside": result.rows_set_aside,
        "classes": result.classes,
        "questions": [
            {
                "about": question.about,
                "text": question.text,
                # An answer that sets another key, or confirms the reading, is given as its whole line.
                "choices": [
                    each.value if each.key == question.about and each.table in ("", "columns") else each.line
                    for each in question.choices
                ],
                "settings": [
                    {
                        "table": "sources.columns" if each.table == "columns" else "sources",
                        "line": each.line,
                        "meaning": each.meaning,
                    }
                    for each in question.choices
                ],
            }
            for question in result.questions
        ],
        "notes": result.reader.context.notes,
    }
    return json.dumps(found, ensure_ascii=False, indent=2)
