-- A few are in the review queue instead.
select source_file || ' (' || durations_disagreeing || ')' as subject, durations_disagreeing as value
from derived.files
where is_used and durations_disagreeing > greatest(10, 0.05 * rows_read)
order by value desc, subject
