"""Lists what users' programs may rely on. `make docs` adds new names to the record, and a test keeps them all."""

import argparse
import inspect
from collections.abc import Iterator
from pathlib import Path

from pydantic import BaseModel

import feederlife
from flows.cli import command_line
from schemas.inputs import INPUTS
from schemas.project import section_of
from schemas.settings import Settings
from schemas.tables import TABLES
from schemas.views import VIEWS

RECORD = Path(__file__).parents[1] / "tests" / "released" / "interface.txt"


def _calls(name: str, thing: object) -> Iterator[str]:
    assert callable(thing)
    yield f"python {name}"
    for place, each in enumerate(inspect.signature(thing).parameters.values()):
        position = "" if each.kind == each.KEYWORD_ONLY else f" at {place}"
        default = "" if each.default is each.empty else f" = {each.default!r}"
        yield f"python {name}: {each.name}{position}{default}"
    for member, method in inspect.getmembers(thing, inspect.isroutine) if inspect.isclass(thing) else ():
        if not member.startswith("_") and callable(method):
            yield from _calls(f"{name}.{member}", method)


def _flags(name: str, parser: argparse.ArgumentParser) -> Iterator[str]:
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command, inner in action.choices.items():
                yield from _flags(f"{name} {command}", inner)
        else:
            yield f"command {name} {(action.option_strings or [action.metavar])[-1]}"


def _settings(path: str, model: type[BaseModel]) -> Iterator[str]:
    for name, field in model.model_fields.items():
        section = section_of(field.annotation)
        yield from _settings(f"{path}{name}.", section) if section else [f"setting {path}{name}"]


def interface() -> set[str]:
    return {
        *(line for name in feederlife.__all__ for line in _calls(name, getattr(feederlife, name))),
        *_flags("feederlife", command_line()),
        *_settings("", Settings),
        *(f"input {kind}.{name}" for kind, each in INPUTS.items() for name in each.names),
        *(
            f"column {name}.{c.name} {c.type}"
            for name, table in (TABLES | VIEWS).items()
            for c in table.columns
        ),
    }


def recorded() -> set[str]:
    return set(RECORD.read_text("utf-8").splitlines())


if __name__ == "__main__":
    RECORD.write_text("".join(f"{line}\n" for line in sorted(recorded() | interface())), "utf-8")
