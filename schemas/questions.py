"""The questions that an input file raises, and the settings that would answer them."""

import json
import re
import tomllib
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

NONE_OF_THESE = "none of these"
COMMENT = "    # "


def toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml_value(key)


def toml_value(value: object) -> str:
    """Formats a value as TOML. Text, numbers and booleans go through JSON, which writes them the same way."""
    if isinstance(value, dict):
        pairs = ", ".join(f"{toml_key(key)} = {toml_value(each)}" for key, each in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    return (
        str(value) if isinstance(value, date) else json.dumps(value, ensure_ascii=False).replace("\x7f", "")
    )


class Choice(NamedTuple):
    """One answer: a source's `key` set to `value`. The key is within `table`, if that is given."""

    key: str
    value: Any
    meaning: str = ""
    table: str = ""

    @classmethod
    def column(cls, name: str, headings: Any, meaning: str = "") -> "Choice":
        return cls(name, headings, meaning, "columns")

    @classmethod
    def confirmation(cls, about: str, meaning: str) -> "Choice":
        return cls(about, True, meaning, "confirmed")

    @property
    def line(self) -> str:
        """The answer as a line of TOML, to go under [sources.columns] for a column, or else under [[sources]]."""
        prefix = "" if self.table in ("", "columns") else f"{self.table}."
        return f"{prefix}{toml_key(self.key)} = {toml_value(self.value)}"

    @property
    def text(self) -> str:
        """One line of TOML with its table named, and its meaning as a comment."""
        meaning = f"{COMMENT}{' '.join(self.meaning.replace('#', '').split())}" if self.meaning else ""
        return f"{'columns.' * (self.table == 'columns')}{self.line}{meaning}"

    @classmethod
    def from_text(cls, text: str) -> "Choice":
        ((key, value),) = tomllib.loads(text).items()
        meaning = text.rpartition(COMMENT)[2] if COMMENT in text else ""
        if isinstance(value, dict) and value:
            ((inner, value),) = value.items()
            return cls(inner, value, meaning, key)
        return cls(key, value, meaning)

    @property
    def instruction(self) -> str:
        where = " under [sources.columns]" if self.table == "columns" else ""
        return f"{self.line}{where}" + (f" ({self.meaning})" if self.meaning else "")


@dataclass(frozen=True)
class Question:
    """Something about an input file that only the user can decide, with the settings that would answer it.

    `about` is the canonical column or the key of the setting that is in doubt.
    """

    about: str
    text: str
    choices: tuple[Choice, ...]

    def __post_init__(self) -> None:
        """Adds the answer "none of these" to a question that offers a choice of columns. Every log needs a start."""
        offered = [each.value for each in self.choices if (each.table, each.key) == ("columns", self.about)]
        if offered and [] not in offered and self.about != "started_at":
            object.__setattr__(self, "choices", (*self.choices, Choice.column(self.about, [], NONE_OF_THESE)))

    @property
    def remedy(self) -> str:
        return f"Set {', or '.join(choice.instruction for choice in self.choices)}."

    @classmethod
    def from_stored(cls, stored: list[Any]) -> "Question":
        about, text, choices = stored
        return cls(about, text, tuple(Choice(*choice) for choice in choices))

    def as_stored(self) -> list[Any]:
        return [self.about, self.text, self.choices]
