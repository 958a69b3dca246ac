"""Text that an earlier program garbled. It is mended only to be understood, and is stored as it was written."""

import html
import re
from contextlib import suppress

import polars as pl

# UTF-8 that was read as a Western code page: a capital with an accent, then a sign.
TWICE_ENCODED = r"[\xc2-\xe9][\x80-\xbf\u0152-\u02dc\u2013-\u2122]"
ENTITY = r"&#?[0-9a-zA-Z]{2,8};"
# Without this word, "Não Programada" would be planned.
LOST_NAO = r"(?i)\bn(?:[^\x00-\x7f]|\?|\\u00[ec]3){1,3}o\b"


def _as_bytes(text: str) -> bytes:
    """Five bytes have no place in the code page, and were let through as they were."""
    return b"".join(letter.encode("latin-1" if letter <= "\xff" else "cp1252") for letter in text)


def ungarbled(text: str) -> str:
    if re.search(TWICE_ENCODED, text):
        with suppress(UnicodeError):
            text = _as_bytes(text).decode()
    return html.unescape(text) if re.search(ENTITY, text) else text


def ungarbled_cells(cells: pl.Series) -> pl.Series:
    places = cells.str.contains(f"{TWICE_ENCODED}|{ENTITY}").arg_true()
    if len(places):
        cells = cells.clone().scatter(places, [*map(ungarbled, cells.gather(places))])
    return cells.str.replace_all(LOST_NAO, "nao")
