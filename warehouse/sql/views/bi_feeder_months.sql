with lost as (
    select
        date_trunc('month', day)::date as month,
        feeder,
        sum(case when outage_class in ('forced', 'upstream') then customer_minutes else 0 end) as unplanned,
        sum(case when outage_class in ('forced', 'upstream') and is_major_event_day then customer_minutes else 0 end) as major,
        sum(case when outage_class = 'planned' then customer_minutes else 0 end) as planned,
        sum(case when outage_class = 'load_shedding' then customer_minutes else 0 end) as shed,
        count(customer_minutes) as measured
    from outages
    join daily_saidi on day = local_day
    where not is_momentary
    group by 1, 2
),

served as (
    select level, subject, period, customers_served
    from reliability_indices
    where period_kind = 'year' and scope = 'unplanned' and major_events = 'included' and customers_served > 0
),

months as (
    -- With no customer counts at all, a quiet month is unknown too.
    select month, extract(year from month)::integer::varchar as period, (select max(0) from lost where measured > 0) as zero
    from (select distinct date_trunc('month', day)::date as month from daily_saidi) as each_month
),

figures as (
    select
        month, feeder, substation, coalesce(failures, 0) as failures, own.customers_served,
        case when measured is null then zero when measured > 0 then unplanned end as unplanned,
        case when measured is null then zero when measured > 0 then planned end as planned,
        case when measured is null then zero when measured > 0 then shed end as shed,
        coalesce(major, 0) as major,
        -- As in the indices, a feeder that the register does not count is left out.
        case when own.subject is not null or not exists (select 1 from served where level = 'feeder') then whole.customers_served end as system_customers
    from months
    cross join feeders
    left join lost using (month, feeder)
    left join (select date_trunc('month', local_day)::date as month, feeder, count(*) as failures from failures group by 1, 2) as failed using (month, feeder)
    left join served as own on own.level = 'feeder' and own.subject = feeder and own.period = months.period
    left join served as whole on whole.level = 'system' and whole.period = months.period
)

select
    month, feeder, substation, failures, unplanned as customer_minutes_unplanned, planned as customer_minutes_planned,
    shed as customer_minutes_load_shedding, unplanned / system_customers as system_saidi_minutes,
    (unplanned - major) / system_customers as system_saidi_ordinary_minutes, customers_served
from figures
