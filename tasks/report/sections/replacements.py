"""Next year's budget for replacements, the programme behind it, and the spares to hold."""

from typing import Any

import polars as pl

from tasks.report.charts import BLUE, ORANGE, Figure, figure, trace
from tasks.report.section import ReportData, Section

NEXT_YEAR = """
with prices as (
    select
        asset_type,
        count(*) as units,
        count(replacement_cost) as priced,
        min(replacement_cost) as least_price,
        max(replacement_cost) as most_price,
        count(failure_cost) as failure_priced,
        min(failure_cost) as least_loss,
        max(failure_cost) as most_loss
    from assets
    where is_in_service
    group by asset_type
)

from replacement_budgets
left join prices using (asset_type)
where years_ahead = 1 and (replacements > 0 or expected_failures is not null)
order by asset_type desc
"""
RISKS = """
from replacement_budgets
qualify bool_or(replacements > 0 and risk_with_programme is not null) over (partition by asset_type)
order by asset_type desc, years_ahead
"""
UNFUNDED = """
select asset_id as "Asset", asset_type as "Type", asset_class as "Class", round(replacement_cost)::bigint as "Cost",
    round(risk)::bigint as "Risk if kept, cost a year"
from maintenance_worklist
join assets using (asset_id, asset_type)
where is_unfunded
order by risk desc, asset_id
"""
SPARES_IN_ALL = """
select
    asset_type,
    sum(spares_needed)::bigint as spares,
    sum(expected_failures) as failures,
    sum(cost) filter (spares_needed > 0) as cost,
    sum(spares_needed) filter (cost is null)::bigint as unpriced,
    sum(assets - assets_estimated)::bigint as left_out
from spares
group by asset_type
having sum(assets_estimated) > 0
order by asset_type desc
"""
TEMPLATE = """
{% macro money(amount) %}{% if currency %}{{ currency }}&nbsp;{% endif %}{{ amount | figure(",.0f") }}{% endmacro %}
{% macro span(least, most) %}{{ money(least) }}{% if least < most %} to {{ most | figure(",.0f") }}{% endif %}
{%- endmacro %}
{% macro tile(label, value) %}
<div class="tile"><p>{{ label }}</p><p class="value">{{ value }}</p><p>{{ caller() }}</p></div>
{% endmacro %}
{% for year in next_year %}
<h2>Next year's {{ year.asset_type }} budget</h2>
<div class="tiles" id="{{ year.asset_type }}-budget">
{% if year.expected_cost is not none %}
{% call tile("To budget" ~ (", " ~ currency if currency else ""), about(year.expected_cost) | figure(",.0f")) %}
Likely range (95%): {{ span(about(year.expected_cost_lower), about(year.expected_cost_upper)) }}
{% endcall %}
{% endif %}
{% call tile("Planned replacements", year.replacements | figure) %}
{% if year.replacements and year.programme_cost is not none %}They cost {{ money(year.programme_cost) }}{% endif %}
{% endcall %}
{% if year.expected_failures is not none %}
{% call tile("Expected failures", year.expected_failures | figure(",.1f")) %}
{% if year.risk_with_programme is not none %}
They cost about {{ money(about(year.risk_with_programme)) }}
{% endif %}
{% endcall %}
{% endif %}
{% if year.unfunded_replacements %}
{% call tile("Left unfunded", year.unfunded_replacements | figure) %}
Replacing them would cost {{ money(year.unfunded_cost) }}
{% endcall %}
{% endif %}
</div>
<p class="note">
{% if year.priced %}
The register prices a replacement at {{ span(year.least_price, year.most_price) }},
for {{ year.priced | figure }} of its {{ year.units | figure }} {{ year.asset_type }}s in service.
{% if year.failure_priced %}
It prices a failure at {{ span(year.least_loss, year.most_loss) }}, for {{ year.failure_priced | figure }} of them.
{% else %}
It gives no <code>failure_cost</code>, so a failure is priced as a replacement, and no early replacement can save money.
{% endif %}
{% if year.expected_cost is not none %}
The range allows for chance and for the error of the fitted life. It does not allow for an error in the prices.
{% endif %}
{% else %}
To get a budget, give each unit's <code>replacement_cost</code> and <code>failure_cost</code> in the asset register.
{% endif %}
</p>
{% if year.reason and year.priced %}<p class="alert">Take care: {{ year.reason }}.</p>{% endif %}
{% endfor %}
{% if next_year %}
<h2>The next ten years</h2>
<p class="note">Each year is the twelve months that end on {{ run.as_of.day }} {{ run.as_of.strftime("%B") }}.
Risk is the expected cost of a year's failures. A replacement lowers it from the next year on.</p>
{% if risks %}{{ charts("fleet-risk", risks) }}{% endif %}
{{ table("replacements-by-year", years) }}
<h2>Replacement programme</h2>
<p class="note">Units that cannot wait come first. The others are cheaper to replace than to keep,
and the best gain for the cost comes first.
{% if budget is none %}
There is no budget limit. To set one, use <code>money.replacement_budget</code>.
{% else %}
Transformers and breakers share {{ money(budget) }} a year. Failures are paid for outside that limit.
{% endif %}
</p>
{% if programme.height %}{{ table("replacement-programme", programme) }}
{% else %}<p>No unit is to be replaced before it fails.</p>{% endif %}
{% if unfunded.height %}
<h3>What next year's budget leaves unfunded</h3>
{{ table("unfunded", unfunded) }}
{% endif %}
<h3>By class</h3>
{{ table("replacement-plan", plan) }}
{% endif %}
{% if spares_in_all %}
<h2>Spares</h2>
{% for all in spares_in_all %}
<p><b>{{ all.asset_type | capitalize }}s: hold {{ all.spares | figure }} in all
{%- if all.cost is not none %}, at a cost of {{ money(all.cost) }}{% endif %}.</b>
The failures expected in the lead time are {{ all.failures | figure(",.1f") }}.
{% if all.cost is not none and all.unpriced %}The cost leaves out {{ all.unpriced | figure }} with no price.{% endif %}

{% if all.left_out %}Units with no life estimate are left out: there are {{ all.left_out | figure }}.{% endif %}
</p>
{% endfor %}
<p class="note">Each class's stock covers its failures in {{ settings.lead_time_months | figure("g") }} months with a
chance of at least {{ settings.service_level | figure(".0%") }}. A class that needs no spare is not listed.
Where one spare can stand in for several classes, fewer are needed: give those units one <code>spare_group</code>.</p>
{% if spares.height %}{{ table("spares", spares) }}{% endif %}
{% endif %}
"""


