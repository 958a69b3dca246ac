"""Audits the staged publication, and stops it if a gate fails."""

import shutil
from datetime import datetime
from pathlib import Path

import polars as pl

from schemas.audit import GATES, PROBLEMS, warnings
from schemas.columns import CAUSE_CATEGORY
from schemas.errors import FeederlifeError
from schemas.project import Project
from tasks.audit.suites import Suites
from tasks.plan.plan import Plan
from tasks.store.load import Intake
from warehouse.publication import staging
from warehouse.publication.measurements import measure
from warehouse.working import runs


def _audit_parameters(plan: Plan, intake: Intake, now: datetime) -> dict[str, object]:
    settings = plan.project.settings
    # A project with only an asset register is not waiting for a log.
    has_log = plan.tables.read("feeders")["log_rows"].sum() > 0
    limits = {
        source.name: source.stale_after_days or settings.quality.stale_after_days
        for source in settings.all_sources
        if (source.kind == "outages" and (has_log or source.url)) or source.stale_after_days
    }
    targets = [
        (entry.name, group)
        for entry in settings.returns
        for group in sorted({*entry.saidi_targets, *entry.saifi_targets})
    ]
    excluded = {" ".join(cause.split()) for entry in settings.returns for cause in entry.excluded_causes}
    return {
        "now": now,
        "start": plan.window.start,
        "end": plan.window.end,
        "as_of": plan.window.as_of,
        "watched_sources": list(limits),
        "stale_after_days": list(limits.values()),
        "has_total_customers": bool(settings.indices.customers_served),
        "momentary_minutes": float(settings.outages.momentary_minutes),
        "id_reuse_days": float(settings.outages.id_reuse_days),
        "unmatched_causes": intake.unmatched_causes,
        "first_day": plan.window.first_day,
        "known_by": plan.known_by,
        "refused_files": list(intake.refused),
        "source_problems": intake.problems,
        "empty_sources": intake.empty_sources,
        "parallel_sections_are_meshes": settings.network.parallel_sections_are_meshes,
        "bands": [band.lower() for band in settings.supply.bands],
        "replacement_budget": settings.money.replacement_budget,
        "target_returns": [name for name, _ in targets],
        "worst_feeder_returns": [entry.name for entry in settings.returns if entry.worst_feeders],
        "target_groups": [group for _, group in targets],
        "excluded_causes": [cause for cause in excluded if cause.lower() not in CAUSE_CATEGORY.values],
    }


def audit(plan: Plan, folder: Path, intake: Intake, run_id: int, now: datetime) -> pl.DataFrame:
    """Runs the audit, and returns this run's rows of quality_checks.

    They are stored even if the run does not publish.
    """
    checks = [*GATES, *warnings(plan.project.settings.quality)]
    suites = Suites(folder / "data_docs", f"run-{run_id}")
    with staging.staged_database(plan.project, folder) as connection:
        measurements = measure(
            connection,
            [check.name for check in checks],
            _audit_parameters(plan, intake, now),
            suites.test_table,
            plan.project.settings.compute.audit_cells,
        )
        results = suites.judge(checks, measurements)
        runs.record_checks(connection, run_id, results)
    suites.write_data_docs()
    return results


def enforce_gates(project: Project, folder: Path, checks: pl.DataFrame) -> None:
    kept = project.state / "failed_audit"
    shutil.rmtree(kept, ignore_errors=True)
    failed = checks.filter(severity="error", passed=False)
    if failed.height:
        shutil.move(folder / "data_docs", kept)
        lines = [
            f"  {PROBLEMS[name]}: {details}"
            for name, details in failed.select("check_name", "details").rows()
        ]
        raise FeederlifeError(
            "\n".join(
                [f"the audit failed, so the last publication stays. See {kept / 'index.html'}.", *lines]
            )
        )
