"""The first screen and the packs: one basis, a verdict, and only figures that the published tables have."""

import re
import subprocess
from datetime import date

import polars as pl
import pytest

from feederlife.indices.peers import QUARTILES_FILE, us_quartiles
from schemas.project import Project
from scripts.tabulate_peers import quartiles
from tasks.report.figures import change, shown
from tasks.report.headline import Headline
from tasks.report.summary import summarise
from tests.support.browser import column, drawn, plotted, search, visit
from tests.support.pipeline import drop, make_project, publish, published_once, query
from tests.support.record import HEAD, REGISTER, correct, row, steady
from tests.support.shared import one, shared
from warehouse.publication.query import published_queries

LICENCE = (
    "from regulatory_returns where level = 'system' and period_kind = 'year' and period_start = '2024-04-01'"
)


def number(text):
    return float(re.search(r"\d[\d,]*(\.\d+)?", text)[0].replace(",", ""))


def as_printed(value):
    return pytest.approx(value, rel=5e-3, abs=5e-3)


def summary_of(root):
    with published_queries(Project.open(root)) as queries:
        return summarise(Headline(queries))


def test_the_first_screen_fits_one_window(demo, page):
    page.set_viewport_size({"width": 1366, "height": 768})
    visit(page, demo)
    boxes = [
        each.bounding_box() for each in page.locator("#verdict, .tile, #running, #to-watch, #to-do").all()
    ]
    assert len(boxes) == 8
    assert max(box["y"] + box["height"] for box in boxes) <= 768


def test_every_figure_on_the_first_screen_is_that_of_a_published_table(demo, page):
    visit(page, demo)
    filed, tiles = one(query(demo, LICENCE)), page.locator(".tile")
    hours = query(demo, "select avg(mean_hours) from band_compliance where month = '2024-12-01'").item()
    values = [number(each) for each in tiles.locator(".value").all_inner_texts()]
    assert values == as_printed([filed["saidi"], filed["saifi"], filed["caidi"], hours])
    last_year = one(query(demo, "from daily_sums where is_return and day = '2023-12-31'"))
    assert (
        f"Worse than last year: {filed['saidi'] / last_year['year_saidi'] - 1:.0%} more"
        in tiles.first.inner_text()
    )
    assert f"{filed['saidi_miss_probability']:.0%} risk" in tiles.first.inner_text()
    ends = {line["name"]: line["y"][-1] for line in plotted(page)[0]}
    before = query(demo, LICENCE.replace("2024", "2023"))["saidi"].item()
    ahead = one(query(demo, "from saidi_outlooks where is_return"))
    expected = {"2023/24": before, "2024/25": filed["saidi"], "Target": 2000, "Heading for": ahead["saidi"]}
    assert ends == pytest.approx(expected | {"Range": ahead["saidi_upper"]}, rel=1e-4)
    lost = query(
        demo,
        "select feeder, sum(customer_minutes) from outages where is_counted and year(local_day) = 2024 "
        "group by 1 order by 2 desc",
    )
    assert page.locator("#to-watch li a").all_inner_texts()[:5] == lost["feeder"].head(5).to_list()
    assert f"Getting worse\n{lost[0, 1] / lost[:, 1].sum():.0%} of the" in page.inner_text("#to-watch li")


def test_the_outlook_agrees_with_the_chance_of_missing_the_target(demo):
    ahead, filed = one(query(demo, "from saidi_outlooks where is_return")), one(query(demo, LICENCE))
    assert (ahead["saidi_lower"] > 2000) == (filed["saidi_miss_probability"] > 0.9)
    assert filed["saidi"] < ahead["saidi_lower"] < ahead["saidi"] < ahead["saidi_upper"]


def test_the_first_screen_names_one_basis_and_no_setting_or_table(demo, page):
    visit(page, demo)
    assert "“Licence”, which leaves out load shedding, major event days" in page.inner_text("#basis")
    assert re.findall(r"IEEE|\w+_\w+|\d{4}-\d\d-\d\d", page.inner_text("main")) == []


def test_each_thing_to_do_opens_on_its_evidence(demo, page):
    page.set_viewport_size({"width": 1366, "height": 600})
    visit(page, demo)
    links = page.locator("#to-do a").evaluate_all("links => links.map(link => link.hash.slice(1))")
    assert len(links) == 5
    for link in links:
        visit(page, demo, link)
        assert "Not found" not in page.title()
        if evidence := link.partition("&at=")[2]:
            assert 0 <= round(page.locator(f"#{evidence}").bounding_box()["y"]) < 500, link


