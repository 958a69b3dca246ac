-- One row per doubt about an outage, ranked by the customer-minutes at stake.
with
    -- A row that vanished from a file may have come back with its id, feeder or start corrected. Each likeness is a
    -- hash that stays the same after one such change. A lower `weakness` is stronger evidence.
    likenesses as not materialized(
        select
            file_key,
            position,
            source,
            load_order,
            feeder,
            started_at,
            source_row,
            unnest(
                [
                    if(has_row_counter or outage_id is null, null, hash(outage_id)),
                    hash(epoch_us(started_at) // 60000000),
                    hash(feeder, local_day(started_at)),
                    if(
                        outage_class = 'forced',
                        hash(feeder, epoch_us(started_at) // 60000000 % 1440, duration_minutes, customers_interrupted),
                        null
                    )
                ]
            ) as likeness,
            unnest(range(4)) as weakness
        from derived.outages
    ),

    replacements as (
        select
            file_key,
            position,
            arg_min(
                format(
                    ' The file''s new row {{}} ({{}}, {{}}) may be the same outage, counted twice.',
                    new.source_row,
                    new.feeder,
                    strftime(new.started_at, '%Y-%m-%d %H:%M')
                ),
                (weakness, new.source_row)
            ) as replacement
        from (from likenesses join derived.vanished using (file_key, position)) as old
        join
            (
                select * exclude (file_key, position)
                from likenesses
                where load_order in (select next_order from derived.vanished)
            ) as new using (source, weakness, likeness)
        where new.load_order = old.next_order
        group by all
    ),

    doubts as (
        select file_key, position, doubt, holds is not null as is_held, minutes_of_all_steps
        from derived.doubts
        union all
        select
            file_key,
            position,
            'Its file was saved again without it, on '
            || local_day(first_seen_at)
            || '. It still counts.'
            || coalesce(replacement, ''),
            false,
            null
        from derived.vanished
        join (select load_order as next_order, first_seen_at from derived.files) using (next_order)
        left join replacements using (file_key, position)
        anti join (from derived.corrected_outages where is_confirmed) using (file_key, position)
        union all
        -- Daily load shedding may repeat under one id, but a fault does not.
        select
            file_key,
            position,
            'An earlier file has this id with the same times and count on another day. If its date was corrected, remove the other row.',
            false,
            null
        from
            (
                select file_key, position
                from derived.outages
                where
                    outage_class = 'forced'
                    and not is_confirmed
                    and outage_id
                    in (select outage_id from derived.outages semi join derived.later_steps using (file_key, position))
                window
                    alike as (
                        partition by
                            outage_id,
                            feeder,
                            epoch_us(started_at) // 60000000 % 1440,
                            duration_minutes,
                            customers_interrupted
                        order by load_order
                    )
                qualify load_order > first(load_order) over alike and started_at <> first(started_at) over alike
            )
        union all
        -- If observation.start is not set, the window leaves out isolated failures long before the rest of the log.
        select
            file_key,
            position,
            'It lies long before the rest of the log, and is left out. If its date is right, set observation.start.',
            false,
            null
        from derived.sized
        where
            local_day < (select first_day from derived.window)
            and outage_class = 'forced'
            and not is_momentary
            and not is_confirmed
    ),

    queued as (
        select
            outage_key,
            outage_id,
            feeder,
            started_at,
            restored_at,
            customers_interrupted,
            cause,
            doubt,
            doubts.is_held,
            coalesce(minutes_of_all_steps, logged_minutes, customer_minutes) as customer_minutes,
            duration_minutes,
            source_file,
            source_row
        from derived.record
        join doubts using (file_key, position)
        -- This filter reaches the table's scan, so that the keys of the other outages are never worked out.
        where position in (select position from doubts)
        union all
        select
            outage_key,
            outage_id,
            feeder,
            started_at,
            restored_at,
            customers_interrupted,
            cause,
            'It was deleted from its file, on '
            || local_day(first_seen_at)
            || ', and no longer counts.'
            || if(ending = 'deleted', '', ' It counts again if you set confirmed.rolling = true for its source.'),
            false,
            coalesce(customer_minutes, customers_interrupted * duration_minutes),
            duration_minutes,
            former.source_file,
            source_row
        from derived.former_outages as former
        join (select file_key, position, ending, ended_order from derived.lineage) using (file_key, position)
        join derived.files on files.load_order = ended_order
        where
            set_aside is null
            and (
                (
                    ending = 'deleted'
                    and first_seen_at > now() - interval 30 days
                    and outage_key not in (select outage_key from derived.lineage where ending is null)
                )
                or (former.file_key, position) in (select (file_key, position) from derived.vanished)
            )
        qualify row_number() over (partition by outage_key order by ended_order desc) = 1
    )

select
    *,
    row_number() over (
        order by customer_minutes desc nulls last, duration_minutes desc nulls last, outage_key, is_held desc, doubt
    ) as rank
from queued
order by rank
