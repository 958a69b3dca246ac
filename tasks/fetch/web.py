"""Index pages and paged replies of a web server."""

import json
from collections.abc import Callable, Iterator
from html.parser import HTMLParser
from itertools import chain
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urldefrag, urlencode, urljoin, urlsplit

import fsspec

from tasks.fetch.remote import UnreachableSource
from tasks.read.formats.json_replies import PAGE_NUMBER_KEYS, error_in, next_page, page_numbers, stated_total
from tasks.read.formats.json_shapes import records_within

MOST_PAGES = 10_000
# A larger reply is no page of a longer one.
LARGEST_PAGE_BYTES = 2**27
# So many empty pages in a row are taken to go on for ever.
MOST_EMPTY_PAGES = 50


class Reply(NamedTuple):
    blocks: Iterator[bytes]
    # What its Link header gives as next.
    link: str | None


Get = Callable[[str], Reply]


def web_reply(filesystem: fsspec.AbstractFileSystem, url: str) -> Reply:
    stream = filesystem.open(url, "rb", block_size=0)

    def blocks() -> Iterator[bytes]:
        with stream:
            while block := stream.read(2**22):
                yield block

    following = stream.r.links.get("next")
    return Reply(blocks(), following and str(following["url"]))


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
    page, base = _Page(b"".join(get(f"{folder}/").blocks).decode(errors="replace")), f"{folder}/"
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


def _with_query(url: str, name: str, number: int) -> str:
    query = dict(parse_qsl(urlsplit(url).query, keep_blank_values=True))
    return urlsplit(url)._replace(query=urlencode(query | {name: number})).geturl()


def _following(url: str, header_link: str | None, document: Any, records: int, pages: int) -> str | None:
    """The address of the page after this one, which is the last of so many `pages`. None at the end."""
    link, query = header_link or next_page(document), dict(parse_qsl(urlsplit(url).query))
    # The credentials must not go to another server.
    if (
        isinstance(link, str)
        and ("/" in link or "?" in link)
        and urlsplit(urljoin(url, link))[:2] == urlsplit(url)[:2]
    ):
        return urljoin(url, link)
    if link is True and ("features" in document or "exceededTransferLimit" in document):
        return _with_query(url, "resultOffset", int(query.get("resultOffset", 0)) + records)
    name, number, total = page_numbers(document)
    # Pages may be numbered from 0 or from 1, so they are counted.
    if not link and pages >= total:
        return None
    if number is not None and pages < total:
        return _with_query(
            url, next((key for key in query if key in (name, *PAGE_NUMBER_KEYS)), "page"), number + 1
        )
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
    (blocks, link), content = get(url), b""
    for block in blocks:
        content += block
        is_object = content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")
        if not link and (not is_object or len(content) > LARGEST_PAGE_BYTES):
            yield from chain([content], blocks)
            return
    document = _document(content)
    if not (link or next_page(document) or page_numbers(document)[2] > 1):
        yield content
        return
    if document is None:
        raise UnreachableSource(
            "its reply has more pages, and is not JSON. Use an address that gives every record."
        )
    yield b"["
    fetched, empty_pages, latest = 0, 0, None
    for pages in range(1, MOST_PAGES):
        records = records_within(document) or []
        empty_pages = 0 if records else empty_pages + 1
        if document is None or error_in(document) or records == latest or empty_pages > MOST_EMPTY_PAGES:
            break
        if records:
            yield ("," * bool(fetched) + json.dumps(records)[1:-1]).encode()
            fetched, latest = fetched + len(records), records
        following = _following(url, link, document, len(records), pages)
        # Some services link onward even from the end.
        if not following or (not records and (following == url or 0 < stated_total(document) <= fetched)):
            yield b"]"
            return
        blocks, link = get(url := following)
        document = _document(b"".join(blocks))
    raise UnreachableSource(
        "a later page of its reply failed or repeated itself, so none was loaded. The next run tries again."
    )
