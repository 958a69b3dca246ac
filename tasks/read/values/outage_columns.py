"""Reads what only an outage log has: start, end and duration together, crew times, classes and bounds."""

from functools import partial

import polars as pl

from schemas.units import UNITS
from tasks.read.formats.sheets import TYPED, column_cells
from tasks.read.phrases import has_phrase
from tasks.read.split_rows import share_among_feeders
from tasks.read.values import choices
from tasks.read.values.batch_parser import TIMED, BatchParser
from tasks.read.values.cells import (
    NULLS,
    STILL_OUT,
    UnsettledCell,
    each_cell,
    is_unwritten,
    mapped,
    repeated,
    texts,
    tidy,
)
from tasks.read.values.clocks import DAY, MINUTE
from tasks.read.values.local_time import instants, wall_clock
from tasks.read.values.number_columns import read_number, unit_of_column
from tasks.read.values.numbers import count_bounds, read_numbers, written_out
from tasks.read.values.outage_times import counted_back, outage_times, wall_clocks, with_durations
from tasks.read.values.time_columns import read_times
from tasks.read.values.timestamps import (
    NOTED_DAY,
    with_noted_day,
)
from tasks.read.vocabulary import MOMENTARY

CREW_TIMES = ("dispatched_at", "arrived_at")


def _stated_minutes(parser: BatchParser, walls: pl.DataFrame) -> tuple[pl.Series, float]:
    """Returns the rows' stated durations in minutes, and the tolerance for comparing them with the start and end."""
    duration, stated = parser.kind["duration_minutes"], repeated(None, parser.batch.height, pl.Float64)
    unit = unit_of_column(parser, duration, parser.headings(duration.name)[0])
    if duration.name in {*parser.table.columns, *parser.options.constants}:
        columns = parser.cells(duration.name)
        if unit in ("h.mm", "hhmm") or parser.options.duration_form != "h:m:s":
            form = parser.options.duration_form
            columns = [mapped(cells, partial(written_out, form=form, unit=unit)) for cells in columns]
        if unit is None:
            is_open = walls["end_wall"].is_null() & walls["wall"].is_not_null()
            for cell in columns[0].filter(is_open & (read_numbers(columns[0], ".")["bare"] > 0)).head(1):
                raise UnsettledCell("duration_unit", cell.removeprefix(TYPED))
        stated = read_number(parser, duration, columns)
    # Give a duration of zero to a row that only says "momentary". With no duration, it would count as a failure.
    if (is_open := stated.is_null() & walls["end_wall"].is_null()).any():
        for name in {"restored_at", duration.name, "outage_type"} & set(parser.table.columns):
            is_momentary = is_open & has_phrase(parser.cells(name)[-1].set(~is_open, None), MOMENTARY)
            stated = stated.set(is_momentary, 0)
            parser.unreadable |= {
                each: parser.unreadable[each] & ~is_momentary for each in set(TIMED) & set(parser.unreadable)
            }
    # The tolerance is 1 minute, because times are often truncated to the minute. It is 3 minutes for larger units,
    # because hours are often rounded to a tenth.
    return stated, 3.001 if UNITS["minutes"].get(unit or "", 1) > 1 else 1.001


def wall_clock_times(parser: BatchParser) -> pl.DataFrame:
    """Each row's start and end as its clock showed them."""
    starts, ends = (parser.table.columns.get(name, []) for name in TIMED[:2])
    with parser.settled("started_at"):
        start = read_times(parser, "started_at", parser.cells("started_at"))
    with parser.settled("restored_at"):
        end = read_times(parser, "restored_at", end_cells := parser.cells("restored_at"))
        if len(ends) == 1 and end["is_bad"].any():
            noted = end_cells[0].str.contains(rf"(?i)^\s*(?:{NOTED_DAY})\s*$").arg_true()
            dated = map(with_noted_day, end_cells[0].gather(noted), start["day"].gather(noted).cast(pl.Date))
            end = read_times(
                parser,
                "restored_at",
                [end_cells[0].clone().scatter(noted, pl.Series(dated, dtype=pl.String))],
            )
    if start["day"].count() and not start["micros"].count():
        parser.notes.append(
            "starts have no time of day; if another column has it, add that column to started_at"
        )
    return wall_clocks(start, end, bool(ends) and ends[:1] == starts[:1], parser.options.clock_hours)


