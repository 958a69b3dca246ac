-- The current log rows, with what can be derived for them.
with logged as not materialized (
    select
        rows.* replace (coalesce(rows.substation, places.substation) as substation),
        local_day(started_at) as local_day,
        {assumes} and customers_interrupted is null and customer_minutes is null and load_point is null as is_assumed
    from ({outages}) as rows
    left join (
        select feeder, arg_max(substation, coalesce(valid_from, '-infinity')) as substation from derived.feeders group by feeder
    ) as places using (feeder)
),

-- A feeder's first count also holds before its date.
register as (
    select feeder, customers_served, if(row_number() over by_date = 1, '-infinity', valid_from) as local_day
    from derived.feeders
    where customers_served is not null
    window by_date as (partition by feeder order by valid_from nulls first)
),

-- Where the whole feeder is assumed, the longest step of an outage stands for them all.
assumed as (
    select logged.*, customers_served * (row_number() over steps = 1)::integer as assumed_customers
    from logged
    asof left join register using (feeder, local_day)
    where is_assumed
    window steps as (partition by feeder, started_at, outage_class order by duration_minutes desc nulls last, file_id, position)
)

select * replace (coalesce(customer_minutes, coalesce(customers_interrupted, assumed_customers) * duration_minutes) as customer_minutes)
from (select *, null::bigint as assumed_customers from logged where not is_assumed union all from assumed)
