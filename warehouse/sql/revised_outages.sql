-- One row per source: the outages that its files lost when they were saved again, and how many revised outages had
-- their customer count lowered.
with
    lost as (
        select
            source,
            list(distinct vanished.source_file order by vanished.source_file) as files,
            count_if(is_counted) as counted,
            count_if(not is_counted) as removed
        from derived.vanished
        join derived.files using (file_key)
        group by source
    ),

    revised as (
        select source, count(*) as revised, count_if(has_fallen) as fallen, bool_or(fell_while_open) as fell_while_open
        from
            (
                select current_copy, bool_or(has_fallen) as has_fallen, bool_or(fell_while_open) as fell_while_open
                from derived.versions
                group by current_copy
                having count(*) > 1
            )
        join derived.files on load_order = current_copy // 1000000000000
        group by source
    )

select * replace (coalesce(revised, 0) as revised, coalesce(fallen, 0) as fallen)
from lost
full join revised using (source)
order by source
