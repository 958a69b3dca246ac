-- The days that set the default window. Rows dated after $now do not count.
select
    min(started_at) filter (outage_class = 'forced' and coalesce(duration_minutes > $momentary_minutes, true))::date
        as first_failure,
    min(started_at)::date as first_outage,
    max(started_at)::date as last_outage
from derived.outages
where started_at <= $now
