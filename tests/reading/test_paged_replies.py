"""Replies in pages, from a real web server on loopback. The records are synthetic."""

import json
from functools import partial
from http.server import BaseHTTPRequestHandler
from urllib.parse import parse_qsl, urlsplit

import pytest

from schemas.errors import UsageError
from schemas.project import parse_settings
from schemas.source_settings import Source
from tasks.fetch import remote
from tasks.fetch.remote import UnreachableSource
from tasks.fetch.web import web_reply, whole_reply
from tasks.read.formats.json_shapes import records_within
from tests.support.servers import web_server

ROWS = [{"feeder": "A", "start": f"2024-03-2{day} 10:00"} for day in range(5)]
PAGE = ROWS[:2]


@pytest.fixture(scope="module")
def fetch():
    """Takes a function from a request's parameters to its body and headers. Returns the content that is kept."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            body, headers = Handler.service(dict(parse_qsl(urlsplit(self.path).query)))
            self.send_response(200)
            for header in headers.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

        def log_message(self, *_):
            pass

    with web_server(Handler) as url:
        filesystem, _ = remote.connect(Source(name="api", url=url), None)

        def call(service, **settings):
            Handler.service = service
            source = Source(name="api", url=f"{url}/a", **settings)
            return b"".join(whole_reply(partial(web_reply, filesystem), source.url, source))

        yield call


def rows(content):
    return records_within(json.loads(content))


@pytest.mark.parametrize(
    "envelope",
    [
        {"next_cursor": "abc"},
        {"NextToken": "a/b"},
        {"has_next": True},
        {"hasMore": 1},
        {"data": {"outages": {"pageInfo": {"hasNextPage": True, "endCursor": "x"}}}},
        {"TotalPages": 3},
        {"startAt": 0, "maxResults": 2, "total": 5},
        {"total": 5},
        {"response_metadata": {"next_cursor": "abc"}, "count": 2},
        {"paging": {"next": {"after": "17"}}},
        {"hits": {"total": {"value": 5}}},
        {"continuationToken": "abc"},
        {"LastEvaluatedKey": "abc"},
        {"IsTruncated": True},
        {"done": False},
        {"limit": 2, "offset": 0},
        {"page": 1},
        {"next": None, "count": 5},
        {"has_more": False, "totalRecords": "5"},
    ],
    ids=str,
)
def test_an_envelope_that_suggests_more_is_refused_until_it_is_declared_whole(fetch, envelope):
    def service(_):
        return envelope | {"results": PAGE}, {}

    with pytest.raises(UnreachableSource, match=r"ends after 2 records, but .*paging.is_whole = true"):
        fetch(service)
    assert rows(fetch(service, paging={"is_whole": True})) == PAGE


@pytest.mark.parametrize(
    "body", [PAGE, "feeder,start\nA,2024-03-20 10:00\nA,2024-03-21 10:00\n"], ids=["JSON", "CSV"]
)
@pytest.mark.parametrize(
    ("name", "more", "whole"),
    [
        ("X-Total-Count", "3", "2"),
        ("X-WP-TotalPages", "2", "1"),
        ("X-Next-Page", "2", ""),
        ("Content-Range", "items 0-1/5", "items 0-1/2"),
        ("X-Pagination", '{"HasNext": true}', '{"HasNext": false}'),
    ],
)
def test_headers_count_as_the_envelope_does(fetch, body, name, more, whole):
    with pytest.raises(UnreachableSource, match=name):
        fetch(lambda _: (body, {name: more}))
    assert b"2024-03-21" in fetch(lambda _: (body, {name: whole}))


@pytest.mark.parametrize(
    "envelope",
    [
        {},
        {"next_cursor": None, "cursor": "abc", "limit": 2},
        {"pageInfo": {"hasNextPage": False, "hasPreviousPage": True, "endCursor": "x"}},
        {"startAt": 0, "maxResults": 2, "total": 2},
        {"TotalPages": 1, "page": 1},
        {"last": True, "number": 0},
        {"limit": 100, "offset": 0},
        {"count": 2},
        {"totalCustomersAffected": 900, "nextUpdate": "2024-03-25T10:00", "more_info": "/help"},
    ],
    ids=str,
)
def test_a_whole_reply_needs_no_setting(fetch, envelope):
    headers = {"X-RateLimit-Remaining": "59", "X-Cache-Hits": "70", "X-Total-Time": "12"}
    assert rows(fetch(lambda _: (envelope | {"results": PAGE}, headers))) == PAGE


def by_cursor(query):
    at = int(query.get("after", "c0")[1:])
    return {"meta": {"next_cursor": f"c{at + 2}" if at < 3 else None}, "data": ROWS[at : at + 2]}, {}


def by_last_cursor(query):
    at = int(query.get("after", 0))
    return {"pageInfo": {"endCursor": str(at + 2), "hasNextPage": at < 3}, "nodes": ROWS[at : at + 2]}, {}


def by_header(query):
    at = int(query.get("token", 0))
    return ROWS[at : at + 2], {"X-Continuation": str(at + 2)} if at < 3 else {}


def by_offset(query):
    at = int(query.get("startAt", 0))
    return {"startAt": at, "total": 5, "issues": ROWS[at : at + 2]}, {}


def by_page(query, first):
    at = 2 * (int(query.get("p", first)) - first)
    return {"limit": 2, "items": ROWS[at : at + 2] or None}, {}


@pytest.mark.parametrize(
    ("service", "paging"),
    [
        (by_cursor, {"parameter": "after", "cursor": "meta.next_cursor"}),
        (by_last_cursor, {"parameter": "after", "cursor": "pageInfo.endCursor"}),
        (by_header, {"parameter": "token", "cursor": "x-continuation"}),
        (by_offset, {"parameter": "startAt", "counts": "records"}),
        (partial(by_page, first=0), {"parameter": "p", "counts": "pages"}),
        (partial(by_page, first=1), {"parameter": "p", "counts": "pages"}),
    ],
)
def test_a_setting_says_how_to_follow_the_pages_and_a_wrong_one_loads_nothing(fetch, service, paging):
    assert rows(fetch(service, paging=paging)) == ROWS
    with pytest.raises(UnreachableSource, match="repeated itself"):
        fetch(service, paging=paging | {"parameter": "wrong"})


def test_a_chain_that_ends_before_the_total_of_its_first_page_is_refused(fetch):
    def service(query):
        return {"results": ROWS[2:4]} if query else {"results": PAGE, "next": "?page=2", "count": 5}, {}

    with pytest.raises(UnreachableSource, match='ends after 4 records, but "count" is 5'):
        fetch(service)


@pytest.mark.parametrize(
    ("pages", "envelopes", "words"),
    [
        ([ROWS[:2], [], ROWS[4:]], [{"total_pages": 3}] * 3, "its page 2 is empty"),
        ([ROWS[:2], ROWS[1:3], ROWS[4:]], [{"count": 5}] * 3, 'ends after 4 records, but "count" is 5'),
        ([ROWS[:2], ROWS[3:]], [{"count": 5}, {"count": 4}], '"count" went from 5 to 4'),
    ],
    ids=["an empty page", "pages that overlap", "a total that changes"],
)
def test_pages_that_miss_some_records_are_refused(fetch, pages, envelopes, words):
    def service(query):
        at = int(query.get("page", 0))
        following = f"?page={at + 1}" if at + 1 < len(pages) else None
        return {"results": pages[at], "next": following, **envelopes[at]}, {}

    with pytest.raises(UnreachableSource, match=words):
        fetch(service)


def test_a_total_of_records_that_wrap_several_rows_is_not_met_by_the_rows(fetch):
    with pytest.raises(UnreachableSource, match='"total" is 3'):
        fetch(lambda _: ({"total": 3, "days": [{"day": 1, "outages": ROWS}]}, {}))


def test_half_a_paging_setting_is_an_error():
    with pytest.raises(UsageError, match="give one of these: parameter with cursor"):
        parse_settings('timezone = "UTC"\n[[sources]]\nname = "api"\npaging.counts = "pages"')
