-- One row per current log row.
select *, coalesce(duration_minutes <= {momentary_minutes}, false) as is_momentary, local_day(started_at) as local_day
from derived.outages
