from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from tests.support.reading import accepted, check, read

SPELLINGS = {
    "2024-03-25 14:30": """2024-03-25T14:30:00|2024/3/25 14:30|25/03/2024 14:30|03/25/2024 2:30 PM
        |25.03.2024 14.30|25-03-24 14:30|25 Mar 2024 14:30
        |25-MAR-24 02:30 p.m.|March 25th, 2024 at 2:30pm
        |Monday, 25 March 2024 1430 hrs|25 de março de 2024 14h30|25 mars 2024 à 14h30
        |2:30 PM 3/25/2024|20240325T1430|45376.6041666667
        |2024-03-25T13:30:00Z|2024-03-25 08:30-05:00|2024-03-25 14:30 WAT|1711373400
        |2024年3月25日 14:30|٢٥/٠٣/٢٠٢٤ ١٤:٣٠|25/03/2024\u00a014:30
        |２０２４-０３-２５ １４:３０|2024-03-25 14:30:00.000""",
    "2024-03-25 00:00": "2024-03-25|24/03/2024 24:00|25/03/2024 12:00 AM|25/03/2024 midnight|45376",
    "2024-03-25 12:00": "25/03/2024 noon|25/03/2024 12 noon|25/03/2024 12:00 p.m.",
}


@pytest.mark.parametrize(
    ("expected", "cell"),
    [(e, cell.strip(" \n")) for e, cells in SPELLINGS.items() for cell in cells.split("|")],
)
def test_a_start_in_one_column(tmp_path, expected, cell):
    assert accepted(tmp_path, f'feeder,start\nA,"{cell}"\n', "started_at", zone="Africa/Lagos") == [
        (expected,)
    ]


@pytest.mark.parametrize(
    ("headings", "cells", "mapping"),
    [
        ("Date,Time", "25/03/2024,0830 hrs", {}),
        ("Date,Time", "25/03/2024,830", {}),
        ("Date,Time", "25/03/2024,8.30", {}),
        ("Date,Time", "45376,0.354166667", {}),
        ("Start Date,Start Time", "2024-03-25 00:00:00,2024-03-25 08:30:00", {}),
        ("Date,Time", "2024-03-25,1899-12-30 08:30", {}),
        ("Date,Hour,Minute", "25/03/2024,8,30", {}),
        ("Restored,Interrupted", "25/03/2024 10:00,25/03/2024 08:30", {}),
        ("Y,M,D,H,N", "2024,3,25,8,30", {"started_at": list("YMDHN")}),
    ],
)
def test_a_start_in_several_columns(tmp_path, headings, cells, mapping):
    assert accepted(tmp_path, f"feeder,{headings}\nA,{cells}\n", "started_at", columns=mapping) == [
        ("2024-03-25 08:30",)
    ]


@pytest.mark.parametrize(
    "cells",
    [
        "31/02/2024,10:00",
        "25/03/2024,25:00",
        "25/03/2024,evening",
        "25/03/2024,",
        ",10:00",
        "25/03/2024,10:00 EST",
        "25/03/1924,10:00",
    ],
)
def test_a_start_that_cannot_be_placed_rejects_its_row(tmp_path, cells):
    result = read(tmp_path, f"feeder,date,time\nA,25/03/2024,09:00\nA,{cells}\n")
    assert (result.accepted.height, result.rejected["source_row"].to_list()) == (1, [3])


@pytest.mark.parametrize(
    ("dates", "words"),
    [
        (["03/04/2024", "05/06/2024"], "day from month"),
        (["13/04/2024", "04/14/2024"], "mixed"),
        (["24-03-15", "24-03-28"], "day from year"),
    ],
)
def test_an_unclear_date_order_is_refused_until_it_is_set(tmp_path, dates, words):
    content = "feeder,Date Out\n" + "".join(f"A,{day}\n" for day in dates)
    reason = read(tmp_path, content).outcome.reason
    assert words in reason and "date_order" in reason and '"Date Out"' in reason
    answer = {"date_order": "ymd" if "year" in words else "dmy", "confirmed": {"date_order": True}}
    assert read(tmp_path, content, **answer).accepted.height


