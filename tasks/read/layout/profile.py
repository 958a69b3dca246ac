"""What each column's values look like, judged on the first rows of a sheet."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import polars as pl

from tasks.read.layout.words import ideas
from tasks.read.values.cells import DITTO, UNKNOWNS, plain, repeated, tidy
from tasks.read.values.dates import find_date
from tasks.read.values.ranges import holds_ranges, several_dates
from tasks.read.values.time_spellings import respelt

SAMPLE_ROWS = 2000
# A column's shape is judged on this many of its cells, spread over the sample.
SHAPE_CELLS = 120
MOST_LABELS = 12
# Systems write these where a time is not known.
PLACEHOLDER = (
    r"^(?:000[01]-|9999-|/date\(-|(?:1899-12-3[01]|1900-01-01|1970-01-01|1753-01-01)(?:[ t]00:00.*)?$)"
)
CLOCK = re.compile(
    r"(?:1899-12-3[01][ t]|1900-01-01[ t])?\d{1,2}(?: ?[:h] ?\d\d.{0,16}|(?:\.\d\d)? "
    r"?[ap]\.? ?m\.?)|\d{3,4} ?h(?:rs?)?\.?"
)
NUMBER = re.compile(r"[<>]?[+-]?[\d.,' ]*\d[\d.,]*(?:e[+-]?\d+)?(?: ?[a-z%/]{1,9})?")
SPAN = re.compile(r"\d{3,}:\d\d(?::\d\d)?|(?:\d+ ?[a-z]{1,7}[, ]*){2,3}|\d+ days?,? [\d:]+|pt?\d[\ddhms]*")
TIME_SHAPES = ("timestamp", "date", "clock", "range")


@lru_cache(maxsize=512)
def _plain_values(written: tuple[str | None, ...]) -> pl.Series:
    """A sheet's columns are judged twice, and `init` judges them again for each kind of input."""
    cells = pl.Series(written, dtype=pl.String)
    text = respelt(cells).to_frame().select(plain(pl.first().str.head(300))).to_series()
    return text.set(text.str.contains(PLACEHOLDER) | cells.str.contains(DITTO), None)


def shape_of(text: str) -> str:
    if text.startswith("/date(") or re.fullmatch(r"1[0-9]{12}(?:0{3}|0{6})?", text):
        return "timestamp"
    if CLOCK.fullmatch(text):
        return "clock"
    if not text.isdigit() and len(text) < 200 and (dated := find_date(several_dates(text)[0])):
        has_words = len(re.findall("[a-z]{3,}", dated.rest)) > 2
        has_clock = re.search("[1-9]|noon", re.split(r"[+z]|-\d\d:?\d\d$", dated.rest)[0])
        return "text" if has_words else "timestamp" if has_clock else "date"
    return "number" if NUMBER.fullmatch(text) or SPAN.fullmatch(text) else "text"


