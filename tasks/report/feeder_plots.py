"""A feeder's statistical plots."""

from collections import defaultdict
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import polars as pl

from feederlife.distributions.base import median_ranks
from tasks.read.values.local_time import wall_clock
from tasks.report.charts import (
    BLUE,
    RED,
    Figure,
    figure,
    log_axis,
    rounded,
    thinned,
    trace,
    weibull_plot,
)
from warehouse.publication.query import Queries

FEEDER_FAILURES = """
select feeder, started_at, gap_hours from failures where feeder in (select unnest($names::varchar[])) order by all
"""
FEEDER_FITS = """
select subject as feeder, distribution, shape, scale, is_best, is_adequate, is_renewal
from distribution_fits
where level = 'feeder' and variable = 'gap_hours' and method = 'mle' and status = 'ok'
    and subject in (select unnest($names::varchar[]))
"""
FEEDER_GROWTH = """
select subject as feeder, shape, scale_hours, finding, greatest(in_service_from, $window_start) as first_day
from growth_models
join (select subject, coalesce(finding, 'No finding: ' || reason) as finding from trend_findings
    where level = 'feeder' and kind = 'long_run') using (subject)
join feeders on feeder = subject
where level = 'feeder' and subject in (select unnest($names::varchar[]))
"""
FEEDER_CURVES = """
select feeder, hours, reliability from reliability_curves
where hours > 0 and feeder in (select unnest($names::varchar[]))
order by all
"""


def _cumulative(failures: pl.DataFrame, growth: dict[str, Any], end: datetime) -> Figure:
    keep = thinned(failures.height)
    days = wall_clock(failures["started_at"].gather(keep)).dt.strftime("%F %H:%M").to_list()
    traces = [trace("failures", days, keep + 1, BLUE, "markers")]
    if growth["shape"]:
        hours = np.linspace(0, 24 * (end.date() - growth["first_day"]).days, 20)
        dates = [f"{end - timedelta(hours=hours[-1] - each):%Y-%m-%d}" for each in hours]
        traces.append(
            trace(
                f"power law, shape {growth['shape']:.2f}",
                dates,
                (hours / growth["scale_hours"]) ** growth["shape"],
                RED,
            )
        )
    note = f"{growth['finding']}."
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
    doubts = []
    if not best["is_adequate"]:
        doubts.append("No distribution passes the Anderson-Darling test.")
    if best["is_renewal"] is False:
        doubts.append(
            "The gaps between failures have a trend or are correlated, so this curve is misleading: use the "
            "forecast."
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
        weibull_plot("Weibull plot of the gaps between failures", "hours", gaps, positions, weibull),
        figure("Exponential plot of the gaps between failures", exponential, "hours", "−ln(1 − F)"),
    ]


def _by_feeder(rows: pl.DataFrame) -> dict[str, pl.DataFrame]:
    return defaultdict(
        rows.clear, {name: own for (name,), own in rows.partition_by("feeder", as_dict=True).items()}
    )


def feeder_plots(queries: Queries, names: list[str], end: datetime) -> list[tuple[str, list[Figure]]]:
    failures, fits, growth, curves = (
        _by_feeder(queries.query(query, names=names))
        for query in (FEEDER_FAILURES, FEEDER_FITS, FEEDER_GROWTH, FEEDER_CURVES)
    )
    pages = []
    for name in (name for name in names if failures[name].height):
        charts = [_cumulative(failures[name], growth[name].row(0, named=True), end)]
        if fits[name].height:
            charts += _fit_charts(failures[name], fits[name], curves[name])
        pages.append((name, charts))
    return pages
