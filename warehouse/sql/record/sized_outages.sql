-- One row per current outage, with its customers and customer-minutes as logged or assumed, and the customers that its
-- feeder supplies on that day.
create or replace view derived.sized as
with
    register as (
        select
            feeder as registered,
            customers_served::bigint as customers_served,
            first_day,
            stop_day,
            feeder in (select source from derived.links where is_parent) as supplies_feeders
        from derived.served
        where customers_served is not null
    )

select
    rows.*,
    customers_served,
    {stated_total} as stated_total,
    outage_class in ('forced', 'upstream') as is_unplanned,
    if(is_unplanned, 'unplanned', outage_class) as kind,
    coalesce(duration_minutes <= {momentary_minutes}, false) as is_momentary,
    -- An outage of a parent feeder that has no count is always assumed to cut off the whole feeder.
    ({assumes} or coalesce(supplies_feeders, false))
    and customers_interrupted is null
    and customer_minutes is null
    and load_point is null
    and coalesce(customers_at_most::bigint >= customers_served, true)
    and customers_served is not null as is_assumed,
    coalesce(
        customers_interrupted, customer_minutes / nullif(duration_minutes, 0), if(is_assumed, customers_served, null)
    ) as customers,
    coalesce(customer_minutes, customers * duration_minutes) as logged_minutes
from (select *, local_day(started_at) as local_day from derived.outages) as rows
left join register on feeder = registered and local_day >= first_day and local_day < stop_day
;

-- One row per day with outages. `busyness` is 2 on a very busy day, which has at least 5 times the median day's
-- faults and at least 10. It is 1 with at least twice the median and at least 4, and otherwise 0.
create or replace table derived.days as
select
    local_day,
    count(*) as outages,
    count(*) filter (is_unplanned and not is_momentary) as faults,
    (faults >= greatest(2 * median(nullif(faults, 0)) over (), 4))::integer
    + (faults >= greatest(5 * median(nullif(faults, 0)) over (), 10))::integer as busyness
from derived.sized
where local_day <= {last_day}
group by local_day
;
