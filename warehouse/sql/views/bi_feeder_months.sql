-- One row per feeder and month, with its failures, its customer-minutes and its part of the system's indices. A sum is
-- NULL if any of its parts is unknown.
with
    felt as (
        select
            local_day,
            coalesce(shares.feeder, outages.feeder) as feeder,
            is_unplanned,
            outage_class,
            is_in_system,
            coalesce(shares.customer_minutes, outages.customer_minutes) as customer_minutes,
            coalesce(shares.customers_interrupted, counted_customers) as counted_customers
        from outages
        left join outage_shares as shares using (outage_key)
        where not is_momentary and not is_held_out
    ),

    by_class as (
        select
            date_trunc('month', day)::date as month,
            feeder,
            is_unplanned,
            outage_class,
            is_major_event_day,
            is_in_system,
            case when count(customer_minutes) = count(*) then sum(customer_minutes) end as minutes,
            case when count(counted_customers) = count(*) then sum(counted_customers) end as customers
        from felt
        join daily_saidi on day = local_day
        group by 1, 2, 3, 4, 5, 6
    ),

    lost as (
        select
            month,
            feeder,
            case
                when bool_and(minutes is not null or not is_unplanned)
                then sum(case when is_unplanned then minutes else 0 end)
            end as unplanned,
            case
                when bool_and(minutes is not null or not outage_class = 'planned')
                then sum(case when outage_class = 'planned' then minutes else 0 end)
            end as planned,
            case
                when bool_and(minutes is not null or not outage_class = 'load_shedding')
                then sum(case when outage_class = 'load_shedding' then minutes else 0 end)
            end as shed,
            case
                when bool_and(customers is not null or not is_unplanned)
                then sum(case when is_unplanned then customers else 0 end)
            end as customers,
            sum(case when is_unplanned and is_major_event_day then minutes else 0 end) as major,
            count(customers) as measured,
            bool_and(is_in_system) as is_in_system
        from by_class
        group by 1, 2
    ),

    served as (
        select level, subject, period, customers_served, saifi, saidi_minutes
        from reliability_indices
        where period_kind = 'year' and scope = 'unplanned' and major_events = 'included' and customers_served > 0
    ),

    months as (
        -- A month without outages gets 0, or NULL if the log has no customer counts at all.
        select
            month,
            extract(year from month)::integer::varchar as period,
            (select max(0) from lost where measured > 0) as zero
        from (select distinct date_trunc('month', day)::date as month from daily_saidi) as each_month
    ),

    figures as (
        select
            month,
            feeder,
            substation,
            coalesce(failures, 0) as failures,
            own.customers_served,
            case when measured is null then zero else unplanned end as unplanned,
            case when measured is null then zero else planned end as planned,
            case when measured is null then zero else shed end as shed,
            case when measured is null then zero else customers end as customers,
            coalesce(major, 0) as major,
            case when coalesce(is_in_system, true) then whole.customers_served end as system_customers,
            whole.saifi is not null as has_saifi,
            whole.saidi_minutes is not null as has_saidi
        from months
        cross join feeders
        left join lost using (month, feeder)
        left join
            (
                select date_trunc('month', local_day)::date as month, feeder, count(*) as failures
                from failures
                group by 1, 2
            ) as failed using (month, feeder)
        left join served as own on own.level = 'feeder' and own.subject = feeder and own.period = months.period
        left join served as whole on whole.level = 'system' and whole.period = months.period
    )

-- If a year's index is unknown, all its parts are NULL. Otherwise a BI tool would sum only the known parts.
select
    month,
    feeder,
    substation,
    failures,
    unplanned as customer_minutes_unplanned,
    planned as customer_minutes_planned,
    shed as customer_minutes_load_shedding,
    case when has_saidi then unplanned / system_customers end as system_saidi_minutes,
    case when has_saidi then (unplanned - major) / system_customers end as system_saidi_ordinary_minutes,
    customers_served,
    customers as customers_interrupted,
    case when has_saifi then customers / system_customers end as system_saifi
from figures
