"""Matches headings to canonical columns by name only: by synonyms, and by the words for starts and ends."""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache

from schemas.inputs import INPUTS
from schemas.inputs.model import Field
from schemas.units import UNITS
from tasks.read.heading_units import unit_in
from tasks.read.headings import squashed, words

# The words that appear in the heading of a start or an end, grouped by their role in the heading.
MOMENT_WORDS = {
    "start": "start started starts begin began begins beginning out off from trip tripped tripping open opened "
    "opening occurred occurrence reported interrupted inicio inicial desligamento debut desde",
    "end": "end ended ends finish finished restored restoration restore restoring back closed close closing cleared "
    "resolved normalised normalized fim final fin termino restabelecimento religamento retorno restablecimiento "
    "reposicion retablissement hasta",
    "weak_end": "in on to until",
    "date": "date dates day dt dat data fecha jour dia",
    "time": "time hour hr hora horario heure",
    "both": "datetime timestamp",
    "minute": "minute min minuto",
    "filler": "outage interruption event incident fault failure supply power of the at and local actual hrs hh mm ss "
    "dd yy yyyy utc gmt wat de da do del du la d e y et interrupcao interrupcion ocorrencia coupure falha falla",
}
PART_OF = {word: part for part, words in MOMENT_WORDS.items() for word in words.split()}
LONGEST_FIRST = sorted(PART_OF, key=len, reverse=True)
BRACKETED = re.compile(r"[(\[].*?[)\]]")
LETTER = re.compile(r"[^\W\d_]")
# If the brackets after a known name match this, the column holds something else, such as a limit, a previous value or a
# rate.
NOT_THE_READING = (
    r"\b(?:limit|prev|previous|trend|target)\b|ppm ?(?:/|per) ?[dmy]|kv ?/ ?[cm]m|(?:/|\bper) ?(?:km|mile)"
    r"|d ?1816.*\d ?mm"
)
# A unit in brackets also makes it another measure, unless one of the field's own units is there too. A number with a
# unit, such as 11 kV, only describes the column.
ANY_UNIT = r"%|^a$|(?<![\d.])(?<!\d )\b(?:amps?|hp|[km]?v|[km]va|[km]wh?|km|mins?|hrs?|hours)\b"


@lru_cache(maxsize=2**14)
def _changes_meaning(bracketed: str, field: Field) -> bool:
    """Whether the text in a heading's brackets makes it another measure, as in "Moisture (%)" or "Load (A)"."""
    text = bracketed.lower().strip("()[] ")
    if field.column.type not in ("DOUBLE", "BIGINT"):
        return False
    return bool(re.search(NOT_THE_READING, text) or (re.search(ANY_UNIT, text) and not unit_in(text, field)))


@lru_cache(maxsize=256)
def _known_as(field: Field) -> list[str]:
    return [squashed(name) for name in (field.name, *field.synonyms.split(", ")) if name]


@lru_cache(maxsize=2**15)
def synonym_rank(heading: str, field: Field) -> int | None:
    """Returns the heading's rank among the field's names: 0 for its canonical name, and None if it is no synonym."""
    known, units = _known_as(field), UNITS.get(field.column.unit, {}) if field.column.unit else {}
    bare = BRACKETED.sub(lambda found: found[0] if _changes_meaning(found[0], field) else " ", heading)
    without_unit = "".join(
        word for word in words(bare) if word not in units and not (units and word in ("in", "em", "en"))
    )
    spellings = {
        squashed(heading),
        without_unit,
        *(squashed(bare).removesuffix(unit) for unit in units if len(unit) > 1),
    }
    # The canonical name with another unit, such as load_mw or duration_hours.
    stem = "".join(word for word in words(field.name) if word not in units)
    if units and unit_in(heading, field) and stem in spellings:
        return 0 if squashed(heading) == known[0] else 1
    return min((known.index(spelling) for spelling in spellings if spelling in known), default=None)


@lru_cache(maxsize=4096)
def _parts(text: str) -> frozenset[str] | None:
    """Splits text such as "startdate" into known words for times, and returns their roles, such as start and date.

    The result is None if the text has any word that is not in MOMENT_WORDS.
    """
    if not text:
        return frozenset()
    for word in LONGEST_FIRST:
        if text.startswith(word) and (rest := _parts(text[len(word) :])) is not None:
            return rest | {PART_OF[word]}
    return None


def moment_role(heading: str) -> tuple[str, str] | None:
    """Returns the side ("start", "end" or "") and the piece ("date", "time", "minute" or "both") of a heading.

    The result is None if the heading does not name a time.
    """
    bare = BRACKETED.sub(" ", heading)
    parts = _parts(squashed(bare)[:80])
    if not parts or words(bare) in (("closed",), ("open",)):
        return None
    is_end = "end" in parts or ("weak_end" in parts and "start" not in parts)
    side = "end" if is_end else "start" if "start" in parts else ""
    pieces = parts & {"date", "time", "both", "minute"}
    if not pieces and not side:
        return None
    return side, next(iter(pieces)) if len(pieces) == 1 else "both"


def find_timestamps(columns: Sequence[Sequence[str]], free: Sequence[int]) -> dict[str, list[int]]:
    """Finds the columns of started_at and restored_at among the `free` positions.

    `columns` has the possible names of each column.
    """
    slots: dict[tuple[str, str], int] = {}
    unsided = []
    for position in free:
        roles = [role for name in columns[position] if (role := moment_role(name))]
        if roles and roles[0][0]:
            slots.setdefault(roles[0], position)
        elif roles:
            unsided.append((roles[0][1], position))
    for piece, position in unsided:
        # "Date" goes to the start, and a second "Date" to the end.
        is_second = ("start", piece) in slots and columns[slots["start", piece]][-1] == columns[position][-1]
        if ("start", piece) not in slots or is_second:
            slots.setdefault(("end" if is_second else "start", piece), position)

    def of(side: str) -> list[int]:
        date, time, both, minute = (slots.get((side, piece)) for piece in ("date", "time", "both", "minute"))
        clock = [both] if both is not None and (time is None or date is None) else [time]
        if time is not None and minute == time + 1:
            clock = [time, minute]
        return [position for position in (date, *clock) if position is not None]

    start, end = of("start"), of("end")
    if ("end", "minute") in slots and ("end", "date") not in slots and len(end) == 2:
        end = [start[0], *end]
    return {name: found for name, found in (("started_at", start), ("restored_at", end)) if found}


def match_by_name(
    names: list[list[str]], kind: str, free: list[int], settled: Collection[str]
) -> dict[str, list[int]]:
    """Matches the `free` columns to fields by their known names. Fields that are already `settled` are skipped."""
    columns: dict[str, list[int]] = {}
    free = list(free)
    # Skip names with no letter. Each of a sheet's first rows is tried as the headings, so most names are really numbers
    # and dates.
    worded = [(name, depth, at) for at in free for depth, name in enumerate(names[at]) if LETTER.search(name)]
    candidates = sorted(
        (rank, depth, order, position)
        for order, field in enumerate(INPUTS[kind].fields)
        if field.name not in settled and field.column.type != "TIMESTAMPTZ"
        for name, depth, position in worded
        if (rank := synonym_rank(name, field)) is not None
    )
    for _, _, order, position in candidates:
        name = INPUTS[kind].names[order]
        if name not in columns and position in free:
            columns[name] = [position]
            free.remove(position)
    if kind == "outages":
        columns |= {
            name: found for name, found in find_timestamps(names, free).items() if name not in settled
        }
    return columns
