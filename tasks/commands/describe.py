"""Describes the preview of a file: in full, in brief, or as JSON."""

import json
import textwrap

import polars as pl

from schemas.inputs import INPUTS
from schemas.project import LAYOUTS_FOLDER
from schemas.questions import Question, toml_value
from schemas.source_settings import ReadOptions
from tasks.commands.check import Preview
from tasks.progress import plural
from tasks.read.formats.sheets import column_cells
from tasks.read.table import Table
from tasks.read.values.cells import tidy
from tasks.read.values.local_time import wall_clock
from tasks.record.misspellings import similar_feeders
from tasks.text import as_table

SHOWN_CAUSES = 1000
SHOWN_REJECTIONS = 20
WIDTH = 100
ROWS = "rows_"
SHOWN_MISSPELLINGS = 5
CELL_WIDTH = 30
# The layout's keys that are not listed as rules, because the table of columns shows them or they are not about the
# file.
SHOWN_ELSEWHERE = ("kind", "columns", "constants")
MISSPELLINGS = "Possible misspellings (not merged; to merge two names, add them under [aliases])"


def wrapped(text: str, indent: str = "", most_lines: int | None = None) -> list[str]:
    return textwrap.wrap(
        text, WIDTH, initial_indent=indent, subsequent_indent=" " * (len(indent) or 2), max_lines=most_lines
    )


def question_lines(question: Question) -> list[str]:
    return [*wrapped(question.text, "  - "), *(f"      {choice.instruction}" for choice in question.choices)]


def _row_counts(result: Preview) -> str:
    counts = result.counts | {"rows_skipped": result.outcome.rows_skipped}
    set_aside = (
        f" Of the rejected rows, {result.rows_set_aside:,} are set aside." if result.rows_set_aside else ""
    )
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
        lines.append("  Rarer causes are not shown. --csv gives every row's class.")
    if (slips := _misspellings(result)).height:
        lines += ["", f"{MISSPELLINGS}:", as_table(slips, "  ")]
    return lines


def _short(text: str) -> str:
    return text if len(text) <= CELL_WIDTH else f"{text[: CELL_WIDTH - 1]}…"


def _as_read(values: pl.Series, timezone: str) -> pl.Series:
    if values.dtype == pl.Datetime:
        return (
            wall_clock(values.dt.convert_time_zone(timezone))
            .dt.strftime("%-d %b %Y %T")
            .str.strip_suffix(":00")
        )
    if values.dtype == pl.Date:
        return values.dt.strftime("%-d %b %Y")
    return (
        values.round(3).cast(pl.String).str.strip_suffix(".0")
        if values.dtype.is_float()
        else values.cast(pl.String)
    )


def _column_table(
    table: Table, sample: tuple[pl.DataFrame, pl.DataFrame] | None, timezone: str
) -> pl.DataFrame:
    """Each canonical column with its headings, and with its first value as written and as read."""
    lines = []
    for name in INPUTS[table.options.kind].names:
        written = read = ""
        if sample and name in table.columns:
            cells = [column_cells(sample[0], position) for position in table.columns[name]]
            values = _as_read(sample[1][name], timezone)
            row = (values.is_not_null() & cells[-1].is_not_null()).arg_true().first()
            row = int(row if row is not None else cells[-1].is_not_null().arg_true().first() or 0)  # type: ignore[arg-type]
            written, read = " ".join(tidy(each[row] or "") for each in cells), values[row] or "(none)"
        if name in table.columns:
            lines.append(
                (
                    " + ".join(map(table.headings.label, table.columns[name])),
                    name,
                    _short(written),
                    _short(read),
                )
            )
        elif name in table.options.constants:
            lines.append(("(every row)", name, "", _short(str(table.options.constants[name]))))
    return pl.DataFrame(lines, ["Heading", "Taken for", "As written", "As read"], orient="row")


def _layout_lines(table: Table, result: Preview) -> list[str]:
    options, name = table.options, table.layout.name
    sample = next((each[1:] for each in result.reader.samples if each[0] is table), None)
    sheet = f' for "{table.sheet.name}"' if table.sheet.name else ""
    lines = [
        "",
        f"{'Proposed layout' if name in result.proposed else 'Layout'}{sheet} ({LAYOUTS_FOLDER}/{name}.toml):",
    ]
    lines.append(as_table(_column_table(table, sample, result.reader.settings.timezone), "  "))
    rules = [
        f"{key} = {toml_value(value)}"
        for key, field in ReadOptions.model_fields.items()
        if key not in SHOWN_ELSEWHERE
        and (value := getattr(options, key))
        and value not in (field.default, 24, "steps")
    ]
    named = [
        options.zone_column,
        options.switching_column,
        *options.fallback_columns.values(),
        *(options.set_aside or {}),
    ]
    taken = {
        *table.used,
        *table.positions([*named, *(options.shedding_columns or []), *(options.upstream_columns or [])]),
    }
    unused = [
        label for position, label in enumerate(table.headings.labels) if label and position not in taken
    ]
    lines += wrapped(f"Not used: {', '.join(unused)}.", "  ", most_lines=4) if unused else []
    return lines + (wrapped(f"Rules: {'; '.join(rules)}.", "  ", most_lines=4) if rules else [])


def _column_lines(result: Preview) -> list[str]:
    first_of_each = {table.layout.name: table for table in reversed(result.reader.tables)}
    return [line for table in reversed(first_of_each.values()) for line in _layout_lines(table, result)]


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
    """A summary of the preview that fits on one screen."""
    lines = [*_column_lines(result), ""]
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
    """The notes, rejections, possible misspellings and questions, which the accepted rows alone would not show."""
    found = [result.outcome.notes] if result.outcome.notes else []
    found += [
        f"{result.rejected.height:,} rejected. The first is {reason}" for reason in result.reader.reasons[:1]
    ]
    has_outages = result.reader.source.kind == "outages" and not result.accepted.is_empty()
    if has_outages and (slips := _misspellings(result)).height:
        pairs = [f'"{name}" for "{other}"' for name, other in slips.head(SHOWN_MISSPELLINGS).rows()]
        others = f" and {slips.height - len(pairs):,} more" if slips.height > len(pairs) else ""
        found.append(f"{MISSPELLINGS}: {', '.join(pairs)}{others}.")
    return found + [f"{question.text} {question.remedy}" for question in result.questions]


def as_json(result: Preview) -> str:
    columns = result.reader.survey.columns if result.reader.survey else {}
    for table in reversed(result.reader.tables):
        columns = columns | {name: [*map(table.headings.label, at)] for name, at in table.columns.items()}
    found = {
        "kind": result.reader.source.kind,
        "refused": result.outcome.reason,
        "columns": {
            name: columns[name] for name in INPUTS[result.reader.source.kind].names if name in columns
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
