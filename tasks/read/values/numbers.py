"""Numbers and durations as people write them, with their units."""

import polars as pl

from schemas.units import UNITS
from tasks.read.formats.sheets import TYPED
from tasks.read.values.cells import DAY_ZERO, per_distinct, plain

# "1,234" is a thousand and more in English, and one and a bit in Portuguese.
AMBIGUOUS = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"
ABOUT = r"(?:approx(?:imately)?|aprox|about|around|ca|environ)\.? ?|[~≈約约]"
BY_MARK = {
    mark: rf"^[+-]?(\d+|\d{{1,3}}(?:[{group}]\d{{2,3}})*[{group}]\d{{3}})?([{mark}]\d*)?(e[+-]?\d+)?$"
    for mark, group in (".,", ",.")
}
SPANS = (
    r"^p?(?:(?<days>\d+) ?(?:d|days?|dias?|jours?),? ?)?t?"
    r"(?:(?<h>\d+):(?<m>[0-5]?\d)(?::(?<s>[0-5]?\d(?:\.\d+)?))? ?(?:hrs?|h)?"
    r"|(?:(?<h2>\d+) ?(?:h|hrs?|hours?|horas?|heures?)[,.]? ?(?:and )?)?"
    r"(?:(?<m2>\d+) ?(?:m|'|mins?|minutes?|minutos?)?[,.]? ?)?"
    r"(?:(?<s2>\d+(?:\.\d+)?) ?(?:s|secs?|seconds?))?)$"
)
# Other spellings of a span, as patterns and what replaces them.
SPAN_REWRITES = {
    # .NET writes a day and two hours as 1.02:00:00, and Oracle as +01 02:00:00.
    r"^\+?(\d+)[. ](\d\d:\d\d:)": "${1}d $2",
    # A spreadsheet's span, exported as a time on its day zero.
    rf"^(?:{DAY_ZERO})[ t](.*?)z?$": "$1",
    r"^(\d+):(\d\d?:\d\d:\d\d)$": "${1}d $2",
    # PostgreSQL's drivers write out every unit.
    r"^0 years 0 mons |\(s\)": "",
    r"([a-z]) ?: ?": "$1 ",
}

c = pl.col


def _pieces(distinct: pl.Series) -> pl.DataFrame:
    """Each cell's `digits` and `unit`, and which decimal marks it could be written with."""
    parts = c("text").str.extract_groups(
        rf"^(?:{ABOUT})?[$€£₦]? ?(?<digits>[+-]?[\d.,][\d.,' ’]*?(?:e[+-]?\d+)?) ?(?<unit>[a-z%/]+|[軒戸户])?\.?$"
    )
    return (
        distinct.to_frame("cell")
        .select(text=plain(c("cell")), is_typed=c("cell").str.starts_with(TYPED))
        .with_columns(parts=parts)
        .unnest("parts")
        .with_columns(c("digits").str.replace_all(r"[' ’](\d{3})", "$1"))
        .with_columns(
            is_ambiguous=c("digits").str.contains(AMBIGUOUS) & ~c("is_typed"),
            **{
                mark: c("digits").str.contains(pattern) & ~c("digits").str.contains(rf"^[+-]?0[^{mark}\de]")
                for mark, pattern in BY_MARK.items()
            },
        )
    )


def mark_evidence(cells: pl.Series) -> tuple[int, int, str | None]:
    """How many distinct cells can only have a decimal point, how many only a comma, and one that could be either."""
    pieces = _pieces(cells.unique()).filter(~c("is_typed"))
    clear = pieces.filter(~c("is_ambiguous"))
    either = pieces.filter("is_ambiguous")["digits"].min()
    return (
        int((clear["."] & ~clear[","]).sum()),
        int((clear[","] & ~clear["."]).sum()),
        None if either is None else str(either),
    )


def _numbers(distinct: pl.Series, mark: str | None, units: dict[str, float]) -> pl.DataFrame:
    with_point = c("digits").str.replace_all(",", "", literal=True)
    with_comma = c("digits").str.replace_all(".", "", literal=True).str.replace(",", ".", literal=True)
    as_thousands = c("digits").str.replace_all("[.,]", "")
    number = (
        pl.when("is_ambiguous")
        .then(as_thousands if mark is None else with_point if mark == "." else with_comma)
        .when(c("."))
        .then(with_point)
        .when(c(","))
        .then(with_comma)
        .cast(pl.Float64, strict=False)
    )
    number = pl.when(number.is_finite()).then(number)
    return _pieces(distinct).select(
        "text",
        "is_ambiguous",
        bare=pl.when(c("unit").is_null()).then(number),
        converted=number * c("unit").replace_strict(units, default=None, return_dtype=pl.Float64),
    )


def read_numbers(cells: pl.Series, mark: str | None, unit: str) -> pl.DataFrame:
    """`bare` numbers, those `converted` to `unit` from one of their own, `is_given` and `is_ambiguous`.

    With no decimal `mark`, an ambiguous number is taken to have a thousands mark.
    """

    if cells.str.contains(r"^[0-9]{1,15}(\.[0-9]+)?$" if mark == "." else r"^[0-9]{1,15}$").all():
        plain_numbers = cells.cast(pl.Float64).to_frame("bare")
        return plain_numbers.with_columns(
            converted=pl.lit(None, pl.Float64), is_ambiguous=False, is_given=c("bare").is_not_null()
        )

    def parse(distinct: pl.Series) -> pl.DataFrame:
        numbers = _numbers(distinct, mark, UNITS.get(unit, UNITS[""]))
        if unit in ("minutes", "hours"):
            text: pl.Expr = pl.when(c("bare").is_null() & c("text").str.contains(r"\d")).then("text")
            for pattern, replacement in SPAN_REWRITES.items():
                text = text.str.replace_all(pattern, replacement)
            span = text.str.extract_groups(SPANS)
            scales = {"days": 1440, "h": 60, "h2": 60, "m": 1, "m2": 1, "s": 1 / 60, "s2": 1 / 60}
            parts = [c("span").struct[name].cast(pl.Float64) * scale for name, scale in scales.items()]
            minutes = pl.when(pl.coalesce(parts).is_not_null()).then(pl.sum_horizontal(parts))
            numbers = numbers.with_columns(span=span).with_columns(
                c("converted").fill_null(minutes * UNITS[unit]["min"])
            )
        return numbers.select(
            "bare", "converted", c("is_ambiguous").fill_null(False), is_given=c("text").is_not_null()
        )

    return per_distinct(cells, parse)
