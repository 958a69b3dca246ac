"""Finds the groups of columns that each hold one of a row's outages, and the labels that tell the groups apart."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import polars as pl

from schemas.settings import ReadOptions
from tasks.read.classes.classify import cell_labels
from tasks.read.layout.headings import moment_role
from tasks.read.layout.model import Layout, Row
from tasks.read.layout.profile import shape_of
from tasks.read.layout.words import UNKNOWN, ideas
from tasks.read.values.cells import UNKNOWNS
from tasks.read.values.dates import MONTHS, find_date
from tasks.read.values.ranges import holds_ranges

ORDINAL = re.compile(
    r"\d+(?:st|nd|rd|th)?|i{1,3}|iv|first|second|third|fourth|morning|afternoon|evening|night"
)
# What pandas and Power Query add to a heading that comes again.
COPY_NUMBER = re.compile(r"(?:\.|_+)\d+$")
# The columns that a group's label can fill.
TYPE, DATE, FEEDER = "Outage type", "Date", "Feeder"
RANGE = "Time"
FEWEST_DAYS_IN_A_MONTH = 28


class Groups(NamedTuple):
    # Each outage's positions by their bare headings.
    columns: list[dict[str, int]]
    # The bare headings of the cells that show whether there is an outage.
    times: list[str]
    labels: list[str]
    # The column that the labels fill, or "" if they only count.
    meaning: str


@dataclass
class FirstRows:
    """A sheet's first rows by their numbers, before it is known which hold its headings."""

    rows: dict[int, Row]

    @cached_property
    def ranges(self) -> set[int]:
        """The positions that hold ranges of time. A heading has too few digits to count, or comes first."""
        columns = (
            [cell.lower() for cell in cells if len(re.findall(r"\d", cell)) > 3]
            for cells in zip(*self.rows.values())
        )
        return {position for position, cells in enumerate(columns) if holds_ranges(cells[1:] or cells)}

    def shape(self, position: int, layout: Layout) -> str | None:
        """That of most cells under the heading. Each distinct cell counts once."""
        cells = {
            row[position].lower() for number, row in self.rows.items() if number > layout.last_heading_row
        }
        shapes = Counter(
            map(shape_of, sorted(cells - {*UNKNOWNS, "".join(layout.names[position][-1:]).lower()}))
        )
        return max(shapes, key=lambda each: shapes[each], default=None)


def side_of(text: str) -> str | None:
    return role[0] if (role := moment_role(text)) else None


def _words(heading: str) -> list[str]:
    return re.findall(r"\d+(?:st|nd|rd|th)\b|\d+|[^\W\d_]+", heading.lower())


def uncounted(heading: str) -> list[str]:
    """The heading's words, without those that only tell one group from the next."""
    return [word for word in _words(heading) if not ORDINAL.fullmatch(word)]


def _headings(layout: Layout) -> list[str]:
    return ["".join(names[:1]) for names in layout.names]


def _without(words: list[str], label: list[str]) -> str:
    return " ".join(word for word in words if word not in label).capitalize()


def _classes(labels: list[str], options: ReadOptions) -> list[str | None]:
    classes, rules, _ = cell_labels(pl.Series(labels, dtype=pl.String), options.classes)
    return classes.set(rules.str.ends_with("(likely)"), None).to_list()


def _are_classes(labels: list[str], options: ReadOptions) -> bool:
    classes = set(_classes(labels, options))
    return None not in classes and len(classes) > 1


def _are_days(labels: list[str]) -> bool:
    is_a_month = len(labels) >= FEWEST_DAYS_IN_A_MONTH and all(map(str.isdigit, labels))
    return is_a_month or all(find_date(label.lower()) for label in labels)


def _with_labels(layout: Layout, labels: list[list[str]]) -> list[dict[str, int]]:
    """The columns whose headings hold each label's words."""
    headings = [_words(heading) for heading in _headings(layout)]
    return [
        {_without(words, label): at for at, words in enumerate(headings) if set(label) <= set(words)}
        for label in labels
    ]


def _labelled_pairs(layout: Layout) -> dict[int, list[str]]:
    """Each start that has its end beside it, with the words that tell this pair from the others."""
    shared = {}
    for position, (first, second) in enumerate(pairwise(map(_words, _headings(layout)))):
        both = [word for word in first if word in second]
        if (side_of(_without(first, both)), side_of(_without(second, both))) == ("start", "end"):
            shared[position] = both
    common = [
        word for word in next(iter(shared.values()), []) if all(word in each for each in shared.values())
    ]
    return {position: [word for word in words if word not in common] for position, words in shared.items()}


def _by_words(layout: Layout, options: ReadOptions) -> Groups | None:
    """As in "Off 1", "On 1", "Off 2", "On 2". Labels such as planned and actual are not two outages."""
    pairs = _labelled_pairs(layout)
    labels = [" ".join(label) for label in pairs.values()]
    if len(set(labels)) < max(len(labels), 2) or not all(labels):
        return None
    are_ordinals = all(map(ORDINAL.fullmatch, labels))
    if not are_ordinals and not _are_classes(labels, options):
        return None
    columns = _with_labels(layout, list(pairs.values()))
    times = [
        [name for name, position in group.items() if position in (start, start + 1)]
        for group, start in zip(columns, pairs)
    ]
    if len(times[0]) < 2 or any(each != times[0] for each in times):
        return None
    return Groups(columns, times[0], labels, "" if are_ordinals else TYPE)


