"""Writes the morning report.

The first page is index.html. The other pages and the stories are separate files, which load when they are opened.
"""

import json
import shutil
from collections.abc import Callable
from datetime import datetime
from functools import partial
from html import escape
from importlib.metadata import distribution
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl
from jinja2 import Environment, PackageLoader, StrictUndefined

from schemas.inputs.assets import INSPECTIONS
from tasks.report import packs
from tasks.report.faults import Faults
from tasks.report.figures import percent, shown
from tasks.report.links import link_to
from tasks.report.section import ReportData, Section
from tasks.report.sections import PAGES
from tasks.report.stories import (
    NAMES,
    STORIES_IN_A_FILE,
    months_in_a_bar,
    write_outage_stories,
    write_stories,
)
from tasks.text import filled_columns, in_words

MACROS = '{% from "macros.html" import charts, judged, table %}'
# A table in the report shows at most this many rows, and says so if it has more.
MOST_ROWS = 25_000
EVENT_DAYS = "select event_id, first_day::varchar, ended_at::date::varchar from outage_events order by rank"


def _table_data(frame: pl.DataFrame) -> dict[str, Any]:
    rows = filled_columns(frame.head(MOST_ROWS)).with_columns(
        pl.col(pl.Float64).round_sig_figs(10), pl.col(pl.Date).cast(pl.String)
    )
    return {"columns": rows.columns, "lists": [column.to_list() for column in rows], "total": frame.height}


def _environment(data: ReportData) -> Environment:
    environment = Environment(
        loader=PackageLoader("tasks.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters["figure"] = lambda value, style=",": "–" if value is None else format(value, style)
    environment.filters |= {
        "table_data": _table_data,
        "in_words": in_words,
        "shown": shown,
        "percent": percent,
    }
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals |= {"run": data.queries.run, "summary": data.summary, "link_to": link_to}
    return environment


def _notice(message: str) -> str:
    return f'<p class="alert">{escape(message)}</p>'


def _section(environment: Environment, section: Section, data: ReportData) -> str:
    if (values := section.values(data)) is None:
        return ""
    template = f'{MACROS}<section id="{section.anchor}">{section.template}</section>'
    return environment.from_string(template).render(values)


def _pages(environment: Environment, data: ReportData, faults: Faults) -> dict[str, tuple[str, str]]:
    """Gives the title and the HTML of each page that has something to show."""
    pages = {}
    for name, (title, sections) in PAGES.items():
        html = "".join(
            faults.attempt(
                f'the section "{section.anchor}" of the page "{title}"',
                partial(_section, environment, section, data),
                _notice,
            )
            for section in sections
        )
        if html:
            pages[name] = title, html
    return pages


def _packs(environment: Environment, data: ReportData, faults: Faults) -> dict[str, tuple[str, str]]:
    """Gives the title and the HTML of each monthly pack, the latest first."""
    template, pages = environment.get_template("pack.html"), {}

    def render(title: str, values: Callable[[], dict[str, Any]]) -> str:
        return template.render(values(), title=title)

    for day, values in packs.packs(data).items():
        title = f"Monthly pack: {day:%B %Y}" + " so far" * (not packs.is_month_end(day))
        html = faults.attempt(f"the monthly pack for {day:%B %Y}", partial(render, title, values), _notice)
        pages[f"pack-{day:%Y-%m}"] = title, html
    return pages


def _write_script(folder: Path, name: str, content: object) -> None:
    """Writes a page's content as a script, because a page opened from disk cannot load other kinds of data file."""
    (folder / "pages" / f"{name}.js").write_text(f'receive("{name}", {json.dumps(content)});', "utf-8")


def _write_plots(data: ReportData, folder: Path) -> list[str]:
    _write_script(folder, "plots", list(data.plots.items()))
    return list(data.plots)


def _write_named_pages(data: ReportData, folder: Path, faults: Faults) -> dict[str, Any]:
    """Writes the page of each feeder, asset, event and outage, and the probability plots.

    Returns the index by which the report finds them: the `names` of each kind of page, the first outage id in each file
    (`firstIds`), and the error of each kind that `failed`.
    """
    failed = {}

    def no_names(kind: str, message: str) -> list[str]:
        failed[kind] = message
        return []

    names = {
        kind: faults.attempt(
            f"the page of each {kind}",
            partial(write_stories, data.queries, kind, folder / "pages"),
            partial(no_names, kind),
        )
        for kind in NAMES
    }
    names["plots"] = faults.attempt(
        "the probability plots", partial(_write_plots, data, folder), partial(no_names, "plots")
    )
    first_ids = faults.attempt(
        "the page of each outage",
        partial(write_outage_stories, data.queries, folder / "pages"),
        partial(no_names, "outage"),
    )
    return {"names": names, "firstIds": first_ids, "failed": failed}


def write_report(data: ReportData, folder: Path, faults: Faults) -> None:
    """Writes the report. A part that fails is replaced by an error message, which is also added to `faults`."""
    environment = _environment(data)
    faults.messages += data.summary.faults
    (folder / "pages").mkdir(parents=True)
    pages = _pages(environment, data, faults)
    menu = {f"#{name}": title for name, (title, _) in pages.items()}
    if monthly := faults.attempt(
        "the monthly packs", partial(_packs, environment, data, faults), lambda _: {}
    ):
        is_running = not packs.is_month_end(data.plan.window.as_of) and len(monthly) > 1
        last_finished = list(monthly)[is_running]
        menu[f"#pack={last_finished.removeprefix('pack-')}"] = "Monthly pack"
        pages |= monthly
    overview = pages.pop("overview")[1]
    for name, (_, html) in pages.items():
        _write_script(folder, name, html)
    index = {
        "pages": {name: title for name, (title, _) in pages.items()},
        **_write_named_pages(data, folder, faults),
        "perFile": STORIES_IN_A_FILE,
        "monthsInABar": months_in_a_bar(data.queries),
        "eventDays": data.queries.query(EVENT_DAYS).rows(),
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
        faults=faults.messages,
    )
    (folder / "index.html").write_text(page, "utf-8")
    shutil.copyfile(
        str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")), folder / "plotly.min.js"
    )


def write_failure(folder: Path, message: str) -> None:
    """Replaces a report that failed as a whole with one page that says so."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(exist_ok=True)
    head = '<!doctype html><html lang="en"><meta charset="utf-8"><title>The report failed</title>'
    (folder / "index.html").write_text(f"{head}<h1>The report failed</h1>{_notice(message)}</html>", "utf-8")
