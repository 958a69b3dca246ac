"""The pipeline's account of its work: the files that it read, what they lack, and its runs, checks and past results."""

from schemas.columns import (
    LEVEL,
    SUBJECT,
    amount,
    count,
    day,
    flag,
    moment,
    number,
    table,
    text,
)
from schemas.inputs import INPUTS
from schemas.tables.log import FILE_ID, ORIGIN, SOURCE, SOURCE_FILE

KIND = text("kind", "The kind of input", " ".join(INPUTS))
RUN_ID = count("run_id", "The run's number")
AS_OF = day("as_of", "The last day of the window")

TABLES = (
    table(
        "rejected_rows",
        "Rows that could not be used, or were set aside",
        "rejected row",
        "file_id position",
        KIND,
        *ORIGIN,
        text("reason", "Why the row was rejected or set aside"),
        text("raw", "The row's cells, as a JSON object whose keys are the headings"),
    ),
    table(
        "source_files",
        "Each input file, with the number of its rows that were accepted, superseded, duplicated or rejected",
        "file version",
        "file_id",
        FILE_ID,
        SOURCE,
        KIND,
        SOURCE_FILE,
        text("sha256", "The SHA-256 hash of the file's content. It is also the name of the stored raw copy"),
        count("size_bytes", "The file's size"),
        text(
            "status",
            "Whether the file's rows are used. set_aside means that the file's source was removed from the "
            "settings",
            "loaded refused withdrawn set_aside",
        ),
        text("reason", "Why the file is not used or could not be read again, and what to do about it"),
        count(
            "rows_read",
            "The number of data rows: accepted, superseded, duplicate and rejected rows together. It is 0 for "
            "a file that is not loaded",
        ),
        count("rows_accepted", "Rows that are current"),
        count("rows_superseded", "Rows replaced by a later version"),
        count("rows_duplicate", "Rows that repeat an earlier row exactly"),
        count("rows_rejected", "Rows that could not be used"),
        count(
            "rows_skipped",
            "The number of rows that are not data: totals, template rows and repeated headings",
        ),
        count("values_unreadable", "Optional values that could not be read and became NULL"),
        count(
            "durations_disagreeing",
            "The number of rows whose stated duration differs from the end time minus the start time. The "
            "times are used, not the stated duration",
        ),
        text("notes", "What was inferred or skipped while the file was read"),
        count(
            "rows_set_aside",
            "The part of rows_rejected that is valid but describes something that did not happen, such as a "
            "cancelled permit",
        ),
    ),
    table(
        "unobserved_periods",
        "Days that are missing from the log, and are left out of rates, findings and forecasts",
        "gap in a log",
        "sources first_day",
        text(
            "sources", "The sources of the log that has the gap. Sources that share a feeder count as one log"
        ),
        day("first_day", "The first day missing"),
        day("last_day", "The last day missing"),
        count("days", "Days missing"),
        text(
            "basis",
            "How the gap is known: declared in observation.gaps, or detected as a period without outages that "
            "is too long to be chance",
            "declared detected",
        ),
    ),
    table(
        "open_questions",
        "Questions about the input files that only you can answer. The figures that depend on a question "
        "are provisional until a setting answers it",
        "source and question",
        "source about",
        SOURCE,
        text("about", "The input column or the setting that the question is about"),
        text("text", "The question, with sample values, and what is assumed until it is answered"),
        text("answers", "The settings that would answer the question"),
        text("affects", "The figures that are provisional until the question is answered"),
    ),
    table(
        "pipeline_runs",
        "The pipeline's history",
        "run",
        "run_id",
        RUN_ID,
        moment("started_at", "When the run began"),
        moment("finished_at", "When the run's results were final"),
        day("window_start", "The first day of the window"),
        AS_OF,
        text("timezone", "The zone in which days, months and years are counted"),
        text(
            "status",
            "How the run ended. partial means that it published, but without a file, a source or a part of "
            "the report",
            "published partial failed interrupted",
        ),
        text("message", "What went wrong"),
        text("version", "The version of Feederlife"),
        text(
            "restated",
            "How this run changed the figures for the days that the previous publication covered, and why",
        ),
    ),
    table(
        "pipeline_steps",
        "The duration of each step of each run. The report step and the later steps of a run appear only "
        "in the next publication",
        "run and step",
        "run_id step",
        RUN_ID,
        text("step", "The step's title, as Prefect shows it"),
        amount("seconds", "How long the run waited for the step", "seconds"),
    ),
    table(
        "quality_checks",
        "The audit's results",
        "run and check",
        "run_id check_name",
        RUN_ID,
        text("check_name", "The name of the audit check"),
        text(
            "severity",
            "The check's severity. If a check of severity error fails, nothing is published. A failed warning "
            "does not stop the publication",
            "error warning",
        ),
        flag("passed", "Whether the check passed"),
        count("violations", "The number of subjects, such as feeders or files, that failed the check"),
        text("details", "What failed, and what to do"),
    ),
    table(
        "result_history",
        "The headline figures for each as-of day, as they were last calculated. Another run or a backfill "
        "for the same day replaces them, and `withdraw` removes them. Only frozen_figures keeps a figure "
        "as it was filed",
        "as-of day, subject and measure",
        "as_of level subject measure",
        AS_OF,
        LEVEL,
        SUBJECT,
        text(
            "measure",
            "The name of the figure. Indices cover the unplanned outages of the last 12 months, including "
            "major event days. For saidi_target and saifi_target, the subject is the name of a return",
        ),
        number(
            "value",
            "The value of the figure. The measure is_deteriorating is always 1, and is listed only for "
            "subjects that trend_findings reports as deteriorating",
        ),
    ),
)
