"""Chooses the best column for each canonical field, and asks the user when two choices score almost the same."""

import re
from dataclasses import dataclass

import polars as pl

from schemas.inputs import INPUTS
from schemas.units import UNITS
from tasks.layout.class_words import NO_WORDS, classes_differ, word_shares, yes_means
from tasks.layout.customer_parts import POLES, added_up, find_parts
from tasks.layout.draft import Draft
from tasks.layout.profile import Profile
from tasks.layout.row_classes import find_class_marks
from tasks.layout.scores import CANONICAL, DOUBTFUL, TAKEN, Evidence, score
from tasks.layout.time_candidates import Values
from tasks.layout.times import CLOSE
from tasks.read.heading_units import multiple_in, unit_in
from tasks.read.values.choices import MARKING_SETTINGS, from_flag

# Customer-minutes are compared with customers and durations only if at least this many rows give all three.
FEWEST_ROWS_TO_COMPARE = 5
CLASSED_BY = ("outage_type", "cause")
# The fields for which a wrong or missing column changes a result, each with its description for a question. Doubts
# about these and about required fields are put to the user.
DECIDING = {
    "customers_interrupted": "the customers cut off",
    "duration_minutes": "the duration",
    "customers_served": "the customers served",
    "customers": "the customers served",
    "installed_on": "the day of installation",
    "failed_on": "the day of failure",
    "retired_on": "the day of retirement",
    "failures_per_year": "the failure rate",
    "repair_hours": "the repair time",
    "outage_type": "the type",
    "cause": "the cause",
}
# The fields whose value may be divided among several columns, which are then added up.
DIVISIBLE = ("customers_interrupted", "customers_served", "customers", "length_km")
# The usual range of customer-minutes / (customers * duration). The ratio is below 1 if customers are restored in steps.
USUAL_SHARE_LOST = (0.05, 2.0)


def _words(column: Profile) -> pl.Series:
    return from_flag(column.cells, yes_means(column.heading))


