"""The settings of a source: where its exports come from, and how they are read."""

import re
from datetime import date
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self
from urllib.parse import unquote

from pydantic import AfterValidator, Field, model_validator

from schemas import setting_checks as checks
from schemas.inputs import INPUTS
from schemas.setting_types import Section, TimeZone, VariableName, setting
from schemas.units import UNITS

if TYPE_CHECKING:
    Kind = str
else:
    Kind = Literal[tuple(INPUTS)]
Heading = str | Annotated[int, Field(ge=1, strict=True)]
SHEET_NAME = "{sheet}"
SINCE = re.compile(r"(?<![:\w\\]):since\b")
# Matches a password in a database URL. It may follow the user's name, where SQLAlchemy allows it to contain a slash,
# or it may be a parameter, as in ODBC.
DATABASE_PASSWORD = re.compile(r"(?i)://[^:/]*:[^@]*@|(password|passwd|pwd)[ +]*=")
DATABASE_URL = re.compile(r"(postgres|postgresql|sqlite|mysql|mariadb|oracle|mssql)(\+\w+)?://")


class Classes(Section):
    load_shedding: list[str] = setting([], "Words or phrases that mean load shedding")
    planned: list[str] = setting([], "Words or phrases that mean planned work")
    upstream: list[str] = setting([], "Words or phrases that mean loss of supply from upstream")
    forced: list[str] = setting([], "Words or phrases that mean a fault on your own network")


class Paging(Section):
    parameter: str | None = setting(
        None, "The name of the URL parameter that requests the next page", min_length=1
    )
    cursor: str | None = setting(
        None,
        "The field or header of a reply that gives the value for `parameter`, such as meta.next_cursor. "
        "If `parameter` is not set, the value is used as the link to the next page",
        min_length=1,
    )
    counts: Literal["pages", "records"] | None = setting(
        None,
        "Whether `parameter` is a page number or a number of records to skip. Use it when there is no cursor",
    )
    is_whole: bool = setting(
        False, "Set it to true if one reply holds every record, although the reply seems to have more pages"
    )

    @model_validator(mode="after")
    def _says_one_thing(self) -> Self:
        ways = [way for way in (self.cursor, self.counts, self.is_whole) if way]
        if (
            len(ways) > 1
            or (self.counts and not self.parameter)
            or (self.parameter and not (self.cursor or self.counts))
        ):
            raise ValueError(
                "give one of these: parameter with cursor, parameter with counts, cursor alone, or is_whole alone"
            )
        return self


class Alternatives(Section):
    """The headings that one column has had over the years. The first that a file has is used."""

    any: list[Heading | list[Heading]] = Field(min_length=1)


