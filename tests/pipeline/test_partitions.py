import shutil
from datetime import date, datetime, timedelta

import polars as pl
from polars.testing import assert_frame_equal

from schemas.project import Project
from tasks.analyse.partitions import with_partitions
from tests.support.pipeline import analyse, drop, make_project
from warehouse.database import working_database
from warehouse.files import set_withdrawn

HEADING = "outage_id,feeder,started_at,duration_minutes,customers_interrupted\n"
REGISTER = "feeder,substation,customers_served\nA,North,900\nB,South,800\nC,South,700\nD,West,600\n"


def history(rows=200):
    starts = (datetime(2023, 1, 1) + timedelta(hours=40 * n + n * n % 17) for n in range(rows))
    return HEADING + "".join(
        f"{n},{'ABCD'[n % 4]},{at},{20 + n % 50},{n + 1}\n" for n, at in enumerate(starts)
    )


def test_a_night_that_reuses_the_cached_pieces_equals_one_that_does_not(tmp_path):
    root, twin = tmp_path / "nightly", tmp_path / "afresh"

    def night(as_of=None):
        """The number of failures, and whether the cache was reused."""
        marker = root / "state" / "partitions_cache" / "marker"
        marker.touch()
        found = analyse(root, as_of)
        if marker.exists():
            shutil.rmtree(twin, ignore_errors=True)
            shutil.copytree(root, twin, ignore=shutil.ignore_patterns("partitions_cache"))
            for name, expected in analyse(twin, as_of).items():
                assert_frame_equal(found[name], expected, check_exact=True, check_row_order=False)
        return found["failures"].height, marker.exists()

    make_project(root, outages=history(), feeders=REGISTER)
    drop(root, "x.csv", f"{HEADING}500,A,2023-12-01 10:00,30,5\n501,B,2023-12-03 10:00,30,5\n")
    assert analyse(root, date(2023, 12, 2))["failures"].height == 201
    # The window grows over a row that was stored already.
    assert night() == (202, True)
    # A correction makes a cached row momentary, and a new feeder appears.
    drop(root, "y.csv", f"{HEADING}500,A,2023-12-01 10:00,1,5\n502,E,2023-12-04 10:00,30,5\n")
    assert night() == (202, True)
    with working_database(Project.open(root)) as connection:
        set_withdrawn(connection, "x.csv", True)
    assert night() == (201, True)
    assert night(date(2023, 1, 31)) == (19, False)
    assert night() == (201, False)
    drop(root, "feeders.csv", REGISTER.replace("A,North", "A,South"), "feeders")
    assert night() == (201, False)
    settings = root / "feederlife.toml"
    settings.write_text(f"{settings.read_text()}[outages]\nmomentary_minutes = 20\n")
    assert night() == (197, False)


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
