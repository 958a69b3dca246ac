with doubts as (
    select file_key, position, doubt, holds is not null as is_held from derived.doubts
    union all
    -- Where no start is set, failures before the window were judged to be strays.
    select file_key, position, 'It lies long before the rest of the log, and is left out. If it is right, set observation.start.', false
    from derived.sized
    where local_day < (select first_day from derived.window) and outage_class = 'forced' and not is_momentary and not is_confirmed
),

queued as (
    select
        outage_key, outage_id, feeder, started_at, restored_at, customers_interrupted, cause, doubt, doubts.is_held,
        coalesce(logged_minutes, customer_minutes) as customer_minutes, duration_minutes, source_file, source_row
    from derived.record
    join doubts using (file_key, position)
    union all
    select
        outage_key, outage_id, feeder, started_at, restored_at, customers_interrupted, cause,
        'It was deleted from its file, on ' || local_day(first_seen_at) || ', and no longer counts.', false,
        coalesce(customer_minutes, customers_interrupted * duration_minutes), duration_minutes, former.source_file, source_row
    from derived.former_outages as former
    join (select file_key, position, ending, ended_order from derived.lineage) using (file_key, position)
    join derived.files on files.load_order = ended_order
    where ending = 'deleted' and set_aside is null and first_seen_at > now() - interval 30 days
    qualify row_number() over (partition by outage_key order by ended_order desc) = 1
)

select *, row_number() over (order by customer_minutes desc nulls last, duration_minutes desc nulls last, outage_key, is_held desc, doubt) as rank
from queued
order by rank