class ReadOptions(Section):
    """How a table's rows are read. A layout holds these, and a source's settings override it."""

    kind: Kind = setting("outages", "The kind of input that the files contain")
    encoding: Annotated[str, AfterValidator(checks.encoding)] | None = setting(
        None, "The code page of files that are not Unicode, such as cp1252"
    )
    timezone: TimeZone | None = setting(
        None, "The time zone of times that have no UTC offset. The default is the project's time zone"
    )
    utc_offsets: dict[str, Annotated[float, Field(ge=-14, le=14)]] = setting(
        {}, "A table that maps a column's heading to the number of hours by which its times are ahead of UTC"
    )
    zone_column: str | None = setting(
        None, 'The heading of the column that gives each row\'s time zone, or "" if there is none'
    )
    date_order: Literal["dmy", "mdy", "ymd", "mixed"] | None = setting(
        None,
        'The order of day, month and year in dates. With "mixed", the order of each date is decided from '
        "the rows around it",
    )
    year: Annotated[int, Field(ge=1950, le=2200)] | str | None = setting(
        None,
        "The year of dates that are written without one. Give the year itself, or the heading of a column "
        "that holds the year or a nearby date",
    )
    swapped_dates: bool | None = setting(
        None, "Whether a spreadsheet swapped the day and the month in dates whose day is 12 or less"
    )
    time_form: Literal["hhmm", "hhmmss", "h.mm", "hours", "days"] | None = setting(
        None,
        "The format of times of day that are written as plain numbers. For example, 08:30 is 830 in hhmm, "
        "83000 in hhmmss, 8.3 in h.mm, 8.5 in hours and 0.354 in days",
    )
    clock_hours: Literal[12, 24] | None = setting(
        None, "Set it to 12 if times are written on a 12-hour clock without AM or PM"
    )
    range_columns: list[str] = setting(
        [], "Headings whose cells hold a start and an end, such as 09:00-13:00"
    )
    duration_unit: Literal["seconds", "minutes", "hours", "days", "h.mm", "hhmm"] | None = setting(
        None,
        "The unit of durations that are written as plain numbers. For example, 90 minutes is 1.30 in "
        "h.mm, and 130 in hhmm",
    )
    duration_form: Literal["h:m:s", "m:s", "d:h:m"] = setting(
        "h:m:s",
        "The meaning of the parts of a duration that is written with colons, where d is days, h is hours, "
        "m is minutes and s is seconds",
    )
    decimal: Literal[".", ","] | None = setting(None, "Decimal mark of numbers such as 1,234")
    load_unit: Literal["kW", "MW"] | None = setting(None, "Unit of the load column")
    furan_unit: Literal["ppb", "ppm"] | None = setting(None, "Unit of the furan column")
    units: dict[str, str] = setting(
        {},
        "A table that maps an input column's name to the unit of its plain numbers, such as length_km = "
        '"ft". By default, the unit is read from the heading',
    )
    no_value: dict[str, list[str]] = setting(
        {},
        'A table that maps a heading to the values that mean "no value" in that column, such as "00:00" '
        'or "9999"',
    )
    set_aside: dict[str, list[str]] | None = setting(
        None,
        "A table that maps a heading to a list of values. Rows that have one of these values in that "
        "column are not used",
    )
    yes_means: dict[str, str] = setting(
        {},
        "A table that maps the heading of a yes/no column to the meaning of a yes or a tick in it, such "
        'as "planned" or "out of service"',
    )
    default_class: Literal["forced", "planned", "load_shedding"] = setting(
        "forced",
        "The outage class of rows whose outage type names no class. It does not apply if the row's cause "
        "says that the outage was unplanned or was load shedding",
    )
    shedding_columns: list[str] | None = setting(
        None,
        "The headings of further columns, besides the outage type and the cause, that can mark a row as "
        "load shedding",
    )
    upstream_columns: list[str] | None = setting(
        None,
        "The headings of further columns, besides the outage type and the cause, that can mark a fault as "
        "upstream",
    )
    revisions: Literal["steps", "last", "peak"] | None = setting(
        None,
        'How to treat several rows for one outage in the same file. "steps" keeps them all as restoration '
        'steps. "last" keeps only the last row. "peak" keeps the last row, with the highest customer '
        "count of any version",
    )
    feeder_separator: str | None = setting(
        None,
        'The text that separates several feeder names in one cell, or "" if cells are never split',
        max_length=10,
    )
    feeders_by_substation: bool = setting(
        False,
        "Whether to join the substation's name to each feeder's name. Use it when several substations "
        "have feeders with the same name",
    )
    fallback_columns: dict[Literal["feeder", "started_at", "restored_at"], str] = setting(
        {},
        "A table that maps feeder, started_at or restored_at to the heading of a second column, which is "
        'used where the main column is blank. Give "" for no second column',
    )
    fill_down: list[str] | None = setting(
        None, "The headings of columns in which a blank or a ditto mark means the value in the row above"
    )
    switching_column: str | None = setting(
        None,
        "For a SCADA list of switching operations, the heading of the column that says open or closed. "
        'Give "" if there is none',
    )
    add_up_rows: bool = setting(
        False,
        "Whether to add up a feeder's rows in the feeder register. Use it when each row is a part of the "
        "feeder, such as one transformer",
    )
    unheaded_columns: int = setting(0, "How many cells a row of CSV may have beyond the last heading", ge=0)
    constants: dict[str, str | bool | float | date] = setting(
        {},
        f'A table that maps an input column\'s name to one value for every row. The value "{SHEET_NAME}" '
        "stands for the name of the row's sheet",
    )
    columns: dict[str, Heading | list[Heading] | Alternatives] = setting(
        {},
        "A table that maps an input column's name to its heading or position in the file. A list of "
        "headings joins texts and adds up numbers, except that it takes the highest of several voltage "
        "drops. An empty list ignores the column. With { any = [...] }, the first alternative that a file "
        "has is used",
    )

    def unit_of(self, name: str) -> str | None:
        """The unit that `units`, or a setting such as `load_unit`, gives a canonical column."""
        if name == "duration_minutes" and self.duration_unit:
            return self.duration_unit
        if name in self.units:
            return self.units[name]
        if INPUTS[self.kind][name].column.unit == "kW":
            return self.load_unit
        return self.furan_unit if name == "furan_ppm" else None

    @model_validator(mode="after")
    def _names_are_canonical(self) -> Self:
        for table, names in (("columns", self.columns), ("constants", self.constants), ("units", self.units)):
            for name in names:
                if name == "customers_served" and self.kind == "outages":
                    raise ValueError(f'{table}: "{name}" belongs under the line [indices]')
                if name not in INPUTS[self.kind].names:
                    raise ValueError(
                        f"{table}: {checks.unknown(f'{self.kind} column', name, INPUTS[self.kind].names)}"
                    )
        if self.add_up_rows and self.kind != "feeders":
            raise ValueError('add_up_rows is only for kind = "feeders". Remove it')
        if self.fallback_columns and self.kind != "outages":
            raise ValueError('fallback_columns is only for kind = "outages". Remove it')
        for name, unit in self.units.items():
            known = UNITS.get(INPUTS[self.kind][name].column.unit or "no unit")
            if not known:
                raise ValueError(f"units: {name} has no other unit to convert from. Remove it from units")
            if unit.lower() not in known:
                raise ValueError(f"units: {name}: {checks.unknown('unit', unit, known)}")
        return self


