"""The kinds of input: their canonical columns, their rules, and the headings that each column is known by.

The settings, the command line, the inbox folders, the stored tables and the docs all follow `INPUTS`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from operator import ge, le, ne
from typing import Any

from schemas.columns import (
    ASSET_ID,
    ASSET_TYPE,
    FEEDER,
    Column,
    amount,
    count,
    day,
    flag,
    moment,
    number,
    text,
)


@dataclass(frozen=True)
class Field:
    column: Column
    # Other headings, best first. Case, accents, spacing, punctuation and a unit are ignored.
    synonyms: str = ""
    is_required: bool = False
    # Names are matched across files whatever their case and spacing, within one of these families.
    family: str = ""

    @property
    def name(self) -> str:
        return self.column.name


@dataclass(frozen=True)
class Rule:
    """A comparison of two columns. A row that breaks it contradicts itself, and is rejected for `reason`."""

    reason: str
    left: str
    holds: Callable[[Any, Any], Any]
    right: str | datetime


@dataclass(frozen=True)
class Input:
    # Rows that agree on these columns describe the same thing.
    identity: tuple[str, ...]
    fields: tuple[Field, ...]
    rules: tuple[Rule, ...] = ()
    # A register has one row for each thing. A log may have several, such as the steps of a restoration.
    is_register: bool = True
    # Where inputs spell a name differently, the spelling of the lowest rank is shown.
    spelling_rank: int = 9
    # What reading adds to each row, beside the canonical columns.
    labels: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        return [field.name for field in self.fields]

    @property
    def required(self) -> list[str]:
        return [field.name for field in self.fields if field.is_required]

    def __getitem__(self, name: str) -> Field:
        return self.fields[self.names.index(name)]


FEEDER_HEADINGS = (
    "feeder name, name of feeder, affected feeder, feeder affected, feeders, feeder id, feeder code, feeder no, "
    "feeder number, 11kv feeder, 33kv feeder, fdr, circuit, circuit name, circuit id, ckt, alimentador, "
    "alimentador subestacao, circuito, depart, depart hta"
)
ASSET_HEADINGS = (
    "asset, asset no, asset number, equipment id, equipment number, equipment no, equipnum, equip no, "
    "transformer id, breaker id, tag, serial number, serialnum"
)
OPTIONAL_FEEDER = Field(FEEDER, FEEDER_HEADINGS, family="feeder")
SUBSTATION = Field(
    text("substation", "The substation that the feeder leaves"),
    "substation name, station, station name, injection substation, primary substation, s/s, subestacao, "
    "subestacao distribuicao, subestacion, poste, poste source",
    family="substation",
)
COMPONENT = Field(
    text("component", "The kind of equipment, such as transformer, line, cable, breaker or fuse"),
    "equipment, equipment type, component type, faulty equipment, failed component, componente, equipamento, equipo",
)
CUSTOMERS_SERVED = Field(
    count("customers_served", "Customers supplied"),
    "customers, customer count, no of customers, number of customers, total customers, consumers, clientes, clients",
)
AVERAGE_LOAD = Field(
    amount("average_load_kw", "Average load", "kW"), "average load, avg load, average, load, carga"
)
LENGTH = Field(
    amount("length_km", "Length", "km"), "length, route length, line length, extensao, longitud, longueur"
)
LINE_TYPE = Field(
    text("line_type", "Construction, such as overhead or underground"), "construction, feeder type"
)
VOLTAGE = Field(
    amount("voltage_kv", "Nominal voltage", "kV"),
    "voltage, voltage level, rated voltage, ratedkv, kv, tensao, tension",
)

OUTAGES = Input(
    ("feeder", "outage_id", "started_at"),
    (
        Field(FEEDER, f"{FEEDER_HEADINGS}, line name, line, name", is_required=True, family="feeder"),
        Field(moment("started_at", "When supply was lost"), is_required=True),
        Field(moment("restored_at", "When supply came back; NULL if unknown")),
        Field(
            amount("duration_minutes", "restored_at minus started_at", "minutes"),
            "duration, outage duration, duration of outage, interruption duration, total duration, ave dur, avg dur, "
            "average duration, dur, downtime, down time, minutes out, hours out, outage minutes, outage hours, "
            "duracao, duracion, duree",
        ),
        Field(
            text("outage_id", "The utility's own reference"),
            "event id, incident id, incident reference, incident no, incident number, outage no, outage number, "
            "outage ref, fault id, fault no, ticket, ticket no, reference, ref, id evento, id ocorrencia, id",
        ),
        SUBSTATION,
        Field(
            text("outage_type", "The log's own word for planned or unplanned"),
            "type of outage, interruption type, type of interruption, "
            "nature of outage, outage category, incident type, "
            "event type, planned/unplanned, tipo interrupcao, tipo de interrupcao, tipo de interrupcion, "
            "type de coupure, type, tipo, nature, category",
        ),
        Field(
            text("cause", "The cause, as logged"),
            "outage cause, cause of outage, cause description, "
            "dispatcher cause, field cause, reason, reason for outage, "
            "outage reason, nature of fault, cause of fault, fault, "
            "fault type, relay indication, causa, motivo, motif, "
            "event description, description, descricao, descripcion, remarks, remark, comments",
        ),
        COMPONENT,
        Field(ASSET_ID, ASSET_HEADINGS, family="asset"),
        Field(text("load_point", "The part of the feeder whose customers were cut off"), "lp", family="node"),
        Field(
            count("customers_interrupted", "Customers cut off"),
            "customers affected, affected customers, number of customers affected, no of customers affected, "
            "customers out, customers restored, number of customers restored, number of customers, no of customers, "
            "customer count, customers, consumers affected, ci, clientes afetados, clientes afectados, clientes, "
            "consumidores, clients coupes, clients",
        ),
        Field(
            amount("customer_minutes", "Customers multiplied by their time without supply", "minutes"),
            "customer minutes lost, customer minutes interrupted, customer hours, cmi, cml",
        ),
        Field(
            amount("kva_interrupted", "Connected capacity cut off", "kVA"),
            "kva lost, mva interrupted, kva, mva",
        ),
        Field(
            amount("load_kw", "Load lost", "kW"),
            "load lost, load loss, lost load, load interrupted, demand loss, last load, "
            "mw interrupted, kw interrupted, mw intrpt, mw lost, kw lost, load, carga, charge, kw, mw",
        ),
    ),
    rules=(
        Rule("it ends before it starts", "restored_at", ge, "started_at"),
        Rule("it starts before 1950", "started_at", ge, datetime(1950, 1, 1, tzinfo=UTC)),
    ),
    is_register=False,
    spelling_rank=5,
    labels=("outage_class", "class_rule", "cause_category"),
)
FEEDERS = Input(
    ("feeder", "valid_from"),
    (
        Field(FEEDER, f"{FEEDER_HEADINGS}, name", is_required=True, family="feeder"),
        SUBSTATION,
        CUSTOMERS_SERVED,
        Field(
            amount("connected_kva", "Connected capacity", "kVA"),
            "connected, installed, installed capacity, kva, mva",
        ),
        AVERAGE_LOAD,
        LENGTH,
        LINE_TYPE,
        VOLTAGE,
        Field(
            day("in_service_from", "When the feeder entered service"),
            "in service, commissioned, commissioned on",
        ),
        Field(
            day("valid_from", "When this row's figures began to apply"),
            "effective from, effective date, as of",
        ),
        Field(
            day("out_of_service_from", "When the feeder left service for good"),
            "out of service, decommissioned, decommissioned on, retired, retired on",
        ),
    ),
    spelling_rank=1,
)
ASSETS = Input(
    ("asset_id",),
    (
        Field(ASSET_ID, f"{ASSET_HEADINGS}, id", is_required=True, family="asset"),
        Field(ASSET_TYPE, "equipment type, apparatus type, apprtype, type, kind, tipo", is_required=True),
        OPTIONAL_FEEDER,
        Field(
            day("installed_on", "When it entered service"),
            "installed, installation date, install date, date installed, commissioned, commissioned on",
        ),
        Field(day("failed_on", "When its life ended in failure"), "failed, failure date, date failed"),
        Field(
            day("retired_on", "When it was taken out of service"), "retired, retirement date, date retired"
        ),
        Field(day("observed_from", "When records of such failures began"), "records from, records began"),
        VOLTAGE,
        LINE_TYPE,
        CUSTOMERS_SERVED,
        Field(amount("replacement_cost", "Cost of replacing it", "your currency"), "cost"),
        Field(
            amount("voltage_drop_limit_mv", "Greatest allowed contact voltage drop", "mV"),
            "voltage drop limit",
        ),
        Field(count("trip_limit", "Short-circuit trips allowed between overhauls"), "max trips"),
        Field(
            day("overhauled_on", "A breaker's last overhaul; else its readings show it"),
            "last overhaul, overhaul date",
        ),
        Field(
            day("manufactured_on", "When it was made; its age if installed_on is blank"),
            "year of manufacture, manufactured, year manufactured, manufacture year, year "
            "mfg, mfg year, yom, year built",
        ),
        Field(
            flag("is_in_service", "False for a unit that is out of service since an unknown day"),
            "in service",
        ),
        Field(
            amount("failure_cost", "The whole cost of a failure, the replacement included", "your currency"),
            "cost of failure",
        ),
        Field(
            text("fluid", "The insulating fluid; mineral oil if blank"), "fluid type, oil type, liquid type"
        ),
        Field(
            amount("peak_load_pct", "Peak load as a share of the rating", "%"),
            "peak utilisation, utilisation, utilization, loading",
        ),
        Field(flag("is_indoor", "Whether it stands indoors"), "indoor, indoors"),
        Field(amount("coast_km", "Distance to the coast", "km"), "distance to coast, distance from coast"),
        Field(number("altitude_m", "Height above the sea", "m"), "altitude, elevation"),
        Field(
            Column("corrosion_class", "BIGINT", "Corrosion category of the site", low=1, high=5),
            "corrosion category, corrosion index",
        ),
    ),
    rules=(
        Rule("it failed before it was installed", "failed_on", ge, "installed_on"),
        Rule("it was retired before it was installed", "retired_on", ge, "installed_on"),
        Rule("it failed after it was retired", "failed_on", le, "retired_on"),
        Rule("it failed before observed_from, when records began", "failed_on", ge, "observed_from"),
    ),
    spelling_rank=2,
)
GASES = {
    "h2": "hydrogen",
    "ch4": "methane",
    "c2h6": "ethane",
    "c2h4": "ethylene",
    "c2h2": "acetylene",
    "co": "carbon monoxide",
    "co2": "carbon dioxide",
    "o2": "oxygen",
    "n2": "nitrogen",
}
INSPECTIONS = Input(
    ("asset_id", "inspected_on"),
    (
        Field(ASSET_ID, ASSET_HEADINGS, is_required=True, family="asset"),
        Field(
            day("inspected_on", "The day of the inspection"),
            "inspection date, date inspected, inspected, sample date, date sampled, sampled, "
            "test date, date, data, fecha",
            is_required=True,
        ),
        Field(
            Column("condition", "BIGINT", "Deterioration state: 1 good, 3 poor", low=1, high=3),
            "condition state, state",
        ),
        Field(
            amount("dielectric_kv", "Oil breakdown voltage", "kV"),
            "dielectric, dielectric strength, bdv, breakdown voltage",
        ),
        Field(amount("gap_mm", "Electrode gap of the dielectric test", "mm"), "gap, electrode gap"),
        Field(
            amount("dissipation_25c_pct", "Oil dissipation factor at 25 °C", "%"),
            "dissipation 25c, power factor 25c, pf25",
        ),
        Field(
            amount("dissipation_100c_pct", "Oil dissipation factor at 100 °C", "%"),
            "dissipation 100c, power factor 100c, pf100",
        ),
        Field(
            amount("interfacial_tension_mn_m", "Oil interfacial tension", "mN/m"), "interfacial tension, ift"
        ),
        Field(
            amount("voltage_drop_mv", "Breaker contact voltage drop", "mV"),
            "voltage drop, contact voltage drop",
        ),
        Field(
            count("trips", "Short-circuit trips since the last inspection"), "trip count, short circuit trips"
        ),
        *(
            Field(
                amount(f"{gas}_ppm", f"Dissolved {name}", "ppm"), f"{gas}, {name}, {name} {gas}, {gas} {name}"
            )
            for gas, name in GASES.items()
        ),
        Field(
            amount("furan_ppm", "2-furaldehyde", "ppm"),
            "2fal, furfural, 2 furaldehyde, furaldehyde, 2 furfural, furan, furans",
        ),
        Field(
            amount("water_ppm", "Water in the oil", "ppm"),
            "water, water content, moisture, moisture content, h2o",
        ),
        Field(
            amount("acidity_mg_koh_g", "Acid number", "mg KOH/g"),
            "acidity, acid number, acidnum, neutralisation number, neutralization number",
        ),
        *(
            Field(
                amount(f"dielectric_{gap}mm_kv", f"Breakdown voltage by ASTM D1816, {gap} mm gap", "kV"),
                f"d1816 {gap}, d1816 {gap}mm",
            )
            for gap in (1, 2)
        ),
        Field(
            text(
                "compartment", "Where the sample was drawn. Only the main tank's are used; blank means that"
            ),
            "tank, sample compartment",
        ),
        Field(
            text("apparatus", "What was sampled, where tap changers have their transformer's id"),
            "apparatus type, apprtype, equipment type",
        ),
        Field(
            flag("is_excluded", "Whether the laboratory marks the row as not to be used"), "exclude, excluded"
        ),
        Field(
            text("tank_condition", "Deterioration of the tank", "none superficial slight some substantial")
        ),
        Field(text("partial_discharge", "Partial discharge measured", "low medium high confirmed")),
        Field(
            text(
                "detection_limits",
                "The results that were below a limit, such as c2h2_ppm<1. Reading fills it in",
            )
        ),
    ),
    is_register=False,
)
SECTIONS = Input(
    ("section",),
    (
        Field(
            text("section", "The section's name"),
            "section id, branch, name, id",
            is_required=True,
            family="section",
        ),
        Field(
            text("from_node", "The end that has the device"),
            "from, from bus, node a",
            is_required=True,
            family="node",
        ),
        Field(text("to_node", "The other end"), "to, to bus, node b", is_required=True, family="node"),
        Field(
            amount("failures_per_year", "Failure rate of the whole section", "per year"),
            "failure rate, lambda",
        ),
        Field(amount("repair_hours", "Mean time to repair", "hours"), "repair, repair time, mttr"),
        Field(
            amount(
                "switching_hours", "Time to isolate this section when it fails, or to close a tie", "hours"
            ),
            "switching, switching time",
        ),
        Field(
            text(
                "device",
                "The device at the from end; a tie is normally open",
                "none breaker fuse disconnect tie",
            ),
            "device at upstream end, protection, switch",
        ),
        Field(
            amount("scheduled_outages_per_year", "Rate of scheduled outages", "per year"), "scheduled outages"
        ),
        Field(amount("scheduled_hours", "Mean length of a scheduled outage", "hours"), "scheduled duration"),
        OPTIONAL_FEEDER,
        COMPONENT,
        LENGTH,
    ),
    rules=(Rule("both of its ends are the same node", "from_node", ne, "to_node"),),
    spelling_rank=4,
)
NODES = Input(
    ("node",),
    (
        Field(
            text("node", "The node's name"),
            "node id, bus, load point, name, id",
            is_required=True,
            family="node",
        ),
        Field(flag("is_source", "Whether supply enters here"), "source"),
        Field(count("customers", "Customers supplied at this node"), "customers served, number of customers"),
        AVERAGE_LOAD,
        OPTIONAL_FEEDER,
    ),
    spelling_rank=3,
)

INPUTS: dict[str, Input] = {
    "outages": OUTAGES,
    "feeders": FEEDERS,
    "assets": ASSETS,
    "inspections": INSPECTIONS,
    "sections": SECTIONS,
    "nodes": NODES,
}
# What the register says of a feeder, as against when it began to say so.
FEEDER_FIGURES = [name for name in FEEDERS.names if name not in FEEDERS.identity]
