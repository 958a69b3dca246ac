-- One row for each of a source's newest files: its share of rejected rows, minus the share in the earlier files.
with
    loads as (
        select
            files.source,
            files.source_file,
            counted.rows_read,
            counted.rows_rejected - rows_set_aside as rows_rejected,
            first_seen_at = max(first_seen_at) over (partition by files.source) as is_newest
        from derived.files
        join staged.source_files as counted using (file_id)
        where counted.rows_read > 0
    )

select
    source_file || ' (' || rows_rejected || ' of ' || rows_read || ' rows)' as subject,
    rows_rejected / rows_read - coalesce(
        sum(rows_rejected) filter (not is_newest) over earlier / sum(rows_read) filter (not is_newest) over earlier, 0
    ) as value
from loads
window earlier as (partition by source)
qualify is_newest
