-- Sums the customer-minutes afresh from the stored rows, with none of the analyses' code, and gives the relative
-- difference from each table that publishes them.
with days as (
    select $first_day + (generate_subscripts($midnights::bigint[], 1) - 1)::integer as day, unnest($midnights::bigint[]) as begins
),

counted as (select feeder, valid_from, customers_served from derived.feeders where customers_served is not null),

-- A feeder's first count also holds before its date.
register as (
    select feeder, arg_max(customers_served, coalesce(valid_from, '-infinity')) as customers_served, begins
    from (
        select *, if(row_number() over by_date = 1, $first_day, greatest(valid_from, $first_day)) as day
        from counted
        window by_date as (partition by feeder order by valid_from nulls first)
    )
    join days using (day)
    group by all
),

spans as (
    select *, lead(begins, 1, epoch_us($end) - epoch_us($start)) over (partition by feeder order by begins) as ends
    from register
),

logged as not materialized (
    select
        feeder,
        outage_class,
        epoch_us(started_at) - epoch_us($start) as begins,
        (epoch_us(restored_at) - epoch_us(started_at)) / 60e6 as minutes,
        coalesce(customer_minutes, customers_interrupted * minutes) as customer_minutes,
        customers_interrupted is null and customer_minutes is null and load_point is null
            and ($assume_customers = 'always' or ($assume_customers = 'no_column' and not has_customer_column)) as is_assumed
    from derived.outages
    where started_at >= $start and started_at < $end
),

-- Where the whole feeder is assumed, the longest step of an outage stands for them all.
assumed as (
    select longest.feeder, outage_class, longest.begins, minutes, customers_served * minutes as customer_minutes
    from (select feeder, outage_class, begins, max(minutes) as minutes from logged where is_assumed group by all) as longest
    join spans on spans.feeder = longest.feeder and longest.begins >= spans.begins and longest.begins < spans.ends
),

-- Every time zone's midnight falls on a quarter hour, and there are far fewer of those than rows.
quarter_hours as (
    select
        outage_class,
        begins // 900000000 * 900000000 as begins,
        coalesce(minutes > $momentary_minutes, true)
            and (feeder in (select feeder from counted) or ($has_total_customers and not exists (from counted))) as is_in_indices,
        sum(customer_minutes) as customer_minutes
    from (select feeder, outage_class, begins, minutes, customer_minutes from logged union all from assumed)
    group by all
),

recounted as materialized (
    select year(day) as year, day, outage_class, is_in_indices, sum(customer_minutes) as customer_minutes
    from (select *, local_day(to_timestamp((epoch_us($start) + begins) // 1000000)) as day from quarter_hours)
    group by all
),

compared as (
    select 'outage_breakdown, ' || level || ' level' as subject,
        (select sum(customer_minutes) from staged.outage_breakdown where level = levels.level) as published,
        (select sum(customer_minutes) from recounted) as expected
    from (values ('system'), ('feeder')) as levels (level)
    union all
    select 'reliability_indices, ' || year || ', ' || scope, any_value(saidi_minutes * customers_served), sum(recounted.customer_minutes)
    from recounted
    join (values ('all', outage_class), ('unplanned', 'forced'), ('unplanned', 'upstream'), ('forced', 'forced')) as scopes (scope, class)
        on class = outage_class
    left join (
        select period::integer as year, scope, saidi_minutes, customers_served, true as is_published
        from staged.reliability_indices
        where level = 'system' and period_kind = 'year' and major_events = 'included'
    ) using (year, scope)
    -- A register of no customers gives no index.
    where is_in_indices and (is_published is null or customers_served > 0)
    group by year, scope
    union all
    select 'daily_saidi', (select sum(saidi_minutes * customers_served) from staged.daily_saidi), sum(customer_minutes)
    from recounted
    anti join (from staged.daily_saidi where customers_served is null) using (day)
    where is_in_indices and outage_class in ('forced', 'upstream')
)

select subject, abs(coalesce(published, 0) - coalesce(expected, 0)) / greatest(expected, 1) as value
from compared
order by subject
