"""Sets the window, lists the feeders, and divides their outages into partitions."""

import shutil
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date, datetime
from itertools import repeat
from pathlib import Path
from zoneinfo import ZoneInfo

import polars as pl

from feederlife.indices.options import IndexOptions
from feederlife.indices.register import Register
from feederlife.outage_log import Fleet, OutageLog, codes_of, in_service_by
from feederlife.window import Window
from schemas.errors import UsageError
from schemas.inputs import FEEDERS
from schemas.project import Project
from tasks.clean.misspellings import similar_feeders
from tasks.progress import log, plural
from warehouse import inputs
from warehouse.database import Connection, working_database
from warehouse.results import Results, conformed

# Even a small log is split, so that a second core or worker has something to do.
MIN_PARTITIONS = 2
LABELS = ("feeder", "outage_class", "component")


@dataclass(frozen=True)
class Plan:
    """All that an analysis step needs to find its inputs. `known_by` is the last day of asset records to use."""

    project: Project
    window: Window
    known_by: date
    partitions: tuple[int, ...]

    @property
    def results(self) -> Results:
        return Results(_folder(self.project))

    @property
    def index_options(self) -> IndexOptions:
        return IndexOptions(**self.project.settings.indices.model_dump())

    def fleet(self, partition: int | None = None) -> Fleet:
        feeders = self.results.read("fleet")
        return Fleet(self.window, feeders if partition is None else feeders.filter(part=partition))

    def register(self, fleet: Fleet) -> Register:
        return Register.build(fleet, self.results.read("register"))

    def log(self, fleet: Fleet, partition: int, where: pl.Expr | bool = True) -> OutageLog:
        name = f"log/{partition}"
        outages = self.results.scan(name) if self.results.parts(name) else _no_outages()
        return OutageLog.build(fleet, outages.filter(where).cast(dict.fromkeys(LABELS, pl.String)).collect())


def _folder(project: Project) -> Path:
    return project.scratch / "results"


def _no_outages() -> pl.LazyFrame:
    return conformed("outages", pl.DataFrame()).lazy().with_columns(has_customer_column=True, ordinal=0)


def _window(
    connection: Connection, project: Project, as_of: date | None, now: datetime, today: date
) -> Window:
    settings = project.settings
    first_failure, first_outage, last_outage = inputs.summary(connection, "window", settings, now=now).row(0)
    if as_of and as_of > today:
        raise UsageError(
            f"--as-of {as_of} is in the future, and days not yet "
            "lived would count as trouble-free. Give an earlier day."
        )
    if not (as_of or last_outage):
        inspected = inputs.current_rows(connection, "inspections")["inspected_on"]
        last_outage = inspected.filter(inspected <= today).max() or today
    last = as_of or last_outage
    first = settings.observation.start or next(
        day for day in (first_failure, first_outage, last) if day and day <= last
    )
    if first > last or (first_outage and first_outage > last):
        start = max(first, first_outage or first)
        raise UsageError(
            f"the window is empty: it starts on {start}, after the "
            f"as-of day {last}. Check observation.start and --as-of."
        )
    return Window(first, last, settings.timezone)


def _feeders(register: pl.DataFrame, logged: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """Each figure is the latest given by the as-of day, else the first given after it."""
    figures = pl.col(FEEDERS.names[1:-1])
    current = (
        register.sort("valid_from", nulls_last=False, maintain_order=True)
        .group_by("feeder")
        .agg(
            figures.filter((pl.col("valid_from") <= as_of).fill_null(True))
            .drop_nulls()
            .last()
            .fill_null(figures.drop_nulls().first())
        )
        .with_columns(is_registered=True)
    )
    feeders = (
        current.join(logged, on="feeder", how="full", coalesce=True)
        .with_columns(
            pl.col("is_registered").fill_null(False),
            pl.col("log_rows").fill_null(0),
            substation=pl.coalesce("substation", "logged_substation"),
            in_service_from=in_service_by("first_logged_on"),
        )
        .sort("feeder")
    )
    return feeders.with_columns(similar_feeders(feeders))


def _with_partitions(feeders: pl.DataFrame, partition_rows: int) -> pl.DataFrame:
    """A substation is never split, so its figures are complete within one partition."""
    # A feeder costs something even with no outages.
    weight = pl.col("log_rows") + 20
    wanted = max(MIN_PARTITIONS, -(-int(feeders["log_rows"].sum()) // partition_rows))
    before = (weight.cum_sum() - weight).cast(pl.Int64)
    unit_start = (
        pl.when(pl.col("substation").is_null())
        .then("before")
        .otherwise(pl.col("before").min().over("substation"))
    )
    return (
        feeders.sort("substation", "feeder")
        .with_columns(before=before)
        .with_columns(part=unit_start * wanted // weight.sum())
        .drop("before")
        .sort("feeder")
    )


def _deal_out(batches: Iterator[pl.DataFrame], feeders: pl.DataFrame, results: Results) -> None:
    """Writes each outage to its feeder's partition."""
    with ThreadPoolExecutor(2) as pool:
        for number, batch in enumerate(batches):
            part = feeders["part"].gather(codes_of(batch["feeder"], feeders["feeder"]))
            # Labels repeat, and are moved and written faster as codes.
            coded = batch.with_columns(part, pl.col(LABELS).cast(pl.Categorical))
            pieces = coded.partition_by("part", as_dict=True, include_key=False)
            names = (f"log/{partition}" for (partition,) in pieces)
            list(pool.map(results.write, names, pieces.values(), repeat(f"{number:06}")))


def plan_analysis(project: Project, as_of: date | None, now: datetime) -> Plan:
    today = now.astimezone(ZoneInfo(project.settings.timezone)).date()
    shutil.rmtree(_folder(project), ignore_errors=True)
    results = Results(_folder(project))
    with working_database(project) as connection:
        window = _window(connection, project, as_of, now, today)
        register = inputs.current_rows(connection, "feeders")
        logged = inputs.summary(connection, "logged_feeders", project.settings, end=window.end)
        feeders = _with_partitions(
            _feeders(register, logged, window.as_of), project.settings.compute.partition_rows
        )
        results.write("feeders", feeders)
        results.write(
            "fleet",
            feeders.select("feeder", "substation", "in_service_from", "length_km", "line_type", "part"),
        )
        results.write("register", register)
        results.write(
            "logged_transformers",
            inputs.summary(connection, "logged_transformers", project.settings, end=window.end),
        )
        for kind in ("assets", "inspections", "sections", "nodes"):
            results.write(kind, inputs.current_rows(connection, kind))
        _deal_out(inputs.analysed_outages(connection, project.settings, window.end), feeders, results)
    log.info("Analysing %s from %s to %s", plural(feeders.height, "feeder"), window.first_day, window.as_of)
    return Plan(project, window, as_of or today, tuple(feeders["part"].unique().sort()))
