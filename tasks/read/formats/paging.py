"""Decides whether a web service's reply is complete, from its HTTP headers and the fields around its records.

Services name these fields in many ways, so each is recognised by the words in its name, and not from a fixed list.
"""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from tasks.read.formats.json_shapes import as_list

MORE_WORDS = {"next", "more", "truncated", "exceeded", "remaining"}
LAST_WORDS = {"last", "done", "complete", "finished", "end"}
CURSOR_WORDS = {
    "next",
    "cursor",
    "continuation",
    "continue",
    "marker",
    "scroll",
    "after",
    "bookmark",
    "locator",
}
TOTAL_WORDS = {"total", "hits", "nhits", "matched", "found"}
COUNT_WORDS = {*TOTAL_WORDS, "count"}
# A field with one of these words is about the pages before, or about something other than the records.
OTHER_WORDS = {
    *("prev", "previous", "before", "first", "self"),
    *(
        "update",
        "updated",
        "refresh",
        "poll",
        "sync",
        "time",
        "date",
        "seconds",
        "minutes",
        "hours",
        "duration",
    ),
    *(
        "customer",
        "customers",
        "consumers",
        "meters",
        "accounts",
        "affected",
        "served",
        "kw",
        "mw",
        "kwh",
        "mwh",
    ),
    *("rate", "ratelimit", "quota", "requests", "bytes", "shards", "column", "columns"),
}
# A field with one of these names takes its meaning from the object that holds it, as in hits.total.value.
PLAIN_NAMES = ("value", "href", "url")
LINK_NAME = re.compile(r"(odata )?next( page| records)?( link| url| uri| href)?")
PAGE_NUMBER_NAME = re.compile(r"(x )?(current )?page( number| no| num| index)?|number")
PAGE_SIZE_NAME = re.compile(
    r"(x )?(limit|page (size|limit)|(\w+ )?per page|max (results|records|items|rows))"
)
OFFSET_NAME = re.compile(r"(x )?(offset|skip|start (at|index))")
PAGING_HEADER = re.compile(
    r"total|\bpag(e|es|ing|ination)\b|cursor|continuation|locator|\b(next|more|truncated)\b"
    r"|\b(x|records?|results?|rows?|items?)-count"
)


def _fields(value: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Every plain value outside the records, with the keys that lead to it."""
    if isinstance(value, list):
        for link in value if path[-1:] in (("links",), ("link",)) else ():
            if isinstance(link, dict) and link.get("rel") == "next":
                yield (*path, "next"), link.get("href") or True
    elif not isinstance(value, dict):
        yield path, value
    elif as_list(value) is None:
        for key, inner in value.items():
            if not key.isdecimal():
                yield from _fields(inner, (*path, key))


def _header_fields(headers: Mapping[str, str]) -> Iterator[tuple[tuple[str, ...], Any]]:
    for name, value in headers.items():
        if name.lower() == "content-range" and not value.startswith("bytes"):
            yield (name, "total"), value.rpartition("/")[2]
        elif PAGING_HEADER.search(name.lower()):
            with suppress(ValueError):
                value = json.loads(value) if value.startswith("{") else value
            yield from _fields(value, (name,))


def _words(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name)]


@dataclass
class PageSigns:
    """The paging information in one reply. Each dictionary is keyed by the field's name, such as meta.next_cursor."""

    values: dict[str, Any] = field(default_factory=dict)
    # True where the flag says that more follow.
    flags: dict[str, bool] = field(default_factory=dict)
    cursors: dict[str, Any] = field(default_factory=dict)
    # Numbers of records. A number whose name does not say "total" may count only this page.
    counts: dict[str, int] = field(default_factory=dict)
    page_counts: dict[str, int] = field(default_factory=dict)
    page_sizes: dict[str, int] = field(default_factory=dict)
    page_numbers: dict[str, int] = field(default_factory=dict)
    offsets: dict[str, int] = field(default_factory=dict)
    links: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, document: Any, headers: Mapping[str, str]) -> "PageSigns":
        signs = cls()
        signs.values |= headers
        for path, value in (*_fields(document), *_header_fields(headers)):
            signs.values[".".join(path)] = value
            if path and OTHER_WORDS.isdisjoint(_words(" ".join(path))):
                signs._sort(path, value)
        return signs

    def _sort(self, path: tuple[str, ...], value: Any) -> None:
        name, text = ".".join(path), str(value).lower()
        is_plain = path[-1] in PLAIN_NAMES or "next" in _words("".join(path[-2:-1]))
        phrase = " ".join(_words(" ".join(path[-2:] if is_plain else path[-1:])))
        words, is_flag = set(phrase.split()), text in ("true", "false")
        if words & MORE_WORDS and (is_flag or (text.isdecimal() and ("next" not in words or "has" in words))):
            self.flags[name] = text not in ("false", "0")
        elif is_flag:
            if words & LAST_WORDS:
                self.flags[name] = text == "false"
        elif words & CURSOR_WORDS or {"page", "token"} <= words or {"last", "key"} <= words:
            self.cursors[name] = None if value is None or text in ("", "0", "-1", "null") else value
            if LINK_NAME.fullmatch(phrase) and re.search("[/?]", text):
                self.links.append(value)
        elif text.isdecimal():
            if PAGE_SIZE_NAME.fullmatch(phrase):
                self.page_sizes[name] = int(text)
            elif "pages" in words or ("page" in words and words & {*COUNT_WORDS, "last"}):
                self.page_counts[name] = int(text)
            elif words & COUNT_WORDS:
                self.counts[name] = int(text)
            elif PAGE_NUMBER_NAME.fullmatch(phrase):
                self.page_numbers[name] = int(text)
            elif OFFSET_NAME.fullmatch(phrase):
                self.offsets[name] = int(text)

    @property
    def is_silent(self) -> bool:
        """Whether the reply has no paging information, other than a count of records."""
        return not (
            self.flags
            or self.cursors
            or self.page_counts
            or self.page_sizes
            or self.offsets
            or self.named_pages
        )

    @property
    def named_pages(self) -> dict[str, int]:
        """The page numbers whose field's name has "page". A field called only "number" may mean something else."""
        return {name: page for name, page in self.page_numbers.items() if "page" in name.lower()}

    @property
    def next_cursors(self) -> dict[str, Any]:
        """The cursors that point to the next page. If one is called "next", the others only repeat the request."""
        return {name: each for name, each in self.cursors.items() if "next" in name.lower()} or self.cursors


