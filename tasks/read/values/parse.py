"""Turns a batch of text cells into the canonical columns of its kind."""

from dataclasses import dataclass, field

import polars as pl

from schemas.inputs import INPUTS
from schemas.inputs.model import Field
from schemas.names import name_key
from schemas.settings import SHEET_NAME
from schemas.units import UNITS
from schemas.validation import DTYPES
from tasks.read.classes import classify
from tasks.read.classes.corrections import Corrections, corrected
from tasks.read.classes.vocabulary import CHOICES
from tasks.read.formats.sheets import number_text
from tasks.read.layout.asset_records import says_failed
from tasks.read.layout.class_columns import as_one, is_filled
from tasks.read.layout.class_marks import is_marked
from tasks.read.layout.heading_units import multiple_in, offset_in, unit_in
from tasks.read.layout.model import Layout
from tasks.read.layout.words import ideas
from tasks.read.split_rows import share_among_feeders
from tasks.read.values.cells import (
    BLANKS,
    NO_IDENTIFIER,
    NO_REFERENCE,
    NULLS,
    ROUNDED,
    per_distinct,
    repeated,
    texts,
)
from tasks.read.values.conventions import Conventions, column_cells, mapped_cells
from tasks.read.values.durations import written_out
from tasks.read.values.laboratory import UNITS_WITH_LIMITS, without_limits
from tasks.read.values.later_days import with_later_days
from tasks.read.values.numbers import read_numbers
from tasks.read.values.outage_times import (
    DURATION_SCALES,
    counted_back,
    duration_scale,
    is_false_duration,
    outage_times,
    wall_clocks,
    with_overnight_durations,
)
from tasks.read.values.registers import (
    first_voltage,
    in_their_century,
    service_from_flag,
    with_early_unix_times,
    with_rough_days,
    with_typed_years,
    without_placeholders,
)
from tasks.read.values.timestamps import read_timestamps
from tasks.read.values.zone_cells import with_zones

KEY_SEPARATOR = " / "
# Systems write these for a count that is not known.
ALL_NINES = [10**digits - 1 for digits in range(5, 11)]


