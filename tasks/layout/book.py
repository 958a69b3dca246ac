"""A project's layouts, each in a file of its own that a person may edit."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from textwrap import wrap
from typing import Any, Self

from schemas.inputs import INPUTS
from schemas.layouts import Layout, WrittenQuestion
from schemas.names import unaccented
from schemas.project import parse_toml, read_toml
from schemas.questions import Choice, Question, toml_value
from schemas.settings import Settings
from schemas.source_settings import ReadOptions, Source

HEADER = """\
# How files with these headings are read. Feederlife proposed this, and only ever adds to it.
# You may edit it. The next run then reads those files again. A setting in feederlife.toml overrides it.
# docs/settings.md describes every key that you can add, under [[sources]]."""
# A key with one of these values is left out of the layout's file. Leaving it out means the same, although the value is
# not the setting's default.
USUAL: dict[str, Any] = {
    **dict.fromkeys(("zone_column", "feeder_separator", "switching_column"), ""),
    **{key: [] for key in ("fill_down", "shedding_columns", "upstream_columns")},
    "set_aside": {},
    "clock_hours": 24,
}


def _question_lines(questions: tuple[WrittenQuestion, ...]) -> Iterator[str]:
    for question in questions:
        yield from (
            "",
            "[[questions]]    # answer it in feederlife.toml or above, or delete it if the file is read correctly",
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
    """Returns the TOML text of a layout's file: the columns, then the other settings, then the questions.

    A setting is left out if its absence means the same, unless a question asks about it.
    """
    names = INPUTS[layout.kind].names
    found = [name for name in names if layout.columns.get(name)]
    lines = [HEADER, "", "# Which heading gives each column. A list joins several headings."]
    lines += [f"columns.{name} = {toml_value(layout.columns[name])}" for name in found]
    if missing := ", ".join(name for name in names if name not in found):
        lines += wrap(
            f"No heading was found for: {missing}.", 110, initial_indent="# ", subsequent_indent="# "
        )
    choices = [Choice.from_text(answer) for question in layout.questions for answer in question.answers]
    asked = {choice.table or choice.key for choice in choices}
    lines += ["", "# Which files this is for, and how their values are written."]
    lines += [f"{key} = {toml_value(getattr(layout, key))}" for key in ("source", "kind", "headings")]
    for key, declared in ReadOptions.model_fields.items():
        value = getattr(layout, key)
        is_usual = value == USUAL.get(key, declared.default) and key not in asked
        if not (value is None or is_usual or key in ("kind", "columns")):
            lines.append(f"{key} = {toml_value(value)}")
    return "\n".join([*lines, *_question_lines(layout.questions), ""])


@dataclass
class LayoutBook:
    """The layouts of a project. Changes stay in memory until `save` writes them."""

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
        """Parses the named layout's TOML text.

        A canonical column that the text omits is mapped to no heading. An omitted setting gets its value in USUAL, if
        it has one there.
        """
        layout = parse_toml(Layout, self.texts[name], self.folder / f"{name}.toml", name=name)
        columns: dict[str, Any] = {each: [] for each in INPUTS[layout.kind].names} | layout.columns
        usual = {key: value for key, value in USUAL.items() if getattr(layout, key) is None}
        return layout.model_copy(update=usual | {"columns": columns})

    def _write(self, name: str, text: str) -> Layout:
        self.texts[name] = text
        self._changed.add(name)
        self._layouts[name] = self._parse(name)
        return self._layouts[name]

    def of(self, source: Source, settings: Settings) -> list[Layout]:
        """Returns the source's layouts, and then those of sources that are no longer in the settings.

        A source that was renamed therefore keeps its layouts.
        """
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
        """Adds a convention, such as the date order, that the layout did not have.

        The rest of its file is unchanged.
        """
        # A key must come before the file's first table.
        keys, *tables = re.split(r"(?m)^(?=\[)", self.texts[layout.name], maxsplit=1)
        text = "\n".join([keys.rstrip(), f"{key} = {toml_value(value)}", "", *tables])
        asked = layout.model_copy(update={key: value, "questions": ()}).asking([question] if question else [])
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
