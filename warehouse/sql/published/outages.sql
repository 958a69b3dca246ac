-- An outage's substation is its feeder's, as in the indices.
select record.* replace (coalesce(places.substation, record.substation) as substation)
from derived.record
left join (select feeder, substation from derived.places) as places using (feeder)
