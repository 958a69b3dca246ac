select source_file || ' (' || values_unreadable || ')' as subject, values_unreadable as value
from derived.files
where is_used
order by value desc, subject
