"""The analyses that need only one partition of feeders, and the daily SAIDI that they all wait for."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import polars as pl

from feederlife import availability, levels
from feederlife.bartlett import run_bartlett
from feederlife.curves import feeder_curves
from feederlife.failures import find_failures
from feederlife.feeder_statistics import level_fits, trends_and_growth, with_renewal
from feederlife.groups import FloatArray
from feederlife.indices import major_events
from feederlife.indices.breakdown import breakdown_sums, outage_breakdown
from feederlife.indices.interruptions import interruptions
from feederlife.indices.ratios import reliability_indices
from feederlife.indices.sums import index_sums
from feederlife.outage_log import OutageLog
from feederlife.results import stacked
from tasks import progress
from tasks.analyse.partitions import MIN_PARTITIONS
from tasks.analyse.plan import Plan

IS_SYSTEM = pl.col("level") == "system"
Tables = dict[str, pl.DataFrame]


def _daily_sums(plan: Plan, partition: int) -> FloatArray:
    fleet = plan.fleet(partition)
    unplanned = plan.log(fleet, partition, pl.col("outage_class").is_in(["forced", "upstream"]))
    rows = interruptions(unplanned, plan.register(fleet), plan.index_options)
    return major_events.daily_sums(rows, plan.window.days)


def find_major_event_days(plan: Plan) -> None:
    with ThreadPoolExecutor(2) as pool:
        sums = sum(pool.map(partial(_daily_sums, plan), plan.partitions), np.zeros((3, plan.window.days)))
    customers = plan.register(plan.fleet()).daily_customers()
    plan.results.write(
        "daily_saidi",
        major_events.daily_saidi(plan.window, sums, customers, plan.index_options.major_event_beta),
    )


def indices_from(plan: Plan, sums: pl.DataFrame) -> pl.DataFrame:
    first_year = plan.results.read("daily_saidi").drop_nulls("threshold_minutes")["day"].dt.year().first()
    return reliability_indices(sums, first_year, plan.index_options)  # type: ignore[arg-type]


def _statistics(plan: Plan, log: OutageLog, failures: pl.DataFrame) -> Tables:
    fleet, history = log.fleet, availability.state_history(log)
    trends, growth = map(
        stacked,
        map(list, zip(*(trends_and_growth(fleet, failures, level) for level in ("feeder", "substation")))),
    )
    gap_fits = with_renewal(level_fits(fleet, failures, "feeder", "gap_hours"), trends)
    reliability = availability.feeder_reliability(fleet, failures, history)
    timed = reliability.filter(period="all", status="ok")["feeder"]
    gaps = levels.samples(fleet, failures, "feeder", "gap_hours")[1]
    return {
        "trends_without_q": trends,
        "growth_models": growth,
        "distribution_fits": stacked([gap_fits, level_fits(fleet, failures, "feeder", "repair_hours")]),
        "exponential_tests": run_bartlett(
            fleet.feeders.select("feeder"), gaps, plan.project.settings.statistics.bartlett_significance
        ),
        "feeder_reliability": reliability,
        "feeder_states": availability.feeder_states(fleet, history).filter(
            pl.col("feeder").is_in(timed.implode())
        ),
        "reliability_curves": feeder_curves(fleet, gap_fits, history, timed),
    }


def _indices(plan: Plan, log: OutageLog, failures: pl.DataFrame) -> Tables:
    register = plan.register(log.fleet)
    rows = interruptions(log, register, plan.index_options)
    sums = index_sums(
        rows, register, plan.results.read("daily_saidi")["is_major_event_day"].to_numpy(), plan.index_options
    )
    breakdown = breakdown_sums(log.fleet, rows, failures)
    return {
        "reliability_indices": indices_from(plan, sums.filter(~IS_SYSTEM)),
        "outage_breakdown": outage_breakdown(breakdown.filter(~IS_SYSTEM)),
        "system_index_sums": sums.filter(IS_SYSTEM),
        "system_breakdown_sums": breakdown.filter(IS_SYSTEM),
    }


def analyse_partition(plan: Plan, partition: int) -> None:
    """Reads and writes only scratch files, so it can run anywhere and be run again."""
    log = plan.log(plan.fleet(partition), partition)
    failures = find_failures(log, plan.project.settings.outages.id_reuse_days)
    for name, frame in (
        {"failures": failures} | _statistics(plan, log, failures) | _indices(plan, log, failures)
    ).items():
        plan.results.write(name, frame, f"{partition:06}")
    if len(plan.partitions) > MIN_PARTITIONS:
        progress.log.info(
            "Analysed part %d of %d", plan.partitions.index(partition) + 1, len(plan.partitions)
        )
