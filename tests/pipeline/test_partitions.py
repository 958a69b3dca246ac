from datetime import date, datetime, timedelta

import polars as pl
import pytest

from schemas.project import Project
from tasks.plan.analysis import run_analysis
from tasks.plan.partitions import with_partitions
from tests.support.pipeline import analyse, drop, make_project, run_tables
from warehouse.database import working_database
from warehouse.working.ledger import set_withdrawn

HEADING = "outage_id,feeder,started_at,duration_minutes,customers_interrupted\n"
REGISTER = "feeder,substation,customers_served\nA,North,900\nB,South,800\nC,South,700\nD,West,600\n"


def history(rows=200):
    starts = (datetime(2023, 1, 1) + timedelta(hours=40 * n + n * n % 17) for n in range(rows))
    return HEADING + "".join(
        f"{n},{'ABCD'[n % 4]},{at},{20 + n % 50},{n + 1}\n" for n, at in enumerate(starts)
    )


def test_each_night_partitions_the_current_rows(tmp_path):
    root = tmp_path

    def night(as_of=None):
        return analyse(root, as_of)["failures"].height

    make_project(root, outages=history(), feeders=REGISTER)
    drop(root, "x.csv", f"{HEADING}500,A,2023-12-01 10:00,30,5\n501,B,2023-12-03 10:00,30,5\n")
    assert analyse(root, date(2023, 12, 2))["failures"].height == 201
    # The window grows over a row that was stored already.
    assert night() == 202
    # A correction makes an earlier row momentary, and a new feeder appears.
    drop(root, "y.csv", f"{HEADING}500,A,2023-12-01 10:00,1,5\n502,E,2023-12-04 10:00,30,5\n")
    assert night() == 202
    with working_database(Project.open(root)) as connection:
        set_withdrawn(connection, "x.csv", True)
    assert night() == 201
    assert night(date(2023, 1, 31)) == 19
    assert night() == 201
    drop(root, "feeders.csv", REGISTER.replace("A,North", "A,South"), "feeders")
    assert night() == 201
    settings = root / "feederlife.toml"
    settings.write_text(f"{settings.read_text()}[outages]\nmomentary_minutes = 20\n")
    assert night() == 197


def test_a_new_substation_moves_no_other_and_none_is_split():
    feeders = pl.DataFrame(
        {
            "feeder": list("abcdef"),
            "substation": ["Y", "Z", "Y", None, None, "A"],
            "first_logged_on": [date(2020, 1, day) for day in (1, 2, 9, 3, 4, 20)],
            "log_rows": 100,
        }
    )
    assert with_partitions(feeders.head(5), 180)["part"].to_list() == [0, 1, 0, 2, 0]
    assert with_partitions(feeders, 180)["part"].to_list() == [0, 1, 0, 2, 0, 1]


def test_a_lost_piece_fails_the_run_and_is_not_read_as_no_rows(tmp_path):
    def lose_a_piece(analysis, plan, *_):
        if analysis.is_per_partition:
            plan.partitions[0].parts["outages"][-1].unlink(missing_ok=True)

    make_project(tmp_path, outages=history(), feeders=REGISTER)
    with pytest.raises(FileNotFoundError):
        run_tables(tmp_path, before={run_analysis: lose_a_piece})
    assert not (tmp_path / "published" / "reliability.duckdb").exists()


def test_the_database_may_be_allowed_more_memory_than_the_machine_has(tmp_path):
    make_project(tmp_path, "[compute]\ndatabase_memory_gib = 100_000", outages=history(5))
    assert analyse(tmp_path)["failures"].height == 5
