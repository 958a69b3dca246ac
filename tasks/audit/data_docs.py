"""Makes the Data Docs pages work offline, by removing the styles and scripts that they fetch from the internet."""

import re
import shutil
from collections.abc import Mapping
from pathlib import Path

REMOTE_TAGS = re.compile(r"<script\b.*?</script>|<(?:link|img)\b[^>]*>", re.DOTALL | re.IGNORECASE)
REMOTE_STYLES = re.compile(r"@import[^;]*;|@font-face\s*\{[^}]*\}|url\([^)]*\)")
# The index lists the failed suites first, then these suites, and then the suites of single tables.
FIRST = ("gates", "warnings")
STYLE = """<style>
body { font: 15px/1.5 system-ui, sans-serif; margin: 1.5rem auto; max-width: 60rem; position: static; }
table { border-collapse: collapse; width: 100%; }
td, th { border-bottom: 1px solid #ddd; padding: .3rem; text-align: left; }
nav, footer, button, .modal, .navbar, .d-none, .collapse, [data-toggle=collapse],
.ge-navigation-sidebar-container, .col-lg-2 { display: none !important; }
h5, h6 { font-size: 1.05rem; margin: 1.4rem 0 .3rem; }
.fa-check-circle::before { content: "passed"; color: #176b3a; font-style: normal; }
.fa-times::before, .fa-exclamation-triangle::before { content: "FAILED"; color: #b3261e; font: bold 1em system-ui; }
</style></head>"""


def make_self_contained(folder: Path, passed: Mapping[str, bool]) -> None:
    """Rewrites Great Expectations' Data Docs pages to work offline, and writes a plain index page for them.

    `passed` says whether each suite of checks passed, so that the index can mark the failures.
    """
    shutil.rmtree(folder / "static", ignore_errors=True)
    for page in folder.rglob("*.html"):
        html = REMOTE_STYLES.sub("", REMOTE_TAGS.sub("", page.read_text("utf-8")))
        page.write_text(html.replace("</head>", STYLE), "utf-8")
    # The standard index page needs JavaScript to list its pages, so a plain one is written instead.
    pages = {
        page.relative_to(folder).parts[1]: page.relative_to(folder).as_posix()
        for page in folder.glob("validations/**/*.html")
    }
    links = [
        f'<li><a href="{pages[name]}">{name}</a>{"" if has_passed else ": <strong>FAILED</strong>"}</li>'
        for name, has_passed in sorted(
            passed.items(), key=lambda suite: (suite[1], suite[0] not in FIRST, suite[0])
        )
    ]
    head = f'<!doctype html><html lang="en"><head><meta charset="utf-8"><title>Data Docs</title>{STYLE}'
    (folder / "index.html").write_text(
        f"{head}<body><h1>Data Docs</h1><ul>{''.join(links)}</ul></body></html>", "utf-8"
    )
