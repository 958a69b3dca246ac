"""What projects save, what they are worth, and their order."""

from datetime import date, timedelta

import polars as pl
import pytest

from feederlife.forecasting.cautions import RISING
from schemas.project import parse_settings
from tests.support.networks import CHAPTER_7_LOADS, CURVES, chapter_7
from tests.support.pipeline import analyse, drop, make_project, query
from tests.support.shared import one

NETWORK = {
    "sections": pl.DataFrame(chapter_7(1)).with_columns(feeder=pl.lit("F")),
    "nodes": pl.DataFrame(
        [{"node": name, "is_source": True} for name in ("S", "Other")]
        + [{"node": name, **load} for name, load in CHAPTER_7_LOADS.items()]
    ),
}
MONEY = "[money]\ndiscount_rate = 0.1\ntariff_per_kwh = 0.1\n"
MONEY += f"damage_curves.residential = {list(map(list, CURVES['residential']))}\n"
HEAD = "project,capital_cost,yearly_cost,life_years,feeder,cause,share_removed,"
HEAD += "section,device,from_node,to_node,switching_hours\n"
CHANGES = HEAD + (
    "Disconnects,30000,500,20,,,,2,disconnect,,,\nDisconnects,,,,,,,3,disconnect,,,\nDisconnects,,,,,,,4,disconnect,,,\n"
    "Tie,50000,,20,,,,,tie,N4,Other,0.5\n"
)
LOG = "feeder,started_at,duration_minutes,cause,customers_interrupted,load_kw\n" + "".join(
    f"{feeder},{date(2022, 1, 1) + timedelta(10 * n)} "
    f"10:00,{'120,Tree on line' if n % 2 else '60,Cable fault'},1000,600\n"
    for feeder in "FG"
    for n in range(72)
)


def options(root, projects, settings="", **files):
    return analyse(make_project(root, settings, projects=projects, **files))


def test_a_tie_saves_nothing_until_the_disconnects_are_chosen(tmp_path):
    rows = options(tmp_path, CHANGES, MONEY, **NETWORK)["project_options"]
    first, second = (
        one(rows, project="Disconnects", rank=1, is_chosen=True),
        one(rows, project="Tie", rank=2, is_chosen=True),
    )
    saved, annuity = 64_833.47 - 38_380.47, 8.513564
    changes = [
        first[f"{name}_change"]
        for name in ("saifi", "saidi_minutes", "energy_kwh", "lost_sales", "customer_losses")
    ]
    assert changes == pytest.approx([0, -1.33 * 60, -19_600, -1960, -saved], abs=0.01)
    assert first["net_present_value"] == pytest.approx((saved + 1960 - 500) * annuity - 30_000)
    assert first["utility_net_present_value"] == pytest.approx(1460 * annuity - 30_000, abs=0.01)
    assert first["cost_per_customer_minute"] == pytest.approx((30_000 / annuity + 500) / (1.33 * 60 * 3000))
    assert (
        second["customer_minutes_saved"],
        second["net_present_value"],
        second["cumulative_capital_cost"],
    ) == (0, -50_000, 80_000)
    assert second["added_customer_minutes_saved"] == pytest.approx((2.57667 - 1.795) * 60 * 3000, rel=1e-5)


def test_a_project_on_a_changing_feeder_repeats_the_caution_of_its_forecast(tmp_path):
    rising = "".join(
        f"H,{date(2022, 1, 1) + timedelta(round(710 * (n / 150) ** 0.4))} 0{n % 10}:00,30,Cable fault,1000,600\n"
        for n in range(150)
    )
    projects = (
        HEAD + "Steady,100,,1,F,,0.5,,,,,\nRising,100,,1,H,,0.5,,,,,\nRising,,,,H,tree on line,0.5,,,,,\n"
    )
    rows = options(tmp_path, projects, outages=LOG + rising)["project_options"]
    assert (
        one(rows, project="Rising", status="ok")["reason"]
        == f'the saving is based on the forecast for "H": {RISING}'
    )
    assert RISING not in (one(rows, project="Steady", status="ok")["reason"] or "")


def test_overlapping_causes_are_saved_once_within_the_budget(tmp_path):
    projects = HEAD + (
        "Trim,100,,1,F,vegetation,50%,,,,,\nCover,200,,1,F,tree on line,0.5,,,,,\nOther "
        "feeder,240,,1,G,Tree on line,0.5,,,,,\n"
        "Everything,5000,,1,F,,1,,,,,\n"
    )
    tables = options(
        tmp_path,
        projects,
        "[money]\nbudget = 550",
        outages=LOG,
        feeders="feeder,customers_served\nF,1000\nG,3000\n",
    )
    rows, forecast = (
        tables["project_options"],
        one(tables["failure_forecasts"], feeder="F", horizon_days=365)["expected_failures"],
    )
    assert rows.sort("rank").select("project", "is_chosen").rows() == [
        ("Trim", True),
        ("Other feeder", True),
        ("Cover", True),
        ("Everything", False),
    ]
    trees = forecast / 2 * 120 * 1000
    assert rows.sort("rank")["added_customer_minutes_saved"].to_list() == pytest.approx(
        [trees / 2, trees / 2, trees / 4, trees / 4 + trees / 2]
    )
    trim = one(rows, project="Trim", basis="log")
    assert (trim["saifi_change"], trim["energy_kwh_change"]) == pytest.approx(
        (-forecast / 4 * 1000 / 4000, -forecast / 4 * 1200)
    )
    assert trim["net_present_value"] is None


