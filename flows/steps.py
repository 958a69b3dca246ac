"""The pipeline's steps as Prefect tasks, under the names that the UI shows."""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import ParamSpec, TypeVar

from prefect import Task, get_run_logger
from prefect.cache_policies import NO_CACHE
from prefect.exceptions import MissingContextError

from flows import artifacts
from tasks import ingest, publication
from tasks.analyse import assets, feeders, fleet, network, plan
from tasks.progress import log
from warehouse import outages_cache
from warehouse import publish as publishing

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class _ToPrefect(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        with suppress(MissingContextError):
            get_run_logger().log(record.levelno, "%s", record.getMessage())


log.addHandler(_ToPrefect())
log.propagate = False


def _step(name: str, function: Callable[Arguments, Result]) -> Task[Arguments, Result]:
    return Task(function, name=name, task_run_name=name, cache_policy=NO_CACHE, persist_result=False)


pull_sources = _step("Pull sources", ingest.pull_sources)
read_files = _step("Read, validate and classify", ingest.read_files)
store_files = _step("Store rows", ingest.store_files)

plan_analysis = _step("Set the window", plan.plan_analysis)
find_major_event_days = _step("Find major event days", feeders.find_major_event_days)
analyse_partition = _step("Analyse feeders", feeders.analyse_partition)
analyse_fleet = _step("Pool and rank feeders", fleet.analyse_fleet)
analyse_network = _step("Predict load point reliability", network.analyse_network)
analyse_assets = _step("Estimate asset life", assets.analyse_assets)

stage_outages = _step("Write outages aside", outages_cache.stage_outages)
stage = _step("Write tables aside", publication.stage)
audit = _step("Audit", publication.audit)
complete = _step("Write the report", publication.complete)
publish = _step("Publish", publishing.publish)
copy_to_postgres = _step("Copy to PostgreSQL", publication.copy_to_postgres)
show_findings = _step("Show findings", artifacts.show_findings)
