"""Runs the suites on the measurements, and writes Data Docs."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import polars as pl

from schemas.audit import Check
from tasks.audit.data_docs import make_self_contained

SUITES = {"error": "gates", "warning": "warnings"}
EXAMPLES = 5
SCHEMA = {
    "check_name": pl.String,
    "severity": pl.String,
    "passed": pl.Boolean,
    "violations": pl.Int64,
    "details": pl.String,
}


def _one_frame(checks: Sequence[Check], measurements: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
    """Each check has columns of its own, which are NULL on the other checks' rows."""
    frames = []
    for check in checks:
        names = {"value": check.name} | ({"expected": f"{check.name}_expected"} if check.is_equality else {})
        figures = (pl.col(old).cast(pl.Float64).alias(new) for old, new in names.items())
        frames.append(measurements[check.name].select(pl.col("subject").cast(pl.String), *figures))
    return pl.concat(frames, how="diagonal")


def _row(check: Check, result: Any, subjects: pl.Series) -> tuple[str, str, bool, int | None, str | None]:
    # A check that crashed, or gave no count, has not passed.
    violations = result.result.get("unexpected_count") if result else None
    if violations is None:
        return check.name, check.severity, False, None, f"The check could not run. {Check.remedy}."
    details = None
    if not result.success:
        examples = subjects.gather(result.result["unexpected_index_list"][:EXAMPLES])
        more = f" and {violations - EXAMPLES:,} more" if violations > EXAMPLES else ""
        details = f"{'; '.join(examples.str.strip_suffix('.'))}{more}. {check.remedy}."
    return check.name, check.severity, bool(result.success), violations, details


def validate(
    checks: Sequence[Check], measurements: Mapping[str, pl.DataFrame], docs: Path, run_name: str
) -> pl.DataFrame:
    import great_expectations as gx
    from great_expectations.data_context.types import base

    site = {
        "class_name": "SiteBuilder",
        "show_how_to_buttons": False,
        "store_backend": {"class_name": "TupleFilesystemStoreBackend", "base_directory": str(docs)},
        "site_index_builder": {"class_name": "DefaultSiteIndexBuilder"},
    }
    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(),
        progress_bars=base.ProgressBarsConfig(globally=False),
        analytics_enabled=False,
        data_docs_sites={"audit": site},
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    batch = (
        context.data_sources.add_pandas("staged")
        .add_dataframe_asset("measurements")
        .add_batch_definition_whole_dataframe("all")
    )
    rows = []
    for severity, name in SUITES.items():
        members = [check for check in checks if check.severity == severity]
        frame = _one_frame(members, measurements)
        suite = context.suites.add(gx.ExpectationSuite(name, [check.expectation() for check in members]))
        definition = context.validation_definitions.add(
            gx.ValidationDefinition(name=name, data=batch, suite=suite)
        )
        outcome = definition.run(
            batch_parameters={"dataframe": frame.drop("subject").to_pandas()},
            result_format="COMPLETE",
            run_id=gx.RunIdentifier(run_name),
        )
        by_column = {
            (kwargs := r.expectation_config.kwargs).get("column") or kwargs["column_A"]: r
            for r in outcome.results
            if r.expectation_config
        }
        rows += [_row(check, by_column.get(check.name), frame["subject"]) for check in members]
    context.build_data_docs()
    make_self_contained(docs)
    return pl.DataFrame(rows, schema=SCHEMA, orient="row")
