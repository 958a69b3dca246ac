"""Finds columns that each hold a part of one figure, such as residential and commercial customers.

The readings of a breaker's three poles are found in the same way.
"""

from collections import defaultdict
from collections.abc import Iterable

import polars as pl

from tasks.layout.profile import Profile
from tasks.read.headings import words

# Each set holds the words that name the parts in one way of dividing a figure.
DIVISIONS = [
    set(text.split())
    for text in (
        "residential domestic commercial industrial agricultural agriculture business other others non",
        "urban rural",
        "ht lt hv mv lv",
        "metered unmetered non",
        "prepaid postpaid",
        "md nmd non",
        "overhead underground oh ug",
        "trunk main backbone spur spurs lateral laterals",
    )
]
POLES = [{*"ryb", *"abc", *"uvw", *"rst", *"123", "l1", "l2", "l3", "red", "yellow", "blue"}]


def added_up(columns: Iterable[Profile]) -> pl.Series:
    return pl.DataFrame({str(each.position): each.numbers for each in columns}).sum_horizontal()


def find_parts(counts: Iterable[Profile], divisions: list[set[str]] = DIVISIONS) -> list[Profile]:
    """Finds columns that are parts of one figure, such as "Urban customers" and "Rural customers".

    Each of `divisions` is a set of words that tell such parts apart. The result is the largest group of columns whose
    headings differ only in the words of one set. It is empty if no group has two columns.
    """
    groups = defaultdict(list)
    for column in sorted(counts, key=lambda each: each.position):
        said = set(words(column.heading))
        for number, division in enumerate(divisions):
            if said & division - {"non"}:
                groups[number, frozenset(said - division)].append(column)
    return max((parts for parts in groups.values() if len(parts) > 1), key=len, default=[])
