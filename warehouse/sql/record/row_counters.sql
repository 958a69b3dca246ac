-- Marks the files whose outage_id only counts their rows: it runs from 1, and names other outages in the next file.
create table derived.counted_files as
with counting as (
    select file_key, source
    from outages_rows
    join derived.files using (file_key)
    where is_used and not list_contains($trusted_sources::varchar[], source)
        and file_key in (select file_key from outages_rows where outage_id in ('1', '01', '001', '0001'))
    group by file_key, source
    having max(try_cast(outage_id as bigint)) <= 2 * any_value(rows_read)
    qualify count(*) over (partition by source) > 1
),

reused as (
    select source, count(distinct local_day(started_at)) as days, count(distinct feeder) as feeders
    from outages_rows
    join counting using (file_key)
    group by source, outage_id
    having count(distinct file_key) > 1
)

-- One row that moves once is a correction.
select file_key
from counting
where source in (
    select source from reused group by source
    having avg((days > 1 or feeders > 1)::integer) > 0.5 and (count(*) > 1 or max(days) > 2)
)
