"""Calculates each feeder's time in five states (failed, upstream, planned, shed, up), and the transition rates."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import linalg

from feederlife.core.bounds import poisson_bounds
from feederlife.core.groups import HOURS_PER_YEAR, FloatArray, IntArray
from feederlife.core.markov import generator_from
from feederlife.core.results import MISSING_INPUT, OK, TOO_FEW, finite, quiet
from feederlife.core.window import SECOND
from feederlife.log.outage_log import CLASSES, Fleet, OutageLog

STATES = ("failed", "upstream", "planned", "shed", "up")
FAILED = 0
UP = len(CLASSES)
# The number of bits that hold the second within the window, in a packed point.
SECOND_BITS = 35
# A point in time is packed into one integer: the feeder, the second, and an action in this many lowest bits. Action k
# is the start of an outage of class k.
ACTION_BITS = 4
# Action CLOSES + k is the end of an outage of class k.
CLOSES = 4
# This action marks the boundary between two years, and changes no state.
MARK = 8


@dataclass(frozen=True, eq=False)
class StateHistory:
    hours: FloatArray  # feeders, years, states
    transitions: IntArray  # feeders, from, to

    @quiet
    def generators(self) -> FloatArray:
        """Returns each feeder's Markov generator.

        A rate per hour is the transitions divided by the hours in the state.
        """
        return generator_from(np.nan_to_num(self.transitions / self.hours.sum(axis=1)[:, :, None]))


def _points(log: OutageLog) -> IntArray:
    """Returns every start and end of an outage and every boundary of a year, as integers sorted by feeder and time."""
    fleet, window = log.fleet, log.window
    lasts = (pl.col("end") > 0) & ((pl.col("outage_class") != "forced") | ~pl.col("is_momentary"))
    rows = log.rows.select(pl.col("code", "tier", "start", "end").filter(lasts))
    code, tier = rows["code"].to_numpy(), rows["tier"].to_numpy()

    def packed(feeder: IntArray, instants: IntArray, action: IntArray | int) -> IntArray:
        inside = fleet.time_observed(feeder, instants)
        return (
            ((feeder << SECOND_BITS) | ((inside + SECOND // 2) // SECOND)) << ACTION_BITS | action
        ).ravel()

    edges = packed(np.arange(len(fleet))[:, None], window.midnights[window.years.edges], MARK)
    opens, closes = (
        packed(code, rows["start"].to_numpy(), tier),
        packed(code, rows["end"].to_numpy(), CLOSES + tier),
    )
    # Each of the three arrays is almost sorted already. Only the stable sort runs faster because of that.
    return np.sort(np.concatenate([edges, opens, closes]), kind="stable")


def state_history(log: OutageLog) -> StateHistory:
    """Sweeps all feeders' outages in one pass. An outage with no known end adds no time to any state."""
    feeders, years, size = len(log.fleet), log.window.years, len(STATES)
    points = _points(log)
    action = (points & (2**ACTION_BITS - 1)).astype(np.int8)
    state = np.full(len(points), UP, dtype=np.int8)
    for tier in reversed(range(len(CLASSES))):
        change = (action == tier).view(np.int8) - (action == CLOSES + tier).view(np.int8)
        state[np.cumsum(change, dtype=np.int32) > 0] = tier
    moment = points >> ACTION_BITS
    code, seconds = moment >> SECOND_BITS, np.diff(moment)
    lasts = np.flatnonzero((seconds > 0) & (code[1:] == code[:-1]))
    code, state, seconds = code[lasts], state[lasts].astype(np.int64), seconds[lasts]
    edges = (np.arange(feeders)[:, None] << SECOND_BITS) | log.fleet.observed_clock[:, years.edges[:-1]][
        log.fleet.logs
    ] // SECOND
    year = np.searchsorted(edges.ravel(), moment[lasts], side="right") - 1 - code * len(years)
    hours = (
        np.bincount((code * len(years) + year) * size + state, seconds, feeders * len(years) * size) / 3600
    )

    # Treat each feeder's first state as following its last. Otherwise the last state could look as if it is never left.
    following = np.roll(state, -1)
    following[np.diff(code, append=-1) != 0] = state[np.diff(code, prepend=-1) != 0]
    moves = np.bincount(
        ((code * size + state) * size + following)[following != state], minlength=feeders * size**2
    )
    return StateHistory(hours.reshape(feeders, len(years), size), moves.reshape(feeders, size, size))


def probability_up(history: StateHistory, hours: IntArray) -> FloatArray:
    """The probability that a feeder that is up now is also up after each of `hours`, with shape (feeder, time)."""
    step = linalg.expm(history.generators())
    where = np.zeros((len(step), len(hours), len(STATES)))
    where[:, :, UP] = 1
    for bit in range(int(hours.max()).bit_length()):
        moves = (hours >> bit) & 1 == 1
        where[:, moves] = where[:, moves] @ step
        step = step @ step
    return np.clip(where[:, :, UP], 0, 1)


