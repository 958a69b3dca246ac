"""Every setting of feederlife.toml, with its default and its meaning."""

import re
from datetime import date
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self
from urllib.parse import unquote

from pydantic import AfterValidator, Field, model_validator

from schemas import setting_checks as checks
from schemas.inputs import INPUTS
from schemas.planning_settings import Money, Return, Supply
from schemas.setting_types import Section, setting
from schemas.units import UNITS

if TYPE_CHECKING:
    Kind = str
else:
    Kind = Literal[tuple(INPUTS)]
TimeZone = Annotated[str, AfterValidator(checks.time_zone)]
VariableName = Annotated[str, AfterValidator(checks.variable_name)]
Heading = str | Annotated[int, Field(ge=1, strict=True)]
Triple = Annotated[list[Annotated[float, Field(gt=0)]], Field(min_length=3, max_length=3)]
Probabilities = Annotated[list[list[float]], AfterValidator(checks.probability_rows)]
Total = Annotated[int, Field(gt=0)]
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


class Observation(Section):
    start: date | None = setting(
        None,
        "The first day of the window. The default is the day of the first failure, ignoring a few "
        "isolated rows long before the rest",
        ge=date(1900, 1, 1),
    )
    gaps: list[Annotated[tuple[date, date], AfterValidator(checks.span_of_days)]] = setting(
        [], "The first and the last day of each period that is missing from the log"
    )
    detect_gaps: bool = setting(
        True,
        "Whether a period without outages that is too long to be chance is also treated as missing from "
        "the log",
    )


class Outages(Section):
    momentary_minutes: float = setting(
        5.0, "An outage that lasts no longer than this many minutes is momentary", ge=0
    )
    id_reuse_days: float = setting(
        21.0,
        "Rows with the same feeder and outage id are separate outages if they are more than this many "
        "days apart",
        gt=0,
    )
    count_once_across_sources: bool = setting(
        True,
        "Whether an outage is counted only once if several sources report it with the same feeder and "
        "start time. It is then taken from the source that is listed first",
    )


class Statistics(Section):
    bartlett_significance: float = setting(
        0.10, "The two-sided significance level of Bartlett's test", gt=0, lt=1
    )
    polynomial_degree: int = setting(
        4, "The highest degree of the polynomials in failure_rate_models", ge=1, le=10
    )


class Indices(Section):
    assume_customers: Literal["no_column", "always", "never"] = setting(
        "no_column",
        'When to assume that a row with no customer count cut off the whole feeder. "no_column" assumes '
        "it only in files that give no customer counts",
    )
    customers_served: Total | dict[Annotated[int, Field(ge=1900, le=2200)], Total] | None = setting(
        None,
        "The utility's total number of customers, by which the system's indices are divided. The default "
        "is the sum over the feeder register. It may be a table by year, such as { 2013 = 460000, 2014 = "
        "468000 }",
    )
    cemi_interruptions: int = setting(
        4, "The index CEMI-n counts the customers who had at least this many interruptions", ge=1
    )
    celid_single_hours: float = setting(
        4.0,
        "The index CELID-s counts the customers who had an interruption of at least this many hours",
        gt=0,
    )
    celid_total_hours: float = setting(
        6.0,
        "The index CELID-t counts the customers who were without supply for at least this many hours in "
        "total",
        gt=0,
    )
    major_event_beta: float = setting(
        2.5, "The multiplier k in the threshold for major event days, exp(alpha + k beta)", gt=0
    )

    @property
    def totals_by_year(self) -> dict[int, int]:
        """The stated totals in order of year. Each holds until the next, and the first also holds before its year."""
        total = self.customers_served
        return {1900: total} if isinstance(total, int) else dict(sorted((total or {}).items()))


