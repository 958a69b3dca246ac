"""A database source's pull, against the driver's own fetch of the same synthetic rows from PostgreSQL."""

import sys
import tempfile
from pathlib import Path

import psycopg

from benchmarks.measure import command, report, seconds
from flows import tuning
from schemas.settings import Limits
from schemas.source_settings import Source
from tasks.fetch.query_result import write_result
from tests.support.servers import private_postgres

ROWS = 1_000_000
TABLE = f"""
create table log as
select
    n as ticket, 'F' || n % 2000 as feeder, timestamp '2020-01-01' + n * interval '2 minutes' as started_at,
    timestamp '2020-01-01 01:30' + n * interval '2 minutes' as restored_at, n % 900 as customers,
    (n % 5000 / 1000.0)::numeric(9, 3) as load_mw, 'Tree on the line at pole ' || n % 97 as cause,
    timestamptz '2020-01-02 00:00+00' + n * interval '2 minutes' as modified
from generate_series(1, {ROWS}) as n
"""


def _pull(url: str, sql: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_result(Source(name="log", url=url, query=sql), Path(folder), Path(folder) / "result", Limits())


def query() -> None:
    tuning.collect_rarely()
    with private_postgres() as server, psycopg.connect(server.url, autocommit=True) as connection:
        connection.execute(TABLE)
        sql = "select * from log"
        theirs = seconds(lambda: connection.execute(sql).fetchall(), 3)
        ours = seconds(lambda: _pull(server.url, sql), 3)
        small, large = (
            command([sys.executable, "-m", __name__, server.url, f"{sql}, generate_series(1, {copies})"])[1]
            for copies in (1, 3)
        )
    work = "Pulling 1 million rows from PostgreSQL, against psycopg's fetchall"
    report(work, ours / theirs, "×", f"{ours:.1f} and {theirs:.1f} s", at_most=3)
    report(
        "Peak memory of that pull, 3 million rows against 1",
        large / small,
        "×",
        f"{large:.2f} and {small:.2f} GiB",
    )


if __name__ == "__main__":
    _pull(*sys.argv[1:])