def _to_three_figures(estimate: float) -> float:
    return float(f"{estimate:.3g}")


def _risk_chart(years: pl.DataFrame, currency: str | None) -> Figure:
    lines = [
        trace(name, years["year"].to_list(), years[column], colour, "lines+markers", showlegend=True)
        for name, column, colour in (
            ("with no programme", "risk_without_programme", ORANGE),
            ("with the programme", "risk_with_programme", BLUE),
        )
    ]
    return figure(
        f"Risk of the {years['asset_type'][0]}s", lines, {"dtick": 1}, f"{currency or 'cost'} a year"
    )


def _values(data: ReportData) -> dict[str, Any] | None:
    queries, settings = data.queries, data.plan.project.settings
    next_year, spares_in_all = (queries.query(each).to_dicts() for each in (NEXT_YEAR, SPARES_IN_ALL))
    if not next_year and not spares_in_all:
        return None
    risks = queries.query(RISKS).partition_by("asset_type")
    return {
        "next_year": next_year,
        "about": _to_three_figures,
        "currency": settings.money.currency,
        "budget": settings.money.replacement_budget,
        "programme": queries("replacement_programme"),
        "unfunded": queries.query(UNFUNDED),
        "risks": [_risk_chart(each, settings.money.currency) for each in risks],
        "years": queries("replacement_budgets"),
        "plan": queries("replacement_plan"),
        "spares_in_all": spares_in_all,
        "spares": queries("spares"),
        "settings": settings.spares,
    }


SECTION = Section("replacements-section", TEMPLATE, _values)
