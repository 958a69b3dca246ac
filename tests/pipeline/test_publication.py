import subprocess
import sys
from pathlib import Path

import duckdb
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from schemas.errors import FeederlifeError
from schemas.project import Project
from schemas.tables import TABLES
from schemas.views import VIEWS
from tests.support.pipeline import drop, load, make_project, publish, query
from tests.support.servers import background, environment, need
from tests.support.shared import ROOT
from warehouse import database
from warehouse.publication import swap
from warehouse.working.ledger import set_withdrawn

LOG = "id,feeder,start,duration_minutes\n1,A,2024-03-25 10:00,60\n2,A,2024-03-26 10:00,60\n"


def test_every_table_and_column_has_a_comment(demo):
    tables = query(demo, "select table_name, comment from duckdb_tables() where database_name = 'p'")
    columns = query(
        demo, "select table_name, column_name, comment from duckdb_columns() where database_name = 'p'"
    )
    assert dict(tables.rows()) == {name: table.description for name, table in TABLES.items()}
    assert (
        columns.height == sum(len(table.columns) for table in (TABLES | VIEWS).values())
        and (columns["comment"].str.len_chars() > 5).all()
    )


def test_the_parquet_copies_equal_the_tables(demo):
    for name in TABLES:
        assert_frame_equal(
            pl.read_parquet(demo / "published" / "parquet" / f"{name}.parquet"), query(demo, f"from {name}")
        )


def test_the_file_opens_in_duckdb_1_1(demo):
    old = ROOT / ".venv" / "old-duckdb"
    need(old.exists(), "DuckDB 1.1")
    script = """
import duckdb, sys
connection = duckdb.connect(sys.argv[1], read_only=True)
names = connection.sql("select table_name from duckdb_tables() where comment is not null").fetchall()
names += connection.sql("select view_name from duckdb_views() where comment is not null").fetchall()
rows = sum(connection.sql(f"select count(t::varchar) from {n} t").fetchone()[0] for n, in names)
print(duckdb.__version__, len(names), rows)
"""
    seen = subprocess.check_output(
        [sys.executable, "-c", script, demo / "published" / "reliability.duckdb"],
        env=environment(PYTHONPATH=str(old)),
        text=True,
    )
    assert seen.split() == [
        "1.1.3",
        str(len(TABLES | VIEWS)),
        str(sum(query(demo, f"from {name}").height for name in TABLES | VIEWS)),
    ]


