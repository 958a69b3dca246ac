-- One row per current log row.
select *, coalesce(duration_minutes <= {momentary_minutes}, false) as is_momentary
from derived.outages
