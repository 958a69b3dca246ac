"""A project's layouts, each in a file of its own that a person may edit."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from schemas.inputs import INPUTS
from schemas.layouts import Layout, WrittenQuestion
from schemas.names import unaccented
from schemas.project import parse_toml, read_toml
from schemas.questions import Question, toml_value
from schemas.settings import ReadOptions, Settings, Source

HEADER = """\
# How files with these headings are read. Feederlife proposed this, and will only add what is still open.
# Edit it freely: the next run reads those files again. What feederlife.toml says still wins.
# docs/settings.md describes each key under [[sources]]."""
OF_LOGS_ONLY = (
    *("timezone", "utc_offsets", "zone_column", "time_form", "clock_hours", "range_columns", "duration_unit"),
    *(
        "duration_form",
        "default_class",
        "shedding_columns",
        "upstream_columns",
        "revisions",
        "feeder_separator",
    ),
    *("fallback_columns", "switching_column"),
)
UNSHOWN = "written when a file first shows it"
# What is said of a key that has no value. Any other such key is left out.
OPEN_KEYS = {
    **dict.fromkeys(
        ("encoding", "date_order", "time_form", "duration_unit", "decimal", "revisions"), UNSHOWN
    ),
    "timezone": "the project's",
}


def _question_lines(questions: tuple[WrittenQuestion, ...]) -> Iterator[str]:
    for question in questions:
        yield from (
            "",
            "[[questions]]    # answer it in feederlife.toml or above, or delete it if all is right",
        )
        yield from (
            f"about = {toml_value(question.about)}",
            f"text = {toml_value(question.text)}",
            "answers = [",
        )
        yield from (
            f"    '{each}'," if each.isprintable() and "'" not in each else f"    {toml_value(each)},"
            for each in question.answers
        )
        yield "]"


def layout_text(layout: Layout) -> str:
    lines = [
        HEADER,
        *(f"{key} = {toml_value(getattr(layout, key))}" for key in ("source", "kind", "headings")),
        "",
    ]
    left_out = {"kind", "columns", *(OF_LOGS_ONLY if layout.kind != "outages" else ())}
    left_out |= set() if layout.kind == "feeders" else {"add_up_rows"}
    for key in (each for each in ReadOptions.model_fields if each not in left_out):
        if (value := getattr(layout, key)) is not None:
            lines.append(f"{key} = {toml_value(value)}")
        elif key in OPEN_KEYS:
            lines.append(f"# {key}: {OPEN_KEYS[key]}")
    lines += ["", "[columns]    # canonical name = heading. A list joins columns, and [] is none"]
    lines += [f"{name} = {toml_value(layout.columns.get(name, []))}" for name in INPUTS[layout.kind].names]
    return "\n".join([*lines, *_question_lines(layout.questions), ""])


@dataclass
class LayoutBook:
    """Changes stay in memory until they are saved."""

    # Each layout's text, by its name.
    texts: dict[str, str] = field(default_factory=dict)
    folder: Path = Path()
    _changed: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        self._layouts = {name: self._parse(name) for name in self.texts}

    @classmethod
    def open(cls, folder: Path) -> Self:
        paths = sorted(folder.glob("[!.]*.toml"), key=lambda path: (len(path.stem), path.stem))
        return cls({path.stem: read_toml(path) for path in paths}, folder)

    def _parse(self, name: str) -> Layout:
        return parse_toml(Layout, self.texts[name], self.folder / f"{name}.toml", name=name)

    def _write(self, name: str, text: str) -> Layout:
        self.texts[name] = text
        self._changed.add(name)
        self._layouts[name] = self._parse(name)
        return self._layouts[name]

    def of(self, source: Source, settings: Settings) -> list[Layout]:
        """Its own, and then those of sources that are no longer in the settings, so that renaming one loses nothing."""
        current = {each.name for each in settings.all_sources}
        fitting = [each for each in self._layouts.values() if each.kind == source.kind]
        own = [each for each in fitting if each.source == source.name]
        return own + [each for each in fitting if each.source not in {*current, source.name}]

    def new_name(self, source: Source) -> str:
        stem = re.sub(r"[^a-z0-9]+", "-", unaccented(source.name).lower())[:60].strip("-") or source.kind
        taken = {name.lower() for name in self.texts}
        return next(name for number in range(1, len(taken) + 2) if (name := f"{stem}-{number}") not in taken)

    def add(self, layout: Layout) -> Layout:
        return self._write(layout.name, layout_text(layout))

    def settle(self, layout: Layout, key: str, value: str, question: Question | None = None) -> Layout:
        """Writes a convention that the layout left open. The rest of its file stays as it was."""
        line = f"{key} = {toml_value(value)}"
        text, found = re.subn(rf"(?m)^# {key}: {UNSHOWN}(?=\r?$)", line, self.texts[layout.name], count=1)
        asked = layout.model_copy(update={key: value, "questions": ()}).asking([question] if question else [])
        text = text if found else f"{line}\n{text}"
        return self._write(layout.name, "\n".join([text.rstrip(), *_question_lines(asked.questions), ""]))

    def save(self, folder: Path) -> list[str]:
        """Returns the names of the layouts that changed."""
        changed, self._changed = sorted(self._changed), set()
        write_layouts(folder, {name: self.texts[name] for name in changed})
        return changed


def write_layouts(folder: Path, texts: Mapping[str, str]) -> None:
    for name, text in texts.items():
        folder.mkdir(exist_ok=True)
        partial = folder / f".{name}.partial"
        partial.write_bytes(text.encode())
        partial.replace(folder / f"{name}.toml")
