"""The report and Data Docs, opened from disk in Chromium."""

import re
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from tasks.commands.demo.assets import OVERHEATING
from tasks.report.sections import PAGES as SECTIONS
from tests.support.browser import column, drawn, plotted, search, visit
from tests.support.pipeline import drop, make_project, publish, query

PAGES = (*SECTIONS, "pack=2024-08")
STORIES = (
    "feeder=Iroko%201",
    f"asset={OVERHEATING}",
    "asset=CB-007",
    "event=2024-08-02",
    "plots=Iroko%201",
    "outage=23-27203",
)
NOT_UNDERSTOOD = (
    "table 2's|Nine times in ten|Next days|mean customer|changed "
    "most|missing_input|undefined|NaN|None\\b(?! )"
)
OVERPRINTED = """() => [...document.querySelectorAll('.js-plotly-plot')].flatMap(plot => {
    const labels = [...plot.querySelectorAll('.xtick text, .legendtext')].filter(each =>
    !/rotate\\((?!0)/.test(each.getAttribute('transform')));
    const boxes = labels.map(each => each.getBoundingClientRect());
    const overlap = (a, b) => a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 1 && b.top <
    a.bottom - 1;
    return labels.filter((_, i) => boxes.slice(0, i).some(box => overlap(box, boxes[i]))).map(each => each.textContent);
})"""


@pytest.mark.parametrize("width", [1366, 390])
def test_every_page_is_drawn_offline_within_the_window_under_its_own_title(demo, page, width):
    page.set_viewport_size({"width": width, "height": 800})
    titles = set()
    for place in PAGES + STORIES:
        visit(page, demo, place)
        titles.add(page.title())
        assert page.evaluate("document.documentElement.scrollWidth") <= width, place
        cut_off = "boxes => boxes.filter(box => box.scrollWidth > box.clientWidth + 1).map(box => box.parentNode.id)"
        assert page.locator(".scroll").evaluate_all(cut_off) == [], place
        assert page.evaluate(OVERPRINTED) == [], place
        assert re.findall(NOT_UNDERSTOOD, page.inner_text("main")) == [], place
    assert len(titles) == len(PAGES + STORIES) and not any("Not found" in title for title in titles)
    assert (page.errors, page.outside) == ([], [])


def test_dragging_on_a_chart_does_not_zoom_it(demo, page):
    visit(page, demo)
    chart = page.locator("#running .js-plotly-plot")
    before, box = chart.evaluate("plot => [...plot.layout.xaxis.range]"), chart.bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 300, box["y"] + 180, steps=5)
    page.mouse.up()
    assert chart.evaluate("plot => plot.layout.xaxis.range") == before


def test_search_finds_near_names_and_says_when_there_are_none(demo, page):
    visit(page, demo, "feeders")
    search(page, "")
    assert page.title().startswith("Feeders")
    for typed, title in (("iroko1", "Feeder Iroko 1"), ("TX-63", f"Asset {OVERHEATING}")):
        search(page, typed)
        assert page.title().startswith(title)
    page.fill("#search input", "")
    assert page.title().startswith(f"Asset {OVERHEATING}")
    search(page, "zzzz")
    assert "No feeder, asset in service or event" in page.inner_text("main")
    visit(page, demo, "feeder=Irokko%201")
    assert "no feeder called" in page.inner_text("main") and page.inner_text("main a") == "Iroko 1"


def test_back_and_reload_return_to_the_same_place(demo, page):
    page.set_viewport_size({"width": 1366, "height": 500})
    visit(page, demo, "assets")
    page.locator("#worklist label", has_text="Type").first.locator("select").select_option("transformer")
    page.locator("#worklist").get_by_role("button", name="Next").click()
    link = page.locator('#worklist td[data-heading="Asset"] a').last
    link.scroll_into_view_if_needed()
    place = (column(page, "worklist", "Asset"), page.evaluate("scrollY"))
    assert place[1] > 0
    link.click()
    drawn(page)
    for come_back in (page.go_back, page.reload):
        come_back()
        drawn(page)
        assert (column(page, "worklist", "Asset"), page.evaluate("scrollY")) == place


def test_a_table_is_filtered_exactly_sorted_by_keyboard_and_downloaded_by_name(demo, page):
    visit(page, demo, "assets")
    page.locator("#worklist label", has_text="Action").first.locator("select").select_option("replace")
    assert set(column(page, "worklist", "Action")) == {"replace"}
    assert page.locator("main input, main select").evaluate_all(
        "all => all.every(each => each.labels.length)"
    )
    visit(page, demo, "feeders")
    page.locator("#worst-feeders th").get_by_role("button", name="Failures", exact=True).press("Enter")
    most = query(demo, "select count(*) from failures where local_day >= '2024-01-01' group by feeder")
    assert column(page, "worst-feeders", "Failures")[0] == str(most.to_series().max())
    assert len({len(cell.partition(".")[2]) for cell in column(page, "worst-feeders", "SAIFI")}) == 1
    with page.expect_download() as download:
        page.locator("#worst-feeders").get_by_role("button", name="Download CSV").click()
    assert download.value.suggested_filename == "worst-feeders.csv"
    assert pl.read_csv(download.value.path()).height == 42


