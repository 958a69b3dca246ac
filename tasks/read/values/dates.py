"""Finds the date in a piece of text, under each order of day, month and year that it could be in."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from schemas.names import unaccented

# English, Portuguese, Spanish and French, then German, Dutch, Italian, Indonesian and Turkish.
MONTH_NAMES = (
    "january jan janeiro enero ene janvier janv januar januari gennaio ocak",
    "february feb fevereiro fev febrero fevrier fevr februar februari febbraio subat",
    "march mar marco marzo mars marz mrz maart mrt maret mart",
    "april apr abril abr avril avr aprile nisan",
    "may maio mai mayo mei maggio mayis mayıs",
    "june jun junho junio juin juni giugno haziran",
    "july jul julho julio juillet juil juli luglio temmuz",
    "august aug agosto ago aout augustus agustus agu agustos",
    "september sep sept setembro set septiembre setiembre septembre settembre eylul",
    "october oct outubro out octubre octobre oktober okt ottobre ekim",
    "november nov novembro noviembre novembre kasim kasım",
    "december dec dezembro dez diciembre dic decembre dezember dicembre desember des aralik aralık",
)
MONTHS = {name: number for number, names in enumerate(MONTH_NAMES, 1) for name in names.split()}
YEARS = range(1800, 2262)
# A year in this range is in Thailand's Buddhist calendar.
BUDDHIST_YEARS = range(2450, 2650)
# The Buddhist calendar is this many years ahead of the Gregorian.
BUDDHIST_LEAD = 543
EPOCH = date(1970, 1, 1)

_GAP = r"(?:[-/.,\s]|\bdel?\b)*"
_MONTH = rf"(?P<m>{'|'.join(sorted(MONTHS, key=len, reverse=True))})(?![a-z])"
_DAY = r"(?P<d>\d{1,2})(?:st|nd|rd|th|er|o)?"
_YEAR = r"'?(?P<y>\d{4}|\d{2})(?![\d:])"
UNAMBIGUOUS = [
    re.compile(pattern)
    for pattern in (
        r"(?<![\d:])(?P<y>\d{4}) ?[-/.年년] ?(?P<m>\d{1,2}) ?[-/.月월] ?(?P<d>\d{1,2})(?!\d)[日일]?",
        rf"(?<![\d:])(?P<y>\d{{4}})[-/. ]{_MONTH}[-/. ]{_DAY}(?!\d)",
        rf"(?<![\d:]){_DAY}{_GAP}{_MONTH}{_GAP}{_YEAR}",
        rf"\b{_MONTH}{_GAP}{_DAY}[-/.,\s]+{_YEAR}",
        r"^(?P<y>(?:19|20)\d\d)(?P<m>0\d|1[0-2])(?P<d>\d\d)(?:\.0$|(?=\D|$|\d{4}))",
    )
]
NUMERIC = re.compile(r"(?<![\d:])(\d{1,2}) ?([-/.\\]) ?(\d{1,2}) ?\2 ?(\d{4}|\d{2})(?!\d)")
# Matches a date with no separators and the year last. 25032024 cannot have the year first, because there is no month
# 20.
PACKED = re.compile(r"^(\d{1,2})()(\d\d)((?:19|20)\d\d)(?:\.0)?(?!\S)")
# Matches a date with a wrong or doubled separator. It needs a four-digit year, so that a time of day cannot match.
MISTYPED = re.compile(r"^(\d{1,2})([-/., ]{1,2})(\d{1,2})[-/., ]{1,2}((?:19|20)\d\d)(?![^ t])")
# Matches a day and a month with no year.
YEARLESS = re.compile(
    rf"(?<![\d:/.])(?:\d\d?(?:st|nd|rd|th)?[-/. ]?(?:{'|'.join(MONTHS)})\b"
    rf"|\b(?:{'|'.join(MONTHS)})[-/. ]+\d\d?|\d\d?/\d\d?)(?![\d:/])"
)
FILLER = re.compile(
    r"\b(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?|lundi|mardi|mercredi|jeudi|vendredi|"
    r"samedi|dimanche|lunes|martes|miercoles|jueves|viernes|sabado|domingo|(?:segunda|terca|quarta|quinta|sexta)"
    r"(?:-feira)?|at|as|a las?|le|on)\b\.?|^[\s,._@-]*(?:t(?![a-z])|a )?|,(?!\d)"
)


class Dated(NamedTuple):
    """A date found in a text, as days since 1970 under each order of day, month and year.

    An order that gives no valid date has None. `rest` is the text around the date.
    """

    dmy: int | None
    mdy: int | None
    ymd: int | None
    rest: str
    depends_on_order: bool = False


def _days(year: str, month: str, day: str) -> int | None:
    # Two-digit years run from 1950 to 2049.
    full_year = int(year) if len(year) > 2 else 1950 + (int(year) - 50) % 100
    full_year -= BUDDHIST_LEAD * (full_year in BUDDHIST_YEARS)
    try:
        return (
            (date(full_year, MONTHS.get(month) or int(month), int(day)) - EPOCH).days
            if full_year in YEARS
            else None
        )
    except ValueError:
        return None


@lru_cache(maxsize=2**17)
def find_date(text: str) -> Dated | None:
    """Finds the date in lower-case text. Returns None if nothing in it looks like a date."""
    text = unaccented(text).replace("년", "-").replace("월", "-").replace("일", "")

    def around(match: re.Match[str]) -> str:
        return FILLER.sub("", (text[: match.start()] + text[match.end() :]).lstrip()).lstrip(" ,")

    for pattern in UNAMBIGUOUS:
        if match := pattern.search(text):
            days = _days(match["y"], match["m"], match["d"])
            return Dated(days, days, days, around(match))
    if match := NUMERIC.search(text) or PACKED.search(text) or MISTYPED.search(text):
        first, _, second, third = match.groups()
        year_first = _days(first, second, third) if len(first) == len(third) == 2 else None
        return Dated(
            _days(third, second, first), _days(third, first, second), year_first, around(match), True
        )
    return None
