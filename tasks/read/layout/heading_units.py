"""What a heading says of its values: their unit, multiple or zone, or that they are another measure."""

import re
from functools import lru_cache

from schemas.inputs.model import Field
from schemas.units import UNITS
from tasks.read.layout.words import ideas, squashed, words

# A bare K or M may be a currency itself, so it is a multiple only beside one.
CURRENCY = r"(?:[$€£₦]|\b(?:usd|eur|gbp|ngn|zar|inr|brl|rs))"
MULTIPLES = {
    rf"{CURRENCY} ?k\b|\bk ?{CURRENCY}": 1e3,
    rf"{CURRENCY} ?mn?\b|(?<!&)\bm ?[$€£₦]": 1e6,
    r"(?<![\d.,])(?:1[,.]?)?000'?s\b|[(\[](?:\D*|\D*1[,.]?)000[)\]]|['’]000\b|\bthousands?\b": 1e3,
    r"\bla(?:kh|c)s?\b": 1e5,
    r"\bmillions?\b": 1e6,
    r"\bcrores?\b": 1e7,
}
# In brackets after a known name, these show that the column is not the reading itself.
NOT_THE_READING = (
    r"\b(?:limit|prev|previous|trend|target)\b|ppm ?(?:/|per) ?[dmy]|kv ?/ ?[cm]m|(?:/|\bper) ?(?:km|mile)"
    r"|d ?1816.*\d ?mm"
)
# So do these, unless one of the field's own units is there too. A quantity, such as 11 kV, only describes the column.
ANY_UNIT = r"%|^a$|(?<![\d.])(?<!\d )\b(?:amps?|hp|[km]?v|[km]va|[km]wh?|km|mins?|hrs?|hours)\b"


def unit_in(heading: str, field: Field) -> float | None:
    """What the heading's unit must be multiplied by to give the field's, if it names one."""
    units = UNITS.get(field.column.unit, {})
    ratios = re.findall(r"[a-z]+/[a-z]+", re.sub("[µμ]", "u", heading.lower()))
    named = [word for word in (*words(heading), *ratios) if word in units]
    if named:
        return units[named[-1]]
    endings = [word for word in units if len(word) > 1 and squashed(heading).endswith(word)]
    return units[max(endings, key=len)] if endings else None


def multiple_in(heading: str) -> float:
    return next((size for words, size in MULTIPLES.items() if re.search(words, heading.lower())), 1)


def offset_in(heading: str) -> int | None:
    """The seconds by which the heading's times are ahead of UTC, if it says. GMT/BST is a local time."""
    if stated := re.search(r"(?:utc|gmt) ?([+−-]) ?(\d{1,2}):?([0-5]\d)?(?!\d)", heading.lower()):
        return (1 if stated[1] == "+" else -1) * (int(stated[2]) * 3600 + int(stated[3] or 0) * 60)
    return 0 if "utc" in ideas(heading) or {"gmt", "bst"} & set(words(heading)) == {"gmt"} else None


@lru_cache(maxsize=2**14)
def changes_meaning(bracketed: str, field: Field) -> bool:
    """Whether the text in a heading's brackets makes it another measure, as in "Moisture (%)" or "Load (A)"."""
    text = bracketed.lower().strip("()[] ")
    if field.column.type not in ("DOUBLE", "BIGINT"):
        return False
    return bool(re.search(NOT_THE_READING, text) or (re.search(ANY_UNIT, text) and not unit_in(text, field)))
