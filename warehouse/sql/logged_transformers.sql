-- One row per transformer that the log names before $end.
select asset_id, arg_max(feeder, (started_at, feeder)) as feeder
from derived.outages
where asset_id is not null and component = 'transformer' and started_at < $end
group by asset_id
