-- One row per rule of the spares table, with the number of asset classes that break it. The cover is calculated again
-- here, from a negative binomial distribution of the number of failures.
with
    units as (
        select
            asset_type,
            asset_class,
            count(*) filter (is_over_limit) as failed_already,
            sum(failure_probability_1y) as failures_1y,
            sum(failure_probability_5y) as failures_5y,
            avg(replacement_cost) as price
        from
            (
                from staged.transformer_remaining_life
                union all by name
                from staged.breaker_remaining_life
            )
        join staged.assets using (asset_id)
        where is_in_service
        group by all
    ),

    classes as (
        select
            spares.*,
            failures_1y,
            failures_5y,
            price,
            spares_needed - coalesce(failed_already, 0) as stock,
            greatest(expected_failures - coalesce(failed_already, 0), 1e-12) as mean,
            least(mean / greatest(failures_variance, mean), 1 - 1e-8) as p,
            mean * p / (1 - p) as size,
            -- A transformer that only the log names is in no row of assets, and has no class there.
            assets = (
                select count(*)
                from staged.assets as own
                where own.is_in_service and own.asset_type = spares.asset_type and own.asset_class = spares.asset_class
            ) as is_registered
        from staged.spares
        left join units using (asset_type, asset_class)
        where spares_needed is not null
    ),

    counts as (select asset_type, asset_class, stock, size, p, unnest(range(stock + 1)) as failures from classes),

    chances as (
        select
            *,
            exp(
                size * ln(p) + sum(
                    if(failures = 0, 0, ln((size + greatest(failures, 1) - 1) * (1 - p) / greatest(failures, 1)))
                ) over (partition by asset_type, asset_class order by failures)
            ) as chance
        from counts
    ),

    covers as (
        select
            asset_type,
            asset_class,
            sum(chance) as cover,
            coalesce(sum(chance) filter (failures < stock), 0) as cover_with_one_less
        from chances
        group by all
    ),

    judged as (from classes left join covers using (asset_type, asset_class))

select 'classes under the service level' as subject, count(*) as value
from judged
where chance_of_enough < service_level - 1e-6
union all
-- Classes with a spare for every unit are skipped. They run short only if replacements fail too, which is not
-- calculated here.
select 'classes whose stated cover is wrong', count(*)
from judged
where spares_needed < assets_estimated and abs(chance_of_enough - coalesce(cover, 0)) > 1e-6
union all
select 'classes with more spares than they need', count(*)
from judged
where cover_with_one_less > service_level + 1e-6
union all
select 'classes whose expected failures disagree with their units', count(*)
from judged
where
    is_registered
    and (
        expected_failures < expected_first_failures - 1e-6
        or (lead_time_months >= 12 and expected_first_failures < failures_1y - 1e-6)
        or (lead_time_months <= 12 and expected_first_failures > failures_1y + 1e-6)
        or (lead_time_months <= 60 and expected_first_failures > failures_5y + 1e-6)
    )
union all
select 'classes whose price differs from the register', count(*)
from judged
where price is not null and abs(coalesce(cost, 0) - spares_needed * price) > 1e-9 * greatest(cost, 1)
