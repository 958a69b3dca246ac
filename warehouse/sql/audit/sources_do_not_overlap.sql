-- One row per pair of sources that give the same outages, by feeder and start minute, with the number of those.
with
    shared as (
        select min(source) as one, max(source) as other
        from staged.outages
        where (select count(distinct source) from staged.source_files where kind = 'outages' and rows_accepted > 0) > 1
        group by feeder, epoch_us(started_at) // 60000000
        having one <> other
    )

select one || ' and ' || other || ' (' || count(*) || ' outages)' as subject, count(*) as value
from shared
group by one, other
order by value desc, subject
