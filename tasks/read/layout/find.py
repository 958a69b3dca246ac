"""Finds a sheet's headings, and which columns hold what."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

import polars as pl

from schemas.errors import RefusedFile
from schemas.inputs import INPUTS
from schemas.settings import ReadOptions
from tasks.read.formats.sheets import Sheet, cell_columns
from tasks.read.layout.headings import find_timestamps, squashed, synonym_rank
from tasks.read.values.cells import tidy
from tasks.read.values.numbers import UNITS

HEADING_SEARCH_ROWS = 50
UNIT_WORDS = {squashed(word) for units in UNITS.values() for word in units}
FORMAT_HINT = re.compile(r"^(d+|m+|y+|h+|s+)+$")

Row = list[str]


class MissingColumns(RefusedFile):
    def __init__(self, message: str, layout: "Layout") -> None:
        super().__init__(message)
        self.layout, self.resembles_input = layout, len(layout.columns) >= 3


@dataclass(frozen=True)
class Layout:
    """`names` lists what each column can be called, fullest first; `columns` maps canonical names to positions."""

    names: list[list[str]]
    columns: dict[str, list[int]]
    heading_rows: list[Row]
    last_heading_row: int
    absent: list[str]

    def heading(self, position: int) -> str:
        return (
            self.names[position][0]
            if position < len(self.names) and self.names[position]
            else f"column {position + 1}"
        )

    def label(self, name: str) -> str:
        return " + ".join(f'"{self.heading(position)}"' for position in self.columns[name])


def _match(names: list[list[str]], options: ReadOptions) -> tuple[dict[str, list[int]], list[str]]:
    """The mapping in the settings, then synonyms for the rest; and the mapped headings that are not there."""
    columns: dict[str, list[int]] = {}
    absent = []
    for canonical, mapped in options.columns.items():
        positions = []
        for wanted in mapped if isinstance(mapped, list) else [mapped]:
            if isinstance(wanted, int):
                found = [wanted - 1]
            else:
                found = [i for i, each in enumerate(names) if wanted in each]
                found = found or [
                    i
                    for i, each in enumerate(names)
                    if squashed(wanted) and squashed(wanted) in map(squashed, each)
                ]
            positions += found[:1]
            absent += [] if found else [str(wanted)]
        if positions:
            columns[canonical] = positions

    settled = {*options.columns, *options.constants}
    free = [i for i in range(len(names)) if names[i] and not any(i in taken for taken in columns.values())]
    candidates = sorted(
        (rank, depth, order, position)
        for order, field in enumerate(INPUTS[options.kind].fields)
        if field.name not in settled and field.column.type != "TIMESTAMPTZ"
        for position in free
        for depth, name in enumerate(names[position])
        if (rank := synonym_rank(name, field)) is not None
    )
    for _, _, order, position in candidates:
        name = INPUTS[options.kind].names[order]
        if name not in columns and position in free:
            columns[name] = [position]
            free.remove(position)
    if options.kind == "outages":
        columns |= {
            name: found for name, found in find_timestamps(names, free).items() if name not in settled
        }
    return columns, absent


def _two_rows(upper: Row, lower: Row) -> list[list[str]]:
    """A heading merged across columns is stored in the first of them only."""
    names, group = [], ""
    for above, below in zip(upper, lower):
        group = above or group
        full = f"{group} {below}" if below and group and below != group else below or above
        names.append([name for name in dict.fromkeys((full, above, below)) if name])
    return names


def _is_units(upper: Row, lower: Row) -> bool:
    hints = [squashed(below) for above, below in zip(upper, lower) if below and below != above]
    return bool(hints) and all(not hint or hint in UNIT_WORDS or FORMAT_HINT.match(hint) for hint in hints)


def _candidates(
    sheet: Sheet, options: ReadOptions
) -> Iterator[tuple[list[list[str]], list[Row], int, float]]:
    """Each way of reading the headings: the names, the rows they are on, the last one's number, and a tie-break."""
    if sheet.headings is not None:
        yield [list(dict.fromkeys((name, name.rpartition(".")[2]))) for name in sheet.headings], [], 0, 0
        return
    head = next(sheet.batches(), pl.DataFrame({"row": []})).head(HEADING_SEARCH_ROWS)
    rows = [
        list(row) for row in head.select(tidy(pl.col(cell_columns(head))).fill_null("").str.head(200)).rows()
    ]
    if not options.header:
        yield [[] for _ in cell_columns(head)], [], 0, 0
        return
    for number, upper, lower in zip(head["row"], rows, [*rows[1:], []]):
        is_data = any(re.search(r"\d[-/.:]\d+[-/.:]\d|\d:\d\d|^[\d.,]+$", cell) for cell in upper)
        if any(upper):
            yield [[cell] if cell else [] for cell in upper], [upper], number, -0.5 * is_data
        if (
            any(upper)
            and any(lower)
            and not any(re.match(r"[\d.,:/ -]*\d[\d.,:/ -]*$|\d+[-/.:]\d", cell) for cell in lower)
        ):
            yield (
                _two_rows(upper, lower),
                [upper, lower],
                number + 1,
                0.25 if _is_units(upper, lower) else -0.25,
            )


def _explain(layout: Layout, missing: Sequence[str], source: str) -> str:
    headings = [names[0] for names in layout.names if names]
    seen = f"Its headings are: {', '.join(headings[:30])}." if headings else "It has no headings."
    if layout.absent:
        close = get_close_matches(layout.absent[0], headings, n=1)
        hint = f'Did you mean "{close[0]}"?' if close else seen
        return f'there is no column "{layout.absent[0]}". {hint} Correct [sources.columns] {source}.'
    return (
        f"no column was recognised as {' or '.join(missing)}. {seen} Name it under [sources.columns] {source}; "
        "for a file with no heading row, set header = false and give positions."
    )


def find_layout(sheet: Sheet, options: ReadOptions, source: str) -> Layout:
    """The reading of the first rows that explains the most columns. `source` tells the user where settings go."""
    required = [name for name in INPUTS[options.kind].required if name not in options.constants]
    best, best_score = Layout([], {}, [], 0, []), (False, -1.0)
    for names, rows, last, preference in _candidates(sheet, options):
        columns, absent = _match(names, options)
        score = (
            all(name in columns for name in required),
            len({p for ps in columns.values() for p in ps}) + preference,
        )
        if score > best_score:
            best, best_score = Layout(names, columns, rows, last, absent), score
    missing = [name for name in required if name not in best.columns]
    key_absent = any(
        len(best.columns.get(name, [])) < len(mapped)
        for name in required
        if isinstance(mapped := options.columns.get(name), list)
    )
    # JSON leaves out a field that no record has, so there an optional one may be absent.
    if missing or key_absent or (best.absent and sheet.headings is None):
        refusal = _explain(best, missing, source)
        raise MissingColumns(refusal, best) if missing else RefusedFile(refusal)
    return best
