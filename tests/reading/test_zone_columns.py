"""Logs with a column of time zones. The project is in New York, where these July times are four hours behind UTC."""

import pytest

from tests.support.reading import accepted, read

NEW_YORK = "America/New_York"


def log(*zones, heading="Time Zone", start="2024-07-15 12:00", end="2024-07-15 13:30"):
    rows = "".join(f"F{number},{start},{end},{zone}\n" for number, zone in enumerate(zones))
    return f"Feeder,Start,End,{heading}\n{rows}"


def starts(tmp_path, content, **options):
    rows = accepted(tmp_path, content, "started_at", "duration_minutes", zone=NEW_YORK, **options)
    assert {minutes for _, minutes in rows} == {90}
    return [start[-5:] for start, _ in rows]


def test_each_row_is_in_its_own_zone(tmp_path):
    hours = {
        "UTC": "08:00",
        "America/Chicago": "13:00",
        "UTC+1": "07:00",
        "+05:30": "02:30",
        "-0700": "15:00",
        "": "12:00",
    }
    assert starts(tmp_path, log(*hours)) == list(hours.values())
    assert starts(tmp_path, log(*hours, heading="tz", end="13:30")) == list(hours.values())
    assert read(tmp_path, log(*hours), zone=NEW_YORK).outcome.questions is None


def test_a_named_zones_summer_time_is_followed_within_an_outage(tmp_path):
    content = log("Europe/London", start="2024-03-31 00:30", end="2024-03-31 03:00")
    assert starts(tmp_path, content) == ["20:30"]


def test_the_utilitys_own_labels_mean_its_zone_all_year(tmp_path):
    content = log("EST", "EDT", "America/New_York", "Local")
    assert starts(tmp_path, content) == ["12:00"] * 4
    assert read(tmp_path, content, zone=NEW_YORK).reader.questions == []


def test_a_zone_in_the_time_or_in_the_settings_outranks_the_column(tmp_path):
    stated = log("America/Chicago", start="2024-07-15T12:00Z", end="2024-07-15T13:30Z")
    assert starts(tmp_path, stated) == ["08:00"]
    assert starts(tmp_path, log("America/Chicago"), timezone="UTC") == ["08:00"]


@pytest.mark.parametrize("label", ["CST", "-300", "(UTC-06:00) Central Time"])
def test_a_label_that_is_not_understood_refuses_the_file_until_the_zone_is_set(tmp_path, label):
    assert label in read(tmp_path, log(label), zone=NEW_YORK).outcome.reason
    assert starts(tmp_path, log(label), timezone="America/Chicago") == ["13:00"]
