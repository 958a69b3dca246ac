-- The history of each outage that was revised, deleted or corrected. One row per exported version or correction.
with
    told as materialized(
        select outage_key
        from derived.lineage
        where ending is not null
        union
        select outage_key
        from derived.corrections_made
    ),

    -- Find the stored rows of those outages by file and position, which is faster than by outage_key.
    standing as (
        select file_key, position
        from derived.lineage
        union
        select file_key, position
        from derived.corrected_outages
        union
        select file_key, position
        from derived.displaced
        where starts_with(reason, 'set aside: removed by')
        union
        select file_key, position
        from derived.logged_outages
        where
            exists (from derived.corrections_made where not is_current or action = 'undo') and outage_key in (from told)
    ),

    exported as (
        select
            coalesce(
                outage_key, derived.outage_key(source_number, outage_id, logged_feeder, started_at, 1)
            ) as outage_key,
            'export' as action,
            case
                when ending in ('deleted', 'removed earlier')
                then 'deleted'
                when ending is not null
                then 'superseded'
                else 'current'
            end as state,
            outage_id,
            feeder,
            started_at,
            restored_at,
            customers_interrupted,
            cause,
            rows.source_file,
            source_row,
            first.first_seen_at,
            first.load_order,
            position,
            concat_ws(
                '; ',
                set_aside,
                case
                    ending
                    when 'superseded'
                    then 'a later row replaced it'
                    when 'deleted'
                    then 'it is gone from a later version of its file'
                    when 'cut short'
                    then 'its file stopped part-way through this row'
                    when 'removed earlier'
                    then 'Feederlife 0.2 removed it, because a later file lacked it'
                    when 'adds nothing'
                    then 'it lacks values that an earlier export gave, and adds none'
                end,
                if(
                    (rows.file_key, position) in (select (file_key, position) from derived.completed_outages),
                    'it keeps values that an earlier export gave',
                    null
                )
            ).nullif('') as why
        from derived.known_outages as rows
        join standing using (file_key, position)
        left join derived.lineage using (file_key, position)
        join derived.files as first on first.load_order = coalesce(first_copy // 1000000000000, rows.load_order)
    )

select
    *,
    local_day(first_seen_at) as received_on,
    first_seen_at as received_at,
    row_number() over (
        partition by outage_key
        order by
            greatest(first_seen_at, first_exported_at), load_order nulls last, position, turn, state desc, source_row
    ) as version
from
    (
        from exported
        where outage_key in (from told)
        union all by name
        select * replace (nullif(why, '') as why, nullif(who, '') as who), if(is_current, 'current', 'undone') as state
        from derived.corrections_made
    )
-- A correction that arrived before its outage is ordered after the outage's first export.
left join (select outage_key, min(first_seen_at) as first_exported_at from exported group by all) using (outage_key)
