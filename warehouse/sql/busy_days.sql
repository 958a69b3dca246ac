-- One row per source and local day with outages, up to $now.
with
    quarter_hours as (
        -- Group by quarter hour first, so that few times are converted to days. Every local day starts on a quarter
        -- hour.
        select
            source,
            floor(epoch(started_at) / 900) as quarter,
            max(started_at) as last_at,
            bool_or(outage_class = 'forced' and coalesce(duration_minutes > $momentary_minutes, true)) as has_failure
        from derived.outages
        anti join (from derived.exceptions where is_held_out) using (file_key, position)
        where started_at <= $now
        group by all
    )

select
    source, local_day(to_timestamp(quarter * 900)) as day, max(last_at) as last_at, bool_or(has_failure) as has_failure
from quarter_hours
group by all
order by day, source
