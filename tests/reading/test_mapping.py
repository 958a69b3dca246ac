"""Columns are chosen by evidence, and what the evidence leaves open is asked."""

import json
from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest

from tests.support.formats import xlsx
from tests.support.reading import accepted, check

ROWS = 120
# Headings that a log might have. The last of each is one that no word list could know.
HEADINGS = {
    "feeder": ["Feeder", "FDR_NAME", "NomAlimentador", "Circuit ID", "Name of 11kV Feeder", "Abgang", "Zq1"],
    "started_at": ["Start", "OUTAGESTARTTIME", "DatInicio", "De-energised", "Off Date/Time", "Beginn", "Zq2"],
    "restored_at": ["End", "RESTORE_DTTM", "DatFim", "Re-energised", "ActualRestorationTime", "Ende", "Zq3"],
    "outage_type": ["Type", "Interruption Class", "DscTipo", "Art", "Status of work", "Zq4"],
    "customers_interrupted": [
        "Customers",
        "custsOut",
        "QtdClientesAfetados",
        "No. of Premises Affected",
        "Kunden",
        "Zq5",
    ],
}


def log_and_decoys(random):
    start = pl.Series(
        [
            datetime(2024, 1, 13) + timedelta(minutes=int(at))
            for at in np.sort(random.integers(0, 400_000, ROWS))
        ]
    )
    feeder = random.integers(0, 12, ROWS)

    def after(low, high):
        return start + pl.Series([timedelta(minutes=int(each)) for each in random.integers(low, high, ROWS)])

    log = {
        "feeder": [f"Hill {chr(65 + each)}" for each in feeder],
        "started_at": start,
        "restored_at": after(10, 300),
        "outage_type": random.choice(["Planned", "Unplanned", "Load shedding"], ROWS),
        "customers_interrupted": random.integers(1, 900, ROWS),
    }
    decoys = {
        "Estimated Restoration Time": after(60, 400),
        "ETR": after(60, 400),
        "Reported At": after(1, 9),
        "Last Updated": after(500, 900),
        "Crew Arrival": after(5, 10),
        "Timestamp": ["0001-01-01T00:00:00"] * ROWS,
        "Date": ["2024-12-31"] * ROWS,
        "Customers Served": 1000 + 50 * feeder,
        "Total Customers": 1000 + 50 * feeder,
        "Critical Customers Affected": random.integers(0, 3, ROWS),
        "S/N": range(1, ROWS + 1),
        "Remarks": [None] * ROWS,
        "Feeder Type": random.choice(["Urban", "Rural"], ROWS),
        "District": [f"D{each // 4}" for each in feeder],
        "Latitude": random.uniform(5, 6, ROWS).round(4),
    }
    return log, decoys


