-- One row per stored row of the feeder register, with its name as written and the load order of its file's next
-- version.
select stored.*, listed.feeder as listed_as, next_order
from derived.stored_feeders as stored
join feeders_rows as listed using (file_key, position)
join (select file_key, next_order from derived.files) using (file_key)
where stored.set_aside is null
order by load_order, position
