"""An outage's start, end and duration, from whichever of them the log gives."""

import polars as pl

from schemas.errors import Undecided
from tasks.read.values.conventions import Conventions
from tasks.read.values.local_time import instants
from tasks.read.values.timestamps import DAY, SECOND

MINUTE = 60 * SECOND
DURATION_SCALES = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0, "days": 1440.0, "h.mm": 60.0}
# Systems write 1900 or 9999 for "not yet"; nothing real lasts this long.
LONGEST = 50 * 365 * DAY
# An undated end this little before its start is more likely a slip than an outage of nearly 24 hours.
LONGEST_SLIP = 10 * MINUTE
# An end this near an anniversary of its start has the wrong year. Of outages that do last years, only 1% end so near.
YEAR, NEAR_ANNIVERSARY = round(365.25 * DAY), 2 * DAY
# It is no chance if most outages with no end, on so many days, are said to last until one instant.
MOST, FEWEST_OPEN_DAYS = 0.8, 3
# So many different negative durations are no stand-in, such as -999.
FEWEST_OVERNIGHT = 3
# Hours that are rounded to a tenth are out by this much.
SAME_INSTANT = 3 * MINUTE

c = pl.col


def _is_bare_date(micros: str) -> pl.Expr:
    """Databases write a column of dates with 00:00."""
    return c(micros).is_null() | (c(micros).max() == 0)