@pytest.mark.parametrize("last", [date(2024, 2, 29), date(2024, 5, 31), date(2024, 12, 31)])
def test_every_figure_in_a_pack_is_that_of_a_published_table(demo, page, last):
    visit(page, demo, f"pack={last:%Y-%m}")
    sums, first = query(demo, "from daily_sums where is_return"), last.replace(day=1)
    now, before = one(sums, day=last), one(sums, day=date(2023, last.month, 28 if last.month == 2 else 31))
    for heading, row_of_sums, period in (
        ("The month", now, "month"),
        ("A year before", before, "month"),
        ("The year so far", now, "year"),
        ("Last year so far", before, "year"),
    ):
        expected = [row_of_sums[f"{period}_{name}"] for name in ("saidi", "saifi", "caidi")]
        assert [*map(number, column(page, "figures", heading))] == as_printed(expected), heading
    for table, split in (("causes", "cause"), ("worst-feeders", "feeder")):
        printed = [*map(number, column(page, table, "Customer-hours"))]
        losses = query(demo, "from monthly_losses order by rank").filter(month=first, split=split)
        assert printed == pytest.approx(list(losses["customer_minutes"].head(len(printed)) / 60), abs=0.5)
        assert losses["customer_minutes"].sum() / 60 == pytest.approx(
            now["month_saidi"] * now["customers_served"] / 60, rel=0.01
        )
    shed = query(
        demo,
        f"select sum(customer_minutes) / 60 from outages where outage_class = 'load_shedding' "
        f"and not is_momentary and local_day between '{first}' and '{last}'",
    )
    assert number(column(page, "lost-time", "Customer-hours")[-1]) == pytest.approx(shed.item(), abs=0.5)
    major = query(
        demo, f"select day from daily_saidi where is_major_event_day and day between '{first}' and '{last}'"
    )
    assert all(f"{day.day} {day:%b %Y}" in page.inner_text("main") for day in major["day"])
    assert ("had no major event day" in page.inner_text("main")) <= major.is_empty()


def test_a_pack_prints_alike_from_any_width_with_page_numbers_and_no_links(demo, page):
    printed = []
    for width in (1366, 390):
        page.set_viewport_size({"width": width, "height": 800})
        visit(page, demo, "pack=2024-12")
        page.evaluate(
            "Object.assign(document.getElementById('old'), {hidden: false, textContent: 'days old'})"
        )
        pdf = page.pdf(prefer_css_page_size=True)
        assert b"/Link" not in pdf
        printed.append(
            subprocess.run(
                ["pdftotext", "-layout", "-", "-"], input=pdf, capture_output=True, check=True
            ).stdout.decode()
        )
    assert printed[0] == printed[1]
    assert re.search(r"Page 2 of [234]", printed[0])
    assert "days old" not in printed[0]


def target(limit):
    others = '[report]\npeers = "us"\n[[returns]]\nname = "Plain"\n'
    return f'{others}[[returns]]\nname = "R"\nsaidi_targets.all = {limit}\n'


@pytest.fixture(scope="session")
def second_year(tmp_path_factory):
    """2023 had a target of 100. On 10 March 2024 it is 900, a question is open, and an outage is corrected."""

    def make(root):
        old = "".join(row(f"O{day}", day, 1, 100, "Langley, Surrey", hour=3) for day in range(-424, -59, 5))
        register = REGISTER + '"Langley, Surrey",1000\nLangley,1\nSurrey,1\n'
        quoted = (old + row("End", -60)).replace("Langley, Surrey", '"Langley, Surrey"')
        publish(make_project(root, target(100), outages=HEAD + quoted, feeders=register))
        storm = "".join(row(f"T{n}", 3, 2, 50, '"Langley, Surrey"', hour=20 + n / 2) for n in range(18))
        drop(
            root,
            "new.csv",
            HEAD + "".join(row(f"N{day}", day) for day in range(-58, 11, 3)) + storm + row("Last", 10, None),
        )
        correct(
            root, {"outage_id": "O-424", "new_customers_interrupted": 7, "who": "Ada", "why": "recounted"}
        )
        publish(make_project(root, target(900) + "[indices]\ncustomers_served = 5000"))

    return published_once(tmp_path_factory, "second-year", make)


def test_the_basis_is_the_first_return_with_a_target_for_the_system(second_year):
    assert query(second_year, "select rules from counting_rules where is_headline").item() == "R"


@pytest.mark.parametrize(("month", "limit"), [("2023-11", "100"), ("2024-02", "900")])
def test_a_month_is_judged_against_its_own_years_target(second_year, page, month, limit):
    visit(page, second_year, f"pack={month}")
    assert column(page, "targets", "The year’s target") == [limit]


def test_the_menu_opens_the_last_finished_month_which_carries_the_warning(second_year, page):
    visit(page, second_year)
    page.get_by_role("link", name="Monthly pack").click()
    drawn(page)
    assert page.title().startswith("Monthly pack: February 2024")
    assert "These figures are provisional" in page.inner_text("main")


def test_an_outage_is_found_by_its_id_and_tells_who_changed_it_and_why(second_year, page):
    visit(page, second_year)
    assert "Ada corrected outage O-424" in page.inner_text("#changes")
    search(page, "o-424")
    assert column(page, "outage-versions-and-corrections", "Who") == ["–", "Ada"]
    assert column(page, "outage-versions-and-corrections", "Reason given") == ["–", "recounted"]