def _meaning(labels: list[str], others: list[str], options: ReadOptions) -> str | None:
    """What the cells over the groups say. `others` are the headings outside the groups."""
    if len(set(labels)) == 1 or all(
        MONTHS.keys() & set(_words(label)) and not _are_days([label]) for label in labels
    ):
        return ""
    said = frozenset().union(*map(ideas, others))
    if _are_days(labels):
        return "" if "date" in said else DATE
    if _are_classes(labels, options):
        return TYPE
    are_names = all(label and ideas(label) <= {UNKNOWN, "feeder", "line", "number"} for label in labels)
    if are_names and not said & {"feeder", "line", "name", "place", "substation", UNKNOWN}:
        return FEEDER
    return "" if all(any(map(ORDINAL.fullmatch, _words(label))) for label in labels) else None


def _by_repeats(layout: Layout, rows: FirstRows, options: ReadOptions) -> Groups | None:
    """As in "Off", "On", "Off", "On", perhaps under a row of feeders or days."""
    own = [COPY_NUMBER.sub("", "".join(names[-1:])) for names in layout.names]
    places = defaultdict(list)
    for position, heading in enumerate(own):
        places[heading].append(position)
    for times in pairwise(own):
        starts, ends = (places[heading] for heading in times)
        if (
            len(starts) > 1
            and ends == [at + 1 for at in starts]
            and [*map(side_of, times)] == ["start", "end"]
        ):
            break
    else:
        return None
    # Dates and times of day may each have a From and a To, and so may places.
    shapes = {rows.shape(position, layout) for position in starts} - {None}
    if "text" in shapes or (len(shapes) > 1 and shapes != {"date", "timestamp"}):
        return None
    repeated = {heading: at for heading, at in places.items() if heading and len(at) == len(starts)}
    above = rows.rows.get(layout.last_heading_row - 1, [""] * len(own))
    # A label stands over its group's first column, or over its start. Cells that lie elsewhere are titles.
    tried = ([above[position] for position in each] for each in (min(repeated.values()), starts))
    labels = next(filter(all, tried), [""] * len(starts))
    meaning = _meaning(
        labels, [heading for heading in own if heading not in repeated or FEEDER in heading], options
    )
    columns = [dict(zip(repeated, positions)) for positions in zip(*repeated.values())]
    return None if meaning is None else Groups(columns, list(times), labels, meaning)


def _by_ordinals(layout: Layout, ranges: set[int]) -> Groups | None:
    """As in "Slot 1", "Slot 2" over ranges of time, or the steps "Restored 1", "Customers 1", "Restored 2"."""
    found = (list(filter(ORDINAL.fullmatch, _words(heading))) for heading in _headings(layout))
    labels = list(dict.fromkeys(words[0] for words in found if len(words) == 1))
    if len(labels) < 2:
        return None
    columns = _with_labels(layout, [[label] for label in labels])
    for name in [name for group in columns for name, position in group.items() if position in ranges][:1]:
        slots = {label: group for label, group in zip(labels, columns) if name in group}
        renamed = [{RANGE if key == name else key: at for key, at in each.items()} for each in slots.values()]
        return Groups(renamed, [RANGE], list(slots), "") if len(slots) > 1 else None
    steps = {
        label: (group, [ends[0], counts[0]])
        for label, group in zip(labels, columns)
        if (ends := [name for name in group if side_of(name) == "end"])
        and (counts := [name for name in group if "customers" in ideas(name)])
        and "start" not in map(side_of, group)
    }
    times = [each for _, each in steps.values()]
    if len(steps) < 2 or any(each != times[0] for each in times):
        return None
    return Groups([group for group, _ in steps.values()], times[0], list(steps), "")


def _by_ranges(layout: Layout, rows: FirstRows, options: ReadOptions) -> Groups | None:
    """A column of ranges of time for each day, or for each class."""
    headings, ranges = _headings(layout), rows.ranges
    if not ranges:
        return None
    days = {at: each for at, each in enumerate(headings) if each.isdigit() or find_date(each.lower())}
    if min(ranges) in days:
        labels, meaning = days, DATE if _are_days(list(days.values())) else None
    else:
        bare = {at: each for at, each in enumerate(headings) if at in ranges or not rows.shape(at, layout)}
        bare = {
            at: each for at, each in bare.items() if not ideas(each) & {"cause", "type", "duration", "place"}
        }
        labels = {at: bare[at] for at, found in zip(bare, _classes(list(bare.values()), options)) if found}
        meaning = TYPE if min(ranges) in labels and _are_classes(list(labels.values()), options) else None
    if not meaning or len(labels) < 2:
        return None
    return Groups([{RANGE: position} for position in labels], [RANGE], list(labels.values()), meaning)


def find_groups(layout: Layout, rows: FirstRows, options: ReadOptions) -> Groups | None:
    repeats = _by_repeats(layout, rows, options)
    if repeats and repeats.meaning in (DATE, FEEDER):
        return repeats
    return (
        _by_words(layout, options)
        or repeats
        or _by_ranges(layout, rows, options)
        or _by_ordinals(layout, rows.ranges)
    )
