"""Reads a batch's columns of dates and times."""

from datetime import date

import polars as pl

from schemas.errors import RefusedFile
from tasks.read.formats.sheets import column_cells
from tasks.read.values import registers
from tasks.read.values.batch_parser import BatchParser
from tasks.read.values.cells import (
    mapped,
    texts,
)
from tasks.read.values.clocks import DAY, SECOND, zone_of
from tasks.read.values.local_time import instants
from tasks.read.values.timestamps import (
    Part,
    read_timestamps,
    with_year,
)


def _with_zones(parser: BatchParser, times: pl.DataFrame, labels: pl.Series) -> pl.DataFrame:
    wall = times["day"] * DAY + times["micros"].fill_null(0)
    for label in labels.drop_nulls().unique(maintain_order=True):
        if (zone := zone_of(label, parser.table.timezone)) is None:
            raise RefusedFile(
                f'"{label}" under "{parser.options.zone_column}" is not a known time zone. Write it as a name '
                f"such as America/Chicago, or set the timezone of all the rows {parser.table.source_place}."
            )
        if zone != parser.table.timezone:
            offset = (
                zone if isinstance(zone, int) else (wall - instants(wall, times["offset"], zone)[0]) // SECOND
            )
            times = times.with_columns(pl.col("offset").fill_null(pl.when(labels == label).then(offset)))
    return times


def read_times(parser: BatchParser, name: str, columns: list[pl.Series], part: Part = "any") -> pl.DataFrame:
    if parser.options.year and name in parser.table.columns:
        year = parser.table.headings.position(str(parser.options.year))
        near = str(parser.options.year) if year is None else column_cells(parser.batch, year).fill_null("")
        pairs = columns[0] + "\x1f" + near
        columns = [
            mapped(pairs, lambda pair: with_year(*pair.partition("\x1f")[::2], parser.rules)),
            *columns[1:],
        ]
    times = read_timestamps(columns, parser.rules, part)
    for position, heading in parser.table.positions(parser.options.utc_offsets).items():
        if position in parser.table.columns.get(name, []):
            times = times.with_columns(
                pl.col("offset").fill_null(round(parser.options.utc_offsets[heading] * 3600))
            )
    for position in parser.table.positions([parser.options.zone_column]):
        times = _with_zones(parser, times, texts(column_cells(parser.batch, position)))
    return times


def read_date(parser: BatchParser, name: str) -> pl.Series:
    cells, *others = parser.cells(name)
    dates = read_times(
        parser, name, [cells if others else mapped(cells, registers.with_rough_day), *others], "date"
    )

    def day(pair: str) -> date | None:
        days, _, cell = pair.partition(" ")
        return registers.register_day(int(days), cell, name, parser.rules.serial_shift) if days else None

    days = mapped(dates["day"].cast(pl.String) + " " + cells, day, pl.Date)
    parser.unreadable[name] = days.is_null() & (dates["is_bad"] | dates["day"].is_not_null())
    return days
