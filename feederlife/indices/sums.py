"""The numerators and denominators of the indices. They add up, so feeders can be summed in any grouping."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from feederlife.groups import BoolArray, FloatArray, IntArray
from feederlife.indices import distinct_customers
from feederlife.indices.interruptions import momentary_events
from feederlife.indices.options import MAJOR_EVENTS, SCOPES, IndexOptions
from feederlife.indices.register import Register
from feederlife.window import Periods

KEY = ("level", "subject", "period", "scope", "major_events")
CELLS = len(SCOPES) * len(MAJOR_EVENTS)


def _measures(rows: pl.DataFrame) -> dict[str, FloatArray]:
    """Each row's contribution to every sum."""
    events = momentary_events(rows).rename({"customers": "event_customers"})
    rows = rows.join(events, on="row", how="left", maintain_order="left")
    sustained, registered = ~pl.col("is_momentary"), pl.col("customers_served").is_not_null()
    counted, momentary = sustained & registered, ~sustained & registered
    rated = sustained & pl.col("connected_kva").is_not_null()
    energy, kva_minutes = pl.col("kw") * pl.col("minutes") / 60, pl.col("kva") * pl.col("minutes")
    one = pl.lit(1.0)
    definitions = {
        "interruptions": (sustained, one),
        "momentary_interruptions": (~sustained, one),
        "unregistered_interruptions": (sustained & ~registered, one),
        "unknown_ends": (sustained, pl.col("end").is_null()),
        "unknown_customers": (counted, pl.col("customers").is_null()),
        "assumed_customers": (pl.lit(True), pl.col("is_assumed")),
        "unknown_loads": (sustained, energy.is_null()),
        "assumed_loads": (sustained, energy.is_not_null() & pl.col("load_kw").is_null()),
        "unknown_kva": (sustained, ~rated | pl.col("kva").is_null()),
        "with_minutes": (counted, pl.col("customer_minutes").is_not_null()),
        "with_kva_minutes": (rated, kva_minutes.is_not_null()),
        "with_momentary_customers": (momentary, pl.col("customers").is_not_null()),
        "with_served_energy": (counted, energy.is_not_null()),
        "without_load_point": (counted, pl.col("load_point").is_null()),
        "customers_interrupted": (counted, pl.col("customers")),
        "customer_minutes": (counted, pl.col("customer_minutes")),
        "momentary_customers": (momentary, pl.col("customers")),
        "event_customers": (momentary, pl.col("event_customers")),
        "kva": (rated, pl.col("kva")),
        "kva_minutes": (rated, kva_minutes),
        "energy_kwh": (sustained, energy),
        "served_energy_kwh": (counted, energy),
    }
    table = rows.lazy().with_columns(
        pl.when(where).then(value.cast(pl.Float64)).fill_null(0).alias(name)
        for name, (where, value) in definitions.items()
    )
    return {column.name: column.to_numpy() for column in table.select(*definitions).collect()}


@dataclass(frozen=True, eq=False)
class _Grid:
    """Sums by feeder and period. `by_cell` arrays have a last axis over scope and major events."""

    periods: Periods
    by_cell: dict[str, FloatArray]
    by_period: dict[str, FloatArray]


def _distinct(
    rows: pl.DataFrame, periods: Periods, feeders: int, options: IndexOptions
) -> dict[str, FloatArray]:
    named = rows.filter(
        ~pl.col("is_momentary"),
        *(pl.col(c).is_not_null() for c in ("load_point", "customers", "customers_served")),
    ).select("code", "day", "tier", "is_major", "load_point", "start", "minutes", "customers")
    named = named.with_columns(period=periods.of_day(named["day"].to_numpy())).filter(pl.col("period") >= 0)
    sums = {name: np.zeros((feeders, len(periods), CELLS)) for name in distinct_customers.MEASURES}
    cells = [(tier, major) for tier in SCOPES.values() for major in MAJOR_EVENTS] if named.height else []
    for cell, (tier, major) in enumerate(cells):
        inside = named.filter(pl.col("tier") <= tier, ~pl.col("is_major") | (major == "included"))
        found = distinct_customers.distinct_customers(inside, options)
        for name, target in sums.items():
            np.add.at(
                target, (found["code"].to_numpy(), found["period"].to_numpy(), cell), found[name].to_numpy()
            )
    return sums


