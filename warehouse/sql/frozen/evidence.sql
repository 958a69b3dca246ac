-- The evidence for a frozen period: its outages, and the corrections to them.
-- name: outages
-- One row per outage, with whether it counts and what it adds to SAIDI and SAIFI.
select
    outage_key,
    outage_id,
    feeder,
    local_day as day,
    strftime(started_at, '%Y-%m-%d %H:%M:%S') as started_at,
    strftime(restored_at, '%Y-%m-%d %H:%M:%S') as restored_at,
    customers_interrupted,
    cause,
    outage_class,
    class_rule,
    source_file,
    source_sheet,
    source_row,
    corrections,
    concat_ws(', ', if(is_held, 'held', null), if(is_estimated, 'estimated', null)).nullif('') as note,
    if(share > 0, 'yes', 'no') as counted,
    coalesce(not_counted, if(share = 0, 'major event day', null)) as why_not,
    share as weight,
    counted_customers,
    customer_minutes,
    if(share > 0, share * customer_minutes / $served, 0) as saidi_minutes,
    if(share > 0, share * counted_customers / $served * $per_customers, 0) as saifi,
    if(is_major_event_day, 0, saidi_minutes) as saidi_ordinary_minutes,
    if(is_major_event_day, 0, saifi) as saifi_ordinary
from (select *, if($left_out and is_major_event_day, 0, weight) as share from counted) as rows
order by rows.started_at, outage_key
;

-- name: corrections
-- One row per correction to an outage that is in the period, or was in it in any version.
select
    outage_key,
    coalesce(logged.outage_id, own.outage_id) as outage_id,
    action,
    state,
    why,
    who,
    received_on,
    source_file,
    source_row,
    feeder as new_feeder,
    strftime(started_at, '%Y-%m-%d %H:%M') as new_started_at,
    strftime(restored_at, '%Y-%m-%d %H:%M') as new_restored_at,
    customers_interrupted as new_customers_interrupted,
    cause as new_cause,
    outage_class as new_outage_class,
    customer_minutes as new_customer_minutes
from outage_versions as own
join
    (
        select outage_key, max(outage_id) as outage_id
        from outage_versions
        group by outage_key
        having bool_or(local_day(started_at) between $first_day and $last_day)
    ) as logged using (outage_key)
where action <> 'export'
order by outage_key, version
;