class Source(ReadOptions):
    name: str = setting(
        ...,
        "A name of your choice for the source. It is part of the identity of each of the source's outages",
        min_length=1,
    )
    url: Annotated[str, AfterValidator(checks.url)] | None = setting(
        None,
        "Where the files are: a path, a glob pattern or an fsspec URL. If `query` is set, it is the "
        "database's SQLAlchemy URL. The default is inbox/<kind>",
    )
    query: str | None = setting(
        None, "The SELECT to run in the database at url. It may use the parameter :since", min_length=1
    )
    overlap_days: float = setting(
        3.0,
        "The overlap between successive fetches, in days. The query parameter :since is this long before "
        "the start of the run that fetched the last loaded result",
        ge=0,
        le=36_500,
    )
    deadline_seconds: float = setting(
        1800.0,
        "The longest time that a query may take, in seconds, including fetching all its rows",
        gt=0,
        le=86_400,
    )
    mode: Literal["append", "snapshot"] = setting(
        "append",
        'How a changed file is treated. With "append", its rows add to and revise the earlier ones. With '
        '"snapshot", it replaces everything that the file contained before',
    )
    snapshot_files: list[str] = setting(
        [],
        "The names of the files to treat as snapshots, in a source that also has other files. * is a "
        "wildcard",
    )
    separator: str | None = setting(
        None,
        "The character that separates fields. By default, it is detected in each file",
        pattern=r"^[\t -!#-~]$",
    )
    header: bool = setting(
        True,
        "Whether the files have a heading row. If false, give each column's position, from 1, in `columns`",
    )
    sheets: list[str] = setting(
        [],
        "The names of the sheets to read, with * as a wildcard. By default, every sheet that has the "
        "required columns is read",
    )
    keep: list[str] = setting(
        [],
        "The headings of extra columns in an outage log to publish in outage_details, such as a district "
        "or a crew",
    )
    classes: Classes = setting(
        Classes(), "Your own words for the outage classes, tried before the built-in ones"
    )
    match_padded_ids: bool | None = setting(
        None,
        "Whether an inspection's asset id matches a registered id that differs only in leading zeros. If "
        "this is not set, they match, and a question asks you to confirm it",
    )
    confirmed: dict[str, bool] = setting(
        {},
        "A table that confirms how the files are read. Set the subject of a question (its `about`) to "
        "true to say that the present reading is right",
    )
    paging: Paging = setting(Paging(), "How to follow a web service's pages, where its replies give no link")
    settle_seconds: float = setting(
        2.0, "A file that changed within this many seconds is treated as still being written", ge=0
    )
    timeout_seconds: float = setting(
        60.0, "How many seconds to wait for a remote server that does not respond", gt=0
    )
    retries: int = setting(
        2, "The number of retries after a timeout, a lost connection or a server error", ge=0
    )
    stale_after_days: float | None = setting(
        None, "Replaces quality.stale_after_days for this source. It can be set for any kind of input", gt=0
    )
    options: dict[str, Any] = setting(
        {}, "Options for fsspec or the database driver that are not secret, such as endpoint_url"
    )
    credentials: dict[str, VariableName] = setting(
        {},
        "A table that maps a secret option, such as password, to the name of the environment variable "
        "that holds its value",
    )

    @property
    def location(self) -> str:
        return self.url or f"inbox/{self.kind}"

    @property
    def is_incremental(self) -> bool:
        """Whether its query fetches only the rows that have changed."""
        return bool(self.query and SINCE.search(self.query))

    def is_snapshot(self, source_file: str) -> bool:
        """Whether each version of this file replaces all that the file said before."""
        return self.mode == "snapshot" or any(
            fnmatchcase(f"/{source_file}".lower(), f"*/{pattern}".lower()) for pattern in self.snapshot_files
        )

    @model_validator(mode="before")
    @classmethod
    def _corrections_are_snapshots(cls, given: Any) -> Any:
        """A file of corrections is saved whole each time, wherever it is kept."""
        return (
            {"mode": "snapshot"} | given
            if isinstance(given, dict) and given.get("kind") == "corrections"
            else given
        )

    @model_validator(mode="after")
    def _options_hold_no_secret(self) -> Self:
        for name in {"password", "passphrase", "secret", "token"} & set(self.options):
            raise ValueError(
                f"options: {name} is a secret. Name its environment variable under [sources.credentials]"
            )
        return self

    @model_validator(mode="after")
    def _query_goes_with_a_database(self) -> Self:
        if not self.query:
            if DATABASE_URL.match(self.location):
                raise ValueError('url names a database. Add a query, such as query = "select * from outages"')
            return self
        if "://" not in self.location:
            raise ValueError('query needs a database. Add its url, such as "postgresql://user@host/database"')
        if DATABASE_PASSWORD.search(unquote(self.location)) or {"password", "passwd", "pwd"} & set(
            map(str.lower, self.options)
        ):
            raise ValueError(
                "url or options hold a password. Name its environment variable under [sources.credentials] instead"
            )
        if (
            self.is_incremental
            and self.kind != "corrections"
            and (self.mode == "snapshot" or self.snapshot_files)
        ):
            raise ValueError(
                "a query with :since gives only the rows that changed, so it is not a snapshot. Remove :since, "
                "or remove mode and snapshot_files"
            )
        return self
