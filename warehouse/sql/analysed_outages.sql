-- The published outages in the form that the analyses read, one row per outage or restoration step. `places` gives
-- each feeder's partition, and its position in that partition. A held or estimated value is NULL in `restored_at` and
-- `customers_interrupted`. Each set of counting rules adds a column of weights.
select
    part,
    code,
    outages.* exclude (
        feeder,
        duration_minutes,
        substation,
        class_rule,
        source,
        source_file,
        source_sheet,
        source_row,
        file_id,
        position,
        local_day,
        assumed_customers,
        minutes_lower,
        minutes_upper,
        is_unplanned,
        is_corrected,
        is_excluded,
        is_held,
        is_held_out,
        is_estimated,
        counted_customers,
        counted_minutes,
        event_id,
        dispatched_at,
        arrived_at,
        is_counted,
        step_of,
        is_end_estimated
    ) replace (
        if(is_end_estimated or counted_minutes is null, null, restored_at) as restored_at,
        if(is_count_estimated or counted_customers is null, null, customers_interrupted) as customers_interrupted,
        -- Only failures are merged by id.
        if(outage_class = 'forced' and not has_row_counter, outage_id, null) as outage_id
    ),
    counted_minutes as minutes,
    counted_customers as customers,
    assumed_customers is not null as is_assumed,
    step_of is null as is_first_step,
    {weights},
    null::double as share_of_feeder,
    null::double as owned_share,
    outage_key in (select outage_key from {outage_shares}) as is_shared_out,
    load_order::bigint * 1000000000000 + position as ordinal
from {outages} as outages
join places using (feeder)
join
    (select file_id, load_order, file_key in (from derived.counted_files) as has_row_counter from derived.files) using (
        file_id
    )
where started_at < $end and not is_held_out
