"""`feederlife init`: a project folder, with settings inferred from a sample export."""

import json
import os
import shutil
from pathlib import Path
from typing import Any
from zoneinfo import available_timezones

import polars as pl

from schemas.errors import RefusedFile, Undecided, UsageError
from schemas.inputs import INPUTS, OUTAGES
from schemas.project import SETTINGS_FILE, parse_settings
from schemas.settings import Source
from tasks.project.check import LISTED_CAUSES, Preview, preview
from tasks.read.layout.find import Layout, MissingColumns
from tasks.read.layout.headings import unit_in, words
from tasks.read.values.outage_times import DURATION_SCALES
from tasks.report.text import as_table

# Where a log names no feeder, a column like these can stand in for one.
STAND_INS = (
    "lga",
    "respondent",
    "area",
    "areas",
    "district",
    "zone",
    "region",
    "location",
    "town",
    "substation",
)
LISTED_PHRASES = 50
HEADER = """\
# Feederlife settings. Only the time zone is required; docs/configuration.md lists the rest.
timezone = {timezone}

# [observation]
# start = 2021-01-01    # the first day for which the log is complete
"""


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "")


def local_timezone() -> str:
    candidates = (os.environ.get("TZ", ""), str(Path("/etc/localtime").resolve()).partition("zoneinfo/")[2])
    return next((name for name in candidates if name in available_timezones()), "UTC")


def _stand_in(layout: Layout) -> str | None:
    headings = [names[0] for names in layout.names if names]
    return next((heading for word in STAND_INS for heading in headings if word in words(heading)), None)


def _infer(sample: Path, timezone: str) -> tuple[Preview, dict[str, Undecided], list[str]]:
    """Reads the sample, supposing an answer wherever only the user has one. Returns those questions too."""
    settings = parse_settings(HEADER.format(timezone=_toml(timezone)), "--timezone")
    supposed: dict[str, Any] = {"name": "outage-log", "url": "inbox/outages"}
    questions: dict[str, Undecided] = {}
    to_do: list[str] = []
    while True:
        result = preview(sample, Source(**supposed), settings)
        refusal = result.reader.refusal
        if isinstance(refusal, Undecided) and refusal.setting not in supposed:
            questions[refusal.setting], supposed[refusal.setting] = refusal, refusal.choices[0]
            to_do.append(str(refusal))
        elif isinstance(refusal, MissingColumns) and "started_at" in refusal.layout.columns and not to_do:
            stand_in = _stand_in(refusal.layout)
            supposed |= (
                {"columns": {"feeder": stand_in}} if stand_in else {"constants": {"feeder": "unnamed"}}
            )
            to_do.append(
                f'No column is clearly the feeder, so "{stand_in}" stands in. Check feeder under [sources.columns].'
                if stand_in
                else "No column was recognised as the feeder. Name it under [sources.columns]."
            )
        elif result.outcome.reason and not result.reader.layouts:
            raise RefusedFile(
                f"{sample}: {result.outcome.reason}\nNo project was made. "
                "Run init without --from, and map the columns by hand."
            )
        else:
            return result, questions, [*to_do, *filter(None, [result.outcome.reason])]


def _headings(layout: Layout, name: str) -> list[str | int]:
    """A heading that several columns share is given by position."""
    return [
        layout.heading(position)
        if sum(layout.heading(position) in names for names in layout.names) == 1
        else position + 1
        for position in layout.columns.get(name, [])
    ]


def _mapping(result: Preview, unit_is_known: bool) -> list[str]:
    layouts, lines = [layout for _, layout in result.reader.layouts], []
    for field in OUTAGES.fields:
        headings = _headings(layouts[0], field.name)
        line = f"{field.name} = {_toml(headings[0] if len(headings) == 1 else headings)}"
        # Mapping a column to duration_minutes or load_kw would assert a unit that nothing has shown.
        lacks_unit = (
            headings
            and not unit_in(str(headings[0]), field)
            and (field.name == "load_kw" or (field.name == "duration_minutes" and not unit_is_known))
        )
        if not headings:
            if field.is_required:
                lines.append(f'# {field.name} = ""    # required')
        elif any(_headings(layout, field.name) != headings for layout in layouts):
            lines.append(f"# {line}    # differs between sheets, so it is found by name in each")
        else:
            lines.append(f"# {line}    # its heading names no unit" if lacks_unit else line)
    return lines


def _classes(result: Preview) -> list[str]:
    """A leading = keeps a phrase to the whole cell, so that it cannot capture a longer cause later."""
    causes, lines = result.causes(), []
    decisive = pl.when(pl.col("class_rule").str.starts_with("cause")).then("cause").otherwise("outage_type")
    for name in ("load_shedding", "planned", "upstream"):
        cells = (
            causes.filter(outage_class=name)
            .select(decisive.unique(maintain_order=True))
            .to_series()
            .head(LISTED_PHRASES)
        )
        phrases = [cell if name == "load_shedding" and len(words(cell)) > 1 else f"={cell}" for cell in cells]
        lines.append(f"{name} = {_toml(phrases)}")
    table = as_table(causes.drop("class_rule").head(LISTED_CAUSES), "# ")
    return [
        *lines,
        "forced = []",
        "",
        "# How the sample's rows are classed. To change one, move or add its words to the right list above.",
        table,
    ]


def _source_text(result: Preview, questions: dict[str, Undecided]) -> str:
    conventions = result.reader.conventions
    unit = next(
        (unit for unit, scale in DURATION_SCALES.items() if scale == conventions.duration_scale), None
    )
    inferred = {"date_order": conventions.date_order, "duration_unit": unit}
    lines = ["", "[[sources]]", 'name = "outage-log"', 'kind = "outages"', 'url = "inbox/outages"']
    lines += [
        f"{name} = {_toml(value)}" for name, value in inferred.items() if value and name not in questions
    ]
    lines += [
        f"# {name} = {_toml(q.choices[0])}    # or {_toml(q.choices[1])}: set it, as the sample cannot tell"
        for name, q in questions.items()
    ]
    lines += [
        "",
        "[sources.columns]    # canonical name = heading; a list joins columns",
        *_mapping(result, unit is not None),
    ]
    lines += [
        "",
        "[sources.classes]    # whole words or phrases; a leading = means the whole cell",
        *_classes(result),
    ]
    return "\n".join(lines) + "\n"


def create_project(folder: Path, timezone: str, sample: Path | None) -> tuple[Preview | None, list[str]]:
    """Returns how the sample reads, and what the user must still decide."""
    if (folder / SETTINGS_FILE).exists():
        raise UsageError(f"{folder / SETTINGS_FILE} exists already. Edit it, or choose another folder.")
    text, result, to_do = HEADER.format(timezone=_toml(timezone)), None, list[str]()
    parse_settings(text, "--timezone")
    if sample:
        result, questions, to_do = _infer(sample, timezone)
        text += _source_text(result, questions) if result.reader.layouts else ""
    for kind in INPUTS:
        (folder / "inbox" / kind).mkdir(parents=True, exist_ok=True)
    if sample and not (copy := folder / "inbox" / "outages" / sample.name).exists():
        shutil.copyfile(sample, copy)
    (folder / SETTINGS_FILE).write_text(text, "utf-8")
    return result, to_do
