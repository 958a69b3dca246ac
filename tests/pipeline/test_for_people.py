"""The views, the workbook and the terminal: what people read, and must not misread."""

from datetime import date, datetime

import openpyxl
import polars as pl
import pytest

from flows.cli import main
from schemas.project import Project
from schemas.views import VIEWS
from tasks.report.headline import Headline
from tasks.report.summary import summarise
from tests.support.pipeline import make_project, publish, publish_tables, query
from tests.support.record import HEAD, REGISTER, row, steady
from warehouse.publication.query import published_queries

LOG = """feeder,start,duration_minutes,cause
=1+1,2023-12-30 10:00,60,{=A1}
=1+1,2024-01-01 00:10,60,http://x
=1+1,2024-01-01 00:10,30,http://x
Unlisted,2024-01-02 10:00,60,E/F
B,2024-01-03 10:00,,E/F
"""


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    register = "feeder,substation,customers_served,valid_from\n=1+1,East,100,\n=1+1,East,300,2024-01-01\nB,West,100,\n"
    publish(
        root := make_project(
            tmp_path_factory.mktemp("small"), timezone="Africa/Lagos", outages=LOG, feeders=register
        )
    )
    return root


@pytest.mark.parametrize("project", ["demo", "small"])
def test_a_plain_sum_of_a_view_gives_the_published_figure(project, request):
    root = request.getfixturevalue(project)
    summed = (
        "select sum(failures)::double, sum(system_saidi_minutes), sum(system_saidi_ordinary_minutes) from "
        "bi_feeder_months group by year(month) order by year(month)"
    )
    years = query(root, "select failures, saidi_minutes, saidi_ordinary_minutes from bi_years order by year")
    assert query(root, summed).to_numpy() == pytest.approx(years.to_numpy(), nan_ok=True)
    assert query(root, "select sum(customer_minutes) from bi_outages").item() == pytest.approx(
        query(root, "select sum(customer_minutes) from outage_breakdown where level = 'system'").item()
    )
    for name, view in VIEWS.items():
        rows = pl.read_parquet(root / "published/parquet" / f"{name}.parquet")
        assert (rows.columns, rows.height) == (view.names, query(root, f"from {name}").height)
        assert query(root, f"describe {name}")["column_type"].str.replace(
            " WITH TIME ZONE", "TZ"
        ).to_list() == [c.type for c in view.columns]


def test_a_range_of_saidi_is_shown_only_if_its_ends_differ(demo, tmp_path):
    def latest_year(root):
        with published_queries(Project.open(root)) as queries:
            return queries("years").row(0, named=True)

    # The demo's one estimate is the count of a whole feeder, which has no range.
    year = latest_year(demo)
    assert year["Estimated, % of SAIDI"] > 0 and year["Range of SAIDI, minutes"] is None
    publish_tables(make_project(tmp_path, outages=HEAD + steady() + row("X", 10, None), feeders=REGISTER))
    year = latest_year(tmp_path)
    lower, upper = map(float, year["Range of SAIDI, minutes"].split(" to "))
    assert lower < year["SAIDI, minutes"] < upper


def test_new_years_outage_is_in_its_local_year_with_what_can_be_derived(small):
    rows = query(
        small,
        "select local_day, substation, customer_minutes from outages where cause like 'http%' order by 3",
    )
    assert rows.rows() == [(date(2024, 1, 1), "East", 0), (date(2024, 1, 1), "East", 18_000)]


def test_the_workbook_has_real_dates_and_text_as_text(small, tmp_path, capsys):
    assert main(["export", str(tmp_path / "out.xlsx"), "--project", str(small)]) == 0
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {"=1+1", "{=A1}", "SAIDI, minutes", datetime(2024, 1, 1)} <= {cell.value for cell in cells}
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells) and {
        sheet.freeze_panes for sheet in book
    } == {"A2"}
    assert "B since 3 Jan 2024" in str([cell.value for cell in cells]) and "Worklist" not in book
    assert main(["export", "out.csv", "--project", str(small)]) == 2 and ".xlsx" in capsys.readouterr().err