@pytest.mark.parametrize("seed", range(40))
def test_renamed_reordered_and_padded_each_deciding_column_is_right_or_asked_about(tmp_path, seed):
    random = np.random.default_rng(seed)
    log, decoys = log_and_decoys(random)
    names = {name: str(random.choice(headings)) for name, headings in HEADINGS.items()}
    columns = {names[name]: values for name, values in log.items()}
    columns |= {name: values for name, values in decoys.items() if random.random() < 0.5}
    table = pl.DataFrame(columns).select(map(str, random.permutation(list(columns))))
    result = check(
        tmp_path,
        table.write_csv(datetime_format=random.choice(["%F %T", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p"])),
    )
    mapping, asked = result.reader.mapping(), {question.about for question in result.questions}
    wrong = {name for name, heading in names.items() if mapping.get(name) != heading}
    assert result.outcome.reason is None and wrong <= asked, (mapping, names)
    # Only a heading that says nothing may go wrong, or be asked about.
    if not any(heading.startswith("Zq") for heading in names.values()):
        assert (wrong, asked) == (set(), set()), (mapping, result.questions)


def asked(result):
    return {question.about: question for question in result.questions}


def test_an_estimate_or_a_groups_total_is_not_taken_even_when_there_is_nothing_else(tmp_path):
    log, decoys = log_and_decoys(np.random.default_rng(0))
    table = pl.DataFrame(
        {
            name: (log | decoys)[name]
            for name in ("feeder", "started_at", "outage_type", "ETR", "Total Customers")
        }
    )
    result = check(tmp_path, table.write_csv())
    assert result.accepted.select(pl.col("restored_at", "customers_interrupted").count()).row(0) == (0, 0)
    assert set(asked(result)) == {"customers_interrupted"}


def test_a_duration_that_agrees_settles_two_unknown_headings(tmp_path):
    result = check(
        tmp_path,
        "feeder,T2,T1,T3,Duration (min),type\nA,2024-03-25 11:00,2024-03-25 10:00,2024-03-25 15:00,60,Fault\n",
    )
    assert (
        result.reader.mapping()["started_at"],
        result.reader.mapping()["restored_at"],
        result.questions,
    ) == ("T1", "T2", [])


@pytest.mark.parametrize(
    ("content", "about", "answer"),
    [
        ("Town,start,cause\nOjo,2024-03-25,Wind\n", "feeder", {"columns": {"feeder": "Town"}}),
        ("feeder,start\nOjo,2024-03-25\n", "outage_type", {"constants": {"outage_type": "planned"}}),
        ("feeder,start,cause\nOjo,2024-03-25,Gremlins\n", "classes", {"confirmed": {"classes": True}}),
        (
            "feeder,start,type,cause\nOjo,2024-03-25,Tervezett,Tree\n",
            "classes",
            {"classes": {"planned": ["Tervezett"]}},
        ),
        (
            "feeder,start,cause\n" + "Ojo,2024-03-25,Wind\n" * 3,
            "outage_id",
            {"confirmed": {"outage_id": True}},
        ),
        (
            "feeder,start,cause,approval\nA,2024-03-25,Maintenance,Denied\nB,2024-03-25,Wind,\n",
            "set_aside",
            {"set_aside": {"approval": ["Denied"]}},
        ),
        ("feeder,start,cause\nA1;B1,2024-03-25,Wind\n", "feeder_separator", {"feeder_separator": ";"}),
        (
            "id,feeder,start,cause,customers\nx,A,2024-03-25,Wind,9\nx,A,2024-03-25,Wind,4\n",
            "revisions",
            {"revisions": "steps"},
        ),
        ("feeder,start,cause\nOjo,03/04/2024,Wind\n", "date_order", {"date_order": "dmy"}),
    ],
)
def test_an_answer_silences_its_question(tmp_path, content, about, answer):
    assert list(asked(check(tmp_path, content))) == [about]
    assert check(tmp_path, content, **answer).questions == []


def test_an_explicit_mapping_wins_and_may_name_alternatives(tmp_path):
    columns = {"feeder": {"any": ["Line", ["Station", "Bay"]]}, "restored_at": {"any": ["ETR", []]}}
    old = "Feeder,Line,start,ETR\nx,A,2024-03-25 10:00,2024-03-25 11:00\n"
    new = "Station,Bay,start,end\nS,2,2024-03-25 10:00,2024-03-25 11:00\n"
    assert [
        accepted(tmp_path, each, "feeder", "duration_minutes", columns=columns) for each in (old, new)
    ] == [[("A", 60)], [("S / 2", None)]]
    assert "any = " in check(tmp_path, "Name,start\nA,2024-03-25\n", columns=columns).outcome.reason


@pytest.mark.parametrize(
    ("cell", "start", "minutes"),
    [
        ("9 to 11 am", "09:00", 120),
        ("9.30-5 PM", "09:30", 450),
        ("0800 - 1630 hrs", "08:00", 510),
        ("22:00-02:00", None, None),
        ("22:00 – 02:00", "22:00", 240),
    ],
)
def test_time_ranges(tmp_path, cell, start, minutes):
    ((found, length),) = accepted(
        tmp_path, f"feeder,date,time\nA,2024-03-25,{cell}\n", "started_at", "duration_minutes"
    )
    # Alone, 22:00-02:00 is a time with its offset from UTC.
    assert (found, length) == (f"2024-03-25 {start}" if start else "2024-03-26 00:00", minutes)


RECORD = {"Feeder": "A", "Start": 1711360800000, "Updates": [{"at": "2024-03-25 11:00", "text": "on site"}]}


@pytest.mark.parametrize(
    "document",
    [
        {
            "type": "FeatureCollection",
            "features": [
                {"type": "Feature", "properties": RECORD, "geometry": {"coordinates": [[0.5, 0.5]] * 20_000}}
            ],
        },
        {
            "fields": [{"name": "Feeder"}, {"name": "Start"}],
            "features": [{"attributes": RECORD, "geometry": {"x": 1}}],
        },
        {"data": {"17": RECORD}},
        {"Feeder": {"0": "A"}, "Start": {"0": 1711360800000}},
        [{"day": "2024-03-26", "outages": [RECORD]}],
    ],
    ids=["GeoJSON", "ArcGIS", "keyed", "by column", "wrapped"],
)
def test_json_shapes(tmp_path, document):
    assert accepted(tmp_path, json.dumps(document), "feeder", "started_at", "outage_type") == [
        ("A", "2024-03-25 10:00", None)
    ]


def test_headings_can_say_utc_and_planned(tmp_path):
    content = "feeder,start_utc,IsPlanned\nA,2024-03-25 10:00,Y\nB,2024-03-25 10:00,N\n"
    assert accepted(tmp_path, content, "started_at", "outage_class", zone="Africa/Lagos") == [
        ("2024-03-25 11:00", "planned"),
        ("2024-03-25 11:00", "forced"),
    ]


def test_a_list_of_feeders_shares_out_its_customers(tmp_path):
    content = "feeder,start,customers,cause\nA,2024-03-24,3,Wind\nA|B,2024-03-25,101,Wind\n"
    assert accepted(tmp_path, content, "feeder", "customers_interrupted") == [("A", 3), ("A", 51), ("B", 50)]


def test_a_summary_sheet_with_dates_is_not_taken_for_outages(tmp_path):
    sheets = {
        "Totals": [["Date", "Area", "Trips"], ["2024-03-25", "North", 2]],
        "Log": [["Feeder", "Start"], ["A", "2024-03-25"]],
    }
    assert accepted(tmp_path, xlsx(sheets), "feeder") == [("A",)]


def test_registers_are_mapped_by_evidence_too(tmp_path):
    result = check(tmp_path, "FDR_NAME,PeakLoad (kW),NumCustomers\nA,900,120\n", kind="feeders")
    assert result.accepted.select("feeder", "customers_served", "average_load_kw").rows() == [
        ("A", 120, None)
    ]
    doubtful = check(tmp_path, "Feeder,Residential customers\nA,120\n", kind="feeders")
    assert list(asked(doubtful)) == ["customers_served"]
