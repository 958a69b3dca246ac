-- The number of sustained unplanned outages that began in each hour, counted from the start of the window. One row per
-- hour that has any.
select (epoch_us(started_at) - epoch_us($start)) // 3600000000 as hour, count(*) as outages
from derived.reviewed
anti join derived.later_steps using (file_key, position)
where started_at >= $start and started_at < $end and is_counted
group by all
