-- Marks as superseded the rows whose start was corrected, in files whose ids are only row numbers. This applies only
-- if the next version of the file has every row, with the same number, feeder and day.
insert into derived.displaced (file_key, position, fate)
with numbered as (
    select file_key, position, load_order, next_order, outage_id, feeder, started_at
    from outages_rows
    join derived.files using (file_key)
    where file_key in (from derived.counted_files)
),

pairs as (
    select earlier.file_key, earlier.position, later.started_at <> earlier.started_at as is_corrected, later.file_key as later_key
    from numbered as earlier
    left join numbered as later
        on (later.load_order, later.outage_id, later.feeder) = (earlier.next_order, earlier.outage_id, earlier.feeder)
        and local_day(later.started_at) = local_day(earlier.started_at)
    qualify count(later_key) over (partition by earlier.file_key) = count(*) over (partition by earlier.file_key)
)

select distinct file_key, position, 'superseded'
from pairs
anti join derived.displaced using (file_key, position)
where is_corrected
