-- The values of the export's extra columns that are kept, one row per outage and heading. If an outage was sent
-- several times, each heading has its latest value that is not blank.
with
    outages as not materialized(
        select outage_key, details, load_order::bigint * 1000000000000 + position as current_copy from derived.outages
    ),

    sent_once as (
        select outage_key, details::json::map(varchar, varchar) as cells
        from outages
        anti join derived.resent_details using (current_copy)
        where details is not null
    )

from (select outage_key, unnest(map_keys(cells)) as name, unnest(map_values(cells)) as value from sent_once)
where value is not null
union all
select outage_key, name, value
from outages
join derived.resent_details using (current_copy)
