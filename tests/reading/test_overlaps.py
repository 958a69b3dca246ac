"""Random exports that repeat and correct each other, against the rules in plain Python."""

from collections import Counter, defaultdict
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pytest

from tests.support.pipeline import drop, load, make_project, outage_source

REUSE_DAYS = 21


class Row(NamedTuple):
    file: str
    number: int
    feeder: str
    outage_id: str
    day: date
    minutes: int

    @property
    def content(self):
        return self[2:]


def random_rows(random, file):
    return [
        Row(
            file,
            number,
            f"F{random.integers(30)}",
            str(random.choice(["", "E1", "E2"])),
            date(2024, 3, 1) + timedelta(int(random.choice([0, 0, 0, 1, 15, 30, 90]))),
            int(random.choice([30, 60])),
        )
        for number in range(2, 150)
    ]


def outages_in(rows):
    """The rows of each outage, in the order in which they were loaded."""
    identities = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.day):
        outages = identities[row.feeder, row.outage_id or row.day]
        if not outages or (row.day - outages[-1][-1].day).days > REUSE_DAYS:
            outages.append([])
        outages[-1].append(row)
    return [sorted(outage) for outages in identities.values() for outage in outages]


def fates(outage, revisions):
    last_words = (
        outage[-1:] if revisions == "last" else [row for row in outage if row.file == outage[-1].file]
    )
    for place, row in enumerate(outage):
        if row.content in [earlier.content for earlier in outage[:place]]:
            yield row, "duplicate"
        else:
            yield row, "accepted" if row.content in [last.content for last in last_words] else "superseded"


@pytest.mark.parametrize("revisions", ["steps", "last"])
def test_each_row_has_the_fate_that_the_rules_give_it(tmp_path, revisions):
    root, rows = make_project(tmp_path, outage_source(f'revisions = "{revisions}"')), []
    for seed in range(4):
        own = random_rows(np.random.default_rng(seed), f"inbox/outages/{seed}.csv")
        lines = (f"{row.feeder},{row.outage_id},{row.day} 10:00,{row.minutes}\n" for row in own)
        drop(root, f"{seed}.csv", "feeder,outage_id,started_at,duration_minutes\n" + "".join(lines))
        rows += own
    expected = [pair for outage in outages_in(rows) for pair in fates(outage, revisions)]
    table = load(root)[1]
    assert set(table("outages").select("source_file", "source_row").rows()) == {
        (row.file, row.number) for row, fate in expected if fate == "accepted"
    }
    counts = Counter((row.file, fate) for row, fate in expected)
    assert {fate for _, fate in counts} == {"accepted", "duplicate", "superseded"}
    # With so many rows displaced, the current ones are also copied to a table of their own.
    assert table("current_outages").height == sum(fate == "accepted" for _, fate in expected)
    for file in table("source_files").to_dicts():
        for fate in ("duplicate", "superseded"):
            assert file[f"rows_{fate}"] == counts[file["source_file"], fate]
