-- Counts the system's outages again, and those restored within 3 hours, and gives the difference from
-- restoration_times. One row for the outages in events, and one for the others.
with
    steps as not materialized(
        select *, not is_held and restored_at is not null as has_end
        from staged.outages
        where
            outage_class in ('forced', 'upstream')
            and not is_momentary
            and not is_held_out
            and local_day between $first_day and $as_of
    ),

    later as (
        select step_of as outage_key, bool_and(has_end) as have_ends, max(restored_at) as last_end
        from steps
        where step_of is not null
        group by all
    ),

    recounted as (
        select
            if(event_id is null, 'ordinary', 'event') as conditions,
            count(*) as outages,
            count(*) filter (
                has_end
                and coalesce(have_ends, true)
                and epoch_us(greatest(restored_at, last_end)) - epoch_us(started_at) <= 3 * 3600e6 + 30
            ) as quick
        from steps
        left join later using (outage_key)
        where step_of is null
        group by all
    )

select
    conditions as subject,
    abs(coalesce(times.outages, 0) - coalesce(recounted.outages, 0))
    + abs(coalesce(round(share_within_3h * (times.outages - unknown_ends)), 0) - coalesce(quick, 0)) as value
from (from staged.restoration_times where level = 'system' and period = 'all') as times
full join recounted using (conditions)
order by subject
