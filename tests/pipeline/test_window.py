from datetime import UTC, date, datetime

import pytest

from schemas.errors import FeederlifeError, UsageError
from schemas.tables import TABLES
from schemas.views import VIEWS
from tests.support.pipeline import analyse, make_project, query, run_tables
from tests.support.shared import one

LOG = """feeder,start,duration_minutes,cause,customers
A,2024-01-05 10:00,60,Maintenance,10
A,2024-01-10 23:30,5,,10
A,2024-01-12 00:30,60,,10
B,2024-02-20 23:30,60,L/S,10
B,2099-01-01 10:00,60,,10
"""


def days(results):
    return results["daily_saidi"]["day"].min(), results["daily_saidi"]["day"].max()


def test_the_window_runs_from_the_first_failure_to_the_last_outage_that_is_not_in_the_future(tmp_path):
    results = analyse(make_project(tmp_path, timezone="Africa/Lagos", outages=LOG))
    assert days(results) == (date(2024, 1, 12), date(2024, 2, 20))
    assert results["failures"]["started_at"].to_list() == [datetime(2024, 1, 11, 23, 30, tzinfo=UTC)]
    assert one(results["feeder_reliability"], feeder="A", period="all")["failures_per_year"] == pytest.approx(
        365 / 40
    )


def test_the_momentary_limit_is_a_setting_and_an_as_of_day_hides_what_follows(tmp_path):
    results = analyse(
        make_project(tmp_path, "[outages]\nmomentary_minutes = 3", outages=LOG), date(2024, 1, 11)
    )
    assert days(results) == (date(2024, 1, 10), date(2024, 1, 11))
    assert (results["failures"].height, results["feeders"]["feeder"].to_list()) == (1, ["A"])


@pytest.mark.parametrize(
    ("as_of", "words"), [(date(2023, 1, 1), "window is empty"), (date(2098, 1, 1), "in the future")]
)
def test_an_impossible_as_of_day_is_refused(tmp_path, as_of, words):
    with pytest.raises(UsageError, match=words):
        analyse(make_project(tmp_path, outages=LOG), as_of)


@pytest.mark.parametrize(
    "files",
    [
        {"outages": "feeder,start\nA,2024-03-25\n"},
        {
            "outages": "feeder,start,cause\nA,2024-03-25,L/S\n",
            "feeders": "feeder,customers_served,in_service_from\nA,0,\nLater,5,2025-01-20\n",
        },
        {
            "assets": "asset_id,asset_type\nT,transformer\nB,breaker\n",
            "nodes": "node,customers\nN,1\n",
            "sections": "section,from,to\n1,N,M\n",
        },
    ],
    ids=["one row", "no failure", "no outages"],
)
def test_the_least_input_still_publishes_every_table(tmp_path, files):
    run_tables(make_project(tmp_path, **files))
    assert set(query(tmp_path, "show tables")["name"]) == {*TABLES, *VIEWS}
    assert query(tmp_path, "select count(*) from trend_tests where status = 'ok'").item() == 0


def test_with_nothing_to_read_nothing_is_published(tmp_path):
    with pytest.raises(FeederlifeError, match="no outages in inbox/outages"):
        run_tables(make_project(tmp_path))
    assert not (tmp_path / "published").exists()
