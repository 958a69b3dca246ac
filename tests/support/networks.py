"""Networks built directly, and the textbook ones."""

import polars as pl

from feederlife import network_reliability
from tests.support.textbook import reference


def section(name, a, b, rate=0.1, repair=4.0, device=None, switching=None, **more):
    return {
        "section": str(name),
        "from_node": str(a),
        "to_node": str(b),
        "failures_per_year": rate,
        "repair_hours": repair,
        "device": device,
        "switching_hours": switching,
        **more,
    }


def solve(sections, loads, sources=("S",), **options):
    nodes = [{"node": str(name), "is_source": True} for name in sources]
    nodes += [
        {"node": str(name), "is_source": False, **(load if isinstance(load, dict) else {"customers": load})}
        for name, load in loads.items()
    ]
    return network_reliability(
        pl.DataFrame(sections, infer_schema_length=None),
        pl.DataFrame(nodes, infer_schema_length=None),
        **options,
    )


def rbts(conductor, transformer_hours, load="average_mw", devices=("fuse", "disconnect", "tie"), **options):
    parts = {row["component"]: row for row in reference("rbts2_components").to_dicts()}
    wire, sections = parts[conductor], []
    for row in reference("rbts2_sections").to_dicts():
        end = f"{row['to_node']} hv" if row["transformer"] else row["to_node"]
        sections.append(
            section(
                row["section"],
                row["from_node"],
                end,
                wire["failure_rate"] * row["length_km"],
                float(wire["repair_h"]),
                row["device_at_upstream_end"],
                wire["switching_h"],
            )
        )
        if row["transformer"]:
            sections.append(
                section(
                    f"T{row['section']}",
                    end,
                    row["to_node"],
                    parts["transformer"]["failure_rate"],
                    float(transformer_hours),
                    "none",
                    wire["switching_h"],
                )
            )
    sections += [
        section(f"tie {a}", a, b, None, None, "tie", wire["switching_h"])
        for a, b in reference("rbts2_ties").rows()
    ]
    loads = {
        row["load_point"]: {
            "customers": row["customers"],
            "average_load_kw": 1000 * row[load],
            "sector": row["type"],
        }
        for row in reference("rbts2_load_points").to_dicts()
    }
    kept = [each for each in sections if each["device"] != "tie" or "tie" in devices]
    sections = [
        each if each["device"] in (*devices, "breaker") else each | {"device": "none"} for each in kept
    ]
    return solve(sections, loads, ["SUB"], **options)


# Billinton and others 1989, table XV: minutes, and 1987 Canadian dollars per kW.
CURVES = {
    sector: list(zip((1, 20, 60, 240, 480), costs))
    for sector, costs in {
        "residential": (0.001, 0.093, 0.482, 4.914, 15.690),
        "commercial": (0.381, 2.969, 8.552, 31.317, 83.008),
        "small user": (1.625, 3.868, 9.085, 25.163, 55.808),
        "govt/inst": (0.044, 0.369, 1.492, 6.558, 26.040),
    }.items()
}
CHAPTER_7_LOADS = {
    name: {"customers": customers, "average_load_kw": kw, "sector": "residential"}
    for name, customers, kw in zip("ABCD", (1000, 800, 700, 500), (5000, 4000, 3000, 2000))
}


def chapter_7(fuses=None, disconnects=False, tie=None):
    """Billinton and Allan's four load points. `fuses` and `tie` are chances of working, or None for none."""
    sections = []
    for n, (main, lateral, load) in enumerate(zip((2, 1, 3, 2), (1, 3, 2, 1), "ABCD"), 1):
        device = "breaker" if n == 1 else "disconnect" if disconnects else "none"
        sections += [
            section(n, f"N{n - 1}" if n > 1 else "S", f"N{n}", 0.1 * main, 4.0, device, 0.5),
            section(
                load.lower(),
                f"N{n}",
                load,
                0.2 * lateral,
                2.0,
                "fuse" if fuses else "none",
                0.5,
                success_probability=fuses,
            ),
        ]
    return sections + [section("tie", "N4", "Other", None, None, "tie", 0.5, success_probability=tie)] * bool(
        tie
    )
