"""Brings the ledger up to date with the files: recognises the rows that it has, and enters those that are new."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import combinations, count

from schemas.settings import Settings
from tasks.record.corrected_outage import Corrected, corrected, current_version
from tasks.record.correction_ledger import Entry, Ledger
from tasks.record.correction_rows import Correction, Row, Unusable
from tasks.record.outage_finder import Outages, added_key, described

# The rows of one file version, parsed twice: once with the day first in dates, and once with the month first.
Readings = list[list[Correction]]
MATCHES_SHOWN = 6
NO_OUTAGE = "it matches no outage. Check its outage_key, outage_id, feeder and started_at"
ENDS_BEFORE_START = "the outage would end before it starts. Give both times"
PLACE = ("file_key", "position", "source_sheet", "source_row")


@dataclass
class Clerk:
    """Updates the ledger of corrections during one run."""

    ledger: Ledger
    outages: Outages
    settings: Settings
    # The rows that are in a file and change nothing, each with its `problem`.
    problems: list[Row] = field(default_factory=list)
    # The file versions that hold each entry's row tonight.
    _present_in: dict[Entry, list[int]] = field(default_factory=lambda: defaultdict(list))

    def __post_init__(self) -> None:
        self._follow_keys()
        self._by_outage = defaultdict(list, self.ledger.by_outage())
        self._by_mark = {mark: entry for entry in self.ledger.entries for mark in entry.row_marks}
        self._inherited = [each for each in self.ledger.entries if not (each.row_marks or each.was_taken_out)]
        turns = [each.turn for each in self.ledger.entries] + [
            turn for turn, _ in self.ledger.waiting.values()
        ]
        self._turns = count(max(turns, default=0) + 1)
        for key in self._by_outage:
            self._apply(key)

    def _follow_keys(self) -> None:
        """Moves corrections to their outage's new `outage_key`, if the exports have no outage under the old one.

        That happens when an export changes an outage's key, or brings an outage that a correction had added.
        """
        id_reuse = timedelta(days=self.settings.outages.id_reuse_days)
        for key, entries in self.ledger.by_outage().items():
            first = next((each for each in entries if each.action == "add"), entries[0])
            if not self.outages.versions[key] and (first.logged_start or first.action == "add"):
                found = self.outages.exported_as(first, id_reuse)
                # If an added outage is exported in several steps, it must still count once.
                if len(found) == 1 or (found and not first.logged_start):
                    for entry in entries:
                        entry.outage_key = found[0]

    def _apply(self, key: str) -> Corrected:
        """Applies an outage's corrections, so that it can also be found by its corrected feeder and start time."""
        result = corrected(self.outages.versions[key], self.ledger.in_force(self._by_outage[key]))
        if result.outage:
            self.outages.know(result.outage)
        else:
            self.outages.current.pop(key, None)
        return result

    def _inherited_entry(self, readings: tuple[Correction, ...]) -> tuple[Entry, Correction] | None:
        """Finds the ledger entry that Feederlife 0.2 made from this row, or from a later row with the same content."""
        row = readings[0].row
        alike = [
            (entry, reading)
            for entry in self._inherited
            for reading in readings
            if (entry.action, entry.values.keys()) == (reading.action, reading.values.keys())
            and not reading.problem
            and row["load_order"] <= max(self.ledger.files[key]["load_order"] for key in entry.file_keys)
        ]
        alike.sort(key=lambda pair: pair[0].values != pair[1].values)
        own = [pair for pair in alike if all(getattr(pair[0], name) == row[name] for name in PLACE)]
        copies = (
            (entry, reading)
            for entry, reading in alike
            if entry.values == reading.values and entry.outage_key in self.outages.matching(reading)
        )
        return own[0] if own else next(copies, None)

    def _recognised(self, readings: tuple[Correction, ...]) -> Entry | None:
        if entry := next((self._by_mark[each.mark] for each in readings if each.mark in self._by_mark), None):
            return entry
        if found := self._inherited_entry(readings):
            entry, reading = found
            entry.row_marks.append(reading.mark)
            self._by_mark[reading.mark] = entry
        return entry

    def _note_row(self, entry: Entry, row: Row) -> None:
        entry.file_keys = sorted({*entry.file_keys, row["file_key"]})
        if self.ledger.files[row["file_key"]]["is_present"]:
            self._present_in[entry].append(row["file_key"])

    def _key_of(self, correction: Correction) -> str:
        if problem := correction.problem or correction.objection:
            raise Unusable(problem)
        keys = self.outages.matching(correction)
        if correction.action == "undo":
            known = {key for key, entries in self._by_outage.items() if entries}
            if not (known_keys := self.outages.matching(correction, known)):
                raise Unusable("its outage has no correction to undo" if keys else NO_OUTAGE)
            keys = known_keys
        if len(keys) > 1:
            found = [self.outages.current[key] for key in keys if key in self.outages.current]
            found.sort(key=lambda each: each["started_at"])
            shown = ", or ".join(described(each, self.settings.timezone) for each in found[:MATCHES_SHOWN])
            raise Unusable(f"it matches {len(keys)} rows. Give the outage_key of one: {shown}")
        if not keys and correction.action != "add":
            raise Unusable(NO_OUTAGE)
        if correction.action == "remove" and not self.outages.versions[keys[0]]:
            raise Unusable("a correction added that outage. Use the action undo instead")
        return keys[0] if keys else added_key(correction.row["outage_id"], correction.values)

    def _bind(self, correction: Correction, turn_mark: str) -> Entry:
        """Makes the ledger entry for a row, and applies it together with the other entries of its outage."""
        row, key = correction.row, self._key_of(correction)
        entry = Entry(
            *self.ledger.waiting[turn_mark],
            key,
            correction.action,
            correction.values,
            **{name: row[name] for name in ("why", "who", *PLACE)},
            file_keys=[row["file_key"]],
            row_marks=[correction.mark],
            logged_id=row["outage_id"],
        )
        self._by_outage[key].append(entry)
        if entry in self._apply(key).failed:
            self._unbind(entry)
            raise Unusable(ENDS_BEFORE_START)
        return entry

    def _unbind(self, entry: Entry) -> None:
        self._by_outage[entry.outage_key].remove(entry)
        self._apply(entry.outage_key)

    def _conflicts(self, new: list[Entry]) -> dict[Entry, str]:
        """The new entries that conflict, each with a message.

        Two entries conflict if they were first seen in the same run, and give different values for one field of an
        outage.
        """
        conflicts = {}
        for key in {each.outage_key for each in new}:
            rivals = [each for each in self.ledger.in_force(self._by_outage[key]) if each in new]
            for pair in combinations(rivals, 2):
                one, other = (each.values for each in pair)
                differing = [name for name in one if other.get(name, one[name]) != one[name]]
                if differing and pair[0].first_seen_at == pair[1].first_seen_at:
                    for entry, rival in (pair, pair[::-1]):
                        conflicts[entry] = (
                            f"{self.ledger.files[rival.file_key]['source_file']} row {rival.source_row} was "
                            f"loaded in the same run and gives a different new_{differing[0]}, so neither is "
                            "applied. Keep only the right one"
                        )
        return conflicts

    def _enter(self, rows: dict[str, list[Correction]]) -> None:
        """Adds the usable new rows to the ledger. `rows` maps each row's mark, its identifying hash, to its copies."""
        bound, problems = dict[Entry, str](), dict[str, str]()
        # A row may name an outage that a later row adds.
        for mark in sorted(rows, key=lambda mark: (rows[mark][0].action != "add", self.ledger.waiting[mark])):
            try:
                bound[self._bind(rows[mark][-1], mark)] = mark
            except Unusable as problem:
                problems[mark] = str(problem)
        for entry, conflict in self._conflicts(list(bound)).items():
            self._unbind(entry)
            problems[bound.pop(entry)] = conflict
        for entry, mark in bound.items():
            self.ledger.entries.append(entry)
            for copy in rows[mark]:
                self._note_row(entry, copy.row)
            # If the row's file was overwritten before any run applied it, record that file, so that a notice names the
            # row.
            entry.present_in = self._present_in[entry] or entry.file_keys
        unused = [
            (mark, copy.row)
            for mark in problems
            for copy in rows[mark]
            if self.ledger.files[copy.row["file_key"]]["is_present"]
        ]
        self.problems += [row | {"problem": problems[mark]} for mark, row in unused]
        self.ledger.waiting = {mark: self.ledger.waiting[mark] for mark, _ in unused}

    def _names(self, file_keys: list[int]) -> set[str]:
        return {self.ledger.files[key]["source_file"] for key in file_keys}

    def _close(self, entry: Entry) -> None:
        """Updates a ledger entry with the files that now hold its row, and its outage's logged id, feeder and start."""
        before, now = self._names(entry.present_in), self._names(self._present_in[entry])
        if now - before or (before and not now):
            entry.notice_after_run = self.ledger.last_published_run
        entry.present_in = sorted(set(self._present_in[entry]))
        if logged := current_version(self.outages.versions[entry.outage_key]):
            entry.logged_id, entry.logged_feeder = logged["outage_id"], logged["feeder"]
            entry.logged_start = logged["started_at"]

    def take_in(self, files: list[Readings]) -> None:
        """Updates the ledger from `files`: the file versions that are present or were never examined, oldest first."""
        new: dict[str, list[Correction]] = defaultdict(list)
        places: dict[Entry, Row] = {}
        for file in files:
            for fitting, readings in zip(list(self.outages.in_fitting_order(file)), zip(*file)):
                if entry := self._recognised(readings):
                    self._note_row(entry, fitting.row)
                    places[entry] = fitting.row
                    continue
                # The date order that fits may change while a row is waiting, so it is always filed under its first
                # reading's mark.
                mark = readings[0].mark
                self.ledger.waiting.setdefault(mark, (next(self._turns), fitting.row["first_seen_at"]))
                new[mark].append(fitting)
        for entry, row in places.items():
            vars(entry).update({name: row[name] for name in PLACE})
        self._enter(new)
        for entry in self.ledger.entries:
            self._close(entry)
