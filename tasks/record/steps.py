"""The steps that finish the record once its rows are stored: the review, the estimates, the events and the writing."""

import shutil
from datetime import date, datetime

import numpy as np

from feederlife.core.groups import BoolArray
from feederlife.core.window import Window
from feederlife.log.supply_tree import SupplyTree
from schemas.project import Project
from tasks.record.events import mark_events
from tasks.record.questions import PARENTS_INCLUDE
from warehouse.database import working_database
from warehouse.results import Results
from warehouse.working import current_rows
from warehouse.working.record_tables import write_record_tables
from warehouse.working.review import review_record, store_supply_tree


def review_and_estimate(project: Project, as_of: date | None, today: date, now: datetime) -> None:
    settings = project.settings
    includes = all(source.confirmed.get(PARENTS_INCLUDE, True) for source in settings.sources)
    with working_database(project) as connection:
        tree = SupplyTree(current_rows.rows_of(connection, "feeders"), includes)
        store_supply_tree(connection, tree.figures(), tree.links(), tree.problems)
        review_record(connection, settings, as_of or today, as_of is not None, now)


def find_events(project: Project, window: Window, unobserved: BoolArray) -> None:
    """Finds the events, such as storms, among the stored outages, and writes their hours to the working database.

    `unobserved` marks the days that are missing from each log, with shape (log, day). Only a day that is missing from
    every log counts as unobserved.
    """
    with working_database(project) as connection:
        mark_events(connection, project.settings, window, np.logical_and.reduce(unobserved))


def write_record(project: Project) -> Results:
    shutil.rmtree(project.results, ignore_errors=True)
    with working_database(project) as connection:
        return write_record_tables(connection, project.results / "record")
