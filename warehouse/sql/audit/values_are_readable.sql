-- One row per file in use, with the number of its values that could not be read.
select source_file || ' (' || values_unreadable || ')' as subject, values_unreadable as value
from derived.files
where is_used
order by value desc, subject
