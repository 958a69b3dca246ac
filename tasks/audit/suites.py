"""Runs Great Expectations on the result tables and on the measurements, and writes Data Docs."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import polars as pl

from schemas.audit import Check
from schemas.table_rules import TableRule
from tasks.audit.data_docs import make_self_contained

SUITES = {"error": "gates", "warning": "warnings"}
EXAMPLES = 5
WITH_ROW_NUMBERS = {"result_format": "COMPLETE", "return_unexpected_index_query": False}
SCHEMA = {
    "check_name": pl.String,
    "severity": pl.String,
    "passed": pl.Boolean,
    "violations": pl.Int64,
    "details": pl.String,
}


def _one_frame(checks: Sequence[Check], measurements: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
    """Puts all measurements in one frame. Each check has its own columns, which are NULL in other checks' rows."""
    frames = []
    for check in checks:
        names = {"value": check.name} | ({"expected": f"{check.name}_expected"} if check.is_equality else {})
        figures = (pl.col(old).cast(pl.Float64).alias(new) for old, new in names.items())
        frames.append(measurements[check.name].select(pl.col("subject").cast(pl.String), *figures))
    return pl.concat(frames, how="diagonal")


def check_row(
    check: Check, result: Any, subjects: pl.Series
) -> tuple[str, str, bool, int | None, str | None]:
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


class Suites:
    """One audit's suites. Their results are gathered for Data Docs."""

    def __init__(self, docs: Path, run_name: str) -> None:
        import great_expectations as gx
        from great_expectations.data_context.types import base

        site = {
            "class_name": "SiteBuilder",
            "show_how_to_buttons": False,
            # Great Expectations reads $NAME as a variable.
            "store_backend": {
                "class_name": "TupleFilesystemStoreBackend",
                "base_directory": str(docs).replace("$", r"\$"),
            },
            "site_index_builder": {"class_name": "DefaultSiteIndexBuilder"},
        }
        config = base.DataContextConfig(
            store_backend_defaults=base.InMemoryStoreBackendDefaults(),
            progress_bars=base.ProgressBarsConfig(globally=False),
            analytics_enabled=False,
            data_docs_sites={"audit": site},
        )
        self._docs, self._run_id = docs, gx.RunIdentifier(run_name)
        self._passed: dict[str, bool] = {}
        self._context = gx.get_context(project_config=config, mode="ephemeral")
        asset = self._context.data_sources.add_pandas("staged").add_dataframe_asset("rows")
        self._batch = asset.add_batch_definition_whole_dataframe("all")

    def _run(self, name: str, expectations: list[Any], rows: pl.DataFrame, result_format: Any) -> list[Any]:
        """The result of each expectation, in their order."""
        import great_expectations as gx

        suite = self._context.suites.add(gx.ExpectationSuite(name, expectations))
        definition = self._context.validation_definitions.add(
            gx.ValidationDefinition(name=name, data=self._batch, suite=suite)
        )
        outcome = definition.run(
            batch_parameters={"dataframe": rows.to_pandas()}, result_format=result_format, run_id=self._run_id
        )
        self._passed[name] = bool(outcome.success)
        results = {
            each.expectation_config.description: each for each in outcome.results if each.expectation_config
        }
        return [results.get(expectation.description) for expectation in expectations]

    def test_table(self, name: str, rules: Sequence[TableRule], rows: pl.DataFrame) -> list[int]:
        """The number of rows that break each rule. If a rule could not be tested, every row counts as breaking it."""
        from great_expectations import expectations

        suite = [
            getattr(expectations, rule.expectation)(**rule.arguments, description=rule.meaning)
            for rule in rules
        ]
        # pandas treats NaN as a missing value, which would pass. Infinity fails, as it should.
        results = self._run(name, suite, rows.fill_nan(float("inf")), "BASIC")
        return [
            result.result.get("unexpected_count", rows.height) if result else rows.height
            for result in results
        ]

    def judge(self, checks: Sequence[Check], measurements: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
        """One row of quality_checks for each check."""
        rows = []
        for severity, name in SUITES.items():
            if not (members := [check for check in checks if check.severity == severity]):
                continue
            frame = _one_frame(members, measurements)
            results = self._run(
                name, [check.expectation() for check in members], frame.drop("subject"), WITH_ROW_NUMBERS
            )
            rows += [check_row(check, result, frame["subject"]) for check, result in zip(members, results)]
        return pl.DataFrame(rows, schema=SCHEMA, orient="row")

    def write_data_docs(self) -> None:
        self._context.build_data_docs(build_index=False)
        make_self_contained(self._docs, self._passed)