@dataclass
class Tally:
    """Counts the pages and records of one reply so far, and decides whether the reply is complete."""

    pages: int = 0
    rows: int = 0
    # The records before they are unwrapped. If a record wraps several rows, a stated total may count either.
    records: int = 0
    last_records: int = 0
    # The number of records that were also on the previous page. They do not count toward a total.
    repeats: int = 0
    # A message, if the service's data changed or a page failed while the pages were being fetched.
    upset: str | None = None
    last: PageSigns = field(default_factory=PageSigns)
    # The counts are kept from page to page, because some services state them only on the first.
    counts: dict[str, int] = field(default_factory=dict)
    page_counts: dict[str, int] = field(default_factory=dict)

    def add(self, signs: PageSigns, rows: int, records: int) -> None:
        for name, count in signs.counts.items():
            # A falling total means that records were removed. Later records then move to earlier pages, and may be
            # missed.
            is_total = TOTAL_WORDS.intersection(_words(name)) or name.rpartition(".")[2].lower() == "count"
            if is_total and count and self.counts.get(name, 0) > max(count, self.rows):
                self.upset = f'"{name}" went from {self.counts[name]:,} to {count:,} between its pages'
        if records and self.page_counts and self.pages and not self.last_records:
            self.upset = f"its page {self.pages} is empty, although later pages are not"
        self.pages, self.last, self.last_records = self.pages + 1, signs, records
        self.rows += rows
        self.records += records
        # A page past the end may give a total of 0.
        self.counts |= {name: count for name, count in signs.counts.items() if count}
        self.page_counts |= {name: count for name, count in signs.page_counts.items() if count}

    @property
    def shortfall(self) -> str | None:
        """A message that names a stated number of records that has not been reached, or None."""
        short = (
            name
            for name, count in self.counts.items()
            if self.records - self.repeats < count != self.rows - self.repeats
        )
        return next((f'"{name}" is {self.counts[name]:,}' for name in short), None)

    @property
    def has_total(self) -> bool:
        """Whether a stated total has been reached exactly."""
        return any(
            count in (self.rows, self.records) and TOTAL_WORDS.intersection(_words(name))
            for name, count in self.counts.items()
        )

    @property
    def _proof_of_more(self) -> str | None:
        proofs = [f'"{name}" says that more follow' for name, is_more in self.last.flags.items() if is_more]
        proofs += [f'"{name}" is {count:,}' for name, count in self.page_counts.items() if count > self.pages]
        return self.shortfall or next(iter(proofs), None)

    @property
    def is_shown_whole(self) -> bool:
        """Whether the reply says that it is complete: by a flag, a null cursor, or a total that has been reached."""
        cursors = self.last.next_cursors
        has_ended = (
            self.last.flags or self.has_total or self.page_counts or (cursors and not any(cursors.values()))
        )
        return bool(has_ended) and not self._proof_of_more

    @property
    def doubt(self) -> str | None:
        """A message that says why there may be more pages, or None if nothing suggests it."""
        if self._proof_of_more or self.is_shown_whole:
            return self._proof_of_more
        last = self.last
        hints = [f'"{name}" points to another page' for name, cursor in last.next_cursors.items() if cursor]
        # These hints apply only to a first page. Once pages have been followed, having no further link means the end.
        if self.pages == 1 and self.last_records:
            sizes = last.page_sizes.items()
            hints += [
                f'the page is full, with "{name}" at {size:,}'
                for name, size in sizes
                if 0 < size <= self.rows
            ]
            hints += [
                f'"{name}" marks it as one page' for name in (*last.named_pages, *last.offsets) if not sizes
            ]
        return next(iter(hints), None)
