"""`feederlife init`: a project folder, with settings inferred from a sample export."""

import os
import shutil
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from zoneinfo import available_timezones

from schemas.errors import Undecided, UsageError
from schemas.inputs import INPUTS
from schemas.project import SETTINGS_FILE, Project, parse_settings
from schemas.questions import Choice, Question
from tasks.project.causes_file import write_causes
from tasks.project.check import Preview, preview
from tasks.project.settings_text import settings_text
from tasks.read.layout.headings import unit_in
from tasks.read.values.outage_times import DURATION_SCALES

# Puts a question to the user. None leaves it open.
Ask = Callable[[Question], Choice | None]


def local_timezone() -> str:
    candidates = (os.environ.get("TZ", ""), str(Path("/etc/localtime").resolve()).partition("zoneinfo/")[2])
    return next((name for name in candidates if name in available_timezones()), "UTC")


@dataclass(frozen=True)
class _Sample:
    path: Path
    timezone: str
    kind: str

    def read(self, choices: Sequence[Choice]) -> Preview:
        """Through the very text that would be written, so that nothing is previewed that a run would not do."""
        settings = parse_settings(settings_text(self.timezone, self.kind, choices))
        return preview(self.path, settings.sources[0], settings)

    def explore(self, answers: Sequence[Choice]) -> tuple[Preview, list[Question]]:
        """Every question that it raises. One that stops the reading is given a trial answer, to reach the others."""
        trial: list[Choice] = []
        stoppers: list[Question] = []
        while isinstance((result := self.read([*answers, *trial])).reader.refusal, Undecided):
            stoppers.append(result.questions[0])
            trial.append(result.questions[0].choices[0])
        return result, [*stoppers, *result.questions]


def _guess_kind(path: Path, timezone: str) -> str:
    """The kind of input that explains the most columns. A file with plain starts and times of day is a log."""

    def fit(kind: str) -> float:
        result = _Sample(path, timezone, kind).explore([])[0]
        layouts = [layout for _, layout in result.reader.layouts]
        if not layouts or (kind != "outages" and layouts[0].is_guess):
            return 0
        has_clock = kind == "outages" and (result.accepted["started_at"].dt.strftime("%R") != "00:00").any()
        is_plain_log = has_clock and not layouts[0].is_guess
        return float("inf") if is_plain_log else len(layouts[0].used) - layouts[0].is_guess + 3 * has_clock

    if (as_log := fit("outages")) == float("inf"):
        return "outages"
    return max(INPUTS, key=lambda kind: as_log if kind == "outages" else fit(kind))


def _settled(result: Preview, questions: Sequence[Question]) -> Iterator[Choice]:
    """What the sample shows beyond doubt. Writing it down makes later files read the same way."""
    layouts, conventions = [layout for _, layout in result.reader.layouts], result.reader.conventions
    unit = next(
        (unit for unit, scale in DURATION_SCALES.items() if scale == conventions.duration_scale), None
    )
    found = {"date_order": conventions.date_order, "duration_unit": unit}
    if layouts:
        found |= {
            "feeder_separator": layouts[0].feeder_separator,
            "revisions": "last" if result.outcome.is_snapshots else None,
        }
    asked = {question.about for question in questions}
    yield from (Choice(key, value) for key, value in found.items() if value and key not in asked)
    for field in INPUTS[result.reader.source.kind].fields:
        mappings = [layout.as_setting(layout.columns.get(field.name, [])) for layout in layouts]
        if (
            not mappings
            or not mappings[0]
            or field.name in asked
            or any(each != mappings[0] for each in mappings)
        ):
            continue
        # Mapping such a column would assert a unit that nothing has shown.
        needs_unit = field.column.unit == "kW" or (field.name == "duration_minutes" and not unit)
        if not needs_unit or unit_in(str(mappings[0]), field):
            yield Choice.column(field.name, mappings[0])


def _infer(sample: _Sample, ask: Ask) -> tuple[str, Preview]:
    """The settings, and what a run will make of the sample under them."""
    answers: list[Choice] = []
    asked: set[str] = set()
    result, questions = sample.explore(answers)
    while question := next((each for each in questions if each.about not in asked), None):
        asked.add(question.about)
        if answer := ask(question):
            answers.append(answer)
            result, questions = sample.explore(answers)
    # A constant replaces a column, so an answer's key is not written twice.
    given = {answer.key for answer in answers if answer.table != "confirmed"}
    settled = [*(choice for choice in _settled(result, questions) if choice.key not in given), *answers]
    final = sample.read(settled)
    questions = questions if final.outcome.reason else final.questions
    return settings_text(sample.timezone, sample.kind, settled, questions), replace(
        final, questions=questions
    )


def create_project(
    folder: Path, timezone: str, sample: Path | None, kind: str | None = None, ask: Ask = lambda _: None
) -> Preview | None:
    """Always leaves a project to edit. Returns what a run will make of the sample."""
    if (folder / SETTINGS_FILE).exists():
        raise UsageError(f"{folder / SETTINGS_FILE} exists already. Edit it, or choose another folder.")
    text, result = settings_text(timezone), None
    parse_settings(text, "--timezone")
    if sample:
        kind = kind or _guess_kind(sample, timezone)
        text, result = _infer(_Sample(sample, timezone, kind), ask)
    for each in INPUTS:
        (folder / "inbox" / each).mkdir(parents=True, exist_ok=True)
    if sample and kind and not (copy := folder / "inbox" / kind / sample.name).exists():
        shutil.copyfile(sample, copy)
    (folder / SETTINGS_FILE).write_text(text, "utf-8")
    if result and result.causes.height:
        write_causes(Project.open(folder).causes_file, result.causes)
    return result
