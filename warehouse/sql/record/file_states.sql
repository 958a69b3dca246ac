-- One row per file version, with its status under this run's settings.
create table derived.files as
with
    states as (
        select
            -- A log with no column of customer counts is assumed to cut off whole feeders. If any file of a layout has
            -- counts, a file with only blanks has unknown counts instead.
            files.* replace (
                bool_or(has_customer_column) over (
                    partition by source, coalesce(layouts, [sha256])
                ) as has_customer_column
            ),
            {file_id} as file_id,
            case
                when is_withdrawn
                then 'withdrawn'
                when is_snapshot is null
                then 'set_aside'
                when reason is not null or fingerprint is null
                then 'refused'
                else 'loaded'
            end as status,
            -- The user has removed or overwritten this refused version, and so has dealt with it.
            reason is not null
            and not was_loaded
            and (source, coalesce(sha256, source_file))
            not in (select (source, coalesce(sha256, source_file)) from sightings) as is_gone,
            is_snapshot,
            is_rolling,
            -- This number identifies the source, and stays the same when the source is renamed.
            min(file_key) over (partition by source, kind) as first_of_source,
            coalesce(revisions in ('last', 'peak'), is_snapshots) as keeps_last,
            coalesce(revisions = 'peak', false) as keeps_peak
        from files
        left join incoming using (source, kind, source_file)
    )

select
    *,
    dense_rank() over (partition by kind order by first_of_source) as source_number,
    min(load_order) filter (status = 'loaded') over later_versions as next_order,
    status = 'loaded' and next_order is not null as has_successor,
    has_successor and is_snapshot as is_replaced,
    status = 'loaded' and not is_replaced as is_used
from states
window
    later_versions as (
        partition by source, source_file order by load_order rows between 1 following and unbounded following
    )
;

-- One row per stored row that is not current. The rows of replaced snapshots are not listed.
create table derived.displaced (
    file_key integer, position bigint, fate varchar, reason varchar, raw varchar, source_sheet varchar, source_row bigint,
    is_repeat_in_file boolean, is_moved boolean
);
