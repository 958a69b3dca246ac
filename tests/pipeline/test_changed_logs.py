"""An export that changes must not pass for a network that does. The logs are synthetic."""

from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl
import pytest

from schemas.project import Project
from tasks.report.headline import Headline
from tasks.report.summary import summarise
from tests.support.pipeline import drop, make_project, run_tables
from warehouse.database import connect, fetch, sql, store
from warehouse.publication.query import published_queries

c, DAYS = pl.col, 300
LATE = c("minute") > (DAYS - 45) * 1440
IS_FAULT = c("cause") == "Tree"
CHANGES = {
    "ends": (
        lambda log: log.with_columns(duration_minutes=pl.when(~LATE).then(60)),
        "100% of faults have no end",
    ),
    "lengths": (
        lambda log: log.with_columns(duration_minutes=60 * ~LATE),
        "100% of faults have a momentary length",
    ),
    "counts": (lambda log: log.with_columns(customers=40 * ~LATE), "100% of faults have no customers"),
    "faults": (lambda log: log.filter(~LATE | ~IS_FAULT), " 0 faults, usually"),
    "districts": (lambda log: log.filter(~LATE | (c("feeder") < 10)), "10 feeders, usually 20"),
    "steady": (lambda log: log, None),
    "shedding stops": (lambda log: log.filter(~LATE | IS_FAULT), None),
    "quiet": (lambda log: log.filter(~LATE | (c("minute") % 10 == 0)), None),
}


def test_each_change_in_how_the_log_is_kept_leads_the_summary(tmp_path):
    random, size = np.random.default_rng(0), 6 * DAYS
    log = pl.DataFrame(
        {
            "feeder": random.integers(0, 20, size),
            "minute": random.integers(0, DAYS * 1440, size),
            "cause": random.choice(["Tree", "L/S"], size, p=[0.3, 0.7]),
        }
    ).with_columns(
        start=datetime(2024, 1, 1) + pl.duration(minutes="minute"), duration_minutes=60, customers=40
    )
    sources = "".join(
        f'[[sources]]\nname = "{name}"\nurl = "inbox/{name}"\nsettle_seconds = 0\n' for name in CHANGES
    )
    root = make_project(tmp_path, sources)
    for name in CHANGES:
        rows = CHANGES[name][0](log).with_columns(feeder=name + c("feeder").cast(str))
        drop(root, "log.csv", rows.drop("minute"), name)
    run_tables(root)
    with published_queries(Project.open(root)) as queries:
        (caution,) = [
            each.lines[0]
            for each in summarise(Headline(queries)).cautions
            if "the log may have changed" in each.brief
        ]
    said = {name: caution.partition(f"{name} (")[2].partition(")")[0] for name in CHANGES}
    assert {name: bool(text) for name, text in said.items()} == {
        name: bool(CHANGES[name][1]) for name in CHANGES
    }
    assert all((CHANGES[name][1] or "") in text for name, text in said.items())


@pytest.mark.parametrize(
    ("column", "factor", "said"),
    [
        ("duration_minutes", 60, "a typical fault is 3,600.0 minutes, usually 60.0"),
        ("load_kw", 1 / 1000, "a typical fault is 2.0 kW, usually 2,000.0"),
        ("duration_minutes", 10, None),
    ],
    ids=["seconds", "megawatts", "a month of storms"],
)
def test_a_unit_that_changes_is_noticed(column, factor, said):
    start = datetime(2024, 1, 1, tzinfo=UTC)
    end = start + timedelta(DAYS)
    log = pl.DataFrame({"minute": range(0, DAYS * 1440, 1440)}).with_columns(
        **{
            name: pl.lit(text)
            for name, text in {"source": "log", "feeder": "Hill", "outage_class": "forced"}.items()
        },
        **dict.fromkeys(("started_at", "restored_at"), start + pl.duration(minutes="minute")),
        duration_minutes=60.0,
        load_kw=2000.0,
        customers_interrupted=40,
    )
    with connect(":memory:", "UTC") as connection:
        changed = log.with_columns(c(column) * pl.when(LATE).then(factor).otherwise(1))
        store(connection, "create schema staged; create table staged.outages as from incoming", changed)
        window = {"start": start, "end": end, "as_of": end.date(), "momentary_minutes": 5}
        connection.execute(sql("audit/unusual_spans"), window)
        found = fetch(connection, sql("audit/log_is_kept_as_before"))["subject"].to_list()
    assert found == [f"log (in the 30 days to {end.date()}, {said})"] * bool(said)
