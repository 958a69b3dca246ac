-- Rejects each inspection of an unknown asset, or from before the asset was installed. This is decided again on every
-- run, because the other inputs may change.
insert into derived.displaced (file_key, position, fate, reason, raw, source_sheet, source_row)
with logged as (
    select distinct asset_id from derived.outages where asset_id is not null and component = 'transformer'
)

select
    seen.file_key,
    seen.position,
    'rejected',
    case
        when assets.asset_id is null and logged.asset_id is null
            then 'asset ' || seen.asset_id || ' is not in the asset register'
        when seen.inspected_on < assets.installed_on
            then 'it was inspected before it was installed, on ' || assets.installed_on
    end as reason,
    json_merge_patch('{{}}', to_json(seen), to_json({{
        file_key: null, position: null, member: null, source_sheet: null, source_row: null, source: null,
        source_file: null, file_id: null, load_order: null, keeps_last: null, has_customer_column: null, is_used: null
    }})),
    seen.source_sheet,
    seen.source_row
from derived.inspections as seen
left join derived.assets on assets.asset_id = seen.asset_id
left join logged on logged.asset_id = seen.asset_id
where reason is not null
