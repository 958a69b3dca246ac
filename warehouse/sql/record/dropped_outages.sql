-- Adds to `shared` the identities of rows that may have ended although no other row replaces them. These are the rows
-- that a snapshot no longer has, the incomplete last row of a file that was cut short, and those in `removed_rows`.
insert into shared
with snapshots as (select source, source_file from derived.files where is_replaced)

select {identity}
from derived.stored_outages
where
    not is_used
    and hash(source, {content}) not in (
        select hash(source, {content})
        from derived.stored_outages
        where
            is_used and file_key in (select file_key from derived.files semi join snapshots using (source, source_file))
    )
union
select {identity}
from derived.stored_outages
where
    (file_key, position) in (
        select (file_key, rows_read + rows_skipped - 1)
        from derived.files
        where is_cut_short
        union all
        select (file_key, position)
        from removed_rows
    )
