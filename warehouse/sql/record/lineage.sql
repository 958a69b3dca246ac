-- Records what became of each version of an outage, in the tables that outage_tables.sql describes, and marks the
-- duplicate and superseded rows. versions.py fills `fates` and `completions` before this runs.
insert into derived.versions
select
    versions.first_copy,
    versions.last_copy,
    if(fates.first_copy is null, versions.kept_copy, current.kept_copy) as current_copy,
    coalesce(has_fallen, false),
    coalesce(fell_while_open, false),
    versions.is_open
from versions
left join fates using (first_copy)
left join versions as current on current.first_copy = current_version
;

insert into derived.lineage
select file_key, copy % 1000000000000, coalesce(key, own_key), first_copy, ending, ended_order
from (select *, if(ending is null, kept_copy, first_copy) as copy from rivals left join fates using (first_copy))
join derived.files on load_order = copy // 1000000000000
;

-- If an export took its customer counts from earlier versions, its layout is treated as having that column.
update derived.files
set has_customer_column = true
where (source, coalesce(layouts, [sha256])) in (
    select (source, coalesce(layouts, [sha256]))
    from derived.files
    where load_order in (select first_copy // 1000000000000 from fates where lost_its_count)
);

insert into derived.completed_outages
select stored.* replace ({replaced})
from derived.stored_outages as stored
join derived.lineage using (file_key, position)
join completions using (first_copy)
;

insert into derived.displaced (file_key, position, fate, is_repeat_in_file, is_moved)
select
    file_key,
    position,
    case when ordinal > kept_copy then 'duplicate' when ending is not null then 'superseded' end as fate,
    position > min(position) over (partition by first_copy, file_key, member),
    coalesce(is_moved, false)
from contested
join versions using (key_hash, content)
left join fates using (first_copy)
where is_used
qualify fate is not null;

insert into derived.resent_details
select current_copy, name, arg_max(value, ordinal)
from
    (
        select current_copy, ordinal, unnest(map_keys(cells)) as name, unnest(map_values(cells)) as value
        from
            (
                select *, details::json::map(varchar, varchar) as cells
                from contested
                where is_used and details is not null
            )
        join versions using (key_hash, content)
        join derived.versions as known using (first_copy)
    )
where value is not null and current_copy is not null
group by all
;

drop view contested;
drop table versions;
drop table rivals;
drop table sendings;
drop table fates;
drop table completions;
