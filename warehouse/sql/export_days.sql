-- One row per outage source: when its latest export was saved.
select
    source,
    max(least(files.saved_at, first_seen_at)) as saved_at,
    local_day(max(least(files.saved_at, first_seen_at))) as day
from derived.files
where kind = 'outages' and is_used
group by source
