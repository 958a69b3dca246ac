"""Reads dates and times of day from one or several columns, and converts them to UTC."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime
from zoneinfo import ZoneInfo

import polars as pl

from tasks.read.values.cells import per_distinct, plain, repeated
from tasks.read.values.dates import YEARS, Dated, find_date
from tasks.read.values.time_spellings import EXCEL_1970, as_typed, respelt, with_colons, with_leading_zeros

SECOND = 1_000_000
HOUR = 3600 * SECOND
DAY = 24 * HOUR
UTC_NAMES = ("z", "utc", "gmt")
CLOCK = (
    r"^(?:(?<h>\d{1,2})(?: ?[:.h;] ?(?:(?<m>\d\d)(?: ?[:.m] ?(?:(?<s>\d\d(?:[.,]\d+)?)s?)?)?)?)?"
    r"|(?<h4>\d{1,2})(?<m4>\d\d)|(?<h6>\d\d)(?<m6>\d\d)(?<s6>\d\d))?"
    r" ?(?:hrs?|hours?|horas?|hs|h)?\.?"
    r" ?(?<half>noon|midday|midi|meio-dia|midnight|minuit|meia-noite|[ap]\.*(?: ?m\b\.*)?)?"
    r" ?(?<zone>[a-z]{1,5})? ?(?:(?<sign>[+-])(?<oh>\d{1,2}):?(?<om>\d\d)?)?$"
)
AROUND_CLOCK = r"[()分]|^/|min$|\b(?:uhr|uur|kl|of|г)\b\.?"
# Without its brackets or its "day", +1 is an offset from UTC.
NEXT_DAY = r"\(\+ ?1\)|\+ ?1 ?d(?:ay)?\b|\b(?:next|following) day\b"
# A column of hours may write 8 as 08:00, and leave the minutes to the next column.
ON_THE_HOUR = r"^\D*(?:1899-12-3[01][ T])?(\d{1,2}):00(?::00)?\s*$"
NUMBER = r"^\d+([.,]\d+)?(e[+-]?\d+)?$"

c = pl.col
# Picks the days since 1970 from a date's possible readings.
ChooseDay = Callable[[Dated], int | None]


def seasonal_offsets(timezone: str) -> dict[str, int]:
    """The zone's abbreviations in winter and in summer, with their offsets in seconds."""
    seasons = [datetime(2024, month, 1, tzinfo=ZoneInfo(timezone)) for month in (1, 7)]
    return {
        str(at.tzname()).lower(): int(offset.total_seconds())
        for at in seasons
        if (offset := at.utcoffset()) is not None
    }


def _zone_offsets(timezone: str) -> dict[str, int]:
    """Abbreviations are ambiguous around the world, so only the utility's own are understood."""
    return seasonal_offsets(timezone) | dict.fromkeys(UTC_NAMES, 0)


def _names_for_all_seasons(timezone: str) -> str:
    """A pattern for the zone's names that add nothing to a local time: America/New_York, or ET for EST and EDT."""
    short = {name[0] + "t" for name in seasonal_offsets(timezone) if re.fullmatch("[acemp][sd]t", name)}
    names = [*short, *[timezone.lower()] * ("/" in timezone)]
    return rf" (?:{'|'.join(map(re.escape, names))})$"


