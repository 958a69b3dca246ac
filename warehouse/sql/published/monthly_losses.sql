-- The outages and customer-minutes of each of the last 12 months, split by cause and by feeder. One row for each of
-- the ten largest parts of a split, and one row with a NULL `part` for all the others. A placeholder name, such as
-- "Unknown", always goes with the others.
with
    counted as (
        select
            date_trunc('month', local_day)::date as month,
            coalesce(cause, '(not given)') as cause,
            feeder,
            step_of,
            {weight} as weight,
            counted_customers,
            customer_minutes,
            customer_minutes_lower is not null as is_estimate
        from outages
        where
            local_day between greatest($first_day, date_trunc('month', $as_of) - interval 11 months) and $as_of
            and (is_in_system or not exists (from daily_saidi where customers_served is not null))
            and not (
                {excludes_major_event_days} and local_day in (select day from daily_saidi where is_major_event_day)
            )
    ),

    parts as (
        select
            month,
            if(feeder is null, 'cause', 'feeder') as split,
            coalesce(feeder, cause) as name,
            count_if(step_of is null) as outages,
            fsum(weight * counted_customers) as customers,
            fsum(weight * customer_minutes) as minutes,
            fsum(weight * customer_minutes) filter (is_estimate) as estimated
        from counted
        where weight > 0
        group by grouping sets ((month, cause), (month, feeder))
    ),

    ranked as (
        select
            *,
            row_number() over (
                partition by month, split order by is_placeholder, round(minutes, 6) desc nulls last, outages desc, name
            ) as place
        from
            (
                select
                    *, split = 'feeder' and name in (select feeder from feeders where is_placeholder) as is_placeholder
                from parts
            )
    )

select
    month,
    split,
    if(place <= 10 and not is_placeholder, name, null) as part,
    min(place) as rank,
    sum(outages) as outages,
    fsum(customers) as customers_interrupted,
    fsum(minutes) as customer_minutes,
    coalesce(fsum(estimated), 0) as estimated_customer_minutes
from ranked
group by month, split, part
order by month, split, rank
