"""What a run shows in the Prefect UI beside its logs."""

import polars as pl
from prefect.artifacts import create_markdown_artifact

from schemas.audit import PROBLEMS
from schemas.project import Project
from tasks.text import as_markdown
from warehouse.publication.query import published_queries

SHOWN_ROWS = 50


def show_table(key: str, rows: pl.DataFrame, when_empty: str) -> None:
    title = key.replace("-", " ").capitalize()
    more = f"\n\nAnd {rows.height - SHOWN_ROWS:,} more." if rows.height > SHOWN_ROWS else ""
    body = as_markdown(rows.head(SHOWN_ROWS)) + more if rows.height else when_empty
    create_markdown_artifact(f"# {title}\n\n{body}", key=key, description=title)


def show_checks(checks: pl.DataFrame) -> None:
    failed = checks.filter(passed=False).select(
        "severity", pl.col("check_name").replace(PROBLEMS).alias("problem"), "details"
    )
    show_table("quality-checks", failed, f"All {checks.height} checks passed.")


def show_findings(project: Project, file_ids: list[str]) -> None:
    is_tonights = pl.col("file_id").is_in(file_ids)
    with published_queries(project) as queries:
        if (questions := queries("questions")).height:
            show_table("open-questions", questions, "")
        show_table("files-loaded", queries("files").filter(is_tonights), "No new file.")
        rejected = queries("rejected", file_ids=file_ids).filter(is_tonights).drop("file_id")
        show_table("rejected-rows", rejected, "No row of a new file was rejected.")
        show_table(
            "newly-deteriorating-feeders",
            queries("deteriorating").filter("is_new").drop("is_new", "q_value"),
            "None.",
        )
        show_table(
            "top-of-the-worklist", queries("worklist").drop("is_placeholder"), "No asset needs action."
        )