def test_one_telling_date_settles_the_whole_file_however_late_it_comes(tmp_path):
    content = (
        "id,feeder,start\n"
        + "".join(f"{n},A,03/04/2024 10:00\n" for n in range(60_000))
        + "x,A,04/13/2024 10:00\n"
    )
    assert set(accepted(tmp_path, content, "started_at")) == {("2024-03-04 10:00",), ("2024-04-13 10:00",)}


@pytest.mark.parametrize(
    ("end", "duration", "minutes", "unreadable", "disagrees"),
    [
        ("23:30", "", 90, 0, 0),
        ("01:00", "", 180, 0, 0),
        ("24:00", "", 120, 0, 0),
        ("01:00", "27:00:00", 1620, 0, 0),
        ("23:30", "30", 90, 0, 1),
        ("", "1h 30m", 90, 0, 0),
        ("", "1.5 hrs", 90, 0, 0),
        ("", "2 days 01:00:30", 2940.5, 0, 0),
        ("still out", "N/A", None, 0, 0),
        ("soon", "long", None, 2, 0),
        ("9999-12-31 00:00", "", None, 0, 0),
        ("2024-03-25", "", None, 1, 0),
    ],
)
def test_ends_and_durations(tmp_path, end, duration, minutes, unreadable, disagrees):
    result = read(tmp_path, f"feeder,start,end,duration (min)\nA,2024-03-25 22:00,{end},{duration}\n")
    assert result.accepted["duration_minutes"].to_list() == [minutes]
    assert (result.outcome.values_unreadable, result.outcome.durations_disagreeing) == (unreadable, disagrees)


def test_customer_minutes_and_customers_give_the_end(tmp_path):
    assert accepted(tmp_path, "feeder,start,customers,CMI\nA,2024-03-25 22:00,40,1200\n", "restored_at") == [
        ("2024-03-25 22:30",)
    ]


def test_a_durations_unit_comes_from_its_heading_the_times_or_a_setting(tmp_path):
    def minutes(heading, more="", **source):
        return accepted(
            tmp_path,
            f"feeder,start,end,{heading}\nA,2024-03-25 10:00,,2\n{more}",
            "duration_minutes",
            **source,
        )[0][0]

    assert (
        minutes("Duration (Hrs)")
        == minutes("duration_hours")
        == minutes("Duration", duration_unit="hours")
        == 120
    )
    assert minutes("Duration", "B,2024-03-25 10:00,2024-03-25 13:00,3\n") == 120
    assert "duration_unit" in read(tmp_path, "feeder,start,Duration\nA,2024-03-25 10:00,2\n").outcome.reason


def test_a_loads_unit_is_never_guessed(tmp_path):
    def load(heading, cell="1.1", **source):
        return accepted(tmp_path, f"feeder,start,{heading}\nA,2024-03-25,{cell}\n", "load_kw", **source)[0][0]

    assert (
        load("Load Lost (MW)")
        == load("LOADMW")
        == load("Load", load_unit="MW")
        == load("Load", "1.1 MW")
        == load("load_kw", "1100")
        == 1100
    )
    assert load("Load") is None


@pytest.mark.parametrize(
    ("start", "end", "stated", "minutes"),
    [
        ("2024-03-10 01:30", "2024-03-10 03:30", "", 60),
        ("2024-03-10 02:30", "2024-03-10 04:00", "", 30),
        ("2024-11-03 01:50", "2024-11-03 01:10", "", 20),
        ("2024-11-03 00:30", "2024-11-03 01:30", "", 60),
        ("2024-11-03 00:30", "2024-11-03 01:30", "120", 120),
        ("2024-11-03 01:30", "2024-11-03 03:00", "90", 90),
    ],
)
def test_daylight_saving(tmp_path, start, end, stated, minutes):
    result = read(
        tmp_path, f"feeder,start,end,duration_minutes\nA,{start},{end},{stated}\n", zone="America/New_York"
    )
    assert (result.accepted["duration_minutes"].item(), result.outcome.durations_disagreeing) == (minutes, 0)