def _any_clock(distinct: pl.Series, timezone: str) -> pl.DataFrame:
    """`micros` into the day and `offset` in seconds; `is_bad` where there is text but no time."""
    bare = (
        c("text")
        .str.replace_all(f"{NEXT_DAY}|{AROUND_CLOCK}|{_names_for_all_seasons(timezone)}", "")
        .str.replace("[时時]", ":")
        .str.strip_chars()
    )
    parts = distinct.to_frame().select(text=plain(pl.first()))
    parts = parts.select(text=bare.replace("", None), later=c("text").str.contains(NEXT_DAY) * DAY)
    parts = parts.with_columns(groups=c("text").str.extract_groups(CLOCK)).unnest("groups")
    parts = parts.with_columns(
        *(pl.coalesce(n, f"{n}4", f"{n}6").cast(pl.Int64) for n in "hm"),
        second=pl.coalesce("s", "s6").str.replace(",", ".").cast(pl.Float64).fill_null(0),
        named=c("zone").replace_strict(_zone_offsets(timezone), default=None, return_dtype=pl.Int64),
        stated=(c("sign") + "1").cast(pl.Int64)
        * (c("oh").cast(pl.Int64) * 3600 + c("om").cast(pl.Int64).fill_null(0) * 60),
    )
    is_noon = c("half").is_in(["noon", "midday", "midi", "meio-dia"])
    is_midnight = c("half").is_in(["midnight", "minuit", "meia-noite"])
    hour = (
        pl.when(is_noon | is_midnight)
        .then(pl.when(c("h").is_null() | (c("h") % 12 == 0)).then(12 * is_noon))
        .when(c("half").str.starts_with("p") & (c("h") < 12))
        .then(c("h") + 12)
        .when(c("half").str.starts_with("a") & (c("h") >= 12))
        .then(pl.when(c("h") == 12).then(0))
        .otherwise("h")
    )
    parts = parts.with_columns(seconds=hour * 3600 + c("m").fill_null(0) * 60)
    is_valid = (
        (c("seconds") <= 86_400)
        & (c("m").fill_null(0) < 60)
        & (c("second") < 61)
        & (c("zone").is_null() | c("named").is_not_null())
        & (c("stated").abs() <= 14 * 3600).fill_null(True)
    )
    micros = pl.when(is_valid).then(c("seconds") * SECOND + (c("second") * SECOND).round().cast(pl.Int64))
    return parts.with_columns(micros=micros + c("later")).select(
        "micros",
        offset=pl.coalesce("stated", "named"),
        is_bad=c("text").is_not_null() & c("micros").is_null(),
    )


def _clock(distinct: pl.Series, timezone: str) -> pl.DataFrame:
    """Most clocks are plain HH:MM or HH:MM:SS, of which there are too many to put through the general pattern."""
    text = pl.first()
    hour, minute, second = (text.str.slice(at, 2).cast(pl.Int64, strict=False) for at in (0, 3, 6))
    is_plain = text.str.contains(r"^([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9])?$")
    seconds = hour * 3600 + minute * 60 + second.fill_null(0)
    micros = distinct.to_frame().select(micros=pl.when(is_plain).then(seconds * SECOND)).to_series()
    rest = distinct.set(micros.is_not_null(), None)
    if not rest.str.len_bytes().sum():
        return micros.to_frame().with_columns(offset=pl.lit(None, pl.Int64), is_bad=False)
    others = per_distinct(rest, lambda each: _any_clock(each, timezone))
    return others.with_columns(c("micros").fill_null(micros))


def date_parts(cells: pl.Series) -> pl.DataFrame:
    """Splits each cell into its date and its time of day. Each half has far fewer distinct values to parse."""
    cells = respelt(cells)
    halved = cells.str.splitn(":", 2).struct.unnest()
    halved = halved.select(
        cell=cells,
        before=c("field_0").str.strip_chars_end("0123456789"),
        has_colon=c("field_1").is_not_null(),
    )
    # A long cell that starts with its time has its date at the back.
    is_cut = c("has_colon") & ((c("before") != "") | (c("cell").str.len_bytes() < 15))
    front = halved.with_columns(front=pl.when(is_cut).then("before").otherwise("cell"))
    return front.select("front", back=c("cell").str.strip_prefix(c("front")))


