"""`feederlife init`: a project folder, with settings inferred from a sample export."""

import os
import shutil
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from zoneinfo import available_timezones

from schemas.errors import Undecided, UsageError
from schemas.inputs import INPUTS
from schemas.project import SETTINGS_FILE, Project, parse_settings
from schemas.questions import Choice, Question
from schemas.settings import Settings, Source
from tasks.project.causes_file import write_causes
from tasks.project.check import Preview, preview
from tasks.project.settings_text import settings_text
from tasks.read.file import FileReader
from tasks.read.layout.heading_units import unit_in
from tasks.read.layout.model import MARKING_SETTINGS, MissingColumns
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
    previews: dict[str, Preview] = field(default_factory=dict)

    def read(self, choices: Sequence[Choice]) -> Preview:
        """Through the very text that would be written, so that nothing is previewed that a run would not do."""
        text = settings_text(self.timezone, self.kind, choices)
        if text not in self.previews:
            settings = parse_settings(text)
            self.previews[text] = preview(self.path, settings.sources[0], settings)
        return self.previews[text]

    def explore(self, answers: Sequence[Choice]) -> tuple[Preview, list[Question]]:
        """Every question that it raises. One that stops the reading is given a trial answer, to reach the others."""
        trial: list[Choice] = []
        stoppers: list[Question] = []
        while isinstance((result := self.read([*answers, *trial])).reader.refusal, Undecided):
            stoppers.append(result.questions[0])
            trial.append(result.questions[0].choices[0])
        return result, [*stoppers, *result.questions]


def _of_likeliest_kind(path: Path, timezone: str) -> _Sample:
    """The kind of input that explains the most columns. A file with plain starts and times of day is a log."""
    as_log = _Sample(path, timezone, "outages")
    result = as_log.explore([])[0]
    fits = dict.fromkeys(INPUTS, 0)
    for _, layout in result.reader.layouts[:1]:
        has_clock = (result.accepted["started_at"].dt.strftime("%R") != "00:00").any()
        if has_clock and not layout.is_guess:
            return as_log
        fits["outages"] = len(layout.used) - layout.is_guess + 3 * has_clock
    # A file that is damaged was refused above, before any columns were sought.
    if result.reader.layouts or isinstance(result.reader.refusal, MissingColumns):
        for kind in set(INPUTS) - {"outages"}:
            reader = FileReader(Source(name=kind, kind=kind), Settings(timezone=timezone), "")
            for layout in reader.lay_out(path)[:1]:
                fits[kind] = 0 if layout.is_guess else len(layout.used)
    kind = max(fits, key=fits.__getitem__)
    return as_log if kind == "outages" else _Sample(path, timezone, kind)


def _settled(result: Preview, questions: Sequence[Question]) -> Iterator[Choice]:
    """What the sample shows beyond doubt. Writing it down makes later files read the same way."""
    layouts, conventions = [layout for _, layout in result.reader.layouts], result.reader.conventions
    unit = next(
        (unit for unit, scale in DURATION_SCALES.items() if scale == conventions.duration_scale), None
    )
    unit = next((each.duration_form for each in layouts if each.duration_form in DURATION_SCALES), unit)
    found: dict[str, object] = {"date_order": conventions.date_order, "duration_unit": unit}
    if layouts:
        found |= {
            "feeder_separator": layouts[0].feeder_separator,
            **{
                MARKING_SETTINGS[name]: [*map(layouts[0].heading, at)]
                for name, at in layouts[0].marks.items()
            },
            "revisions": "last" if result.outcome.is_snapshots else None,
        }
    asked = {question.about for question in questions}
    yield from (Choice(key, value) for key, value in found.items() if value and key not in asked)
    for declared in INPUTS[result.reader.source.kind].fields:
        mappings = [layout.as_setting(layout.columns.get(declared.name, [])) for layout in layouts]
        if (
            not mappings
            or not mappings[0]
            or declared.name in asked
            or any(each != mappings[0] for each in mappings)
        ):
            continue
        # Mapping such a column would assert a unit that nothing has shown.
        needs_unit = declared.column.unit == "kW" or (declared.name == "duration_minutes" and not unit)
        if not needs_unit or unit_in(str(mappings[0]), declared):
            yield Choice.column(declared.name, mappings[0])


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
        chosen = _Sample(sample, timezone, kind) if kind else _of_likeliest_kind(sample, timezone)
        (text, result), kind = _infer(chosen, ask), chosen.kind
    for each in INPUTS:
        (folder / "inbox" / each).mkdir(parents=True, exist_ok=True)
    if sample and kind and not (copy := folder / "inbox" / kind / sample.name).exists():
        shutil.copyfile(sample, copy)
        # With its own time kept, the first run need not wait to see whether it is still being written.
        os.utime(copy, (sample.stat().st_mtime,) * 2)
    (folder / SETTINGS_FILE).write_text(text, "utf-8")
    if result and result.causes.height:
        write_causes(Project.open(folder).causes_file, result.causes)
    return result
