-- Counts the outages that two files of a source both seem to hold, although their rows were not matched as versions.
-- One row per source that has any.
with
    spans as (
        select
            source,
            file_key,
            min(epoch_us(started_at)) // 60000000 as first,
            max(epoch_us(started_at)) // 60000000 as last
        from derived.outages
        group by all
    ),

    -- Only the period in which a file overlaps another is searched. In most logs that is short.
    shared as (
        select one.file_key, min(greatest(one.first, other.first)) as first, max(least(one.last, other.last)) as last
        from spans as one
        join
            spans as other
            on one.source = other.source
            and one.file_key <> other.file_key
            and one.first <= other.last
            and other.first <= one.last
        group by all
    ),

    candidates as materialized(
        select
            source,
            source_file,
            file_key,
            feeder,
            outage_class,
            if(has_row_counter, null, outage_id) as outage_id,
            epoch_us(started_at) // 60000000 as minute,
            round(duration_minutes) as minutes,
            if(customers_interrupted > 1, customers_interrupted, null) as customers
        from derived.outages
        join shared using (file_key)
        where epoch_us(started_at) // 60000000 between first and last
    ),

    -- Each likeness is a hash that stays the same after one kind of change: to the id or the start minute, to the
    -- feeder's name, or to the time zone.
    likenesses as (
        select source, source_file, file_key, 0 as kind, hash(feeder, outage_class, minute // 10) as likeness
        from candidates
        union all
        select source, source_file, file_key, 1, hash(minute, minutes, customers, outage_id)
        from candidates
        where coalesce(outage_id, customers::varchar) is not null
        union all
        select source, source_file, file_key, 2, hash(feeder, minute // 1440, minutes, customers)
        from candidates
        where minutes > 0 and customers is not null
    ),

    pairs as (
        select source, kind, count(*) as resent, min([first_file, last_file]) as files
        from
            (
                select source, kind, min(source_file) as first_file, max(source_file) as last_file
                from likenesses
                group by source, kind, likeness
                having min(file_key) <> max(file_key)
            )
        group by all
    )

select source, resent, files, searched
from pairs
join (select source, count(*) as searched from candidates group by all) using (source)
qualify row_number() over (partition by source order by resent desc, kind) = 1
order by source