def _serial(text: pl.Expr, is_time_column: bool, shift: int) -> tuple[pl.Expr, pl.Expr]:
    """The days since 1970 that a bare number stands for, and whether they count in UTC."""
    number = pl.when(text.str.contains(NUMBER)).then(
        text.str.replace(",", ".").cast(pl.Float64, strict=False)
    )
    # From 1979 to 2033, in seconds or in a thousandth, millionth or billionth of one.
    is_unix = text.str.contains(r"^(1\d|[3-9])\d{8}(\d{3}){0,3}(\.\d+)?$")
    # .NET writes milliseconds since 1970 in UTC as /Date(1744621200000)/, and may add an offset that changes nothing.
    dotnet = text.str.extract(r"^/date\((\d+)(?:[+-]\d{4})?\)/$").cast(pl.Float64)
    days = (
        pl.when(dotnet.is_not_null())
        .then(dotnet / 86_400_000)
        .when(
            number.is_between(18_264, 80_000, closed="left")
            & (not is_time_column or text.str.contains("[.,]"))
        )
        .then(number + shift - EXCEL_1970)
        .when(is_unix)
        .then(number / pl.lit(1000.0).pow((number.log(1000) - 3).round()) / 86_400)
    )
    return days, is_unix | dotnet.is_not_null()


