"""A layout says what the columns mean, and how their values are written, in a source's files with given headings."""

from collections.abc import Sequence
from typing import Any, Self

from pydantic import field_validator

from schemas.inputs import INPUTS
from schemas.questions import Choice, Question
from schemas.setting_types import Section
from schemas.source_settings import ReadOptions, Source

# A source's settings override these tables key by key. Any other setting replaces the layout's value as a whole.
MERGED = ("columns", "constants", "units", "no_value", "fallback_columns", "utc_offsets", "yes_means")
# The feeder of every outage in a log that names none.
UNNAMED = "unnamed"
# The mark that is appended to the answer that the layout used when the question was asked.
AS_NOW = "as now"


def unit_setting(kind: str, name: str) -> str:
    """The setting that gives a canonical column's unit."""
    own = {"duration_minutes": "duration_unit", "furan_ppm": "furan_unit"}
    return "load_unit" if INPUTS[kind][name].column.unit == "kW" else own.get(name, "units")


class WrittenQuestion(Section):
    about: str
    text: str
    answers: list[str]

    @field_validator("answers")
    @classmethod
    def _are_settings(cls, answers: list[str]) -> list[str]:
        for answer in answers:
            Choice.from_text(answer)
        return answers


class Layout(ReadOptions):
    # The name of the layout's file without its extension. It is not stored inside the file.
    name: str
    source: str
    headings: list[str]
    questions: tuple[WrittenQuestion, ...] = ()

    def holds(self, choice: Choice) -> bool:
        table = getattr(self, choice.table, None) if choice.table else dict(self)
        return isinstance(table, dict) and table.get(choice.key) == choice.value

    def asking(self, questions: Sequence[Question]) -> Self:
        """Returns a copy of the layout with these questions added.

        Each possible answer that the layout already follows is labelled "as now".
        """

        def marked(choice: Choice) -> str:
            words = [choice.meaning, AS_NOW * self.holds(choice)]
            return choice._replace(meaning="; ".join(filter(None, words))).text

        written = [
            WrittenQuestion(about=each.about, text=each.text, answers=list(map(marked, each.choices)))
            for each in questions
        ]
        return self.model_copy(update={"questions": (*self.questions, *written)})

    def open_questions(self, source: Source) -> list[Question]:
        """The layout's questions that are not yet answered.

        A question is answered by a setting of the source, or by an edit to the value that the layout had when it was
        asked.
        """

        def is_answer(choice: Choice) -> bool:
            if self.holds(choice) != choice.meaning.endswith(AS_NOW):
                return True
            if choice.table in (*MERGED, "confirmed"):
                return choice.key in getattr(source, choice.table)
            if choice.table == "classes":
                return source.classes.model_fields_set != set()
            return (choice.table or choice.key) in source.model_fields_set

        asked = [
            Question(each.about, each.text, tuple(map(Choice.from_text, each.answers)))
            for each in self.questions
        ]
        return [question for question in asked if not any(map(is_answer, question.choices))]

    def without_unit(self, name: str, units: dict[str, str]) -> dict[str, Any]:
        """The settings that leave this canonical column without a stated unit."""
        others = {other: unit for other, unit in units.items() if other != name}
        return {unit_setting(self.kind, name): None} | {"units": others}

    def under(self, source: Source) -> Source:
        """A copy of the source, in which every option that its own settings do not give comes from this layout."""
        own: dict[str, Any] = {key: getattr(self, key) for key in ReadOptions.model_fields}
        own["constants"] = {
            name: value for name, value in self.constants.items() if name not in source.columns
        }
        for name in INPUTS[self.kind].names:
            # Drop the layout's unit if the source gives its own unit, or reads this column from another heading.
            headings = self.columns.get(name)
            if source.unit_of(name) or source.columns.get(name, headings) not in (headings, [headings]):
                own |= self.without_unit(name, own["units"])
        if source.timezone:
            own |= {"utc_offsets": {}, "zone_column": None}
        for key in source.model_fields_set & own.keys():
            own[key] = own[key] | getattr(source, key) if key in MERGED else getattr(source, key)
        if self.kind == "outages" and own["columns"].get("feeder") == []:
            own["constants"] = {"feeder": UNNAMED} | own["constants"]
        return source.model_copy(update=own)
