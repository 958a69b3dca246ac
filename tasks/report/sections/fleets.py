"""Lifetime fits, expected failures, and how transformer life depends on its rates."""

from typing import Any

import polars as pl

from feederlife.assets.lifetimes import johnson_ranks
from feederlife.distributions.base import median_ranks
from schemas.asset_settings import Transformers
from tasks.analyse.assets import LIFETIMES
from tasks.report.charts import (
    BLUE,
    GREEN,
    ORANGE,
    RED,
    Figure,
    figure,
    rounded,
    trace,
    weibull_plot,
)
from tasks.report.section import ReportData, Section
from warehouse.publication.query import Queries

SENSITIVITY = """
from transformer_sensitivity where exists (from transformer_remaining_life where basis = 'markov') order by all
"""
LIFETIME_FITS = """
from asset_lifetime_fits where category = 'all' and status = 'ok' order by asset_type desc, criterion, method
"""
FLEET_FORECASTS = """
from fleet_failure_forecasts where status = 'ok' order by asset_type desc, years_ahead
"""
TEMPLATE = """
<h2>Fleets</h2>
{{ charts("fleets", figures) }}
"""


PLACEHOLDER = "placeholder"
CRITERIA = {
    "failure": "failure",
    "voltage_drop": "contact drop over its limit",
    "voltage_drop_plus_25": "contact drop 25% over",
}


def _lifetime_charts(queries: Queries, lifetimes: pl.DataFrame) -> list[Figure]:
    charts = []
    for (asset_type, criterion), fits in queries.query(LIFETIME_FITS).group_by(
        "asset_type", "criterion", maintain_order=True
    ):
        lives = lifetimes.filter(asset_type=asset_type, criterion=criterion)
        ages, ranks = johnson_ranks(lives["age"].to_numpy(), lives["failed"].to_numpy())
        names = {"mle": "likelihood", "rank_regression_x": "rank regression"}
        lines = [
            (names[method], shape, scale)
            for method, shape, scale in fits.select("method", "shape", "scale").rows()
            if method in names
        ]
        chart = weibull_plot(
            f"{asset_type.title()}s: age at {CRITERIA[criterion]}",
            "years",
            ages,
            median_ranks(ranks, lives.height),
            lines,
        )
        late_entry = (
            "Records began late for some units. Only the maximum likelihood line allows for that, so it may "
            "lie off the points."
        )
        between = (
            "Points are at the first high reading. The maximum likelihood line allows for the limit being "
            "passed earlier."
        )
        note = between if criterion != "failure" else late_entry if lives["entry"].sum() else None
        charts.append(chart | ({"note": note} if note else {}))
    return charts


def _outlook_charts(outlook: pl.DataFrame) -> list[Figure]:
    bars = [
        trace(
            f"{rows['asset_type'][0]}s",
            rows["years_ahead"].to_list(),
            rows["expected_failures"],
            colour,
            "bars",
            showlegend=True,
        )
        for rows, colour in zip(outlook.partition_by("asset_type"), (BLUE, ORANGE))
    ]
    note = (
        "Each failed unit is replaced by a new one, and none is replaced before it fails. "
        "Year 1 includes breakers that are over their limit already."
    )
    note += "".join(f" For transformers, {reason}." for reason in outlook["reason"].drop_nulls().unique())
    return (
        [
            figure("Expected failures", bars, {"title": {"text": "years ahead"}, "dtick": 1}, "failures")
            | {"note": note}
        ]
        if bars
        else []
    )


def _sensitivity_chart(rows: pl.DataFrame, source: str) -> Figure:
    curves = [
        trace(
            f"from state {state}",
            rounded(each["value"]),
            each["remaining_life_years"],
            colour,
            "lines+markers",
        )
        for state, (each, colour) in enumerate(
            zip(rows.partition_by("condition_state"), (GREEN, ORANGE, RED)), 1
        )
    ]
    name = rows["parameter"][0].replace("_", " ")
    origin = (
        "a placeholder from the literature, not from your data"
        if source == PLACEHOLDER
        else f"from the {source.replace('_', ' ')}"
    )
    note = f"In use: {rows.filter('is_current')['value'][0]:.3g} per year, {origin}."
    return figure(
        f"Remaining life (Markov model) against {name}", curves, f"{name} per year", "mean years left"
    ) | {"note": note}


def _charts(queries: Queries, lifetimes: pl.DataFrame, settings: Transformers) -> list[Figure]:
    charts, sensitivity = (
        _lifetime_charts(queries, lifetimes) + _outlook_charts(queries.query(FLEET_FORECASTS)),
        queries.query(SENSITIVITY),
    )
    if sensitivity.height:
        sources = {
            "failure_rate": sensitivity["rate_source"][0],
            "maintenance_rate": PLACEHOLDER if settings.maintenance_rate is None else "settings",
        }
        charts += [
            _sensitivity_chart(sensitivity.filter(parameter=name), source) for name, source in sources.items()
        ]
    return charts


def _values(data: ReportData) -> dict[str, Any] | None:
    figures = _charts(data.queries, data.results.read(LIFETIMES), data.plan.project.settings.transformers)
    return {"figures": figures} if figures else None


SECTION = Section("fleets-section", TEMPLATE, _values)
