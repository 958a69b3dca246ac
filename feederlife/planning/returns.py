"""The indices of a return: the outages that count by its rules, summed over its periods and groups."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from feederlife.core.groups import BoolArray
from feederlife.core.results import finite
from feederlife.core.window import MONTHS_IN, Periods, Window
from feederlife.indices.daily_sums import SUMS, YEARLY, in_units, totals, weighted
from feederlife.indices.ratios import customer_caveats, customer_indices, with_status
from feederlife.indices.register import Register
from feederlife.indices.sums import exposure, system_exposure
from feederlife.log.outage_log import SYSTEM, Fleet, codes_of

SUMS_SCHEMA = {
    "return_name": pl.String,
    "level": pl.String,
    "subject": pl.String,
    "day": pl.Int64,
} | dict.fromkeys(SUMS, pl.Float64)

c = pl.col


@dataclass(frozen=True)
class ReturnRules:
    """The rules of one return. Most fields mean the same as the settings of the same name in `[[returns]]`."""

    name: str
    excludes_major_event_days: bool
    first_month: int
    periods: Sequence[str]
    group_by: str | None
    time_unit: str
    per_customers: int
    saifi_targets: Mapping[str, float]
    saidi_targets: Mapping[str, float]
    judges_feeders: bool

    @property
    def levels(self) -> dict[str, str]:
        """Maps each level that the return reports to the level of the fleet that gives its subjects."""
        groups = {"group": self.group_by} if self.group_by else {}
        return {"system": "system"} | groups | ({"feeder": "feeder"} if self.judges_feeders else {})

    @property
    def scales(self) -> dict[str, float]:
        """The factors that convert SAIFI per customer and SAIDI in minutes to the return's units."""
        return {"saifi": self.per_customers, "saidi": 1 / 60 if self.time_unit == "hours" else 1}

    def targets(self, index: str, level: str, subjects: pl.Series) -> pl.Series:
        """Each subject's target, or NULL. The case of a group's name does not matter."""
        given = self.saifi_targets if index == "saifi" else self.saidi_targets
        own = {
            name.lower(): limit
            for name, limit in given.items()
            if level == ("system" if name == SYSTEM else "group")
        }
        return subjects.str.to_lowercase().replace_strict(own, default=None, return_dtype=pl.Float64)

    def periods_of(self, level: str, window: Window) -> list[Periods]:
        """Returns the periods that a level is reported for, with the longest kind first. Feeders have only years."""
        kinds = [kind for kind in MONTHS_IN if kind == "year" or (kind in self.periods and level != "feeder")]
        return [window.fiscal(kind, self.first_month) for kind in kinds]


def counted_rows(
    rows: pl.DataFrame, weight: str, is_major_day: BoolArray, rules: ReturnRules
) -> pl.DataFrame:
    """Returns the interruptions that count in a return, with the customers and customer-minutes that each adds.

    `weight` names a column of factors: 1 for a row that counts in full, 0 for one that is left out, and for example 0.5
    for one that counts half. Major event days are dropped if the rules say so.
    """
    is_left_out = pl.Series(is_major_day[rows["day"].to_numpy()] & rules.excludes_major_event_days)
    return weighted(rows, c(weight) * ~pl.lit(is_left_out), "code", "cause", "is_doubted")


def return_sums(
    counted: pl.DataFrame, in_system: pl.DataFrame, fleet: Fleet, rules: ReturnRules
) -> pl.DataFrame:
    """Sums this partition's `counted_rows` by subject and period. The `day` of a sum is its period's first day.

    `in_system` has the same rows as they count for the system, which differs if a total of customers is stated. A
    subject with a target is summed by day instead, because the chance of missing the target is simulated from its daily
    figures.
    """
    window, pieces = fleet.window, []
    for level, fleet_level in rules.levels.items():
        names, of_feeder = fleet.subjects(fleet_level)
        members = (
            in_system if level == "system" else counted.filter(of_feeder[counted["code"].to_numpy()] >= 0)
        )
        subject, day = of_feeder[members["code"].to_numpy()], members["day"].to_numpy()
        has_target = (
            rules.targets("saifi", level, names).fill_null(rules.targets("saidi", level, names)).is_not_null()
        )
        shortest = rules.periods_of(level, window)[-1]
        day = np.where(has_target.to_numpy()[subject], day, shortest.edges[shortest.of_day(day)])
        cells, cell = np.unique(subject * window.days + day, return_inverse=True)
        sums = pl.DataFrame(
            {
                "subject": names.gather(cells // window.days),
                "day": cells % window.days,
                **totals(members, cell, len(cells)),
            }
        )
        pieces.append(
            sums.with_columns(return_name=pl.lit(rules.name), level=pl.lit(level)).select(*SUMS_SCHEMA)
        )
    return pl.concat(pieces)


def return_indices(
    sums: pl.DataFrame, register: Register, periods: Periods, level: str, rules: ReturnRules
) -> pl.DataFrame:
    """One level's indices over one kind of period, in the return's units, from every partition's `return_sums`."""
    names, sums = register.fleet.subjects(rules.levels[level])[0], sums.filter(level=level)
    cell = codes_of(sums["subject"], names) * len(periods) + periods.of_day(sums["day"].to_numpy())
    subject, period = np.indices((len(names), len(periods))).reshape(2, -1)
    denominators = exposure(register, periods, rules.levels[level])
    if level == "system":
        denominators |= system_exposure(register, periods)
    rows = pl.DataFrame(
        {
            "subject": names.gather(subject),
            "period_start": pl.Series(periods.labels).str.to_date().gather(period),
            "is_partial": np.array(periods.is_partial)[period],
            **totals(sums, cell, len(subject)),
            **{name: each.ravel() for name, each in denominators.items()},
        }
    ).filter(c("hours") > 0)
    rows = with_status(rows.with_columns(**customer_indices()), customer_caveats())
    return finite(rows).select(
        "subject",
        "period_start",
        "customers_served",
        "outages",
        "interruptions",
        "status",
        "reason",
        *(in_units(name, 1 / rules.scales["saidi"], rules.per_customers) for name in YEARLY),
        return_name=pl.lit(rules.name),
        level=pl.lit(level),
        period_kind=pl.lit(periods.kind),
        period_end=c("period_start").dt.offset_by(f"{MONTHS_IN[periods.kind]}mo").dt.offset_by("-1d"),
        is_partial=c("is_partial") | (c("unobserved_hours") > 0),
        time_unit=pl.lit(rules.time_unit),
        per_customers=pl.lit(rules.per_customers),
    )
