-- Accounts for the rows of every file. `rejected_rows` has one row per rejected row, and `source_files` has one row
-- per file version.
create view derived.rejected_rows as
with
    every as (
        select file_key, position, source_sheet, source_row, reason, raw
        from rejected
        union all
        select file_key, position, source_sheet, source_row, reason, raw
        from derived.displaced
        where fate in ('rejected', 'set_aside')
    )

select kind, source, source_file, source_sheet, source_row, file_id, position, every.reason, raw
from every
join derived.files using (file_key)
where status = 'loaded'
order by kind, source, source_file, file_id, position
;

-- rows_read comes from the reader and the other counts from the stored rows, so the audit can compare them.
create table derived.source_files as
with
    fates as (
        select file_key, 'stored' as fate
        from ({stored})
        union all
        select file_key, if(starts_with(reason, 'set aside'), 'invalid and set aside', 'invalid')
        from rejected
        union all
        select file_key, fate
        from derived.displaced
    ),

    counts as (
        select
            file_key,
            count(*) filter (fate = 'stored') as stored,
            count(*) filter (fate = 'superseded') as superseded,
            count(*) filter (fate = 'duplicate') as duplicate,
            count(*) filter (fate in ('rejected', 'set_aside')) as contradicted,
            count(*) filter (fate in ('invalid', 'invalid and set aside')) as invalid,
            count(*) filter (fate in ('set_aside', 'invalid and set aside')) as set_aside
        from fates
        group by file_key
    )

select
    file_id,
    source,
    kind,
    source_file,
    sha256,
    size_bytes,
    status,
    case
        status
        when 'withdrawn'
        then 'withdrawn by hand. Undo with: feederlife withdraw --undo ' || file_id
        when 'set_aside'
        then 'its source is no longer in the settings. Restore the source to use it again.'
        else
            coalesce(
                if(is_gone, 'this version has since been removed or overwritten. It was refused: ', '') || reason,
                'it is now refused, so its rows are kept as they were last read: ' || kept_reason
            )
    end as reason,
    if(status = 'loaded', rows_read, 0) as rows_read,
    if(is_used, coalesce(stored - superseded - duplicate - contradicted, 0), 0) as rows_accepted,
    coalesce(if(is_replaced, stored, superseded), 0) as rows_superseded,
    coalesce(duplicate, 0) as rows_duplicate,
    coalesce(contradicted + invalid, 0) as rows_rejected,
    rows_skipped,
    values_unreadable,
    durations_disagreeing,
    if(
        files.file_key in (from derived.counted_files),
        concat_ws('; ', notes, 'its ids are only row numbers, so outages are matched by feeder and start'),
        notes
    ) as notes,
    coalesce(set_aside, 0) as rows_set_aside
from derived.files
left join counts on counts.file_key = files.file_key and status = 'loaded'
order by kind, source, source_file, load_order
;
