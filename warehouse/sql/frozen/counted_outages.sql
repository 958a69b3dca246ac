-- One row per chosen outage of a publication, with the weight that the counting rules give it. Outages on major event
-- days are marked, but keep their weight.
with
    corrections as (
        select
            outage_key,
            string_agg(
                concat_ws(', ', action, 'by ' || who) || coalesce(': ' || why, ''), '; ' order by version
            ) as corrections,
            string_agg(
                concat_ws(
                    '|',
                    action,
                    feeder,
                    epoch(started_at),
                    epoch(restored_at),
                    customers_interrupted,
                    cause,
                    outage_class
                ),
                '; '
                order by version
            ) filter (action <> 'exclude') as corrected_values
        from {prefix}outage_versions
        where action not in ('export', 'undo') and state = 'current'
        group by outage_key
    ),

    -- The number of the outage's current version among its exported versions. A copy of the same row in a new file is
    -- not a new version.
    exported as (
        select outage_key, list_position(list(state order by version), 'current') as export_version
        from {prefix}outage_versions
        where action = 'export'
        group by outage_key
    )

select
    outage_key,
    outage_id,
    feeder,
    started_at,
    restored_at,
    local_day,
    customers_interrupted,
    cause,
    cause_category,
    outage_class,
    class_rule,
    source_file,
    source_sheet,
    source_row,
    file_id,
    coalesce(export_version, 1) as export_version,
    counted_customers,
    customer_minutes,
    assumed_customers,
    is_estimated,
    is_held,
    is_excluded,
    is_in_system as is_registered,
    corrections,
    corrected_values,
    coalesce(is_major_event_day, false) as is_major_event_day,
    case
        when local_day not between $first_day and $last_day or day is null
        then 'outside the period'
        else coalesce({why_not_counted}, if(is_in_system, null, 'feeder not in the register'))
    end as not_counted,
    if(not_counted is null, {weight}, 0) as weight
from {prefix}outages
left join (select day, is_major_event_day from {prefix}daily_saidi) on day = local_day
left join corrections using (outage_key)
left join exported using (outage_key)
where {chosen}
