-- Reorders the files of a source that arrived together: by their latest outage, then by when they were saved, then by
-- name. The files exchange their values of load_order among themselves.
with
    arrivals as (
        select file_key, load_order, source, first_seen_at, saved_at, source_file, reach
        from files
        left join
            (
                select file_key, max(started_at) filter (started_at <= now()) as reach
                from outages_rows
                where list_contains($keys, file_key)
                group by file_key
            ) using (file_key)
        where list_contains($keys, file_key)
    ),

    places as (
        select
            file_key,
            (list(load_order order by load_order) over together)[
                row_number() over (together order by reach nulls first, saved_at nulls first, source_file)
            ] as place
        from arrivals
        window together as (partition by source, first_seen_at)
    )

    update files set load_order = place
from places
where files.file_key = places.file_key
