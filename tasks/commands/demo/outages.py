"""Six years of the synthetic control room's log."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np
import polars as pl

from tasks.commands.demo.utility import (
    DAYS,
    DETERIORATING,
    FIRST_DAY,
    LOAD_POINTS,
    NEVER_FAILS,
    PREVENTED,
    RATIONED,
    RATIONED_DAYS,
    REBUILT,
    REBUILT_ON,
    SOURCES,
)

FAILURES_PER_KM_YEAR = {"overhead": 0.55, "underground": 0.35}
DETERIORATION_SHAPE = 1.8
# The cause to which a deteriorating feeder's extra faults are attributed.
WORSENING_CAUSE = {"overhead": "Tree on line", "underground": "Cable fault"}
STORMS = 24
FAULTS_OF_A_SOURCE = 12
# The first and last day of the wet season, from April to September.
RAINS = (95, 270)
CAUSES = {
    "overhead": {
        "E/F": 22,
        "O/C & E/F": 10,
        "Conductor snapped": 20,
        "Tree on line": 16,
        "Blown fuse": 12,
        "Transformer fault": 9,
        "Cracked insulator": 7,
        "Breaker failure": 4,
    },
    "underground": {
        "Cable fault": 55,
        "Cable dug up": 15,
        "E/F": 12,
        "Transformer fault": 12,
        "Breaker failure": 6,
    },
}
LOG_ONLY_TRANSFORMER = "TX-UNLISTED-1"
BAD_ROWS = (
    {"Affected Feeder": "Acacia 1", "Date Out": "31/02/2024", "Time Out": "10:00", "Cause": "E/F"},
    {"Affected Feeder": "Acacia 2", "Date Out": "14/03/2024", "Time Out": "evening", "Cause": "O/C"},
    {"Date Out": "15/05/2024", "Time Out": "08:15", "Cause": "Blown fuse"},
    {
        "Affected Feeder": "Obeche 3",
        "Date Out": "20/06/2024",
        "Time Out": "14:00",
        "Date In": "19/06/2024",
        "Time In": "15:00",
    },
)
REPEATED_ROWS = 25

# Start in days, minutes, type, cause, and the load points hit (none: the whole feeder).
Event = tuple[float, float, str, str, list[str]]


def _in_season(days: np.ndarray) -> np.ndarray:
    """Moves each day within its year, so that faults are three times as frequent in the rains."""
    edges = np.array([0, *RAINS, 365.25])
    pace = np.append(0, np.cumsum(np.diff(edges) * [1, 3, 1]))
    years, within = np.divmod(days, 365.25)
    return np.minimum(years * 365.25 + np.interp(within / 365.25, pace / pace[-1], edges), DAYS - 1)


def _faults(random: np.random.Generator, feeder: dict[str, Any], storms: np.ndarray) -> Iterator[Event]:
    name, line_type = feeder["feeder"], feeder["line_type"]
    expected = FAILURES_PER_KM_YEAR[line_type] * feeder["length_km"] * random.gamma(8, 1 / 8) * DAYS / 365
    if name in DETERIORATING:
        starts = DAYS * random.random(random.poisson(max(1.5 * expected, 90))) ** (1 / DETERIORATION_SHAPE)
    else:
        starts = DAYS * random.random(random.poisson(expected))
    starts = _in_season(starts)
    weights = np.array(list(CAUSES[line_type].values()))
    for start in starts:
        cause = str(random.choice(list(CAUSES[line_type]), p=weights / weights.sum()))
        if name in DETERIORATING and start > DAYS / 2 and int(start) % 2:
            cause = WORSENING_CAUSE[line_type]
        points = list(LOAD_POINTS) if random.random() < 0.6 else [str(random.choice(list(LOAD_POINTS)))]
        yield start, 6 + random.lognormal(5.6 if "Cable" in cause else 4.6, 0.8), "Forced", cause, points
    if line_type == "overhead":
        for day in np.repeat(storms, random.poisson(0.5, len(storms))):
            yield (
                day + random.uniform(0.55, 0.95),
                6 + random.lognormal(6.2, 0.6),
                "Forced",
                "Storm damage to line",
                list(LOAD_POINTS),
            )
        for start in DAYS * random.random(random.poisson(expected / 2)):
            yield start, int(random.integers(1, 4)), "Forced", "Inst. E/F", list(LOAD_POINTS)


def _routine(random: np.random.Generator) -> Iterator[Event]:
    for day in np.flatnonzero(random.random(DAYS) < 0.4):
        cause = str(random.choice(["L/S", "L/S GS", "330KV L/S", "Load shedding"]))
        yield day + random.uniform(0, 0.75), random.uniform(90, 330), "", cause, []
    for day in random.choice(DAYS, 18, replace=False):
        yield (
            day + 9 / 24,
            random.uniform(120, 420),
            "Planned",
            str(random.choice(["MTNC", "Permit for tree trimming"])),
            [],
        )


def _source_faults(feeders: pl.DataFrame) -> Iterator[tuple[dict[str, Any], Event]]:
    """Yields faults on the demo's 33 kV feeders, which supply its other feeders.

    Each is logged only on the 33 kV feeder, with all the customers below it.
    """
    random = np.random.default_rng(33)
    for place, name in enumerate(SOURCES.values()):
        below = feeders.filter(pl.col("substation").is_in(list(SOURCES)[place:]))
        source = below.select(pl.col("customers_served", "connected_kva", "average_load_kw").sum()).row(
            0, named=True
        )
        for start in _in_season(DAYS * random.random(FAULTS_OF_A_SOURCE)):
            yield (
                source | {"feeder": name},
                (start, 30 + random.lognormal(4.2, 0.5), "Forced", "Conductor snapped", []),
            )


def _rows(feeder: dict[str, Any], number: int, event: Event) -> Iterator[dict[str, Any]]:
    days, minutes, outage_type, cause, points = event
    start = datetime.combine(FIRST_DAY, time()) + timedelta(minutes=int(days * 1440))
    customers = feeder["customers_served"] * (11 if start.year >= 2022 else 10) // 10
    for step, point in enumerate(points or [""]):
        # Supply comes back in steps, nearest load point first.
        end = start + timedelta(minutes=round(minutes * (1 + 0.25 * step * (minutes > 5))))
        share = LOAD_POINTS.get(point, 1.0)
        yield {
            "start": start,
            "Ref": f"{start:%y}-{number:05}",
            "Affected Feeder": feeder["feeder"],
            "Date Out": f"{start:%d/%m/%Y}",
            "Time Out": f"{start:%H:%M}",
            "Date In": f"{end:%d/%m/%Y}",
            "Time In": f"{end:%H:%M}",
            "Type": outage_type or None,
            "Cause": cause,
            "Load Point": f"{feeder['feeder']}{point}" if point else None,
            "Customers Affected": int(customers * share),
            "kVA Interrupted": round(feeder["connected_kva"] * share),
            "Load Lost (MW)": round(feeder["average_load_kw"] * share / 1000, 2),
        }


def _with_slips(rows: pl.DataFrame) -> pl.DataFrame:
    """Multiplies two outages' customer counts by 1,000, as typing errors.

    `corrections` fixes one of them, and the review holds the other.
    """
    has_slip = pl.col("Ref").is_in(rows.filter(Cause="33kV source lost")["Ref"][-2:].implode())
    return rows.with_columns(pl.col("Customers Affected") * pl.when(has_slip).then(1000).otherwise(1))


def corrections(last_export: pl.DataFrame) -> pl.DataFrame:
    slip = last_export.filter(pl.col("Customers Affected") > 100_000).head(1)
    return slip.select(
        action=pl.lit("change"),
        outage_id="Ref",
        new_customers_interrupted=pl.col("Customers Affected") // 1000,
        why=pl.lit("The count was mistyped"),
        who=pl.lit("Control room"),
    )


def later_news(filed: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """The files that arrive after a year was frozen.

    They add an outage that was never logged, revise the end of another, and reclassify a third as planned.
    """
    faults = filed.filter(
        pl.col("Ref").is_unique(),
        pl.col("Time Out") < "12:00",
        pl.col("Time In") < "18:00",
        Cause="33kV source lost",
    )
    late = faults[0].with_columns(
        pl.col("Ref") + "a", **{"Time Out": pl.lit("21:00"), "Time In": pl.lit("23:30")}
    )
    resent = faults[1].with_columns(**{"Time In": pl.lit("19:45")})
    planned = faults[2].select(
        action=pl.lit("change"),
        outage_id="Ref",
        new_outage_class=pl.lit("planned"),
        why=pl.lit("Notice was given"),
        who=pl.lit("Regulation"),
    )
    return {"outages/synthetic_late_rows": pl.concat([late, resent]), "corrections/synthetic_audit": planned}


def outage_exports(random: np.random.Generator, feeders: pl.DataFrame) -> dict[int, pl.DataFrame]:
    """An export for each year. The last repeats the end of the one before, and has a few bad rows."""
    storms = random.integers(0, 6, STORMS) * 365 + random.integers(*RAINS, STORMS)
    upstream = {name: DAYS * random.random(20) for name in feeders["substation"].unique(maintain_order=True)}
    events: list[tuple[dict[str, Any], Event]] = []
    for feeder in feeders.to_dicts():
        own = [
            *_routine(random),
            *(_faults(random, feeder, storms) if feeder["feeder"] != NEVER_FAILS else ()),
        ]
        own += [
            (start, 45 + start % 90, "Forced", "33kV source lost", [])
            for start in upstream[feeder["substation"]]
        ]
        if feeder["feeder"] in REBUILT:
            own = [
                each
                for each in own
                if each[0] < (REBUILT_ON - FIRST_DAY).days or each[3] not in PREVENTED or each[1] <= 5
            ]
        if feeder["feeder"] == RATIONED:
            own += [(day + 0.77, 300, "", "L/S", []) for day in range(DAYS - RATIONED_DAYS, DAYS)]
        events += [(feeder, event) for event in own]
    events += _source_faults(feeders)
    events.sort(key=lambda each: each[1][0])
    log = pl.DataFrame(
        [row for n, (feeder, event) in enumerate(events, 1) for row in _rows(feeder, n, event)],
        infer_schema_length=None,
    )
    last_transformer_fault = pl.col("Ref").filter(pl.col("Cause") == "Transformer fault").last()
    log = log.with_columns(
        pl.when(pl.col("Ref") == last_transformer_fault).then(pl.lit(LOG_ONLY_TRANSFORMER)).alias("Asset ID")
    )
    exports = {
        year: rows.drop("start")
        for (year,), rows in log.group_by(pl.col("start").dt.year(), maintain_order=True)
    }
    last = max(exports)
    exports[last] = _with_slips(exports[last])
    overlap = exports[last - 1].filter(pl.col("Type").is_null()).tail(REPEATED_ROWS)
    exports[last] = pl.concat([overlap, exports[last], pl.from_dicts(BAD_ROWS)], how="diagonal")
    return exports
