"""Predicted reliability from the sections and nodes."""

import polars as pl

from feederlife.core.results import MISSING_INPUT, stacked
from feederlife.log.outage_log import SYSTEM
from feederlife.network.load_points import network_reliability
from feederlife.network.model import Network
from feederlife.network.observed import with_observed_figures
from feederlife.network.parallel import as_single_lines
from feederlife.network.reclosers import recloser_sites
from schemas.tables import TABLES
from tasks.plan.analysis import Analysis, Given, Tables, always
from warehouse.results import empty_table

NETWORK_TABLES = ("load_point_reliability", "minimal_cut_sets", "network_indices", "section_contributions")
# The sections, with the figures that the log fills in.
MODELLED_SECTIONS = "modelled_sections"


def predict_load_points(given: Given) -> Tables:
    sections, nodes = given.inputs.read("sections"), given.inputs.read("nodes")
    if sections.is_empty() or nodes.is_empty():
        tables = {name: empty_table(name) for name in (*NETWORK_TABLES, "recloser_sites")} | {
            MODELLED_SECTIONS: sections
        }
        why = {
            "level": "system",
            "subject": SYSTEM,
            "status": MISSING_INPUT,
            "reason": "the network model needs both sections and nodes",
        }
        return tables | {"network_indices": stacked([tables["network_indices"], pl.DataFrame(why)])}
    if not given.settings.network.parallel_sections_are_meshes:
        sections = as_single_lines(sections)
    sections = with_observed_figures(sections, given.fleet, given.tables.scan("failures"))
    predicted = network_reliability(
        sections,
        nodes,
        max_cut_set_rows=given.settings.network.max_cut_set_rows,
        damage_curves=given.prices.curves,
    )
    tables = {name: getattr(predicted, name) for name in NETWORK_TABLES}
    # The Python function also repeats each section's inputs.
    contributions = predicted.section_contributions.select(TABLES["section_contributions"].names)
    return tables | {
        "section_contributions": contributions,
        "recloser_sites": recloser_sites(Network.build(sections, nodes)),
        MODELLED_SECTIONS: sections,
    }


LOAD_POINTS = Analysis(
    "Predict load point reliability",
    predict_load_points,
    returns=(*NETWORK_TABLES, "recloser_sites", MODELLED_SECTIONS),
    reads=("failures",),
    inputs=("sections", "nodes"),
    applies=always,
)
