"""Index pages and paged replies of a web server."""

import json
from collections.abc import Callable, Iterator, Mapping
from html.parser import HTMLParser
from itertools import chain
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urldefrag, urlencode, urljoin, urlsplit

import fsspec

from schemas.source_settings import Paging, Source
from tasks.fetch.remote import UnreachableSource
from tasks.progress import plural
from tasks.read.formats.json_replies import error_in
from tasks.read.formats.json_shapes import listed_records, records_within
from tasks.read.formats.paging import PageSigns, Tally

PAGE_PARAMETERS = ("page", "pageNumber", "page_number", "currentPage", "current_page", "number")
HOW_TO_PAGE = (
    'Say in the source\'s settings how to ask for the next page: paging = { parameter = "cursor", cursor = '
    '"meta.next_cursor" }, or paging = { parameter = "page", counts = "pages" } or counts = "records", with the '
    "service's own names. If the reply holds every record, set paging.is_whole = true."
)
# The fetch fails if a reply has more pages than this.
MOST_PAGES = 10_000
# A reply that is larger than this is not parsed as one page of a longer reply.
LARGEST_PAGE_BYTES = 2**27
# The fetch fails after more than this many empty pages in a row, because the service may never stop sending them.
MOST_EMPTY_PAGES = 50


class Reply(NamedTuple):
    blocks: Iterator[bytes]
    # The address of the next page, from the reply's Link header.
    link: str | None
    headers: Mapping[str, str]


Get = Callable[[str], Reply]


def web_reply(filesystem: fsspec.AbstractFileSystem, url: str) -> Reply:
    stream = filesystem.open(url, "rb", block_size=0)

    def blocks() -> Iterator[bytes]:
        with stream:
            while block := stream.read(2**22):
                yield block

    following = stream.r.links.get("next")
    return Reply(blocks(), following and str(following["url"]), dict(stream.r.headers))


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


def _with_query(url: str, name: str, value: object) -> str:
    others = [pair for pair in parse_qsl(urlsplit(url).query, keep_blank_values=True) if pair[0] != name]
    return urlsplit(url)._replace(query=urlencode([*others, (name, value)])).geturl()


def _advanced(url: str, name: str, step: int) -> str:
    """Returns the address with `step` added to the query parameter `name`. A missing parameter counts as 0."""
    now = dict(parse_qsl(urlsplit(url).query)).get(name, "")
    return _with_query(url, name, step + (int(now) if now.isdecimal() else 0))


def _linked(url: str, link: str) -> str:
    # Refuse a link to another server, because the request would send it the credentials.
    if urlsplit(following := urljoin(url, link))[:2] != urlsplit(url)[:2]:
        raise UnreachableSource(
            f"its reply links to a next page on another server, which is not followed. {HOW_TO_PAGE}"
        )
    return following


def _following_as_set(url: str, paging: Paging, tally: Tally) -> str | None:
    if paging.cursor:
        cursor = {name.lower(): each for name, each in tally.last.values.items()}.get(paging.cursor.lower())
        if (
            not cursor
            or tally.last.cursors.get(paging.cursor, cursor) is None
            or (tally.last.flags and tally.is_shown_whole)
        ):
            return None
        return _with_query(url, paging.parameter, cursor) if paging.parameter else _linked(url, str(cursor))
    if tally.is_shown_whole or not tally.last_records:
        return None
    return _advanced(url, str(paging.parameter), 1 if paging.counts == "pages" else tally.last_records)


def _following(url: str, header_link: str | None, paging: Paging, tally: Tally) -> str | None:
    """Returns the address of the page after the last one in `tally`, or None if there is no way to ask for one."""
    if paging.cursor or paging.counts:
        return _following_as_set(url, paging, tally)
    signs = tally.last
    if link := header_link or next(iter(signs.links), None):
        return _linked(url, link)
    if any(is_more for name, is_more in signs.flags.items() if name.endswith("exceededTransferLimit")):
        return _advanced(url, "resultOffset", tally.last_records)
    # Pages may be numbered from 0 or from 1, so compare the number of pages fetched with the stated count.
    if signs.page_numbers and tally.pages < max(signs.page_counts.values(), default=0):
        name, number = next(iter((signs.named_pages or signs.page_numbers).items()))
        own = (name.rpartition(".")[2], *PAGE_PARAMETERS)
        parameter = next((key for key, _ in parse_qsl(urlsplit(url).query) if key in own), "page")
        return _with_query(url, parameter, number + 1)
    return None


def _document(content: bytes) -> Any:
    try:
        return json.loads(content)
    except ValueError:
        return None


