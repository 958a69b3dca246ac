"""The analyses that need every feeder at once: system figures, q-values, pooling and rankings."""

from concurrent.futures import ThreadPoolExecutor

import polars as pl

from feederlife.feeder_statistics import level_fits, trends_and_growth
from feederlife.forecasts import failure_forecasts, forecast_backtests
from feederlife.indices.breakdown import add_breakdowns, critical_components, outage_breakdown
from feederlife.indices.sums import add_sums
from feederlife.outage_log import Fleet
from feederlife.polynomial import failure_rate_model
from feederlife.pooling import Blocks
from feederlife.results import stacked
from feederlife.trends import q_value
from tasks.analyse.feeders import indices_from
from tasks.analyse.plan import Plan
from warehouse.results import Results


def _statistics(results: Results, fleet: Fleet, failures: pl.DataFrame) -> None:
    trends = [results.read("trends_without_q")]
    for level in ("system", "component"):
        tests, growth = trends_and_growth(fleet, failures, level)
        trends.append(tests)
        results.write("growth_models", growth, level)
        results.write("distribution_fits", level_fits(fleet, failures, level, "repair_hours"), level)
    results.write(
        "trend_tests",
        stacked(trends).with_columns(q_value(["level", "test"])).sort("level", "subject", "test"),
    )


def _forecasts(plan: Plan, fleet: Fleet, failures: pl.DataFrame) -> None:
    results = plan.results
    blocks = Blocks.count(fleet, failures)
    results.write("failure_forecasts", failure_forecasts(fleet, blocks))
    results.write("forecast_backtests", forecast_backtests(fleet, blocks))
    rates = results.read("feeder_reliability").filter(period="all")["failures_per_year"].to_numpy()
    degrees = range(1, plan.project.settings.statistics.polynomial_degree + 1)
    results.write(
        "failure_rate_models", pl.concat(failure_rate_model(rates, degree=degree) for degree in degrees)
    )


def _indices(plan: Plan, fleet: Fleet) -> None:
    results = plan.results
    results.write("reliability_indices", indices_from(plan, add_sums(results.read("system_index_sums"))))
    results.write("outage_breakdown", outage_breakdown(add_breakdowns(results.read("system_breakdown_sums"))))
    forced = results.scan("outage_breakdown").filter(level="feeder", outage_class="forced").collect()
    results.write("critical_components", critical_components(fleet, forced))


def analyse_fleet(plan: Plan) -> None:
    if not plan.partitions:
        return
    results, fleet = plan.results, plan.fleet()
    failures = results.scan("failures").select("feeder", "started_at", "component", "repair_hours").collect()
    failures = failures.with_columns(code=fleet.codes(failures))
    with ThreadPoolExecutor(1) as pool:
        statistics = pool.submit(_statistics, results, fleet, failures)
        _forecasts(plan, fleet, failures)
        _indices(plan, fleet)
        statistics.result()
