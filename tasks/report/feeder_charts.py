"""The four charts of one feeder."""

from collections import defaultdict
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import polars as pl

from feederlife.distributions.base import median_ranks
from tasks.report.charts import BLUE, RED, Figure, figure, log_axis, rounded, thinned, trace, weibull_plot
from warehouse.query import Findings


def _cumulative(failures: pl.DataFrame, growth: dict[str, Any], end: datetime) -> Figure:
    keep = thinned(failures.height)
    days = failures["started_at"].gather(keep).dt.strftime("%F %H:%M").to_list()
    traces = [trace("failures", days, keep + 1, BLUE, "markers")]
    if growth["shape"]:
        hours = np.linspace(0, growth["observed_hours"], 20)
        dates = [f"{end - timedelta(hours=hours[-1] - each):%Y-%m-%d}" for each in hours]
        traces.append(
            trace(
                f"power law, shape {growth['shape']:.2f}",
                dates,
                (hours / growth["scale_hours"]) ** growth["shape"],
                RED,
            )
        )
    note = "Too few failures for a trend test."
    if growth["verdict"]:
        note = f"Lewis-Robinson: {growth['verdict'].replace('_', ' ')}, q = {growth['q_value']:.2g}."
    return figure("Cumulative failures", traces, {"type": "date"}, "failures") | {"note": note}


def _fit_charts(failures: pl.DataFrame, fits: pl.DataFrame, curve: pl.DataFrame) -> list[Figure]:
    gaps = failures["gap_hours"].drop_nulls().sort().to_numpy()
    positions, keep = median_ranks(np.arange(1.0, len(gaps) + 1), len(gaps)), thinned(len(gaps))
    best, mean = fits.filter("is_best").row(0, named=True), float(gaps.mean())
    weibull = [
        ("Weibull", shape, scale)
        for shape, scale in fits.filter(distribution="weibull").select("shape", "scale").rows()
    ]
    exponential = [
        trace("observed", rounded(gaps[keep]), -np.log1p(-positions[keep]), BLUE, "markers"),
        trace(f"exponential: mean {mean:,.0f}", rounded([0, gaps[-1]]), [0, gaps[-1] / mean], RED),
    ]
    doubts = ["No distribution passes the Anderson-Darling test."] * (not best["is_adequate"])
    doubts += ["The gaps have a trend or are correlated, so this curve is misleading: use the forecast."] * (
        best["is_renewal"] is False
    )
    survival = [
        trace(
            f"{best['distribution']} (best fit)",
            rounded(curve["hours"]),
            curve["reliability"],
            RED,
            showlegend=True,
        )
    ]
    return [
        figure(
            "Chance of no further failure", survival, log_axis("hours since the last failure"), "reliability"
        )
        | {"note": " ".join(doubts)},
        weibull_plot("Gaps on Weibull paper", "hours", gaps, positions, weibull),
        figure("Gaps on exponential paper", exponential, "hours", "−ln(1 − F)"),
    ]


def _by_feeder(rows: pl.DataFrame) -> dict[str, pl.DataFrame]:
    return defaultdict(
        rows.clear, {name: own for (name,), own in rows.partition_by("feeder", as_dict=True).items()}
    )


def feeder_charts(findings: Findings, names: list[str], end: datetime) -> list[dict[str, Any]]:
    failures, fits, growth, curves = (
        _by_feeder(findings(f"feeder_{name}", names=names))
        for name in ("failures", "fits", "growth", "curves")
    )
    pages = []
    for name in names:
        charts = [_cumulative(failures[name], growth[name].row(0, named=True), end)]
        if fits[name].height:
            charts += _fit_charts(failures[name], fits[name], curves[name])
        pages.append({"name": name, "charts": charts})
    return pages