def test_the_log_and_the_network_do_not_both_save_one_fault(tmp_path):
    projects = CHANGES + "Halve,1,,20,F,,0.5,,,,,\n"
    rows = options(tmp_path, projects, outages=LOG, **NETWORK)["project_options"]
    second = one(rows, project="Disconnects", rank=2)
    assert second["added_customer_minutes_saved"] == pytest.approx(second["customer_minutes_saved"] / 2)


def test_a_wrong_row_is_named_and_costs_no_other_project(tmp_path):
    wrong = {
        "1,,1,Nowhere,,0.5,,,,,": 'feeder "Nowhere" has no forecast',
        "1,,1,F,Gremlins,0.5,,,,,": 'the cause "Gremlins"',
        "1,,1,F,vegetation,30,,,,,": "from 0 to 1",
        "1,,1,,,0.5,,,,,": "needs a feeder",
        "1,,1,F,,,,,,,": "changes nothing",
        "1,,1,,,,9,fuse,,,": 'no section matches "9"',
        "1,,1,,,,2,gadget,,,": 'device "gadget"',
        "1,,1,F,,,,fuse,,,": "gives a device but no section",
        "1,,1,,,,,tie,N4,Mars,1": 'node "Mars"',
        "1,,1,,,,,tie,N4,Other,": "switching_hours",
        "1,,1,,,,2,tie,,,": "no supply",
        "1,,,F,,0.5,,,,,": "life_years",
    }
    projects = CHANGES + "".join(f"P{n},{row}\n" for n, row in enumerate(wrong, 6))
    rows = options(tmp_path, projects, MONEY, outages=LOG, **NETWORK)["project_options"]
    for n, words in enumerate(wrong.values(), 6):
        row = one(rows, project=f"P{n}", status="missing_input")
        assert (
            row["rank"] is None
            and row["reason"].startswith(f"inbox/projects/projects.csv row {n}: ")
            and words in row["reason"]
        )
    assert rows.filter("is_chosen")["project"].to_list() == ["Disconnects", "Tie"]


def test_with_no_network_and_no_log_a_project_says_what_it_lacks(tmp_path):
    tables = options(
        tmp_path, CHANGES + "Halve,1,,20,F,,0.5,,,,,\n", assets="asset_id,asset_type\nT1,transformer\n"
    )
    reasons = tables["project_options"].sort("project")["reason"]
    assert "needs a sections file and a nodes file" in reasons[0] and "no forecast" in reasons[1]


def test_a_row_taken_out_of_the_list_is_gone(tmp_path):
    (tmp_path / "feederlife.toml").write_text('timezone = "UTC"')
    drop(tmp_path, "log.csv", LOG)
    for projects in (CHANGES, HEAD + "Halve,1,,20,F,,0.5,,,,,\n"):
        drop(tmp_path, "list.csv", projects, "projects")
        tables = analyse(tmp_path)
    assert tables["project_options"]["project"].to_list() == ["Halve"]


@pytest.mark.parametrize(
    ("source", "kinds"), [('name = "works"', 1), ('name = "old"\nurl = "inbox/works/*.csv"', 0)]
)
def test_a_source_of_outages_may_have_a_new_kinds_name_or_folder(source, kinds):
    sources = parse_settings(f'timezone = "UTC"\n[[sources]]\n{source}').all_sources
    assert sum(each.kind == "works" for each in sources) == kinds


def test_the_demo_funds_within_its_budget(demo):
    chosen = query(demo, "from project_options where is_chosen")
    assert set(chosen["basis"]) == {"log", "network"} and chosen["capital_cost"].sum() <= 200_000
    assert (chosen["added_net_present_value"] > 0).all()


def test_a_mistyped_end_does_not_make_a_project_look_good(tmp_path):
    projects, typo = (
        HEAD + "Trim,100,,1,F,vegetation,0.5,,,,,\n",
        "F,2022-03-05 10:00,5000000,Tree on line,1000,600\n",
    )
    tables = options(tmp_path, projects, "[money]\ntariff_per_kwh = 1", outages=LOG + typo)
    row = one(tables["project_options"], rank=1)
    assert row["customer_minutes_saved"] / row["customer_interruptions_saved"] == pytest.approx(120, rel=0.01)
    assert row["is_chosen"] is None
    assert (
        "estimated" in one(tables["interruption_costs"].drop_nulls("reason"), feeder="F", year=2022)["reason"]
    )
