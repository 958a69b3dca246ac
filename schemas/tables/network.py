"""Reliability predicted from the sections and nodes."""

from schemas.columns import FEEDER, LEVEL, REASON, STATUS, SUBJECT, amount, count, flag, table, text
from schemas.inputs.network import NODES, SECTIONS
from schemas.tables.indices import AENS, ASAI, CAIDI, ENS, SAIDI, SAIFI, share_of_sum

NODE = text("node", "The load point")
LOSS_OF_SUPPLY = (
    amount("failures_per_year", "Losses of supply", "per year"),
    amount("outage_hours", "Mean length of a loss of supply", "hours"),
    amount("unavailability_hours_per_year", "Time without supply", "hours per year"),
)
LOSSES = amount(
    "customer_losses", "What interruptions cost customers, by the prices in [money]", "your currency a year"
)

TABLES = (
    table(
        "load_point_reliability",
        "Predicted reliability with protection, isolation and transfer",
        "load point",
        "node",
        NODE,
        FEEDER,
        NODES["customers"].column,
        NODES["average_load_kw"].column,
        *LOSS_OF_SUPPLY,
        ENS,
        count("cut_sets", "Its minimal cut sets to third order, listed or not"),
        flag("uses_observed_figures", "Whether a section that affects it took a figure from the log"),
        *STATUS,
        LOSSES,
    ),
    table(
        "minimal_cut_sets",
        "Sets of sections whose joint outage cuts a load point off, with ties open and before any switching",
        "load point and cut set",
        "node sections cut_order",
        NODE,
        text("sections", "The sections, sorted and joined by commas"),
        count("cut_order", "The number of sections in the cut"),
        *LOSS_OF_SUPPLY,
    ),
    table(
        "network_indices",
        "Predicted yearly indices",
        "feeder or system",
        "level subject",
        LEVEL,
        SUBJECT,
        count("customers", "Customers at its load points"),
        SAIFI,
        SAIDI,
        CAIDI,
        ASAI,
        ENS,
        AENS,
        *STATUS,
        LOSSES,
    ),
    table(
        "section_contributions",
        "Each section's part in the predicted system indices",
        "section other than a tie",
        "section",
        *(
            SECTIONS[name].column
            for name in ("section", "feeder", "component", "length_km", "failures_per_year", "repair_hours")
        ),
        text("rate_source", "Where failures_per_year came from", "given observed"),
        text("repair_source", "Where repair_hours came from", "given observed"),
        SAIFI,
        SAIDI,
        share_of_sum("share", "Share of predicted SAIDI; a cut's sections share it equally"),
        count("rank", "Place by that share"),
        REASON,
    ),
    table(
        "recloser_sites",
        "Where one more recloser would lower each feeder's predicted SAIFI most",
        "feeder that would gain",
        "feeder",
        text("feeder", "The feeder; 'all' for load points that name none"),
        text("section", "The section to put it on"),
        text("node", "The end of that section that is nearer the source"),
        count("customers_beyond", "Customers beyond it"),
        SAIFI,
        amount("saifi_after", "Predicted SAIFI with the recloser"),
        SAIDI,
        amount("saidi_minutes_after", "Predicted SAIDI with the recloser", "minutes"),
    ),
)