@pytest.mark.parametrize(
    ("zone", "first"),
    [
        ("America/New_York", "2024-07-01 00:00"),
        ("America/New_York", "2024-03-09 12:00"),
        ("America/New_York", "2024-03-09 02:40"),
        ("America/New_York", "2024-11-02 12:00"),
        ("America/New_York", "2024-11-03 01:10"),
        ("Australia/Lord_Howe", "2024-04-06 12:15"),
        ("Australia/Lord_Howe", "2024-10-05 12:45"),
    ],
)
def test_a_busy_day_is_placed_as_zoneinfo_places_it(tmp_path, zone, first):
    walls = [datetime.fromisoformat(first) + timedelta(minutes=5 * step) for step in range(288)]
    log = "feeder,start\n" + "".join(f"F{n},{wall}\n" for n, wall in enumerate(walls))
    found = read(tmp_path, log, zone=zone).accepted["started_at"].dt.convert_time_zone("UTC")
    assert found.to_list() == [wall.replace(tzinfo=ZoneInfo(zone)).astimezone(UTC) for wall in walls]


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1,234.5", "1,234", "12,34,567"], [1234.5, 1234, 1234567]),
        (["1.234,5", "1.234", "0,125"], [1234.5, 1234, 0.125]),
        (["1 234,5", "1'234,5", "1,5e3"], [1234.5, 1234.5, 1500]),
        (["100-200", "over 5", "-3", "inf", "#REF!", "UNK"], [None] * 6),
    ],
)
def test_numbers(tmp_path, cells, numbers):
    content = "feeder;start;load_kw\n" + "".join(f"F{n};2024-03-25;{cell}\n" for n, cell in enumerate(cells))
    assert [value for (value,) in accepted(tmp_path, content, "load_kw")] == numbers


def test_an_unclear_decimal_mark_is_refused_but_a_count_is_clear(tmp_path):
    content = "feeder;start;load_kw\nA;2024-03-25;1.234\n"
    assert "Set decimal" in read(tmp_path, content).outcome.reason
    assert (
        accepted(tmp_path, content, "load_kw", decimal=",")
        == accepted(tmp_path, content.replace("load_kw", "customers"), "customers_interrupted")
        == [(1234,)]
    )


def test_feeder_names(tmp_path):
    names = [
        "007",
        "7",
        "Ikeja  11kV",
        "IKEJA 11 KV",
        "ikeja11kv",
        "Old Town",
        "F1 11kV",
        "F11 1kV",
        "Ре́чная",
        "避臣",
    ]
    content = "feeder,start\n" + "".join(f"{name},2024-03-{n + 1:02}\n" for n, name in enumerate(names))
    found = [
        name
        for (name,) in accepted(
            tmp_path,
            content,
            "feeder",
            stage=check,
            settings={"aliases": {"OLD TOWN": "Midtown", "midtown": "Centre"}},
        )
    ]
    assert found == ["007", "7", *["Ikeja 11kV"] * 3, "Centre", *names[6:]]


def test_a_key_may_join_columns_and_a_column_may_be_constant(tmp_path):
    options = {"columns": {"feeder": ["Company", "Code"]}, "constants": {"outage_type": "Planned"}}
    content = "Company,Code,start\nX,01,2024-03-25\nY,01,2024-03-25\n,02,2024-03-25\n"
    assert accepted(tmp_path, content, "feeder", "outage_class", **options) == [
        ("X / 01", "planned"),
        ("Y / 01", "planned"),
    ]


def test_registers_are_read_by_the_same_rules(tmp_path):
    content = (
        "Asset No;Type;Date Installed;Failed;Cost\nT1;Trafo;1998;25/03/2020;1.500,50\n"
        "B1;Circuit Breaker;13/01/2001;?;x\nP1;Plinth;;;\nT2;TX;2010;14/01/2009;\n"
    )
    result = read(tmp_path, content, kind="assets")
    assert [
        tuple(map(str, row))
        for row in result.accepted.select(
            "asset_type", "installed_on", "failed_on", "replacement_cost"
        ).rows()
    ] == [
        ("transformer", "1998-07-01", "2020-03-25", "1500.5"),
        ("breaker", "2001-01-13", "None", "None"),
    ]
    assert result.rejected["reason"].to_list() == [
        "asset_type is not one of transformer, breaker",
        "it failed before it was installed",
    ]
    assert result.outcome.values_unreadable == 1
