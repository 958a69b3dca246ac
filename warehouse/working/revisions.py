"""Follows outages through the exports that send them. A later export adds and revises, and erases nothing.

A version is one distinct content of a row. Each new version either revises one stored outage, or is a new outage.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from warehouse.working.known_values import Values, completed

MINUTES_A_DAY = 1440


@dataclass(slots=True, eq=False)
class Version:
    first_copy: int
    # The outage_key to use if this version turns out to be a new outage.
    own_key: str
    # None if the row has no id, or only a row counter.
    reference: str | None
    minute: int
    day: date
    values: Values
    # Why this version can no longer be current, and the load order of the file that ended it.
    gone: str | None
    gone_order: int | None
    # Whether this version occurs only in snapshots that have since been replaced.
    is_replaced: bool


@dataclass(frozen=True, slots=True)
class Export:
    """One file, or one member of an archive."""

    load_order: int
    source_file: str
    is_snapshot: bool
    keeps_last: bool
    keeps_peak: bool
    first_minute: int
    first_day: date
    last_day: date
    # The columns that have no value in any row.
    empty_columns: list[str]


@dataclass(slots=True, eq=False)
class Revision:
    """One version of an outage, and the export that sent it. In `values`, blanks are filled from earlier versions."""

    version: Version
    export: Export
    values: Values


@dataclass(slots=True, eq=False)
class Outage:
    key: str
    history: list[Revision] = field(default_factory=list)
    reference: str | None = None
    # Versions that changed nothing. They are kept only so that each file's row counts add up.
    bystanders: list[Version] = field(default_factory=list)
    # Whether a later row has replaced this restoration step and others with their total.
    is_merged: bool = False

    @property
    def last(self) -> Revision:
        return self.history[-1]

    @property
    def place(self) -> tuple[str | None, str, int]:
        return self.reference, self.last.values["feeder"], self.last.version.minute

    def revise(self, version: Version, export: Export) -> None:
        values = version.values
        if self.history:
            # The user has declared that a snapshot is complete, so a blank cell clears its value. Earlier values are
            # kept only for columns that are empty in the whole export.
            is_complete = export.is_snapshot and self.last.version.is_replaced
            values = completed(
                values, self.last.values, export.empty_columns if is_complete else None, export.keeps_peak
            )
        self.history.append(Revision(version, export, values))
        self.reference, self.is_merged = version.reference or self.reference, False

    def current(self) -> Revision | None:
        """Returns the revision that first gave the outage's current values, or None if the outage is gone."""
        standing = [each for each in self.history if not each.version.gone and not self.is_merged]
        while len(standing) > 1 and standing[-2].values == standing[-1].values:
            standing.pop()
        return standing[-1] if standing else None


# A Place turns (id, feeder, start minute) into a key. A row and an outage can match only if their keys are equal and
# not None.
Place = Callable[[str | None, str, int], object]
Fits = Callable[[Version, Outage], bool]


def _agreement(one: Values, other: Values, name: str) -> int:
    """1 if both know the value and it is equal, -1 if both know it and it differs, and otherwise 0."""
    return 0 if one[name] is None or other[name] is None else 1 if one[name] == other[name] else -1


def _likeness(version: Version, outage: Outage) -> tuple[int, int]:
    """Returns the `_agreement` of a row and a stored outage, first in the end and then in the customer count."""
    new, old = version.values, outage.last.values
    return _agreement(new, old, "restored_at"), _agreement(new, old, "customers_interrupted")


def _unlikeness(version: Version, outage: Outage) -> tuple[Any, ...]:
    """Returns a sort key that puts the most likely pair of a row and a stored outage first."""
    new, old = version.values, outage.last.values
    end, count, start, cause = (
        _agreement(new, old, name) for name in ("restored_at", "customers_interrupted", "started_at", "cause")
    )
    return (
        version.reference is None or version.reference != outage.reference,
        abs(version.minute - outage.last.version.minute),
        -max(end, 0) - max(count, 0),
        new["restored_at"] is None and old["restored_at"] is not None,
        -end - count,
        -start - cause,
        abs(new["restored_at"] - old["restored_at"]) if end else 0,
        version.first_copy,
        outage.history[0].version.first_copy,
    )


def _is_corrected_start(version: Version, outage: Outage, export: Export) -> bool:
    """Whether a row with the outage's id and feeder, but another start, revises it. If not, it is a further step."""
    stored, new, old = outage.last.version, version.values, outage.last.values
    end, count = _likeness(version, outage)
    if export.keeps_last or end == count == 1 or _is_dropped(outage, export):
        return True
    follows_on = old["restored_at"] is not None and new["started_at"] >= old["restored_at"] and count == -1
    return export.first_day <= stored.day <= export.last_day and not (
        follows_on and stored.minute < export.first_minute
    )


def _is_dropped(outage: Outage, export: Export) -> bool:
    """Whether this export removes the outage, unless one of the export's rows revises it."""
    last = outage.last
    if export.is_snapshot and last.export.source_file == export.source_file:
        return last.export.load_order < export.load_order
    return last.version.gone_order is not None and last.version.gone_order <= export.load_order


