"""A sheet's headings: which rows may hold them, and when two spellings are the same heading."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import polars as pl

from schemas.names import unaccented
from schemas.source_settings import Alternatives, Heading
from tasks.read.formats.sheets import HEADING_SEARCH_ROWS, Sheet, cell_columns
from tasks.read.garbled import ungarbled
from tasks.read.values.cells import tidy

Row = list[str]


def folded(text: str) -> str:
    """Returns lower-case text without accents.

    The vowel signs of Indian scripts and Thai are removed too, because a regular expression would treat them as breaks
    between words.
    """
    letters = (letter for letter in unaccented(text) if not unicodedata.category(letter).startswith("M"))
    return "".join(letters).casefold().replace("ı", "i")


@lru_cache(maxsize=4096)
def words(heading: str) -> tuple[str, ...]:
    """Lower-case words without accents. CamelCase is split, and a unit such as kVA is not."""
    spaced = re.sub(
        r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Za-z]{2})(?=[A-Z][a-z]{2})", " ", unaccented(ungarbled(heading))
    )
    return tuple(re.findall(r"[^\W_]+|%", folded(spaced)))


def squashed(heading: str) -> str:
    return "".join(words(heading))


def heading_key(headings: Iterable[str]) -> frozenset[str]:
    """Returns a key that identifies a set of headings, whatever their order, case, accents and punctuation."""
    return frozenset(filter(None, map(squashed, headings)))


@dataclass(frozen=True)
class Headings:
    # The possible names of each column, with the most complete first.
    names: list[list[str]]
    rows: list[Row] = field(default_factory=list)
    last_row: int = 0

    @cached_property
    def labels(self) -> list[str]:
        """Each column's heading, or "". The second "Date" is "Date #2"."""
        seen, labels = Counter[str](), []
        for heading in (names[0] if names else "" for names in self.names):
            seen[key := squashed(heading)] += 1
            labels.append(f"{heading} #{seen[key]}" if key and seen[key] > 1 else heading)
        return labels

    def label(self, position: int) -> str:
        return (position < len(self.labels) and self.labels[position]) or f"column {position + 1}"

    def described(self, positions: Iterable[int]) -> str:
        return " + ".join(f'"{self.label(position)}"' for position in positions)

    def as_setting(self, positions: Iterable[int]) -> Any:
        """How a setting names these columns. One with no heading is given by its position."""
        found = [(at < len(self.labels) and self.labels[at]) or at + 1 for at in positions]
        return found[0] if len(found) == 1 else found

    def position(self, wanted: Heading) -> int | None:
        if isinstance(wanted, int):
            return wanted - 1
        if numbered := re.fullmatch(r"column ([1-9]\d*)", wanted):
            return int(numbered[1]) - 1
        for spellings in ([[label] for label in self.labels], self.names):
            for spelt in (str, squashed):
                for position, names in enumerate(spellings):
                    if spelt(wanted) and spelt(wanted) in map(spelt, names):
                        return position
        return None

    def find(self, mapped: Heading | list[Heading] | Alternatives) -> tuple[list[int], list[str]]:
        """Returns the positions of the mapped headings, and the names of those that are absent.

        Of several alternatives, it uses the first whose headings are all present, or else the first.
        """
        allowed = mapped.any if isinstance(mapped, Alternatives) else [mapped]
        tried = [
            [(wanted, self.position(wanted)) for wanted in (each if isinstance(each, list) else [each])]
            for each in allowed
        ]
        found = next((each for each in tried if all(at is not None for _, at in each)), tried[0])
        return [at for _, at in found if at is not None], [str(wanted) for wanted, at in found if at is None]


def first_rows(sheet: Sheet) -> dict[int, Row]:
    if sheet.headings is not None:
        return {}
    head = next(sheet.batches(), pl.DataFrame({"row": []})).head(HEADING_SEARCH_ROWS)
    rows = head.select(cell_columns(head)).rows()
    return {number: [tidy((cell or "")[:200]) for cell in row] for number, row in zip(head["row"], rows)}


def _two_rows(upper: Row, lower: Row) -> list[list[str]]:
    """Combines two rows of headings. A heading that is merged across columns is stored only in the first of them."""
    names, group = [], ""
    for above, below in zip(upper, lower):
        group = above or group
        full = f"{group} {below}" if below and group and below != group else below or above
        names.append([name for name in dict.fromkeys((full, above, below)) if name])
    return names


def possible_headings(sheet: Sheet, rows: dict[int, Row], has_header: bool) -> Iterator[Headings]:
    """Yields each candidate for the headings: each of the first `rows` alone, and together with the next row."""
    if sheet.headings is not None:
        yield Headings([list(dict.fromkeys((name, name.rpartition(".")[2]))) for name in sheet.headings])
    elif not has_header:
        yield Headings([[] for _ in next(iter(rows.values()), [])])
    else:
        for number, upper in rows.items():
            if any(upper):
                yield Headings([[cell] if cell else [] for cell in upper], [upper], number)
            if any(upper) and any(lower := rows.get(number + 1, [])):
                yield Headings(_two_rows(upper, lower), [upper, lower], number + 1)
