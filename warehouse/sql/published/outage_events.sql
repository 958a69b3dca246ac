-- One row per event, with its size, its peak and its restoration times.
-- An outage is still out if it is open, or if it ends after the end of the data. The peak and the times are calculated
-- three times: with the estimates (reading 1), with their lower bounds (2), and with their upper bounds (3).
with
    members as materialized(
        select
            event_id,
            feeder,
            step_of is null as is_first_step,
            coalesce(cause, 'unspecified') as cause,
            local_day,
            started_at,
            counted_customers as customers,
            customers_lower,
            customers_upper,
            customer_minutes,
            customer_minutes_lower,
            customer_minutes_upper,
            coalesce(customer_minutes, 0) as weight,
            is_in_system,
            is_open,
            is_end_estimated,
            counted_minutes,
            minutes_lower,
            minutes_upper,
            epoch_us(started_at) as began,
            began + round(counted_minutes * 60e6)::bigint as ended,
            if(is_open, counted_minutes < $stale_days * 1440, ended > epoch_us($data_end)) as is_still_out
        from outages
        where event_id is not null
    ),

    sums as (
        select
            event_id,
            min(started_at) as started_at,
            max(started_at) as ended_at,
            min(local_day) as first_day,
            count_if(is_first_step) as outages,
            count(distinct feeder) as feeders,
            min(began) as first_began,
            count(ended + customers) = count(*) as is_timed,
            if(count(customers) = count(*), fsum(customers), null) as customers_interrupted,
            if(count(customer_minutes) = count(*), fsum(customer_minutes) / 60, null) as customer_hours,
            coalesce(fsum(customer_minutes) filter (customer_minutes_lower is not null), 0)
            / 60
            / nullif(customer_hours, 0) as estimated_share,
            if(
                customer_hours is null, null, fsum(coalesce(customer_minutes_lower, customer_minutes)) / 60
            ) as customer_hours_lower,
            if(
                customer_hours is null, null, fsum(coalesce(customer_minutes_upper, customer_minutes)) / 60
            ) as customer_hours_upper,
            coalesce(bool_or(is_still_out), false) as is_ongoing,
            if(is_ongoing, $data_end, null) as counted_to,
            if(
                is_ongoing or bool_or(is_open) or count(ended) < count(*), null, make_timestamptz(max(ended))
            ) as restored_at,
            if(
                customers_interrupted is null,
                null,
                coalesce(fsum(customers) filter (is_still_out and not is_end_estimated), 0)
            ) as customers_still_out,
            if(
                customers_interrupted is null,
                null,
                coalesce(fsum(customers) filter (is_end_estimated or ended is null), 0)
            ) as customers_without_end,
            customers_without_end / nullif(customers_interrupted, 0) as estimated_end_share,
            if(
                customer_hours is not null and count(customers_served) = count(*),
                coalesce(fsum(customer_minutes / customers_served) filter (is_in_system), 0),
                null
            ) as saidi_minutes
        from members
        left join (select day as local_day, customers_served from daily_saidi) using (local_day)
        group by event_id
    ),

    -- Customers are counted in millionths, as integers, so that the running totals are exact.
    readings as materialized(
        select
            event_id,
            began,
            unnest([1, 2, 3]) as reading,
            round(
                1e6 * unnest([customers, coalesce(customers_lower, customers), coalesce(customers_upper, customers)])
            )::hugeint as customers,
            began + round(
                60e6 * unnest(
                    if(
                        is_open,
                        [null, null, null],
                        [
                            counted_minutes,
                            coalesce(minutes_lower, counted_minutes),
                            coalesce(minutes_upper, counted_minutes)
                        ]
                    )
                )
            )::bigint as ended
        from members
    ),

    courses as (
        select
            event_id,
            reading,
            instant,
            sum(sum(lost - back)) over by_time / 1e6 as still_out,
            sum(sum(back)) over by_time as restored,
            sum(sum(lost)) over (partition by event_id, reading) as total
        from
            (
                select event_id, reading, began as instant, customers as lost, 0 as back
                from readings
                union all
                select event_id, reading, ended, 0, customers
                from readings
                where ended is not null
            )
        group by event_id, reading, instant
        window by_time as (partition by event_id, reading order by instant)
    ),

    by_reading as (
        select
            event_id,
            reading,
            max(still_out) as peak,
            make_timestamptz(arg_max(instant, (still_out, - instant))) as peak_at,
            (min(instant) filter (100 * restored >= 50 * total) - any_value(first_began)) / 3600e6 as hours_50,
            (min(instant) filter (100 * restored >= 90 * total) - any_value(first_began)) / 3600e6 as hours_90,
            (min(instant) filter (100 * restored >= 95 * total) - any_value(first_began)) / 3600e6 as hours_95,
            (epoch_us($data_end) - any_value(first_began)) / 3600e6 as hours_so_far
        from courses
        join sums using (event_id)
        where is_timed
        group by event_id, reading
    ),

    -- A time to restore is given only once it has passed.
    times as (
        select
            event_id,
            max(peak) filter (reading = 1) as peak_customers_out,
            max(peak_at) filter (reading = 1) as peak_at,
            min(peak) as peak_customers_out_lower,
            max(peak) as peak_customers_out_upper,
            max(hours_50) filter (reading = 1 and hours_50 <= hours_so_far) as hours_to_restore_50,
            max(hours_90) filter (reading = 1 and hours_90 <= hours_so_far) as hours_to_restore_90,
            max(hours_95) filter (reading = 1 and hours_95 <= hours_so_far) as hours_to_restore_95,
            if(hours_to_restore_50 is null, null, min(hours_50)) as hours_to_restore_50_lower,
            if(hours_to_restore_50 is null, null, max(hours_50)) as hours_to_restore_50_upper,
            if(hours_to_restore_90 is null, null, min(hours_90)) as hours_to_restore_90_lower,
            if(hours_to_restore_90 is null, null, max(hours_90)) as hours_to_restore_90_upper,
            if(hours_to_restore_95 is null, null, min(hours_95)) as hours_to_restore_95_lower,
            if(hours_to_restore_95 is null, null, max(hours_95)) as hours_to_restore_95_upper
        from by_reading
        group by event_id
    ),

    leaders as (
        select
            event_id,
            array_to_string(
                list(cause order by weight desc, outages desc, cause) filter (cause is not null)[:3], ', '
            ) as leading_causes,
            array_to_string(
                list(feeder order by weight desc, outages desc, feeder) filter (feeder is not null)[:3], ', '
            ) as worst_feeders
        from
            (
                select event_id, cause, feeder, round(fsum(weight)) as weight, count_if(is_first_step) as outages
                from members
                group by grouping sets ((event_id, cause), (event_id, feeder))
            )
        anti join (from feeders where is_placeholder) using (feeder)
        group by event_id
    )

select
    *,
    row_number() over (
        order by customer_hours desc nulls last, customers_interrupted desc nulls last, outages desc, event_id
    ) as rank
from sums
left join times using (event_id)
join leaders using (event_id)
order by started_at
