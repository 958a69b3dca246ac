"""Sets the window, and lists every feeder with its figures and the days on which its log was kept."""

from dataclasses import dataclass
from datetime import date, datetime
from zoneinfo import ZoneInfo

import polars as pl

from feederlife.core.groups import BoolArray
from feederlife.core.window import Window
from feederlife.log.outage_log import in_service_by, out_of_service_after
from schemas.errors import UsageError
from schemas.inputs import FEEDER_FIGURES
from schemas.project import Project
from tasks.plan.observation import (
    choose_window,
    last_whole_day,
    separate_logs,
    unobserved_days,
    with_earlier_days,
)
from tasks.plan.partitions import with_partitions
from tasks.record.misspellings import is_placeholder, similar_feeders
from warehouse.database import working_database
from warehouse.working import current_rows


@dataclass(frozen=True, eq=False)
class Observed:
    """The days that a run analyses, the days that are missing from the log, and the list of all feeders."""

    window: Window
    # Marks the days that are missing from each log, with shape (log, day). `gaps` lists them as rows of
    # unobserved_periods.
    unobserved: BoolArray
    gaps: pl.DataFrame
    feeders: pl.DataFrame
    # The window and its missing days for the hours of supply. That window may begin earlier.
    supply_days: tuple[Window, BoolArray]
    data_end: datetime
    # The last day of asset records to use.
    known_by: date
    today: date


def today_in(project: Project, as_of: date | None, now: datetime) -> date:
    """Today in the project's zone. Raises if `as_of` is later."""
    today = now.astimezone(ZoneInfo(project.settings.timezone)).date()
    if as_of and as_of > today:
        raise UsageError(
            f"--as-of {as_of} is in the future, and future days would count as days without outages. Give an "
            "earlier day."
        )
    return today


def _feeders(register: pl.DataFrame, logged: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """Every feeder in the register or the log, with its figures.

    Each figure is the latest one that was valid by the as-of day, or else the first one that the register gives.
    """
    figures = pl.col(FEEDER_FIGURES)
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
            out_of_service_from=out_of_service_after("last_logged_on"),
        )
        .sort("feeder")
    )
    return feeders.with_columns(similar_feeders(feeders), is_placeholder=is_placeholder(feeders["feeder"]))


def _with_supply(
    feeders: pl.DataFrame, served: pl.DataFrame, parents: pl.DataFrame, as_of: date
) -> pl.DataFrame:
    """Adds each feeder's parent, and its own and total customers on the as-of day. An invalid parent is left out."""
    current = served.filter((pl.col("valid_from") <= as_of).fill_null(True)).unique("feeder", keep="last")
    counts = current.select(
        "feeder", own_customers="own_customers_served", customers_supplied="customers_served"
    )
    return (
        feeders.drop("supplied_by")
        .join(parents, on="feeder", how="left", maintain_order="left")
        .join(counts, on="feeder", how="left", maintain_order="left")
    )


def set_window(project: Project, as_of: date | None, now: datetime) -> Observed:
    today, settings = today_in(project, as_of, now), project.settings
    with working_database(project) as connection:
        busy = current_rows.summary(connection, "busy_days", settings, now=now)
        inspected = current_rows.rows_of(connection, "inspections")["inspected_on"]
        window = choose_window(
            busy, settings, as_of, max(inspected.filter(inspected <= today), default=today)
        )
        logged = current_rows.summary(connection, "logged_feeders", settings, end=window.end)
        register = current_rows.rows_of(connection, "feeders")
        served, parents = current_rows.served(connection), current_rows.parents(connection)
        feeders = _with_supply(_feeders(register, logged, window.as_of), served, parents, window.as_of)
        feeders = with_partitions(feeders, settings.compute.partition_rows)
        current_rows.store_plan(
            connection, feeders, None if settings.observation.start else window.first_day, window.as_of
        )
        exported = current_rows.summary(connection, "export_days", settings)
    logs = separate_logs(feeders)
    unobserved, gaps = unobserved_days(busy, logs, window, settings)
    log_of = {source: place for place, sources in enumerate(logs) for source in sources}
    log = feeders["sources"].list.first().replace_strict(log_of, default=0, return_dtype=pl.Int64)
    ends = [last_whole_day(busy.filter(pl.col("source").is_in(sources)), window.as_of) for sources in logs]
    last_exports = [exported.filter(pl.col("source").is_in(sources))["day"].max() for sources in logs]
    feeders = feeders.with_columns(
        log=log,
        logged_to=pl.Series(ends, dtype=pl.Date).gather(log),
        exported_on=pl.Series(last_exports, dtype=pl.Date).gather(log),
    )
    last_saved = exported["saved_at"].sort().tail(int(busy.height > 0))
    last_saved = last_saved.filter(last_saved > busy["last_at"].max()) if len(last_saved) else last_saved
    supply_days = with_earlier_days(busy, logs, window, unobserved, settings)
    data_end = min([window.end, *last_saved])
    return Observed(window, unobserved, gaps, feeders, supply_days, data_end, as_of or today, today)
