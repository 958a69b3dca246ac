-- One row per undated version of the feeder register that changes the total customers by over 10%, or one feeder's
-- customers by a factor of over 3 and by at least 100.
with
    counts as (
        select
            feeder,
            files.source,
            files.source_file,
            files.file_id,
            holds_from,
            customers_served as after,
            lag(customers_served) over by_arrival as before,
            lag(files.file_id) over by_arrival as old_file_id
        from derived.stored_feeders as stored
        join derived.files as files using (file_key)
        where valid_from is null and customers_served is not null
        window by_arrival as (partition by files.source, feeder order by files.load_order, position)
    ),

    changes as (
        select *, greatest(after, before) > 3 * least(after, before) and abs(after - before) >= 100 as is_jump
        from counts
        where before is not null and holds_from is not null and old_file_id <> file_id
    )

select
    source,
    source_file,
    file_id,
    holds_from,
    min(old_file_id) as old_file_id,
    abs(sum(changes.after) - sum(changes.before)) > 0.1 * sum(changes.before) as is_total,
    if(is_total, 'its feeders', min(feeder) filter (is_jump)) as subject,
    if(is_total, sum(changes.before), arg_min(changes.before, feeder) filter (is_jump)) as "before",
    if(is_total, sum(changes.after), arg_min(changes.after, feeder) filter (is_jump)) as "after"
from changes
group by source, source_file, file_id, holds_from
having
    subject is not null
    -- Skip the version if its counts no longer apply from that day, because the user has since given a date.
    and holds_from in (select valid_from from derived.feeders where valid_from is not null)
order by holds_from, file_id
