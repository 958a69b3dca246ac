"""Checks on single settings. Each returns its value, or says what is wrong with it."""

import codecs
import re
from collections.abc import Iterable
from datetime import date
from difflib import get_close_matches
from itertools import pairwise
from zoneinfo import available_timezones

from schemas.names import name_key
from schemas.zones import clock_changes


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    choices = sorted(known)
    close = get_close_matches(name, choices, n=1) or [
        choice for choice in choices if name.lower() in choice.lower()
    ]
    listing = (
        f"The choices are {', '.join(choices)}" if len(choices) < 30 else 'Give a name such as "Africa/Lagos"'
    )
    return f'unknown {what} "{name}". ' + (f'Did you mean "{close[0]}"?' if close else listing)


def whole_totals(given: object) -> object:
    """Refuses 460.000, which TOML reads as 460, although many countries write 460,000 that way."""
    totals = given.values() if isinstance(given, dict) else [given]
    if given is not None and not all(type(each) is int and each > 0 for each in totals):
        raise ValueError(
            "write a whole number above 0, with no quotes, point, comma or space, such as 460000"
        )
    return given


def time_zone(name: str) -> str:
    try:
        clock_changes(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(unknown("time zone", name, available_timezones())) from None
    return name


def encoding(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
    except LookupError:
        raise ValueError(f'unknown encoding "{name}". Try utf-8, utf-16, cp1252 or cp1251') from None
    return codecs.lookup(name).name


def variable_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z_]\w*", name):
        # The value may be the secret itself, so it is not repeated.
        raise ValueError("must be the name of an environment variable. Put the value in that variable")
    return name


def url(address: str) -> str:
    if re.search(r"://[^/@]*:[^/]*@", address):
        raise ValueError(
            "holds a password. Name its environment variable under [sources.credentials] instead"
        )
    return address


def probability_rows(rows: list[list[float]]) -> list[list[float]]:
    if len(rows) != 3 or any(len(row) != 3 or min(row) < 0 or abs(sum(row) - 1) > 1e-6 for row in rows):
        raise ValueError("must be three rows of three probabilities, each row summing to 1")
    return rows


def aliases(renames: dict[str, str]) -> dict[str, str]:
    """Follows chains of renames, and returns each old name's key with the final name."""
    by_key = {name_key(old): new for old, new in renames.items()}
    final = {}
    for key, name in by_key.items():
        seen = [key]
        while name_key(name) in by_key and name_key(name) != seen[-1]:
            if name_key(name) in seen:
                raise ValueError(f'the aliases of "{name}" go round in a circle. Remove one of them')
            seen.append(name_key(name))
            name = by_key[seen[-1]]
        final[key] = name
    return final


def span_of_days(span: tuple[date, date]) -> tuple[date, date]:
    if span[0] > span[1]:
        raise ValueError(f"{span[0]} is after {span[1]}. Give the first day, then the last")
    return span


def damage_curve(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    if any(later[0] <= earlier[0] or later[1] < earlier[1] for earlier, later in pairwise([(0, 0), *points])):
        raise ValueError(
            "must be pairs of minutes and cost. The minutes must be above 0 and rising, and the costs must "
            "never fall"
        )
    return points
