-- One row per event and whole hour since its first outage: the outages so far, and the customers interrupted, restored
-- and still out.
with
    members as materialized(
        select
            event_id,
            epoch_us(outages.started_at) - epoch_us(events.started_at) as began,
            round(counted_customers * 1e6)::hugeint as customers,
            if(peak_at is null or is_open, null, began + round(counted_minutes * 60e6)::bigint) as ended,
            is_estimated,
            (step_of is null)::integer as outages
        from outages
        join outage_events as events using (event_id)
    ),

    changes as (
        select
            event_id,
            hour,
            sum(outages) as outages,
            sum(lost) as lost,
            sum(back) as back,
            sum(lost - back) filter (is_estimated) as estimated
        from
            (
                select
                    event_id,
                    (began + 3599999999) // 3600000000 as hour,
                    outages,
                    customers as lost,
                    0 as back,
                    is_estimated
                from members
                union all
                select event_id, (ended + 3599999999) // 3600000000, 0, 0, customers, is_estimated
                from members
                where ended is not null
            )
        group by all
    )

select
    event_id,
    hour,
    make_timestamptz(epoch_us(started_at) + hour * 3600000000) as counted_at,
    sum(changes.outages) over so_far as outages,
    if(events.customers_interrupted is null, null, sum(lost) over so_far / 1e6) as customers_interrupted,
    if(peak_at is null, null, sum(back) over so_far / 1e6) as customers_restored,
    if(peak_at is null, null, sum(lost - back) over so_far / 1e6) as customers_out,
    if(peak_at is null, null, coalesce(sum(estimated) over so_far, 0) / 1e6) as customers_out_estimated
from
    (
        select
            event_id,
            unnest(
                range(
                    greatest(max(hour), any_value(epoch_us(counted_to) - epoch_us(started_at)) // 3600000000)::bigint
                    + 1
                )
            ) as hour
        from changes
        join outage_events using (event_id)
        group by event_id
    )
left join changes using (event_id, hour)
join outage_events as events using (event_id)
-- An event that is going on is followed to the end of the data, and no further.
where counted_to is null or counted_at < counted_to + interval 1 hour
window so_far as (partition by event_id order by hour)
order by event_id, hour
