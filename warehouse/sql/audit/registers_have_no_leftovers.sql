-- A register edited to remove a row still has that row, unless its source is a snapshot.
with versions as (
    select source, source_file, rows_accepted, rows_duplicate, has_successor
    from staged.source_files
    join (select file_id, has_successor from derived.files where is_used) using (file_id)
    where list_contains($registers::varchar[], kind)
)

-- The newest version repeats the older rows that it keeps.
select
    source_file as subject,
    sum(rows_accepted) filter (has_successor) - sum(rows_duplicate) filter (not has_successor) as value
from versions
group by source, source_file
having value > 0
order by subject
