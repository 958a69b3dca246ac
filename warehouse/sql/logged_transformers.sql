-- One row per transformer that the log names before $end.
select
    asset_id,
    arg_max(feeder, (started_at, feeder)) as feeder,
    max(started_at) filter (outage_class = 'forced' and coalesce(duration_minutes > $momentary_minutes, true))::date
        as last_failed_on
from derived.outages
where asset_id is not null and component = 'transformer' and started_at < $end
group by asset_id
