-- One row per file that was read again and has changed rows, with their number. A row has changed if its values, its
-- feeder or its class differ from the earlier reading.
with
    both_readings as (
        select *, -1 as side
        from former_rows
        union all
        select *, 1
        from ({readings})
    ),

    changed as (
        select distinct file_key, source_sheet, source_row
        from (select both_readings.*, source from both_readings join files using (file_key)) as rows
        left join derived.spellings on family = 'feeder' and spelling = feeder
        left join derived.classes on {same_words}
        group by
            file_key,
            source_sheet,
            source_row,
            content,
            lower(coalesce(name, feeder)),
            coalesce(former_class, outage_class)
        having sum(side) <> 0
    )

select file_key, source_file, count(*) as rows
from changed
join files using (file_key)
group by all
order by rows desc, source_file
