"""The settings of feederlife.toml, with defaults and meanings. Sources, assets and planning have other files."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from schemas import setting_checks as checks
from schemas.asset_settings import Assets, Spares, Transformers, Worklist
from schemas.inputs import INPUTS
from schemas.planning_settings import Money, Return, Supply
from schemas.setting_types import Section, TimeZone, VariableName, setting
from schemas.source_settings import Source

Total = Annotated[int, Field(gt=0)]
Year = Annotated[int, Field(ge=1900, le=2200)]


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
    customers_served: Annotated[Total | dict[Year, Total] | None, BeforeValidator(checks.whole_totals)] = (
        setting(
            None,
            "The utility's total number of customers, by which the system's indices are divided. The default "
            "is the sum over the feeder register. It may be a table by year, such as { 2013 = 460000, 2014 = "
            "468000 }",
        )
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
        """Maps each year to the total of customers served that the settings state for it, in order of year.

        Each total holds until the next, and the first also holds before its year. A single total is given the year
        1900.
        """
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
