-- One row per version of each outage that has ever had one of the given keys, ids or start minutes, oldest first.
with
    every as not materialized(
        select *, false as has_ended
        from derived.logged_outages
        union all
        select *, true
        from derived.former_outages
    ),

    found as (
        select outage_key
        from every
        where outage_key in (select unnest($keys::varchar[])) and len($keys::varchar[]) > 0
        union all
        select outage_key
        from every
        where ltrim(lower(outage_id), '0') in (select unnest($ids::varchar[]))
        union all
        select outage_key
        from every
        where epoch_us(started_at) // 60000000 in (select unnest($minutes::bigint[]))
    )

select every.*, first_seen_at
from every
left join (select file_key, position, first_copy from derived.lineage) using (file_key, position)
join
    (select load_order as first_order, first_seen_at from derived.files)
    on first_order = coalesce(first_copy // 1000000000000, load_order)
where outage_key in (from found)
order by first_order, position
