import subprocess
import sys

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from polars.testing import assert_frame_equal

from tests.support.servers import environment, need
from tests.support.shared import ROOT
from warehouse import growing_parquet


def rows(first, stop):
    query = (
        "select n, 'é' || n as id, if(n % 3 = 0, null, 'cause ' || n // 1000) as cause, n / 7 as minutes "
        f"from range({first}, {stop}) as numbers(n)"
    )
    return duckdb.connect().sql(query).to_arrow_table()


def batches(table):
    return table.to_reader(20_000)


@pytest.fixture
def grown(tmp_path):
    path = tmp_path / "rows.parquet"
    growing_parquet.write(batches(rows(0, 50_000)), path)
    for first, stop in ((50_000, 50_001), (50_001, 50_001), (50_001, 80_000)):
        assert growing_parquet.can_grow(path, rows(0, 0).schema, first)
        growing_parquet.grow(batches(rows(first, stop)), path)
    return path


def test_three_readers_find_every_row_of_a_grown_file(grown):
    expected, connection = pl.DataFrame(rows(0, 80_000)), duckdb.connect()
    for found in (pq.read_table(grown), pl.read_parquet(grown), connection.read_parquet(str(grown)).pl()):
        assert_frame_equal(pl.DataFrame(found), expected)
    # This one skips row groups by the footer's statistics.
    assert connection.read_parquet(str(grown)).filter("n = 50000").fetchall() == expected[50_000].rows()
    assert list(grown.parent.iterdir()) == [grown]


def test_duckdb_1_1_reads_a_grown_file(grown):
    old = ROOT / ".venv" / "old-duckdb"
    need(old.exists(), "DuckDB 1.1")
    script = (
        "import duckdb, sys; "
        "print(*duckdb.read_parquet(sys.argv[1]).aggregate('sum(n), count(distinct id)').fetchone())"
    )
    seen = subprocess.check_output(
        [sys.executable, "-c", script, grown], env=environment(PYTHONPATH=str(old))
    )
    assert list(map(int, seen.split())) == [sum(range(80_000)), 80_000]


def test_only_a_file_that_is_as_expected_may_grow(grown, monkeypatch):
    schema = rows(0, 0).schema
    assert growing_parquet.can_grow(grown, schema, 80_000)
    assert not growing_parquet.can_grow(grown, schema, 79_999)
    assert not growing_parquet.can_grow(grown, schema.set(0, pa.field("n", pa.int32())), 80_000)
    with monkeypatch.context() as patch:
        patch.setattr(growing_parquet, "MOST_SMALL_GROUPS", 6)
        assert not growing_parquet.can_grow(grown, schema, 80_000)
    pl.DataFrame(rows(0, 80_000)).write_parquet(grown)
    assert not growing_parquet.can_grow(grown, schema, 80_000)
    grown.write_bytes(grown.read_bytes()[:-100])
    assert not growing_parquet.can_grow(grown, schema, 80_000)
    grown.unlink()
    assert not growing_parquet.can_grow(grown, schema, 80_000)
