-- An outage's substation is its feeder's, as in the indices.
select
    record.* replace (coalesce(places.substation, record.substation) as substation),
    if(is_unplanned and not is_momentary and not is_held_out and local_day <= (select last_day from derived.window), event_id, null) as event_id
from derived.record
left join (select feeder, substation from derived.places) as places using (feeder)
left join derived.event_hours on quarter = epoch_us(started_at) // 900000000
