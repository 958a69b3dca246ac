-- One row per outage file in use. Its rows in `outages` follow from how it was read, which of them are
-- displaced, and how names are spelt.
with displaced as (
    select file_key, md5(string_agg(position::varchar, ',' order by position)) as positions
    from derived.displaced
    group by file_key
)

select
    file_key,
    file_id,
    load_order,
    md5(concat_ws(
        '/', $recipe, fingerprint, positions, (select md5(string_agg(s::varchar order by s)) from derived.spellings as s)
    )) as signature
from derived.files
left join displaced using (file_key)
where is_used and kind = 'outages'
