-- One row per rule of the replacement programme, with the number of years or units that break it.
with
    years as (
        select
            coalesce(sum(cost) filter (is_urgent), 0) as urgent_cost,
            coalesce(sum(cost) filter (not is_urgent), 0) as chosen_cost
        from staged.replacement_programme
        group by years_ahead
    ),

    units as (
        select
            work.action,
            work.urgency,
            programme.years_ahead,
            programme.cost,
            assets.replacement_cost,
            programme.failure_probability as programme_chance,
            work.failure_probability_1y as own_chance
        from staged.maintenance_worklist as work
        full join staged.replacement_programme as programme using (asset_id)
        left join staged.assets using (asset_id)
    )

select 'years over the budget' as subject, count(*) as value
from years
where
    chosen_cost > greatest($replacement_budget::double - urgent_cost, 0) + 0.01
    and $replacement_budget::double is not null
union all
select 'units that are not in service', count(*)
from staged.replacement_programme
anti join staged.transformer_remaining_life using (asset_id)
anti join staged.breaker_remaining_life using (asset_id)
union all
select 'units whose price differs from the register', count(*)
from units
where years_ahead is not null and replacement_cost is not null and cost is distinct from replacement_cost
union all
select 'units whose chance of failure differs from the worklist', count(*)
from units
where years_ahead = 1 and abs(programme_chance - own_chance) > 1e-9
union all
select 'replace actions outside the first year', count(*)
from units
where action = 'replace' and years_ahead is distinct from 1
union all
select 'first-year units with no replace action, and no more urgent one', count(*)
from units
where years_ahead = 1 and action <> 'replace' and urgency not in ('now', 'soon')
