-- One row per file version that was refused in this run, has lost its source, or can no longer be read.
select source_file || ' (' || status || ')' as subject, 1 as value
from derived.files
where status = 'set_aside' or (status = 'refused' and list_contains($refused_files::varchar[], file_id))
union all
select source_file || ' (it can no longer be read, and keeps its stored rows)', 1
from derived.files
where is_used and kept_reason is not null
order by subject
