-- The parts of an outage's page. A query's name is the part's title, and the comment below the name is shown to the
-- reader. In each query, the first column is the outage that the row belongs to, and `place` orders the rows.
-- name: As it counts now
select
    outage_key,
    0 as place,
    outage_id as "Id",
    feeder as "Feeder",
    strftime(started_at, '%Y-%m-%d %H:%M') as "Start",
    strftime(restored_at, '%Y-%m-%d %H:%M') as "End",
    customers_interrupted as "Customers",
    cause as "Cause",
    outage_class || ' (' || class_rule || ')' as "Class",
    round(customer_minutes)::bigint as "Customer-minutes",
    concat_ws(
        ', ',
        if(step_of is null, null, 'a later restoration step of the same outage'),
        if(is_corrected, 'corrected', null),
        if(is_excluded, 'excluded from returns', null),
        if(is_held, 'held', null),
        if(is_open, 'still out: customer-minutes so far', null),
        if(
            is_estimated,
            printf('estimated as %,.0f customers for %,.0f minutes', counted_customers, counted_minutes),
            null
        )
    ).nullif('') as "Note",
    concat_ws(', ', source_file, source_sheet) || ' row ' || source_row as "From"
from outages
;

-- name: Versions and corrections
select
    outage_key,
    version as place,
    received_on as "Received",
    action as "What",
    state as "State",
    who as "Who",
    why as "Reason given",
    feeder as "Feeder",
    strftime(started_at, '%Y-%m-%d %H:%M') as "Start",
    strftime(restored_at, '%Y-%m-%d %H:%M') as "End",
    customers_interrupted as "Customers",
    customer_minutes as "Customer-minutes",
    cause as "Cause",
    outage_class as "Class",
    source_file || ' row ' || source_row as "From"
from outage_versions
;

-- name: Changes to frozen periods
select
    outage_key,
    freeze_id as place,
    concat_ws(' ', return_name, period) as "Period",
    reason as "Reason",
    detail as "Detail",
    saidi_change_minutes as "Change in SAIDI, minutes"
from restatements
where outage_key is not null
;

-- name: To review
select outage_key, rank as place, doubt as "Doubt", if(is_held, 'held', 'counted') as "Until it is reviewed"
from review_queue
;

-- name: Details
select outage_key, name as place, name as "Heading", value as "Value"
from outage_details
;
