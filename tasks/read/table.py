"""A sheet together with the layout that its headings match."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

import polars as pl

from schemas.errors import RefusedFile
from schemas.inputs import INPUTS
from schemas.layouts import Layout
from schemas.project import LAYOUTS_FOLDER
from schemas.source_settings import Source
from tasks.read.formats.sheets import Sheet, cell_columns
from tasks.read.headings import Headings, first_rows, heading_key, possible_headings


def data_rows(sheet: Sheet, headings: Headings) -> Iterator[pl.DataFrame]:
    """The sheet's batches, without the rows down to its headings, and without blank rows."""
    for batch in sheet.batches():
        is_blank = batch["flaw"].is_null()
        # The first column usually shows that no row is blank, and then the others need not be read.
        for name in cell_columns(batch):
            if is_blank.any():
                is_blank &= ~batch[name].str.contains(r"[^\s\x00\x1a\u200b\ufeff]").fill_null(False)
        if (rows := batch.filter(~is_blank & (batch["row"] > headings.last_row))).height:
            yield rows


def find_layout(sheet: Sheet, layouts: Sequence[Layout], source: Source) -> tuple[Headings, Layout] | None:
    """The sheet's headings and their layout, if the source has had them before."""
    by_key = {heading_key(layout.headings): layout for layout in reversed(layouts)}
    matches = (
        (headings, by_key[key])
        for headings in possible_headings(sheet, first_rows(sheet) if layouts else {}, source.header)
        if (key := heading_key(headings.labels)) in by_key and (key or not source.header)
    )
    found = next(matches, None)
    if found or sheet.headings is None:
        return found
    # JSON leaves out a field that no record has.
    own = Headings([[name] for name in sheet.headings])
    for layout in layouts:
        required = (layout.columns.get(name, []) for name in INPUTS[source.kind].required)
        if heading_key(own.labels) < heading_key(layout.headings) and not any(
            own.find(each)[1] for each in required
        ):
            return next(possible_headings(sheet, {}, True)), layout
    return None


def mapped_columns(headings: Headings, options: Source) -> tuple[dict[str, list[int]], dict[str, str]]:
    """Returns the positions of each canonical column, and the first absent heading of each column that has one."""
    columns, absent = {}, {}
    for name, mapped in options.columns.items():
        positions, missing = headings.find(mapped)
        if missing:
            absent[name] = missing[0]
        # A required field is not mapped if any of its headings is absent, because part of a name or a time would mean
        # something else.
        if (
            positions
            and name not in options.constants
            and not (missing and INPUTS[options.kind][name].is_required)
        ):
            columns[name] = positions
    return columns, absent


def no_such_column(heading: str, headings: Headings, where: str) -> str:
    labels = list(filter(None, headings.labels))
    close = get_close_matches(heading, labels, n=1)
    hint = (
        f'Did you mean "{close[0]}"?' if close else f"Its headings are: {', '.join(labels[:30]) or 'none'}."
    )
    return (
        f'there is no column "{heading}". {hint} Correct the columns {where}. '
        'If the headings have changed, name both, as in { any = ["Old", "New"] }.'
    )


def uncalculated(heading: str) -> str:
    return f'"{heading}" holds formulas with no stored value. Open the workbook in a spreadsheet, and save it again.'


@dataclass
class Table:
    sheet: Sheet
    headings: Headings
    layout: Layout
    source: Source
    project_timezone: str
    # The text that tells the user where to put the source's settings.
    source_place: str
    # The positions of each canonical column.
    columns: dict[str, list[int]] = field(init=False)

    def __post_init__(self) -> None:
        self.options = self.layout.under(self.source)
        self.timezone = self.options.timezone or self.project_timezone
        self.columns, self.absent = mapped_columns(self.headings, self.options)

    def place_of(self, setting: str, key: str | None = None) -> str:
        """Where a person changes a setting, or one key of it: in feederlife.toml if that has it, else in the layout."""
        is_own = setting in self.source.model_fields_set and (
            key is None or key in getattr(self.source, setting)
        )
        return self.source_place if is_own else f"in {LAYOUTS_FOLDER}/{self.layout.name}.toml"

    def require_columns(self) -> None:
        """Refuses the file if a mapped or required column is missing.

        A format that names its fields, such as JSON, may lack an optional column.
        """
        for name, heading in self.absent.items():
            if self.sheet.headings is None or INPUTS[self.options.kind][name].is_required:
                raise RefusedFile(no_such_column(heading, self.headings, self.place_of("columns", name)))
        for name in INPUTS[self.options.kind].required:
            if name not in {*self.columns, *self.options.constants}:
                raise RefusedFile(f"no column is named as {name}. Name one {self.place_of('columns', name)}.")
        named = {
            "switching_column": [self.options.switching_column],
            "fallback_columns": self.options.fallback_columns.values(),
        }
        for setting, headings in named.items():
            for heading in (each for each in headings if each and self.sheet.headings is None):
                if self.headings.position(heading) is None:
                    raise RefusedFile(no_such_column(heading, self.headings, self.place_of(setting)))
        for position in sorted(self.used & self.sheet.uncalculated):
            raise RefusedFile(uncalculated(self.headings.label(position)))

    def positions(self, headings: Iterable[str | None] | None) -> dict[int, str]:
        """Maps the column number of each of these headings to the heading. Those that the sheet lacks are left out."""
        found = ((self.headings.position(heading), heading) for heading in headings or () if heading)
        return {position: heading for position, heading in found if position is not None}

    @property
    def used(self) -> set[int]:
        return {position for positions in self.columns.values() for position in positions}

    @property
    def place(self) -> str:
        return f'in "{self.sheet.name}", ' if self.sheet.name else ""

    def label(self, name: str) -> str:
        return self.headings.described(self.columns.get(name, []))
