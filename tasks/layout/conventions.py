"""Infers a table's conventions: how its values are written, such as the date order and the decimal mark.

Each convention is decided by the first file that gives evidence for it. Until then it is missing from the layout.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import polars as pl

from schemas.errors import RefusedFile
from schemas.inputs import INPUTS
from schemas.questions import Choice, Question
from schemas.units import UNITS
from tasks.layout.profile import profiles_of
from tasks.read.formats.sheets import TYPED
from tasks.read.heading_units import unit_in
from tasks.read.headings import words
from tasks.read.table import Table
from tasks.read.values.batch_parser import BatchParser
from tasks.read.values.cells import tidy
from tasks.read.values.clocks import MINUTE
from tasks.read.values.dates import Dated, find_date
from tasks.read.values.numbers import EITHER_MARK, read_numbers
from tasks.read.values.outage_columns import wall_clock_times
from tasks.read.values.timestamps import FIRST_SERIAL, date_and_time, time_text

# Up to this share of the unambiguous dates or times may contradict the others, and count as typing mistakes.
SLIP_SHARE = 0.1
DURATION = INPUTS["outages"]["duration_minutes"]
UNIT_NAMES = {1 / 60: "seconds", 1.0: "minutes", 60.0: "hours", 1440.0: "days"}
# Durations in hours are read as hours.minutes if they have this many different fractions, all under .60. With decimal
# hours, that would happen in about 1 log in 500.
FEWEST_FRACTIONS = 12
# If there are at least this many fractional times and all end in .5, that means half an hour, and not 50 minutes.
FEWEST_HALVES = 5
HOURS_UNIT = r"(?i)^([\d.,]+) ?(?:h|hrs?|hours?)\.?$"
SNAPSHOT_WORDS = re.compile("snapshot|scrap|fetch|captur|poll|crawl")


class Finding(NamedTuple):
    """What a file shows about one convention.

    `value` is the answer, and `question` asks the user to confirm it. With no answer, `problem` may explain why the
    user must choose among `values`. If it does not, the reader's own message is shown.
    """

    value: str | None = None
    question: Question | None = None
    problem: str | None = None
    values: tuple[str, ...] = ()


def _mapped(
    table: Table, batches: Iterable[pl.DataFrame], *types: str
) -> Iterator[tuple[str, list[pl.Series]]]:
    for parser in (BatchParser(batch, table) for batch in batches):
        for name in table.columns:
            if parser.kind[name].column.type in types:
                yield name, parser.cells(name)


def _reads_better_year_first(dates: Iterable[Dated], order: str) -> bool:
    """Whether dates such as 24-03-15 have the year first.

    They are valid day-first dates too, but read that way they would cover over twice as long a period.
    """
    year_first = [each.ymd or 0 for each in dates]
    other = [day for each in dates if (day := getattr(each, order)) is not None]
    return (
        bool(other) and all(year_first) and 2 * (max(year_first) - min(year_first)) < max(other) - min(other)
    )


def date_order(table: Table, batches: Iterable[pl.DataFrame]) -> Finding:
    dates: dict[Dated, str] = {}
    for name, columns in _mapped(table, batches, "TIMESTAMPTZ", "DATE"):
        days = (
            date_and_time(columns)[0]
            .str.replace(r"\d\d?:\d\d[\d:.]*", "")
            .drop_nulls()
            .unique(maintain_order=True)
        )
        for text in filter(None, map(time_text, days)):
            if (
                dated := find_date(text) or find_date(f"{text}/2024" * bool(table.options.year))
            ) and dated.depends_on_order:
                dates.setdefault(dated._replace(rest=""), f"{table.label(name)} ({text}")
    telling = {
        order: [each for each in dates if getattr(each, order) is not None and getattr(each, other) is None]
        for order, other in (("dmy", "mdy"), ("mdy", "dmy"))
    }
    order, other = sorted(telling, key=lambda each: -len(telling[each]))
    if not dates:
        return Finding()
    example = dates[next(iter(telling[order] or dates))]
    if len(telling[other]) > SLIP_SHARE * (len(telling[order]) + len(telling[other])):
        contrary = dates[telling[other][0]].rpartition("(")[2]
        return Finding(
            problem=f"day-first and month-first dates are mixed in {example}; {contrary})",
            values=("mixed", order, other),
        )
    if _reads_better_year_first(dates, order):
        return Finding(problem=f"cannot tell day from year in {example})", values=("ymd", order))
    # Dates with dots are day first.
    if telling[order] or all(re.search(r"\d\.\d+\.\d{4}", text) for text in dates.values()):
        return Finding(order)
    return Finding(
        problem=f"cannot tell day from month in {example}; no day is above 12)", values=("dmy", "mdy")
    )


def time_form_of(cells: pl.Series) -> tuple[str, bool]:
    """Returns the most likely `time_form` of the plain numbers among these times, and whether the evidence is clear."""
    written = (
        cells.str.extract(rf"^[\s{TYPED}]*(\d+(?:[.,]\d+)?(?:e-\d+)?)\s*$").str.replace(",", ".").drop_nulls()
    )
    numbers = written.cast(pl.Float64)
    whole, fractions = (
        numbers.filter((numbers % 1 == 0) & (numbers < 240_000)),
        numbers.filter((numbers % 1 > 0) & (numbers < 25)),
    )
    hundredths = (fractions % 1 * 100).round(6)
    if (whole > 24).sum() > len(fractions):
        return "hhmmss" if (whole > 2400).sum() > len(whole) / 2 else "hhmm", True
    if len(fractions) and (fractions < 1).all():
        return "days", True
    if ((hundredths >= 60) | (hundredths % 1 > 0)).sum() > SLIP_SHARE * len(fractions):
        return "hours", True
    if len(fractions) and written.str.ends_with(".5").sum() == len(fractions):
        return "hours", len(fractions) >= FEWEST_HALVES
    return "h.mm", bool(len(fractions))


def time_form(table: Table, batches: Iterable[pl.DataFrame]) -> Finding:
    cells = pl.concat(
        [
            pl.Series(dtype=pl.String),
            *(date_and_time(each)[-1] for _, each in _mapped(table, batches, "TIMESTAMPTZ")),
        ]
    )
    numbers = cells.str.strip_chars(f" {TYPED}").str.replace(",", ".").cast(pl.Float64, strict=False)
    is_time_column = any(len(table.columns.get(name, [])) > 1 for name in ("started_at", "restored_at"))
    cells = cells.filter(
        (numbers < FIRST_SERIAL) | (is_time_column & (numbers % 1 == 0) & (numbers <= 240_000))
    )
    if cells.is_empty():
        return Finding()
    form, is_shown = time_form_of(cells)
    meanings = {"h.mm": "8.5 is 08:50, and 8 is 08:00", "hours": "8.5 is 08:30", "hhmm": "8 is 00:08"}
    text = f"Times of day such as {tidy(cells[0])} are read so that {meanings.get(form)}."
    choices = tuple(Choice("time_form", each, meaning) for each, meaning in meanings.items())
    return Finding(form, None if is_shown else Question("time_form", text, choices))


def decimal(table: Table, batches: Iterable[pl.DataFrame]) -> Finding:
    marks, doubtful = Counter[str](), dict[str, str]()
    for name, columns in _mapped(table, batches, "DOUBLE", "BIGINT"):
        column = INPUTS[table.options.kind][name].column
        for cells in (each.unique(maintain_order=True) for each in columns):
            shown = read_numbers(cells, None, column.unit, column.type == "BIGINT")["mark"]
            marks.update(shown.drop_nulls())
            for cell in cells.filter(shown == EITHER_MARK).head(1):
                doubtful[column.type] = cell
    if marks["."] or marks[","]:
        return Finding(max(".,", key=lambda mark: marks[mark]))
    if "DOUBLE" not in doubtful:
        # In a column of counts, the mark in 12.000 must separate thousands, so the decimal mark is the other one.
        return Finding(next(("," if "." in cell else "." for cell in doubtful.values()), None))
    # In a comma-separated file the decimal mark is a point. In a semicolon-separated file it may be a comma, so it
    # stays undecided.
    separator = table.sheet.separator
    return Finding("." if separator == "," or (separator != ";" and "," not in doubtful["DOUBLE"]) else None)


def _unit_that_agrees(table: Table, batches: list[pl.DataFrame], numbers: pl.Series) -> str | None:
    try:
        walls = pl.concat(wall_clock_times(BatchParser(batch, table)) for batch in batches)
    except RefusedFile:
        return None
    spans = ((walls["end_wall"] - walls["wall"]) / MINUTE).set(
        walls["start_is_date"] | walls["end_is_date"], None
    )
    ratio = (spans / numbers).filter((spans > 0) & (numbers > 0)).quantile(0.5) or 0
    return next((unit for scale, unit in UNIT_NAMES.items() if 0.7 < ratio / scale < 1.4), None)


def duration_unit(table: Table, batches: Iterable[pl.DataFrame]) -> Finding:
    """Finds the unit of the durations: from the heading, or else by comparing them with the starts and ends."""
    headings, rows = [*map(table.headings.label, table.columns.get(DURATION.name, []))], list(batches)
    if len(headings) != 1 or not rows:
        return Finding()
    cells = pl.concat(BatchParser(batch, table).cells(DURATION.name)[0] for batch in rows)
    in_hours = cells.str.contains(HOURS_UNIT).sum() > cells.count() / 2
    cells, heading = cells.str.replace(HOURS_UNIT, "$1") if in_hours else cells, headings[0].lower()
    numbers = read_numbers(cells, table.options.decimal or ".", "minutes")["bare"]
    hundredths = (numbers.drop_nulls() % 1 * 100).round(6)
    fractions = hundredths.filter(hundredths > 0).n_unique() * bool(
        ((hundredths % 1 == 0) & (hundredths < 60)).all()
    )
    unit = UNIT_NAMES.get(UNITS["minutes"].get(unit_in(heading, DURATION) or "", 0))
    unit = "hours" if in_hours else unit
    if "hhmm" in words(heading):
        return Finding("hhmm")
    if fractions and re.search(r"\bh(?:h|rs?|ours?)?[.:]m", heading):
        return Finding("h.mm")
    if unit == "hours" and fractions >= FEWEST_FRACTIONS:
        text = (
            f'No value under "{headings[0]}" has decimals above .59, so the decimals are read as minutes: 1.30 '
            "is 90 minutes."
        )
        choices = Choice("duration_unit", "h.mm"), Choice("duration_unit", "hours", "1.30 is 78 minutes")
        return Finding("h.mm", Question("duration_unit", text, choices))
    return Finding(unit or (_unit_that_agrees(table, rows, numbers) if numbers.count() else None))


def revisions(table: Table, batches: Iterable[pl.DataFrame]) -> Finding:
    """Decides whether repeated rows of one outage are restoration steps or versions.

    Both have the same start. Versions usually also have a column with a version number, or the time at which each was
    saved.
    """
    profiles = profiles_of(table.headings, pl.concat(batches, how="diagonal"), max(table.used) + 1)
    identity = [at for name in ("outage_id", "feeder", "started_at") for at in table.columns.get(name, [])]
    rows = pl.DataFrame({str(at): profiles[at].values for at in identity})
    repeats = rows.height - rows.n_unique()
    is_version = {"version", "revision", "rev"}.intersection
    marks = [
        each
        for each in profiles
        if each.position not in table.used
        and (
            is_version(words(each.heading))
            or (each.ideas & {"record", "stamp"} and each.shape in ("timestamp", "date"))
        )
    ]
    if not repeats:
        return Finding(None if marks else "steps")
    is_doubtful = False
    for column in marks:
        taken = (
            rows.with_columns(taken=column.values)
            .group_by(rows.columns, maintain_order=True)
            .agg("taken")["taken"]
        )
        if (taken.list.n_unique() - 1).sum() >= 0.9 * repeats:
            # The order is checked only for ISO 8601 times, because only those sort correctly as text.
            is_in_order = (
                column.share_matching(r"^\d{4}-\d\d-\d\d") == 1 and (taken == taken.list.sort()).all()
            )
            if is_in_order and SNAPSHOT_WORDS.search(column.heading.lower()):
                return Finding("last")
            is_doubtful = True
    # If a row has no end and the same outage appears again later, the first row is probably an earlier version, from
    # when the outage was still going on.
    is_open = ~rows.select(pl.struct(pl.all()).is_last_distinct()).to_series()
    for at in (*table.columns.get("restored_at", [])[-1:], *table.columns.get(DURATION.name, [])):
        is_open &= profiles[at].values.is_null()
    if not is_doubtful and not ("outage_id" in table.columns and is_open.sum() >= 0.1 * rows.height):
        return Finding("steps")
    text = (
        f"{repeats:,} of {rows.height:,} rows repeat an outage that is listed above them. Each of these rows "
        "counts its customers again."
    )
    choices = (
        Choice("revisions", "last", "they are versions, and the last is right"),
        Choice("revisions", "peak", "they are versions, and the highest count of customers is right"),
        Choice("revisions", "steps", "they are steps of the restoration"),
    )
    return Finding("steps", Question("revisions", text, choices))


# The function that infers each convention. The order matters, because each may need the earlier ones.
CONVENTIONS: dict[str, Callable[[Table, Iterable[pl.DataFrame]], Finding]] = {
    each.__name__: each for each in (date_order, time_form, decimal, duration_unit, revisions)
}
