"""The deteriorating and the worst feeders, and four charts for each."""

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
from tasks.report.section import TABLE_ROWS, ReportData, Section
from warehouse.publication.query import Findings

WORST_FEEDERS = """
select rank, subject as feeder, critical_components.substation, critical_components.failures, failures_per_year,
    mttr_hours, customer_minutes_share, worst_component
from critical_components
join feeder_reliability on feeder = subject and period = 'all'
where level = 'feeder' and critical_components.failures > 0
order by rank
limit $feeders
"""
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
TEMPLATE = """
{% macro feeder_link(name) %}
{% if name in charted %}<a href="#feeder" data-feeder="{{ charted.index(name) }}">{{ name }}</a>
{%- else %}{{ name }}{% endif %}
{% endmacro %}
<h2>Deteriorating feeders</h2>
{% if deteriorating.height %}
<p class="note">These allow for seasons, storms, load shedding, and for testing many feeders at once.</p>
<div class="scroll"><table id="deteriorating">
  <tr><th>Feeder<th>Finding<th>Causes that grew<th>Components<th class="n">Expected in the next 90 days
  {% for row in deteriorating.head(table_rows).to_dicts() %}
  <tr><td class="whole">{{ feeder_link(row.feeder) }}
    {% if row.is_new and run.previous_as_of %} <mark>new</mark>{% endif %}
    <td>{{ row.finding }}<td>{{ row.driving_causes or "–" }}<td>{{ row.driving_components or "–" }}
    <td class="n">{{ row.expected_failures | figure(".1f") }}
  {% endfor %}
</table></div>
{{ rest(deteriorating, "trend_findings") }}
{% else %}<p>None among the {{ tested | figure }} of {{ run.feeders | figure }} that could be tested.</p>{% endif %}

<h2>Worst feeders</h2>
{% if worst.height %}
<div class="scroll"><table id="worst">
  <tr><th class="n">Rank<th>Feeder<th>Substation<th class="n">Failures<th class="n">Per year
    <th class="n">Repair, hours<th class="n">Share of customer-minutes<th>Worst component
  {% for row in worst.head(table_rows).to_dicts() %}
  <tr><td class="n">{{ row.rank }}<td>{{ feeder_link(row.feeder) }}<td>{{ row.substation or "–" }}
    <td class="n">{{ row.failures | figure }}<td class="n">{{ row.failures_per_year | figure(".1f") }}
    <td class="n">{{ row.mttr_hours | figure(",.1f") }}
    <td class="n">{{ row.customer_minutes_share | figure(".1%") }}<td>{{ row.worst_component or "–" }}
  {% endfor %}
</table></div>
{{ rest(worst, "critical_components") }}
{% else %}<p>No feeder has failed.</p>{% endif %}
{% if charted %}
<section id="feeder">
  <h2><label for="feeder-choice">One feeder</label>
    <select id="feeder-choice">{% for name in charted %}<option
      value="{{ loop.index0 }}">{{ name }}</option>{% endfor %}</select>
  </h2>
  {% if charted | length < run.feeders %}<p class="note">Charted: {{ charted | length }} of
    {{ run.feeders | figure }} feeders, the deteriorating and the worst.
    The setting <code>report.feeders</code> raises the limit; a feeder that never failed has nothing to chart.
    </p>{% endif %}
  <div class="grid" id="feeder-charts"></div>
  <script id="feeder-data" type="application/json">{{ pages | tojson }}</script>
</section>
{% endif %}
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
            "The gaps have a trend or are correlated, so this curve is misleading: use the forecast."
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


def _pages(findings: Findings, names: list[str], end: datetime) -> list[dict[str, Any]]:
    failures, fits, growth, curves = (
        _by_feeder(findings.query(query, names=names))
        for query in (FEEDER_FAILURES, FEEDER_FITS, FEEDER_GROWTH, FEEDER_CURVES)
    )
    pages = []
    for name in names:
        charts = [_cumulative(failures[name], growth[name].row(0, named=True), end)]
        if fits[name].height:
            charts += _fit_charts(failures[name], fits[name], curves[name])
        pages.append({"name": name, "charts": charts})
    return pages


def _values(data: ReportData) -> dict[str, Any]:
    places, deteriorating = data.plan.project.settings.report.feeders, data.findings("deteriorating")
    worst = data.findings.query(WORST_FEEDERS, feeders=max(places, TABLE_ROWS))
    # Deteriorating feeders get up to half of the charts, the worst get the rest, and any left go back to the first.
    urgent = [*deteriorating["feeder"].head(places // 2), *worst["feeder"], *deteriorating["feeder"]]
    charted = list(dict.fromkeys(urgent))[:places]
    pages = _pages(data.findings, charted, data.plan.window.end)
    return {
        "deteriorating": deteriorating,
        "tested": data.findings("tested")["tested"].item(),
        "worst": worst,
        "charted": charted,
        "pages": pages,
    }


SECTION = Section("feeders", "Feeders", TEMPLATE, _values)
