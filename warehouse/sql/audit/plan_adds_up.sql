-- One row per kind of figure in the replacement plan: the largest relative difference from an independent sum.
with
    programme_by_class as (
        select asset_type, asset_class, years_ahead, count(*) as units, sum(cost) as cost
        from staged.replacement_programme
        group by all
    ),

    classes as (
        select asset_type, years_ahead, plan.* exclude (asset_type, years_ahead), units, cost
        from staged.replacement_plan as plan
        full join programme_by_class using (asset_type, asset_class, years_ahead)
    ),

    class_sums as (
        select
            asset_type,
            years_ahead,
            coalesce(sum(units), 0) as units,
            coalesce(sum(cost), 0) as cost,
            sum(expected_failures) as failures,
            if(count(expected_cost) = count(*), sum(expected_cost), null) as spend
        from classes
        group by all
    ),

    fleets as (from staged.replacement_budgets full join class_sums using (asset_type, years_ahead)),

    lives as (
        select 'transformer' as asset_type, asset_id, failure_probability_1y as chance
        from staged.transformer_remaining_life
        union all
        select 'breaker', asset_id, failure_probability_1y
        from staged.breaker_remaining_life
    ),

    own_chances as (select asset_type, 1 as years_ahead, sum(chance) as chances from lives group by all),

    next_year as (
        select forecast.expected_failures, forecast.expected_first_failures, failures, chances
        from staged.fleet_failure_forecasts as forecast
        join own_chances using (asset_type, years_ahead)
        left join class_sums using (asset_type, years_ahead)
        where status = 'ok'
    ),

    pairs(subject, published, recounted) as (
        select 'replacements by class', coalesce(advised_replacements, 0), coalesce(units, 0)
        from classes
        union all
        select 'programme cost by class', coalesce(programme_cost, 0), coalesce(cost, 0)
        from classes
        union all
        select 'replacements and failures by class', expected_replacements, expected_failures + coalesce(units, 0)
        from classes
        union all
        select 'replacements by year', coalesce(replacements, 0), coalesce(units, 0)
        from fleets
        union all
        select 'programme cost by year', coalesce(programme_cost, 0), cost
        from fleets
        union all
        select 'failures by year', coalesce(expected_failures, 0), coalesce(failures, 0)
        from fleets
        union all
        select 'spend by year', expected_cost, spend
        from fleets
        union all
        -- A breaker that is over its limit is both a failure and a replacement, and is paid for once.
        select 'spend on transformers', expected_cost, cost + risk_with_programme
        from fleets
        where asset_type = 'transformer'
        union all
        select 'failures next year', expected_failures, coalesce(failures, 0)
        from next_year
        union all
        select 'failures next year among the units in service', expected_first_failures, chances
        from next_year
        union all
        select 'chances on the worklist', failure_probability_1y, chance
        from staged.maintenance_worklist
        join lives using (asset_id)
    )

select subject, max(abs(published - recounted) / greatest(recounted, 1)) as value
from pairs
group by subject
order by subject