def _fronts(distinct: pl.Series, choose: ChooseDay, is_time_column: bool, shift: int) -> pl.DataFrame:
    frame = distinct.to_frame("cell").select(
        "cell", text=plain(c("cell")).str.replace(r"^/date\(-.*", "").replace("", None)
    )
    days, is_unix = _serial(c("text"), is_time_column, shift)
    frame = frame.with_columns(serial=days, is_unix=is_unix)
    found = [
        find_date(text) if text else None
        for text in frame.select(pl.when(c("serial").is_null()).then("text")).to_series()
    ]
    frame = frame.with_columns(
        day=pl.Series([dated and choose(dated) for dated in found], dtype=pl.Int64),
        rest=pl.Series([dated and dated.rest for dated in found], dtype=pl.String),
    )
    # A spreadsheet stores a time of day as a fraction of a day. It also stores a typed 8.30 as the number 8.3.
    is_typed = c("cell").str.contains(r"^\p{Co}")
    is_fraction = c("text").str.contains(r"^0[.,](\d|\d{3,})$|e-") | (
        is_typed & c("text").str.starts_with("0")
    )
    fraction = pl.when(is_fraction).then(c("text").str.replace(",", ".").cast(pl.Float64, strict=False))
    frame = frame.with_columns(
        seconds=(pl.coalesce(c("serial") % 1, fraction) * 86_400).round().cast(pl.Int64)
    )
    seconds = c("seconds")
    clock = pl.format(
        "{}:{}:{}",
        *(
            (part).cast(pl.String).str.zfill(2)
            for part in (seconds // 3600, seconds // 60 % 60, seconds % 60)
        ),
    )
    is_whole_day = (c("serial") % 1 == 0) & ~c("is_unix")
    serial_clock = (
        pl.when(is_whole_day)
        .then(pl.lit(""))
        .otherwise(clock + pl.when("is_unix").then(pl.lit("z")).otherwise(pl.lit("")))
    )
    return frame.select(
        day=pl.coalesce("day", c("serial").floor().cast(pl.Int64)),
        rest=pl.coalesce(
            "rest", serial_clock, c("text").str.replace(r"^(\d{1,2}\.\d)$", "${1}0"), pl.lit("")
        ),
        has_bad_date=c("rest").is_not_null() & c("day").is_null(),
    )


def _iso_column(cells: pl.Series) -> pl.DataFrame | None:
    """What databases export, and so what the largest files hold, is read ten times faster directly."""
    first = re.fullmatch(r"\d{4}-\d\d-\d\d([ T])\d\d:\d\d(:\d\d)?", str(cells.first(ignore_nulls=True)))
    if not first:
        return None
    style = f"%Y-%m-%d{first[1]}%H:%M{':%S' if first[2] else ''}"
    moments = cells.str.to_datetime(style, time_unit="us", strict=False, cache=False)
    extremes = moments.min(), moments.max()
    if moments.null_count() > cells.null_count() or any(
        getattr(each, "year", 0) not in YEARS for each in extremes
    ):
        return None
    wall = moments.dt.epoch("us")
    return pl.DataFrame({"micros": wall % DAY, "day": wall // DAY}).with_columns(
        offset=pl.lit(None, pl.Int64), is_bad=False
    )


def _read_column(
    cells: pl.Series, choose: ChooseDay, timezone: str, shift: int, is_time_column: bool
) -> pl.DataFrame:
    if not cells.count():
        unknown = dict.fromkeys(("micros", "day", "offset"), repeated(None, len(cells), pl.Int64))
        return pl.DataFrame({**unknown, "is_bad": repeated(False, len(cells), pl.Boolean)})
    if (plain_iso := _iso_column(cells)) is not None:
        return plain_iso
    parts = date_parts(with_colons(with_leading_zeros(as_typed(cells, shift), is_time_column)))
    if not parts["front"].str.len_bytes().sum():
        clocks = per_distinct(parts["back"], lambda distinct: _clock(distinct, timezone))
        return clocks.with_columns(day=pl.lit(None, pl.Int64))
    fronts = per_distinct(parts["front"], lambda distinct: _fronts(distinct, choose, is_time_column, shift))
    clocks = per_distinct(fronts["rest"] + parts["back"], lambda distinct: _clock(distinct, timezone))
    return clocks.with_columns(day=fronts["day"], is_bad=c("is_bad") | fronts["has_bad_date"])


def _is_whole_numbers(cells: pl.Series, largest: int) -> bool:
    numbers = cells.str.strip_chars().cast(pl.Int64, strict=False)
    return (numbers <= largest).sum() > (cells.str.strip_chars().str.len_bytes() > 0).sum() / 2


def date_and_time(columns: Sequence[pl.Series]) -> tuple[pl.Series, pl.Series | None]:
    """Joins three date columns, and columns of hours, minutes and seconds, into at most two."""

    def joined(parts: Sequence[pl.Series], separator: str) -> pl.Series:
        cells = [pl.lit(part.str.strip_chars()) for part in parts]
        padded = [pl.when(cell != "").then(cell.str.zfill(2)) for cell in cells]
        return pl.select(pl.concat_str(padded, separator=separator, ignore_nulls=True)).to_series()

    dates = 3 if len(columns) >= 3 and _is_whole_numbers(columns[0], 2262) else 1
    times = columns[dates:]
    if len(times) > 1:
        if _is_whole_numbers(times[1], 59) and times[0].str.contains(f"{ON_THE_HOUR}|^[^:]*$").all():
            times = [times[0].str.replace(ON_THE_HOUR, "$1"), *times[1:]]
        # A blank hour becomes "?", so that the minutes are not read as the hour.
        clock = joined([times[0].fill_null("?"), *times[1:]], ":").str.replace(r"(?i):([ap]\.?m\.?)$", " $1")
        times = [clock.replace("0?", None)]
    return joined(columns[:3], "-") if dates == 3 else columns[0], times[0] if times else None


def read_timestamps(
    columns: Sequence[pl.Series], choose: ChooseDay, timezone: str, shift: int = 0
) -> pl.DataFrame:
    """`day` since 1970, `micros` into it, `offset`, `is_bad`, and `lacks_time` where a time column is blank.

    `shift` is the days that a spreadsheet's serial numbers count from after the usual day zero.
    """
    dates, times = date_and_time(columns)
    first = _read_column(dates, choose, timezone, shift, is_time_column=False)
    if times is None:
        return first.with_columns(lacks_time=False)
    second = _read_column(times, choose, timezone, shift, is_time_column=True).select(
        pl.all().name.suffix("_2")
    )
    micros = pl.coalesce(
        "micros_2", pl.when(c("day_2").is_not_null()).then(0), pl.when(c("micros") > 0).then("micros")
    )
    return first.hstack(second).select(
        # A time column may carry a dummy date, such as Excel's day zero.
        day=pl.coalesce("day", pl.when(c("day_2") > 0).then("day_2")),
        micros=micros,
        offset=pl.coalesce("offset_2", "offset"),
        is_bad=c("is_bad") | c("is_bad_2"),
        lacks_time=micros.is_null(),
    )
