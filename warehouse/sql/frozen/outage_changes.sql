-- One row per outage whose counted customers or customer-minutes differ between `before` and `after`, with the change
-- and its reason. If its day became or ceased to be a major event day, that change has its own row, so that each row
-- has one reason.
with
    history as (
        select
            outage_key,
            bool_or(action in ('add', 'remove')) as was_added_or_removed,
            bool_or(action = 'export' and local_day(started_at) not between $first_day and $last_day) as was_outside,
            string_agg(
                concat_ws(', ', action, 'by ' || who) || coalesce(': ' || why, ''), '; ' order by version
            ) filter (action = 'remove' and state = 'current') as removal,
            arg_max(concat_ws(', ', action, 'by ' || who) || coalesce(': ' || why, ''), version) filter (
                action = 'undo'
            ) as undoing
        from outage_versions
        group by outage_key
    ),

    pairs as materialized(
        select
            outage_key,
            coalesce(new.outage_id, old.outage_id) as outage_id,
            coalesce(new.feeder, old.feeder) as feeder,
            coalesce(new.local_day, old.local_day) as local_day,
            if(old.weight > 0, old.weight * old.customer_minutes, 0) as old_minutes,
            if(new.weight > 0, new.weight * new.customer_minutes, 0) as new_minutes,
            if(old.weight > 0, old.weight * old.counted_customers, 0) as old_customers,
            if(new.weight > 0, new.weight * new.counted_customers, 0) as new_customers,
            coalesce(old.is_major_event_day, false) as was_major,
            coalesce(new.is_major_event_day, false) as is_major,
            -- Whether the outage's current day was a major event day in `before`.
            coalesce(list_contains($major_event_days::date[], new.local_day), false) as day_was_major,
            case
                when $has_other_zone
                then 'setting'
                when new.outage_class is null
                then 'removed'
                when
                    old.outage_class is null
                    and (was_added_or_removed or (was_outside and new.corrected_values is not null))
                then 'corrected'
                when old.outage_class is null
                then if(was_outside, 're-exported', 'late')
                when
                    old.is_excluded <> new.is_excluded
                    and 'excluded by a correction' in (old.not_counted, new.not_counted)
                then 'excluded'
                when old.corrected_values is distinct from new.corrected_values
                then 'corrected'
                when
                    (old.started_at, old.restored_at, old.customers_interrupted)
                    is distinct from (new.started_at, new.restored_at, new.customers_interrupted)
                -- The same row of the same file can give other values only if its layout was changed.
                then if((old.file_id, old.source_row) = (new.file_id, new.source_row), 'setting', 're-exported')
                when
                    old.outage_class <> new.outage_class
                    or (old.cause_category <> new.cause_category and old.weight <> new.weight)
                then if(old.export_version = new.export_version, 'reclassed', 're-exported')
                when old.is_registered <> new.is_registered or old.assumed_customers <> new.assumed_customers
                then if(old.export_version = new.export_version, 'register', 're-exported')
                when
                    (old.is_estimated or new.is_estimated or old.is_held <> new.is_held)
                    and (old.customer_minutes, old.counted_customers)
                    is distinct from (new.customer_minutes, new.counted_customers)
                then 'estimated differently'
                when outage_key in (select outage_key from outages where is_open)
                then 'still going on'
                when
                    old.export_version = new.export_version
                    and old.weight = new.weight
                    and outage_key in (select outage_key from outage_shares)
                then 'shared differently'
                else if(old.export_version = new.export_version, 'setting', 're-exported')
            end as reason,
            concat_ws(
                '; ',
                changed('feeder', old.feeder, new.feeder),
                changed(
                    'start', strftime(old.started_at, '%Y-%m-%d %H:%M'), strftime(new.started_at, '%Y-%m-%d %H:%M')
                ),
                changed(
                    'end', strftime(old.restored_at, '%Y-%m-%d %H:%M'), strftime(new.restored_at, '%Y-%m-%d %H:%M')
                ),
                changed(
                    'customers', format('{{:,.0f}}', old.counted_customers), format('{{:,.0f}}', new.counted_customers)
                ),
                changed('class', old.outage_class, new.outage_class),
                changed('cause', old.cause, new.cause),
                changed('weight', format('{{:g}}', old.weight), format('{{:g}}', new.weight))
                || coalesce(' (' || new.not_counted || ')', ''),
                changed(
                    'customer-minutes',
                    format('{{:,.0f}}', old.customer_minutes),
                    format('{{:,.0f}}', new.customer_minutes)
                )
            ) as differences,
            if(
                old.outage_class is null or new.outage_class is null,
                format('customer-minutes from {{:,.0f}} to {{:,.0f}}', old_minutes, new_minutes),
                differences
            ).nullif('') as what_changed,
            coalesce(
                new.corrections,
                removal,
                if(old.corrected_values is null, null, undoing),
                coalesce(new.source_file, old.source_file) || ' row ' || coalesce(new.source_row, old.source_row)
            ) as origin,
            concat_ws('; ', what_changed, origin) as detail
        from before as old
        full join after as new using (outage_key)
        left join history using (outage_key)
    ),

    parts as (
        select
            outage_key,
            outage_id,
            feeder,
            local_day,
            reason,
            detail,
            new_minutes * (not ($left_out_before and day_was_major))::integer
            - old_minutes * (not ($left_out_before and was_major))::integer as minutes,
            new_customers * (not ($left_out_before and day_was_major))::integer
            - old_customers * (not ($left_out_before and was_major))::integer as customers,
            new_minutes * (not day_was_major)::integer - old_minutes * (not was_major)::integer as ordinary_minutes,
            new_customers * (not day_was_major)::integer
            - old_customers * (not was_major)::integer as ordinary_customers
        from pairs
        union all
        select
            outage_key,
            outage_id,
            feeder,
            local_day,
            if($left_out_before = $left_out_after, 'major event day', 'setting'),
            case
                when $left_out_before <> $left_out_after
                then 'excludes_major_event_days'
                when is_major
                then 'its day became a major event day'
                else 'its day ceased to be a major event day'
            end,
            new_minutes * (($left_out_before and day_was_major)::integer - ($left_out_after and is_major)::integer),
            new_customers * (($left_out_before and day_was_major)::integer - ($left_out_after and is_major)::integer),
            new_minutes * (day_was_major::integer - is_major::integer),
            new_customers * (day_was_major::integer - is_major::integer)
        from pairs
        where day_was_major or is_major
    )

from parts
where minutes <> 0 or customers <> 0 or ($has_ordinary and (ordinary_minutes <> 0 or ordinary_customers <> 0))
order by outage_key, reason