def _year_in(heading: str) -> int:
    """Returns the latest year in a heading, or 0. It makes "Customers 2024" win over "Customers 2023"."""
    return max(map(int, re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", heading)), default=0)


@dataclass
class FieldChooser:
    draft: Draft
    # Each outage's minutes from start to end, if there is an end.
    lengths: Values | None = None

    def __post_init__(self) -> None:
        self.options, self.profiles, free = self.draft.options, self.draft.profiles, self.draft.free
        self.kind = INPUTS[self.options.kind]
        # In a file that Feederlife exported, `outage_class` is a result. It is not read, because the type and the cause
        # give it again.
        if {"outage_type", "outage_class"} <= {each.heading for each in self.profiles}:
            free = [each for each in free if each.heading != "outage_class"]
        texts = [each for each in free if self.options.kind == "outages" and each.shape == "text"]
        self.shares = dict(zip(texts, word_shares([each.cells for each in texts], self.options.classes)))
        self.scores = {
            field.name: {
                each: found
                for each in free
                if (found := score(Evidence(each, self.shares.get(each, NO_WORDS)), field)) >= DOUBTFUL
            }
            for field in self.kind.fields
            if self.draft.lacks(field.name) and field.name not in ("started_at", "restored_at")
        }

    def _drop_group_totals(self) -> None:
        """Removes the candidates for customers interrupted that are really the customers served.

        Such a column is constant for each feeder or place, and is never below another candidate.
        """
        counts = self.scores.get("customers_interrupted", {})
        rivals = [each for each in counts if counts[each] >= TAKEN]
        for total in [each for each in counts if len(rivals) > (each in rivals) and counts[each] < CANONICAL]:
            is_above = any(
                each is not total
                and (total.numbers >= each.numbers).all()
                and (total.numbers > each.numbers).any()
                for each in rivals
            )
            if is_above and any(total.is_fixed_by(group) for group in self.profiles if group.shape == "text"):
                del counts[total]

    def choose(self) -> None:
        self._drop_group_totals()
        ranked = sorted(
            (-found, order, -_year_in(column.heading), column.position, name)
            for order, (name, columns) in enumerate(self.scores.items())
            for column, found in columns.items()
            if found >= (DOUBTFUL if self.kind[name].is_required else TAKEN)
        )
        for *_, position, name in ranked:
            if name not in self.draft.columns and position not in self.draft.used:
                self.draft.columns[name] = [position]
        # If no cause was found, and the column chosen as the type also scores well as the cause, use it as the cause.
        kind = self.draft.first("outage_type")
        if (
            kind
            and "cause" not in self.draft.columns
            and "outage_type" in self.scores
            and self.scores.get("cause", {}).get(kind, 0) > TAKEN + 1
        ):
            self.draft.columns["cause"] = self.draft.columns.pop("outage_type")
        self._weigh_against_feeders()
        for name in (each for each in DIVISIBLE if each in self.scores):
            self._add_up_parts(name)
        if poles := find_parts(self.scores.get("voltage_drop_mv", {}), POLES):
            self.draft.columns["voltage_drop_mv"] = [each.position for each in poles]
        self._weigh_customer_minutes()
        if self.options.kind == "outages":
            find_class_marks(self.draft)
        for name in self.scores:
            if name in DECIDING or self.kind[name].is_required:
                self._doubt(name)

    def _weigh_against_feeders(self) -> None:
        """Checks the column of customers interrupted against the feeders.

        A count that varies between one feeder's outages belongs to the outage. A count that never varies may be the
        customers served, so the user is asked.
        """
        name, feeder = "customers_interrupted", self.draft.first("feeder")
        if name not in self.scores or not feeder or feeder.values.count() - feeder.distinct < 5:
            return
        if current := self.draft.first(name):
            if (
                not current.ideas & {"affected", "start"}
                and current.distinct > 1
                and current.is_fixed_by(feeder)
            ):
                text = (
                    f"{current.described} is used as the customers cut off, but it hardly varies between a "
                    "feeder's outages, so it may be the customers served."
                )
                self.draft.ask_column(name, text, [current.position], [])
            return
        groups = [each for each in self.profiles if each.shape == "text" or each is feeder]
        for total in self.scores[name]:
            if total.ideas == {"total", "customers"} and not any(map(total.is_fixed_by, groups)):
                self.draft.columns[name], self.scores[name] = [total.position], {total: TAKEN}
                return

    def _add_up_parts(self, name: str) -> None:
        """Adds up the parts of a figure that is divided among columns, and asks whether that is right.

        Otherwise one part could be mistaken for the whole.
        """
        parts, current = find_parts(self.scores[name]), self.draft.first(name)
        if not parts or (current and current not in parts):
            return
        self.draft.columns[name] = [each.position for each in parts]
        self.scores[name] = {}
        meaning = DECIDING.get(name, "the length")
        text = (
            f"{self.draft.headings.described(self.draft.columns[name])} are added up as {meaning}, but "
            "other columns may belong in the sum."
        )
        self.draft.ask_column(name, text, self.draft.columns[name], *([each.position] for each in parts))

    def _minutes(self, name: str) -> pl.Series | None:
        column = self.draft.first(name)
        if not column:
            return None
        scale = UNITS["minutes"][unit_in(column.heading, self.kind[name]) or "minutes"]
        return column.numbers * scale * multiple_in(column.heading)

    def _lengths(self) -> pl.Series | None:
        return self._minutes("duration_minutes") if self.lengths is None else pl.Series(self.lengths)

    def _share_lost(self) -> float | None:
        """Returns the median of customer-minutes / (customers * duration), or None if too few rows give all three."""
        total, customers = self._minutes("customer_minutes"), self.draft.columns.get("customers_interrupted")
        lengths = self._lengths()
        if total is None or customers is None or lengths is None:
            return None
        shares = total / (added_up(self.profiles[position] for position in customers) * lengths)
        shares = shares.filter(shares.is_finite() & (shares > 0))
        return shares.quantile(0.5) if len(shares) >= FEWEST_ROWS_TO_COMPARE else None

    def _weigh_customer_minutes(self) -> None:
        """Drops the column of customer-minutes, and asks, if its values do not fit the customers and durations.

        Similar headings are also used for a contribution to SAIDI, and for one customer's time without supply.
        """
        name, (least, most) = "customer_minutes", USUAL_SHARE_LOST
        total = self.draft.first(name)
        if not total or name not in self.scores or total.heading == name:
            return
        share = self._share_lost()
        if share is None and "duration" in total.ideas and "total" not in total.ideas:
            why = "it may be the time that one customer was without supply"
        elif share is not None and not least <= share <= most:
            why = f"it is about {share:.2g} times the customers multiplied by the duration"
        else:
            return
        del self.draft.columns[name]
        text = f"{total.described} is not used as the customer-minutes, because {why}."
        self.draft.ask_column(name, text, [], [total.position])

    def _would_change(self, name: str, other: Profile) -> bool:
        current = self.draft.first(name)
        if name not in CLASSED_BY:
            return current is None or current.values.ne_missing(other.values).sum() > 0.05 * len(other.values)
        now = {each: _words(column) if (column := self.draft.first(each)) else None for each in CLASSED_BY}
        return classes_differ(now, now | {name: _words(other)}, self.options.classes)

    def _doubt(self, name: str) -> None:
        current, scores, meaning = self.draft.first(name), self.scores[name], DECIDING.get(name, name)
        if name == "duration_minutes" and "restored_at" in self.draft.columns:
            return
        marking = [
            each for setting in MARKING_SETTINGS.values() for each in self.draft.found.get(setting, [])
        ]
        unused = [
            each
            for each in sorted(scores, key=lambda each: -scores[each])
            if each.position not in self.draft.used and each.heading not in marking and each.shape != "empty"
        ]
        floor = scores.get(current, 0) - CLOSE if current else 0
        # An unused column that often names planned work or load shedding is a rival, whatever its heading is.
        telling = [
            each for each in unused if name in CLASSED_BY and self.shares.get(each, NO_WORDS).not_faults > 0.1
        ]
        if (name == "cause" and self.draft.first("outage_type")) or (
            current and self.shares.get(current, NO_WORDS).typed > 0.9
        ):
            telling = []
        rivals = [
            each
            for each in unused
            if (scores[each] > floor or each in telling) and self._would_change(name, each)
        ][:3]
        if name == "feeder":
            # A feeder's id does not compete with its name. feeder_key.py decides whether to join the two.
            rivals = [each for each in rivals if not each.ideas & {"id", "number"}]
        options = [[each.position] for each in rivals]
        if current and rivals:
            text = f"{meaning.capitalize()} could be {current.described} or {rivals[0].described}. The first is used."
            self.draft.ask_column(name, text, [current.position], *options)
        elif current and scores.get(current, TAKEN) < TAKEN:
            self.draft.is_guess = True
            text = (
                f"{current.described} is used as {meaning}, but its heading does not clearly say that it is."
            )
            self.draft.ask_column(name, text, [current.position], *([each.position] for each in unused[:2]))
        elif rivals:
            unit = " If it is not in minutes, set duration_unit too." if name == "duration_minutes" else ""
            self.draft.ask_column(
                name, f"{rivals[0].described} is not used, but may be {meaning}.{unit}", *options, []
            )
