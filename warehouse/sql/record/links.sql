-- One row per pair of an id and a place (source, feeder and start minute) that may be the same outage: one file has a
-- row at that place with the id, and another file has a row there without an id.
with
    mixed_sources as (
        select source
        from derived.stored_outages
        where
            source in (
                select source
                from derived.files
                where kind = 'outages' and status = 'loaded'
                group by source
                having count(*) > 1
            )
        group by source
        having count({reference}) between 1 and count(*) - 1
    ),

    rows as not materialized(
        select {identity} as identity, {place} as place, {reference} is null as lacks_id, file_key
        from derived.stored_outages
        where source in (from mixed_sources)
    )

select distinct identity, place
from rows
join
    (
        select place, min(file_key) as first_file, max(file_key) as last_file from rows where lacks_id group by place
    ) using (place)
where not lacks_id and (first_file <> file_key or last_file <> file_key)
