"""Addresses inside the report. templates/report.js reads them."""

from urllib.parse import quote


def link_to(page: str, name: str | None = None, at: str | None = None) -> str:
    """Returns the URL fragment that opens a page of the report.

    `name` is the feeder, asset, event or outage to show. The page opens at the element whose id is `at`.
    """
    return f"#{page}" + ("" if name is None else f"={quote(name, safe='')}") + (f"&at={at}" if at else "")
