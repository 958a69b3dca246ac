-- One row per spelling in a column of names, in order of first use. A log is ordered by time, so that the result does
-- not depend on how it was divided into files.
with
    first_in_file as (
        select {column} as spelling, file_key, min(position) as position, min({time}) as time
        from {kind}_rows
        where {column} is not null
        group by all
    )

select spelling
from first_in_file
join derived.files using (file_key)
where status = 'loaded'
group by spelling
order by min((is_replaced, time, load_order, position))
