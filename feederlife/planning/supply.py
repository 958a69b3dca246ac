"""Compares each feeder's daily and monthly hours of supply with the hours that were promised."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import polars as pl

from feederlife.core.groups import BoolArray, FloatArray, IntArray
from feederlife.core.results import finite, quiet
from feederlife.core.window import HOUR
from feederlife.log.counts import WEEK
from feederlife.log.outage_log import CLASSES, Fleet, day_number
from feederlife.planning.hours_lost import HoursLost

# Hours are rounded to this many decimals, so that exactly 20 is never just under 20.
DECIMALS = 9
WHY_UNKNOWN = (
    None,
    "the day is not over",
    "the day is after the last row of a source",
    "the day is missing from the log",
    "an outage of the whole feeder has no end",
)
ACTIONS = (None, "explanation", "downgrade")
ESTIMATED = "some lost hours are estimated, and estimates never trigger a penalty"
STILL_OUT = "an outage is still going on, so these are the hours so far"
UNSIZED = (
    "an outage of a transformer or a fuse has no customer count, so the feeder is assumed to have stayed on. "
    "If that outage cut off the whole feeder, give its count in a correction"
)
NEVER_LOGGED = "the log never names this feeder: check its spelling"

c = pl.col


@dataclass(frozen=True)
class SupplyRules:
    bands: Mapping[str, float]
    alert_on: str
    alert_after_days: int
    strict_bands: Sequence[str]
    explain_after_days: int
    downgrade_after_days: int
    far_short_hours: float
    month_cutoff_day: int


def promises(fleet: Fleet, register: pl.DataFrame, bands: Mapping[str, float]) -> pl.DataFrame:
    """Each feeder's promises, as the columns `code`, `first_day`, `service_band` and `committed_hours`.

    The rows are sorted by feeder and day. A promise applies until the same feeder's next one.
    """
    band, names = c("service_band").str.to_lowercase(), {name.lower(): name for name in bands}
    return (
        register.filter(c("service_band").is_not_null() | c("committed_hours").is_not_null())
        .join(fleet.numbered, on="feeder")
        .sort("code", "valid_from", nulls_last=False)
        .with_columns(
            service_band=band.replace_strict(names, default=c("service_band"), return_dtype=pl.String)
        )
        .select(
            "code",
            day_number("valid_from", fleet.window).fill_null(0).clip(0, fleet.window.days).alias("first_day"),
            c("service_band").forward_fill().over("code"),
            c("committed_hours").fill_null(
                c("service_band").replace_strict(bands, default=None, return_dtype=pl.Float64)
            ),
        )
    )


def _runs(is_short: BoolArray, restarts: BoolArray | bool = False) -> IntArray:
    """The number of consecutive short days up to each day, along each row.

    The count restarts where `restarts` is true.
    """
    day = np.arange(is_short.shape[1])
    return day - np.maximum.accumulate(np.where(is_short, np.where(restarts, day - 1, -1), day), axis=1)


@dataclass(frozen=True, eq=False)
class Supply:
    """The hours of supply of the feeders in `codes`, on the last `days` of the window.

    Its arrays have the shape (feeder, day). `fleet.feeders` must also have three columns: `log_rows`; `logged_to`, the
    last day that the feeder's log reaches; and `exported_on`, the day on which that log was last saved.
    """

    fleet: Fleet
    codes: IntArray
    days: IntArray
    lost: HoursLost
    # The hours lost, without estimated end times and customer counts. Only these hours can trigger a penalty.
    certainly_lost: HoursLost
    # The hours lost if every transformer or fuse outage that has no customer count cut off its whole feeder.
    possibly_lost: HoursLost
    promises: pl.DataFrame
    rules: SupplyRules
    today: date

    @cached_property
    def _dates(self) -> pl.Series:
        return pl.date_range(self.fleet.window.day(self.days[0]), self.fleet.window.as_of, eager=True)

    @cached_property
    def _promise(self) -> IntArray:
        """The row of `promises` that applies to each feeder on each day."""
        stride = self.fleet.window.days + 1
        starts = (self.promises["code"] * stride + self.promises["first_day"]).to_numpy()
        return np.searchsorted(starts, self.codes[:, None] * stride + self.days, side="right") - 1

    @cached_property
    def _committed(self) -> FloatArray:
        """The hours promised to each feeder on each day.

        NaN if there is no promise, or the feeder is out of service.
        """
        code, fleet = self.codes[:, None], self.fleet
        holds = (self._promise >= 0) & (self.promises["code"].to_numpy()[self._promise] == code)
        holds &= (self.days >= fleet.first_days[code]) & (self.days < fleet.stop_days[code])
        return np.where(holds, self.promises["committed_hours"].to_numpy()[self._promise], np.nan)

    @cached_property
    def _why_unknown(self) -> IntArray:
        """Why each day's supply is unknown, as an index into WHY_UNKNOWN. It is 0 if the supply is known."""
        fleet, code = self.fleet, self.codes[:, None]
        logged_to, exported_on = (
            fleet.feeders.select(day_number(name, fleet.window).fill_null(-1)).to_series().to_numpy()[code]
            for name in ("logged_to", "exported_on")
        )
        conditions = np.broadcast_arrays(
            (self._dates >= self.today).to_numpy() | ((self.days == exported_on) & (self.days == logged_to)),
            self.days > logged_to,
            ~fleet.is_observed(code, self.days),
            self.lost.has_unknown_end,
        )
        return np.select(conditions, list(np.arange(1, len(WHY_UNKNOWN), dtype=np.int8)))

    def _supplied(self, lost: FloatArray) -> FloatArray:
        lengths = np.diff(self.fleet.window.midnights)[self.days] / HOUR
        is_known = (self._why_unknown == 0) & ~np.isnan(self._committed)
        return np.where(is_known, np.maximum(lengths - lost, 0).round(DECIMALS), np.nan)

    @cached_property
    def _hours(self) -> FloatArray:
        return self._supplied(self.lost.by_class.sum(axis=0))

    @cached_property
    def _most_hours(self) -> FloatArray:
        return self._supplied(self.certainly_lost.by_class.sum(axis=0))

    @cached_property
    def _least_hours(self) -> FloatArray:
        """The lower bound on the hours supplied.

        A day that an outage with no end time may cover counts as wholly lost.
        """
        lost = self.possibly_lost
        return self._supplied(np.where(lost.has_unknown_end, np.inf, lost.by_class.sum(axis=0)))

    @cached_property
    def _due(self) -> IntArray:
        """The action due on each day, as an index into ACTIONS. Only days that were certainly short count."""
        run, rules = _runs(self._most_hours < self._committed), self.rules
        is_strict = self.promises["service_band"].is_in(list(rules.strict_bands)).fill_null(False).to_numpy()
        return is_strict[self._promise] * np.select(
            [run == rules.downgrade_after_days, run == rules.explain_after_days], [2, 1]
        )

    def _rows(self, day: IntArray, is_wanted: BoolArray, **figures: np.ndarray) -> pl.DataFrame:
        """Turns arrays of `figures` into rows, each with its feeder, its date and the hours promised on that date.

        `is_wanted` selects the entries. It and the figures have a row for each feeder, and a column for each of `day`.
        """
        feeder, place = np.nonzero(is_wanted)
        promised = self.promises.select("service_band", "committed_hours")[self._promise[feeder, day[place]]]
        rows = self.fleet.feeders.select("feeder", "log_rows")[self.codes[feeder]].hstack(promised)
        rows = rows.with_columns(
            day=self._dates.gather(day[place]), **{name: each[is_wanted] for name, each in figures.items()}
        )
        return finite(
            rows.with_columns(reason=pl.when(c("log_rows") == 0).then(pl.lit(NEVER_LOGGED))).drop("log_rows")
        )

    @quiet
    def daily(self, kept_days: int) -> pl.DataFrame:
        hours, rules = self._hours, self.rules
        runs = _runs(hours < self._committed)
        before_run = np.take_along_axis(
            self._why_unknown, np.maximum(np.arange(len(self.days)) - runs, 0), axis=1
        )
        kept = np.arange(len(self.days))[-kept_days:]
        padded = np.pad(hours, ((0, 0), (WEEK - 1, 0)), constant_values=np.nan)
        rows = self._rows(
            kept,
            ~np.isnan(self._committed[:, kept]),
            hours_supplied=hours[:, kept],
            customer_weighted_hours=self._supplied(self.lost.weighted)[:, kept],
            **{f"{name}_hours": lost[:, kept] for name, lost in zip(CLASSES, self.lost.by_class)},
            short_days_running=runs[:, kept],
            due=self._due[:, kept],
            may_be_less=(self._least_hours < hours)[:, kept],
            is_still_out=self.lost.has_open_outage[:, kept],
            estimated_hours=(self._most_hours - hours).round(DECIMALS)[:, kept],
            is_run_lower_bound=((runs > 0) & (before_run > 0))[:, kept],
            mean_7_days=np.mean([padded[:, kept + back] for back in range(WEEK)], axis=0).round(DECIMALS),
            why_unknown=self._why_unknown[:, kept],
        )
        run, is_week_short = c("short_days_running"), c("mean_7_days") < c("committed_hours")
        return rows.with_columns(
            pl.when(c("why_unknown") == 0).then(
                c("short_days_running", "is_run_lower_bound", *(f"{name}_hours" for name in CLASSES))
            ),
            is_short=c("hours_supplied") < c("committed_hours"),
            is_week_short=is_week_short,
            is_alert=(is_week_short if rules.alert_on == "week" else run >= rules.alert_after_days).fill_null(
                False
            ),
            action_due=pl.Series(ACTIONS).gather(rows["due"]),
            reason=pl.coalesce(
                pl.Series(WHY_UNKNOWN).gather(rows["why_unknown"]),
                "reason",
                pl.when("may_be_less").then(pl.lit(UNSIZED)),
                pl.when("is_still_out").then(pl.lit(STILL_OUT)),
                pl.when(c("estimated_hours") > 0).then(pl.lit(ESTIMATED)),
            ),
        ).drop("why_unknown", "may_be_less", "due", "is_still_out")

    @quiet
    def monthly(self, first_month: date) -> pl.DataFrame:
        day_of_month, rules = self._dates.dt.day().to_numpy(), self.rules
        opens = (day_of_month == 1) | (self.days == self.days[0])
        firsts = np.flatnonzero(opens)
        counts = (day_of_month <= rules.month_cutoff_day) & ~np.isnan(self._committed)
        is_known = counts & (self._why_unknown == 0)
        is_short = is_known & (self._hours < self._committed)

        def total(values: np.ndarray, where: BoolArray) -> FloatArray:
            return np.add.reduceat(np.where(where, values, 0.0), firsts, axis=1)

        weighted, one = self._supplied(self.lost.weighted), np.ones(1)
        is_weighed = is_known & ~np.isnan(weighted)
        days, lost = total(one, is_known), [total(each, is_short) for each in self.lost.by_class]
        # The action and its day are encoded in one number, whose maximum is the first day of the most serious action.
        gravest = np.maximum.reduceat(self._due * 32 + (self._due > 0) * (32 - day_of_month), firsts, axis=1)
        rows = self._rows(
            np.append(firsts[1:], len(self.days)) - 1,
            np.logical_or.reduceat(counts, firsts, axis=1),
            days=days,
            due=gravest // 32,
            due_day=32 - gravest % 32,
            is_still_out=np.logical_or.reduceat(self.lost.has_open_outage, firsts, axis=1),
            # Today's supply is still to come, and so is not unknown.
            unknown_days=total(one, counts & (self._why_unknown > 1)),
            is_running=np.logical_or.reduceat(counts & (self._why_unknown == 1), firsts, axis=1),
            mean_hours=(total(self._hours, is_known) / days).round(DECIMALS),
            most_hours=(total(self._most_hours, is_known) / days).round(DECIMALS),
            least_hours=(total(self._least_hours, is_known) / days).round(DECIMALS),
            mean_promise=(total(self._committed, counts) / total(one, counts)).round(DECIMALS),
            customer_weighted_hours=total(weighted, is_weighed) / total(one, is_weighed),
            short_days=total(one, is_short),
            longest_short_run=np.maximum.reduceat(_runs(is_short, opens), firsts, axis=1),
            **{f"{name}_share": each / sum(lost) for name, each in zip(CLASSES, lost)},
        )
        return _judged_months(rows.filter(c("day") >= first_month), rules)


