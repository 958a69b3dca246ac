-- One row per outage that is missing from a later version of its file, if the user has not yet said whether that file
-- is a snapshot or a rolling export. These outages still count. Those that Feederlife 0.2 removed are listed too, but
-- do not count.
create table derived.vanished as
with
    resaved as (
        select load_order, next_order, source_file
        from derived.files
        where kind = 'outages' and has_successor and is_used and not is_rolling
    ),

    last_sent as (select current_copy, max(last_copy) // 1000000000000 as last_order from derived.versions group by all)

select rows.file_key, rows.position, resaved.source_file, next_order, true as is_counted
from derived.logged_outages as rows
left join last_sent on current_copy = rows.load_order::bigint * 1000000000000 + position
join resaved on resaved.load_order = coalesce(last_order, rows.load_order)
union all
select lineage.file_key, position, source_file, ended_order, false
from derived.lineage
join derived.files on load_order = ended_order
where
    ending = 'removed earlier'
    and not is_snapshot
    and outage_key not in (select outage_key from derived.lineage where ending is null)
    and (lineage.file_key, position)
    in (select (file_key, position) from derived.former_outages where set_aside is null)
