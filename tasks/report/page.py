"""Writes the morning report: one page, with its libraries and its stories beside it."""

import shutil
from datetime import datetime
from importlib import resources
from importlib.metadata import distribution
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl
from jinja2 import Environment, PackageLoader, StrictUndefined

from schemas.inputs.assets import INSPECTIONS
from tasks.report.section import ReportData
from tasks.report.sections import SECTIONS
from tasks.report.stories import STORIES_IN_A_FILE, write_stories
from tasks.text import filled_columns

MACROS = '{% from "macros.html" import charts, table %}'


def _table_data(frame: pl.DataFrame) -> dict[str, Any]:
    rows = filled_columns(frame).with_columns(pl.col(pl.Float64).round(3), pl.col(pl.Date).cast(pl.String))
    return {"columns": rows.columns, "lists": [column.to_list() for column in rows]}


def write_report(data: ReportData, folder: Path) -> None:
    environment = Environment(
        loader=PackageLoader("tasks.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters["figure"] = lambda value, style=",": "–" if value is None else format(value, style)
    environment.filters["table_data"] = _table_data
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals |= {"run": data.findings.run, "summary": data.summary}
    sections = [
        (section, environment.from_string(MACROS + section.template).render(values))
        for section in SECTIONS
        if (values := section.values(data)) is not None
    ]
    (folder / "stories").mkdir(parents=True)
    names = {kind: write_stories(data.findings, kind, folder / "stories") for kind in ("feeder", "asset")}
    page = environment.get_template("report.html").render(
        stories={
            "names": names,
            "perFile": STORIES_IN_A_FILE,
            "asOf": str(data.plan.window.as_of),
            "start": str(data.plan.window.first_day),
            "tests": {field.name: (field.column.meaning, field.column.unit) for field in INSPECTIONS.fields},
        },
        made_at=datetime.now(ZoneInfo(data.plan.window.timezone)),
        title=data.plan.project.settings.report.title,
        sections=sections,
    )
    for library in (resources.files("tasks.report") / "static").iterdir():
        (folder / library.name).write_bytes(library.read_bytes())
    (folder / "index.html").write_text(page, "utf-8")
    shutil.copyfile(
        str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")), folder / "plotly.min.js"
    )
