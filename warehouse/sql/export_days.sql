-- The day on which each source's latest export was saved.
select source, local_day(max(least(saved_at, first_seen_at))) as day
from derived.files
where kind = 'outages' and is_used
group by source
