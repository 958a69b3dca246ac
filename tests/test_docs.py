import doctest
import inspect
import re
from datetime import date, datetime

import polars as pl
import pytest

import feederlife
from schemas.project import parse_settings
from scripts.generate_docs import pages
from tests.support.shared import ROOT

PAGES = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "CHANGELOG.md",
    *sorted((ROOT / "docs").glob("*.md")),
]


def test_the_generated_pages_are_current():
    assert [path.name for path, text in pages().items() if path.read_text("utf-8") != text] == [], (
        "run make docs"
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_example_settings_are_valid(page):
    text = page.read_text("utf-8")
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE) if anchor else []
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings
        ], anchor
    for example in re.findall(r"```toml\n(.*?)```", text, re.DOTALL):
        parse_settings(example if example.startswith("timezone") else f'timezone = "UTC"\n{example}')


def test_the_api_page_covers_every_public_name_and_its_examples_run():
    page = ROOT / "docs" / "python-api.md"
    assert [name for name in feederlife.__all__ if f"`{name}(" not in page.read_text("utf-8")] == []
    failed, attempted = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert attempted and not failed


@pytest.mark.parametrize("name", feederlife.__all__)
def test_each_public_function_explains_its_parameters_and_has_an_example_that_runs(name):
    public = getattr(feederlife, name)
    assert [each for each in inspect.signature(public).parameters if f" {each}: " not in public.__doc__] == []
    names = {"feederlife": feederlife, "pl": pl, "date": date, "datetime": datetime, **vars(feederlife)}
    example = doctest.DocTestParser().get_doctest(public.__doc__, names, name, None, None)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed
