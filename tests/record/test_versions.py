"""What becomes of an outage, or a register's row, when it is sent again."""

import os
from collections import defaultdict
from datetime import UTC, date, datetime

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from flows.cli import main
from schemas.errors import FeederlifeError
from tasks.layout.book import LayoutBook
from tests.support.pipeline import drop, load, make_project, outage_source, publish_tables, query, run_tables
from tests.support.reading import read
from tests.support.record import HEAD, REGISTER, Night, row, steady
from tests.support.shared import PUBLIC_LOGS, rows_of_public_log

SNAPSHOT = outage_source('mode = "snapshot"')


def test_of_files_that_arrive_together_the_one_that_reaches_later_wins(tmp_path):
    night = Night(make_project(tmp_path), Feb=row("E1", 1, 3) + row("E2", 9), Jan=row("E1", 1, 2))
    assert night.outages["duration_minutes"].to_list() == [180, 60]


def test_and_then_the_one_saved_later(tmp_path):
    make_project(tmp_path)
    for saved, name, hours in ((1e9, "day.csv", 2), (1.1e9, "day (1).csv", 3)):
        os.utime(drop(tmp_path, name, HEAD + row("E1", 1, hours)), (saved, saved))
    assert Night(tmp_path).outages["duration_minutes"].to_list() == [180]


@pytest.mark.parametrize("outage_id", ["E1", ""])
def test_a_known_end_is_never_replaced_by_none(tmp_path, outage_id):
    key = Night(make_project(tmp_path), first=row(outage_id, 1, 2)).outages["outage_key"].item()
    night = Night(tmp_path, second=row(outage_id, 1, None))
    assert night.outages.select("outage_key", "duration_minutes").rows() == [(key, 120)]
    assert night["outage_versions"].sort("version").select("outage_key", "state").rows() == [
        (key, "current"),
        (key, "superseded"),
    ]


def test_steps_in_daily_files_stay_and_one_that_is_absent_from_its_day_was_corrected(tmp_path):
    first = Night(make_project(tmp_path), a=row("E1", 1), b=row("E1", 2), c=row("E1", 3)).outages
    second = Night(tmp_path, d=row("E1", 2, hour=11)).outages
    assert second["started_at"].dt.hour().to_list() == [10, 11, 10]
    assert (
        first["outage_key"].to_list() == second["outage_key"].to_list()
        and first["outage_key"].n_unique() == 3
    )


def test_an_outage_that_moves_to_another_feeder_counts_once_and_keeps_its_key(tmp_path):
    both = row("E2", 2) + row("E2", 2, feeder="B")
    first = Night(make_project(tmp_path), a=row("E1", 1) + both).outages
    second = Night(tmp_path, b=row("E1", 1, feeder="B") + row("E2", 2, 5, feeder="B")).outages
    assert second["feeder"].to_list() == ["B", "A", "B"]
    assert second["outage_key"].to_list() == first["outage_key"].to_list()


def test_the_half_row_of_a_stalled_copy_goes(tmp_path):
    whole = "started_at,duration_minutes,feeder\n2024-03-01 10:00,60,Hill\n2024-03-02 10:00,,Harbour\n"
    drop(make_project(tmp_path), "log.csv", whole[:-5])
    assert Night(tmp_path).outages["feeder"].to_list() == ["Hill", "Har"]
    drop(tmp_path, "log.csv", whole)
    assert Night(tmp_path).outages["feeder"].to_list() == ["Hill", "Harbour"]


@pytest.mark.parametrize("short", [HEAD, "[]", HEAD + steady(9), (HEAD + steady(30))[:-3]], ids=len)
def test_a_short_snapshot_is_refused_until_it_is_confirmed(tmp_path, short):
    Night(make_project(tmp_path, SNAPSHOT), log=steady(30))
    drop(tmp_path, "log.csv", short)
    for _ in range(2):
        intake, table = load(tmp_path)
        assert table("outages").height == 30 and "feederlife confirm" in str(intake.refused)
    assert main(["confirm", "log.csv", "--project", str(tmp_path)]) == 0
    intake, table = load(tmp_path)
    assert not intake.refused and table("outages").height == short.count("\nS")


def test_a_snapshot_keeps_its_keys_and_its_history(tmp_path):
    steps = row("E1", 1, 1) + row("E1", 1, 2)
    first = Night(make_project(tmp_path, SNAPSHOT), log=row("E2", 2) + steps).outages
    night = Night(tmp_path, log=row("E1", 1, 3) + row("E1", 1, 2) + row("E2", 2, hour=12))
    assert night.outages["outage_key"].to_list() == first["outage_key"].to_list()
    assert sorted(night["outage_versions"]["state"]) == ["current", "current", "superseded", "superseded"]