class Network(Section):
    max_cut_set_rows: int = setting(
        2_000_000,
        "The largest number of rows in minimal_cut_sets. If there are more cut sets, those with the least "
        "downtime are not listed",
        ge=0,
    )
    parallel_sections_are_meshes: bool = setting(
        False,
        "Set it to true if sections between the same two nodes can each carry the whole load. If false, "
        "they are treated as one line",
    )


class Oil(Section):
    failed_tests_for_state_2: int = setting(
        1,
        "How many of the three kinds of oil test (breakdown voltage, dissipation factor, interfacial "
        "tension) a transformer must fail to be in state 2",
        ge=1,
        le=3,
    )
    failed_tests_for_state_3: int = setting(
        2, "How many of the three kinds of oil test a transformer must fail to be in state 3", ge=1, le=3
    )
    gap_mm: float | None = setting(
        None, "The electrode gap, in mm, to assume for breakdown voltage tests that do not state one", gt=0
    )


class Inspection(Section):
    inspection_rates: list[Annotated[float, Field(ge=0)]] | None = setting(
        None,
        "The inspection rates, per year, to compare for each deterioration stage",
        min_length=1,
        max_length=20,
    )
    stage_years: Triple | None = setting(
        None,
        "The mean number of years that a transformer spends in each of the deterioration stages 1, 2 and 3",
    )
    split_first_stage: bool | None = setting(
        None,
        "Whether stage 1 is modelled as three steps, so that it ends by wear-out and not at a random time",
    )
    oil_probabilities: Probabilities | None = setting(
        None,
        "One row for each stage, with the probabilities that the oil is satisfactory, can be "
        "reconditioned, or is poor",
    )
    action_probabilities: Probabilities | None = setting(
        None,
        "One row for each oil condition, with the probabilities of doing nothing, filtering the oil, and "
        "replacing the oil",
    )
    filter_outcomes: Probabilities | None = setting(
        None,
        "One row for each stage, with the probabilities of being in stage 1, 2 and 3 after the oil is "
        "filtered",
    )
    replace_outcomes: Probabilities | None = setting(
        None,
        "One row for each stage, with the probabilities of being in stage 1, 2 and 3 after the oil is "
        "replaced",
    )
    inspection_cost: float | None = setting(None, "Cost of one inspection", ge=0)
    filter_cost: float | None = setting(None, "Cost of filtering the oil", ge=0)
    replace_cost: float | None = setting(None, "Cost of replacing the oil", ge=0)
    failure_cost: float | None = setting(None, "Cost of one failure", ge=0)


class Transformers(Section):
    typical_life_years: float | None = setting(
        None,
        "The mean transformer life, in years, to start from when fewer than 20 failures are on record. "
        "The default is CNAIM's expected life for each transformer",
        ge=5,
        le=150,
    )
    has_upgraded_paper: bool = setting(
        False,
        "Whether the paper's degree of polymerisation (DP) is estimated with the formula for thermally "
        "upgraded paper",
    )
    failure_rate: float | None = setting(
        None,
        "The failure rate per year of a transformer that gets no maintenance. If it is set, the Markov "
        "model gives the main estimate of remaining life",
        ge=1e-3,
        le=1e3,
    )
    maintenance_rate: float | None = setting(
        None,
        "The Markov model's rate per year from state 3 into maintenance. The default is 0.9",
        ge=0,
        le=1e3,
    )
    maintenance_completion_rate: float | None = setting(
        None,
        "The Markov model's rate per year at which maintenance is completed. The default is 36",
        ge=1e-2,
        le=1e5,
    )
    repair_rate: float | None = setting(
        None,
        "The Markov model's rate per year of repair after a failure. The default is 5.1",
        ge=1e-2,
        le=1e5,
    )
    oil: Oil = setting(Oil(), "How oil test results are converted to condition states")
    inspection: Inspection = setting(
        Inspection(),
        "The model that compares inspection policies. It recommends no policy until every stage duration, "
        "probability and cost is set",
    )


class Assets(Section):
    min_category_failures: int = setting(
        5, "A category of assets with fewer failures than this uses the lifetime fit of its whole fleet", ge=2
    )


