-- Percentiles and shares of restoration times. One row per level, subject, period and conditions (in an event or not).
-- Only ends that the log gives are used, and durations are rounded up to the minute. An outage lasts until its last
-- restoration step ends, but each customer's time is that of their own step.
with
    steps as not materialized(
        select *, if(is_held, null, restored_at) as known_end
        from outages
        where is_counted and local_day between $first_day and $as_of
    ),

    later_ends as (
        select step_of as outage_key, if(count(known_end) = count(*), max(known_end), 'infinity') as last_end
        from steps
        where step_of is not null
        group by step_of
    ),

    timed as not materialized(
        select
            local_day,
            substation,
            feeder,
            cause_category,
            if(event_id is null, 'ordinary', 'event') as conditions,
            if(is_held, null, ceil(round(duration_minutes, 6)))::bigint as own_minutes,
            case
                when last_end is null or own_minutes is null
                then own_minutes
                when isfinite(last_end)
                then greatest(own_minutes, ceil((epoch_us(last_end) - epoch_us(started_at)) / 60e6))::bigint
            end as outage_minutes,
            if(is_estimated, null, round(counted_customers))::bigint as own_customers,
            step_of is null as is_first_step,
            is_first_step
            and not is_held
            and started_at <= dispatched_at
            and dispatched_at <= arrived_at
            and arrived_at <= restored_at as is_staged,
            if(is_staged, epoch_us(dispatched_at) - epoch_us(started_at), null) as waiting,
            if(is_staged, epoch_us(arrived_at) - epoch_us(dispatched_at), null) as travel,
            if(is_staged, epoch_us(restored_at) - epoch_us(arrived_at), null) as repair
        from steps
        left join later_ends using (outage_key)
    ),

    -- A first step that ends before its outage does is split in two: one row for its customers, and one for the outage.
    faults as not materialized(
        select
            *,
            own_minutes as minutes,
            own_customers as customers,
            (is_first_step and own_minutes is not distinct from outage_minutes)::integer as outages
        from timed
        union all by name
        select local_day, substation, feeder, cause_category, conditions, outage_minutes as minutes, 1 as outages
        from timed
        where own_minutes is distinct from outage_minutes and exists (from later_ends)
    ),

    counts as materialized(
        select
            date_trunc('month', local_day)::date as month,
            substation,
            "group",
            cause_category,
            conditions,
            minutes,
            sum(outages) as outages,
            sum(customers) as customers,
            count(waiting) as staged,
            sum(waiting) as waiting,
            sum(travel) as travel,
            sum(repair) as repair
        from faults
        left join (select feeder, "group" from feeders) using (feeder)
        group by
            grouping sets (
                (month, conditions, minutes),
                (substation, conditions, minutes),
                ("group", conditions, minutes),
                (cause_category, conditions, minutes)
            )
        having coalesce(month::varchar, substation, "group", cause_category) is not null
    ),

    spread as (
        select
            level,
            subject,
            period,
            conditions,
            minutes,
            sum(columns(['outages', 'customers', 'staged', 'waiting', 'travel', 'repair']))
        from
            (
                select
                    *,
                    'system' as level,
                    'all' as subject,
                    unnest([strftime(month, '%Y-%m'), year(month)::varchar, 'all']) as period
                from counts
                where month is not null
                union all
                select
                    *,
                    case
                        when substation is not null then 'substation' when "group" is not null then 'group' else 'cause'
                    end,
                    coalesce(substation, "group", cause_category),
                    'all'
                from counts
                where month is null
            )
        group by all
    ),

    ranked as (
        select
            *,
            sum(outages) filter (minutes is not null) over so_far as outages_by,
            sum(outages) filter (minutes is not null) over whole as timed,
            sum(customers) filter (minutes is not null) over so_far as customers_by,
            sum(customers) filter (minutes is not null) over whole as counted
        from spread
        window whole as (partition by level, subject, period, conditions), so_far as (whole order by minutes)
    )

select
    level,
    subject,
    period,
    conditions,
    sum(outages) as outages,
    sum(outages) - coalesce(max(timed), 0) as unknown_ends,
    min(minutes) filter (100 * outages_by >= 50 * nullif(timed, 0)) as minutes_p50,
    min(minutes) filter (100 * outages_by >= 90 * nullif(timed, 0)) as minutes_p90,
    min(minutes) filter (100 * outages_by >= 95 * nullif(timed, 0)) as minutes_p95,
    coalesce(sum(ranked.outages) filter (minutes <= 180), 0) / nullif(max(timed), 0) as share_within_3h,
    coalesce(sum(ranked.outages) filter (minutes <= 720), 0) / nullif(max(timed), 0) as share_within_12h,
    coalesce(sum(ranked.outages) filter (minutes <= 1440), 0) / nullif(max(timed), 0) as share_within_24h,
    min(minutes) filter (100 * customers_by >= 50 * nullif(counted, 0)) as customers_minutes_p50,
    min(minutes) filter (100 * customers_by >= 90 * nullif(counted, 0)) as customers_minutes_p90,
    min(minutes) filter (100 * customers_by >= 95 * nullif(counted, 0)) as customers_minutes_p95,
    coalesce(sum(customers) filter (minutes <= 180), 0) / nullif(max(counted), 0) as customers_share_within_3h,
    coalesce(sum(customers) filter (minutes <= 720), 0) / nullif(max(counted), 0) as customers_share_within_12h,
    coalesce(sum(customers) filter (minutes <= 1440), 0) / nullif(max(counted), 0) as customers_share_within_24h,
    sum(staged) as staged_outages,
    sum(waiting) / sum(staged) / 60e6 as waiting_minutes,
    sum(travel) / sum(staged) / 60e6 as travel_minutes,
    sum(repair) / sum(staged) / 60e6 as repair_minutes
from ranked
group by level, subject, period, conditions
order by level desc, subject, period, conditions
