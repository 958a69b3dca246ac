"""The audit's checks. A gate that fails stops the publication, and a warning that fails is published with it.

Each check tests one measurement from warehouse/publication/measurements.py. A measurement has a row for each subject,
such as a file or a feeder.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from schemas.settings import Quality

if TYPE_CHECKING:
    from great_expectations.expectations import Expectation

# The tolerance for floating-point rounding in checks that compare sums.
ROUNDING = 1e-9
DEFECT = "This is a fault in Feederlife or in its working database: please report it"


@dataclass(frozen=True)
class Check:
    name: str
    # What people are told when the check fails. `name` cannot be used for that, because it describes a success.
    problem: str
    severity: Literal["error", "warning"]
    meaning: str
    remedy: str = DEFECT
    low: float | None = None
    high: float | None = 0
    is_equality: bool = False

    def expectation(self) -> "Expectation":
        from great_expectations import expectations

        if self.is_equality:
            return expectations.ExpectColumnPairValuesToBeEqual(
                column_A=self.name, column_B=f"{self.name}_expected", description=self.meaning
            )
        return expectations.ExpectColumnValuesToBeBetween(
            column=self.name, min_value=self.low, max_value=self.high, description=self.meaning
        )


GATES = (
    Check("keys_are_unique", "a table repeats a key", "error", "No table repeats a key"),
    Check("keys_are_present", "a key is missing", "error", "No column of a table's key is NULL"),
    Check(
        "values_are_in_range",
        "a value is out of range",
        "error",
        "Every number is finite and within its column's range, and no lower bound is above its upper bound",
    ),
    Check(
        "labels_are_known",
        "a label is unknown",
        "error",
        "A column with a fixed list of values holds no other value",
    ),
    Check(
        "rows_add_up",
        "a file's rows do not add up",
        "error",
        "Each file's accepted, superseded, duplicate and rejected rows add up to the rows that were read. Otherwise a "
        "row was lost or counted twice",
        is_equality=True,
    ),
    Check(
        "rows_are_published",
        "stored rows are not published",
        "error",
        "The tables outages and rejected_rows have as many rows from the files as source_files says",
        is_equality=True,
    ),
    Check(
        "failures_add_up",
        "failures do not add up",
        "error",
        "The failure counts in feeder_reliability, outage_breakdown and trend_tests each add up to the number of rows "
        "in failures",
        is_equality=True,
    ),
    Check(
        "failures_match_the_log",
        "failures differ from the log",
        "error",
        "Each feeder's number of failures equals an independent count from the stored rows",
        is_equality=True,
    ),
    Check(
        "customer_minutes_match_the_log",
        "customer-minutes differ from the log",
        "error",
        "The customer-minutes in outages agree with the log, and those in outage_breakdown, daily_saidi and "
        "reliability_indices agree with an independent sum of outages",
        high=ROUNDING,
    ),
    Check(
        "views_match_the_tables",
        "a view differs from the tables",
        "error",
        "The totals of the bi_ views equal those of the tables, so a BI tool shows the same figures as the report",
        high=ROUNDING,
    ),
    Check(
        "restatements_add_up",
        "restatements do not add up",
        "error",
        "The restatements of a frozen period add up to the difference between today's figure and the frozen figure",
        high=ROUNDING,
    ),
    Check(
        "saidi_changes_add_up",
        "the parts of a change in SAIDI do not add up",
        "error",
        "In saidi_changes, the parts of each change in SAIDI (by conditions, factor, cause or feeder) add up to that "
        "change",
        high=ROUNDING,
    ),
    Check(
        "daily_sums_match_the_indices",
        "the daily sums differ from the indices",
        "error",
        "On the last day of each month and year, the SAIDI and SAIFI in daily_sums equal those of the indices and of "
        "each return. The parts in monthly_losses add up to the month's customer-minutes",
        high=ROUNDING,
    ),
    Check(
        "events_match_the_log",
        "events differ from the log",
        "error",
        "Each event's outages, customers, customer-hours and peak, and the totals of its curve, equal independent "
        "sums of its outages",
        high=1e-6,
    ),
    Check(
        "restoration_matches_the_log",
        "restoration times differ from the log",
        "error",
        "In restoration_times, the system's number of outages, and the number restored within 3 hours, equal "
        "independent counts from outages",
        high=1e-6,
    ),
    Check(
        "no_history_is_lost",
        "many outages would be lost",
        "error",
        "No source loses more than 10% of all the outages that were last published, unless a person withdrew or "
        "confirmed the file. A loss of under 10 outages passes, unless it is over half of them",
        "Until then, the last publication stays in place",
    ),
    Check(
        "every_feeder_has_its_row",
        "a feeder lacks its row",
        "error",
        "Each table that describes all feeders has exactly one row for each feeder in the log or the register",
    ),
    Check(
        "every_asset_has_its_row",
        "an asset lacks its row",
        "error",
        "Each table that describes all assets of a type has exactly one row for each of them that is in service",
    ),
    Check(
        "availability_adds_up",
        "availability does not add up",
        "error",
        "Each feeder's availability and forced outage rate add up to 1, and so do the probabilities of its states",
        high=ROUNDING,
    ),
    Check(
        "one_fit_is_best",
        "there is no single best fit",
        "error",
        "For each sample that has a maximum likelihood fit, exactly one distribution is marked as the best",
    ),
    Check(
        "programme_keeps_its_rules",
        "the replacement programme breaks its rules",
        "error",
        "The replacement programme holds only units in service, uses the register's prices, and agrees with the "
        "worklist. Only urgent replacements may exceed the budget",
    ),
    Check(
        "plan_adds_up",
        "the replacement plan does not add up",
        "error",
        "The counts and costs in replacement_plan and replacement_budgets equal the sums of the programme's units, "
        "and next year's expected failures agree with the units' chances of failure",
        high=ROUNDING,
    ),
    Check(
        "spares_give_their_cover",
        "the advised stock of spares is wrong",
        "error",
        "For each class of asset, the advised number of spares is the smallest that meets the service level. The "
        "check calculates the cover independently",
    ),
)


def warnings(quality: Quality) -> tuple[Check, ...]:
    def warning(
        name: str, problem: str, meaning: str, remedy: str, low: float | None = None, high: float | None = 0
    ) -> Check:
        return Check(name, problem, "warning", meaning, remedy, low, high)

    return (
        warning(
            "parents_are_known",
            "a feeder's parent cannot be used",
            "Each supplied_by in the feeder register names a registered feeder, and no feeder supplies itself, "
            "directly or through others",
            "Correct supplied_by in the feeder register. Until then, the feeder's figures leave out the outages of "
            "its parent",
        ),
        warning(
            "frozen_periods_are_in_the_log",
            "a frozen period can no longer be calculated",
            "The log still has outages in each frozen period, so that today's figures can be compared with the frozen "
            "ones",
            "The frozen figures are kept. The table restatements shows what changed. If the period's files were "
            "withdrawn, restore them with `feederlife withdraw --undo`",
        ),
        warning(
            "source_is_fresh",
            "source is stale",
            "Each outage source has an outage within the last stale_after_days days. Any other source that has this "
            "setting has a new file within that time",
            "Check that the source's export still runs",
        ),
        warning(
            "sources_are_reachable",
            "source is unreachable",
            "Every source could be reached, and each of its files could be fetched",
            "The next run tries again",
        ),
        warning(
            "sources_have_files",
            "source matches no file",
            "The url of each source matches at least one file",
            "Check the source's url in feederlife.toml",
        ),
        warning(
            "files_are_used",
            "a file could not be used",
            "No file was refused in this run, every loaded file can still be read, and each file's source is still in "
            "the settings",
            "The columns reason and notes in source_files say why",
        ),
        warning(
            "sheets_are_used",
            "a sheet that looks like data was skipped",
            "No sheet of a workbook or member of an archive was skipped although it looks like data",
            "The rest of the file was read. The notes in source_files name the sheet, and say what it lacks",
        ),
        warning(
            "nothing_is_held",
            "outages are held for review",
            "No outage has a value that cannot be true, such as an end in the future",
            "A held value counts as unknown until you correct or confirm it. The command feederlife export "
            "writes a Review "
            "sheet for you to fill in",
        ),
        warning(
            "corrections_are_used",
            "a correction needs attention",
            "Every correction can be read, matches exactly one outage, says who made it and why, and conflicts with "
            "no other correction",
            "The row has no effect until you fix it",
        ),
        warning(
            "own_labels_are_used",
            "a line of causes.csv matches no outage",
            "Every corrected line of causes.csv matches a type and cause in the log",
            "A spreadsheet may have changed the text, for example from 3.10 to 3.1. Write it as the log does, or "
            "delete the line",
        ),
        warning(
            "log_has_no_silent_stretch",
            "the log has a gap",
            "The log has no period without outages that is too long to be chance. Such a gap usually means that an "
            "export is missing",
            "The days of the gap are left out of the analysis. Load the missing exports, or list the days in "
            "observation.gaps",
        ),
        warning(
            "feeders_are_logged_throughout",
            "a feeder's outages begin or stop part-way through the log",
            "No feeder's outages begin or stop part-way through the log. If they do, the feeder may have been "
            "renamed, built or taken out of service",
            "If the feeder was renamed, add its old and new names under [aliases]. Otherwise give its in_service_from "
            "or out_of_service_from in the feeder register",
        ),
        warning(
            "sources_do_not_overlap",
            "sources overlap",
            "No outage is counted from two sources. Outages are the same if they share their feeder and start minute",
            "These outages count twice. To count them once, set outages.count_once_across_sources = true",
        ),
        warning(
            "volume_is_steady",
            "the number of rows has changed sharply",
            "Each source's number of rows in the last 30 days is within quality.volume_jump_factor of its usual "
            "number",
            "Check whether an export is missing, or was loaded twice",
            high=quality.volume_jump_factor,
        ),
        warning(
            "log_is_kept_as_before",
            "the log may have changed",
            "The last 90 days resemble the rest of the log in their numbers of faults and feeders, their typical "
            "duration and load, and their shares of faults that are momentary or lack an end or a customer count",
            "Compare the latest exports with earlier ones",
        ),
        warning(
            "earlier_log_is_even",
            "part of the log is unlike the rest",
            "The comparison of log_is_kept_as_before also holds for each earlier 30-day period of the last two years",
            "Comparisons with that period may mislead. Check whether one of its exports is missing or has another "
            "format",
        ),
        warning(
            "register_is_logged",
            "the log never names many of the register's feeders",
            "At most 20% of the register's customers are on feeders that the log never names. The check applies only "
            "if the median logged feeder has at least 10 rows",
            "If the log does not cover these feeders, or spells their names differently, the system's indices are too "
            "low. Remove them from the register, or add their names under [aliases]",
            high=0.2,
        ),
        warning(
            "rejections_are_steady",
            "more rows are rejected than usual",
            "The share of rejected rows in each source's newest files is at most quality.share_jump above the share "
            "in its earlier files",
            "The table rejected_rows gives the reasons. The export's layout may have changed",
            high=quality.share_jump,
        ),
        warning(
            "causes_are_classified",
            "more causes are unknown than usual",
            "The share of outages that match no class rule is at most quality.share_jump higher in the last 30 days "
            "than before",
            "These outages count as forced. List their causes with feederlife check, and add them to "
            "[sources.classes]",
            high=quality.share_jump,
        ),
        warning(
            "feeders_are_registered",
            "a feeder is not in the register",
            "If there is a feeder register, it has every feeder that the log names",
            "Add the feeder to the register with its customers_served, or add its name under [aliases]",
        ),
        warning(
            "feeder_names_are_distinct",
            "a feeder may be misspelt",
            "No feeder's name looks like a misspelling of another's",
            "If both names mean the same feeder, merge them under [aliases]",
        ),
        warning(
            "values_are_readable",
            "values are unreadable",
            "Every value in an optional column could be read",
            "These values are stored as NULL. The notes in source_files name their columns",
        ),
        warning(
            "durations_agree",
            "durations disagree with the times",
            "The stated duration agrees with the start and end times in all but 10 rows of each file, or all but 5% "
            "of its rows if that is more",
            "The start and end times are used. Check the time zone and duration_unit",
        ),
        warning(
            "feeders_have_one_substation",
            "a feeder has several substations",
            "No feeder is logged under more than one substation. If one is, different feeders may share a name",
            "If these are different feeders, set feeders_by_substation = true for their source",
        ),
        warning(
            "failure_records_are_complete",
            "failure records begin late",
            "The asset register has failures from the whole life of the fleet, or its observed_from says when the "
            "records begin",
            "Earlier failures seem to be missing, so the records are assumed to begin on that day. Give observed_from "
            "in the asset register",
        ),
        warning(
            "no_sections_are_parallel",
            "sections run in parallel",
            "No two sections join the same two nodes",
            "They are treated as one line, with the name and failure rate of the section that fails most often. If "
            "that is right, keep only one row for the line. If each section can carry the whole load, set "
            "network.parallel_sections_are_meshes = true",
        ),
        warning(
            "network_is_complete",
            "the network is incomplete",
            "In the network model, every load point has a path to a source, and every section has the figures that "
            "the model needs",
            "The figures that depend on the missing part are NULL. Complete the network's sections and nodes",
        ),
        warning(
            "planning_inputs_are_usable",
            "a band, return, project or work cannot be used as given",
            "Every service band, target, excluded cause, project and work refers to something that exists in the "
            "settings or the data, and a return that lists worst feeders has feeders with a SAIFI",
            "The other results are not affected",
        ),
    )


PROBLEMS = {check.name: check.problem for check in (*GATES, *warnings(Quality()))}