@quiet
def feeder_states(fleet: Fleet, history: StateHistory) -> pl.DataFrame:
    """Returns the table `feeder_states`: each feeder's hours in each Markov state, and its transition rates.

    A feeder's first state is treated as following its last, so the steady-state probability is exactly the share of
    time in each state.
    """
    hours, per_year = history.hours.sum(axis=1), history.generators() * HOURS_PER_YEAR
    rows = {
        "feeder": fleet.feeders["feeder"].gather(np.repeat(np.arange(len(fleet)), len(STATES))),
        "state": pl.Series(STATES).gather(np.tile(np.arange(len(STATES)), len(fleet))),
        "hours": hours.ravel(),
        "entries": history.transitions.sum(axis=1).ravel(),
        "steady_state_probability": (hours / hours.sum(axis=1, keepdims=True)).ravel(),
        **{
            f"rate_to_{name}_per_year": np.where(hours > 0, np.maximum(per_year[:, :, to], 0), np.nan).ravel()
            for to, name in enumerate(STATES)
        },
    }
    return finite(pl.DataFrame(rows))


@quiet
def feeder_reliability(
    fleet: Fleet, failures: pl.DataFrame, history: StateHistory, energised: FloatArray
) -> pl.DataFrame:
    """Returns the rates and the two-state model, for each year and for the whole window.

    `energised` has the energised hours, with shape (feeder, year).
    """
    years = fleet.window.years
    cell = failures["code"].to_numpy() * len(years) + years.of_day(failures["day"].to_numpy())

    def with_total(by_year: FloatArray) -> FloatArray:
        return np.column_stack([by_year.sum(axis=1), by_year]).ravel()

    def total(weights: pl.Series) -> FloatArray:
        sums = np.bincount(cell, weights.cast(pl.Float64).to_numpy(), len(fleet) * len(years))
        return with_total(sums.reshape(len(fleet), len(years)).astype(float))

    repair = failures["repair_hours"]
    known, unknown = total(repair.is_not_null()), total(repair.is_null())
    observed, in_service = with_total(fleet.observed_hours(years.edges)), with_total(fleet.hours_in(years))
    # A failure on a day that is marked as missing from the log is listed, but does not count in any rate.
    count = total(pl.Series(fleet.is_observed(failures["code"].to_numpy(), failures["day"].to_numpy())))
    in_state = [with_total(history.hours[:, :, state]) for state in range(len(STATES))]
    has_no_ends = (unknown > 0) & (known == 0)
    span = np.where(has_no_ends, np.nan, observed)
    lower, upper = poisson_bounds(count)
    labels = ["all", *years.labels]
    rows = pl.DataFrame(
        {
            "feeder": fleet.feeders["feeder"].gather(np.repeat(np.arange(len(fleet)), len(labels))),
            "period": pl.Series(labels).gather(np.tile(np.arange(len(labels)), len(fleet))),
            "observed_hours": observed,
            "failures": (known + unknown).astype(np.int64),
            "unknown_ends": unknown.astype(np.int64),
            "failures_per_year": count / observed * HOURS_PER_YEAR,
            "failures_per_year_lower": lower / observed * HOURS_PER_YEAR,
            "failures_per_year_upper": upper / observed * HOURS_PER_YEAR,
            "failures_per_energised_year": count / with_total(energised) * HOURS_PER_YEAR,
            "mtbf_hours": observed / count,
            "mttr_hours": total(repair.fill_null(0)) / known,
            "downtime_hours": np.where(has_no_ends, np.nan, in_state[FAILED]),
            "energised_hours": with_total(energised),
            "availability": np.clip(1 - in_state[FAILED] / span, 0, 1),
            "forced_outage_rate": np.clip(in_state[FAILED] / span, 0, 1),
            "supply_availability": np.clip(in_state[UP] / span, 0, 1),
            "has_no_ends": has_no_ends,
            "is_in_service": in_service > 0,
            "has_gap": observed < in_service,
        }
    )
    is_unobserved = pl.col("observed_hours") == 0
    rows = rows.filter(pl.col("is_in_service") | (pl.col("period") == "all")).with_columns(
        status=pl.when(is_unobserved)
        .then(pl.lit(TOO_FEW))
        .when("has_no_ends")
        .then(pl.lit(MISSING_INPUT))
        .otherwise(pl.lit(OK)),
        reason=pl.when(~pl.col("is_in_service"))
        .then(pl.lit("not in service in the window"))
        .when(is_unobserved)
        .then(pl.lit("the log is missing for the whole period"))
        .when("has_no_ends")
        .then(pl.lit("no failure has a known end, so there is no downtime or availability"))
        .when(pl.col("unknown_ends") > 0)
        .then(pl.lit("some ends are unknown, so downtime is a lower bound"))
        .when("has_gap")
        .then(pl.lit("days missing from the log are left out")),
    )
    return finite(rows.drop("has_no_ends", "is_in_service", "has_gap"))
