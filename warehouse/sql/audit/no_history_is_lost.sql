-- Counts the outages of the last publication that this run would lose, although nobody withdrew them. One row per
-- source and cause of loss. A small loss passes, because users do delete rows.
with
    files as materialized(
        select files.*, rows_accepted + rows_set_aside as rows_now
        from derived.files as files
        join staged.source_files using (file_id)
        where files.kind = 'outages' and not is_withdrawn
    ),

    losses as (
        -- An outage is not lost if another source now has it.
        select
            source,
            least(
                count(distinct(feeder, started_at)),
                (select sum(rows_published) from files as own where own.source = files.source)
            ) as lost,
            'their source, "'
            || source
            || '", is no longer in the settings. Restore it, or run: feederlife withdraw "'
            || source
            || '"' as cause
        from outages_rows
        join files using (file_key)
        where
            status = 'set_aside'
            and rows_published > 0
            and epoch_us(started_at) // 60000000 not in (select epoch_us(started_at) // 60000000 from derived.outages)
        group by source
        union all
        select
            source,
            sum(rows_published) - sum(rows_now),
            arg_min(
                source_file
                || ' was saved again without them. Restore the rows, or if the file is right, run: feederlife confirm '
                || file_id,
                rows_read
            ) filter (is_resaved) as cause
        from
            (
                select
                    *,
                    is_used
                    and rows_published is null
                    and not is_confirmed
                    and load_order in (select next_order from files) as is_resaved
                from files
                where status = 'loaded'
            )
        group by source
        having cause is not null
    )

select
    format('{{:,}} of {{:,}} outages would be lost, because {{}}', lost, published, cause) as subject,
    (lost > 0.1 * published and (lost >= 10 or lost > published / 2))::integer as value
from losses, (select sum(rows_published) as published from files)
where lost > 0
order by subject
