"""Lays out what the analyses read: the record's tables, the other inputs, and the outages in partitions of feeders."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime

import polars as pl

from feederlife.core.groups import BoolArray
from feederlife.core.window import Window
from schemas.counting import Rules
from schemas.inputs import INPUTS
from schemas.project import Project
from schemas.tables import TABLES
from tasks.plan.feeders import Observed
from tasks.plan.partitions import places, write_partitions
from tasks.progress import logger, plural
from tasks.record.questions import open_questions, questions_table
from warehouse.database import working_database
from warehouse.results import Results, write_parquet
from warehouse.working import current_rows, freezes, record_tables

# Intermediate tables that the plan gives to the analyses, beside the published ones.
FLEET = "fleet"
SERVED = "served"
LOGGED_TRANSFORMERS = "logged_transformers"
PLANNED_TABLES = (
    *record_tables.QUERIES,
    *freezes.EXPORTED,
    "feeders",
    "open_questions",
    "unobserved_periods",
    FLEET,
    SERVED,
    LOGGED_TRANSFORMERS,
)


@dataclass(frozen=True, eq=False)
class Plan:
    """The inputs that all of a run's analyses share: the window, the counting rules, the tables and the outages."""

    project: Project
    window: Window
    # Marks the days that are missing from each log, with shape (log, day).
    unobserved: BoolArray
    # The window and its missing days for the hours of supply. That window may begin earlier.
    supply_days: tuple[Window, BoolArray]
    # When the data end. That is before the window ends if the last export was saved during its last day.
    data_end: datetime
    # The last day of asset records to use.
    known_by: date
    today: date
    # The sets of counting rules. Each set has a column of weights in the partitions. IEEE 1366 is first, then the
    # returns in the settings, and then each frozen return that the settings no longer have.
    rules: list[Rules]
    # The current rows of each kind of input but the outages, which are in `partitions`.
    inputs: Results
    partitions: Mapping[int, Results]
    tables: Results

    def has(self, kind: str) -> bool:
        return self.inputs.scan(kind).select(pl.len()).collect().item() > 0

    @property
    def published_rules(self) -> list[Rules]:
        return self.rules[: 1 + len(self.project.settings.returns)]


def plan_analysis(project: Project, observed: Observed, record: Results) -> Plan:
    folder, settings, window, feeders = project.results, project.settings, observed.window, observed.feeders
    with working_database(project) as connection:
        inputs = {kind: current_rows.rows_of(connection, kind) for kind in INPUTS if kind != "outages"}
        tables = {
            "unobserved_periods": observed.gaps,
            "feeders": feeders.select(TABLES["feeders"].names),
            "open_questions": questions_table(open_questions(connection, settings, is_reviewed=True)),
            FLEET: feeders,
            SERVED: current_rows.served(connection),
            LOGGED_TRANSFORMERS: current_rows.summary(
                connection, "logged_transformers", settings, end=window.end
            ),
        }
        rules = [Rules(), *(Rules.of_return(entry, settings) for entry in settings.returns)]
        rules += [
            own for each in freezes.all_freezes(connection) if (own := each.rules_today(rules)) not in rules
        ]
        files = {
            name: write_partitions(
                current_rows.analysed_outages(connection, record, window.end, places(feeders), rules, name),
                feeders["part"],
                folder / "partitions" / name,
            )
            for name in ("outages", "outage_shares")[: 1 + feeders["supplied_by"].is_not_null().any()]
        }
        partitions = {
            part: Results({name: own[part] for name, own in files.items()}) for part in files["outages"]
        }
        frozen = freezes.export(connection, folder / "freezes")
    logger.info(
        "Analysing %s from %s to %s", plural(feeders.height, "feeder"), window.first_day, window.as_of
    )
    paths = {
        kind: (write_parquet(rows, folder / "inputs" / f"{kind}.parquet"),) for kind, rows in inputs.items()
    }
    return Plan(
        project,
        window,
        observed.unobserved,
        observed.supply_days,
        observed.data_end,
        observed.known_by,
        observed.today,
        rules,
        Results(paths),
        partitions,
        record + frozen + Results.write(folder / "plan", tables),
    )
