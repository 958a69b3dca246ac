-- The parts of an event's page. A query's name is the part's title, and the comment below the name is shown to the
-- reader. In each query, the first column is the event that the row belongs to, and `place` orders the rows.
-- name: What happened
select
    event_id,
    0 as place,
    strftime(started_at, '%Y-%m-%d %H:%M') as "First outage",
    strftime(peak_at, '%Y-%m-%d %H:%M') as "Peak",
    if(
        is_ongoing, 'It is still going on, so these are the figures so far', strftime(restored_at, '%Y-%m-%d %H:%M')
    ) as "End",
    rank || ' of ' || count(*) over () as "Rank by size",
    outages as "Outages",
    round(customers_interrupted)::bigint as "Customers interrupted",
    round(peak_customers_out)::bigint as "Most out at once",
    round(customer_hours)::bigint as "Customer-hours",
    if(
        estimated_share > 0,
        concat_ws(
            ' ',
            printf(
                '%.0f%% of the customers have no logged end, and %.0f%% of the customer-hours are estimated.',
                100 * estimated_end_share,
                100 * estimated_share
            ),
            printf('The customer-hours lie between %,.0f and %,.0f.', customer_hours_lower, customer_hours_upper),
            printf(
                'The peak lies between %,.0f and %,.0f customers.', peak_customers_out_lower, peak_customers_out_upper
            ),
            printf('Restoring half took %,.0f to %,.0f hours.', hours_to_restore_50_lower, hours_to_restore_50_upper),
            printf('Restoring 90%% took %,.0f to %,.0f hours.', hours_to_restore_90_lower, hours_to_restore_90_upper),
            printf('Restoring 95%% took %,.0f to %,.0f hours.', hours_to_restore_95_lower, hours_to_restore_95_upper)
        ),
        null
    ) as "Estimated",
    hours_to_restore_50 as "Hours to restore half",
    hours_to_restore_90 as "Hours to restore 90%",
    hours_to_restore_95 as "Hours to restore 95%",
    leading_causes as "Leading causes"
from outage_events
;

-- name: Worst feeders
select
    event_id,
    place,
    feeder as "Feeder",
    outages as "Outages",
    round(customers)::bigint as "Customers interrupted",
    hours as "Customer-hours",
    100 * estimated_share as "Estimated, % of those hours"
from (@event_feeders)
where place <= 10
;

-- name: Earlier events of like size
select
    own.event_id,
    row_number() over (
        partition by own.event_id
        order by
            abs(
                ln(
                    coalesce(
                        nullif(other.customers_interrupted, 0) / nullif(own.customers_interrupted, 0),
                        other.outages / own.outages
                    )
                )
            ),
            other.event_id
    ) as place,
    other.event_id as "Event",
    other.outages as "Outages",
    round(other.customers_interrupted)::bigint as "Customers interrupted",
    round(other.peak_customers_out)::bigint as "Most out at once",
    if(
        other.estimated_share > 0,
        printf('%,.0f to %,.0f', other.peak_customers_out_lower, other.peak_customers_out_upper),
        null
    ) as "Range of that peak",
    other.hours_to_restore_90 as "Hours to restore 90%",
    if(
        other.estimated_end_share > 0,
        printf('%,.0f to %,.0f', other.hours_to_restore_90_lower, other.hours_to_restore_90_upper),
        null
    ) as "Range of those hours",
    100 * nullif(other.estimated_end_share, 0) as "Customers with no logged end, %"
from outage_events as own
join outage_events as other on other.started_at < own.started_at
qualify place <= 3
;

-- name: Course
select
    event_id,
    hour as place,
    strftime(counted_at, '%Y-%m-%d %H:%M') as "Time",
    round(customers_interrupted)::bigint as "Interrupted so far",
    round(customers_restored)::bigint as "Restored",
    round(customers_out)::bigint as "Still out",
    nullif(round(customers_out_estimated), 0)::bigint as "Of those, estimated",
    outages as "Outages so far"
from event_curves
qualify hour <= 14 * 24 or hour = max(hour) over (partition by event_id)
;
