"""Columns that resemble others, by heading or by values, are left alone or asked about. The log is synthetic."""

from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest

from tests.support.reading import read

ROWS, RANDOM = 60, np.random.default_rng(0)
MINUTES, CUSTOMERS, FEEDERS = (RANDOM.integers(*span, ROWS) for span in ((8, 600), (1, 900), (0, 6)))
STARTS = [datetime(2024, 1, 13) + timedelta(minutes=4001 * row) for row in range(ROWS)]


def after(minutes):
    return [start + timedelta(minutes=int(each)) for start, each in zip(STARTS, minutes)]


LOG = {
    "feeder": [f"Hill {each}" for each in FEEDERS],
    "started_at": STARTS,
    "restored_at": after(MINUTES),
    "cause": RANDOM.choice(["Tree", "Lightning", "Cable fault"], ROWS),
    "customers_interrupted": CUSTOMERS,
}


@pytest.fixture
def reading(tmp_path):
    """Reads the log with some columns added and some left out. Gives the mapping, what is asked, and the rows."""

    def changed(added, without=""):
        table = pl.DataFrame(added | {name: LOG[name] for name in LOG if name not in without.split()})
        result = read(tmp_path, table.write_csv(datetime_format="%F %T"))
        return (
            result.reader.mapping(),
            {question.about for question in result.reader.questions},
            result.accepted,
        )

    return changed


@pytest.mark.parametrize("codes", ["4602-00{}", "110{}-1203"])
def test_a_code_with_a_dash_is_not_the_end(reading, codes):
    mapping, asked, _ = reading({"NRN": [codes.format(each) for each in FEEDERS]}, "restored_at")
    assert "restored_at" not in mapping and asked <= {"restored_at"}


@pytest.mark.parametrize(
    ("heading", "values"),
    [("Restoration time (min)", MINUTES), ("Time to restore (hours)", MINUTES // 30 / 2)],
)
def test_a_length_of_time_is_not_a_time_of_day(reading, heading, values):
    assert "restored_at" not in reading({heading: values}, "restored_at")[0]


def test_minutes_beside_a_bare_date_are_not_its_time_of_day(reading):
    added = {"Date": [start.date() for start in STARTS], "Outage time (min)": MINUTES}
    mapping, _, rows = reading(added, "started_at restored_at")
    assert (mapping["started_at"], rows["duration_minutes"].to_list()) == ("Date", MINUTES.tolist())


@pytest.mark.parametrize("heading", ["Ticket closed", "First customer restored", "Repair completed"])
def test_an_end_that_may_not_be_the_return_of_supply_is_second_best(reading, heading):
    other = {heading: after(MINUTES + 200)}
    mapping, asked, _ = reading(other | {"Supply restored": LOG["restored_at"]}, "restored_at")
    assert (mapping["restored_at"], asked) == ("Supply restored", set())
    mapping, asked, _ = reading(other, "restored_at")
    assert (mapping["restored_at"], asked) == (heading, {"restored_at"})


@pytest.mark.parametrize(
    ("heading", "scale"),
    [
        ("Average duration of sustained customer interruption (minutes)", 1),
        ("AVG_TIME_OFF_MINS", 1),
        ("Restoration time (min)", 1),
        ("Dauer (Minuten)", 1),
        ("Dauer (Stunden)", 60),
        ("Süre (dakika)", 1),
    ],
)
def test_durations_under_other_names(reading, heading, scale):
    mapping, asked, rows = reading({heading: MINUTES / scale}, "restored_at")
    assert (asked, "customer_minutes" in mapping) == (set(), False)
    assert rows["duration_minutes"].to_list() == pytest.approx(MINUTES)


@pytest.mark.parametrize(
    "heading",
    [
        "Minutes",
        "Period (mins)",
        "Avg response (min)",
        "Restoration time (hrs)",
        "Customer outage duration (mins)",
    ],
)
def test_with_no_end_a_number_of_minutes_is_asked_about(reading, heading):
    mapping, asked, _ = reading({heading: MINUTES}, "restored_at")
    assert "duration_minutes" in asked and heading not in mapping.values()


@pytest.mark.parametrize(
    ("heading", "scale"),
    [
        ("CML", 1),
        ("Customer minutes off supply", 1),
        ("Customer interruption duration (min)", 1),
        ("Cust hours", 60),
    ],
)
@pytest.mark.parametrize("length", [{}, {"Duration (hours)": MINUTES / 60}])
def test_customer_minutes_of_a_restoration_in_steps_are_used(reading, heading, scale, length):
    lost = 0.4 * CUSTOMERS * MINUTES
    _, asked, rows = reading({heading: lost / scale} | length, "restored_at" if length else "")
    assert asked == set() and rows["customer_minutes"].to_list() == pytest.approx(lost)


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("CML", CUSTOMERS * MINUTES / 250_000),
        ("CMI", CUSTOMERS * MINUTES * 60),
        ("Customer outage duration (mins)", MINUTES),
        ("Customers > 3 mins", CUSTOMERS),
    ],
)
def test_customer_minutes_must_fit_the_customers_and_the_times(reading, heading, values):
    mapping, asked, _ = reading({heading: values})
    assert ("customer_minutes" in mapping, asked) == (False, {"customer_minutes"})


