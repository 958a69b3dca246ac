-- One row per event: the largest relative difference between its figures and independent sums of its outages. The peak
-- is checked by counting the customers who were out at the published time of the peak.
with
    recounted as (
        select
            event_id,
            count(distinct outage_key) filter (step_of is null) as outages,
            sum(counted_customers) as customers,
            sum(customer_minutes) / 60 as hours,
            sum(counted_customers) filter (
                outages.started_at <= peak_at
                and (is_open or epoch_us(outages.started_at) + round(counted_minutes * 60e6) > epoch_us(peak_at))
            ) as peak
        from staged.outages
        left join (select event_id, peak_at from staged.outage_events) using (event_id)
        where event_id is not null
        group by event_id
    ),

    curves as (
        select event_id, max(outages) as outages, max(customers_interrupted) as customers
        from staged.event_curves
        group by event_id
    ),

    compared as (
        select
            event_id,
            unnest(
                [
                    coalesce(events.outages, 0),
                    coalesce(curves.outages, 0),
                    customers_interrupted,
                    curves.customers,
                    customer_hours,
                    peak_customers_out
                ]
            ) as published,
            unnest(
                [recounted.outages, recounted.outages, recounted.customers, recounted.customers, hours, peak]
            ) as expected
        from recounted
        full join staged.outage_events as events using (event_id)
        left join curves using (event_id)
    )

-- A figure with an unknown part is published as NULL, and is not compared.
select event_id as subject, max(abs(published - coalesce(expected, 0)) / greatest(expected, 1)) as value
from compared
group by event_id
order by subject
