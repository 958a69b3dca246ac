"""The outage record, its review, and the feeders."""

from schemas.columns import (
    CAUSE_CATEGORY,
    FEEDER,
    OUTAGE_CLASS,
    Coverage,
    amount,
    count,
    day,
    flag,
    moment,
    table,
    text,
)
from schemas.inputs import FEEDER_FIGURES
from schemas.inputs.corrections import ACTIONS
from schemas.inputs.log import FEEDERS, OUTAGES

SOURCE = text("source", "The source's name in the settings")
FILE_ID = text("file_id", "The file version, as a short hash of its source, name and content")
SOURCE_FILE = text("source_file", "The file's path in the project, or its URL")
SOURCE_ROW = count(
    "source_row",
    "The row's number in the source file, as a spreadsheet shows it. For JSON and Parquet, it is the "
    "record's number",
)
OUTAGE_KEY = text("outage_key", "The outage's key, which stays the same through every export and correction")
COUNTED_MINUTES = amount(
    "customer_minutes",
    "The customer-minutes that the indices count: as logged, or else the customers multiplied by "
    "counted_minutes. A parent feeder's outage includes the customers of all the feeders that it "
    "supplies. Minutes that are already counted in an earlier, overlapping outage are left out",
    "minutes",
)
# The columns by which a person recognises an outage.
SHOWN = tuple(
    OUTAGES[name].column
    for name in ("outage_id", "feeder", "started_at", "restored_at", "customers_interrupted", "cause")
)
ORIGIN = (
    SOURCE,
    SOURCE_FILE,
    text("source_sheet", "The sheet or archive member, if any"),
    SOURCE_ROW,
    FILE_ID,
    count("position", "The row's position among all the rows that were read from the file"),
)
# A published column never changes its position. Input columns that were added later therefore come last in
# `outages` and in `feeders`, and these three positions mark where the inputs' columns are split.
FIRST_FIELDS = OUTAGES.names.index("dispatched_at")
NEWEST_FIGURES = FEEDER_FIGURES.index("sector") + 1
LATER_FIGURES = FEEDER_FIGURES.index("out_of_service_from")

