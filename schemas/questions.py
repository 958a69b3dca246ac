"""What a file leaves open, and the settings that would answer it."""

import json
import re
from dataclasses import dataclass
from typing import Any, NamedTuple


def toml_value(value: object) -> str:
    """Text, numbers, booleans and lists of them are written the same way in JSON and in TOML."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "")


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
        """As it is written: a column under [sources.columns], and anything else directly under [[sources]]."""
        key = self.key if re.fullmatch(r"[A-Za-z0-9_-]+", self.key) else toml_value(self.key)
        prefix = "" if self.table in ("", "columns") else f"{self.table}."
        return f"{prefix}{key} = {toml_value(self.value)}"

    @property
    def instruction(self) -> str:
        where = " under [sources.columns]" if self.table == "columns" else ""
        return f"{self.line}{where}" + (f" ({self.meaning})" if self.meaning else "")


@dataclass(frozen=True)
class Question:
    """`about` is a canonical column or the key of a setting."""

    about: str
    text: str
    choices: tuple[Choice, ...]

    @property
    def remedy(self) -> str:
        return f"Set {', or '.join(choice.instruction for choice in self.choices)}."

    @classmethod
    def from_stored(cls, stored: list[Any]) -> "Question":
        about, text, choices = stored
        return cls(about, text, tuple(Choice(*choice) for choice in choices))

    def as_stored(self) -> list[Any]:
        return [self.about, self.text, self.choices]