def _refuse(doubt: str | None, tally: Tally, source: Source) -> None:
    if doubt and not (source.paging.is_whole or source.confirmed.get("url")):
        raise UnreachableSource(
            f"its reply ends after {plural(tally.rows - tally.repeats, 'record')}, but {doubt}, so no record "
            f"was loaded. {HOW_TO_PAGE}"
        )


def _unpaged(blocks: Iterator[bytes], signs: PageSigns, source: Source) -> Iterator[bytes]:
    """Yields a reply that is not one JSON document, and checks its number of lines against any total in its headers."""
    lines, first, last = 0, b"", b"\n"
    for block in filter(None, blocks):
        lines, first, last = lines + block.count(b"\n"), first or block[:1], block[-1:]
        yield block
    # Unless it is JSON Lines, its first line holds the headings.
    rows = max(lines + (last != b"\n") - (first != b"{"), 0)
    (tally := Tally()).add(signs, rows, rows)
    _refuse(tally.doubt, tally, source)


def _add_page(tally: Tally, document: Any, records: list[Any], headers: Mapping[str, str]) -> None:
    listed = listed_records(document)
    # A document with no list may itself be one record. Its fields are then data, and not paging information.
    signs = PageSigns.of(None if listed is None and records else document, headers)
    tally.add(signs, len(records), len(records) if listed is None else listed)


def _later_pages(get: Get, url: str, latest: list[Any], tally: Tally, source: Source) -> Iterator[list[Any]]:
    """The records of each page from `url` on. `latest` holds those of the first page."""
    empty_pages = 0
    # A first address with no page number was assumed to be page 0. If pages are numbered from 1, page 1 then arrives
    # twice.
    may_repeat = source.paging.counts == "pages" and (source.paging.parameter, "1") in parse_qsl(
        urlsplit(url).query
    )
    while tally.pages < MOST_PAGES and empty_pages <= MOST_EMPTY_PAGES:
        reply = get(url)
        document = _document(b"".join(reply.blocks))
        if document is None or error_in(document):
            break
        # Past the end, some services leave the list out or make it null.
        records = [] if (found := records_within(document)) == [document] else found
        if records and records == latest:
            if not (may_repeat and tally.pages == 1):
                break
            url, may_repeat = _advanced(url, str(source.paging.parameter), 1), False
            continue
        _add_page(tally, document, records, reply.headers)
        earlier = set(map(json.dumps, latest))
        tally.repeats += sum(json.dumps(record) in earlier for record in records)
        if tally.upset and not source.confirmed.get("url"):
            raise UnreachableSource(
                f"{tally.upset}. Records may be missing, so no record was loaded. The next run tries again."
            )
        latest, empty_pages = records or latest, 0 if records else empty_pages + 1
        yield records
        following = _following(url, reply.link, source.paging, tally)
        # Some services give a link to a next page even after the last record.
        is_counted = tally.has_total or any(0 < count <= tally.rows for count in tally.last.counts.values())
        is_past_end = not records and (following == url or is_counted)
        if is_past_end or not following:
            _refuse(tally.shortfall if is_past_end else tally.doubt, tally, source)
            return
        url = following
    raise UnreachableSource(
        "a later page of its reply failed or repeated itself, so no record was loaded. The next run tries "
        "again. If this goes on, check the source's paging settings."
    )


def whole_reply(get: Get, url: str, source: Source) -> Iterator[bytes]:
    """The reply as it is; or, if it is the first of several JSON pages, the records of them all as one list.

    Raises if anything suggests that there are pages which were not fetched.
    """
    (blocks, link, headers), content, document = get(url), b"", None
    for block in blocks:
        content += block
        start = content.lstrip(b"\xef\xbb\xbf \t\r\n")[:1]
        if start not in b"{[" or len(content) > LARGEST_PAGE_BYTES:
            break
    else:
        document = _document(content)
    if source.paging.is_whole:
        yield from chain([content], blocks)
        return
    if document is None:
        if link or source.paging.cursor or source.paging.counts:
            raise UnreachableSource(
                "its reply has more pages, and is not JSON. Use an address that gives every record."
            )
        yield from _unpaged(chain([content], blocks), PageSigns.of(None, headers), source)
        return
    records, tally = records_within(document), Tally()
    _add_page(tally, document, records, headers)
    # Pass an error reply on unchanged. The reader recognises it, and reports the service's message.
    is_error = records in ([], [document]) and error_in(document)
    if is_error or not (following := _following(url, link, source.paging, tally)):
        _refuse(None if is_error else tally.doubt, tally, source)
        yield content
        return
    if error_in(document):
        raise UnreachableSource("the first page of its reply reports an error. The next run tries again.")
    yield b"["
    pages = chain([records], _later_pages(get, following, records, tally, source))
    for number, page in enumerate(filter(None, pages)):
        yield ("," * bool(number) + json.dumps(page)[1:-1]).encode()
    yield b"]"
