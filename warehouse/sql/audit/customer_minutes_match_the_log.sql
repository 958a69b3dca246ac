-- The relative difference between published customer-minutes and an independent sum. One row per total compared.
with
    recounted as materialized(
        select
            year(local_day) as year,
            local_day as day,
            outage_class,
            sum(customer_minutes) as customer_minutes,
            count(*) > count(customer_minutes) as has_unknowns,
            not is_momentary
            and (
                $has_total_customers
                or feeder in (select feeder from staged.feeders where customers_supplied is not null)
            ) as is_in_indices
        from staged.outages
        where started_at >= $start and started_at < $end and not is_held_out
        group by all
    ),

    logged as not materialized(
        select
            file_id,
            position,
            if(
                open_words is null,
                coalesce(customer_minutes, customers_interrupted * (epoch(restored_at) - epoch(started_at)) / 60),
                null
            ) as logged_minutes
        from derived.outages
    ),

    -- The outages whose customer-minutes are not simply those of the log.
    exceptions as materialized(
        select file_id, position
        from logged
        where logged_minutes is null
        union all
        select file_id, position
        from staged.outages
        where is_held
        union all
        select file_id, position
        from staged.outages
        semi join staged.outage_shares using (outage_key)
    ),

    compared as (
        -- Values that the log gives must be published unchanged.
        select
            'outages as logged' as subject,
            (
                select sum(customer_minutes) from staged.outages anti join exceptions using (file_id, position)
            ) as published,
            (select sum(logged_minutes) from logged anti join exceptions using (file_id, position)) as expected
        union all
        select
            'outage_breakdown, ' || level || ' level',
            (select sum(customer_minutes) from staged.outage_breakdown where level = levels.level),
            (select sum(customer_minutes) from recounted)
        from (values ('system'), ('feeder')) as levels(level)
        union all
        select
            'reliability_indices, ' || year || ', ' || scope,
            any_value(saidi_minutes * customers_served),
            if(bool_or(has_unknowns), null, sum(recounted.customer_minutes))
        from recounted
        join
            (
                values ('all', outage_class), ('unplanned', 'forced'), ('unplanned', 'upstream'), ('forced', 'forced')
            ) as scopes(scope, class)
            on class = outage_class
        left join
            (
                select period::integer as year, scope, saidi_minutes, customers_served, true as is_published
                from staged.reliability_indices
                where level = 'system' and period_kind = 'year' and major_events = 'included'
            ) using (year, scope)
        -- If the register has no customers, there is no index to compare.
        where is_in_indices and (is_published is null or customers_served > 0)
        group by year, scope
        union all
        select
            'daily_saidi', (select sum(saidi_minutes * customers_served) from staged.daily_saidi), sum(customer_minutes)
        from
            (
                select day, if(bool_or(has_unknowns), null, sum(customer_minutes)) as customer_minutes
                from recounted
                where is_in_indices and outage_class in ('forced', 'upstream')
                group by day
            )
        anti join (from staged.daily_saidi where customers_served is null) using (day)
    )

select subject, abs(coalesce(published, 0) - coalesce(expected, 0)) / greatest(expected, 1) as value
from compared
order by subject
