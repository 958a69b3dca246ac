"""Whole runs of the installed command."""

import os
import sys
import tempfile
import time
from pathlib import Path

import duckdb
import openpyxl
import polars as pl
import psycopg

from benchmarks import national_log
from benchmarks.measure import command, report, seconds
from flows.server.launch import prefect_server
from schemas.settings import Settings
from schemas.source_settings import Source
from tasks.commands.demo import write_demo
from tasks.layout.book import LayoutBook
from tasks.layout.settle import Surveyor
from tests.support.servers import private_postgres

LARGE = 10_000_000
SMALL = 1_000_000
ROUNDS = 2
COPIES = 6
EMPTY_FLOW = "import flows; from prefect import flow; flow(lambda: None, name='empty')()"


def _run(project: Path) -> tuple[float, float]:
    # A file younger than settle_seconds would be waited for.
    time.sleep(2)
    return command([sys.executable, "-m", "flows", "run", "--project", project])


def _duckdb_load(log: Path, database: Path) -> None:
    database.unlink(missing_ok=True)
    with duckdb.connect(database) as connection:
        connection.execute("set enable_progress_bar = false")
        connection.execute("create table outages as from read_csv(?)", [str(log)])


def _national_round() -> dict[str, float]:
    """Each run starts its own temporary Prefect server, whose time and memory are included."""
    with tempfile.TemporaryDirectory() as name:
        project = Path(name) / "project"
        log = national_log.write_project(project, LARGE)
        os.sync()
        found = {"load": seconds(lambda: _duckdb_load(log, Path(name) / "plain.duckdb"))}
        found["first"], found["memory"] = _run(project)
        national_log.write_next_day(project, LARGE)
        found["following"], _ = _run(project)
        print(found, file=sys.stderr)
        return found


def national() -> None:
    # The machine's speed drifts, so every time, the baseline's too, is the best of the rounds.
    rounds = pl.DataFrame([_national_round() for _ in range(ROUNDS)])
    load, first, following = rounds.select("load", "first", "following").min().row(0)
    detail = f"{first:.0f} and {load:.1f} s"
    report("First run on 10 million rows, against DuckDB loading them", first / load, "×", detail, at_most=12)
    report("Peak memory of that run", rounds["memory"].max(), " GiB", "with its Prefect server", at_most=3)
    report("The next night, against the first run", following / first, "×", f"{following:.0f} s", at_most=0.6)


def memory() -> None:
    peaks = []
    for rows in (LARGE, 3 * LARGE):
        with tempfile.TemporaryDirectory() as name:
            national_log.write_project(Path(name), rows)
            peaks.append(_run(Path(name))[1])
    detail = f"{peaks[1]:.2f} and {peaks[0]:.2f} GiB"
    report("Peak memory, 30 million rows against 10", peaks[1] / peaks[0], "×", detail, at_most=1.5)


def overlap() -> None:
    """Many utilities export their whole log each time, under a new name."""
    with tempfile.TemporaryDirectory() as name:
        project = Path(name)
        log = national_log.write_project(project, SMALL)
        _run(project)
        alone = _run(project)[0]
        for copy in range(1, COPIES):
            # A file that equals an earlier one would be skipped.
            log.with_stem(f"history-{copy}").write_bytes(log.read_bytes() + b"\n" * copy)
        _run(project)
        repeated = _run(project)[0]
    work = f"A night with 1 million rows stored {COPIES} times over, against once"
    report(work, repeated / alone, "×", f"{repeated:.0f} and {alone:.0f} s", at_most=1.05)


def postgres() -> None:
    """A checkpoint comes between the nights, as it would in use. After one, PostgreSQL logs each changed page whole."""
    written = []
    with tempfile.TemporaryDirectory() as name, private_postgres() as server:
        project, os.environ["WAREHOUSE_URL"] = Path(name), server.url
        national_log.write_project(project, 2 * SMALL)
        with (project / "feederlife.toml").open("a") as settings:
            settings.write('[publish]\npostgres_url_env = "WAREHOUSE_URL"\n')
        with psycopg.connect(server.url, autocommit=True) as connection:
            for night in range(2):
                if night:
                    national_log.write_next_day(project, 2 * SMALL)
                connection.execute("checkpoint")
                ((start,),) = connection.execute("select pg_current_wal_lsn()")
                _run(project)
                ((size,),) = connection.execute("select pg_current_wal_lsn() - %s::pg_lsn", [start])
                written.append(float(size) / 1e6)
    detail = f"{written[1]:,.0f} and {written[0]:,.0f} MB, at 2 million rows"
    report(
        "PostgreSQL's WAL on the next night, against the first",
        written[1] / written[0],
        "×",
        detail,
        at_most=0.25,
    )


def _reading_seconds(path: Path, rows: int) -> float:
    surveyor = Surveyor(LayoutBook(), Source(name="log"), Settings(timezone="Africa/Lagos"), "")

    def read() -> None:
        outcome = surveyor.read(path, lambda: lambda *_: None)[1]
        if (outcome.reason, outcome.rows_read, outcome.values_unreadable) != (None, rows, 0):
            raise SystemExit(f"{path.name} was misread: {outcome}")

    return seconds(read, 2)


def messy() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, rows = Path(name), national_log.outages(SMALL, 2000, 0, national_log.DAYS)
        rows.write_csv(folder / "clean.csv", datetime_format="%F %T")
        split = rows.with_columns(
            pl.col(column).dt.strftime(style).alias(f"{piece} {side}")
            for column, side in (("started_at", "Out"), ("restored_at", "In"))
            for piece, style in (("Date", "%d/%m/%Y"), ("Time", "%H:%M"))
        ).drop("started_at", "restored_at")
        (folder / "messy.csv").write_bytes(
            split.write_csv(separator=";", decimal_comma=True, line_terminator="\r\n").encode("cp1252")
        )
        clean, legacy = (_reading_seconds(folder / file, SMALL) for file in ("clean.csv", "messy.csv"))
        report(
            "Reading 1 million day-first, semicolon, cp1252 rows, against clean ones",
            legacy / clean,
            "×",
            f"{legacy:.1f} and {clean:.1f} s",
        )

        rows, book = rows.head(200_000), openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        for row in (rows.columns, *rows.rows()):
            sheet.append(row)
        book.save(folder / "log.xlsx")
        rows.write_csv(folder / "clean.csv", datetime_format="%F %T")
        clean, workbook = (_reading_seconds(folder / file, rows.height) for file in ("clean.csv", "log.xlsx"))
        report(
            "Reading a 200,000-row workbook, against the same as CSV",
            workbook / clean,
            "×",
            f"{workbook:.1f} and {clean:.1f} s",
        )


def demo() -> None:
    with tempfile.TemporaryDirectory() as name, prefect_server(Path(name)) as wait_until_ready:
        write_demo(Path(name))
        wait_until_ready()
        empty = min(command([sys.executable, "-c", EMPTY_FLOW])[0] for _ in range(2))
        whole = _run(Path(name))[0]
        report(
            "The demo's run against an empty flow, on a running server",
            whole / empty,
            "×",
            f"{whole:.1f} and {empty:.1f} s",
            at_most=5,
        )
