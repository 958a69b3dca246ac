"""`feederlife init`: a project folder, with the layout of a sample export."""

import os
import shutil
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from zoneinfo import ZoneInfoNotFoundError, available_timezones

from tzlocal import get_localzone_name

from schemas.errors import UsageError
from schemas.inputs import INPUTS
from schemas.project import SETTINGS_FILE, Project, parse_settings
from schemas.questions import Choice, Question
from schemas.settings import Settings
from tasks.commands.check import Preview, preview
from tasks.commands.settings_text import settings_text
from tasks.layout.conventions import CONVENTIONS
from tasks.layout.settle import likeliest_kind
from tasks.record.classes.causes_file import write_causes

# A new file is backdated by this many seconds, so that a run does not treat it as still being written.
SETTLED_SECONDS = 60
# Puts a question to the user. None leaves it open.
Ask = Callable[[Question], Choice | None]


def local_timezone() -> str:
    try:
        name = get_localzone_name()
    except (ZoneInfoNotFoundError, ValueError):
        name = None
    return name if name and name in available_timezones() else "UTC"


@dataclass(frozen=True)
class _Sample:
    path: Path
    timezone: str
    kind: str
    database: Mapping[str, object] | None
    previews: dict[str, Preview] = field(default_factory=dict)

    def read(self, choices: Sequence[Choice]) -> Preview:
        """Previews the sample under the exact settings text that would be written, as a run would read it."""
        text = settings_text(self.timezone, self.kind, choices, database=self.database)
        if text not in self.previews:
            settings = parse_settings(text)
            self.previews[text] = preview(self.path, settings.sources[0], settings)
        return self.previews[text]

    def explore(self, answers: Sequence[Choice]) -> list[Question]:
        """Finds every question that the sample raises.

        A question that stops the reading is given a trial answer, so that the later questions can be found.
        """
        trial: list[Choice] = []
        stoppers: list[Question] = []
        while (result := self.read([*answers, *trial])).reader.lacks in set(CONVENTIONS) - {
            each.key for each in trial
        }:
            stoppers.append(result.questions[0])
            trial.append(result.questions[0].choices[0])
        return [*stoppers, *result.questions]


def _infer(sample: _Sample, ask: Ask) -> tuple[str, Preview]:
    """Asks the user each question that the sample file raises.

    Returns the text of feederlife.toml with those answers, and a preview of the sample as a run would read it.
    """
    answers: list[Choice] = []
    asked: set[str] = set()
    questions = sample.explore(answers)
    while question := next((each for each in questions if each.about not in asked), None):
        asked.add(question.about)
        if answer := ask(question):
            answers.append(answer)
            questions = sample.explore(answers)
    final = sample.read(answers)
    questions = questions if final.outcome.reason else final.questions
    return settings_text(sample.timezone, sample.kind, answers, questions, sample.database), replace(
        final, questions=questions
    )


def create_project(
    folder: Path,
    timezone: str,
    sample: Path | None,
    kind: str | None = None,
    ask: Ask = lambda _: None,
    database: Mapping[str, object] | None = None,
) -> Preview | None:
    """Creates a project folder, even if the sample cannot be read. Returns a preview of the sample, if there is one.

    If the sample is a query's result, `database` holds the settings that fetch it, and it is not copied to the inbox.
    """
    if (folder / SETTINGS_FILE).exists():
        raise UsageError(f"{folder / SETTINGS_FILE} exists already. Edit it, or choose another folder.")
    text, result = settings_text(timezone), None
    parse_settings(text, "--timezone")
    if sample:
        kind = kind or (
            likeliest_kind(sample, Settings(timezone=timezone)) if sample.is_file() else "outages"
        )
        text, result = _infer(_Sample(sample, timezone, kind, database), ask)
    for each in INPUTS:
        (folder / "inbox" / each).mkdir(parents=True, exist_ok=True)
    if not (corrections := folder / "inbox" / "corrections" / "corrections.csv").exists():
        headings = [name for name in INPUTS["corrections"].names if name != "review_run"]
        # The byte order mark tells Excel that this is UTF-8.
        corrections.write_text(",".join(headings) + "\n", "utf-8-sig")
        os.utime(corrections, (time.time() - SETTLED_SECONDS,) * 2)
    if sample and kind and not database and not (copy := folder / "inbox" / kind / sample.name).exists():
        shutil.copyfile(sample, copy)
        # The copy keeps the sample's modification time, so the first run does not treat it as still being written.
        os.utime(copy, (sample.stat().st_mtime,) * 2)
    (folder / SETTINGS_FILE).write_text(text, "utf-8")
    if result:
        result.book.save(Project.open(folder).layouts)
    if result and result.causes.height:
        write_causes(Project.open(folder).causes_file, result.causes)
    return result
