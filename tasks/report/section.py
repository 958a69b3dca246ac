"""How a section of the report is declared, and what it may draw on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from tasks.analyse.plan import Plan
from tasks.report.summary import Summary, summarise
from warehouse.publication.query import Findings
from warehouse.results import Results


@dataclass(frozen=True)
class ReportData:
    """`findings` queries the audited tables. `results` also has the intermediate ones."""

    findings: Findings
    plan: Plan
    results: Results

    @cached_property
    def summary(self) -> Summary:
        return summarise(self.findings)


@dataclass(frozen=True)
class Section:
    """One part of the page.

    Attributes:
        anchor: The id of its element.
        link: Its name in the page's menu, if it has one.
        template: Its Jinja template, which may use the macros in templates/macros.html.
        values: Gives the template's variables. `run` and `summary` are always there. With None, the
            section is left out.
    """

    anchor: str
    link: str | None
    template: str
    values: Callable[[ReportData], dict[str, Any] | None] = lambda data: {}
