"""Predicted reliability from the sections and nodes."""

import polars as pl

from feederlife.network.load_points import network_reliability
from feederlife.network.observed import with_observed_figures
from feederlife.outage_log import SYSTEM
from feederlife.results import MISSING_INPUT
from tasks.analyse.plan import Plan


def analyse_network(plan: Plan) -> None:
    results = plan.results
    sections, nodes = results.read("sections"), results.read("nodes")
    if sections.is_empty() or nodes.is_empty():
        reason = "needs both sections and nodes"
        results.write(
            "network_indices",
            pl.DataFrame({"level": "system", "subject": SYSTEM, "status": MISSING_INPUT, "reason": reason}),
        )
        return
    failures = results.scan("failures").select("feeder", "component", "repair_hours").collect()
    limit = plan.project.settings.network.max_cut_set_rows
    predicted = network_reliability(
        with_observed_figures(sections, plan.fleet(), failures), nodes, max_cut_set_rows=limit
    )
    for name, table in predicted._asdict().items():
        if isinstance(table, pl.DataFrame):
            results.write(name, table)
