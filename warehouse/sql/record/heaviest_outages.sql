-- Adds a doubt for the few outages with the most customer-minutes in each year. A typing mistake in one of them
-- changes SAIDI, and may break no other rule. An outage that is not on a very busy day is compared with the year's
-- total without very busy days, because that figure is the one most often filed.
insert into derived.doubts by name
with
    -- An outage's restoration steps are added up, and its first step stands for it.
    counted as materialized(
        select
            coalesce(first_file_key, record.file_key) as file_key,
            coalesce(first_position, record.position) as position,
            count(*) as steps,
            min(started_at) as started_at,
            any_value(feeder) as feeder,
            fsum(customer_minutes) as customer_minutes,
            bool_or(is_estimated) as is_estimated,
            bool_or(is_held) as is_held,
            bool_or(is_open) as is_open,
            bool_or(is_confirmed) as is_confirmed,
            year(min(local_day)) as year,
            arg_min(busyness, local_day) = 2 as is_in_storm
        from derived.record
        join derived.days using (local_day)
        left join derived.later_steps using (file_key, position)
        where is_counted and customer_minutes > 0
        group by 1, 2
    ),

    years as (
        select year, weighs_storms, sum(outages) as outages, sum(minutes) as year_minutes
        from
            (select year, is_in_storm, count(*) as outages, fsum(customer_minutes) as minutes from counted group by all)
        join (values (false), (true)) as sides(weighs_storms) on weighs_storms or not is_in_storm
        group by all
    ),

    heaviest as (
        select counted.*, customer_minutes / year_minutes as share
        from counted
        join years on years.year = counted.year and weighs_storms = is_in_storm
        where
            not is_held
            and not is_open
            and outages >= $fewest_weighed
            and share >= greatest($weighty_share, $weighty_times / outages)
        qualify
            row_number() over (partition by counted.year order by round(share, 9) desc, started_at, feeder, position)
            <= $most_weighty
    )

-- Confirmed outages are removed only after the ranking, so that confirming one does not bring another into the list.
select
    file_key,
    position,
    format(
        'It is {{:.1f}}% of the unplanned customer-minutes of {{}}{{}}{{}}{{}}. Check its end and its customer count.',
        100 * share,
        year,
        if(is_in_storm, '', ' without its very busy days'),
        if(steps > 1, ', with all its ' || steps || ' restoration steps', ''),
        if(is_estimated, ', based on an estimate', '')
    ) as doubt,
    if(steps > 1, customer_minutes, null) as minutes_of_all_steps
from heaviest
where not coalesce(is_confirmed, false)
