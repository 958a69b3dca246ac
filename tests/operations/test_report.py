"""The morning report and Data Docs, opened from disk in Chromium."""

from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from tasks.project.demo.assets import OVERHEATING
from tests.support.pipeline import drop, make_project, publish, query


def visit(page, root, name="report/index.html"):
    page.goto((root / "published" / name).as_uri())


def plotted(page, container):
    return page.eval_on_selector_all(f"{container} .js-plotly-plot", "plots => plots.map(plot => plot.data)")


def search(page, name):
    page.fill("#search input", name)
    page.press("#search input", "Enter")
    page.locator("#story h2", has_text=name).wait_for()


def test_the_demos_report_leads_with_findings_and_draws_every_chart_offline(demo, page):
    visit(page, demo)
    assert page.locator("h2").all_inner_texts()[:2] == ["What changed", "What to do"]
    assert "Ebony 4" in page.inner_text("#changes") and query(
        demo, "from maintenance_worklist where rank = 1"
    )["asset_id"].item() in page.inner_text("#to-do")
    assert [
        len(plotted(page, f"#{name}")) for name in ("indices", "lost-time", "pattern-charts", "fleets")
    ] == [2, 2, 6, 4]
    saidi = query(
        demo,
        "select sum(saidi_minutes) from reliability_indices where level = 'system' "
        "and period_kind = 'year' and scope = 'unplanned' and major_events = 'included'",
    ).item()
    assert abs(sum(sum(bars["y"]) for bars in plotted(page, "#indices")[0]) / saidi - 1) < 1e-4
    cut_short = (
        "cells => cells.filter(cell => cell.scrollWidth > cell.clientWidth).map(cell => cell.innerText)"
    )
    assert page.locator(".tabulator-cell").evaluate_all(cut_short) == []

    name = page.locator("#worst a").nth(3).inner_text()
    page.locator("#worst a").nth(3).click()
    page.wait_for_selector("#feeder-charts .js-plotly-plot")
    lately = query(demo, "from failures where local_day >= '2024-01-01'").filter(feeder=name).height
    assert sum(plotted(page, "#story-charts")[0][-1]["y"]) == lately
    assert (
        plotted(page, "#feeder-charts")[0][0]["y"][-1]
        == query(demo, "from failures").filter(feeder=name).height
    )
    search(page, OVERHEATING.lower())
    assert "investigate" in page.inner_text("#story") and "Duval's triangle" in page.inner_text("#story")
    page.get_by_text("The whole report").click()
    page.locator("#worst .tabulator-col-title", has_text="Failures").first.click()
    most = query(
        demo,
        "select feeder from failures where local_day >= '2024-01-01' group by all order by count(*) desc",
    )
    assert page.locator("#worst a").first.inner_text() == most["feeder"][0]
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("document.documentElement.scrollWidth <= 390")

    page.get_by_role("link", name="Data Docs").click()
    page.get_by_role("link", name="gates").click()
    assert "CAIDI = SAIDI / SAIFI" in page.inner_text("body")
    assert (page.errors, page.outside) == ([], [])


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
    publish(
        make_project(
            tmp_path, "[report]\ntitle = '<i>Ours</i>'\n[observation]\nstart = 2024-01-01", outages=rows
        )
    )
    assert (
        set(query(tmp_path, "from feeders")["feeder"]) == set(names) and not (tmp_path.parent / "up").exists()
    )
    visit(page, tmp_path)
    assert page.title().startswith("<i>Ours</i>") and set(
        page.locator("#worst .tabulator a").all_inner_texts()
    ) == set(names)
    with page.expect_download() as download:
        page.click("#worst > button")
    assert '"\'=1+1"' in Path(download.value.path()).read_text()
    assert page.locator(
        "#worklist, #indices-section, #fleets-section"
    ).count() == 0 and "asset register" in page.inner_text("#missing")
    for name in names:
        search(page, name)
        assert (
            f"<a href='x'>{name}" in page.inner_text("#story") and page.locator("img, i, svg a").count() == 0
        )
    assert (
        page.locator("img, i, svg a").count() == 0
        and "<a href='x'>=1+1" in page.locator("#lost-time").text_content()
    )
    assert page.errors == []


def test_the_next_report_says_what_is_new_and_charts_only_the_most_urgent(tmp_path, page):
    def failures(feeder, days):
        return "".join(f"{feeder},{date(2024, 1, 1) + timedelta(int(day))} 10:00,60\n" for day in days)

    head, steady = "feeder,start,duration_minutes\n", np.random.default_rng(1).uniform(0, 200, (40, 12))
    history = "".join(failures(f"F{n}", days) for n, days in enumerate(steady)) + failures(
        "Sudden", [*range(5, 150, 20), *range(150, 200)]
    )
    publish(make_project(tmp_path, "[report]\nfeeders = 4", outages=head + history))
    drop(tmp_path, "zz.csv", head + failures("Later", [*range(5, 150, 20), *range(150, 202)]))
    publish(tmp_path)
    visit(page, tmp_path)
    assert "Newly deteriorating: Later." in page.inner_text("#changes") and "Sudden" in page.inner_text(
        "#to-do"
    )
    assert "since 2024-07-18: Later on" in page.inner_text("#changes")
    assert page.evaluate("JSON.parse(document.getElementById('feeder-data').textContent).length") == 4
    assert page.locator("#old").is_hidden()
    page.clock.set_fixed_time(datetime.now(UTC) + timedelta(5, hours=1))
    page.reload()
    assert "5 days old" in page.inner_text("#old")


def test_a_fall_too_small_to_show_has_no_minus_sign(tmp_path, page):
    head = "feeder,start,duration_minutes,customers\n"
    log = f"{head}A,2023-01-02 10:00,60,1\nA,2023-12-20 10:00,60,500\n"
    publish(make_project(tmp_path, outages=log, feeders="feeder,customers_served\nA,1000\n"))
    drop(tmp_path, "z.csv", f"{head}A,2024-01-05 10:00,60,0\n")
    publish(tmp_path)
    visit(page, tmp_path)
    assert "SAIFI 0.50 (+0.00 since 2023-12-20)" in page.inner_text("#changes")
