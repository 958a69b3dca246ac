-- One row per correction in the given file versions. `feeder` and `new_feeder` have the published spelling, and the
-- `typed_` columns have the spelling in the file.
select named.*, first_seen_at, typed.feeder as typed_feeder, typed.new_feeder as typed_new_feeder
from derived.stored_corrections as named
join corrections_rows as typed using (file_key, position)
join (select file_key, first_seen_at from derived.files) using (file_key)
where named.set_aside is null and list_contains($file_keys::integer[], file_key)
order by load_order, position