@pytest.mark.parametrize(
    "typed", ["3 Mar 2024", "March 4th", "04/03/24", "3/4/2024", "2024-03-04", "march 2024"]
)
def test_an_event_is_found_by_any_of_its_days(second_year, page, typed):
    visit(page, second_year)
    search(page, typed)
    assert page.title().startswith("Event 2024-03-03")


def test_a_name_with_a_comma_links_to_its_own_feeder(second_year, page):
    visit(page, second_year, "events")
    assert page.locator('td[data-heading="Worst feeder"] a').all_inner_texts() == ["Langley, Surrey"]


def test_a_feeders_page_says_how_much_is_estimated(second_year, page):
    visit(page, second_year, "feeder=A")
    assert "of its lost time is estimated" in page.inner_text("main .alert")


def test_the_peers_are_those_of_the_utilitys_size(second_year, page):
    visit(page, second_year, "indices")
    assert "fewer than 25,000 customers" in page.inner_text("#peers-section")
    saidi = query(second_year, "select saidi_minutes from bi_years where year = '2023-01-01'").item()
    peers = one(us_quartiles(5000), index="saidi_minutes", major_events="included")
    assert peers["first_quartile"] < saidi < peers["median"]
    assert column(page, "peers", "We are")[0] == "✔ In the second quarter"


def test_the_shipped_quartiles_are_those_of_the_eias_workbook():
    assert quartiles(shared("data/eia861_reliability_2024.xlsx")).equals(pl.read_csv(QUARTILES_FILE))
    large = one(us_quartiles(100_000), index="saidi_minutes", major_events="excluded")
    figures = [large[name] for name in ("utilities", "first_quartile", "median", "third_quartile")]
    assert figures == pytest.approx([164, 68.3, 103.3, 158.4], abs=0.05)


def test_news_is_told_once(tmp_path):
    publish(make_project(tmp_path, outages=HEAD + steady(), feeders=REGISTER))
    correct(tmp_path, {"outage_id": "S3", "action": "remove"})
    publish(tmp_path)
    assert (
        str(summary_of(tmp_path).since_last_report[0])
        == "desk removed outage S3 on B of 3 Mar 2024: checked."
    )
    publish(tmp_path)
    assert summary_of(tmp_path).since_last_report == []


def test_a_year_with_a_gap_in_its_log_is_not_called_better(tmp_path):
    log = "".join(row(f"S{day}", day) for day in range(-424, 61) if not 0 < day < 45)
    publish(make_project(tmp_path, outages=HEAD + log, feeders=REGISTER))
    assert str(summary_of(tmp_path).verdicts[0]) == "Reliability cannot be compared with last year."


def test_a_log_with_no_ends_says_so_first(tmp_path):
    publish(make_project(tmp_path, outages="feeder,start\nA,2024-03-01 10:00\nA,2024-03-15 10:00\n"))
    assert summary_of(tmp_path).cautions[0].brief.startswith("The log gives no outage’s end")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [((10.48, 2), "10.48"), ((1757.2,), "1,757"), ((13.004, 2, 13), "13.004"), ((0.004,), "0.004")],
)
def test_rounding_does_not_change_what_a_figure_means(arguments, words):
    assert shown(*arguments) == words


@pytest.mark.parametrize(
    ("columns", "rows", "cells"),
    [
        (["Result", "Limit"], [[0.52, 0.5], [874.3, 50]], ["0.52", "0.5", "874", "50"]),
        (["SAIFI as frozen", "SAIFI now"], [[12.101, 12.104]], ["12.101", "12.104"]),
        (
            ["SAIFI", "Day", "File"],
            [[10.48, "2024-03-05", "2024-03-05"]],
            ["10.48", "5 Mar 2024", "2024-03-05"],
        ),
    ],
)
def test_a_table_keeps_the_digits_that_matter(second_year, page, columns, rows, cells):
    visit(page, second_year)
    page.evaluate(
        "([columns, rows]) => drawTable(element(page, 'div'), 'tried', columns, rows)", [columns, rows]
    )
    assert page.locator("#tried td").all_inner_texts() == cells


@pytest.mark.parametrize(("now", "mood"), [(97, "good"), (99, "even"), (103, "bad")])
def test_a_small_change_is_neither_better_nor_worse(now, mood):
    assert change(now, 100).mood == mood


def test_a_year_that_only_a_storm_made_worse_says_so(tmp_path):
    log = "".join(
        row(f"D{day}", day, (0.5, 3.5)[day % 2] / (1 + (day > -60)), hour=3) for day in range(-425, 61)
    )
    storm = "".join(row(f"T{n}", 20, 12, 900, f"F{n}", hour=12 + n / 10) for n in range(18))
    publish(make_project(tmp_path, "[indices]\ncustomers_served = 20000", outages=HEAD + log + storm))
    summary = summary_of(tmp_path)
    assert [each.mood for each in summary.verdicts] == ["bad", "good"]
    assert summary.watched[1].loss.endswith("mostly in storms")
    assert [job for job in summary.to_do if "Find and fix the causes of the outages on F" in job.title] == []
