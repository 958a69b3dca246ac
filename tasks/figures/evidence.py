"""The workbook that shows an auditor how a frozen figure came about."""

import json
import re
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl

from feederlife.indices.major_events import days_behind
from tasks.figures.basis import Basis, system_values
from tasks.sheets import write_sheets
from tasks.text import as_csv
from warehouse.database import Connection, fetch, named_queries

# Excel takes a million rows, but is slow to open far fewer.
MOST_ROWS = 250_000


@dataclass(frozen=True)
class Evidence:
    basis: Basis
    revision: int
    # The row of the run that published it.
    run: dict[str, Any]
    frozen_at: datetime
    figures: pl.DataFrame
    # The whole of daily_saidi.
    days: pl.DataFrame
    open_points: list[str]

    @property
    def name(self) -> str:
        words = re.findall(r"\w+", self.basis.rules.name) if self.basis.rules.is_return else []
        return "-".join([self.basis.period, *words, "revision", str(self.revision)])


def _flattened(settings: Any, path: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(settings, dict):
        for key, value in settings.items():
            yield from _flattened(value, f"{path}.{key}".lstrip("."))
    elif settings not in (None, []):
        yield path, settings if isinstance(settings, str) else json.dumps(settings, ensure_ascii=False)


def _rules(evidence: Evidence) -> pl.DataFrame:
    basis, run, settings = evidence.basis, evidence.run, json.loads(evidence.run["settings"])
    settings["sources"] = {source.pop("name"): source for source in settings["sources"]}
    settings["returns"] = asdict(basis.rules) if basis.rules.is_return else None
    zone = ZoneInfo(run["timezone"])
    facts = [
        ("Period", f"{basis.first_day} to {basis.last_day}"),
        (
            "Counted",
            f'By the return "{basis.rules.name}", below'
            if basis.rules.is_return
            else "IEEE 1366: sustained forced and upstream outages",
        ),
        (
            "How",
            "An outage belongs wholly to the day on which it starts. SAIDI is the sum over the outages of "
            "weight x customer-minutes / customers served",
        ),
        ("Frozen", f"{evidence.frozen_at.astimezone(zone):%F %R}, as revision {evidence.revision}"),
        (
            "Published",
            f"{run['started_at'].astimezone(zone):%F %R}, by run {run['run_id']}, with data to {run['as_of']}",
        ),
        ("Feederlife", run["version"]),
        *(("Still open", point) for point in evidence.open_points),
    ]
    return pl.DataFrame([*facts, *_flattened(settings)], ["Rule or setting", "Value"], orient="row")


def _figures(evidence: Evidence) -> pl.DataFrame:
    wide = evidence.figures.sort("measure").pivot("measure", index=["level", "subject"], values="value")
    return wide.sort(pl.col("level") != "system", "level", "subject", descending=[False, True, False])


def _threshold_sheets(evidence: Evidence) -> dict[str, pl.DataFrame]:
    """The sheets of the period's major event days, each year's threshold, and the days that it is based on."""
    days = evidence.days.filter(pl.col("day").is_between(evidence.basis.first_day, evidence.basis.last_day))
    years = (
        days.drop_nulls("threshold_minutes")
        .select(
            pl.col("day").dt.year().alias("year"),
            "alpha",
            "beta",
            pl.lit(json.loads(evidence.run["settings"])["indices"]["major_event_beta"]).alias(
                "multiple_of_beta"
            ),
            "threshold_minutes",
            "threshold_days",
            "is_threshold_provisional",
            how=pl.lit(
                "threshold_minutes = exp(alpha + multiple_of_beta x beta). Alpha and beta are the mean and the sample "
                "standard deviation of ln_saidi for this year on the sheet Days behind the threshold"
            ),
        )
        .unique(maintain_order=True)
    )
    behind = [
        days_behind(evidence.days, year, is_provisional).select(
            pl.lit(year).alias("threshold_for_year"),
            "day",
            "saidi_minutes",
            ln_saidi=pl.when(pl.col("saidi_minutes") > 0).then(pl.col("saidi_minutes").log()),
        )
        for year, is_provisional in years.select("year", "is_threshold_provisional").rows()
    ]
    major = days.filter("is_major_event_day").select("day", "saidi_minutes", "threshold_minutes")
    as_text = pl.col("year", "is_threshold_provisional").cast(pl.String)
    sheets = {"Major event days": major, "Threshold": years.with_columns(as_text)}
    if behind:
        sheets["Days behind the threshold"] = pl.concat(behind).cast({"threshold_for_year": pl.String})
    return sheets


def write_evidence(connection: Connection, evidence: Evidence, path: Path) -> None:
    """Writes the evidence workbook from the temporary table `counted`.

    The last columns of the sheet of outages add up to the system's figures.
    """
    basis, rules = evidence.basis, evidence.basis.rules
    queries = {name: query.text for name, query in named_queries("frozen/evidence").items()}
    outages = fetch(
        connection,
        queries["outages"],
        served=system_values(evidence.figures)["customers_served"],
        left_out=rules.excludes_major_event_days,
        per_customers=rules.per_customers,
    )
    if rules.is_return:
        outages = outages.drop("saidi_ordinary_minutes", "saifi_ordinary")
    if rules.time_unit == "hours":
        outages = outages.with_columns(saidi=pl.col("saidi_minutes") / 60)
    path.parent.mkdir(exist_ok=True)
    sheets = {"Figures": _figures(evidence), "Rules": _rules(evidence), "Outages": outages}
    if outages.height > MOST_ROWS:
        with path.with_suffix(".csv").open("w", encoding="utf-8-sig", newline="") as stream:
            for number, part in enumerate(outages.iter_slices(MOST_ROWS)):
                stream.write(as_csv(part, header=number == 0))
        by_day = (
            outages.group_by("day").agg(pl.len().alias("outages"), pl.col("^sai[df]i.*$").sum()).sort("day")
        )
        sheets["Outages"] = by_day.with_columns(listed_in=pl.lit(path.with_suffix(".csv").name))
    sheets["Corrections"] = fetch(connection, queries["corrections"], **basis.days)
    write_sheets(sheets | _threshold_sheets(evidence), path, decimals=4)