@pytest.mark.parametrize(
    "heading", ["Minutes per customer", "Avg customer hours", "SAIDI (customer minutes)"]
)
def test_a_mean_is_not_the_customer_minutes(reading, heading):
    assert "customer_minutes" not in reading({heading: MINUTES / 50}, "restored_at")[0]


@pytest.mark.parametrize(
    "headings",
    [
        "馈线名称|停电开始时间|恢复送电时间|停电原因|停电户数",
        "ฟีดเดอร์|เวลาไฟดับ|เวลาจ่ายไฟคืน|สาเหตุ|จำนวนผู้ใช้ไฟ",
        "फीडर का नाम|बंद होने का समय|चालू होने का समय|कारण|उपभोक्ता संख्या",
        "ফিডারের নাম|বন্ধের সময়|চালুর সময়|কারণ|গ্রাহক সংখ্যা",
    ],
)
def test_headings_in_scripts_with_no_spaces_or_with_vowel_signs(reading, headings):
    names = dict(zip(LOG, headings.split("|")))
    mapping, asked, _ = reading({names[name]: LOG[name] for name in LOG}, " ".join(LOG))
    assert (mapping, asked) == (names, set())


YES_OR_NO = RANDOM.choice(["N", "N", "Y"], ROWS)


@pytest.mark.parametrize("heading", ["Planned?", "isPlannedWork", "PLANNED_OUTAGE_FLAG", "Scheduled (Y/N)"])
def test_a_flag_that_says_planned_is_the_type(reading, heading):
    _, asked, rows = reading({heading: YES_OR_NO})
    assert asked == set() and (rows["outage_class"] == "planned").to_list() == list(YES_OR_NO == "Y")


@pytest.mark.parametrize(
    ("heading", "yes", "no"),
    [("Planned", -1, 0), ("Planned", 1.0, 0.0), ("Programada", "S", "N"), ("Planned", "VRAI", "FAUX")],
)
def test_other_ways_of_writing_such_a_flag(reading, heading, yes, no):
    _, asked, rows = reading({heading: np.where(YES_OR_NO == "Y", yes, no)})
    assert asked == set() and (rows["outage_class"] == "planned").to_list() == list(YES_OR_NO == "Y")


def test_headings_that_were_encoded_twice(reading):
    names = {
        "started_at": "Início".encode().decode("cp1252"),
        "restored_at": "Término".encode().decode("cp1252"),
    }
    mapping, asked, _ = reading({names[name]: LOG[name] for name in names}, " ".join(names))
    assert (asked, mapping["restored_at"]) == (set(), names["restored_at"])


@pytest.mark.parametrize(
    "heading", ["Major excludable emergency", "Emergency (Y/N)", "Follow-up work planned"]
)
def test_a_flag_about_something_else_makes_no_fault_planned(reading, heading):
    _, asked, rows = reading({heading: YES_OR_NO})
    assert (asked, set(rows["outage_class"])) == ({"outage_type"}, {"forced"})


@pytest.mark.parametrize("heading", ["Planned or unplanned", "Outage type", "Interruption type code"])
@pytest.mark.parametrize("codes", [("Class B", "Class C"), (0, 1), (1, 2, 3)])
def test_codes_for_the_type_are_asked_about(reading, heading, codes):
    mapping, asked, _ = reading({heading: np.resize(codes, ROWS)})
    assert (mapping["outage_type"], asked) == (heading, {"classes"})


