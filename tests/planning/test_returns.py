"""Returns, their targets and their worst feeders."""

import re
from datetime import date

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from benchmarks import decisions
from schemas.errors import UsageError
from schemas.project import parse_settings
from tests.support.pipeline import analyse, copy_of, make_project, query
from tests.support.shared import ROOT, one

EXAMPLES = (ROOT / "docs" / "examples" / "returns.toml").read_text()
HEAD = "feeder,started_at,duration_minutes,cause,customers_interrupted\n"
REGISTER = "feeder,customers_served,group\nA,100,Norte\nB,300,Sul\n"


def test_with_ieee_settings_a_return_equals_the_indices(demo, tmp_path):
    root = copy_of(demo, tmp_path)
    with (root / "feederlife.toml").open("a") as settings:
        settings.write(
            EXAMPLES.replace('name = "EIA-861 ', 'periods = ["month"]\ngroup_by = "substation"\nname = "')
        )
    tables = analyse(root)
    for name, scope, major_events in (
        ("with major events", "unplanned", "included"),
        ("without major events", "unplanned", "excluded"),
        ("less loss of supply", "forced", "included"),
    ):
        ours = tables["regulatory_returns"].filter(return_name=name)
        theirs = tables["reliability_indices"].filter(
            pl.col("level") != "feeder",
            pl.col("period_kind") != "last_12_months",
            scope=scope,
            major_events=major_events,
        )
        shared = ("subject", "period_kind", "is_partial", "customers_served", "interruptions", "saifi")
        assert ours.height == 9 * 78
        assert_frame_equal(
            ours.sort("subject", "period_kind", "period_start").select(
                *shared, saidi_minutes="saidi", caidi_minutes="caidi"
            ),
            theirs.sort("subject", "period_kind", "period").select(*shared, "saidi_minutes", "caidi_minutes"),
            rel_tol=1e-12,
        )


def test_brazils_and_britains_rules_by_hand(tmp_path):
    log = HEAD + (
        "A,2024-03-31 10:00,3,E/F,100\nA,2024-04-01 10:00,2.99,E/F,100\nB,2024-04-02 10:00,120,Planned work,200\n"
        "B,2024-04-03 10:00,60,Tree on line,100\nB,2024-04-04 10:00,60,Vandals,300\nB,2024-04-05 10:00,600,E/F,300\n"
        "A,2024-04-06 10:00,500,L/S,100\n"
    )
    own = (
        '[[returns]]\nname = "own"\nexcluded_causes = ["vegetation", " VANDALS"]\nexcluded_days = '
        "[2024-04-05]\nweights.planned = 1\n"
    )
    rows = analyse(
        make_project(
            tmp_path, EXAMPLES + own + "[observation]\nstart = 2024-03-31", outages=log, feeders=REGISTER
        )
    )["regulatory_returns"]
    north = one(
        rows, return_name="Brazil", subject="Norte", period_kind="quarter", period_start=date(2024, 1, 1)
    )
    assert (north["saifi"], north["saidi"], north["period_end"]) == (1, 0.05, date(2024, 3, 31))
    britain = rows.filter(return_name="Britain").sort("period_start")
    assert britain["period_start"].to_list() == [date(2023, 4, 1), date(2024, 4, 1)]
    assert britain["saifi"].to_list() == [25, 100 * (0.5 * 200 + 700) / 400]
    assert britain["saidi"][1] == (0.5 * 200 * 120 + 400 * 60 + 300 * 600) / 400
    assert one(rows, return_name="own", interruptions=1)["saidi"] == 60
    assert "too little history" in one(rows, return_name="EIA-861 without major events")["reason"]


def test_a_feeder_at_exactly_four_times_the_system_is_not_listed(tmp_path):
    register = "feeder,customers_served\nExact,100\nOver,100\nTiny,5\nOnce,100\nRest,1695\n"
    lost = {
        "Exact": (400, 400),
        "Over": (401, 401),
        "Tiny": (5000, 5000),
        "Once": (100, 500),
        "Rest": (849, 449),
    }
    log = HEAD + "".join(
        f"{feeder},{year}-06-01 10:00,{minutes},E/F,{5 if feeder == 'Tiny' else 100}\n"
        for feeder, years in lost.items()
        for year, minutes in zip((2023, 2024), years)
    )
    rule = (
        '[observation]\ndetect_gaps = false\n[[returns]]\nname = "{}"\n[returns.worst_feeders]\nindex '
        '= "saidi"\nleast_customers = 10\n'
    )
    settings = (
        rule.format("Texas")
        + "multiple_of_system = 4\nyears_running = 2\n"
        + rule.format("Top").partition("false")[2]
        + "top_share = 0.2"
    )
    listed = analyse(make_project(tmp_path, settings, outages=log, feeders=register))["worst_feeders"]
    assert one(listed, return_name="Texas", feeder="Over", years_running=2)["system_saidi"] == pytest.approx(
        100
    )
    assert listed.filter(return_name="Texas").height == 1
    assert listed.filter(return_name="Top").sort("period_start")["feeder"].to_list() == ["Over", "Once"]


def test_a_target_has_its_margin_and_a_chance_only_with_enough_history(demo, tmp_path):
    rows = query(demo, "from regulatory_returns where saidi_target is not null order by subject")
    assert rows["subject"].to_list() == ["Rural", "Urban", "all"] and set(rows["period_start"]) == {
        date(2024, 4, 1)
    }
    assert rows["saidi_margin"].to_list() == pytest.approx((rows["saidi_target"] - rows["saidi"]).to_list())
    assert rows["saidi_miss_probability"].is_between(0.01, 0.99).all()
    settings = (
        '[indices]\ncustomers_served = 400\n[[returns]]\nname = "own"\nsaidi_targets.all '
        "= 10\nsaifi_targets.all = 5"
    )
    row = one(
        analyse(make_project(tmp_path, settings, outages=HEAD + "A,2024-03-03 10:00,60,E/F,100\n"))[
            "regulatory_returns"
        ]
    )
    assert (row["saidi_margin"], row["saidi_miss_probability"], row["saifi_miss_probability"]) == (
        -5,
        1,
        None,
    )
    assert "needs 180 days" in row["reason"]


def test_the_chance_of_missing_a_target_is_borne_out():
    bands = decisions.by_chance_given(
        decisions.target_backtest([decisions.simulated_minutes(run, 4) for run in range(15)], 365)
    )
    assert bands.height == 4 and (bands["chance"] - bands["missed"]).abs().max() < 0.1


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ('[[returns]]\nname = "a"\n[[returns]]\nname = "a"', 'two returns are named "a"'),
        ('[[returns]]\nname = "a"\nsaidi_targets.urban = 5', "Set group_by"),
        (
            '[[returns]]\nname = "a"\nworst_feeders.years_running = 2',
            "returns[1].worst_feeders: give top_share",
        ),
        ('[[returns]]\nname = "a"\nweights.planed = 1', 'Did you mean "planned"'),
        ("[money]\ndamage_curves.homes = [[60, 2], [20, 3]]", "money.damage_curves.homes: must be pairs"),
    ],
)
def test_a_wrong_setting_is_named(settings, message):
    with pytest.raises(UsageError, match=re.escape(message)):
        parse_settings(f'timezone = "UTC"\n{settings}')
