-- One row per file in which a sheet or an archive member was skipped although it looks like data.
select source_file as subject, doubtful_sheets as value
from derived.files
where is_used and doubtful_sheets > 0
order by subject
