"""Finds the pieces of a time that is spread over more columns than a date and a time of day."""

from collections import defaultdict

from tasks.layout.profile import Profile
from tasks.read.headings import words

# For a year, a month and a day: their words, and what their cells look like.
DATE_PIECES = (
    ({"year", "yr", "ano", "anio", "annee"}, r"^(?:19|20)\d\d$"),
    ({"month", "mes", "mois"}, r"^(?:0?[1-9]|1[0-2]|\pL{3,10})$"),
    ({"day", "date", "dia", "jour"}, r"^(?:0?[1-9]|[12]\d|3[01])$"),
)


def split_dates(profiles: list[Profile]) -> list[tuple[Profile, ...]]:
    """Each year, month and day whose headings differ in nothing else."""
    groups: dict[frozenset[str], dict[int, Profile]] = defaultdict(dict)
    for column in profiles:
        said = frozenset(words(column.heading))
        for place, (names, cells) in enumerate(DATE_PIECES):
            if said & names and column.share_matching(cells) > 0.9:
                groups[said - names].setdefault(place, column)
    return [(group[0], group[1], group[2]) for group in groups.values() if len(group) == len(DATE_PIECES)]


def with_half_of_day(positions: list[int], profiles: list[Profile]) -> list[int]:
    """With the following column too, if it says AM or PM of a time of day."""
    last, *following = profiles[positions[-1] : positions[-1] + 2]
    is_marked = any(each.share_matching(r"^[ap]\.?m\.?$") > 0.9 for each in following)
    return [*positions, last.position + 1] if is_marked and last.shape == "clock" else positions
