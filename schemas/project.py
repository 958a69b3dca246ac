"""A project folder: its settings file and where everything lives."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from schemas.errors import UsageError
from schemas.inputs import INPUTS
from schemas.setting_checks import unknown
from schemas.settings import Notify, Settings
from schemas.source_settings import Source

SETTINGS_FILE = "feederlife.toml"
LAYOUTS_FOLDER = "layouts"
COLUMNS = {name for declared in INPUTS.values() for name in declared.names}
Model = TypeVar("Model", bound=BaseModel)


def section_of(annotation: Any) -> type[BaseModel] | None:
    """The table of settings that a field holds, alone or in a list."""
    candidates = (annotation, *get_args(annotation))
    return next((each for each in candidates if isinstance(each, type) and issubclass(each, BaseModel)), None)


def _proper_place(key: str, root: type[BaseModel]) -> str | None:
    """Says where a known key belongs. A line at the end of a TOML file falls into whichever table came last."""
    tables = {
        name: table for name, field in root.model_fields.items() if (table := section_of(field.annotation))
    }
    if key in root.model_fields:
        return f"in its own table, [{key}]" if key in tables else "at the top of the file"
    homes = [name for name, table in tables.items() if key in table.model_fields]
    if homes == ["sources"]:
        return "under [[sources]], above any line such as [sources.columns]"
    return f"under the line [{homes[0]}]" if len(homes) == 1 and homes != ["returns"] else None


def _explain(error: Mapping[str, Any], root: type[BaseModel]) -> str:
    model: type[BaseModel] | None = root
    place: list[str] = []
    for step in error["loc"]:
        where = f"{'.'.join(place)}: " if place else ""
        if isinstance(step, int):
            place[-1] += f"[{step + 1}]"
        elif model and step in model.model_fields:
            place.append(step)
            model = section_of(model.model_fields[step].annotation)
        elif (model or (place[-1] == "columns" and step not in COLUMNS)) and (
            proper := _proper_place(step, root)
        ):
            return f'{where}"{step}" belongs {proper}'
        elif model:
            return where + unknown("key", step, model.model_fields)
        elif place[-1] == "columns":
            return f'{where}"{step}" must be a heading in quotes, a column\'s position, or a list of those'
        else:
            place.append(step)
            break
    message = (
        "is required. Add it" if error["type"] == "missing" else error["msg"].removeprefix("Value error, ")
    )
    return f"{'.'.join(place)}: {message}" if place else message


def read_toml(path: Path) -> str:
    """Reads a settings file as UTF-8, or as UTF-16, in which Notepad may have saved it."""
    content = path.read_bytes()
    try:
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        raise UsageError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None


def parse_settings(text: str, origin: object = SETTINGS_FILE) -> Settings:
    return parse_toml(Settings, text, origin)


def parse_toml(model: type[Model], text: str, origin: object, **given: object) -> Model:
    try:
        return model.model_validate(tomllib.loads(text) | given)
    except tomllib.TOMLDecodeError as error:
        raise UsageError(
            f"{origin}: not valid TOML: {error}. Text needs quotes, and paths need / or 'single quotes'. "
            "Write numbers without commas, and true and false in lower case."
        ) from None
    except ValidationError as error:
        problems = dict.fromkeys(_explain(each, model) for each in error.errors())
        raise UsageError(
            "\n".join(f"{origin}: {text}{'' if text.endswith('?') else '.'}" for text in problems)
        ) from None


def _readable_notify(text: str) -> Notify:
    """The valid settings under [notify], from a file that has an error somewhere."""
    try:
        table = tomllib.loads(text).get("notify")
    except tomllib.TOMLDecodeError:
        table = {}
        section = re.search(r"(?ms)^[ \t]*\[ *notify *\](.*?)(?=^[ \t]*\[|\Z)", text)
        for line in section[1].splitlines() if section else ():
            with suppress(tomllib.TOMLDecodeError):
                table |= tomllib.loads(line)
    valid = Notify()
    for key, value in table.items() if isinstance(table, dict) else ():
        with suppress(ValidationError):
            valid = Notify.model_validate(valid.model_dump() | {key: value})
    return valid


def where_settings_go(source: Source) -> str:
    if source.url is None and source.name == source.kind:
        return f'in {SETTINGS_FILE}, under [[sources]] with name = "{source.name}" and kind = "{source.kind}"'
    return f'for source "{source.name}" in {SETTINGS_FILE}'


@dataclass(frozen=True)
class Project:
    root: Path
    settings: Settings

    @classmethod
    def open(cls, folder: str | Path) -> "Project":
        path = Path(folder) / SETTINGS_FILE
        try:
            text = read_toml(path)
        except (FileNotFoundError, NotADirectoryError):
            raise UsageError(
                f"{path} does not exist. Pass --project, or make one with `feederlife init {folder}`."
            ) from None
        root = Path(folder).resolve()
        if any("\udc80" <= letter <= "\udcff" for letter in str(root)):
            raise UsageError(f"the name of {root} is not UTF-8, which DuckDB needs. Rename the folder.")
        return cls(root, parse_settings(text, path))

    @classmethod
    def for_alerts(cls, folder: str | Path) -> "Project":
        """Stands in for a project that cannot be opened, so that an alert can be sent.

        Its only settings are those under [notify] that can still be read.
        """
        text = ""
        with suppress(OSError, UsageError):
            text = read_toml(Path(folder) / SETTINGS_FILE)
        return cls(Path(folder).resolve(), Settings(timezone="UTC", notify=_readable_notify(text)))

    @property
    def causes_file(self) -> Path:
        return self.root / "causes.csv"

    @property
    def layouts(self) -> Path:
        return self.root / LAYOUTS_FOLDER

    @property
    def evidence(self) -> Path:
        return self.root / "evidence"

    @property
    def state(self) -> Path:
        return self.root / "state"

    @property
    def working_database(self) -> Path:
        return self.state / "working.duckdb"

    @property
    def server_home(self) -> Path:
        return self.state / "prefect"

    @property
    def being_read(self) -> Path:
        """The folder that holds a marker for each file while it is being read.

        A marker that remains after a run names a file that may have crashed that run.
        """
        return self.state / "being_read"

    @property
    def last_run(self) -> Path:
        return self.state / "last_run.json"

    @property
    def report(self) -> Path:
        return self.published / "report" / "index.html"

    @property
    def raw_copies(self) -> Path:
        return self.state / "raw"

    @property
    def scratch(self) -> Path:
        """One run's intermediate files. Every run starts by emptying it."""
        return self.state / "scratch"

    @property
    def results(self) -> Path:
        """Where a run keeps its tables until they are published."""
        return self.scratch / "results"

    @property
    def published(self) -> Path:
        return self.root / "published"

    @property
    def published_database(self) -> Path:
        return self.published / "reliability.duckdb"
