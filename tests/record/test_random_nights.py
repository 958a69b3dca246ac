"""Random nights of exports, re-exports and corrections, against a plain model of the record."""

from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np
import pytest

from tests.support.pipeline import drop, load, make_project, outage_source
from tests.support.record import HEAD, correct, row


@dataclass(frozen=True)
class Outage:
    """`number` is what the model knows it by. Every third has no id in the exports."""

    number: int
    day: int
    hour: float
    feeder: str
    hours: int | None
    customers: int

    @property
    def outage_id(self):
        return f"E{self.number}" if self.number % 3 else ""

    @property
    def line(self):
        return row(self.outage_id, self.day, self.hours, self.customers, self.feeder, self.hour)


@dataclass
class Utility:
    """`system` is what its outage system holds, and `record` what its exports have said so far."""

    random: np.random.Generator
    system: dict = field(default_factory=dict)
    pending: dict = field(default_factory=dict)
    record: dict = field(default_factory=dict)
    corrections: dict = field(default_factory=dict)
    numbers: count = field(default_factory=count)

    def live_through(self, day):
        for old in [each for each in self.system.values() if self.random.random() < 0.3]:
            changes = [
                {"hours": int(self.random.integers(1, 9))},
                {"customers": int(self.random.integers(1, 4))},
                {"hours": None},
            ]
            # Without an id, a row at another place or time is another outage.
            changes += [{"feeder": "AB"[old.feeder == "A"]}, {"hour": old.hour + 1 / 60}] * bool(
                old.outage_id
            )
            self.pending[old.number] = replace(old, **changes[self.random.integers(len(changes))])
        for hour in range(6):
            hours = None if self.random.random() < 0.3 else 1
            number = next(self.numbers)
            self.system[number] = Outage(number, day, hour, str(self.random.choice(["A", "B"])), hours, 1)

    def export(self, first_day):
        """Each outage changes at most once between the exports that have it."""
        lines = []
        for number, old in self.system.items():
            if old.day >= first_day:
                new = self.pending.pop(number, old)
                lines.append(new.line)
                # An end that is known stays, with the rest of its row.
                self.system[number] = self.record[number] = old if new.hours is None and old.hours else new
        return HEAD + "".join(lines)

    def expected(self):
        outages = {
            number: each for number, each in self.record.items() if self.corrections.get(number) != "remove"
        }
        return {
            number: (
                each.feeder,
                each.hours and 60 * each.hours,
                self.corrections.get(number, each.customers),
            )
            for number, each in outages.items()
        }


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("revisions", ["steps", "last"])
def test_the_record_is_what_the_exports_and_corrections_say_and_keys_never_change(tmp_path, seed, revisions):
    root, utility = (
        make_project(tmp_path, outage_source(f'revisions = "{revisions}"')),
        Utility(np.random.default_rng(seed)),
    )
    random, keys, handles = utility.random, {}, {}
    for day in range(1, 9):
        utility.live_through(day)
        name = str(random.choice(["latest", f"day-{day}"]))
        drop(root, f"{name}.csv", utility.export(day - int(random.choice([0, 2, 99]))))
        for number in random.choice(list(keys), 3) if keys else ():
            if utility.corrections.pop(number, None) is None:
                utility.corrections[number] = (
                    "remove" if random.random() < 0.3 else int(random.integers(50, 60))
                )
                handles[number] = (
                    {"outage_id": f"E{number}"} if number % 3 == 1 else {"outage_key": keys[number]}
                )
        correct(
            root,
            *(
                handles[number]
                | ({"action": "remove"} if what == "remove" else {"new_customers_interrupted": what})
                for number, what in utility.corrections.items()
            ),
        )
        table, found = load(root)[1], {}
        for each in table("outages").to_dicts():
            number = (each["started_at"].day - 1) * 6 + each["started_at"].hour
            assert number not in found and keys.setdefault(number, each["outage_key"]) == each["outage_key"]
            found[number] = each["feeder"], each["duration_minutes"], each["customers_interrupted"]
        assert found == utility.expected() and table("correction_problems").is_empty()
        for file in table("source_files").to_dicts():
            assert file["rows_read"] == sum(
                file[f"rows_{fate}"] for fate in ("accepted", "superseded", "duplicate", "rejected")
            )
    assert len(set(keys.values())) == len(keys) and table("lineage")["ending"].count() > 10
