"""Writes the morning report: one page, with the charting library beside it."""

import shutil
from importlib.metadata import distribution
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from tasks.analyse.plan import Plan
from tasks.report import charts
from tasks.report.feeder_charts import feeder_charts
from tasks.report.summary import summarise
from warehouse.query import Findings

TABLE_ROWS = 15


def write_report(findings: Findings, plan: Plan, folder: Path) -> None:
    settings = plan.project.settings.report
    deteriorating, worst = (
        findings("deteriorating"),
        findings("worst_feeders", feeders=max(settings.feeders, TABLE_ROWS)),
    )
    # Each list keeps some places, however long the other is.
    urgent = [
        *deteriorating["feeder"].head(settings.feeders // 2),
        *worst["feeder"],
        *deteriorating["feeder"],
    ]
    charted = list(dict.fromkeys(urgent))[: settings.feeders]
    environment = Environment(
        loader=PackageLoader("tasks.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters["figure"] = lambda value, style=",": "–" if value is None else format(value, style)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    page = environment.get_template("report.html").render(
        title=settings.title,
        run=findings.run,
        summary=summarise(findings),
        headline=next(iter(findings("headline").to_dicts()), None),
        deteriorating=deteriorating,
        worst=worst,
        worklist=findings("worklist"),
        checks=findings("checks"),
        files=findings("files"),
        table_rows=TABLE_ROWS,
        charted=charted,
        charts={
            "indices": charts.index_charts(findings),
            "lost-time": charts.lost_time_charts(findings),
            "fleets": charts.fleet_charts(
                findings, plan.results.read("lifetimes"), plan.project.settings.transformers
            ),
        },
        feeders=feeder_charts(findings, charted, plan.window.end),
    )
    folder.mkdir()
    (folder / "index.html").write_text(page, "utf-8")
    shutil.copyfile(
        str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")), folder / "plotly.min.js"
    )