def test_a_reader_blocks_no_run_and_corrections_reach_the_outages_table(tmp_path):
    root = make_project(tmp_path / "it's [2024] ünï", outages=LOG)
    publish(root)
    script = (
        "import duckdb, sys; c = duckdb.connect(sys.argv[1], read_only=True); print(flush=True); "
        "input(); print(c.sql('select sum(duration_minutes) from outages').fetchall()[0][0])"
    )
    with background(
        sys.executable,
        "-c",
        script,
        root / "published" / "reliability.duckdb",
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as reader:
        reader.stdout.readline()
        drop(root, "z.csv", "id,feeder,start,duration_minutes\n2,A,2024-03-26 10:00,7\n")
        drop(root, "feeders.csv", "feeder\na\n", "feeders")
        publish(root)
        assert reader.communicate("\n")[0].strip() == "120.0"
    assert sorted(query(root, "select feeder, duration_minutes from outages").rows()) == [("a", 7), ("a", 60)]
    make_project(root, "[outages]\nmomentary_minutes = 10")
    publish(root)
    assert query(root, "select count(*) from outages where is_momentary").item() == 1


def test_outages_written_over_several_nights_are_the_current_ones_in_both_forms(tmp_path):
    def minutes_by_id():
        publish(tmp_path)
        table = query(tmp_path, "from outages")
        assert_frame_equal(pl.read_parquet(copy), table, check_row_order=False)
        return sorted(table.select("outage_id", "duration_minutes").rows())

    heading, copy = LOG.splitlines()[0], tmp_path / "published" / "parquet" / "outages.parquet"
    make_project(tmp_path, outages=LOG)
    assert minutes_by_id() == [("1", 60), ("2", 60)]
    drop(tmp_path, "untouched.csv", f"{heading}\n3,B,2024-03-26 11:00,30\n")
    assert minutes_by_id() == [("1", 60), ("2", 60), ("3", 30)]
    drop(tmp_path, "z.csv", f"{heading}\n2,A,2024-03-26 10:00,7\n4,B,2024-03-27 10:00,40\n")
    assert minutes_by_id() == [("1", 60), ("2", 7), ("3", 30), ("4", 40)]
    with database.working_database(Project.open(tmp_path)) as connection:
        set_withdrawn(connection, "z.csv", True)
    assert minutes_by_id() == [("1", 60), ("2", 60), ("3", 30)]


def staged(project, text):
    project.scratch.mkdir(parents=True, exist_ok=True)
    folder = swap.staging_folder(project)
    (folder / "parquet").mkdir()
    for name in ("reliability.duckdb", "parquet/a.parquet", f"parquet/{text}.parquet"):
        (folder / name).write_text(text)
    return folder


def contents(project):
    return {path.name: path.read_text() for path in project.published.rglob("*.*")}


@pytest.mark.parametrize("can_swap_folders", [True, False])
def test_publishing_replaces_every_file(tmp_path, monkeypatch, can_swap_folders):
    project = Project.open(make_project(tmp_path))
    if not can_swap_folders:
        monkeypatch.setattr(swap, "exchange", lambda *_: False)
    for text in ("old", "new"):
        swap.publish(project, staged(project, text))
    assert contents(project) == dict.fromkeys(("reliability.duckdb", "a.parquet", "new.parquet"), "new")


@pytest.mark.parametrize("can_swap_folders", [True, False])
def test_whichever_rename_fails_readers_keep_the_old_night(tmp_path, monkeypatch, can_swap_folders):
    project, replace, exchange = Project.open(make_project(tmp_path)), Path.replace, swap.exchange
    swap.publish(project, staged(project, "old"))
    before = contents(project)
    monkeypatch.setattr(swap, "RENAME_PAUSE_SECONDS", 0)
    for held in (
        ("reliability.duckdb", "parquet")
        if can_swap_folders
        else ("reliability.duckdb", "a.parquet", "new.parquet")
    ):
        for is_seen_beforehand in (True, False):

            def refusing(self, target, held=held, is_seen_beforehand=is_seen_beforehand):
                if target.name == held and self.suffix != ".old" and (is_seen_beforehand or self != target):
                    raise PermissionError(13, "held", str(target))
                return replace(self, target)

            monkeypatch.setattr(Path, "replace", refusing)
            monkeypatch.setattr(
                swap,
                "exchange",
                lambda one, other, held=held: (
                    can_swap_folders and other.name != held and exchange(one, other)
                ),
            )
            monkeypatch.setattr(swap, "can_exchange", lambda *_: can_swap_folders)
            with pytest.raises(FeederlifeError, match=rf"{held} .*nothing was published"):
                swap.publish(project, staged(project, "new"))
            assert contents(project) == before


def test_permissions_and_links_outlast_a_publication(tmp_path):
    project, elsewhere = Project.open(make_project(tmp_path / "project")), tmp_path / "share"
    elsewhere.mkdir(), project.published.mkdir()
    (elsewhere / "theirs.txt").write_text("kept")
    (project.published / "parquet").symlink_to(elsewhere)
    swap.publish(project, staged(project, "old"))
    for path in (project.published_database, elsewhere / "a.parquet"):
        path.chmod(0o600)
    swap.publish(project, staged(project, "new"))
    assert (project.published / "parquet").is_symlink()
    assert {path.name: path.read_text() for path in elsewhere.glob("[!.]*")} == {
        "theirs.txt": "kept",
        "a.parquet": "new",
        "new.parquet": "new",
    }
    assert {
        path.stat().st_mode & 0o777 for path in (project.published_database, *elsewhere.glob("*.parquet"))
    } == {0o600}


def test_a_working_database_from_a_newer_version_is_refused_untouched(tmp_path):
    load(make_project(tmp_path, outages=LOG))
    path = Project.open(tmp_path).working_database
    with duckdb.connect(path) as connection:
        connection.execute("insert into format_version values (99)")
    before = path.read_bytes()
    with pytest.raises(FeederlifeError, match="format 99, from a newer Feederlife"):
        publish(tmp_path)
    assert path.read_bytes() == before


def test_a_migration_applies_once_and_whole_or_not_at_all(tmp_path, monkeypatch):
    load(make_project(tmp_path, outages=LOG))
    migration = tmp_path / "next.sql"
    monkeypatch.setattr(database, "MIGRATIONS", [*database.MIGRATIONS, migration])
    migration.write_text("delete from outages_rows; select error('broken');")
    with pytest.raises(duckdb.Error, match="broken"):
        load(tmp_path)
    migration.write_text("alter table runs add column note varchar;")
    assert [load(tmp_path)[1]("outages").height for _ in range(2)] == [2, 2]