TABLES = (
    table(
        "outages",
        "The outage record. Times and customers_interrupted are as logged or corrected",
        "current log row, or outage added by a correction",
        "file_id position",
        *(
            COUNTED_MINUTES if field.name == COUNTED_MINUTES.name else field.column
            for field in OUTAGES.fields[:FIRST_FIELDS]
        ),
        OUTAGE_CLASS,
        text(
            "class_rule",
            "Why the outage has its outage_class: the column and the words that matched, or 'default'",
        ),
        flag("is_momentary", "Whether the outage lasted no longer than outages.momentary_minutes"),
        *ORIGIN,
        CAUSE_CATEGORY,
        day(
            "local_day",
            "The day on which the outage started, in the project's time zone. Group by this column, not by "
            "started_at",
        ),
        count(
            "assumed_customers",
            "The number of customers on the whole feeder, if it is assumed because the log gives no count. "
            "customer_minutes includes these customers",
        ),
        OUTAGE_KEY,
        flag("is_unplanned", "Whether the outage's class is forced or upstream"),
        flag("is_corrected", "Whether a correction added the outage or set any of its values"),
        flag("is_excluded", "Whether a correction excludes the outage from the regulatory returns"),
        flag(
            "is_held",
            "Whether one of the outage's values cannot be true, and is treated as unknown until a person "
            "corrects or confirms it. See review_queue",
        ),
        flag("is_held_out", "Whether the whole outage is held for review, so that it counts in no figure"),
        flag("is_estimated", "Whether counted_customers or counted_minutes is an estimate"),
        amount("counted_customers", "The customers that the indices count: as logged, assumed or estimated"),
        amount("counted_minutes", "The duration that the indices count: as logged or estimated", "minutes"),
        amount(
            "customer_minutes_lower",
            "The low end of the range of customer_minutes, if that is an estimate",
            "minutes",
        ),
        amount(
            "customer_minutes_upper",
            "The high end of the range of customer_minutes, if that is an estimate",
            "minutes",
        ),
        text("event_id", "The event in outage_events that the outage belongs to, if any"),
        OUTAGES["dispatched_at"].column,
        OUTAGES["arrived_at"].column,
        flag(
            "is_counted",
            "Whether the IEEE 1366 indices count the outage: it is unplanned and sustained, and is_held_out "
            "is false",
        ),
        flag(
            "is_in_system",
            "Whether the outage is included in the system's figures. It is false if the register has customer "
            "counts for other feeders but not for this one, and indices.customers_served is not set",
        ),
        text(
            "step_of",
            "For a later restoration step, the outage_key of the outage's first step. NULL for a first or "
            "only step",
        ),
        flag("is_end_estimated", "Whether counted_minutes is an estimate"),
        flag("is_count_estimated", "Whether counted_customers is an estimate"),
        amount("customers_lower", "The low end of the range of counted_customers, if that is an estimate"),
        amount("customers_upper", "The high end of the range of counted_customers, if that is an estimate"),
        amount(
            "customers_as_logged",
            "The customer count as logged, or 0 if the log gives none. It is given only where "
            "counted_customers differs from it, and is NULL otherwise",
        ),
        amount(
            "customer_minutes_as_logged",
            "The customer-minutes as logged, or 0 if the log does not give them. They are given only where a "
            "value is held or estimated, and are NULL otherwise",
            "minutes",
        ),
        flag("is_doubted", "Whether the automatic review found one of the outage's values doubtful"),
        flag(
            "is_open",
            "Whether the log shows the outage as still going on. If so, its figures are those so far",
        ),
        amount(
            "open_minutes",
            "How long the outage had lasted when an export showed it as still going on. NULL if no export did",
            "minutes",
        ),
        amount(
            "minutes_lower", "The low end of the range of counted_minutes, if that is an estimate", "minutes"
        ),
        amount(
            "minutes_upper", "The high end of the range of counted_minutes, if that is an estimate", "minutes"
        ),
        *(field.column for field in OUTAGES.fields[OUTAGES.names.index("arrived_at") + 1 :]),
    ),
    table(
        "outage_shares",
        "How the outage of a whole parent feeder is divided among the feeders that it cuts off. Outages "
        "that overlap such an outage are also listed. An outage that is not listed belongs wholly to its "
        "own feeder",
        "outage and feeder",
        "outage_key feeder",
        OUTAGE_KEY,
        text("feeder", "The feeder that was cut off"),
        text("logged_feeder", "The feeder that the outage is logged on"),
        amount("customers_interrupted", "This feeder's part of the outage's counted_customers"),
        amount("customer_minutes", "This feeder's part of the outage's customer_minutes", "minutes"),
        amount("share_of_customers", "This feeder's share of the customers that the outage interrupted"),
        amount("share_of_minutes", "This feeder's share of the outage's customer-minutes"),
        amount("share_of_load", "This feeder's share of the load that the outage cut off"),
        amount("share_of_feeder", "The share of this feeder that the outage cut off, if it is known"),
        amount(
            "owned_share",
            "The share of the outage's time on this feeder that is not already counted in an earlier, "
            "overlapping outage",
        ),
    ),
    table(
        "outage_versions",
        "The history of an outage: the values that each export and each correction gave. A correction's "
        "row has only the values that the correction sets",
        "version of an outage that has several, or was deleted or added",
        "outage_key version",
        OUTAGE_KEY,
        count("version", "The version's number in order of arrival, from 1"),
        text(
            "action",
            "The origin of the version: export for a row of an export, or else the action of the correction",
            f"export {' '.join(ACTIONS)}",
        ),
        text(
            "state",
            "Whether this version applies now. A current correction takes priority over the current export",
            "current superseded deleted undone",
        ),
        *SHOWN,
        text("outage_class", "The class that a correction gives"),
        SOURCE_FILE,
        SOURCE_ROW,
        day("received_on", "The local day on which a run first saw this version"),
        text("why", "The reason given for a correction, or why an export's row no longer applies"),
        text("who", "Who made the correction"),
        amount("customer_minutes", "The customer-minutes that a correction gives", "minutes"),
        moment("received_at", "The start time of the run that first saw this version"),
    ),
    table(
        "outage_details",
        "Extra columns of the outage log, which a source's setting `keep` lists",
        "outage and kept heading that has a value",
        "outage_key name",
        OUTAGE_KEY,
        text("name", "The column's heading in the export"),
        text("value", "The value in that column for this outage"),
    ),
    table(
        "review_queue",
        "Outages with a doubtful value that a person should check. To settle one, add a row to a file in "
        "inbox/corrections",
        "doubt about an outage",
        "rank",
        count("rank", "The position in the queue, where 1 has the most customer-minutes at stake"),
        OUTAGE_KEY,
        *SHOWN,
        text("doubt", "What is doubtful, in a sentence"),
        flag("is_held", "Whether the doubtful value is treated as unknown until a person settles it"),
        amount("customer_minutes", "The customer-minutes at stake, as logged", "minutes"),
        SOURCE_FILE,
        SOURCE_ROW,
    ),
    table(
        "feeders",
        "Every feeder in the register or the log, with its figures on the as-of day",
        "feeder",
        "feeder",
        FEEDER,
        *(FEEDERS[name].column for name in FEEDER_FIGURES[:LATER_FIGURES]),
        flag("is_registered", "Whether the feeder is in the feeder register"),
        count("log_rows", "The number of the feeder's rows in the table outages"),
        text(
            "similar_feeder",
            "A better-known feeder with a similar name. This feeder's name may be a misspelling of it",
        ),
        *(FEEDERS[name].column for name in FEEDER_FIGURES[LATER_FIGURES:NEWEST_FIGURES]),
        flag(
            "is_placeholder",
            'Whether the name is a placeholder such as "Unknown", and not a real feeder. A placeholder is not '
            "ranked",
        ),
        count(
            "own_customers",
            "The feeder's customers, without those of the feeders that it supplies. This column can be summed "
            "over feeders",
        ),
        count(
            "customers_supplied",
            "The feeder's own customers plus those of every feeder that it supplies, directly or indirectly",
        ),
        *(FEEDERS[name].column for name in FEEDER_FIGURES[NEWEST_FIGURES:]),
        covers=Coverage("feeders", "feeder"),
    ),
)
