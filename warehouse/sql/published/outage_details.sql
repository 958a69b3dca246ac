-- Of an outage that was sent several times, the latest copy has the latest details.
with latest as (
    select kept_copy, details
    from derived.versions
    join derived.stored_outages on last_copy = load_order::bigint * 1000000000000 + position
    where last_copy <> kept_copy and details is not null
),

kept as (
    select outage_key, coalesce(latest.details, outages.details)::json::map(varchar, varchar) as cells
    from derived.outages
    left join latest on kept_copy = load_order::bigint * 1000000000000 + position
    where coalesce(latest.details, outages.details) is not null
)

from (select outage_key, unnest(map_keys(cells)) as name, unnest(map_values(cells)) as value from kept)
where value is not null