def test_explain_and_sql_fit_the_terminal(demo, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    expected = {
        ("explain", "ebony 4"): "Failures are rising",
        ("explain", "Iroko 1"): "About that forecast",
        ("explain", "TX-0063"): "investigate",
        ("sql", "from feeder_reliability limit 2"): "mtbf_hours",
    }
    for arguments, words in expected.items():
        assert main([*arguments, "--project", str(demo)]) == 0
        output = capsys.readouterr().out
        assert words in output and max(map(len, output.splitlines())) <= 80
    assert (
        main(["explain", "Ebny 4", "--project", str(demo)]) == 2
        and "Did you mean Ebony 4" in capsys.readouterr().err
    )


def test_the_shares_of_lost_time_say_how_many_outages_have_no_end(small, demo):
    def shares(root):
        with published_queries(Project.open(root)) as queries:
            return summarise(Headline(queries)).overview[1]

    assert shares(small).endswith(
        "forced 100%. These shares are rough, because many outages have no end: 20% of forced."
    )
    assert shares(demo).startswith("Share of") and "no end" not in shares(demo)


def test_one_mistyped_end_that_outweighs_the_year_is_named(tmp_path):
    def lines(root):
        with published_queries(Project.open(root)) as queries:
            return [
                f"{job.title}. {job.why}"
                for job in summarise(Headline(queries)).to_do
                if "confirm" in job.title
            ]

    days = pl.date_range(date(2024, 1, 1), date(2024, 3, 4), eager=True)
    rows = "".join(f"Hill,{day} 10:00,{day} 11:00,100\n" for day in days)
    slip = "Lake,2024-02-10 10:00,2024-02-18 10:00,100\n"
    publish(make_project(tmp_path, outages=f"feeder,start,end,customers\n{slip}{rows}"))
    # It is 192 hours, beside 64 outages of one hour.
    assert lines(tmp_path) == [
        "Correct or confirm 1 outage that cannot be right. Lake on 10 Feb 2024: It lasts 8.0 days. "
        "Except on very busy days, nearly all similar outages end within 1.0 hours."
    ]


def test_each_steps_time_is_published_with_its_run(demo):
    runs = query(
        demo,
        "select count(*) as steps, sum(seconds) / any_value(epoch(finished_at - started_at)) as share "
        "from pipeline_steps join pipeline_runs using (run_id) where run_id = 2",
    )
    assert runs["steps"].item() > 10 and 0.5 < runs["share"].item() <= 1


@pytest.fixture(scope="module")
def few_ends(tmp_path_factory):
    """The report's pages for a young log in which 20 of 60 outages have an end."""
    log = HEAD + "".join(row(f"S{day}", day, None if day % 3 else 1 + day % 2) for day in range(1, 61))
    publish(root := make_project(tmp_path_factory.mktemp("few_ends"), outages=log, feeders=REGISTER))
    return " ".join(page.read_text("utf-8") for page in (root / "published" / "report" / "pages").iterdir())


@pytest.mark.parametrize(
    "words",
    [
        "They are based on only 20 of 60 outages",
        "The range assumes that outages with a missing end or count are much like the others",
        "it needs 18 months, which the log will have on 1 Sep 2025",
    ],
)
def test_the_report_says_what_its_figures_rest_on(few_ends, words):
    assert words in few_ends


@pytest.mark.parametrize(
    ("blank", "caveats"),
    [(10, [["It is based on 50 of 60 failures. The others have no logged end"]]), (40, [])],
)
def test_time_failed_says_what_it_rests_on_and_is_not_given_if_most_ends_are_missing(
    tmp_path, blank, caveats
):
    log = HEAD + "".join(row(f"S{day}", day, None if day <= blank else 1, None) for day in range(1, 61))
    publish(make_project(tmp_path, outages=log))
    with published_queries(Project.open(tmp_path)) as queries:
        assert [
            tile.caveats for tile in summarise(Headline(queries)).tiles if tile.label == "Time failed"
        ] == caveats


def test_a_log_with_counts_but_no_customers_served_is_told_how_to_get_its_indices(tmp_path):
    def overview(settings):
        publish_tables(make_project(tmp_path, settings, outages=HEAD + steady()))
        with published_queries(Project.open(tmp_path)) as queries:
            return " ".join(summarise(Headline(queries)).overview)

    assert "Set customers_served under [indices]" in overview("")
    assert "customers_served" not in overview("[indices]\ncustomers_served = 2000")