ZONES = [("North", "South")[each % 2] for each in FEEDERS]


@pytest.mark.parametrize(
    "heading", ["Sub-network", "Sub cause", "SubRegion", "Grid reference", "Weather station"]
)
def test_not_every_sub_grid_or_station_is_the_substation(reading, heading):
    assert "substation" not in reading({heading: ZONES})[0]


@pytest.mark.parametrize("heading", ["Sub", "Sub name", "Zone sub", "Injection station", "Grid substation"])
def test_short_names_for_the_substation(reading, heading):
    assert reading({heading: ZONES})[0]["substation"] == heading


@pytest.mark.parametrize(
    "heading", ["Feeder(s) affected by interruption", "Asset ID (eg. feeder ID)", "HV circuit"]
)
@pytest.mark.parametrize("other", ["Circuit location", "Feeder band", "Feeder owner"])
def test_a_fact_about_the_feeder_is_not_its_name(reading, heading, other):
    mapping, asked, _ = reading({other: ZONES, heading: LOG["feeder"]}, "feeder")
    assert (mapping["feeder"], asked) == (heading, set())
    assert "feeder" in reading({other: ZONES}, "feeder")[1]


@pytest.mark.parametrize("heading", ["Customers notified", "Life support customers"])
def test_some_of_the_customers_are_not_taken_for_them_all(reading, heading):
    mapping, asked, _ = reading({heading: CUSTOMERS}, "customers_interrupted")
    assert ("customers_interrupted" in mapping, asked) == (False, {"customers_interrupted"})


def test_a_code_is_an_id_only_if_it_seldom_repeats(reading):
    assert "outage_id" not in reading({"Fault code": [f"C{row % 17}" for row in range(ROWS)]})[0]
    assert "outage_id" in reading({"Fault code": [f"C{row * 3 // 4}" for row in range(ROWS)]})[0]


@pytest.mark.parametrize("heading", ["Load (A)", "Load (kVA)", "Load (%)"])
def test_a_load_in_another_unit_is_not_offered_as_kilowatts(reading, heading):
    assert "load_kw" not in reading({heading: CUSTOMERS})[0]


