-- The parts of an asset's page. A query's name is the part's title, and the comment below the name is shown to the
-- reader. In each query, the first column is the asset that the row belongs to, and `place` orders the rows.
-- name: What to do
select
    asset_id,
    0 as place,
    work.asset_type as "Type",
    work.feeder as "Feeder",
    action as "Action",
    due_on as "Due",
    case
        when action = 'replace'
        then null
        when is_urgent
        then 'At once'
        else ($as_of + to_years(years_ahead::integer))::date::varchar
    end as "Replace by",
    concat_ws(
        ', ',
        printf('%,.10g kVA', rated_kva),
        printf('%g kV', voltage_kv),
        printf('%,d customers', customers_served)
    ).nullif('') as "Unit",
    concat_ws(
        ', and ',
        printf('%,.0f to replace', replacement_cost),
        printf('%,.0f if it fails', failure_cost)
    ).nullif('') as "Cost",
    work.reason as "Why"
from maintenance_worklist as work
left join assets using (asset_id)
left join replacement_programme as programme using (asset_id)
;

-- name: Evidence
-- These tests failed when they were last done. The limits for gases are from table 2 of IEEE C57.104.
with
    latest_gases as (
        from transformer_gas_status
        where gas_status is not null
        qualify inspected_on = max(inspected_on) over (partition by asset_id)
    ),

    gases as (
        select
            asset_id,
            inspected_on,
            unnest(['h2_ppm', 'ch4_ppm', 'c2h6_ppm', 'c2h4_ppm', 'c2h2_ppm']) as test,
            unnest([h2_ppm, ch4_ppm, c2h6_ppm, c2h4_ppm, c2h2_ppm]) as value,
            unnest([h2_limit_ppm, ch4_limit_ppm, c2h6_limit_ppm, c2h4_limit_ppm, c2h2_limit_ppm]) as "limit"
        from latest_gases
    ),

    failed as (
        select asset_id, inspected_on, test, value, "limit"
        from gases
        where value > "limit"
        union all
        select asset_id, inspected_on, test, value, "limit"
        from asset_tests
        qualify is_failed and inspected_on = max(inspected_on) over (partition by asset_id, test)
    )

select
    asset_id,
    row_number() over (partition by asset_id order by inspected_on desc, value / "limit" desc, test) as place,
    inspected_on as "Day",
    test as "Test",
    printf('%g', value) as "Result",
    printf('%g', "limit") as "Limit"
from failed
;

-- name: Life
-- Health runs from HI1 (as new) to HI5 (the worst). DP, the degree of polymerisation, shows the strength of the
-- insulating paper: 1,000 when new, and 200 at the end of its life.
select
    asset_id,
    0 as place,
    age_years as "Age, years",
    lives.remaining_life_years as "Mean years left",
    age_based_life_years as "By age alone",
    100 * lives.failure_probability_1y as "Chance of failure in a year, %",
    100 * lives.condition_share as "Of that, from its tests, %",
    health_band as "Health",
    paper_dp as "Paper DP",
    nullif(rating_factor, 1) as "Its rating's hazard, times the fleet's",
    voltage_drop_limit_mv as "Limit, mV",
    trips || ' of ' || trip_limit as "Trips, of those allowed",
    100 * trip_limit_probability_1y as "Chance of passing the trip limit in a year, %",
    lives.reason as "Note"
from
    (
        from transformer_remaining_life
        union all by name
        from breaker_remaining_life
    ) as lives
left join transformer_health using (asset_id)
;

-- name: Life curve
select asset_id, years as place, years as "Years ahead", chance as "Chance of having failed, %"
from
    (
        select
            asset_id,
            unnest([1, 5, life_p10_years, life_p50_years, life_p90_years]) as years,
            unnest([100 * failure_probability_1y, 100 * failure_probability_5y, 10, 50, 90]) as chance
        from
            (
                from transformer_remaining_life
                union all by name
                from breaker_remaining_life
            )
        where remaining_life_years > 0
    )
;

-- name: Tests
-- The condition, or state, runs from 1 (good) to 3 (the worst).
select
    asset_id,
    inspected_on as place,
    inspected_on as "Day",
    test as "Test",
    value as "Result",
    "limit" as "Limit",
    if(is_failed, 'failed', null) as "Verdict"
from asset_tests
;

-- name: Gases
-- Gas concentrations are in ppm. By IEEE C57.104, status 1 is normal, 2 is possible gassing, and 3 is probable
-- gassing.
select
    asset_id,
    inspected_on as place,
    inspected_on as "Day",
    gas_status as "Status",
    h2_ppm as "H2",
    ch4_ppm as "CH4",
    c2h6_ppm as "C2H6",
    c2h4_ppm as "C2H4",
    c2h2_ppm as "C2H2",
    co_ppm as "CO",
    co2_ppm as "CO2",
    duval_triangle as "Triangle",
    reason as "Why",
    [h2_limit_ppm, ch4_limit_ppm, c2h6_limit_ppm, c2h4_limit_ppm, c2h2_limit_ppm]::varchar as "Limits"
from transformer_gas_status
;
