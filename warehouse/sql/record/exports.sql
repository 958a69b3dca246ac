-- One row per export in `sendings`, with the fields of revisions.Export.
select
    load_order::bigint * 1000000000000 + member as export,
    load_order,
    source_file,
    is_snapshot,
    keeps_last,
    keeps_peak,
    min(epoch_us(started_at)) // 60000000,
    local_day(min(started_at)),
    local_day(max(started_at)),
    [{empty}]
from outages_rows
join derived.files using (file_key)
where load_order in (select export // 1000000000000 from sendings)
group by load_order, member, source_file, is_snapshot, keeps_last, keeps_peak
