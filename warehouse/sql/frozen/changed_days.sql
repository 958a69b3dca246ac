-- One row per day, with its figures in the last publication (old) and in this run (new). It covers the years of the
-- last publication, up to that publication's last day.
with
    old_days as (
        select day, hours, customer_minutes, year_saidi, sums.customers_served, is_major_event_day, threshold_minutes
        from old_daily_sums as sums
        join old_daily_saidi using (day)
        where not is_return
    ),

    new_days as (
        select day, customer_minutes, year_saidi, is_major_event_day, threshold_minutes
        from daily_sums
        join daily_saidi using (day)
        where not is_return
    )

select
    day,
    old.customer_minutes as old_minutes,
    new.customer_minutes as new_minutes,
    old.year_saidi as old_saidi,
    new.year_saidi as new_saidi,
    old.customers_served as old_served,
    old.hours as old_hours,
    coalesce(old.is_major_event_day, false) as was_major,
    coalesce(new.is_major_event_day, false) as is_major,
    old.threshold_minutes as old_threshold,
    new.threshold_minutes as new_threshold,
    coalesce(old_failures, 0) as old_failures,
    coalesce(new_failures, 0) as new_failures
from old_days as old
full join new_days as new using (day)
left join (select local_day as day, count(*) as old_failures from old_failures group by all) using (day)
left join (select local_day as day, count(*) as new_failures from failures group by all) using (day)
where day <= least($as_of, (select max(day) from old_days)) and year(day) in (select year(day) from old_days)
order by day
