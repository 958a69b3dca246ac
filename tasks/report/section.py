"""How a section of the report is declared, and what it may draw on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from tasks.plan.plan import Plan
from tasks.report.charts import Figure
from tasks.report.feeder_plots import feeder_plots
from tasks.report.headline import Headline
from tasks.report.summary import Summary, summarise
from warehouse.publication.query import Queries
from warehouse.results import Results


@dataclass(frozen=True)
class ReportData:
    """`queries` reads the audited tables. `results` also has the intermediate ones."""

    queries: Queries
    plan: Plan
    results: Results

    @cached_property
    def plots(self) -> dict[str, list[Figure]]:
        """The statistical plots, for up to report.feeders feeders.

        Deteriorating feeders get up to half of the places, and the worst feeders get the rest. Any places that remain
        go to further deteriorating feeders.
        """
        places, worse, worst = (
            self.plan.project.settings.report.feeders,
            self.queries("deteriorating")["feeder"],
            self.queries("feeders")["Feeder"],
        )
        plotted = list(dict.fromkeys([*worse.head(places // 2), *worst.head(places), *worse]))[:places]
        return dict(feeder_plots(self.queries, plotted, self.plan.window.end))

    @cached_property
    def headline(self) -> Headline:
        return Headline(self.queries)

    @cached_property
    def summary(self) -> Summary:
        return summarise(self.headline)


@dataclass(frozen=True)
class Section:
    """One part of a page.

    Attributes:
        anchor: The id of its element.
        template: Its Jinja template, which may use the macros in templates/macros.html.
        values: Gives the template's variables. `run` and `summary` are always there. With None, the
            section is left out.
    """

    anchor: str
    template: str
    values: Callable[[ReportData], dict[str, Any] | None] = lambda data: {}
