"""The hours that each feeder lost on each day. Unlike the indices, this splits an outage at midnight."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from feederlife.core.groups import BoolArray, FloatArray, IntArray
from feederlife.core.window import HOUR, MINUTE
from feederlife.log.energised import WHOLE, WHOLE_FEEDER, Changes, sort_key
from feederlife.log.outage_log import CLASSES, OutageLog

c = pl.col


@dataclass(frozen=True, eq=False)
class HoursLost:
    """The hours lost, in arrays of shape (feeder, day).

    `by_class` has shape (class, feeder, day) in the order of CLASSES, and counts only the time for which the whole
    feeder was off.
    """

    by_class: FloatArray
    # The hours lost by the average customer. NaN where an outage's size or end is unknown.
    weighted: FloatArray
    has_unknown_end: BoolArray
    has_open_outage: BoolArray


def _marked_days(rows: pl.DataFrame, codes: IntArray, days: IntArray) -> BoolArray:
    """Marks the days from each row's `day` to its `last_day`, in an array of shape (feeder, day)."""
    spans = rows.filter(c("last_day") >= days[0], c("day") <= days[-1])
    changes, feeder = (
        np.zeros((len(codes), len(days) + 1), dtype=np.int32),
        np.searchsorted(codes, spans["code"]),
    )
    for edge, change in ((spans["day"], 1), (spans["last_day"] + 1, -1)):
        np.add.at(changes, (feeder, np.clip(edge.to_numpy() - days[0], 0, len(days))), change)
    return changes.cumsum(axis=1)[:, :-1] > 0


def _endless(rows: pl.DataFrame, midnights: IntArray) -> pl.DataFrame:
    """Finds the outages of a whole feeder whose end is unknown, and the days that this makes unknown.

    Those days run from `day` to `last_day`. An outage with no estimated end may have lasted until its feeder's next
    outage. An estimated end is trusted, unless the feeder has no later outage in the log. An open outage is known up to
    its end so far, but not after that.
    """
    is_last = c("start") == c("start").max().over("code")
    unended = c("end").is_null() | c("is_open") | (c("is_end_estimated") & is_last)
    endless = rows.filter(unended).filter(c("share").sum().over("code", "start") >= WHOLE_FEEDER)
    code, start, day = (np.append(rows[name].to_numpy(), -1) for name in ("code", "start", "day"))
    following = np.searchsorted(
        sort_key(code, start)[:-1], sort_key(*endless.select("code", "start").to_numpy().T), "right"
    )
    is_followed = (code[following] == endless["code"].to_numpy()) & ~endless["is_open"].to_numpy()
    known_to = endless["known_end"].fill_null(endless["start"]).to_numpy()
    return endless.with_columns(
        day=np.searchsorted(midnights, known_to, "right") - 1,
        last_day=np.where(is_followed, day[following], len(midnights) - 2),
    ).filter(c("day") <= c("last_day"))


def _after(minutes: str) -> pl.Expr:
    return c("start") + (c(minutes) * MINUTE).round().cast(pl.Int64)


def with_estimates(log: OutageLog) -> OutageLog:
    """The log with its estimated ends, and the estimated counts of its faults and planned work.

    An open outage ends where the data do. `known_end` is the last moment at which an outage is known to have been on.
    """
    is_sized = c("is_count_estimated") & (
        c("tier").is_in([CLASSES.index("forced"), CLASSES.index("planned")])
    )
    is_end_estimated = c("end").is_null() & c("minutes").is_not_null() & ~c("is_open")
    rows = log.rows.with_columns(
        end=c("end").fill_null(_after("minutes")),
        known_end=c("end").fill_null(_after("open_minutes")),
        customers_interrupted=pl.when(is_sized).then("customers").otherwise("customers_interrupted"),
        is_end_estimated=is_end_estimated,
        is_size_estimated=is_sized,
        is_estimated=is_sized | is_end_estimated,
    )
    return OutageLog(log.fleet, rows)


def as_known(log: OutageLog, shares: pl.Series) -> tuple[OutageLog, pl.Series]:
    """Returns the log and its `shares` with only what is certain, for a log that `with_estimates` made.

    Each outage ends when it was last known to be going on. `shares` is the part of its feeder that each outage cut off,
    and becomes zero where the number of customers was estimated.
    """
    rows = log.rows.with_columns(end=c("known_end").fill_null(c("start")))
    return OutageLog(log.fleet, rows), shares.set(rows["is_size_estimated"], 0)


def hours_lost(log: OutageLog, shares: pl.Series, codes: IntArray, days: IntArray) -> HoursLost:
    """Calculates the hours lost by the feeders `codes`, which ascend, on the consecutive `days`.

    `shares` is the result of `share_of_feeder`.
    """
    midnights = log.window.midnights[days[0] : days[-1] + 2]
    rows = log.rows.select(
        "code", "tier", "start", "end", "day", "known_end", "is_open", "is_end_estimated", share=shares
    )
    rows = rows.filter(c("code").is_in(codes))
    ended = rows.filter(c("end") > midnights[0], c("share") > 0)
    # Add an empty outage at the start, so that every midnight has a change before it.
    first = pl.DataFrame({"code": 0, "tier": 0, "start": 0, "end": 0, "share": 0.0})
    ended = pl.concat([first, ended.select(first.columns)], how="vertical_relaxed")
    changes = Changes.of(ended, midnights[-1])
    latest = (
        np.searchsorted(sort_key(changes.code, changes.instant), sort_key(codes[:, None], midnights), "left")
        - 1
    )
    latest, lengths = np.maximum(latest, 0), np.diff(changes.instant)
    since = midnights - changes.instant[latest]

    def daily(off: np.ndarray) -> FloatArray:
        """Returns the hours lost, with shape (feeder, day), by integrating `off` over each day.

        `off` says how much of the feeder is off from each start or end of an outage until the next. Times are integers,
        which keeps the sums exact.
        """
        until = np.append(0, np.cumsum(off[:-1] * lengths))[latest] + off[latest] * since
        return np.diff(until, axis=1) / HOUR

    tier = ended["tier"].to_numpy()[changes.row]
    nested = [
        daily(np.cumsum(changes.share * (tier <= last)) >= WHOLE_FEEDER * WHOLE)
        for last in range(len(CLASSES))
    ]
    weighted = daily(np.minimum(np.cumsum(changes.share), WHOLE) / WHOLE)
    unsized = rows.filter(c("end").is_null() | c("share").is_null()).with_columns(last_day="day")
    weighted[_marked_days(unsized, codes, days)] = np.nan
    still_out = rows.filter("is_open").with_columns(last_day=days[-1])
    endless = _endless(rows, log.window.midnights)
    marked = (_marked_days(each, codes, days) for each in (endless, still_out))
    return HoursLost(np.diff(nested, axis=0, prepend=0), weighted, *marked)
