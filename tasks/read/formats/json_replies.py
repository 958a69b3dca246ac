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
