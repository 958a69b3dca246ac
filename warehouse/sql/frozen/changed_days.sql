-- Each day that two publications share, as each gave it.
select
    day, old.saidi_minutes * old.customers_served as old_minutes, new.saidi_minutes * new.customers_served as new_minutes,
    old.customers_served as old_served, new.customers_served as new_served, coalesce(old.is_major_event_day, false) as was_major,
    coalesce(new.is_major_event_day, false) as is_major, old.threshold_minutes as old_threshold, new.threshold_minutes as new_threshold,
    coalesce(old_failures, 0) as old_failures, coalesce(new_failures, 0) as new_failures
from {old_daily_saidi} as old
join {daily_saidi} as new using (day)
left join (select local_day as day, count(*) as old_failures from {old_failures} group by all) using (day)
left join (select local_day as day, count(*) as new_failures from {failures} group by all) using (day)
order by day
