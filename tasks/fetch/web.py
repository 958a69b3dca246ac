"""Index pages and paged replies of a web server."""

import json
from collections.abc import Callable, Iterator
from html.parser import HTMLParser
from itertools import chain
from typing import Any
from urllib.parse import parse_qsl, urldefrag, urlencode, urljoin, urlsplit

from tasks.fetch.remote import UnreachableSource
from tasks.read.formats.json_replies import error_in, next_page
from tasks.read.formats.json_shapes import records_within

MOST_PAGES = 10_000
# A larger reply is no page of a longer one.
LARGEST_PAGE_BYTES = 2**27
# Gives the blocks of the reply from an address.
Get = Callable[[str], Iterator[bytes]]


class _Page(HTMLParser):
    def __init__(self, html: str) -> None:
        super().__init__()
        self.links: list[str] = []
        self.asks_for_password = False
        self.feed(html)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        values = {name: value or "" for name, value in attrs}
        self.asks_for_password |= tag == "input" and values.get("type", "").lower() == "password"
        if tag == "a" and values.get("href"):
            self.links.append(values["href"].strip())


def index_entries(get: Get, folder: str) -> list[dict[str, Any]]:
    """The files and folders that an index page links to, directly within it."""
    page, base = _Page(b"".join(get(f"{folder}/")).decode(errors="replace")), f"{folder}/"
    if page.asks_for_password:
        raise UnreachableSource(
            "it answers with a login page. Give credentials that the server accepts without one."
        )
    entries = {}
    # Of several links to one file, one with a query is more likely the download.
    for link in sorted((urldefrag(urljoin(base, link)).url for link in page.links), key=len):
        path = link.partition("?")[0]
        name = path.removeprefix(base).removesuffix("/")
        if path.startswith(base) and name and "/" not in name:
            entries[name] = (
                {"name": base + name, "type": "directory"}
                if path.endswith("/")
                else {"name": path, "type": "file", "link": link}
            )
    return list(entries.values())


def _following(url: str, document: Any, records: int) -> str:
    link, parts = next_page(document), urlsplit(url)
    if link is True and ("features" in document or "exceededTransferLimit" in document):
        query = dict(parse_qsl(parts.query, keep_blank_values=True))
        return parts._replace(
            query=urlencode(query | {"resultOffset": int(query.get("resultOffset", 0)) + records})
        ).geturl()
    # The credentials must not go to another server.
    if (
        isinstance(link, str)
        and ("/" in link or "?" in link)
        and urlsplit(urljoin(url, link))[:2] == parts[:2]
    ):
        return urljoin(url, link)
    raise UnreachableSource(
        "its reply has more pages, but no link to them on the same server. Use an address that gives every record."
    )


def _document(content: bytes) -> Any:
    try:
        return json.loads(content)
    except ValueError:
        return None


def whole_reply(get: Get, url: str) -> Iterator[bytes]:
    """The reply as it is; or, if it is the first of several JSON pages, the records of them all as one list."""
    blocks, content = get(url), b""
    for block in blocks:
        content += block
        if not content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{") or len(content) > LARGEST_PAGE_BYTES:
            yield from chain([content], blocks)
            return
    document = _document(content)
    if not next_page(document) or not (records := records_within(document)):
        yield content
        return
    yield json.dumps(records)[:-1].encode()
    for _ in range(MOST_PAGES):
        url, earlier = _following(url, document, len(records)), records
        document = _document(b"".join(get(url)))
        if document is None or error_in(document) or (records := records_within(document)) == earlier:
            break
        yield f",{json.dumps(records)[1:-1]}".encode() if records else b""
        if not (records and next_page(document)):
            yield b"]"
            return
    raise UnreachableSource(
        "a later page of its reply failed or repeated itself, so none was loaded. The next run tries again."
    )