def wall_clocks(
    start: pl.DataFrame, end: pl.DataFrame, shares_date: bool, clock_hours: int = 24
) -> pl.DataFrame:
    """Local times in microseconds. An end with no date of its own falls on the start's day, or the next."""
    both = start.hstack(end.select(pl.all().name.prefix("end_")))
    is_undated = c("end_day").is_null() | shares_date
    # Beside its own date, "next day" is not one more.
    end_micros = c("end_micros") - DAY * (~is_undated & (c("end_micros") > DAY))
    end_wall = pl.coalesce("end_day", "day") * DAY + end_micros.fill_null(0)
    has_end = ~c("end_is_bad") & ~c("end_lacks_time") & pl.coalesce("end_day", "end_micros").is_not_null()
    walls = both.select(
        "offset",
        "end_is_bad",
        end_offset=pl.coalesce("end_offset", pl.when(is_undated).then("offset")),
        wall=pl.when(~c("is_bad") & ~c("lacks_time")).then(c("day") * DAY + c("micros").fill_null(0)),
        end_wall=pl.when(has_end).then(end_wall),
        is_undated=is_undated,
        may_roll=is_undated | ((c("end_micros") == 0) & (c("end_day") == c("day"))).fill_null(False),
        is_date_only=c("end_micros").is_null(),
        lacks_clock=_is_bare_date("micros") & ~_is_bare_date("end_micros"),
        is_partial=c("end_lacks_time") & c("end_day").is_not_null() & (not shares_date),
    )
    is_early = c("end_wall") < c("wall")
    rolled = c("end_wall") + DAY * (c("may_roll") & is_early).cast(pl.Int64)
    if clock_hours == 12:
        is_other_half = is_early & (c("wall") - c("end_wall") < DAY // 2) & ~c("is_date_only")
        rolled = pl.when(is_other_half).then(c("end_wall") + DAY // 2).otherwise(rolled)
    # A bare date on the day of the start says nothing about the duration.
    early_by = c("wall") - c("end_wall")
    is_useless = c("is_date_only") & early_by.is_between(0, DAY, closed="left")
    is_useless |= (early_by.abs() > LONGEST) | (c("may_roll") & early_by.is_between(1, LONGEST_SLIP))
    past_first = NEAR_ANNIVERSARY - early_by - YEAR
    is_useless |= ~c("is_date_only") & (past_first >= 0) & (past_first % YEAR <= 2 * NEAR_ANNIVERSARY)
    return walls.with_columns(
        end_wall=pl.when(~is_useless).then(rolled),
        end_is_bad=c("end_is_bad") | c("is_partial") | is_useless.fill_null(False),
    )


def duration_scale(
    bare: pl.Series, walls: pl.DataFrame, conventions: Conventions, label: str, is_mapped: bool
) -> float:
    """Minutes per unit of a duration whose heading names none: whichever unit agrees with the times."""
    spans = ((walls["end_wall"] - walls["wall"]) / MINUTE).set(walls["lacks_clock"], None)
    ratio = (spans / bare).filter((spans > 0) & (bare > 0)).median()
    for unit, scale in DURATION_SCALES.items():
        if conventions.duration_scale is None and isinstance(ratio, float) and 0.7 < ratio / scale < 1.4:
            conventions.duration_scale = scale
            conventions.context.note(f"{label} read in {unit}, which agrees with the times")
    is_needed = ((bare > 0) & spans.is_null() & walls["wall"].is_not_null()).any()
    if conventions.duration_scale is None and is_needed and not is_mapped:
        raise Undecided(
            f"cannot tell the unit of {label}", "duration_unit", ("minutes", "hours"), conventions.source
        )
    return conventions.duration_scale or 1.0


def is_false_duration(walls: pl.DataFrame, stated_minutes: pl.Series) -> pl.Series:
    """Beside a blank end, a formula counts to midnight, or to the time of the export."""
    is_open = c("end_wall").is_null() & c("end_wall").is_not_null().any() & (c("stated") != 0)
    end = pl.when(is_open).then(c("wall") + c("stated") * MINUTE)
    to_midnight = ((end + SAME_INSTANT) % DAY <= 2 * SAME_INSTANT) & (c("wall") % DAY > 0)
    is_suspect = (to_midnight | ((end - end.median()).abs() <= SAME_INSTANT)).fill_null(False)
    # One switching can end many outages, but not those of many days.
    days = (c("wall") // DAY).filter(is_suspect).n_unique()
    is_formula = (days >= FEWEST_OPEN_DAYS) & (is_suspect.sum() >= MOST * end.count())
    return walls.with_columns(stated=stated_minutes).select(is_suspect & is_formula).to_series()


def with_overnight_durations(walls: pl.DataFrame, stated_minutes: pl.Series) -> pl.Series:
    """One time of day less another is a day too short if the outage passes midnight. Then no other passes it."""
    end_of_day = c("wall") % DAY + c("stated") * MINUTE
    is_overnight = (c("stated") * MINUTE < -DAY / 2) & (end_of_day >= -SAME_INSTANT)
    is_formula = (c("stated").filter(is_overnight).n_unique() >= FEWEST_OVERNIGHT) & ~(
        end_of_day > DAY + SAME_INSTANT
    ).any()
    mended = pl.when(is_overnight & is_formula).then(c("stated") + DAY / MINUTE).otherwise("stated")
    return walls.with_columns(stated=stated_minutes).select(mended).to_series()


def _start_counted_back() -> pl.Expr:
    """A start that is only a date began the stated duration before its end, if that falls on its day."""
    into_day = ((c("end_wall") - c("stated") - c("wall")) / MINUTE).round().cast(pl.Int64) * MINUTE
    into_day = pl.when("is_undated").then(into_day % DAY).otherwise(into_day)
    fits = c("lacks_clock") & into_day.is_between(0, DAY, "left")
    return c("wall") + pl.when(fits).then(into_day).otherwise(0)


def outage_times(
    walls: pl.DataFrame, stated_minutes: pl.Series, tolerance_minutes: float, timezone: str
) -> pl.DataFrame:
    """The times win over a stated duration, which only settles what they leave open."""
    stated = pl.when(c("stated").abs() * MINUTE <= LONGEST).then(
        (c("stated") * MINUTE).round().cast(pl.Int64)
    )
    tolerance = tolerance_minutes * MINUTE
    # An end can be whole days later than it looks, if it has no date or one that puts it before the start.
    may_be_later = c("is_undated") | (c("end_wall") < c("wall"))
    missed_days = (
        ((c("stated") - (c("end_wall") - c("wall"))) / DAY).round().cast(pl.Int64).clip(lower_bound=0)
    )
    fits = (c("end_wall") + missed_days * DAY - c("wall") - c("stated")).abs() <= 60 * MINUTE + tolerance
    walls = walls.with_columns(stated=stated_minutes).with_columns(stated=stated)
    if walls["lacks_clock"].any():
        walls = walls.with_columns(wall=_start_counted_back())
    is_half_day_slip = c("is_undated") & (
        (c("end_wall") - DAY // 2 - c("wall") - c("stated")).abs() <= tolerance
    )
    shift = pl.when(is_half_day_slip & (c("stated") > tolerance)).then(-DAY // 2)
    end_wall = walls.select(
        c("end_wall") + shift.when(may_be_later & fits).then(missed_days * DAY).otherwise(0)
    )
    readings = (
        *instants(walls["wall"], walls["offset"], timezone),
        *instants(end_wall.to_series(), walls["end_offset"], timezone),
    )
    times = walls.select("stated", **dict(zip(("start", "late_start", "end", "late_end"), readings))).lazy()

    def agrees(start: str, end: str) -> pl.Expr:
        return ((c(end) - c(start) - c("stated")).abs() <= tolerance).fill_null(False)

    # In the hour that the clocks repeat, the first passing is meant unless the duration or the order says not.
    start = pl.when(
        ~agrees("start", "end") & ~agrees("start", "late_end") & agrees("late_start", "late_end")
    ).then("late_start")
    times = times.with_columns(start=start.otherwise("start"))
    is_late = ~agrees("start", "end") & (agrees("start", "late_end") | (c("end") < c("start")))
    times = times.with_columns(end=pl.when(is_late).then("late_end").otherwise("end"))
    end = pl.coalesce("end", c("start") + c("stated"))
    return times.select(
        started_at=c("start").cast(pl.Datetime("us", "UTC")),
        restored_at=end.cast(pl.Datetime("us", "UTC")),
        duration_minutes=pl.when(end >= c("start")).then((end - c("start")) / MINUTE),
        disagrees=c("end").is_not_null() & c("stated").is_not_null() & ~agrees("start", "end"),
    ).collect()


def counted_back(times: pl.DataFrame) -> pl.DataFrame:
    """For a log whose only time is the end, which has been read as the start."""
    length = pl.when(c("restored_at") >= c("started_at")).then(c("restored_at") - c("started_at"))
    return times.with_columns((c(name) - length).fill_null(c(name)) for name in ("started_at", "restored_at"))
