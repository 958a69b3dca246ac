"""Judges the audit's measurements in Polars, for tests that are not about Great Expectations.

It is over a second faster for each night. tests/pipeline/test_audit.py holds it to Great Expectations' verdicts.
"""

from types import SimpleNamespace

import polars as pl

from tasks.audit.suites import SCHEMA, check_row


def _result(check, measured):
    value = pl.col("value").cast(pl.Float64)
    if check.is_equality:
        is_broken = value.ne_missing(pl.col("expected").cast(pl.Float64))
    else:
        is_broken = (value < pl.lit(check.low, pl.Float64)) | (value > pl.lit(check.high, pl.Float64))
    broken = measured.select(pl.arg_where(is_broken)).to_series().to_list()
    found = {"unexpected_count": len(broken), "unexpected_index_list": broken}
    return SimpleNamespace(success=not broken, result=found)


class PlainJudge:
    """Stands in for `Suites`. The project must have `audit_cells = 0`, so that SQL tests every table."""

    test_table = None

    def __init__(self, docs, _):
        docs.mkdir(exist_ok=True)

    def judge(self, checks, measurements):
        rows = [
            check_row(each, _result(each, measured), measured["subject"].cast(pl.String))
            for each in checks
            for measured in [measurements[each.name]]
        ]
        return pl.DataFrame(rows, schema=SCHEMA, orient="row")

    def write_data_docs(self):
        """There are no pages to write."""
