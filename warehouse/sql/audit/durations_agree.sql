-- One row per file in which many stated durations disagree with the times. If only a few do, record/review.sql lists
-- them for review instead.
select source_file || ' (' || durations_disagreeing || ')' as subject, durations_disagreeing as value
from derived.files
where is_used and durations_disagreeing > greatest(10, 0.05 * rows_read)
order by value desc, subject