@dataclass(frozen=True, eq=False)
class Profile:
    """One column of the sample. `names` are what its heading can be called, fullest first."""

    position: int
    names: list[str]
    cells: pl.Series

    @property
    def heading(self) -> str:
        return self.names[0] if self.names else f"column {self.position + 1}"

    @cached_property
    def ideas(self) -> frozenset[str]:
        # In GeoJSON every field is under "properties", which is also a word for customers.
        return ideas(self.names[0].removeprefix("properties.")) if self.names else frozenset()

    @cached_property
    def values(self) -> pl.Series:
        """Lower case, and NULL for a blank, an unknown, a ditto or a placeholder."""
        if not self.cells.count():
            return self.cells
        return _plain_values(tuple(self.cells.to_list())).alias(self.cells.name)

    @cached_property
    def filled(self) -> float:
        return self.values.count() / max(len(self.values), 1)

    @cached_property
    def distinct(self) -> int:
        return self.values.drop_nulls().n_unique()

    @cached_property
    def _spread(self) -> list[str]:
        known = self.values.drop_nulls()
        return known.gather_every(len(known) // SHAPE_CELLS + 1).to_list()

    @cached_property
    def shape(self) -> str:
        """timestamp, date, clock, range, number, text or empty."""
        if not self._spread:
            return "empty"
        if holds_ranges(self._spread):
            return "range"
        shapes = Counter(map(shape_of, self._spread))
        # Some timestamps fall on midnight, and a few cells of any column may be mistyped.
        if shapes["timestamp"] + shapes["date"] + shapes["clock"] >= len(self._spread) / 2:
            if shapes["clock"] > shapes["timestamp"] + shapes["date"]:
                return "clock"
            return "timestamp" if 4 * shapes["timestamp"] >= shapes["date"] else "date"
        return "number" if shapes["number"] >= 0.6 * len(self._spread) else "text"

    @cached_property
    def numbers(self) -> pl.Series:
        return self.values.str.replace_all(r"[,' ](\d{3})\b", "$1").cast(pl.Float64, strict=False)

    @property
    def is_count(self) -> bool:
        known = self.numbers.drop_nulls()
        return (
            self.shape == "number"
            and len(known) > 0
            and ((known >= 0) & (known % 1 == 0)).sum() >= 0.9 * len(known)
        )

    @property
    def is_references(self) -> bool:
        """Long numbers of one length, such as those of accounts and telephones."""
        lengths = self.values.drop_nulls().str.len_chars()
        usual = lengths.quantile(0.5) or 0
        return (
            self.is_count
            and self.distinct >= 5
            and usual >= 6
            and (lengths == usual).sum() > 0.9 * len(lengths)
        )

    @property
    def is_row_counter(self) -> bool:
        steps = self.numbers.diff().drop_nulls()
        return len(steps) > 0 and (steps == 1).sum() >= 0.9 * len(steps)

    @property
    def is_labels(self) -> bool:
        """A few values that repeat, or too few rows to tell."""
        return self.shape == "text" and self.distinct <= max(MOST_LABELS, self.values.count() / 25)

    @property
    def is_codes(self) -> bool:
        """A few whole numbers that repeat."""
        return self.is_count and 1 < self.distinct <= min(MOST_LABELS, self.values.count() / 3)

    @cached_property
    def is_prose(self) -> bool:
        return sum(len(text.split()) > 7 for text in self._spread) > len(self._spread) / 2

    def share_matching(self, pattern: str) -> float:
        return int(self.values.str.contains(pattern).sum()) / max(self.values.count(), 1)

    def is_fixed_by(self, other: "Profile") -> bool:
        """Whether rows that share the other column's value share this one's too, in enough cases to mean something."""
        pairs = pl.DataFrame({"key": other.values, "value": self.values}).drop_nulls()
        repeats = pairs.height - pairs["key"].n_unique()
        return repeats >= 5 and pairs.n_unique() - pairs["key"].n_unique() <= 0.02 * repeats

    def examples(self, count: int = 3) -> str:
        """The commonest values, as they are written."""
        shown = (
            self.cells.to_frame("cell")
            .select(tidy(pl.first()).str.head(30))
            .filter(~pl.first().str.to_lowercase().is_in(UNKNOWNS))
        )
        common = (
            shown.group_by("cell", maintain_order=True)
            .len()
            .sort("len", descending=True, maintain_order=True)
        )
        return "; ".join(common["cell"].head(count)) or "empty"

    @property
    def described(self) -> str:
        return f'"{self.heading}" ({self.examples(2)})'


def cells_of(profiles: Sequence[Profile]) -> pl.DataFrame:
    return pl.DataFrame({str(each.position): each.cells for each in profiles})


def profiles_of(names: Sequence[list[str]], sample: pl.DataFrame) -> list[Profile]:
    blank = repeated(None, sample.height)
    return [
        Profile(position, each, sample.get_column(str(position), default=blank))
        for position, each in enumerate(names)
    ]