def _grid(
    rows: pl.DataFrame,
    measures: dict[str, FloatArray],
    register: Register,
    periods: Periods,
    options: IndexOptions,
) -> _Grid:
    feeders = len(register.fleet)
    period = periods.of_day(rows["day"].to_numpy())
    scope = np.minimum(rows["tier"].to_numpy(), len(SCOPES) - 1)
    cell = ((rows["code"].to_numpy() * len(periods) + period) * len(SCOPES) + scope) * 2 + rows[
        "is_major"
    ].to_numpy()
    size = feeders * len(periods) * CELLS
    cell[period < 0] = size
    # A cell takes in the narrower scopes, and "included" takes in "excluded".
    nesting = np.kron(np.triu(np.ones((len(SCOPES), len(SCOPES)))), np.triu(np.ones((2, 2))))
    shape = (feeders, len(periods), CELLS)
    by_cell = {
        name: (np.bincount(cell, values, size + 1)[:size].reshape(-1, CELLS) @ nesting).reshape(shape)
        if values.any()
        else np.zeros(shape)
        for name, values in measures.items()
    }
    hours, customer_hours = register.fleet.hours_in(periods), register.hours_of("customers_served", periods)
    by_period = {
        "hours": hours,
        "customer_hours": np.nan_to_num(customer_hours),
        "kva_hours": np.nan_to_num(register.hours_of("connected_kva", periods)),
        "unregistered_feeders": (np.isnan(customer_hours) & (hours > 0)).astype(float),
    }
    return _Grid(periods, by_cell | _distinct(rows, periods, feeders, options), by_period)


def _roll_up(grid: _Grid, level: str, names: pl.Series, of_feeder: IntArray) -> pl.DataFrame:
    order = np.argsort(of_feeder, kind="stable")[(of_feeder < 0).sum() :]
    members = np.split(order, np.flatnonzero(np.diff(of_feeder[order])) + 1)

    def total(values: FloatArray, combine: np.ufunc = np.add) -> FloatArray:
        if len(order) == len(names):
            return values[order]
        return np.array([combine.reduce(values[group]) for group in members])

    subject, period, cell = np.indices((len(names), len(grid.periods), CELLS)).reshape(3, -1)
    columns = {
        "subject": names.gather(subject),
        "period": pl.Series(grid.periods.labels).gather(period),
        "scope": pl.Series(list(SCOPES)).gather(cell // 2),
        "major_events": pl.Series(MAJOR_EVENTS).gather(cell % 2),
        "is_partial": np.array(grid.periods.is_partial)[period],
        **{name: total(values).ravel() for name, values in grid.by_cell.items()},
        **{
            name: np.repeat(total(values, np.maximum if name == "hours" else np.add), CELLS)
            for name, values in grid.by_period.items()
        },
    }
    rows = pl.DataFrame(columns).with_columns(level=pl.lit(level), period_kind=pl.lit(grid.periods.kind))
    return rows.filter(pl.col("hours") > 0)


def index_sums(
    rows: pl.DataFrame, register: Register, is_major_day: BoolArray, options: IndexOptions
) -> pl.DataFrame:
    """The sums for every subject, period, scope and treatment of major events, from `interruptions`."""
    fleet, window = register.fleet, register.fleet.window
    rows = rows.with_columns(is_major=is_major_day[rows["day"].to_numpy()])
    measures, pieces = _measures(rows), []
    for periods in (window.years, window.last_12_months, window.months):
        grid = _grid(rows, measures, register, periods, options)
        for level in (
            ("system", "substation") if periods.kind == "month" else ("system", "substation", "feeder")
        ):
            names, of_feeder = fleet.subjects(level)
            if len(names):
                pieces.append(_roll_up(grid, level, names, of_feeder))
    return pl.concat(pieces)


def add_sums(parts: pl.DataFrame) -> pl.DataFrame:
    """Joins the sums that different sets of feeders contribute to one subject."""
    key = (*KEY, "period_kind", "is_partial")
    # A running total fixes the order of addition, so the last digit is the same on every run.
    return parts.group_by(key, maintain_order=True).agg(
        pl.exclude("hours").cum_sum().last(), pl.col("hours").max()
    )
