"""Classes that are given by which column is filled, or by a further column. All logs are synthetic."""

import pytest

from tasks.commands.init import create_project
from tests.support.pipeline import drop, load
from tests.support.reading import accepted, read


def log(headings, *cells):
    rows = "".join(f"F{place % 2},2024-03-{13 + place} 08:00,{each}\n" for place, each in enumerate(cells))
    return f"Feeder,Start,{headings}\n{rows}"


@pytest.mark.parametrize(("yes", "no"), [("x", ""), ("✓", "-"), ("1", "0"), ("Yes", "No")])
def test_a_tick_under_each_class(tmp_path, yes, no):
    content = log(
        "Fault,Shutdown,L/S,Remarks",
        f"{yes},{no},{no},Bird",
        f"{no},{yes},{no},Burnt jumper replaced",
        f"{no},{no},{yes},",
    )
    assert accepted(tmp_path, content, "outage_class", "cause") == [
        ("forced", "Bird"),
        ("planned", "Burnt jumper replaced"),
        ("load_shedding", None),
    ]


def test_each_class_has_its_own_duration_customers_and_cause(tmp_path):
    content = log(
        "Planned (hrs),Forced (hrs),Planned CI,Unplanned CI,Shutdown purpose,Fault cause",
        "1.5,0,40,0,New pole,",
        "0,2,0,310,,Tree",
    )
    assert accepted(
        tmp_path, content, "outage_class", "duration_minutes", "customers_interrupted", "cause"
    ) == [
        ("planned", 90, 40, "New pole"),
        ("forced", 120, 310, "Tree"),
    ]


def test_the_settings_that_init_writes_read_a_day_with_one_class(tmp_path):
    sample, root, headings = tmp_path / "first.csv", tmp_path / "project", "Planned minutes,Forced minutes"
    sample.write_text(log(headings, "30,", ",45"))
    create_project(root, "UTC", sample)
    drop(root, "next.csv", log(headings, ",10").replace("-03-", "-04-"))
    rows = load(root)[1]("outages").sort("started_at").select("outage_class", "duration_minutes")
    assert rows.rows() == [("planned", 30), ("forced", 45), ("forced", 10)]


def test_a_days_totals_for_each_class_are_not_merged(tmp_path):
    content = log("Planned duration (hrs),Forced duration (hrs)", "1,2", "3,1", "0,2")
    assert len(read(tmp_path, content).reader.tables[0].columns["duration_minutes"]) == 1


def test_a_column_of_types_outranks_the_headings(tmp_path):
    content = log("Outage type,Planned CI,Unplanned CI", "Load shedding,40,0", "Fault,0,310")
    assert accepted(tmp_path, content, "outage_class", "customers_interrupted") == [
        ("load_shedding", 40),
        ("forced", 310),
    ]


def test_a_lone_flag_for_maintenance_is_asked_about_and_the_answer_works(tmp_path):
    content = log("Maintenance,Cause", "No,Tree", "Yes,Faulty insulator")
    (question,) = read(tmp_path, content).reader.questions
    columns = {question.choices[0].key: question.choices[0].value}
    assert accepted(tmp_path, content, "outage_class", columns=columns) == [("forced",), ("planned",)]


def test_a_fault_is_upstream_where_the_grid_is_responsible(tmp_path):
    content = log(
        "Type,Cause,Party responsible", "Forced,E/F,TCN", "Forced,O/C,DisCo", "Planned,Painting,TCN"
    )
    assert accepted(tmp_path, content, "outage_class") == [("upstream",), ("forced",), ("planned",)]
    assert read(tmp_path, content).reader.questions == []
    assert accepted(tmp_path, content, "outage_class", upstream_columns=[])[0] == ("forced",)


@pytest.mark.parametrize(
    "content",
    [
        log("Cause,Informed", "E/F,TCN", "O/C,Manager"),
        log("Cause,Loss of supply", "E/F,Yes", "O/C,No"),
        log("Cause,Level", "E/F,Transmission", "O/C,Transmission"),
        log("Cause,Level", *["E/F,Transmission", "O/C,Distribution"] * 3),
    ],
    ids=["who was told", "a flag", "the grid's own log", "the feeder's kind"],
)
def test_other_mentions_of_the_grid_are_not_upstream(tmp_path, content):
    assert set(accepted(tmp_path, content, "outage_class")) == {("forced",)}
