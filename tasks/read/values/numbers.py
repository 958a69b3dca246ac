"""Numbers and durations as people write them, with their units."""

import math
import re
from functools import partial
from typing import NamedTuple

import polars as pl

from schemas.units import UNITS
from tasks.read.formats.sheets import TYPED
from tasks.read.values.cells import DAY_ZERO, FEW_CELLS, UnsettledCell, each_cell, plain

# Matches a number that depends on the decimal mark: "1,234" is 1234 in English, and 1.234 in Portuguese.
AMBIGUOUS = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"
EITHER_MARK = "either"
ABOUT = r"(?:approx(?:imately)?|aprox|about|around|ca|environ)\.? ?|[~≈約约]"
AMOUNT = re.compile(rf"(?:{ABOUT})?[$€£₦]? ?([+-]?[\d.,][\d.,' ’]*?(?:e[+-]?\d+)?) ?([a-z%/]+|[軒戸户])?\.?")
BY_MARK = {
    mark: re.compile(
        rf"[+-]?(\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{2,3}})*[{group}]\d{{3}})?([{mark}]\d*)?(e[+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
SPAN = re.compile(
    r"p?(?:(\d+) ?(?:d|days?|dias?|jours?),? ?)?t?"
    r"(?:(\d+):([0-5]?\d)(?::([0-5]?\d(?:\.\d+)?))? ?(?:hrs?|h)?"
    r"|(?:(\d+) ?(?:h|hrs?|hours?|horas?|heures?)[,.]? ?(?:and )?)?"
    r"(?:(\d+) ?(?:m|'|mins?|minutes?|minutos?)?[,.]? ?)?"
    r"(?:(\d+(?:\.\d+)?) ?(?:s|secs?|seconds?))?)"
)
# The minutes that one unit of each capture group of SPAN stands for.
SPAN_MINUTES = (1440, 60, 1, 1 / 60, 60, 1, 1 / 60)
# Other ways to write a duration: each pattern, with the replacement that SPAN can read.
SPAN_REWRITES = {
    # .NET writes a day and two hours as 1.02:00:00, and Oracle as +01 02:00:00.
    r"^\+?(\d+)[. ](\d\d:\d\d:)": r"\1d \2",
    # A spreadsheet may export a duration as a time on its day zero, or on the days after it.
    rf"^(?:{DAY_ZERO})[ t](.*?)z?$": r"\1",
    r"^1900-01-(\d\d)[ t]": r"\1d ",
    # A duration that is displayed as a time of day.
    r"\b(?:12|(\d\d?))(:\d\d:\d\d) ?am$": r"0\1\2",
    r"^(\d+):(\d\d?:\d\d:\d\d)$": r"\1d \2",
    # PostgreSQL's drivers write out every unit.
    r"^0 years 0 mons |\(s\)": "",
    r"([a-z]) ?: ?": r"\1 ",
}
AFTERNOON = re.compile(r"\b(\d\d?)(:\d\d:\d\d) ?pm$")
# For each `duration_form` or `duration_unit` whose cells show no units: a pattern, and a replacement that adds them.
FORMS = {
    "d:h:m": (r"(\d+):(\d+):(\d+)", r"\1d \2h \3m"),
    "m:s": (r"(\d+):(\d+)", r"\1m \2s"),
    "hhmm": (r"(\d*?)([0-5]?\d)", r"0\1h \2m"),
}
HOURS_POINT_MINUTES = re.compile(r"(?=[\d.,]*\d)(\d*)(?:[.,](\d+))?(?: ?(?:h|hrs?|hours?)\.?)?")
# Each way to write a bound on a count, with its side (0 for lower, 1 for upper) and the amount to add to its number.
BOUNDS = {
    r"(?:less than|fewer than|under|below|<) ?(?P<count>\d.*)": (1, -1),
    r"(?:up to|at most|<=|≤) ?(?P<count>\d.*)": (1, 0),
    r"(?:more than|greater than|over|above|>) ?(?P<count>\d.*)": (0, 1),
    r"(?:at least|>=|≥) ?(?P<count>\d.*)": (0, 0),
}
SCHEMA = {"bare": pl.Float64, "converted": pl.Float64, "is_given": pl.Boolean, "mark": pl.String}


class Number(NamedTuple):
    # If the cell names no unit, its number is in `bare`. Otherwise it is in `converted`, in the field's standard unit.
    bare: float | None = None
    converted: float | None = None
    is_given: bool = True
    # The decimal mark that the cell shows, or EITHER_MARK.
    mark: str | None = None


def _span_minutes(text: str) -> float | None:
    text = AFTERNOON.sub(lambda found: f"{int(found[1]) % 12 + 12}{found[2]}", text)
    for pattern, replacement in SPAN_REWRITES.items():
        text = re.sub(pattern, replacement, text)
    if not (span := SPAN.fullmatch(text)) or not any(span.groups()):
        return None
    return sum(float(part) * minutes for part, minutes in zip(span.groups(), SPAN_MINUTES) if part)


def read_number(cell: str, mark: str | None, unit: str = "", is_count: bool = False) -> Number:
    """Reads one cell as a number or a duration.

    The decimal `mark` matters only for ambiguous numbers such as 1,234, which are flagged EITHER_MARK. With no `mark`,
    their separator is read as a thousands mark.
    """
    if not (text := plain(cell)):
        return Number(is_given=False)
    amount, units = AMOUNT.fullmatch(text), UNITS.get(unit, UNITS[""])
    digits = re.sub(r"[' ’](\d{3})", r"\1", amount[1]) if amount else ""
    fits = [each for each, pattern in BY_MARK.items() if pattern.fullmatch(digits)]
    if not (amount and fits and re.search(r"^[^e]*\d", digits) and (not amount[2] or amount[2] in units)):
        minutes = _span_minutes(text) if unit in ("minutes", "hours") else None
        return Number(converted=None if minutes is None else minutes * units["min"])
    shown, point = (fits[0] if len(fits) == 1 else None), fits[0]
    if cell.startswith(TYPED):
        shown = None
    elif re.search(AMBIGUOUS, digits):
        thousands = "," if "." in digits else "."
        # A count is a whole number, so the mark in 12.345 must separate thousands. Only a count like 12.000 is
        # ambiguous.
        is_clear = is_count and not digits.endswith("000")
        shown, point = (thousands, thousands) if is_clear else (EITHER_MARK, mark or thousands)
    value = float(digits.replace("," if point == "." else ".", "").replace(",", "."))
    if not math.isfinite(value):
        return Number()
    return Number(converted=value * units[amount[2]], mark=shown) if amount[2] else Number(value, mark=shown)


def read_numbers(cells: pl.Series, mark: str | None, unit: str = "", is_count: bool = False) -> pl.DataFrame:
    """Applies `read_number` to each cell, and returns a row for each with the fields of `Number` as columns."""
    is_plain = r"^[0-9]{1,15}(\.([0-9]{1,2}|[0-9]{4,}))?$" if mark == "." else r"^[0-9]{1,15}$"
    if len(cells) > FEW_CELLS and cells.str.contains(is_plain).all():
        return (
            cells.cast(pl.Float64)
            .to_frame("bare")
            .with_columns(
                converted=pl.lit(None, pl.Float64),
                is_given=pl.col("bare").is_not_null(),
                mark=pl.lit(None, pl.String),
            )
        )
    return each_cell(cells, partial(read_number, mark=mark, unit=unit, is_count=is_count), SCHEMA)


def count_bounds(cell: str) -> tuple[str | None, str | None]:
    """The lowest and the highest count that a cell such as "less than 10" allows."""
    for pattern, (side, step) in BOUNDS.items():
        found = re.fullmatch(pattern, plain(cell) or "")
        if found and (count := read_number(found["count"], None, is_count=True).bare) and count < 1e10:
            bound = str(math.ceil(count) + step)
            return (None, bound) if side else (bound, None)
    return None, None


def written_out(cell: str, form: str, unit: str | None) -> str:
    """Rewrites a duration with explicit units, using the layout's `duration_form` or `duration_unit`."""
    text = plain(cell) or ""
    if unit == "h.mm" and (found := HOURS_POINT_MINUTES.fullmatch(text)):
        # Read the digits as hundredths, because a spreadsheet shortens 4.50 (4 hours 50 minutes) to 4.5.
        minutes = round(float(f"0.{found[2] or 0}") * 100, 6)
        if minutes >= 60 or not minutes.is_integer():
            raise UnsettledCell("duration_unit", cell)
        return f"0{found[1]}h {minutes:.0f}m"
    for pattern, replacement in (FORMS[each] for each in (form, unit) if each in FORMS):
        if found := re.fullmatch(pattern, text):
            return found.expand(replacement)
    return cell
