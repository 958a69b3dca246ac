"""Reads the last run's status from the publication. It avoids Polars, which is slow to import."""

from datetime import UTC, date, datetime
from pathlib import Path
from typing import NamedTuple

import duckdb


class Glance(NamedTuple):
    started_at: datetime
    status: str
    message: str | None
    as_of: date
    seconds: float
    # The name and the details of each check that failed.
    failed_checks: list[tuple[str, str]]
    questions: list[str]


def glance_at(database: Path) -> Glance:
    with duckdb.connect(config={"autoinstall_known_extensions": False}) as connection:
        path = str(database).replace("'", "''")
        connection.execute(f"attach '{path}' as reliability (read_only); use reliability")

        def rows(query: str) -> list:
            return connection.execute(query).fetchall()

        ((run_id, started, *facts),) = rows(
            "select run_id, epoch(started_at), status, message, as_of, epoch(finished_at - "
            "started_at) from pipeline_runs order by run_id desc limit 1"
        )
        checks = rows(
            f"select check_name, details from quality_checks where run_id = {run_id} and not passed"
        )
        questions = (
            rows("select text from open_questions") if ("open_questions",) in rows("show tables") else []
        )
    return Glance._make(
        [datetime.fromtimestamp(started, UTC), *facts, checks, [text for (text,) in questions]]
    )
