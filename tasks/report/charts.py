"""Plotly figures for the system and the fleets, as plain data."""

import html
from collections.abc import Iterable
from typing import Any

import numpy as np
import polars as pl

from feederlife.assets.calibration import PLACEHOLDER
from feederlife.assets.lifetimes import johnson_ranks
from feederlife.distributions.base import median_ranks
from feederlife.groups import FloatArray, IntArray
from schemas.settings import Transformers
from warehouse.query import Findings

Figure = dict[str, Any]

MAX_POINTS = 60
# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, GREY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#8a94a0"
CLASS_COLOURS = {"forced": RED, "upstream": ORANGE, "planned": BLUE, "load_shedding": GREY}
CRITERIA = {
    "failure": "failure",
    "voltage_drop": "contact drop over its limit",
    "voltage_drop_plus_25": "contact drop 25% over",
}


def rounded(values: Iterable[float | None]) -> list[float | None]:
    return [None if value is None or not np.isfinite(value) else float(f"{value:.5g}") for value in values]


def thinned(size: int) -> IntArray:
    return np.unique(np.linspace(0, size - 1, min(size, MAX_POINTS)).round().astype(int))


def label(text: str) -> str:
    """Plotly reads some HTML in labels."""
    return html.escape(text if len(text) <= 40 else text[:39] + "…", quote=False)


def trace(
    name: str, x: list[Any], y: Iterable[float | None], colour: str, mode: str = "lines", **style: Any
) -> Figure:
    kind = {"type": "bar"} if mode == "bars" else {"mode": mode}
    return {"name": name, "x": x, "y": rounded(y), "marker": {"color": colour}, **kind, **style}


def figure(title: str, traces: list[Figure], x: str | Figure, y: str | Figure, **layout: Any) -> Figure:
    x_axis, y_axis = (
        {"title": {"text": axis}, "rangemode": "tozero"} if isinstance(axis, str) else axis for axis in (x, y)
    )
    return {"title": title, "data": traces, "layout": {"xaxis": x_axis, "yaxis": y_axis, **layout}}


def log_axis(title: str) -> Figure:
    return {"title": {"text": title}, "type": "log", "minorloglabels": "complete"}


def weibull_plot(
    title: str, unit: str, values: FloatArray, positions: FloatArray, fits: list[tuple[str, float, float]]
) -> Figure:
    """On these axes a Weibull distribution is a straight line. `fits` holds names, shapes and scales."""
    keep, ends = thinned(len(values)), values[[0, -1]]
    heights = np.log(-np.log1p(-positions))
    traces = [trace("observed", rounded(values[keep]), heights[keep], BLUE, "markers")]
    traces += [
        trace(
            f"{name}: shape {shape:.2f}, scale {scale:,.0f}",
            rounded(ends),
            shape * np.log(ends / scale),
            colour,
        )
        for (name, shape, scale), colour in zip(fits, (RED, GREY))
    ]
    percents = np.array([0.1, 1, 5, 10, 25, 50, 75, 90, 99])
    ticks = {
        "tickvals": rounded(np.log(-np.log1p(-percents / 100))),
        "ticktext": [f"{percent:g}%" for percent in percents],
    }
    span = {"range": rounded([heights[0] - 0.5, heights[-1] + 0.5]), "zeroline": False}
    return figure(title, traces, log_axis(unit), {"title": {"text": "share failed"}, **ticks, **span})


def index_charts(findings: Findings) -> list[Figure]:
    months, charts = findings("monthly_indices"), []
    whole, ordinary = (months.filter(major_events=events) for events in ("included", "excluded"))
    for title, column, unit in (("SAIDI", "saidi_minutes", "minutes"), ("SAIFI", "saifi", "interruptions")):
        if whole[column].count():
            periods, major = whole["period"].to_list(), whole[column] - ordinary[column].fill_null(0)
            bars = [
                trace("ordinary days", periods, ordinary[column], BLUE, "bars"),
                trace("major event days", periods, major, ORANGE, "bars"),
            ]
            chart = figure(
                f"{title} by month, unplanned",
                bars,
                {"type": "date"},
                f"{unit} per customer",
                barmode="stack",
            )
            charts.append(chart | {"note": "The first year has no threshold, and so no major event days."})
    return charts


def lost_time_charts(findings: Findings) -> list[Figure]:
    years, causes, charts = findings("yearly_classes"), findings("causes"), []
    by_customers = bool(years["customer_minutes"].sum())
    lost = pl.col("customer_minutes") / 60 if by_customers else pl.col("hours")
    if years.select(lost.sum()).item():
        bars = [
            trace(
                name.replace("_", " "), rows["year"].to_list(), rows.select(lost).to_series(), colour, "bars"
            )
            for name, colour in CLASS_COLOURS.items()
            if (rows := years.filter(outage_class=name)).height
        ]
        charts.append(
            figure(
                "Lost time by class",
                bars,
                {"dtick": 1},
                "customer-hours" if by_customers else "feeder-hours",
                barmode="stack",
            )
        )
    if causes.height:
        places = list(range(causes.height))
        names = {"tickvals": places, "ticktext": [label(cause) for cause in causes["cause"]], "tickangle": 35}
        running = causes["failures"].cum_sum() / causes["total"]
        traces = [
            trace("failures", places, causes["failures"], BLUE, "bars"),
            trace("running share", places, running, RED, "lines+markers", yaxis="y2"),
        ]
        share_axis = {
            "overlaying": "y",
            "side": "right",
            "range": [0, 1.05],
            "tickformat": ".0%",
            "showgrid": False,
            "dtick": 0.25,
        }
        charts.append(figure("Causes of failures", traces, names, "failures", yaxis2=share_axis))
    return charts


def _lifetime_charts(findings: Findings, lifetimes: pl.DataFrame) -> list[Figure]:
    charts = []
    for (asset_type, criterion), fits in findings("lifetime_fits").group_by(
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
            "Records began late for some units. Only the likelihood "
            "line allows for that, so it may lie off the points."
        )
        charts.append(chart | ({"note": late_entry} if lives["entry"].sum() else {}))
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
    note = "Each failed unit is replaced by a new one. Year 1 includes breakers that are over their limit already."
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
        "a placeholder from the literature, not a finding"
        if source == PLACEHOLDER
        else f"from the {source.replace('_', ' ')}"
    )
    note = f"In use: {rows.filter('is_current')['value'][0]:.3g} per year, {origin}."
    return figure(f"Transformer life against {name}", curves, f"{name} per year", "mean years left") | {
        "note": note
    }


def fleet_charts(findings: Findings, lifetimes: pl.DataFrame, settings: Transformers) -> list[Figure]:
    charts, sensitivity = (
        _lifetime_charts(findings, lifetimes) + _outlook_charts(findings("fleet_forecasts")),
        findings("sensitivity"),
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
