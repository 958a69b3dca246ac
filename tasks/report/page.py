"""Writes the morning report: its first page, and beside it the other pages and the stories, which load when
asked for.
"""

import json
import shutil
from datetime import datetime
from importlib.metadata import distribution
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl
from jinja2 import Environment, PackageLoader, StrictUndefined

from schemas.inputs.assets import INSPECTIONS
from tasks.report import packs
from tasks.report.periods import in_words
from tasks.report.section import ReportData, Section
from tasks.report.sections import PAGES
from tasks.report.stories import NAMES, STORIES_IN_A_FILE, write_stories
from tasks.report.to_do import link_to
from tasks.text import filled_columns

MACROS = '{% from "macros.html" import charts, table %}'
# A longer table says that it is cut short.
MOST_ROWS = 25_000


def _table_data(frame: pl.DataFrame) -> dict[str, Any]:
    rows = filled_columns(frame.head(MOST_ROWS)).with_columns(
        pl.col(pl.Float64).round(4), pl.col(pl.Date).cast(pl.String)
    )
    return {"columns": rows.columns, "lists": [column.to_list() for column in rows], "total": frame.height}


def _environment(data: ReportData) -> Environment:
    environment = Environment(
        loader=PackageLoader("tasks.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters["figure"] = lambda value, style=",": "–" if value is None else format(value, style)
    environment.filters |= {"table_data": _table_data, "in_words": in_words}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals |= {"run": data.queries.run, "summary": data.summary, "link_to": link_to}
    return environment


def _rendered(environment: Environment, sections: list[Section], data: ReportData) -> str:
    return "".join(
        environment.from_string(
            f'{MACROS}<section id="{section.anchor}">{section.template}</section>'
        ).render(values)
        for section in sections
        if (values := section.values(data)) is not None
    )


def _write_script(folder: Path, name: str, content: object) -> None:
    """A page that is opened from disk may load a script, and nothing else."""
    (folder / "pages" / f"{name}.js").write_text(f'receive("{name}", {json.dumps(content)});', "utf-8")


def write_report(data: ReportData, folder: Path) -> None:
    environment = _environment(data)
    (folder / "pages").mkdir(parents=True)
    pages = {
        name: (title, html)
        for name, (title, sections) in PAGES.items()
        if (html := _rendered(environment, sections, data))
    }
    menu = {f"#{name}": title for name, (title, _) in pages.items()}
    pack = environment.from_string(MACROS + packs.TEMPLATE)
    for number, (month, values) in enumerate(packs.packs(data)):
        pages[f"pack-{month}"] = values["title"], pack.render(values)
        menu |= {} if number else {f"#pack={month}": "Monthly pack"}
    overview = pages.pop("overview")[1]
    for name, (_, html) in pages.items():
        _write_script(folder, name, html)
    _write_script(folder, "plots", list(data.plots.items()))
    index = {
        "pages": {name: title for name, (title, _) in pages.items()},
        "names": {kind: write_stories(data.queries, kind, folder / "pages") for kind in NAMES}
        | {"plots": list(data.plots)},
        "perFile": STORIES_IN_A_FILE,
        "asOf": str(data.plan.window.as_of),
        "start": str(data.plan.window.first_day),
        "tests": {field.name: (field.column.meaning, field.column.unit) for field in INSPECTIONS.fields},
    }
    page = environment.get_template("report.html").render(
        index=index,
        made_at=datetime.now(ZoneInfo(data.plan.window.timezone)),
        title=data.plan.project.settings.report.title,
        menu=menu,
        overview=overview,
    )
    (folder / "index.html").write_text(page, "utf-8")
    shutil.copyfile(
        str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")), folder / "plotly.min.js"
    )