class Spares(Section):
    lead_time_months: float = setting(18.0, "The delivery time of a new unit, in months", gt=0, le=120)
    service_level: float = setting(
        0.95,
        "The required probability that the spares in stock cover all failures during the lead time",
        gt=0,
        lt=1,
    )


class Worklist(Section):
    inspect_probability: float = setting(
        0.05,
        "An asset needs an inspection if its one-year failure probability is at least this, and is also "
        "at least twice the fleet's mean",
        ge=0,
        le=1,
    )
    replace_probability: float = setting(
        0.25,
        "An asset needs replacement, or a breaker with worn contacts an overhaul, if its one-year failure "
        "probability is at least this",
        ge=0,
        le=1,
    )
    trip_limit_probability: float = setting(
        0.5,
        "A breaker needs an overhaul if its probability of exceeding its trip limit within a year is at "
        "least this",
        ge=0,
        le=1,
    )
    inspection_interval_years: float = setting(
        3.0,
        "A test that is older than this many years is out of date. Its result can lead only to a new "
        "test, not to other work",
        gt=0,
    )
    repeated_interruptions: int = setting(
        3,
        "A transformer needs an inspection if it had at least this many interruptions in the last 12 months",
        ge=1,
    )


class Quality(Section):
    stale_after_days: float = setting(
        7.0, "Warn when the newest outage in a source is more than this many days old", gt=0
    )
    silent_days: int = setting(
        7,
        "The smallest number of consecutive days without outages that can be detected as a gap in the log",
        ge=1,
    )
    longest_outage_days: float = setting(
        30.0,
        "An outage that lasts more than this many days is listed for review, unless it is planned work",
        gt=0,
    )
    volume_jump_factor: float = setting(
        3.0,
        "Warn when a source's number of rows in the last 30 days is higher or lower than usual by more "
        "than this factor",
        gt=1,
    )
    share_jump: float = setting(
        0.10,
        "Warn when the share of rejected or unclassified rows rises by more than this. For example, 0.1 "
        "is 10 percentage points",
        gt=0,
        le=1,
    )


class Limits(Section):
    file_gib: float = setting(16.0, "The largest size of an input file, in GiB", gt=0)
    unpacked_gib: float = setting(32.0, "The largest size of an archive after unpacking, in GiB", gt=0)
    in_memory_gib: float = setting(
        2.0,
        "The largest size, in GiB, of a file that must be read into memory whole: an unpacked workbook, a "
        "web page or a JSON document",
        gt=0,
    )
    columns: int = setting(1000, "The largest number of columns in an input table", ge=1)
    cell_characters: int = setting(100_000, "The largest number of characters in one cell", ge=1)


class Schedule(Section):
    cron: str = setting(
        "0 2 * * *", "The cron expression for when `serve` runs the pipeline, in the project's time zone"
    )
    keep_runs_days: float = setting(
        90.0, "The number of days for which `serve` keeps a run in Prefect's history", gt=0
    )


class Notify(Section):
    webhook_url_env: VariableName | None = setting(
        None, "The environment variable that holds a webhook's URL"
    )
    urls_env: VariableName | None = setting(
        None,
        "The environment variable that holds Apprise URLs, such as mailtos://..., with spaces between them",
    )
    summary: bool = setting(
        False, "Whether the webhook and the Apprise URLs also receive the morning summary after every run"
    )


class Report(Section):
    title: str = setting("Reliability report", "The report's heading")
    feeders: int = setting(
        200,
        "The number of feeders whose pages include the statistical plots. The most urgent feeders are "
        "chosen first",
        ge=0,
    )
    peers: Literal["us"] | None = setting(
        None, 'With "us", the report compares SAIDI and SAIFI with those of US utilities of the same size'
    )


