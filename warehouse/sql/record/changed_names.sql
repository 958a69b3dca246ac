-- One row per version of a register and name that the version added (`is_new`) or dropped.
with
    versions as (
        select
            file_key,
            load_order,
            lag(file_key) over (partition by source, source_file order by load_order) as earlier_key
        from derived.files
        where kind = '{kind}' and status = 'loaded'
        qualify earlier_key is not null
    )

select
    load_order,
    min({column}) as name,
    bool_and(rows.file_key = versions.file_key) as is_new,
    min({figures}) as figures
from versions
join {kind}_rows as rows on rows.file_key in (versions.file_key, earlier_key)
group by load_order, lower({column})
having count(distinct rows.file_key) = 1
order by load_order, name