def test_a_first_source_does_not_silently_drop_the_inbox(tmp_path):
    run_tables(make_project(tmp_path, outages=HEAD + steady(30)))
    make_project(
        tmp_path, '[[sources]]\nname = "oms"\nkind = "outages"\nurl = "inbox/oms"\nsettle_seconds = 0\n'
    )
    drop(tmp_path, "new.csv", HEAD + "".join(row(f"N{day}", day) for day in range(31, 70)), "oms")
    with pytest.raises(
        FeederlifeError, match=r'30 of 30 outages would be lost.*feederlife withdraw "outages"'
    ):
        run_tables(tmp_path)
    assert main(["withdraw", "outages", "--project", str(tmp_path)]) == 0
    run_tables(tmp_path)
    assert query(tmp_path, "from outages").height == 39


def test_a_snapshot_that_loses_a_sixth_is_not_published_until_it_is_confirmed(tmp_path):
    publish_tables(make_project(tmp_path, SNAPSHOT, outages=HEAD + steady(72)))
    drop(tmp_path, "outages.csv", HEAD + steady(60))
    with pytest.raises(FeederlifeError, match=r"12 of 72 outages would be lost.*feederlife confirm"):
        run_tables(tmp_path)
    assert main(["confirm", "outages.csv", "--project", str(tmp_path)]) == 0
    run_tables(tmp_path)
    assert query(tmp_path, "from outages").height == 60


def test_a_snapshot_that_goes_back_to_a_short_version_is_refused_until_it_is_confirmed(tmp_path):
    make_project(tmp_path, SNAPSHOT)
    for days in (10, 40, 10, 10):
        drop(tmp_path, "log.csv", HEAD + steady(days))
        intake, table = load(tmp_path)
    assert table("outages").height == 40
    assert "only 10 rows, where the last version had 40" in str(intake.refused)
    assert main(["confirm", "log.csv", "--project", str(tmp_path)]) == 0
    intake, table = load(tmp_path)
    assert (intake.refused, table("outages").height) == ({}, 10)


MERGERS = {
    "in service together": ("Old,500,,,\nB,2000,,,\n", [2500, 2500]),
    "listed the other way round": ("B,2000,,,\nOld,500,,,\n", [2500, 2500]),
    "listed under both names": ("Old,2000,,,\nB,2000,,,\n", [2000, 2000]),
    "renamed, with dates": ("Old,500,,,2024-03-10\nB,2000,,2024-03-10,\n", [2000, 2000]),
    "rebuilt as one": ("Old,500,,,2024-03-10\nB,2000,,,\nB,2600,2024-03-10,,\n", [2500, 2600]),
    "one of them grew": ("Old,500,,,\nOld,600,2024-03-10,,\nB,2000,,,\n", [2500, 2600]),
}


@pytest.mark.parametrize(("listed", "first_and_last"), MERGERS.values(), ids=MERGERS)
def test_an_alias_loses_no_customers_and_counts_none_twice(tmp_path, listed, first_and_last):
    register = "feeder,customers_served,valid_from,in_service_from,out_of_service_from\n" + listed
    make_project(tmp_path, '[aliases]\nOld = "B"\n', feeders=register)
    log = "".join(row(f"E{day}", day, feeder="Old" if day < 10 else "B") for day in range(1, 21))
    assert (
        Night(tmp_path, log=log).results["daily_saidi"]["customers_served"][[0, -1]].to_list()
        == first_and_last
    )


def test_a_merged_feeder_keeps_its_customers_when_the_register_is_saved_with_one_row_for_it(tmp_path):
    register = "feeder,customers_served\nA,500\nB,2000\nC,100\n"
    publish_tables(make_project(tmp_path, '[aliases]\nA = "B"\n', outages=HEAD + steady(), feeders=register))
    drop(tmp_path, "feeders.csv", "feeder,customers_served\nB,2510\nC,100\n", "feeders")
    served = Night(tmp_path, later=row("L", 61)).results["daily_saidi"]["customers_served"]
    assert served.tail(2).to_list() == [2600, 2610]


@pytest.mark.parametrize("name", ["feeders.csv", "new.csv"])
def test_a_new_register_does_not_restate_the_past(tmp_path, name):
    publish_tables(make_project(tmp_path, outages=HEAD + steady(), feeders=REGISTER))
    before = Night(tmp_path).year()
    drop(tmp_path, name, "feeder,customers_served\nA,1100\nB,1000\nC,500\n", "feeders")
    night = Night(tmp_path)
    assert night.year() == before and "growth" not in str(night.results["open_questions"]["about"].to_list())
    served = Night(tmp_path, later=row("L", 61)).results["daily_saidi"]["customers_served"]
    assert served.tail(2).to_list() == [2000, 2600]


def test_a_change_too_large_for_growth_is_asked_about_and_a_date_corrects_the_past(tmp_path):
    publish_tables(make_project(tmp_path, outages=HEAD + steady(), feeders=REGISTER))
    drop(tmp_path, "feeders.csv", "feeder,customers_served\nA,3000\nB,1000\n", "feeders")
    assert "from 2,000 to 4,000 customers" in Night(tmp_path).results["open_questions"]["text"].item()
    drop(
        tmp_path, "feeders.csv", "feeder,customers_served,valid_from\nA,3000,2020-01-01\nB,1000,\n", "feeders"
    )
    night = Night(tmp_path)
    assert night.year()["customers_served"] == 4000 and night.results["open_questions"].is_empty()


