-- The unplanned sustained outages that began in each hour from $start. The steps of one count once.
select (epoch_us(started_at) - epoch_us($start)) // 3600000000 as hour, count(distinct hash(feeder, outage_id, if(outage_id is null, started_at, null))) as outages
from derived.outages
anti join (from derived.exceptions where is_held_out) using (file_key, position)
where started_at >= $start and started_at < $end and outage_class in ('forced', 'upstream') and coalesce(duration_minutes > $momentary_minutes, true)
group by all
