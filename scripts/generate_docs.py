"""Writes the reference pages that come from the code: `make docs`. A test fails when they are out of date."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from feederlife import InspectionModel
from schemas.asset_settings import Inspection
from schemas.audit import GATES, warnings
from schemas.inputs import INPUTS
from schemas.project import section_of
from schemas.settings import Quality, Settings
from schemas.tables import TABLES, THEMES
from schemas.views import VIEWS
from tasks.analyse import ANALYSES

DOCS = Path(__file__).parents[1] / "docs"
NOTICE = "<!-- Written by `make docs`. Edit the code in schemas/ instead. -->"


def _table(*headings: str) -> list[str]:
    return ["", _row(*headings), _row(*["---"] * len(headings))]


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def data_dictionary() -> Iterator[str]:
    yield from ("# Data dictionary", "", NOTICE, "")
    yield "All tables are in schema `main`. A figure that cannot be computed is NULL, never NaN or infinity."
    yield ""
    themes = {"Views for BI tools": tuple(VIEWS.values())} | THEMES
    for theme, tables in themes.items():
        yield f"- {theme}: {', '.join(f'[{table.name}](#{table.name})' for table in tables)}"
    for theme, tables in themes.items():
        yield from ("", f"## {theme}")
        for table in tables:
            key = f" Key: `{'`, `'.join(table.key)}`." if table.key else ""
            yield from ("", f"### {table.name}", "", table.description + key)
            yield from _table("Column", "Type", "Meaning")
            yield from (_row(f"`{column.name}`", column.type, column.description) for column in table.columns)
    yield from ("", "## The analyses", *_table("Step", "Returns"))
    for analysis in ANALYSES:
        yield _row(
            analysis.title, ", ".join(f"[{name}](#{name})" for name in analysis.returns if name in TABLES)
        )
    yield from ("", "## The checks in quality_checks", *_table("Check", "Severity", "Passes when"))
    yield from (
        _row(f"`{check.name}`", check.severity, check.meaning) for check in (*GATES, *warnings(Quality()))
    )


def _choices(field: FieldInfo) -> str:
    literals = [
        each for each in (field.annotation, *get_args(field.annotation)) if get_origin(each) is Literal
    ]
    return (
        f". One of {', '.join(f'`{json.dumps(value)}`' for value in get_args(literals[0]))}"
        if literals
        else ""
    )


def _section(model: type[BaseModel], path: str) -> Iterator[str]:
    inner = {
        name: section
        for name, field in model.model_fields.items()
        if (section := section_of(field.annotation))
    }
    yield from _table("Key", "Default", "Meaning")
    for name, field in sorted(model.model_fields.items(), key=lambda item: not item[1].is_required()):
        default = getattr(InspectionModel, name) if model is Inspection else field.default
        shown = (
            "required"
            if field.is_required()
            else ""
            if name in inner or default in (None, [], {})
            else f"`{json.dumps(default)}`"
        )
        if name not in inner:
            yield _row(f"`{name}`", shown, f"{field.description}{_choices(field)}")
    for name, section in inner.items():
        field = model.model_fields[name]
        title = f"[[{path}{name}]]" if get_origin(field.annotation) is list else f"[{path}{name}]"
        yield from ("", f"## `{title}`", "", f"{field.description}.", *_section(section, f"{path}{name}."))


def settings() -> Iterator[str]:
    yield from ("# Settings", "", NOTICE, "")
    yield "Every key of `feederlife.toml`. [Configuration](configuration.md) shows how they are used."
    yield from _section(Settings, "")


def input_columns() -> Iterator[str]:
    yield from ("# Input columns", "", NOTICE, "")
    yield "Bold columns are required. [Reading exports](reading.md#layouts) says how headings are matched."
    for kind, each in INPUTS.items():
        yield from ("", f"## {kind}", *_table("Column", "Meaning", "Also recognised as"))
        for field in each.fields:
            name = f"**`{field.name}`**" if field.is_required else f"`{field.name}`"
            yield _row(name, field.column.description, field.synonyms)


def pages() -> dict[Path, str]:
    return {
        DOCS / f"{page.__name__.replace('_', '-')}.md": "\n".join(page()) + "\n"
        for page in (data_dictionary, settings, input_columns)
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8")
