-- Each correction that is current, and the last copy of each that no longer is, with the time when it first came.
select
    stored.*,
    min(first_seen_at) over copies as first_seen_at,
    (file_key, position) in (select (file_key, position) from derived.corrections) as is_current
from derived.stored_corrections as stored
join (select file_key, first_seen_at from derived.files) using (file_key)
where set_aside is null
window copies as (partition by
    action, outage_key, outage_id, feeder, started_at, new_feeder, new_started_at, new_restored_at, new_customers_interrupted,
    new_cause, new_outage_class
)
qualify is_current or row_number() over (copies order by is_current desc, load_order desc, position desc) = 1
order by is_current, load_order, position
