"""`feederlife import-network`: an OpenDSS circuit as the sections and nodes inputs."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from feederlife.log.outage_log import codes_of
from feederlife.network.topology import Topology
from schemas.errors import UsageError
from schemas.project import Project
from tasks.commands.opendss import Circuit, read_circuit
from tasks.progress import plural
from tasks.text import as_csv
from warehouse.publication.query import published_queries

# A default failure rate above this many per km and year is not believed. OpenDSS's default rate is per unit of length,
# so it is far too high for a line that is measured in feet.
ABSURD_RATE = 10
SECTION_COLUMNS = (
    *("section", "from_node", "to_node", "device", "feeder", "component", "length_km"),
    *("failures_per_year", "repair_hours", "switching_hours"),
)

c = pl.col


@dataclass(frozen=True)
class ImportOptions:
    # "log", "model", or None for the log if the project has one.
    rates: str | None = None
    feeder: str | None = None
    switching_hours: float | None = None
    prefix: str = ""


def _merge_phases(elements: pl.DataFrame) -> pl.DataFrame:
    """Merges a bank of single-phase units into one section. As separate sections, they would seem to be redundant."""
    pair = (
        pl.min_horizontal("from_node", "to_node").alias("low"),
        pl.max_horizontal("from_node", "to_node").alias("high"),
    )
    rate, strength = c("failures_per_year"), c("device").replace_strict({"breaker": 0, "fuse": 1}, default=2)
    return (
        elements.with_columns(*pair)
        .sort(strength, c("device").is_null(), maintain_order=True)
        # A second element on the same phases is a true parallel, and starts a section of its own.
        .group_by(
            "low",
            "high",
            "is_open",
            pl.int_range(pl.len()).over("low", "high", "is_open", "phases").alias("copy"),
            maintain_order=True,
        )
        .agg(
            c("section", "from_node", "to_node", "device", "component").first(),
            c("meter", "length_km").max(),
            c("has_default_rate", "has_default_repair").all(),
            rate.sum(),
            repair_hours=((rate * c("repair_hours")).sum() / rate.sum()).fill_nan(c("repair_hours").mean()),
        )
        .with_columns(device=pl.when("is_open").then(pl.lit("tie")).otherwise("device"))
    )


def _with_meters(sections: pl.DataFrame, nodes: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Gives each section and node its `feeder`, which is the nearest energy meter upstream.

    The first section of a feeder gets a breaker if it has no device.
    """
    ends = np.column_stack([codes_of(sections[end], nodes["node"]) for end in ("from_node", "to_node")])
    tree = Topology.build(nodes["is_source"].to_numpy(), ends, ~sections["is_open"].to_numpy())
    own, meters = sections["meter"].to_list(), list[str | None]([None])
    for place in range(1, len(tree)):
        meters.append(own[tree.section_above[place]] or meters[tree.parent[place]])
    of_place = pl.Series([*meters, None], dtype=pl.String)
    near, far = np.sort(tree.place[ends], axis=1).T
    is_head = c("meter").is_not_null() & of_place.gather(near).is_null() & c("device").is_null()
    return (
        sections.with_columns(
            feeder=of_place.gather(far), device=pl.when(is_head).then(pl.lit("breaker")).otherwise("device")
        ),
        nodes.with_columns(feeder=of_place.gather(tree.place)),
    )


def _with_rates(sections: pl.DataFrame, rates: str, is_chosen: bool) -> tuple[pl.DataFrame, list[str]]:
    """Chooses each section's failure rate and repair time, and returns notes for the user.

    A figure that is left blank is taken from the outage log on each run. As in OpenDSS, nothing upstream of the meters
    fails.
    """
    is_silent = c("has_default_rate")
    is_blank = is_silent & c("component").is_in(["line", "cable", "transformer"])
    if rates == "model":
        is_blank = (
            is_silent
            & (c("failures_per_year") > ABSURD_RATE * c("length_km")).fill_null(False)
            & (not is_chosen)
        )
    never_fails = c("is_open") | c("feeder").is_null() | (is_silent & ~is_blank & (rates == "log"))
    rows = sections.with_columns(
        failures_per_year=pl.when(never_fails).then(0).when(~is_blank).then("failures_per_year"),
        repair_hours=pl.when(~(is_blank & c("has_default_repair"))).then("repair_hours"),
    )
    blank, rate = rows.filter(c("failures_per_year").is_null()), c("failures_per_year")
    counts = {
        "take their failure rates from the log, by component. For OpenDSS's default, add --rates model": blank.height,
        "have no unit of length, so no rate from the log can be given to them": blank.filter(
            c("length_km").is_null(), c("component") != "transformer"
        ).height,
        (
            "keep OpenDSS's default failure rate, which says nothing about your network. With an "
            "outage log, use --rates log"
        ): rows.filter(is_silent, rate > 0).height,
    }
    return rows, [f"{plural(count, 'section')} {text}." for text, count in counts.items() if count]


