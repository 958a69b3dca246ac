"""JSON documents with more than one list, or with only part of one. They are synthetic."""

import json

import pytest

from tests.support.reading import accepted, read

FAULTS = [{"feeder": name, "start": "2024-03-25 08:00", "customers": 5} for name in ("Hill", "Lake", "Mill")]
WORK = [{"feeder": "Quay", "start": "2024-03-26 09:00", "customers": 7, "notice": 14}]
DEPOTS = [{"id": 1, "name": "North", "phone": "none"}]
CLASSES = [("Quay", "planned"), ("Hill", "forced"), ("Lake", "forced"), ("Mill", "forced")]


@pytest.mark.parametrize(
    "document",
    [
        {"plannedOutages": WORK, "faults": FAULTS},
        {"data": {"planned": {"items": WORK}, "unplanned": {"items": FAULTS}, "cancelled": {"items": []}}},
        [{"day": 1, "planned": WORK, "unplanned": FAULTS[:1]}, {"day": 2, "unplanned": FAULTS[1:]}],
    ],
    ids=["side by side", "nested", "in each day's report"],
)
def test_lists_with_like_fields_are_all_read_and_their_keys_give_the_type(tmp_path, document):
    assert accepted(tmp_path, json.dumps(document), "feeder", "outage_class") == CLASSES


def test_a_list_of_planned_work_is_that_even_when_the_other_is_empty(tmp_path):
    assert accepted(tmp_path, json.dumps({"planned": WORK, "faults": []}), "outage_class") == [("planned",)]


def test_a_list_for_each_month(tmp_path):
    assert len(accepted(tmp_path, json.dumps({"2024-02": WORK, "2024-03": FAULTS}), "feeder")) == 4


def test_a_list_with_other_fields_is_passed_over_and_named(tmp_path):
    result = read(tmp_path, json.dumps({"depots": DEPOTS, "faults": FAULTS}))
    assert (result.outcome.rows_read, result.outcome.notes) == (
        3,
        'skipped "depots", a list of length 1 with different fields',
    )


@pytest.mark.parametrize(
    ("said", "asked"),
    [
        ({"total_count": 900}, ["url"]),
        ({"total": 900, "limit": 3}, ["url"]),
        ({"total_count": 3}, []),
        ({"total": 15}, []),
    ],
)
def test_a_reply_that_counts_more_records_than_it_holds_is_asked_about(tmp_path, said, asked):
    result = read(tmp_path, json.dumps(said | {"results": FAULTS}))
    assert [question.about for question in result.reader.questions] == asked
