"""What a web service's reply says besides its records: that it failed, or that there are more."""

from typing import Any

NEXT_KEYS = (
    "next",
    "next_page",
    "next_page_url",
    "nextLink",
    "nextPage",
    "next_url",
    "@odata.nextLink",
    "odata.nextLink",
)
TOTAL_KEYS = (
    "total_count",
    "totalCount",
    "nhits",
    "recordsTotal",
    "numberMatched",
    "totalFeatures",
    "@odata.count",
)
# Beside one of these, a bare "total" or "count" is of records too, and not of customers.
PAGE_KEYS = {"limit", "offset", "page", "per_page", "page_size", "pageSize"}
WRAPPERS = ("links", "_links", "paging", "pagination", "meta", "result", "properties")


def _parts(document: Any) -> list[dict[str, Any]]:
    if not isinstance(document, dict):
        return []
    return [document, *(part for key in WRAPPERS for part in _parts(document.get(key)))]


def error_in(document: Any) -> str | None:
    for part in _parts(document)[:1]:
        has_failed = part.get("success") is False or str(part.get("status")).lower() in (
            "error",
            "fail",
            "failed",
        )
        if (
            error := part.get("error")
            or part.get("errors")
            or (has_failed and (part.get("message") or "it failed"))
        ):
            return str(error)[:200]
    return None


def next_page(document: Any) -> Any:
    """The link to the next page, or whatever else says that there is one. None on the last page."""
    for part in _parts(document):
        for key in (*NEXT_KEYS, "exceededTransferLimit", "has_more", "hasMore", "nextPageToken"):
            if found := part.get(key):
                return found.get("href") if isinstance(found, dict) else found
    return None


def stated_total(document: Any) -> int:
    """How many records the service has in all, or 0 if it does not say."""
    totals = (
        str(part.get(key))
        for part in _parts(document)
        for key in (*TOTAL_KEYS, *(("total", "count") if PAGE_KEYS & set(part) else ()))
    )
    return next((int(total) for total in totals if total.isdecimal()), 0)
