-- With no id to go by, a file that is sent again under its name still corrects the start of the row with the same number.
insert into derived.displaced (file_key, position, fate)
with numbered as (
    select file_key, position, source, source_file, load_order, outage_id, feeder, started_at
    from outages_rows
    join derived.files using (file_key)
    where file_key in (from derived.counted_files)
)

select distinct earlier.file_key, earlier.position, 'superseded'
from numbered as earlier
anti join derived.displaced using (file_key, position)
join numbered as later using (source, source_file, outage_id, feeder)
where later.load_order > earlier.load_order and later.started_at <> earlier.started_at
    and local_day(later.started_at) = local_day(earlier.started_at)
    and (later.file_key, later.position) not in (select (file_key, position) from derived.displaced)
