"""A layout while it is being proposed."""

from dataclasses import dataclass, field
from typing import Any

from schemas.errors import RefusedFile
from schemas.questions import NONE_OF_THESE, Choice, Question
from schemas.source_settings import Source
from tasks.layout.profile import Profile
from tasks.read.headings import Headings


@dataclass
class Draft:
    headings: Headings
    # The source's settings, together with the choices of an earlier layout for the same export.
    options: Source
    profiles: list[Profile] = field(default_factory=list)
    # The positions of each canonical column.
    columns: dict[str, list[int]] = field(default_factory=dict)
    # The layout's other settings.
    found: dict[str, Any] = field(default_factory=dict)
    # Columns whose cells hold both a start and an end.
    ranges: set[int] = field(default_factory=set)
    # Whether a required column was found only by a guess.
    is_guess: bool = False
    has_clock: bool = False
    questions: list[Question] = field(default_factory=list)

    @property
    def used(self) -> set[int]:
        return {position for positions in self.columns.values() for position in positions}

    @property
    def free(self) -> list[Profile]:
        """The columns with a heading that no canonical column has taken."""
        return [each for each in self.profiles if each.names and each.position not in self.used]

    @property
    def settled(self) -> set[str]:
        """The canonical columns that the settings already map, or give a constant for."""
        return {*self.options.columns, *self.options.constants}

    def lacks(self, name: str) -> bool:
        return name not in {*self.columns, *self.settled}

    def profiles_of(self, name: str) -> list[Profile]:
        return [self.profiles[position] for position in self.columns.get(name, [])]

    def first(self, name: str) -> Profile | None:
        return next(iter(self.profiles_of(name)), None)

    def put(self, setting: str, key: str, value: Any) -> None:
        self.found.setdefault(setting, {})[key] = value

    def ask(self, about: str, text: str, *choices: Choice) -> None:
        """Adds a question, unless there is already one about the same thing, because one answer settles both."""
        if all(question.about != about for question in self.questions):
            self.questions.append(Question(about, text, choices))

    def ask_column(self, name: str, text: str, *options: list[int]) -> None:
        """Asks which column holds `name`. Each option is a list of column positions, and an empty list means none."""
        distinct = [option for place, option in enumerate(options) if option not in options[:place]]
        choices = (
            Choice.column(name, self.headings.as_setting(at), "" if at else NONE_OF_THESE) for at in distinct
        )
        self.ask(name, text, *choices)


class MissingColumns(RefusedFile):
    def __init__(self, message: str, draft: Draft, *, lacks_only_headings: bool = False) -> None:
        super().__init__(message)
        self.draft, self.resembles_input = draft, lacks_only_headings or len(draft.columns) >= 3
        if draft.options.kind == "corrections":
            # The other sheets of an exported workbook also name feeders and outages. Only a sheet with a requested
            # change looks like corrections.
            self.resembles_input = any(name.startswith("new_") for name in draft.columns) or (
                "action" in draft.columns and not draft.columns.keys().isdisjoint(("outage_key", "outage_id"))
            )
