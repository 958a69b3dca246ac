select source_file || ' (' || durations_disagreeing || ')' as subject, durations_disagreeing as value
from derived.files
where is_used
order by value desc, subject
