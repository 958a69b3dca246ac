"""One synthetic substation in detail: a meshed 33 kV supply, and radial feeders joined by ties."""

from itertools import pairwise
from typing import Any

import polars as pl

from tasks.commands.demo.utility import LOAD_POINTS, SUBSTATIONS

BUS = f"{SUBSTATIONS[0]} bus"
SUPPLY = (("Grid", "North"), ("Grid", "South"), ("North", "South"), ("North", BUS), ("South", BUS))


def network_records(feeders: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Returns the sections and the nodes of the demo's network.

    The feeders' main lines are given no failure rates, so a run uses the rates observed in the log.
    """
    scheduled = {"scheduled_outages_per_year": 1.0, "scheduled_hours": 8.0}
    sections: list[dict[str, Any]] = [
        {
            "section": f"33kV-{n}",
            "from_node": a,
            "to_node": b,
            "device": "breaker",
            "failures_per_year": 2.0,
            "repair_hours": 10.0,
        }
        | scheduled
        for n, (a, b) in enumerate(SUPPLY, 1)
    ]
    nodes: list[dict[str, Any]] = [{"node": "Grid", "is_source": True}]
    detailed = feeders.filter(substation=SUBSTATIONS[0])
    for feeder in detailed.to_dicts():
        name, upstream = feeder["feeder"], BUS
        conductor = {
            "component": "line" if feeder["line_type"] == "overhead" else "cable",
            "length_km": round(feeder["length_km"] / 3, 1),
        }
        for point, share in LOAD_POINTS.items():
            junction, common = f"{name} tee {point}", {"feeder": name, "switching_hours": 0.75}
            device = "breaker" if upstream == BUS else "disconnect"
            main = {
                "section": f"{name} main {point}",
                "from_node": upstream,
                "to_node": junction,
                "device": device,
            }
            spur = {
                "section": f"{name} spur {point}",
                "from_node": junction,
                "to_node": f"{name}{point}",
                "device": "fuse",
            }
            sections += [
                main | common | conductor,
                spur
                | common
                | {
                    "component": "transformer",
                    "failures_per_year": 0.3,
                    "repair_hours": 6.0,
                    "success_probability": 0.9,
                },
            ]
            load = {
                "customers": int(feeder["customers_served"] * share),
                "average_load_kw": round(feeder["average_load_kw"] * share),
            }
            nodes.append(
                {"node": f"{name}{point}", "is_source": False, "feeder": name, "sector": feeder["sector"]}
                | load
            )
            upstream = junction
    for a, b in list(pairwise(detailed["feeder"]))[::2]:
        sections.append(
            {
                "section": f"tie {a}-{b}",
                "from_node": f"{a} tee C",
                "to_node": f"{b} tee C",
                "device": "tie",
                "switching_hours": 1.0,
            }
        )
    return pl.from_dicts(sections, infer_schema_length=None), pl.from_dicts(nodes, infer_schema_length=None)
