"""Text cells: tidying them, and doing costly work once for each distinct value."""

from collections.abc import Callable

import polars as pl

from tasks.read.formats.sheets import TYPED

# Ways of saying that there is no value. They are not counted as unreadable.
NULLS = ["", "n/a", "n.a.", "#n/a", "null", "nan", "nat", "\\n"]
BLANKS = [*NULLS, "-", "--", "---", "–", "—", "?"]
NO_IDENTIFIER = [*BLANKS, "unknown", "none", "nil"]
UNKNOWNS = [
    *BLANKS,
    *("na", "none", "nil", "unknown", "unk", "undetermined", "tbd", "tbc", "not known", "not available"),
    *("still out", "still off", "ongoing", "on going", "open", "pending", "not restored", "not yet restored"),
    *("n/d", "desconhecido", "desconocido", "inconnu", "em aberto", "en curso", "en cours"),
]
# The day that spreadsheets and databases count from. They write it before a time that has no date.
DAY_ZERO = (
    r"1899-12-3[01]|12/3[01]/1899|3[01][/.]12[/.]1899|30-dec-(?:18)?99"
    r"|0?1/0?0/1900|0?0[/.]0?1[/.]1900|1900-01-00"
)
# What stands in for an outage's id: a word, a zero, or a long number that a spreadsheet has rounded.
NO_REFERENCE = r"(?i)^(?:0+|-1|n\.?a\.?|tb[acd]|pending|not (?:available|known|applicable))$"
ROUNDED = r"^\d(?:[.,]\d+)?[Ee]\+\d+$"
# Ways of saying "as above". A bare DO is a drop-out fuse.
DITTO = r"""(?i)^\s*(?:["”〃]|''|,,|-+ ?do ?-+|ditto)\s*$"""
# No-break spaces, after a spreadsheet has opened UTF-8 as cp1252.
GARBLED_SPACE = "Â\u00a0|â€¯"
# A spreadsheet takes a cell that starts like this for a formula, unless an apostrophe comes first.
FORMULA_START = r"[=+\-@]"
# Parsing fewer repeated cells than this takes less time than looking them up.
FEWEST_REPEATS = 50


def repeated(
    value: str | bool | None, rows: int, dtype: pl.DataType | type[pl.DataType] = pl.String
) -> pl.Series:
    """As pl.repeat gives, but without the cost of a query."""
    return pl.Series([value], dtype=dtype).new_from_index(0, rows)


def per_distinct(cells: pl.Series, parse: Callable[[pl.Series], pl.DataFrame]) -> pl.DataFrame:
    """`parse` of every cell, computed on the distinct ones if many repeat. It must judge each cell by itself."""
    distinct = cells.unique()
    if len(cells) - len(distinct) < FEWEST_REPEATS:
        return parse(cells)
    if len(distinct) == 1:
        return pl.DataFrame([column.new_from_index(0, len(cells)) for column in parse(distinct)])
    parsed = parse(distinct).with_columns(_cell=distinct)
    return (
        cells.to_frame("_cell")
        .join(parsed, on="_cell", how="left", nulls_equal=True, maintain_order="left")
        .drop("_cell")
    )


def is_unwritten(cells: pl.Series) -> pl.Series:
    return ~cells.str.contains(r"\S").fill_null(False)


def tidy(cell: pl.Expr) -> pl.Expr:
    """One form for accents, single spaces for all spacing, and no invisible characters."""
    return (
        cell.str.normalize("NFC")
        .str.replace_all(rf"\x1b\[[0-9;]*m|[{TYPED}\u200b\u200e\u200f\u00ad\ufeff]", "")
        .str.replace_all(rf"(?:{GARBLED_SPACE}|[\s\p{{Cc}}])+", " ")
        .str.strip_chars()
    )


def plain(cell: pl.Expr) -> pl.Expr:
    """For dates and numbers: lower case with ordinary digits and signs, and NULL for an unknown."""
    other_digits = "٠١٢٣٤٥٦٧٨٩۰۱۲۳۴۵۶۷۸۹०१२३४५६७८९০১২৩৪৫৬৭৮৯"
    text = tidy(cell).str.normalize("NFKC").str.to_lowercase()
    text = text.str.replace_many([*other_digits, "−", "٫"], [*("0123456789" * 4), "-", "."])
    return text.replace(UNKNOWNS, None)


def names_none(cells: pl.Series) -> pl.Series:
    """Whether a cell is blank, unknown, or stands for all feeders."""
    return pl.select(plain(pl.lit(cells)).str.contains("^all(?: feeders)?$").fill_null(True)).to_series()


def texts(cells: pl.Series, *, is_identifier: bool = False, absent: list[str] = BLANKS) -> pl.Series:
    """An identifier keeps its leading zeros, and loses the ".0" that a numeric export adds."""

    def parse(distinct: pl.Series) -> pl.DataFrame:
        text = tidy(pl.first()).str.replace(rf"^'({FORMULA_START})", "$1")
        if is_identifier:
            text = text.str.replace(r"^(\d+)\.0$", "$1")
        tidied = distinct.to_frame().select(text)
        return tidied.select(pl.when(~pl.first().str.to_lowercase().is_in(absent)).then(pl.first()))

    # Ids are nearly all distinct and nearly always clean already.
    if is_identifier and cells.str.contains(r"^[A-Za-z_-]*[0-9][A-Za-z0-9_-]*$").all():
        return cells
    return per_distinct(cells, parse).to_series()