def _judged_months(rows: pl.DataFrame, rules: SupplyRules) -> pl.DataFrame:
    """Adds each month's verdict, the band delivered and the hours still needed.

    `day` is the month's last day in the window. A promise that changed during the month is averaged.
    """
    last = c("day").dt.month_end().dt.day().clip(upper_bound=rules.month_cutoff_day).cast(pl.Int64)
    left = (last - c("day").dt.day() + c("is_running")).clip(lower_bound=0)
    so_far = c("days") + c("unknown_days")

    def verdict(known_hours: str, unknown_hours: float) -> pl.Expr:
        supplied = c("days") * c(known_hours)
        short = (c("mean_promise") - (supplied + unknown_hours * c("unknown_days")) / so_far).round(
            DECIMALS - 2
        )
        far = rules.far_short_hours
        return (
            pl.when(short <= 0)
            .then(pl.lit("met"))
            .when(short <= far)
            .then(pl.lit("short"))
            .when(short > far)
            .then(pl.lit("far_short"))
        )

    reached = (
        pl.when(c("mean_hours") >= hours).then(pl.lit(band))
        for band, hours in [*sorted(rules.bands.items(), key=lambda each: -each[1]), ("none", 0)]
    )
    # Unknown days are taken to have been like the known ones.
    needed = (c("mean_promise") * (so_far + left) - c("mean_hours") * so_far) / left
    return rows.with_columns(
        pl.when(c("days") > 0).then(c("short_days", "longest_short_run")),
        month=c("day").dt.month_start(),
        committed_hours="mean_promise",
        days_left=left,
        band_delivered=pl.coalesce(reached),
        verdict=pl.when(verdict("least_hours", 0) == verdict("most_hours", 24)).then(
            verdict("mean_hours", 0)
        ),
        action_due=pl.Series(ACTIONS).gather(rows["due"]),
        action_due_on=pl.when(c("due") > 0).then(
            c("day").dt.month_start() + pl.duration(days=c("due_day") - 1)
        ),
        hours_needed=pl.when(left > 0).then(needed.clip(lower_bound=0)),
        reason=pl.when(c("unknown_days") > 0)
        .then(pl.lit("some days are unknown, and are left out"))
        .when(c("least_hours") < c("mean_hours"))
        .then(pl.lit(UNSIZED))
        .when("is_still_out")
        .then(pl.lit(STILL_OUT))
        .when(c("most_hours") > c("mean_hours"))
        .then(pl.lit(ESTIMATED))
        .otherwise("reason"),
    ).drop("day", "least_hours", "most_hours", "mean_promise", "is_running", "due", "due_day", "is_still_out")