class Publish(Section):
    postgres_url_env: VariableName | None = setting(
        None, "The environment variable that holds a PostgreSQL URL"
    )
    postgres_schema: str = setting("feederlife", "The schema that receives the tables", min_length=1)
    postgres_deadline_seconds: float | None = setting(
        None,
        "The longest time that the copy to PostgreSQL may take, in seconds. The default is 120 seconds, "
        "plus 1 second for every 5,000 rows",
        gt=0,
    )


class Compute(Section):
    dask_address: str | None = setting(
        None, "The address of a Dask scheduler. Its workers must see the project folder at the same path"
    )
    partition_rows: int = setting(
        500_000,
        "The average number of outage rows in one partition of the analysis. A smaller number needs less "
        "memory",
        ge=1,
    )
    audit_cells: int = setting(
        1_000_000,
        "The size, in cells, of the largest table that Great Expectations checks in memory. Larger tables "
        "are checked against the same rules in SQL",
        ge=0,
    )
    database_memory_gib: float = setting(
        1.0, "The memory, in GiB, that DuckDB may use before it spills to disk", ge=0.25
    )


class Settings(Section):
    timezone: TimeZone = setting(..., "The utility's time zone, such as Africa/Lagos")
    aliases: Annotated[dict[str, str], AfterValidator(checks.aliases)] = setting(
        {}, "A table that maps a feeder's old or misspelt name to its current name"
    )
    observation: Observation = setting(
        Observation(), "The window of days that is analysed, and the gaps in the log"
    )
    sources: list[Source] = setting(
        [], "The places that exports come from. A source replaces the inbox folder for its kind of input"
    )
    outages: Outages = setting(Outages(), "What counts as an outage")
    statistics: Statistics = setting(Statistics(), "Feeder statistics")
    indices: Indices = setting(Indices(), "Reliability indices")
    network: Network = setting(Network(), "Predicted reliability")
    transformers: Transformers = setting(Transformers(), "The transformer model")
    assets: Assets = setting(Assets(), "Lifetime fits")
    spares: Spares = setting(Spares(), "The stock of spare transformers and breakers")
    worklist: Worklist = setting(Worklist(), "The thresholds for the actions in the maintenance worklist")
    supply: Supply = setting(Supply(), "Hours of supply, for feeders with a service_band or committed_hours")
    returns: list[Return] = setting(
        [], "Regulatory returns: indices that are calculated by a regulator's own rules"
    )
    money: Money = setting(Money(), "Prices, and the budget for projects")
    quality: Quality = setting(Quality(), "The thresholds for warnings about data quality")
    limits: Limits = setting(
        Limits(), "Limits on the size of input files. A file that exceeds any of them is refused"
    )
    schedule: Schedule = setting(Schedule(), "The nightly run")
    notify: Notify = setting(Notify(), "Alerts")
    report: Report = setting(Report(), "The morning report")
    publish: Publish = setting(Publish(), "Publication to PostgreSQL")
    compute: Compute = setting(Compute(), "Parallel work")

    @property
    def all_sources(self) -> list[Source]:
        """The configured sources, and the inbox folder of each kind that has none."""
        inboxes = []
        for kind, declared in INPUTS.items():
            inbox = {"name": kind, "kind": kind}
            if declared.is_kept_by_hand:
                # Older projects may use this name, or this folder, for a source of outages.
                if any(
                    f"{each.location}/".removeprefix("./").startswith(f"inbox/{kind}/")
                    for each in self.sources
                ):
                    continue
                is_taken = any(each.name == kind for each in self.sources)
                inbox |= {"mode": "snapshot", "name": f"inbox/{kind}" if is_taken else kind}
            if all(each.kind != kind for each in self.sources):
                inboxes.append(Source.model_validate(inbox))
        return self.sources + inboxes

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        for key, named in (("sources", self.all_sources), ("returns", self.returns)):
            names = [each.name for each in named]
            for name in {name for name in names if names.count(name) > 1}:
                raise ValueError(f'{key}: two {key} are named "{name}". Give each its own name')
        return self
