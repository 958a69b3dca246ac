-- One row per watched source: the age of its newest data minus its limit, in days. The age is that of the newest
-- outage for an outage source, and that of the newest file for any other.
with
    newest as (
        select source, max(started_at) as at
        from staged.outages
        where started_at <= $now
        group by source
        union all
        select source, max(first_seen_at)
        from derived.files
        where kind <> 'outages' and status = 'loaded'
        group by source
    ),

    watched as (select unnest($watched_sources::varchar[]) as source, unnest($stale_after_days::double[]) as days)

select
    source || coalesce(' (nothing since ' || local_day(newest.at) || ')', ' (nothing yet)') as subject,
    coalesce((epoch($now) - epoch(newest.at)) / 86400 - days, 1) as value
from watched
left join newest using (source)
