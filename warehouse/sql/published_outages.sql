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
    select
        feeder as registered, customers_served, if(row_number() over by_date = 1, '-infinity', valid_from) as first_day,
        lead(valid_from, 1, 'infinity') over by_date as stop_day
    from derived.feeders
    where customers_served is not null
    window by_date as (partition by feeder order by valid_from nulls first)
),

-- Where the whole feeder is assumed, the longest step of an outage stands for them all.
-- Few outages have several steps, so those are picked out by a hash, and only they are sorted.
shorter_steps as (
    select file_key, position, true as is_shorter
    from logged
    where is_assumed and hash(feeder, started_at) in (
        select hash(feeder, started_at) from logged where is_assumed group by all having count(*) > 1
    )
    qualify row_number() over (partition by feeder, started_at, outage_class order by duration_minutes desc nulls last, file_id, position) > 1
),

assumed as (
    select logged.*, customers_served * (is_shorter is null)::integer as assumed_customers
    from logged
    left join register on feeder = registered and local_day >= first_day and local_day < stop_day
    left join shorter_steps using (file_key, position)
    where is_assumed
)

select * replace (coalesce(customer_minutes, coalesce(customers_interrupted, assumed_customers) * duration_minutes) as customer_minutes)
from (select *, null::bigint as assumed_customers from logged where not is_assumed union all from assumed)
