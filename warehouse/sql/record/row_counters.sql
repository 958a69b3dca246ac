-- One row per file whose outage_id is only a row number: it starts at 1, and means other outages in another file.
-- Tickets that are numbered from 1 each year are true ids, because a number repeats only much later.
create table derived.counted_files as
with
    counting as (
        select file_key, source
        from outages_rows
        join derived.files using (file_key)
        where
            is_used
            and not list_contains($trusted_sources::varchar[], source)
            and file_key in (select file_key from outages_rows where outage_id in ('1', '01', '001', '0001'))
        group by file_key, source
        having max(try_cast(outage_id as bigint)) <= 2 * any_value(rows_read)
        qualify count(*) over (partition by source) > 1
    ),

    rows as materialized(
        select source, file_key, outage_id, feeder, started_at, restored_at, customers_interrupted
        from outages_rows
        join counting using (file_key)
    ),

    -- How often each id is used for a different outage in another file, within id_reuse_days.
    reused as (
        select source, count_if(is_another) as others
        from
            (
                select
                    source,
                    outage_id,
                    (local_day(started_at), feeder)
                    <> (local_day(lag(started_at) over by_start), lag(feeder) over by_start) as is_another
                from rows
                window by_start as (partition by source, outage_id order by started_at, feeder, file_key)
                qualify
                    file_key <> lag(file_key) over by_start
                    and epoch(started_at) - epoch(lag(started_at) over by_start) <= $id_reuse_days * 86400
            )
        group by source, outage_id
    ),

    -- Outages that have one number in one file, and another number in the next.
    renumbered as (
        select source
        from
            (
                select
                    source,
                    hash(feeder, started_at, restored_at, customers_interrupted) as outage,
                    min(outage_id) as number
                from rows
                group by source, outage, file_key
            )
        group by source, outage
        having min(number) <> max(number)
    )

-- A single changed row is more likely a correction, so each test needs more than one.
select file_key
from counting
where
    source in (select source from reused group by source having avg((others > 0)::integer) > 0.5 and sum(others) > 1)
    or source in (select source from renumbered group by source having count(*) > 1)
