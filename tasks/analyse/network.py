"""Predicted reliability from the sections and nodes."""

import polars as pl

from feederlife.core.results import MISSING_INPUT, stacked
from feederlife.log.outage_log import SYSTEM
from feederlife.network.load_points import network_reliability
from feederlife.network.observed import with_observed_figures
from schemas.tables import TABLES
from tasks.analyse.analysis import Analysis, Given, Tables
from warehouse.results import empty_table

NETWORK_TABLES = ("load_point_reliability", "minimal_cut_sets", "network_indices", "section_contributions")


def predict_load_points(given: Given) -> Tables:
    sections, nodes = given.inputs.read("sections"), given.inputs.read("nodes")
    if sections.is_empty() or nodes.is_empty():
        tables = {name: empty_table(name) for name in NETWORK_TABLES}
        why = {
            "level": "system",
            "subject": SYSTEM,
            "status": MISSING_INPUT,
            "reason": "needs both sections and nodes",
        }
        return tables | {"network_indices": stacked([tables["network_indices"], pl.DataFrame(why)])}
    failures = given.tables.scan("failures").select("feeder", "component", "repair_hours").collect()
    predicted = network_reliability(
        with_observed_figures(sections, given.fleet, failures),
        nodes,
        max_cut_set_rows=given.settings.network.max_cut_set_rows,
    )
    tables = {name: getattr(predicted, name) for name in NETWORK_TABLES}
    # The Python function also repeats each section's inputs.
    contributions = predicted.section_contributions.select(TABLES["section_contributions"].names)
    return tables | {"section_contributions": contributions}


LOAD_POINTS = Analysis(
    "Predict load point reliability",
    predict_load_points,
    returns=NETWORK_TABLES,
    reads=("failures",),
    inputs=("sections", "nodes"),
    needs_feeders=False,
)