@pytest.mark.parametrize(
    "heading", ["Repair start", "Work start", "Ticket opened", "Shift start", "Travel start"]
)
def test_the_start_of_something_else_does_not_outrank_the_outages_time(reading, heading):
    mapping, _, _ = reading({heading: after(MINUTES // 4), "Outage date/time": STARTS}, "started_at")
    assert mapping["started_at"] == "Outage date/time"


@pytest.mark.parametrize("heading", ["Corrective action", "Remedy", "Crew", "Attended by", "Follow-up"])
@pytest.mark.parametrize("without", ["", "cause"])
def test_what_was_done_about_a_fault_does_not_make_it_planned(reading, heading, without):
    _, asked, rows = reading({heading: RANDOM.choice(["Maintenance", "Planned replacement"], ROWS)}, without)
    assert set(rows["outage_class"]) == {"forced"} and "outage_type" in asked


def test_customers_cut_off_are_added_up_before_they_are_held_against_their_minutes(reading):
    parts = {"HT consumers affected": CUSTOMERS // 50, "LT consumers affected": CUSTOMERS - CUSTOMERS // 50}
    _, asked, rows = reading(parts | {"CMI": CUSTOMERS * MINUTES}, "customers_interrupted")
    assert rows["customers_interrupted"].to_list() == CUSTOMERS.tolist()
    assert rows["customer_minutes"].to_list() == (CUSTOMERS * MINUTES).tolist()
    assert asked == {"customers_interrupted"}


@pytest.mark.parametrize(
    ("name", "heading", "values", "is_asked"),
    [
        ("customers_interrupted", "Consumer No", CUSTOMERS, True),
        ("customers_interrupted", "Customer account", 4_100_000 + 77 * CUSTOMERS, False),
        ("customers_interrupted", "Customers not affected", CUSTOMERS, True),
        ("customers_interrupted", "Customers (cumulative)", CUSTOMERS, True),
        ("customer_minutes", "Customer minutes saved", CUSTOMERS * MINUTES, False),
        ("duration_minutes", "Supply duration (hrs)", MINUTES, True),
        ("duration_minutes", "Fault duration (ms)", MINUTES, True),
        ("duration_minutes", "Duration YTD (min)", MINUTES.cumsum(), True),
        ("load_kw", "Fault level (MW)", CUSTOMERS, False),
        ("outage_id", "Previous outage ID", [f"E{each}" for each in CUSTOMERS], False),
        ("outage_id", "Fault indicator ID", [f"FI{each}" for each in CUSTOMERS], False),
    ],
)
def test_a_measure_of_something_else_is_not_taken(reading, name, heading, values, is_asked):
    mapping, asked, _ = reading({heading: values}, f"{name} restored_at")
    assert (name in mapping, name in asked) == (False, is_asked)


@pytest.mark.parametrize(
    ("name", "heading", "values"),
    [
        ("customers_interrupted", "Consumers hit", CUSTOMERS * 100),
        ("customers_interrupted", "Customers affected by outage", 100_000 + CUSTOMERS),
        ("duration_minutes", "duration_ms", MINUTES * 60_000),
        ("duration_minutes", "Duration of supply interruption (min)", MINUTES),
    ],
)
def test_but_the_outages_own_is(reading, name, heading, values):
    assert reading({heading: values}, f"{name} restored_at")[0][name] == heading


@pytest.mark.parametrize("word", ["Revival", "Zorble"])
def test_an_end_keeps_its_own_date_whatever_it_is_called(reading, word):
    ends = pl.Series(after(MINUTES * 5))
    added = {"Start": STARTS, f"{word} date": ends.dt.date(), f"{word} time": ends.dt.strftime("%R")}
    assert reading(added, "started_at restored_at")[2]["duration_minutes"].to_list() == (MINUTES * 5).tolist()


def test_a_test_charge_is_not_the_end(reading):
    added = {"Test charged at": after([5] * ROWS), "Charged at": after(MINUTES)}
    assert reading(added, "restored_at")[0]["restored_at"] == "Charged at"


def test_a_circuits_branch_is_not_the_feeder(reading):
    mapping, asked, _ = reading({"Circuit Number": LOG["feeder"], "Circuit Branch": "Main"}, "feeder")
    assert (mapping["feeder"], asked) == ("Circuit Number", set())


def test_a_row_of_nines_is_no_count_of_customers(reading):
    rows = reading({"Customers": [999, 99_999, 9_999_999] * (ROWS // 3)}, "customers_interrupted")[2]
    assert rows["customers_interrupted"].head(3).to_list() == [999, None, None]


@pytest.mark.parametrize(
    ("start", "end", "is_asked"), [("Time off", "Time on", False), ("Time on", "Time off", True)]
)
def test_times_that_seem_the_wrong_way_round_are_asked_about(reading, start, end, is_asked):
    clocks = {
        name: [f"{each:%R}" for each in times] for name, times in ((start, STARTS), (end, after(MINUTES)))
    }
    asked = reading({"Date": [each.date() for each in STARTS], **clocks}, "started_at restored_at")[1]
    assert ("restored_at" in asked) == is_asked


@pytest.mark.parametrize(("stand_in", "unreadable"), [("0", 0), ("TBA", 0), ("NA", 0), ("2.02403E+11", 2)])
def test_what_stands_in_for_an_id_does_not_merge_failures(tmp_path, stand_in, unreadable):
    rows = "".join(
        f"{each},Hill,2024-03-{13 + n} 08:00\n" for n, each in enumerate([stand_in, stand_in, "E10", "1E5"])
    )
    result = read(tmp_path, f"Outage ID,Feeder,Start\n{rows}")
    assert result.accepted["outage_id"].to_list() == [None, None, "E10", "1E5"]
    assert result.outcome.values_unreadable == unreadable


def test_the_time_at_which_a_row_was_stored_is_not_the_end(reading):
    assert "restored_at" not in reading({"insertDate": after(MINUTES)}, "restored_at")[0]


def test_customers_who_saw_only_a_blink_are_not_those_cut_off(reading):
    added = {"CustomersOutMomentary": CUSTOMERS[::-1], "CustomersOutSustained": CUSTOMERS}
    assert reading(added, "customers_interrupted")[2]["customers_interrupted"].to_list() == CUSTOMERS.tolist()