@dataclass
class Group:
    """Outages whose rows share an id, or a feeder and a start, and so might revise each other."""

    id_reuse_days: float
    outages: list[Outage] = field(default_factory=list)
    _owner: dict[Version, Outage] = field(default_factory=dict)

    def receive(self, versions: list[Version], export: Export) -> None:
        """Applies the rows that one export has for this group. `versions` must be in the order of the file."""
        places = {(each.reference, each.values["feeder"]) for each in versions}
        for rows in ([each] for each in versions) if export.keeps_last else [list(dict.fromkeys(versions))]:
            self._match(rows, export, places)

    def _assign(self, version: Version, outage: Outage, export: Export) -> None:
        self._owner[version] = outage
        outage.revise(version, export)

    def _begin(self, version: Version, export: Export) -> None:
        self.outages.append(Outage(version.own_key))
        self._assign(version, self.outages[-1], export)

    def _match(self, rows: list[Version], export: Export, places: set[tuple[str | None, str]]) -> None:
        free, new = dict.fromkeys(each for each in self.outages if not each.is_merged), []
        taken: set[Outage] = set()
        for version in sorted(rows, key=lambda each: each.first_copy):
            outage = self._owner.get(version)
            if outage is None:
                new.append(version)
            elif outage in taken or self._stands_beside(version, outage, export):
                # Two versions of one outage that are now sent side by side are two outages.
                outage.history = [each for each in outage.history if each.version is not version]
                self._begin(version, export)
            else:
                self._assign(version, outage, export)
                taken.add(outage)
                free.pop(outage, None)
        # An export may hold other outages of the group, so only the rows with one id and start are counted.
        sent = Counter((each.reference, each.values["feeder"], each.minute) for each in rows)
        new = [
            each
            for each in new
            if sent[each.reference, each.values["feeder"], each.minute] > 1
            or not self._sums_up_steps(each, free, export)
        ]
        for place, fits in self._rules(export, places, sent):
            for version, outage in _pairs(new, free, place, fits) if new and free else ():
                if version in new and outage in free:
                    self._assign(version, outage, export)
                    new.remove(version)
                    del free[outage]
        for version in new:
            self._begin(version, export)

    @staticmethod
    def _stands_beside(version: Version, outage: Outage, export: Export) -> bool:
        """Within one file, an id on two feeders is two outages."""
        last = outage.last
        return (
            last.export is export
            and last.version.values["feeder"] != version.values["feeder"]
            and version.own_key != outage.key
        )

    def _sums_up_steps(self, version: Version, free: dict[Outage, None], export: Export) -> bool:
        """Handles one row that is sent for an outage with several stored restoration steps. Returns whether it did.

        A row without an end changes nothing. A row with the total customers of all the steps replaces them.
        """
        if version.reference is None or len(free) < 2:
            return False
        steps = [
            each
            for each in free
            if each.place == (version.reference, version.values["feeder"], version.minute)
            and each.last.values["restored_at"] is not None
            and not _is_dropped(each, export)
        ]
        counts, count = (
            [each.last.values["customers_interrupted"] for each in steps],
            version.values["customers_interrupted"],
        )
        if len(steps) < 2 or count in counts:
            return False
        if version.values["restored_at"] is None:
            # The row has no end, so it was written before supply was restored.
            steps[0].bystanders.append(version)
            return True
        if None in counts or count != sum(counts):
            return False
        self._assign(version, steps[0], export)
        for each in steps[1:]:
            each.is_merged = True
        for each in steps:
            del free[each]
        return True

    def _rules(
        self, export: Export, places: set[tuple[str | None, str]], sent: Counter[tuple[str | None, str, int]]
    ) -> Iterator[tuple[Place, Fits]]:
        """Yields the rules by which a row can revise a stored outage, with the most certain rule first.

        `sent` counts the export's rows for each id, feeder and start.
        """

        def is_further_step(version: Version, outage: Outage) -> bool:
            """Whether the row is a new restoration step, and not a revision of this stored step.

            It is new if its end and its count both differ, and the export has fewer rows than the stored steps.
            """
            if export.keeps_last or _is_dropped(outage, export) or _likeness(version, outage) != (-1, -1):
                return False
            stored = sum(each.place == outage.place and not each.is_merged for each in self.outages)
            return sent[version.reference, version.values["feeder"], version.minute] < stored

        def has_moved(outage: Outage) -> bool:
            return (outage.reference, outage.last.values["feeder"]) not in places

        def is_near(version: Version, outage: Outage) -> bool:
            return abs(version.minute - outage.last.version.minute) <= self.id_reuse_days * MINUTES_A_DAY

        # The same feeder and start. Two different ids are never merged.
        yield (
            lambda reference, feeder, minute: (feeder, minute),
            lambda new, old: (
                (new.reference == old.reference or None in (new.reference, old.reference))
                and not is_further_step(new, old)
            ),
        )
        # The start was corrected.
        yield (
            lambda reference, feeder, minute: reference and (reference, feeder),
            lambda new, old: (
                new.minute != old.last.version.minute
                and is_near(new, old)
                and _is_corrected_start(new, old, export)
            ),
        )
        # The outage moved to another feeder, unless the export still has its id on the old one.
        yield (
            lambda reference, feeder, minute: reference and (reference, minute),
            lambda new, old: has_moved(old),
        )
        # The feeder and the start were both corrected. This is accepted in a snapshot, or if the end and the count are
        # unchanged.
        yield (
            lambda reference, feeder, minute: reference,
            lambda new, old: (
                is_near(new, old)
                and (_is_dropped(old, export) or (has_moved(old) and _likeness(new, old) == (1, 1)))
            ),
        )


def _pairs(
    versions: Iterable[Version], outages: Iterable[Outage], place: Place, fits: Fits
) -> list[tuple[Version, Outage]]:
    """Returns the pairs of a row and an outage that have the same key and pass `fits`, the most likely first."""
    at: dict[object, list[Outage]] = defaultdict(list)
    for outage in outages:
        at[place(*outage.place)].append(outage)
    at.pop(None, None)
    pairs = [
        (version, outage)
        for version in versions
        for outage in at.get(place(version.reference, version.values["feeder"], version.minute), ())
        if fits(version, outage)
    ]
    return sorted(pairs, key=lambda pair: _unlikeness(*pair)) if len(pairs) > 1 else pairs
