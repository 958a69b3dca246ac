"""A sheet's layout: which columns hold what, and what that leaves open."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from schemas.errors import RefusedFile
from schemas.questions import Choice, Question
from schemas.settings import ReadOptions

Row = list[str]
# The feeder of every outage in a log that names no feeder and no place.
UNNAMED = "unnamed"
# The classes that a further column can mark, the weaker first, each with the setting that names such columns.
MARKING_SETTINGS = {"upstream": "upstream_columns", "load_shedding": "shedding_columns"}


class Period(NamedTuple):
    year: int
    month: int | None


class SideBySide(NamedTuple):
    # For each outage of a row, the positions of its columns.
    columns: list[list[int]]
    # How many of those, from the first, show whether there is an outage.
    times: int
    # Each one's type, day or feeder, if the headings give it.
    labels: list[str]
    # The first end's own heading or position. Settings that name it keep the row as one outage.
    first_end: str | int


class ResultList(NamedTuple):
    """The positions of a result's test, unit and value, and the column that each test is given."""

    test: int
    unit: int | None
    value: int
    columns: dict[int, str]


@dataclass
class Layout:
    # What each column can be called, fullest first.
    names: list[list[str]]
    heading_rows: list[Row] = field(default_factory=list)
    last_heading_row: int = 0
    # The positions of each canonical column.
    columns: dict[str, list[int]] = field(default_factory=dict)
    # Headings that the settings map, and the sheet lacks.
    absent: list[str] = field(default_factory=list)
    constants: dict[str, str] = field(default_factory=dict)
    # Columns whose cells hold both a start and an end.
    ranges: set[int] = field(default_factory=set)
    # Columns in which a blank, or a ditto mark, repeats the row above.
    fill_down: set[int] = field(default_factory=set)
    dittos: set[int] = field(default_factory=set)
    # Where starts have only a time of day: the title's date, or "" if only rows of their own give dates.
    day: str | None = None
    # Columns whose dates lack their year, or their month too, with the title's.
    periods: dict[int, Period] = field(default_factory=dict)
    # Columns of times of day, each with the pattern of the date that is to be left out.
    dummy_dates: dict[int, str] = field(default_factory=dict)
    # The sheet's name, and the feeders in its first rows.
    sheet: str = ""
    feeder_names: set[str] = field(default_factory=set)
    # The canonical columns that rows of their own give, each with its value before the first such row.
    sections: dict[str, str | None] = field(default_factory=dict)
    clock_hours: int = 24
    # Whether the end's date is the start's even after midnight.
    copies_date_to_end: bool = False
    # Whether the end's columns stand for the start too, which is then counted back by the duration.
    has_only_ends: bool = False
    # For some columns, the cells that stand for no value.
    no_value: dict[int, list[str]] = field(default_factory=dict)
    # The column that names each row's time zone.
    zone_column: int | None = None
    has_several_dates: bool = False
    has_several_times: bool = False
    feeder_separator: str = ""
    # For some canonical columns, the column to use where their own cell is blank.
    fallbacks: dict[str, int] = field(default_factory=dict)
    side_by_side: SideBySide | None = None
    results: ResultList | None = None
    # The column that says whether a row opens a breaker or closes it.
    switching: int | None = None
    # The column that says which of a register's removals were failures.
    failure_marks: int | None = None
    # Columns with phrases that mark an outage with no end as momentary.
    momentary: dict[int, list[str]] = field(default_factory=dict)
    # How durations are written, where their cells do not show it.
    duration_form: str | None = None
    serial_shift: int = 0
    # The units that columns' values show.
    units: dict[str, str] = field(default_factory=dict)
    # Rows whose cell in one of these columns has one of its phrases are set aside.
    set_aside: dict[int, list[str]] = field(default_factory=dict)
    # The class that a title or a heading gives the rows, and its words.
    title_class: tuple[str, str] | None = None
    # Columns beside the type and the cause that can mark each class.
    marks: dict[str, list[int]] = field(default_factory=dict)
    # The canonical columns that have a column for each class.
    by_class: set[str] = field(default_factory=set)
    # Whether rows with one id are successive snapshots of one outage.
    is_snapshots: bool = False
    # Whether a required column was found only by a guess.
    is_guess: bool = False
    questions: list[Question] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def heading(self, position: int) -> str:
        return (
            self.names[position][0]
            if position < len(self.names) and self.names[position]
            else f"column {position + 1}"
        )

    def label(self, name: str) -> str:
        return " + ".join(f'"{self.heading(position)}"' for position in self.columns[name])

    def as_setting(self, positions: list[int]) -> Any:
        """How [sources.columns] names these columns. A heading that several columns share is given by position."""
        found = [
            self.heading(position)
            if sum(self.heading(position) in each for each in self.names) == 1
            else position + 1
            for position in positions
        ]
        return found[0] if len(found) == 1 else found

    @property
    def used(self) -> set[int]:
        return {position for positions in self.columns.values() for position in positions}

    @property
    def marking(self) -> set[int]:
        return {position for positions in self.marks.values() for position in positions}

    def lacks(self, name: str, options: ReadOptions) -> bool:
        """Whether no column holds it, and the settings do not decide it."""
        return name not in {*self.columns, *options.columns, *options.constants}

    def ask(self, about: str, text: str, *choices: Choice) -> None:
        """Only the first question about a thing is kept, since one answer settles them all."""
        if all(question.about != about for question in self.questions):
            self.questions.append(Question(about, text, choices))

    def ask_column(self, name: str, text: str, *options: list[int]) -> None:
        """Each option lists the positions of one answer. An empty one means that no column holds it."""
        distinct = [option for place, option in enumerate(options) if option not in options[:place]]
        self.ask(
            name,
            text,
            *(
                Choice.column(name, self.as_setting(each), "" if each else "no column has it")
                for each in distinct
            ),
        )


class MissingColumns(RefusedFile):
    def __init__(self, message: str, layout: Layout, *, lacks_only_headings: bool = False) -> None:
        super().__init__(message)
        self.layout, self.resembles_input = layout, lacks_only_headings or len(layout.columns) >= 3