def _open_words(parser: BatchParser, has_no_end: pl.Series) -> pl.Series:
    """Words such as "still out" that stand in the place of an end or a duration."""
    found = repeated(None, parser.batch.height)
    for name in (each for each in TIMED[1:] if each in parser.table.columns and has_no_end.any()):
        for cells in parser.cells(name):
            said = mapped(cells.set(~has_no_end, None), lambda cell: tidy(cell).lower())
            found = found.fill_null(said.set(~said.is_in(STILL_OUT), None))
    return found


def _times(parser: BatchParser) -> pl.DataFrame:
    starts, ends = (parser.table.columns.get(name, []) for name in TIMED[:2])
    walls = wall_clock_times(parser)
    parser.unreadable["restored_at"] = walls["end_is_bad"]
    has_only_ends = starts == ends != [] and ends[-1] not in parser.table.positions(
        parser.options.range_columns
    )
    if has_only_ends:
        walls = walls.with_columns(end_wall=pl.lit(None, pl.Int64))
    with parser.settled("duration_minutes"):
        times = outage_times(walls, *_stated_minutes(parser, walls), parser.table.timezone)
    times = counted_back(times) if has_only_ends else times
    return times.with_columns(open_words=_open_words(parser, walls["end_wall"].is_null()))


def _crew_time(parser: BatchParser, name: str, starts: pl.Series) -> pl.Series:
    """Reads when the crew was dispatched or arrived. A time with no date is its first occurrence after the start."""
    if name not in parser.table.columns:
        return starts.clear(len(starts))
    with parser.settled(name):
        times = read_times(parser, name, parser.cells(name))
    began = wall_clock(starts.dt.convert_time_zone(parser.table.timezone)).dt.epoch("us") // MINUTE * MINUTE
    wall = (times["day"] * DAY + times["micros"]).fill_null(began + (times["micros"] - began) % DAY)
    parser.unreadable[name] = times["is_bad"]
    return instants(wall, times["offset"], parser.table.timezone)[0].cast(starts.dtype)


def _marks(parser: BatchParser) -> dict[str, pl.Series]:
    """Returns the outage class that each row gets from the layout, and not from the words of its type or cause.

    `marked_class` comes from `default_class`, or from a column that flags upstream outages or load shedding.
    `marked_by` says which.
    """
    default = None if parser.options.default_class == "forced" else parser.options.default_class
    marked, rule = (repeated(each, parser.batch.height) for each in (default, default and "default_class"))
    for name, setting in choices.MARKING_SETTINGS.items():
        for position, heading in parser.table.positions(getattr(parser.options, setting)).items():
            cells = column_cells(parser.batch, position)
            is_marked = choices.is_marked(cells, heading, name)
            marked, rule = (
                marked.set(is_marked, name),
                # The rule is also recorded where the cell says no, so that "no" can be told apart from a blank.
                rule.set(
                    is_marked | (marked.is_null() & ~is_unwritten(cells)),
                    choices.BY_COLUMN + heading[:60],
                ),
            )
    return {"marked_class": marked, "marked_by": rule}


def _details(parser: BatchParser) -> pl.Series:
    """Returns each row's cells in the extra columns that the setting `keep` lists, as a JSON object."""
    kept = parser.table.positions(parser.options.keep)
    cells = [
        texts(column_cells(parser.batch, at), absent=NULLS).alias(heading) for at, heading in kept.items()
    ]
    return (
        pl.DataFrame(cells).to_struct().struct.json_encode() if cells else repeated(None, parser.batch.height)
    )


def _count_bounds(parser: BatchParser) -> list[pl.Series]:
    """The bounds of a count such as "less than 10". Such a count is unknown, but it is not unreadable."""
    name, schema = (
        "customers_interrupted",
        {"customers_at_least": pl.String, "customers_at_most": pl.String},
    )
    if len(parser.table.columns.get(name, [])) != 1 or not parser.unreadable[name].any():
        return [repeated(None, parser.batch.height).alias(each) for each in schema]
    least, most = each_cell(parser.cells(name)[0].set(~parser.unreadable[name], None), count_bounds, schema)
    parser.unreadable[name] &= least.is_null() & most.is_null()
    return [least, most]


def with_outage_columns(parser: BatchParser, rows: pl.DataFrame) -> pl.DataFrame:
    """Adds the columns that only an outage log has to `rows`.

    They are the outage's and the crew's times, the duration, the bounds of a customer count such as "less than 10", any
    class that the layout gives, and the extra columns that the setting `keep` lists.
    """
    rows = share_among_feeders(rows, parser.batch).hstack(_times(parser))
    rows = rows.with_columns(**{name: _crew_time(parser, name, rows["started_at"]) for name in CREW_TIMES})
    return with_durations(rows).with_columns(
        *_count_bounds(parser), **_marks(parser), details=_details(parser)
    )