def convert(
    circuit: Circuit, options: ImportOptions, has_log: bool
) -> tuple[pl.DataFrame, pl.DataFrame, list[str]]:
    """The sections, the nodes, and what the user should know about them."""
    sections = _merge_phases(circuit.elements)
    buses = (
        pl.concat([sections["from_node"], sections["to_node"], circuit.loads["node"]])
        .unique()
        .sort()
        .to_frame("node")
    )
    nodes = buses.join(circuit.loads.group_by("node").sum(), on="node", how="left", maintain_order="left")
    nodes = nodes.with_columns(c("average_load_kw").round(6), is_source=c("node").is_in(circuit.sources))
    meters = sections["meter"].count()
    if options.feeder and meters > 1:
        raise UsageError(
            f"the circuit has {meters} meters, and its feeders are named after them. Leave out --feeder, and "
            "rename the feeders under [aliases]."
        )
    if meters:
        sections, nodes = _with_meters(sections, nodes)
    else:
        sections, nodes = (rows.with_columns(feeder=pl.lit(circuit.name)) for rows in (sections, nodes))
    sections, notes = _with_rates(
        sections, options.rates or ("log" if has_log else "model"), bool(options.rates)
    )
    feeder = (
        pl.when(c("feeder").is_not_null())
        .then(pl.lit(options.feeder, pl.String).fill_null(c("feeder")))
        .alias("feeder")
    )
    sections = sections.with_columns(
        feeder,
        *((options.prefix + c(name)).alias(name) for name in ("section", "from_node", "to_node")),
        c("device").fill_null("none"),
        switching_hours=pl.lit(options.switching_hours, pl.Float64),
    )
    if options.switching_hours is None:
        notes.append(
            "No switching time is given, so customers wait for each repair, as in RelCalc. See --switching-hours."
        )
    notes.append("Loads are the model's nominal kW, which may be well above their average.")
    return (
        sections.select(SECTION_COLUMNS).sort("section"),
        nodes.with_columns(feeder, node=options.prefix + c("node")),
        notes,
    )


def _has_log(project: Project) -> bool:
    if any((project.root / "inbox" / "outages").glob("*")) or any(
        each.url for each in project.settings.sources if each.kind == "outages"
    ):
        return True
    if not project.published_database.exists():
        return False
    with published_queries(project) as queries:
        return bool(queries.run["outages"])


def _require_own_names(nodes: pl.DataFrame, target: Path) -> None:
    """Raises if another imported circuit uses one of these node names, because the circuits would be joined there."""
    names = nodes.filter(~c("is_source"))["node"].str.to_lowercase()
    for other in sorted(set(target.parent.glob("opendss_*.csv")) - {target}):
        theirs = pl.read_csv(
            other, infer_schema=False, glob=False, encoding="utf8-lossy", truncate_ragged_lines=True
        ).to_series()
        if len(shared := names.filter(names.is_in(theirs.str.to_lowercase().implode()))):
            raise UsageError(
                f'{other} already has a node "{shared[0]}". Add --prefix, or withdraw that file and delete it.'
            )


def import_network(project: Project, path: Path, options: ImportOptions) -> list[str]:
    """Converts an OpenDSS circuit to a file of sections and a file of nodes in the inbox. Returns the lines to print.

    Importing a circuit again replaces its two files.
    """
    circuit = read_circuit(path)
    sections, nodes, notes = convert(circuit, options, _has_log(project))
    name, lines = re.sub(r"[^\w-]+", "_", options.prefix + circuit.name)[:100], []
    targets = {kind: project.root / "inbox" / kind / f"opendss_{name}.csv" for kind in ("sections", "nodes")}
    _require_own_names(nodes, targets["nodes"])
    for (kind, target), rows in zip(targets.items(), (sections, nodes)):
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_text(as_csv(rows), "utf-8")
        lines.append(f"Wrote {rows.height:,} {kind} to {target}.")
        if not any(
            source.kind == kind and source.location.startswith(f"inbox/{kind}")
            for source in project.settings.all_sources
        ):
            notes.append(f"No source in the settings reads inbox/{kind}. Add one, or move the file.")
    return [*lines, *(f"  - {note}" for note in notes)]
