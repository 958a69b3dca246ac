"""When two spellings are the same name."""

import re
import unicodedata


def name_key(name: str) -> str:
    """Returns the form in which names are compared, which ignores case and spacing.

    A space between digits stays, so "F1 11kV" is not "F11 1kV".
    """
    if name.isascii() and name.isprintable() and " " not in name:
        return name.lower()
    folded = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    return re.sub(r"(?<!\d) | (?!\d)", "", folded)


def unaccented(text: str) -> str:
    return "".join(
        letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter)
    )


def unpadded(name: str) -> str:
    """The name's key without leading zeros in its numbers, because a spreadsheet drops them."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", name_key(name))
