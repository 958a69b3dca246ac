"""Sets the window, lists the feeders, and lays out what each analysis step reads."""

import shutil
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import polars as pl

from feederlife.indices.options import IndexOptions
from feederlife.indices.register import Register
from feederlife.outage_log import Fleet, OutageLog, in_service_by
from feederlife.window import Window
from schemas.errors import UsageError
from schemas.inputs import FEEDERS
from schemas.project import Project
from tasks.analyse.partitions import Pieces, deal_out, with_partitions
from tasks.clean.misspellings import similar_feeders
from tasks.progress import log, plural
from warehouse import inputs
from warehouse.database import Connection, working_database
from warehouse.results import Results


@dataclass(frozen=True)
class Plan:
    """All that an analysis step needs to find its inputs. `known_by` is the last day of asset records to use."""

    project: Project
    window: Window
    known_by: date
    partitions: tuple[int, ...]
    pieces: Pieces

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
        return OutageLog.build(fleet, self.pieces.read(partition, where))


def _folder(project: Project) -> Path:
    return project.scratch / "results"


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


def plan_analysis(project: Project, as_of: date | None, now: datetime) -> Plan:
    today = now.astimezone(ZoneInfo(project.settings.timezone)).date()
    shutil.rmtree(_folder(project), ignore_errors=True)
    results = Results(_folder(project))
    with working_database(project) as connection:
        window = _window(connection, project, as_of, now, today)
        register = inputs.current_rows(connection, "feeders")
        logged = inputs.summary(connection, "logged_feeders", project.settings, end=window.end)
        feeders = with_partitions(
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
        pieces = deal_out(connection, project, feeders, window.end, results)
    log.info("Analysing %s from %s to %s", plural(feeders.height, "feeder"), window.first_day, window.as_of)
    return Plan(project, window, as_of or today, tuple(feeders["part"].unique().sort()), pieces)
