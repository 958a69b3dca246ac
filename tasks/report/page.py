"""Writes the morning report: one page, with the charting library beside it."""

import shutil
from datetime import datetime
from importlib.metadata import distribution
from pathlib import Path
from zoneinfo import ZoneInfo

from jinja2 import Environment, PackageLoader, StrictUndefined

from tasks.report.section import TABLE_ROWS, ReportData
from tasks.report.sections import SECTIONS

MACROS = '{% from "macros.html" import charts, rest %}'


def write_report(data: ReportData, folder: Path) -> None:
    environment = Environment(
        loader=PackageLoader("tasks.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters["figure"] = lambda value, style=",": "–" if value is None else format(value, style)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals |= {"run": data.findings.run, "summary": data.summary, "table_rows": TABLE_ROWS}
    sections = [
        (section, environment.from_string(MACROS + section.template).render(section.values(data)))
        for section in SECTIONS
    ]
    page = environment.get_template("report.html").render(
        made_at=datetime.now(ZoneInfo(data.plan.window.timezone)),
        title=data.plan.project.settings.report.title,
        sections=sections,
    )
    folder.mkdir()
    (folder / "index.html").write_text(page, "utf-8")
    shutil.copyfile(
        str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")), folder / "plotly.min.js"
    )