def test_a_years_saidi_has_one_decimal(demo, page):
    visit(page, demo, "indices")
    saidi = query(demo, "select saidi_minutes from bi_years order by year desc").to_series()
    assert column(page, "years", "SAIDI, minutes") == [f"{value:,.1f}" for value in saidi]


def test_a_tiny_figure_is_not_shown_as_zero(demo, page):
    visit(page, demo)
    shown = (
        "[3e-12, 0.00002, 0].map(value => describeColumn('p-value', 0, [[0.5]], ['p-value']).shown(value))"
    )
    assert page.evaluate(shown) == ["under 0.000001", "0.00002", "0.00"]


def test_a_feeder_has_one_rank_and_its_own_failures(demo, page):
    visit(page, demo, "feeders")
    name = column(page, "worst-feeders", "Feeder")[1]
    page.locator("#worst-feeders a").nth(1).click()
    drawn(page)
    assert "2 of 42" in page.inner_text(".tiles")
    assert sum(plotted(page)[0][-1]["y"]) == query(demo, "from failures").filter(feeder=name).height
    visit(page, demo, "plans")
    assert "Whole network" not in page.inner_text("main") and "5 feeders" in page.inner_text("main")


def test_on_paper_tables_are_whole_and_charts_keep_their_size(demo, page):
    page.set_viewport_size({"width": 390, "height": 800})
    visit(page, demo, "feeders")
    page.emulate_media(media="print")
    page.wait_for_function("document.querySelectorAll('#worst-feeders tbody tr').length === 42")
    assert (
        page.locator("#worst-feeders thead").evaluate("head => getComputedStyle(head).display")
        == "table-header-group"
    )
    page.wait_for_function(
        "[...document.querySelectorAll('.js-plotly-plot')].every(each => each.layout.width === 670)"
    )
    boxes = [each.bounding_box() for each in page.locator("figure").all()]
    assert boxes and all(a["y"] + a["height"] <= b["y"] for a, b in pairwise(boxes))


def test_data_docs_list_the_gates(demo, page):
    visit(page, demo, "data")
    page.get_by_role("link", name="Data Docs").click()
    page.get_by_role("link", name="gates").click()
    assert "No table repeats a key" in page.inner_text("body") and page.outside == []


def test_users_text_stays_text(tmp_path, page):
    names = [
        "</script><script>document.title='taken'</script>",
        "<img src=x onerror=\"document.title='taken'\">",
        "../../up",
        "=1+1",
        "O'Neil {{7*7}}",
    ]
    days = [date(2024, 1, 1) + timedelta(int(300 * share**0.2)) for share in np.linspace(0.001, 1, 30)]
    rows = (
        pl.DataFrame({"feeder": names})
        .join(pl.DataFrame({"start": days}), how="cross")
        .with_columns(cause="<a href='x'>" + pl.col("feeder"), duration_minutes=60)
    )
    settings = "[report]\ntitle = '<i>Ours</i>'\n[observation]\nstart = 2024-01-01"
    publish(make_project(tmp_path, settings, outages=rows))
    assert not (tmp_path.parent / "up").exists()
    visit(page, tmp_path)
    assert "<i>Ours</i>" in page.title()
    for place in ("overview", "data", "statistics", "pack=2024-10", "feeders"):
        visit(page, tmp_path, place)
        assert page.locator("img, i, svg a").count() == 0
    assert set(page.locator("#worst-feeders a").all_inner_texts()) == set(names)
    with page.expect_download() as download:
        page.locator("#worst-feeders").get_by_role("button", name="Download CSV").click()
    assert '"\'=1+1"' in Path(download.value.path()).read_text()
    for name in names:
        search(page, name)
        assert f"<a href='x'>{name}" in page.inner_text("main") and page.locator("img, i, svg a").count() == 0
    assert page.errors == []


def test_the_next_report_says_what_is_new_and_an_old_one_says_its_age(tmp_path, page):
    def failures(feeder, days):
        return "".join(f"{feeder},{date(2024, 1, 1) + timedelta(int(day))} 10:00,60\n" for day in days)

    head, steady = "feeder,start,duration_minutes\n", np.random.default_rng(1).uniform(0, 200, (40, 12))
    history = "".join(failures(f"F{n}", days) for n, days in enumerate(steady))
    history += failures("Sudden", [*range(5, 150, 20), *range(150, 200)])
    publish(make_project(tmp_path, outages=head + history))
    drop(tmp_path, "zz.csv", head + failures("Later", [*range(5, 150, 20), *range(150, 202)]))
    publish(tmp_path)
    visit(page, tmp_path)
    assert "Newly found to be getting worse: Later." in page.inner_text("#changes")
    assert "Sudden" in page.inner_text("#to-do")
    assert page.locator("#old").is_hidden()
    page.clock.set_fixed_time(datetime.now(UTC) + timedelta(5, hours=1))
    page.reload()
    assert "5 days old" in page.inner_text("#old")
