"""`feederlife freeze`: keeps a period as the last run published it."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from schemas.errors import FeederlifeError, UsageError
from schemas.project import Project
from schemas.settings import Settings
from tasks.figures.basis import Basis, system_values
from tasks.figures.evidence import Evidence, write_evidence
from tasks.progress import plural
from tasks.text import in_words
from warehouse.database import Connection, fetch, transaction, working_database
from warehouse.publication.staging import published_results
from warehouse.working import freezes

# A function that shows the user the unresolved points, and returns whether to go on with the freeze.
Consent = Callable[[list[str]], bool]
DOUBTS = """
select count_if(is_held) as held, count_if(is_estimated and weight > 0) as estimated,
    sum(weight * customer_minutes) filter (is_estimated) / nullif(sum(weight * customer_minutes), 0) as share,
    count_if(not is_held and outage_key in (select outage_key from review_queue)) as listed
from counted
"""
# The five outages with the most customer-minutes, among those that count and are listed for review.
HEAVIEST = """
with weighed as (
    select
        coalesce(step_of, outage_key) as outage, min(outage_id) as outage_id, min(feeder) as feeder,
        min(local_day) as local_day, bool_or(is_held) as is_held, sum(counted_customers) as customers,
        sum(customer_minutes) as minutes,
        sum(weight * customer_minutes) / sum(sum(weight * customer_minutes)) over () as share,
        bool_or(outage_key in (select outage_key from review_queue)) as is_listed
    from counted
    left join (select outage_key, step_of from outages where step_of is not null) using (outage_key)
    where weight * customer_minutes > 0 and not ($excludes_major_event_days and is_major_event_day)
    group by outage
)
select coalesce(outage_id, outage), feeder, local_day, customers, minutes / customers / 60, share
from weighed
where is_listed and not is_held and customers > 0
order by share desc, outage
limit 5
"""


def _published_run(connection: Connection, project: Project) -> dict[str, Any]:
    """The row of the run that made the current publication.

    Also gives the connection a view of each published table.
    """
    published = published_results(project.published)
    if {"pipeline_runs", "daily_sums"} <= set(published.parts):
        published.attach(connection)
        query = "from runs where run_id = (select max(run_id) from pipeline_runs) and settings is not null"
        for run in fetch(connection, query).to_dicts():
            return run
    raise FeederlifeError(
        "this version of Feederlife has made no publication to freeze. Make one with `feederlife run`."
    )


def _require_over(basis: Basis, run: dict[str, Any]) -> None:
    if basis.last_day >= run["started_at"].astimezone(ZoneInfo(run["timezone"])).date():
        raise UsageError(
            f"{basis.period} was not over at the last run: it ends on {basis.last_day}. Freeze it after a later run."
        )
    if basis.last_day > run["as_of"]:
        raise UsageError(
            f"{basis.period} is not over in the publication, which ends on {run['as_of']}. Load the rest of it, or if "
            f"nothing happened since, run with --as-of {basis.last_day}."
        )


def _heaviest(connection: Connection, basis: Basis) -> list[str]:
    rows = fetch(connection, HEAVIEST, excludes_major_event_days=basis.rules.excludes_major_event_days).rows()
    return [
        f"Not confirmed: outage {name} on {feeder}, {in_words(day)}, is {share:.1%} of the customer-minutes. "
        f"It counts {plural(round(customers), 'customer')} for {hours:,.1f} hours."
        for name, feeder, day, customers, hours, share in rows
    ]


def _open_points(connection: Connection, basis: Basis, run: dict[str, Any]) -> list[str]:
    held, estimated, share, listed = fetch(connection, DOUBTS).row(0)
    gaps = (
        "select first_day, last_day from unobserved_periods where first_day <= $last_day and "
        "last_day >= $first_day"
    )
    unused = (
        "select details from quality_checks where run_id = $run_id and check_name = "
        "'corrections_are_used' and not passed"
    )
    return [
        *[f"Held for review: {plural(held or 0, 'outage')}. See review_queue."] * bool(held),
        *[f"Estimated: {plural(estimated or 0, 'outage')}, with {share or 0:.1%} of the customer-minutes."]
        * bool(estimated),
        *[f"Counted, but listed for review: {plural(listed or 0, 'outage')}."] * bool(listed),
        *_heaviest(connection, basis),
        *(f"Open question: {text}" for text in fetch(connection, "select text from open_questions")["text"]),
        *(f"Correction: {text}" for text in fetch(connection, unused, run_id=run["run_id"])["details"]),
        *(
            f"Missing from the log: {first} to {last}."
            for first, last in fetch(connection, gaps, **basis.days).rows()
        ),
        *[f"The log starts only on {run['window_start']}."] * (run["window_start"] > basis.first_day),
        *(f"Left out of that run: {line}" for line in (run["message"] or "").splitlines()),
    ]


def _remove_evidence(workbook: Path) -> None:
    for path in (workbook, workbook.with_suffix(".csv")):
        with suppress(OSError):
            path.unlink()


def freeze(
    project: Project, period: str, return_name: str | None, now: datetime, consent: Consent = lambda _: True
) -> list[str]:
    """Freezes a period, and returns the lines to show the user. The caller must hold the project's lock."""
    with working_database(project) as connection:
        run = _published_run(connection, project)
        basis = Basis.named(period, return_name, Settings.model_validate_json(run["settings"]))
        _require_over(basis, run)
        figures = basis.figures(connection)
        if "saifi" not in (system := system_values(figures)):
            table = "regulatory_returns" if basis.rules.is_return else "reliability_indices"
            raise UsageError(
                f"{period} has no figures to freeze. The window starts on {run['window_start']}; see reason in {table}."
            )
        basis.count(connection, "counted")
        if not consent(open_points := _open_points(connection, basis, run)):
            return ["Nothing was frozen."]
        days = fetch(connection, "from daily_saidi order by day")
        own_days = days.filter(days["day"].is_between(basis.first_day, basis.last_day))
        tables = {
            "frozen_values": figures,
            "frozen_days": own_days.select("day", "saidi_minutes", "threshold_minutes", "is_major_event_day"),
        }
        facts = (
            {name: run[name] for name in ("run_id", "version", "settings")} | basis.days | {"period": period}
        )
        # The freeze and its workbook are kept together, or not at all.
        with ExitStack() as undo:
            with transaction(connection):
                revision = freezes.add(
                    connection, facts, basis.rules, run["timezone"], now, tables, "counted"
                )
                evidence = Evidence(basis, revision, run, now, figures, days, open_points)
                path = project.evidence / f"{evidence.name}.xlsx"
                undo.callback(_remove_evidence, path)
                write_evidence(connection, evidence, path)
            undo.pop_all()
    saidi = f"SAIDI {system['saidi_minutes']:,.2f} minutes, " if "saidi_minutes" in system else ""
    title = f"{basis.rules.name} {period}" if basis.rules.is_return else period
    return [
        f"Froze {title} ({basis.first_day} to {basis.last_day}) as revision {revision}: {saidi}SAIFI "
        f"{system['saifi']:,.3f}.",
        f"Evidence: {path}",
        "From the next run, frozen_figures and restatements show any change to it.",
    ]