@pytest.mark.parametrize(
    ("new", "count", "shown"), [("7", 1010, "007"), ("Hill", 1000, "Hill"), ("Hill", 1010, "Hill")]
)
def test_a_feeder_that_loses_its_zeros_or_is_renamed_counts_once(tmp_path, new, count, shown):
    def save(name, customers):
        drop(tmp_path, "feeders.csv", f"feeder,customers_served\n{name},{customers}\nB,1000\n", "feeders")
        return Night(tmp_path, log="".join(row("", day, feeder=name) for day in range(1, 9)))

    # Only a snapshot can give an outage with no id another name that no register ties to the old one.
    make_project(tmp_path, SNAPSHOT if (new, count) == ("Hill", 1010) else "")
    save("007", 1000)
    night = save(new, count)
    assert (
        night.outages["feeder"].to_list() == [shown] * 8 and night.year()["customers_served"] == 1000 + count
    )


def test_the_day_on_which_an_export_was_saved_is_not_over(tmp_path):
    make_project(tmp_path, feeders="feeder,customers_served,band\nA,1000,A\nB,1000,A\n")
    noon = datetime(2024, 3, 10, 12, tzinfo=UTC).timestamp()
    os.utime(drop(tmp_path, "log.csv", HEAD + steady(10)), (noon, noon))
    days = Night(tmp_path).results["daily_supply"].filter(feeder="A").sort("day").tail(2)
    assert days.select("day", "hours_supplied", "reason").rows() == [
        (date(2024, 3, 9), 24, None),
        (date(2024, 3, 10), None, "the day is not over"),
    ]


def test_kept_columns_come_from_the_latest_copy_that_has_them(tmp_path):
    make_project(tmp_path, outage_source('keep = ["Crew", "District"]'))
    for name, crew in (("a", "North"), ("b", "South"), ("c", "")):
        drop(tmp_path, f"{name}.csv", f"{HEAD[:-1]},Crew,District\n{row('E1', 1)[:-1]},{crew},\n")
        night = Night(tmp_path)
    assert night["outage_details"].rows() == [(night.outages["outage_key"].item(), "Crew", "South")]


@pytest.mark.parametrize("name", PUBLIC_LOGS)
def test_a_public_log_cut_into_files_by_day_gives_the_same_record(tmp_path, name):
    (rows, as_file), book, zone = rows_of_public_log(name), LayoutBook(), PUBLIC_LOGS[name]
    read(tmp_path, as_file(rows), zone=zone, book=book)
    columns = ("outage_key", "feeder", "started_at", "restored_at", "customers_interrupted", "outage_class")

    def loaded(folder, files):
        root = make_project(tmp_path / folder, timezone=zone)
        (root / "layouts").mkdir()
        for layout, text in book.texts.items():
            (root / "layouts" / f"{layout}.toml").write_text(
                text.replace('source = "log"', 'source = "outages"'), "utf-8"
            )
        for number, content in enumerate(files):
            drop(root, f"{number}.txt", content)
        return load(root)[1]

    whole = loaded("whole", [as_file(rows)])
    stored = whole("stored_outages").select("position", day=pl.col("started_at").dt.date())
    # The busiest days, and the days after them, each get a file. The stretches between them get one each too.
    busiest = stored["day"].value_counts().sort("count", "day").tail(8)["day"]
    cuts = pl.concat([busiest.dt.offset_by(f"{later}d") for later in range(3)]).unique().sort()
    files = defaultdict(list)
    for position, file in zip(stored["position"], cuts.search_sorted(stored["day"], "right")):
        files[file].append(position)
    cut = loaded("cut", [as_file(rows[at] for at in sorted(positions)) for positions in files.values()])
    assert_frame_equal(*(each("outages").select(columns).sort(columns) for each in (cut, whole)))


def test_a_row_deleted_from_a_register_keeps_its_past_and_leaves_service(tmp_path):
    assets = "asset_id,asset_type,installed_on\n" + "".join(
        f"T{n},transformer,2000-01-01\n" for n in range(3)
    )
    publish_tables(
        make_project(tmp_path, outages=HEAD + steady(), feeders=REGISTER + "C,500\n", assets=assets)
    )
    drop(tmp_path, "feeders.csv", REGISTER, "feeders")
    drop(tmp_path, "assets.csv", assets.replace("T1,transformer,2000-01-01\n", ""), "assets")
    results = Night(tmp_path, later=row("L", 61)).results
    assert results["daily_saidi"]["customers_served"].tail(2).to_list() == [2500, 2000]
    assert sorted(results["maintenance_worklist"]["asset_id"]) == ["T0", "T2"]


def test_an_outage_in_two_sources_counts_once_and_a_pattern_ignores_case(tmp_path):
    scada = '[[sources]]\nname = "scada"\nurl = "inbox/scada/*.csv"\nsettle_seconds = 0\n'
    drop(
        make_project(tmp_path, outage_source() + scada),
        "LOG.CSV",
        HEAD + row("X1", 1) + row("X2", 2),
        "scada",
    )
    assert Night(tmp_path, log=row("E1", 1)).outages["outage_id"].to_list() == ["E1", "X2"]
