-- One row per outage that has a held value, in the order of the review queue.
select
    feeder || ' on ' || local_day(started_at) || ' (' || source_file || ' row ' || source_row || ')' as subject,
    1 as value
from staged.review_queue
where is_held
qualify row_number() over (partition by outage_key order by rank) = 1
order by rank