@dataclass
class BatchParser:
    """`unreadable` marks, for each column, the cells that had a value which could not be read."""

    batch: pl.DataFrame
    layout: Layout
    conventions: Conventions
    timezone: str
    aliases: dict[str, str]
    separator: str | None
    unreadable: dict[str, pl.Series] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.options = self.conventions.context.options
        self.kind = INPUTS[self.options.kind]
        self.constants = {
            name: self.layout.sheet if value == SHEET_NAME else value
            for name, value in {**self.layout.constants, **self.options.constants}.items()
        }
        # For each laboratory result, its limit where it was below one.
        self.limits: dict[str, pl.Series] = {}

    def cells(self, name: str) -> list[pl.Series]:
        if name in self.layout.sections:
            return [self.batch[name]]
        constant = self.constants.get(name)
        if constant is None and name in self.layout.columns:
            columns = mapped_cells(self.batch, self.layout, name)
            if name in self.layout.by_class:
                return self._by_class(name, columns)
            is_dated = self.kind[name].column.type in ("TIMESTAMPTZ", "DATE")
            return self.conventions.mended_dates(columns) if is_dated else columns
        text = (
            number_text(constant)
            if isinstance(constant, float)
            else None
            if constant is None
            else str(constant)
        )
        return [repeated(text, self.batch.height)]

    def _by_class(self, name: str, columns: list[pl.Series]) -> list[pl.Series]:
        if name != "outage_type":
            return [as_one(columns)]
        headings = (pl.lit(self._heading(name, part)) for part in range(len(columns)))
        return [
            pl.select(pl.when(is_filled(cells)).then(each)).to_series()
            for cells, each in zip(columns, headings)
        ]

    def _is_absent(self, name: str) -> bool:
        return name not in {*self.layout.columns, *self.layout.sections, *self.constants}

    def _text(self, field: Field) -> pl.Series:
        is_identifier = bool(field.family) or field.name == "outage_id"
        absent = NO_IDENTIFIER if is_identifier else BLANKS
        if self.options.kind == "outages" and field.is_required:
            # An outage on feeder "-" or "Unknown" still happened, and belongs in the system's figures.
            absent = NULLS
        columns = self.cells(field.name)
        if field.name == "feeder" and self.options.feeders_by_substation:
            columns = [*self.cells("substation"), *columns]
        parts = [texts(cells, is_identifier=is_identifier, absent=absent) for cells in columns]
        # If one part of a joined name is missing, the name is missing: the other part alone names something else.
        joined = pl.concat_str(map(pl.lit, parts), separator=KEY_SEPARATOR, ignore_nulls=not is_identifier)
        text = parts[0] if len(parts) == 1 else pl.select(joined).to_series().replace("", None)
        if field.family == "feeder" and self.aliases:
            text = per_distinct(text, self._renamed).to_series()
        if field.name == "outage_id":
            text = self._without_stand_ins(text)
        if field.name == "outage_type":
            text = classify.type_from_flag(text, self._heading(field.name))
        if field.name == "is_in_service":
            text = service_from_flag(text, self._heading(field.name))
        return classify.choices(text, field.name) if field.name in CHOICES else text

    def _without_stand_ins(self, ids: pl.Series) -> pl.Series:
        """Rows that share an id are one failure, and replace each other, so a false one would lose outages."""
        is_false = ids.str.contains(f"{NO_REFERENCE}|{ROUNDED}").fill_null(False)
        if not is_false.any():
            return ids
        self.unreadable["outage_id"] = ids.str.contains(ROUNDED).fill_null(False)
        return ids.set(is_false, None)

    def _renamed(self, names: pl.Series) -> pl.DataFrame:
        return pl.Series(
            "name", [name and self.aliases.get(name_key(name), name) for name in names], pl.String
        ).to_frame()

    def _stated_scale(self, field: Field, heading: str) -> float | None:
        """What a column's bare numbers are multiplied by, where the settings, its values or its heading say."""
        if field.name == "duration_minutes" and self.options.duration_unit:
            return DURATION_SCALES[self.options.duration_unit]
        if unit := self.options.unit_of(field.name) or self.layout.units.get(field.name):
            return UNITS[field.column.unit][unit.lower()]
        return unit_in(heading, field) if field.column.unit else None

    def _heading(self, name: str, part: int = 0) -> str:
        is_mapped = name in self.layout.columns and name not in self.constants
        return self.layout.heading(self.layout.columns[name][part]) if is_mapped else ""

    def _numbers(self, field: Field, cells: pl.Series) -> pl.DataFrame:
        if field.name in CHOICES:
            cells = classify.choices(cells, field.name)
        mark = self.conventions.decimal_mark(field.name)
        numbers = read_numbers(cells, mark, field.column.unit)
        if mark is None and field.column.type == "DOUBLE" and numbers["is_ambiguous"].any():
            example = str(cells.filter(numbers["is_ambiguous"]).min())
            mark = self.conventions.mark_without_evidence(
                example, self.layout.label(field.name), self.separator
            )
            numbers = read_numbers(cells, mark, field.column.unit)
        self.unreadable[field.name] = (
            numbers["is_given"] & numbers["bare"].is_null() & numbers["converted"].is_null()
        )
        return numbers

    def _result(self, field: Field) -> pl.Series:
        """A laboratory's result. One that is below a limit is 0, so that a change of limit is no rise."""
        cells, is_below = without_limits(self.cells(field.name)[0])
        value = self._number(field, cells)
        if field.column.unit != "ppm":
            return value
        self.limits[field.name] = value.set(~is_below, None)
        return value.set(is_below & value.is_not_null(), 0)

    def _number(self, field: Field, cells: pl.Series, part: int = 0) -> pl.Series:
        heading = self._heading(field.name, part)
        numbers, scale = self._numbers(field, cells), self._stated_scale(field, heading)
        is_vague = field.column.unit == "kW" and field.name not in {
            *self.options.columns,
            *self.options.constants,
        }
        if scale is None and is_vague and numbers["bare"].count():
            self.conventions.context.note(
                f'{self.layout.label(field.name)} is not used: set load_unit = "kW" or "MW"'
            )
            self.unreadable[field.name] |= numbers["bare"].is_not_null()
            return numbers["converted"]
        # Rounding undoes the binary error of a change of unit: 1.1 MW is 1100 kW.
        scale = (scale or 1) * multiple_in(heading)
        value = numbers["bare"] if scale == 1 else (numbers["bare"] * scale).round_sig_figs(15)
        value = value.fill_null(numbers["converted"])
        if field.column.type == "DOUBLE":
            return value
        # A mean of the counts at a year's two ends is seldom whole.
        if "mean" in ideas(heading):
            value = value.round(mode="half_away_from_zero")
        whole = value.cast(pl.Int64, strict=False)
        is_whole = whole.cast(pl.Float64).eq_missing(value)
        if field.name == "customers_interrupted":
            is_whole &= ~whole.is_in(ALL_NINES).fill_null(False)
        self.unreadable[field.name] |= ~is_whole
        return whole.set(~is_whole, None)

    def _total(self, field: Field) -> pl.Series:
        """The sum of several columns, or the worst of a breaker's poles. An unreadable part leaves it unknown."""
        parts, is_unreadable = [], repeated(False, self.batch.height, pl.Boolean)
        for part, cells in enumerate(self.cells(field.name)):
            parts.append(pl.lit(self._number(field, cells, part)))
            is_unreadable |= self.unreadable[field.name]
        self.unreadable[field.name] = is_unreadable
        is_known = pl.coalesce(parts).is_not_null() & ~pl.lit(is_unreadable)
        combine = pl.max_horizontal if field.name == "voltage_drop_mv" else pl.sum_horizontal
        return pl.select(pl.when(is_known).then(combine(parts))).to_series()

    def _timestamps(self, name: str, columns: list[pl.Series]) -> pl.DataFrame:
        times = read_timestamps(columns, self.conventions.choose_day, self.timezone, self.layout.serial_shift)
        headings = " ".join(map(self.layout.heading, self.layout.columns.get(name, [])))
        offset = None if self.options.timezone else offset_in(headings)
        if offset is not None:
            return times.with_columns(pl.col("offset").fill_null(offset))
        zones = self.layout.zone_column
        return times if zones is None else with_zones(times, column_cells(self.batch, zones), self.timezone)

    def _value(self, field: Field) -> pl.Series:
        kind = field.column.type
        if self._is_absent(field.name):
            return repeated(None, self.batch.height, DTYPES[kind])
        if kind == "VARCHAR":
            return self._text(field)
        if kind == "BOOLEAN":
            word = self._text(field)
            value = word.replace_strict({"true": True, "false": False}, default=None, return_dtype=pl.Boolean)
            self.unreadable[field.name] = word.is_not_null() & value.is_null()
            return value
        if self.options.kind == "inspections" and field.column.unit in UNITS_WITH_LIMITS:
            return self._result(field)
        if kind == "DATE":
            return self._date(field.name)
        cells, *others = self.cells(field.name)
        if others and field.name != "voltage_kv":
            return self._total(field)
        return self._number(field, first_voltage(cells) if field.name == "voltage_kv" else cells)

    def _date(self, name: str) -> pl.Series:
        cells, *others = self.cells(name)
        dates = read_timestamps(
            [cells if others else with_rough_days(with_early_unix_times(cells)), *others],
            self.conventions.choose_day,
            self.timezone,
            self.layout.serial_shift,
        )
        days = without_placeholders(with_typed_years(dates["day"].cast(pl.Date), self.layout.serial_shift))
        if name in ("installed_on", "manufactured_on") and not others:
            days = in_their_century(days, cells)
        is_given = dates["is_bad"] | dates["micros"].is_not_null() | dates["day"].is_not_null()
        self.unreadable[name] = days.is_null() & is_given
        return days

    def _stated_minutes(self, walls: pl.DataFrame) -> tuple[pl.Series, float]:
        """The durations that the log itself gives, and the minutes in their unit."""
        duration = self.kind["duration_minutes"]
        cells = written_out(self.cells(duration.name), self.layout.duration_form)
        numbers, scale = (
            self._numbers(duration, cells),
            self._stated_scale(duration, self._heading(duration.name)),
        )
        if scale is None and duration.name in self.layout.columns and numbers["bare"].count():
            label, is_mapped = self.layout.label(duration.name), duration.name in self.options.columns
            scale = duration_scale(numbers["bare"], walls, self.conventions, label, is_mapped)
        stated = (numbers["bare"] * (scale or 1)).fill_null(numbers["converted"])
        if stated.count() and (is_false := is_false_duration(walls, stated)).any():
            stated = stated.set(is_false, None)
            self.conventions.context.note(
                "durations beside a blank end are not used, since a formula made them up"
            )
        if (stated < 0).any():
            stated = with_overnight_durations(walls, stated)
        for position, phrases in self.layout.momentary.items():
            is_marked = classify.has_phrase(column_cells(self.batch, position), phrases)
            stated = stated.set(is_marked & stated.is_null() & walls["end_wall"].is_null(), 0)
            for name in ("restored_at", duration.name):
                self.unreadable[name] &= ~is_marked
        return stated, scale or 1

    def _times(self, rows: pl.DataFrame) -> pl.DataFrame:
        starts, ends = (self.layout.columns.get(name, []) for name in ("started_at", "restored_at"))
        start, end_cells = self._timestamps("started_at", self.cells("started_at")), self.cells("restored_at")
        if len(ends) == 1:
            end_cells = [with_later_days(end_cells[0], start["day"])]
        shares_date = self.layout.copies_date_to_end or (bool(ends) and ends[:1] == starts[:1])
        walls = wall_clocks(
            start, self._timestamps("restored_at", end_cells), shares_date, self.layout.clock_hours
        )
        self.unreadable["restored_at"] = walls["end_is_bad"]
        if self.layout.has_only_ends:
            walls = walls.with_columns(end_wall=pl.lit(None, pl.Int64))
        stated, scale = self._stated_minutes(walls)
        if start["day"].count() and not start["micros"].count():
            self.conventions.context.note(
                "starts have no time of day, so it is counted back from the end"
                if (walls["lacks_clock"] & stated.is_not_null()).any()
                else "starts have no time of day, so midnight is taken; map the time column if there is one"
            )
        # Times are often cut to the minute, and hours rounded to a tenth.
        times = outage_times(walls, stated, 1.001 if scale <= 1 else 3.001, self.timezone)
        if self.layout.has_only_ends:
            times = counted_back(times)
        implied = pl.when(pl.col("customers_interrupted") > 0, pl.col("customer_minutes") >= 0).then(
            pl.col("customer_minutes") / pl.col("customers_interrupted")
        )
        minutes = pl.coalesce(
            "duration_minutes", pl.when(pl.col("restored_at").is_null(), implied < 1e7).then(implied)
        )
        end = pl.col("started_at") + pl.duration(microseconds=(minutes * 60e6).round().cast(pl.Int64))
        return rows.hstack(times).with_columns(
            restored_at=pl.coalesce("restored_at", end), duration_minutes=minutes
        )

    def parse(self) -> pl.DataFrame:
        timed = ("started_at", "restored_at", "duration_minutes")
        rows = pl.DataFrame(
            {field.name: self._value(field) for field in self.kind.fields if field.name not in timed}
        )
        if (marks := self.layout.failure_marks) is not None:
            has_failed = says_failed(column_cells(self.batch, marks), self.layout.heading(marks))
            rows = rows.with_columns(failed_on=pl.when(has_failed).then("retired_on"))
        if self.limits:
            notes = pl.concat_str(
                (pl.format(f"{name}<{{}}", pl.lit(limit)) for name, limit in self.limits.items()),
                separator=" ",
                ignore_nulls=True,
            )
            rows = rows.with_columns(detection_limits=notes.replace("", None))
        return self._times(share_among_feeders(rows, self.batch)) if self.options.kind == "outages" else rows

    def classify(self, rows: pl.DataFrame, corrections: Corrections) -> pl.DataFrame:
        """Parsed outages with their class and component. Other kinds need neither."""
        if self.options.kind != "outages":
            return rows
        labels = classify.classify(
            rows["outage_type"], rows["cause"], self.options.classes, self.layout.title_class
        )
        for name, positions in self.layout.marks.items():
            for position, heading in zip(positions, map(self.layout.heading, positions)):
                marks = is_marked(column_cells(self.batch, position), heading, name)
                labels = classify.with_marks(labels, name, marks, heading)
        labels = corrected(labels, rows["outage_type"], rows["cause"], corrections)
        component = rows["component"].fill_null(classify.components(rows["cause"]))
        return rows.hstack(labels).with_columns(component=component)
