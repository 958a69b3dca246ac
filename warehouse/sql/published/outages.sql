-- The record, with one row per outage or restoration step. An outage gets its feeder's substation, as in the indices.
select
    record.* replace (coalesce(places.substation, record.substation) as substation),
    if(is_counted and local_day <= (select last_day from derived.window), event_id, null) as event_id,
    customers_served is not null
    or stated_total is not null
    or not exists (from derived.served where customers_served is not null) as is_in_system,
    (file_key, position) in (select (file_key, position) from derived.doubts) as is_doubted
from derived.record
left join (select feeder, substation from derived.places) as places using (feeder)
left join derived.event_hours on quarter = epoch_us(started_at) // 900000000
